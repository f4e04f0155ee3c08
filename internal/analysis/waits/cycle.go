package waits

import (
	"maps"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A Link is a thread that waits, in a cycle of the wait-for graph.
type Link struct {
	Op     *Op
	Thread *Thread // nil if it may be any that runs Op
	Holds  *Object // the lock that the link before it waits for, if it does
	Owes   *Op     // or else the answer that it withholds from that one, if it is not the thread's end
	// Loose means that the thread may also come to the answer without this wait.
	Loose bool
}

type cycleSearch struct {
	*Graph
	first   *Op
	stalled map[*Op]Link // what each waits for
	order   []*Op
}

// Cycle returns a cycle of the wait-for graph that starts with a wait, or nil. Each link waits for the next.
//
// It supposes that the wait never ends, and gathers what stalls because of that: whatever takes a lock that a stalled
// thread holds, and whatever waits for answers that lie behind a stalled operation. It has a cycle once that includes the wait.
func (g *Graph) Cycle(first *Op) []Link {
	s := &cycleSearch{Graph: g, first: first, stalled: map[*Op]Link{first: {}}, order: []*Op{first}}
	for round, done := 0, 0; round < budget.WaitCycleRounds && done < len(s.order); round++ {
		latest := s.order[done:]
		done = len(s.order)
		for _, op := range latest {
			s.stallTakers(op)
		}
		if round == 0 || first.Held.IsEmpty() {
			s.stallWaiters(latest)
		}
		if link, found := s.obstruction(first, s.order[1:]); found {
			return s.cycle(link)
		}
	}
	return nil
}

func (s *cycleSearch) cycle(link Link) []Link {
	var links []Link
	for ; link.Op != s.first; link = s.stalled[link.Op] {
		links = append(links, link)
	}
	return append([]Link{link}, links...)
}

func (s *cycleSearch) add(op *Op, on Link) {
	s.stalled[op], s.order = on, append(s.order, op)
}

// isCandidate reports whether an operation has not stalled yet, and no lock keeps it from being reached beside the first and another.
func (s *cycleSearch) isCandidate(op, other *Op) bool {
	_, known := s.stalled[op]
	return s.Work.Spend(1) && !known && !op.SharesLock(s.first) && !op.SharesLock(other)
}

func (s *cycleSearch) stallTakers(holder *Op) {
	for hold := range holder.Held.All() {
		lock := s.Object(hold.Lock)
		for _, op := range lock.All(Lock) {
			if op.Excludes(hold) && s.isCandidate(op, holder) {
				s.add(op, Link{Op: holder, Holds: lock})
			}
		}
	}
}

// Excludes reports whether a Lock has to wait for a hold of its lock.
func (op *Op) Excludes(hold domain.Hold) bool {
	return !hold.Shared || op.Instr.(*ir.Lock).Mode != ir.Shared
}

// stallWaiters looks at the waits that the threads of some stalled operations answer.
func (s *cycleSearch) stallWaiters(stalled []*Op) {
	candidates := map[*Op]bool{}
	for _, t := range ThreadsOf(stalled) {
		for _, op := range s.answeredBy(t) {
			candidates[op] = true
		}
	}
	for _, op := range slices.SortedFunc(maps.Keys(candidates), func(a, b *Op) int { return a.id - b.id }) {
		if s.isCandidate(op, s.first) && op.Instr != s.first.Instr {
			if link, found := s.obstruction(op, stalled); found {
				s.add(op, link)
			}
		}
	}
}

// answeredBy lists the waits that cannot end without a thread.
func (g *Graph) answeredBy(t *Thread) []*Op {
	if g.dependants == nil {
		g.dependants = map[*Thread][]*Op{}
		for _, op := range g.Ops {
			if op.Blocks() && !op.IsOpen() {
				if threads := op.Answerers(); len(threads) == 1 || op.NeedsAll() {
					for _, u := range threads {
						g.dependants[u] = append(g.dependants[u], op)
					}
				}
			}
		}
	}
	return g.dependants[t]
}

// Answerers lists the threads that can end a wait.
func (op *Op) Answerers() (threads []*Thread) {
	if op.Kind != Join {
		return ThreadsOf(op.Answers())
	}
	for _, spawn := range op.Answers() {
		threads = append(threads, spawn.Starts)
	}
	return threads
}

// obstruction returns a stalled operation that keeps a wait from being answered. If one answer is enough, each thread that has one must be kept.
func (s *cycleSearch) obstruction(wait *Op, stalled []*Op) (first Link, found bool) {
	if len(stalled) == 0 || wait.IsOpen() && !wait.NeedsAll() {
		return Link{}, false
	}
	answers := wait.Answers()
	for _, t := range wait.Answerers() {
		link := s.obstructionOf(t, wait, answers, t.Own(stalled))
		switch {
		case link.Op == nil && !wait.NeedsAll():
			return Link{}, false
		case link.Op != nil && (!found || link.rank() > first.rank()):
			link.Loose, first, found = link.Loose || first.Loose && !wait.NeedsAll(), link, true
		}
	}
	return first, found
}

// rank puts first the link that is surest, and then one of a thread that the program starts.
func (l Link) rank() int {
	return 4*ir.Bit(!l.Loose) + 2*ir.Bit(l.Thread.SurelyRuns(l.Op)) + ir.Bit(l.Thread.IsStarted())
}

func (s *cycleSearch) obstructionOf(t *Thread, wait *Op, answers, stalled []*Op) Link {
	stalled = slices.DeleteFunc(stalled, func(op *Op) bool {
		return op.Kind == Lock && t.Inherits(op.On[0].ID) || slices.ContainsFunc(op.Parts(), func(part *Op) bool { return slices.Contains(answers, part) })
	})
	if !wait.NeedsAll() { // a thread need not wait on a condition at all
		stalled = slices.DeleteFunc(stalled, func(op *Op) bool { return op.Protocol() == ir.Condition })
	}
	if len(stalled) == 0 {
		return Link{}
	}
	if wait.Kind == Join {
		return Link{Op: stalled[0], Thread: t}
	}
	// What a thread does before its own Add, or before it makes the channel, keeps no one waiting.
	sure := slices.DeleteFunc(slices.Clone(stalled), func(op *Op) bool { return !t.SurelyRuns(op) })
	op, answer := s.Precedes(t, sure, answers, wait.Beside(Add, Make))
	if op == nil && len(sure) < len(stalled) {
		op, answer = s.Precedes(t, stalled, answers, wait.Beside(Add, Make))
	}
	if op == nil {
		return Link{}
	}
	// A lock may be asked for at any time. Two threads that take turns on channels each wait before an answer too, but never at once.
	loose := op.Kind != Lock && !wait.NeedsAll() && s.Avoids(t, stalled, answers)
	if loose && (op.Kind != Send || wait.Kind != Send) {
		return Link{}
	}
	return Link{Op: op, Thread: t, Owes: answer, Loose: loose}
}
