package order

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A tally is the least that some weights add up to, on any way to each point of a thread. It
// starts again with each instance of an object. Only the stages from the first weight to the
// last point asked about are solved.
type tally struct {
	*threadGraph
	object  *syncObject
	start   int64
	weights map[*Point]int64
	first   int     // the index at which sums begins
	sums    []int64 // nil if no point has a weight
}

// relaxationsBeforeUnbounded stops a loop that keeps lowering a tally.
const relaxationsBeforeUnbounded = 8

// newTally solves a tally as far as its last weight, past which it gets no lower.
func (g *Graph) newTally(t *engine.Thread, start int64, o *syncObject, weights map[*Point]int64) *tally {
	result := &tally{threadGraph: g.threads[t], object: o, start: start, weights: weights}
	result.first = len(result.ranked)
	var last *Point
	for p, weight := range weights {
		if weight != 0 {
			if result.first = min(result.first, p.stage); last == nil || p.index > last.index {
				last = p
			}
		}
	}
	if last != nil {
		result.at(last)
	}
	g.Work += len(result.sums)
	return result
}

func (t *tally) at(p *Point) int64 {
	if p.index < t.first {
		return t.start
	}
	for p.index >= t.first+len(t.sums) {
		t.solve(t.stageAt(t.first + len(t.sums)))
	}
	return t.sums[p.index-t.first]
}

func (t *tally) solve(stage []*Point) {
	base, relaxations := len(t.sums), make([]int, len(stage))
	t.sums = append(t.sums, make([]int64, len(stage))...)
	var work []*Point
	relax := func(from, to *Point) {
		i, sum := to.index-to.stage, max(t.at(from)+t.weights[to], -plenty)
		if from.ends(t.object.Scope) {
			sum = t.weights[to]
		}
		if relaxations[i] == 0 || sum < t.sums[base+i] {
			if relaxations[i]++; relaxations[i] > relaxationsBeforeUnbounded+len(to.preds) {
				sum = -plenty
			}
			t.sums[base+i], work = sum, append(work, to)
		}
	}
	for i, p := range stage {
		if p == t.threadGraph.start {
			t.sums[base+i], relaxations[i], work = t.start, 1, append(work, p)
		}
		for _, pred := range p.preds {
			if pred.stage != p.stage {
				relax(pred, p)
			}
		}
	}
	for ; len(work) > 0; work = work[1:] {
		for _, next := range work[0].succs {
			if next.stage == work[0].stage {
				relax(work[0], next)
			}
		}
	}
}

type leastKey struct {
	thread *engine.Thread
	object *syncObject
	role   role
}

// least returns how many operations of a role a thread and its ancestors have
// certainly made once it has passed p. For a counter those are its increments.
func (g *Graph) least(p *Point, o *syncObject, what role) int64 {
	sums := g.leasts.Get(leastKey{p.Thread, o, what}, func() *tally {
		var start int64
		if spawns := g.threads[p.Thread].spawns; p.Thread.Parent != nil && o.Scope.Encloses(p.Thread.Scope) {
			start = plenty
			for _, spawn := range spawns {
				start = min(start, g.least(spawn, o, what))
			}
		}
		weights := map[*Point]int64{}
		for _, u := range o.uses() {
			if u.exact && u.point.Thread == p.Thread && u.op.role == what && !u.op.sync.Inferred {
				weights[u.point] = min(max(u.op.amount.Lo(), 0), plenty)
			}
		}
		return g.newTally(p.Thread, start, o, weights)
	})
	return max(sums.at(p), 0)
}

// A ledger accounts for the tokens of one object: the units of a counter, the places
// in a channel, or what is taken from a semaphore. A parent hands each child as many
// as the child may give back unearned. If nobody then overdraws, the tokens that
// threads hold add up to the number in use.
type ledger struct {
	sound bool
	needs map[*engine.Thread]int64
	sums  map[*engine.Thread]*tally
}

// tokens returns the least by which an operation changes the tokens in use.
func (u use) tokens() int64 {
	var change int64
	switch u.op.role {
	case adds, stores:
		change = max(u.op.amount.Lo(), -plenty)
	case sends, takes:
		change = 1
	case receives, posts:
		change = -1
	default:
	}
	if change > 0 && (!u.exact || u.op.sync != nil && u.op.sync.Inferred) {
		return 0
	}
	if change < 0 && u.point.floating {
		return -plenty
	}
	return min(change, plenty)
}

func (g *Graph) ledger(o *syncObject) *ledger {
	return g.ledgers.Get(o, func() *ledger { return g.newLedger(o, 0, use.tokens) })
}

