package order

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// Overlap says whether two points may be reached at the same time.
type Overlap uint8

// The answers.
const (
	Never Overlap = iota
	// Assumed needs a thread that only the environment might start.
	Assumed
	// Started needs only threads that the program starts.
	Started
)

type pointPair struct {
	a, b  *Point
	scope *engine.Scope
}

type caches struct {
	// Work counts the steps taken so far, for a caller's budget.
	Work int

	limitsByMembers    memo.Map[string, *limit]
	simulations        memo.Map[simulationKey, *pointSet]
	aftermaths         memo.Map[aftermathKey, *aftermath]
	overlaps           memo.Map[pointPair, Overlap]
	leasts             memo.Map[leastKey, *tally]
	ledgers            memo.Map[*syncObject, *ledger]
	tokensHeld         memo.Map[*Point, []holding]
	tokensUsed         memo.Map[*engine.Thread, []*syncObject]
	joinLoops          memo.Map[*Point, *engine.Thread]
	audiences          memo.Map[audienceKey, []*audience]
	audiencesByMembers memo.Map[string, *audience]
	waits              memo.Map[threadObject, []use]
	pointsUnder        memo.Map[threadPoints, []*Point]
	taints             memo.Map[taintKey, *pointSet]
	taintsBySource     memo.Map[taintSource, *pointSet]
	stores             map[uint32][]Occurrence
	zeroAt             memo.Map[*Point, bool]
	tickets            map[*engine.Symbol]Dispenser
	spinLocks          []*spinLock
	counts             []*referenceCount
	guardedFlags       []*guardedFlag
	elections          memo.Map[*engine.Thread, map[election]*pointSet]
	suppliers          memo.Map[objectRole, *suppliers]
}

// Overlap decides whether two different threads can be at a and b at once, both
// within one turn of a scope.
func (g *Graph) Overlap(a, b *Point, scope *engine.Scope) Overlap {
	if a.Alone || b.Alone || a.Thread == b.Thread && a.Thread.Scope.Encloses(scope) || g.isBehind(a, b) || g.isBehind(b, a) {
		return Never
	}
	if len(g.points) > budget.ManyPoints && a.Client != g.Result.Threads[0] && b.Client != g.Result.Threads[0] && a.Client != b.Client {
		return Assumed
	}
	for !scope.IsRoot() && (!isNested(a.Thread.Scope, scope) || !isNested(b.Thread.Scope, scope)) {
		// The threads of a later loop all come within the last turn of this one.
		scope = scope.Parent
	}
	if a.ID > b.ID {
		a, b = b, a
	}
	return g.overlaps.Get(pointPair{a, b, scope}, func() Overlap {
		g.Work++
		if answer := g.overlap(a, b, scope); answer != Never && !g.excludedByTokens(a, b, scope) && !g.excludedByFlags(a, b) {
			return answer
		}
		return Never
	})
}

func (g *Graph) overlap(a, b *Point, scope *engine.Scope) Overlap {
	rootA, rootB, main := rootOf(a.Thread), rootOf(b.Thread), g.Result.Threads[0]
	answer := Never
	if rootA != rootB || !rootA.Scope.Encloses(scope) {
		if !g.coexist(a, b, main, g.Result.Root) {
			return Never
		}
		answer = Assumed
	}
	if rootA == rootB {
		if answer = max(answer, g.follows(a, b, scope)); answer != Started {
			answer = max(answer, g.follows(b, a, scope))
		}
	}
	return answer
}

func isNested(a, b *engine.Scope) bool { return a.Encloses(b) || b.Encloses(a) }

func rootOf(t *engine.Thread) *engine.Thread {
	for t.Parent != nil {
		t = t.Parent
	}
	return t
}

// coexist reports whether each point can be reached while the other's thread is frozen.
func (g *Graph) coexist(a, b *Point, top *engine.Thread, scope *engine.Scope) bool {
	reaches := func(frozen, goal *Point) bool {
		return !frozen.Thread.Scope.Encloses(scope) || frozen.Thread == goal.Thread ||
			g.reachable(g.frozenAt(frozen, scope), top, scope).has(goal)
	}
	return reaches(a, b) && reaches(b, a)
}

// An aftermath is what an ancestor of a frozen thread can go on to do, itself and
// through the threads that it starts later.
type aftermath struct {
	ancestor *engine.Thread
	turn     *engine.Scope // the scope in which it started the frozen thread's line
	// sameTurn and laterTurn are the points that it leads to within that turn, and after.
	sameTurn, laterTurn *pointSet

	frozen *limit   // stands for the frozen thread in simulations
	line   []*limit // how far each thread from the frozen one up to the child has got
	child  *limit   // all that the child can reach
	above  *aftermath
}

// An aftermathKey is how far a thread has got, in a turn of a scope and in all.
type aftermathKey struct {
	inTurn, inAll *limit
	scope         *engine.Scope
}

// follows decides whether b can be reached, while a is, by an ancestor of a's thread
// or by a thread started after a's line was.
func (g *Graph) follows(a, b *Point, scope *engine.Scope) Overlap {
	answer, assumed := Never, false
	var level *aftermath
	for child := a.Thread; child.Parent != nil && child != scope.Thread; child = child.Parent {
		if child == a.Client && a.Client == b.Client && len(g.points) > budget.ManyPoints {
			if !child.Scope.Encloses(scope) {
				answer = Assumed
			}
			break
		}
		assumed = assumed || child.IsAssumed()
		level = g.nextAftermath(level, a, scope)
		if !descends(b.Thread, level.ancestor) {
			continue
		}
		if level.laterTurn.has(b) && g.coexist(a, b, level.ancestor, scope) ||
			level.sameTurn.has(b) && g.coexist(a, b, level.ancestor, level.turn.Innermost(scope)) {
			if !assumed && !assumedBelow(b.Thread, level.ancestor) {
				return Started
			}
			answer = Assumed
		}
		if answer == Assumed && assumed {
			break
		}
	}
	return answer
}

func assumedBelow(t, ancestor *engine.Thread) bool {
	for ; t != ancestor; t = t.Parent {
		if t.IsAssumed() {
			return true
		}
	}
	return false
}

// nextAftermath returns the aftermath one generation above the given one.
func (g *Graph) nextAftermath(below *aftermath, p *Point, scope *engine.Scope) *aftermath {
	if below == nil {
		key := aftermathKey{g.frozenAt(p, p.Thread.Scope.Innermost(scope)), g.frozenAt(p, p.Thread.Scope), scope}
		return g.aftermaths.Get(key, func() *aftermath { return g.newAftermath(key.inTurn, key.inTurn, []*limit{key.inAll}, scope) })
	}
	if below.above == nil {
		t := below.ancestor
		before := &limit{t, leadingTo(g.threads[below.child.thread].spawns, t.Scope)}
		all := &limit{t, &pointSet{}}
		for _, points := range []*pointSet{before.allowed, below.sameTurn, below.laterTurn} {
			all.allowed.addAll(points)
		}
		frozen := below.frozen
		if frozen.thread.Scope != t.Scope {
			frozen = all
		}
		below.above = g.newAftermath(frozen, all, append(slices.Clip(below.line), before), scope)
	}
	return below.above
}

func (g *Graph) newAftermath(frozen, child *limit, line []*limit, scope *engine.Scope) *aftermath {
	t := child.thread
	m := &aftermath{ancestor: t.Parent, turn: t.Scope, frozen: frozen, child: child, line: line, laterTurn: &pointSet{}}
	turn := t.Scope.Innermost(scope)
	passable := g.reachable(frozen, t.Parent, turn)
	var from []*Point
	for _, spawn := range g.threads[t].spawns {
		from = append(from, spawn.succs...)
	}
	m.sameTurn, from = g.explore(from, m, turn, passable)
	for _, spawn := range g.threads[t].spawns {
		if passable.has(spawn) {
			m.sameTurn.add(spawn)
		}
	}
	// Each loop that goes round leaves only the scopes outside it in the same turn.
	for turn != scope && scope.Encloses(turn) && len(from) > 0 {
		var reached *pointSet
		turn = turn.Parent
		reached, from = g.explore(from, m, turn, nil)
		m.laterTurn.addAll(reached)
	}
	return m
}