// newLedger is told how many tokens the main thread starts with, and by how many each use changes them.
func (g *Graph) newLedger(o *syncObject, start int64, tokens func(use) int64) *ledger {
	l := &ledger{sound: !o.Exposed, needs: map[*engine.Thread]int64{}, sums: map[*engine.Thread]*tally{}}
	weights := map[*engine.Thread]map[*Point]int64{}
	var threads []*engine.Thread
	for _, u := range o.uses() {
		for t := u.point.Thread; t != nil && weights[t] == nil; t = t.Parent {
			weights[t], threads = map[*Point]int64{}, append(threads, t)
		}
		weights[u.point.Thread][u.point] += tokens(u)
		l.sound = l.sound && u.op.role != closes && (u.exact || tokens(u) >= 0 || o.Scope.IsRoot())
	}
	// A child is always made after its parent.
	slices.SortFunc(threads, func(a, b *engine.Thread) int { return int(b.ID) - int(a.ID) })
	for _, t := range threads {
		l.sums[t] = g.newTally(t, start*int64(ir.Bit(t == g.Result.Threads[0])), o, weights[t])
		for _, sum := range l.sums[t].sums {
			l.needs[t] = max(l.needs[t], -sum)
		}
		if l.needs[t] > 0 && (t.Parent == nil || l.needs[t] >= plenty || !o.Scope.Encloses(t.Scope)) {
			l.sound = false
		}
		for _, spawn := range g.threads[t].spawns {
			if spawn.Thread == t.Parent {
				weights[t.Parent][spawn] -= l.needs[t]
			}
		}
	}
	return l
}

// held returns the fewest tokens that a thread has at a point.
func (l *ledger) held(p *Point) int64 {
	if l.needs[p.Thread] >= plenty {
		return 0
	}
	return l.needs[p.Thread] + l.earned(p)
}

// earned returns the fewest tokens that a thread has taken itself, less those that it gave back.
func (l *ledger) earned(p *Point) int64 {
	if sums := l.sums[p.Thread]; sums != nil {
		return sums.at(p)
	}
	return 0
}

// holdsThroughout reports whether a thread has a token at each of some points.
func (g *Graph) holdsThroughout(l *ledger, within *limit) bool {
	for _, p := range g.threads[within.thread].points {
		if within.allowed.has(p) && l.held(p) < 1 {
			return false
		}
	}
	return true
}

// CounterState says what is known of a counter as a thread adds to it.
type CounterState uint8

// The states.
const (
	MaybeZero        CounterState = iota // the thread has no part of the count
	ProbablyPositive                     // it has, if the program counts correctly
	Positive
)

// Counter returns what is known of the counter that a thread is about to add to at p.
func (g *Graph) Counter(p *Point) CounterState {
	state := Positive
	for _, next := range p.succs {
		if next.floating || len(next.ops) == 0 || next.ops[0].role != adds {
			continue
		}
		if !next.ops[0].exact {
			return ProbablyPositive
		}
		l := g.ledger(next.ops[0].targets[0].object)
		if l.held(p) < 1 {
			return MaybeZero
		}
		if !l.sound {
			state = ProbablyPositive
		}
		return state
	}
	return ProbablyPositive
}

// A holding is the tokens that a thread, and the ancestors that wait for it, hold.
type holding struct {
	object *syncObject
	thread *engine.Thread
	tokens int64
}

// holdings returns the tokens of channels, semaphores and locks that are certainly
// held while a thread is at p.
func (g *Graph) holdings(p *Point) []holding {
	found, known := g.tokensHeld[p]
	if known {
		return found
	}
	for _, o := range g.semaphoresOf(p.Thread) {
		if held := g.ledger(o).held(p); held > 0 {
			found = append(found, holding{o, p.Thread, held})
		}
	}
	var level *aftermath
	for child := p.Thread; child.Parent != nil && g.hasSemaphoresFrom(child.Parent); child = child.Parent {
		level = g.nextAftermath(level, p, g.Result.Root)
		for _, o := range g.semaphoresOf(child.Parent) {
			if held := g.heldInAftermath(g.ledger(o), level); held > 0 && o.Scope.Encloses(child.Scope) {
				found = append(found, holding{o, child.Parent, held})
			}
		}
	}
	g.tokensHeld.Set(p, found)
	return found
}

func (g *Graph) heldInAftermath(l *ledger, m *aftermath) int64 {
	least := int64(plenty)
	for _, p := range g.threads[m.child.thread].spawns {
		least = min(least, l.held(p))
	}
	for _, p := range g.threads[m.ancestor].points {
		if least > 0 && (m.sameTurn.has(p) || m.laterTurn.has(p)) {
			least = min(least, l.held(p))
		}
	}
	return least
}

func (g *Graph) hasSemaphoresFrom(t *engine.Thread) bool {
	return t != nil && (len(g.semaphoresOf(t)) > 0 || g.hasSemaphoresFrom(t.Parent))
}

func (g *Graph) semaphoresOf(t *engine.Thread) []*syncObject {
	return g.tokensUsed.Get(t, func() (found []*syncObject) {
		for _, p := range g.threads[t].points {
			for _, op := range p.ops {
				if (op.role == receives || op.role == posts || op.role == takes) && op.exact && !p.floating {
					if o := op.targets[0].object; !slices.Contains(found, o) && o.prepared().Lo() > 0 && o.prepared().Hi() < plenty {
						found = append(found, o)
					}
				}
			}
		}
		return found
	})
}

// excludedByTokens reports whether the threads behind two points would hold more of
// a channel's, a semaphore's or a lock's tokens than there are.
func (g *Graph) excludedByTokens(a, b *Point, scope *engine.Scope) bool {
	for _, x := range g.holdings(a) {
		for _, y := range g.holdings(b) {
			distinct := x.thread != y.thread || x.thread == a.Thread && y.thread == b.Thread
			if o := x.object; o == y.object && distinct && o.Scope.Encloses(scope) && g.ledger(o).sound && x.tokens+y.tokens > o.prepared().Hi() {
				return true
			}
		}
	}
	return false
}