// explore returns the points that can be reached from the given ones in one turn of a
// scope, through spawns too, without passing waits that need the frozen thread to
// go on. It also returns the points at which the turn ends.
func (g *Graph) explore(from []*Point, m *aftermath, turn *engine.Scope, passable *pointSet) (reached *pointSet, ends []*Point) {
	reached = &pointSet{}
	starts := make([][]*Point, len(m.line)+1) // by what is outstanding
	starts[len(m.line)] = from
	var known []*Point // after a roll call
	walk := func(from []*Point, done *pointSet, goesOn func(*Point) bool) {
		search(from, func(p *Point) []*Point {
			g.Work++
			if done.has(p) || passable != nil && !passable.has(p) || !goesOn(p) {
				return nil
			}
			if reached.add(p); p.ends(turn) {
				ends = append(ends, p)
				return nil
			}
			if len(p.ops) == 1 && len(p.ops[0].starts) == 1 && p.ops[0].starts[0].Parent != nil {
				return append(slices.Clip(p.succs), g.threads[p.ops[0].starts[0]].start)
			}
			return p.succs
		})
	}
	for outstanding := len(m.line); outstanding > 0; outstanding-- {
		walk(starts[outstanding], reached, func(p *Point) bool {
			left := g.outstandingAfter(p, m, turn, outstanding)
			if left < outstanding {
				starts[left] = append(starts[left], p)
			} else if g.isRollCall(p, m) {
				known = append(known, p)
				return false
			}
			return left == outstanding
		})
	}
	for _, call := range known {
		walk([]*Point{call}, &pointSet{}, func(p *Point) bool { return !g.followsRollCall(p, call, m) && g.outstandingAfter(p, m, turn, 1) > 0 })
	}
	return reached, ends
}

// outstandingAfter is told how many threads of a line, from the frozen one up, may not yet have got to the end of
// their limits, and returns how many after a point. A wait for all threads of some kind leaves none of those,
// however many there are, and what they were to start has been started:
//
//	wait(&requests); // each may have queued a job
//	wait(&jobs);
func (g *Graph) outstandingAfter(p *Point, m *aftermath, turn *engine.Scope, outstanding int) int {
	if p.floating || len(p.ops) == 0 {
		return outstanding
	}
	op := p.ops[0]
	if op.sync != nil && op.sync.Op == engine.Finishes {
		t := m.child.thread
		if p.Thread == m.ancestor && g.joinedBy(p) == t && t.Scope.Parent.Encloses(turn) {
			if !m.child.allowed.has(g.threads[t].exit) {
				return 0
			}
			if len(m.line) > 1 {
				return min(outstanding, len(m.line)-1)
			}
		}
		return outstanding
	}
	// A count in a variable may have been read before an earlier wait.
	if !op.exact || op.role != awaitsZero && (outstanding < len(m.line) || !g.observesZero(p, op)) {
		return outstanding
	}
	o := op.targets[0].object
	if !o.Scope.Encloses(turn) || !o.Scope.Encloses(m.turn) {
		return outstanding
	}
	for l := g.ledger(o); l.sound && outstanding > 0 && g.holdsThroughout(l, m.line[outstanding-1]); {
		outstanding--
	}
	return outstanding
}

// observesZero reports whether a branch shows that a count kept in a variable is back at zero.
func (g *Graph) observesZero(p *Point, op *operation) bool {
	if op.role != observes || len(op.sync.Amount.Addrs) > 0 || op.sync.Amount.Int.Hi() > 0 {
		return false
	}
	o := op.targets[0].object
	return g.zeroAt.Get(p, func() bool {
		return g.Result.Starting(o.Object, o.span).Int == domain.Exactly(0) && g.isTally(op, o) && g.isPrompt(p, op.sync.Instr, startsThread)
	})
}

func startsThread(op *operation) bool { return len(op.starts) > 0 }

// isPrompt reports whether no operation of some kind comes between a load and the branch on it at p.
func (g *Graph) isPrompt(p *Point, load ir.Instr, spoils func(*operation) bool) (prompt bool) {
	for _, occurrence := range g.Occurrences {
		if access, ok := occurrence.Event.(*engine.Access); !ok || access.Instr != load {
			continue
		}
		loads := slices.DeleteFunc(slices.Clone(occurrence.Points()), func(q *Point) bool { return q.Thread != p.Thread })
		if prompt = prompt || len(loads) > 0; comesBetween(spoils, loads, p, occurrence.Node.Path.Scope) {
			return false
		}
	}
	return prompt
}

// comesBetween reports whether an operation of some kind may come after one of some points and
// before another, within one turn of a scope.
func comesBetween(matches func(*operation) bool, from []*Point, to *Point, scope *engine.Scope) bool {
	before, found := leadingTo([]*Point{to}, scope), false
	search(from, func(p *Point) []*Point {
		if p.ends(scope) {
			return nil
		}
		for _, next := range p.succs {
			found = found || before.has(next) && slices.ContainsFunc(next.ops, matches)
		}
		return p.succs
	})
	return found
}

// Spawns reports whether a thread starts another that the program, and not its
// environment, chooses to start.
func (g *Graph) Spawns(t *engine.Thread) bool {
	return g.threads[t].spawnsOwn
}
