package order

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/ir"
)

// A limit keeps one thread to some of its points.
type limit struct {
	thread  *engine.Thread
	allowed *pointSet
}

// A simulation finds how far the descendants of one thread can get in one turn of a
// scope, while one of them is kept to a limit. It only ever adds what is possible, so
// it holds for every schedule.
type simulation struct {
	*Graph
	simulationKey
	arrived, passed *pointSet
	exposed         bool
}

type simulationKey struct {
	limit *limit
	top   *engine.Thread
	scope *engine.Scope
}

// A scopedLimit is what [Graph.frozenAt] has answered for a scope.
type scopedLimit struct {
	scope *engine.Scope
	*limit
}

func (p *Point) knownLimit(scope *engine.Scope) *limit {
	for _, known := range p.limits {
		if known.scope == scope {
			return known.limit
		}
	}
	return nil
}

// frozenAt returns the limit of a thread that has got as far as p in this turn of a scope.
func (g *Graph) frozenAt(p *Point, scope *engine.Scope) *limit {
	for !scope.IsRoot() && (scope.Thread != p.Thread || scope == p.Thread.Scope) {
		scope = scope.Parent // only the thread's own loops end a turn at one of its points
	}
	if known := p.knownLimit(scope); known != nil {
		return known
	}
	allowed := &pointSet{}
	allowed.addAll(search([]*Point{p}, func(q *Point) []*Point {
		if q.ends(scope) || allowed.has(q) {
			return nil
		}
		if known := q.knownLimit(scope); known != nil {
			allowed.addAll(known.allowed)
			return nil
		}
		return q.preds
	}))
	own := g.limitsByMembers.Get(allowed.key(), func() *limit { return &limit{p.Thread, allowed} })
	// All the points of a loop have one limit, and so share its simulations.
	search([]*Point{p}, func(q *Point) []*Point {
		if q != p && (q.ends(scope) || !allowed.has(q)) {
			return nil
		}
		q.limits = append(q.limits, scopedLimit{scope, own})
		return q.succs
	})
	return own
}

func leadingTo(points []*Point, scope *engine.Scope) *pointSet {
	return search(points, func(p *Point) []*Point {
		if p.ends(scope) {
			return nil
		}
		return p.preds
	})
}

// ends reports whether a turn of the scope is over after this point.
func (p *Point) ends(scope *engine.Scope) bool { return p.repeats != nil && p.repeats.Encloses(scope) }

// reachable returns the points that can be passed under a limit.
func (g *Graph) reachable(l *limit, top *engine.Thread, scope *engine.Scope) *pointSet {
	key := simulationKey{l, top, scope}
	if passed := g.simulations[key]; passed != nil {
		return passed
	}
	s := &simulation{Graph: g, simulationKey: key, arrived: &pointSet{}, passed: &pointSet{}}
	work := []*Point{g.threads[top].start}
	if t := scope.Thread; t != nil && descends(t, top) {
		for _, p := range g.threads[t].points {
			if p.ends(scope) {
				work = append(work, p.succs...)
			}
		}
	}
	var blocked []*Point
	for progress := true; progress; {
		progress = false
		for len(work) > 0 {
			p := work[len(work)-1]
			work = work[:len(work)-1]
			if p.Thread == l.thread && !l.allowed.has(p) || !s.arrived.add(p) {
				continue
			}
			if progress = true; s.canPass(p) {
				work = s.pass(p, work)
			} else {
				blocked = append(blocked, p)
			}
		}
		blocked = slices.DeleteFunc(blocked, func(p *Point) bool {
			if !s.canPass(p) {
				return false
			}
			work, progress = s.pass(p, work), true
			return true
		})
	}
	g.simulations.Set(key, s.passed)
	g.Work += s.arrived.words * 16
	return s.passed
}

func (s *simulation) pass(p *Point, work []*Point) []*Point {
	s.passed.add(p)
	work = append(work, p.succs...)
	for _, op := range p.ops {
		starts := op.starts
		if op.exposes && !s.exposed {
			starts, s.exposed = s.callbacks, true
		}
		for _, t := range starts {
			if tg := s.threads[t]; tg != nil && s.includes(t) {
				work = append(work, tg.start)
			}
		}
	}
	return work
}

// includes reports whether a thread is simulated. The others may do anything at any time.
func (s *simulation) includes(t *engine.Thread) bool {
	return s.top == s.Result.Threads[0] && s.scope.IsRoot() || descends(t, s.top)
}

func descends(t, ancestor *engine.Thread) bool {
	for t != nil && t != ancestor {
		t = t.Parent
	}
	return t != nil
}

func (s *simulation) canPass(p *Point) bool {
	if p.floating || len(p.ops) == 0 {
		return true
	}
	op := p.ops[0]
	if op.role == accepts || op.role == stores || !op.waits() || len(op.targets) == 0 || !op.exact && !s.scope.IsRoot() {
		return true
	}
	return slices.ContainsFunc(op.targets, func(t target) bool {
		o := t.object
		if o.Object == p.Thread.Handle && p.Thread.Scope.IsRoot() { // a thread that joins itself gets an error
			return true
		}
		return o.Exposed || o.Kind == engine.Wild || !s.scope.Encloses(o.Scope) || s.satisfied(p, op, o)
	})
}

// satisfied reports whether enough signals have come for a wait to return.
func (s *simulation) satisfied(p *Point, op *operation, o *syncObject) bool {
	if !op.isCounted() {
		return s.observable(op, o)
	}
	return s.total(o, func(u use) int64 { return u.supplies(op.role) }) >= s.need(p, op, o)
}

// isCounted reports whether an operation waits for some number of signals.
func (op *operation) isCounted() bool {
	return slices.Contains([]role{awaitsClose, receives, sends, takes, arrives, awaitsZero}, op.role)
}

// need returns the fewest signals after which a wait may return.
func (g *Graph) need(p *Point, op *operation, o *syncObject) int64 {
	switch op.role {
	case receives:
		return g.demand(p, op, o)
	case sends, takes:
		return g.demand(p, op, o) - o.prepared().Hi()
	case arrives:
		return max(o.prepared().Lo(), 1) * g.demand(p, op, o)
	case awaitsZero:
		if !op.exact {
			return 0
		}
		return g.least(p, o, adds)
	default:
		return 1
	}
}

// signalsFor gives the role of the signals that each kind of wait counts.
var signalsFor = [none + 1]role{awaitsClose: closes, receives: sends, sends: receives, takes: posts, arrives: arrives, awaitsZero: adds}

// supplies returns the most signals that an operation gives to a wait of some role.
func (u use) supplies(wait role) int64 {
	switch {
	case wait == receives && u.op.role == closes:
		return plenty
	case u.op.role != signalsFor[wait]:
		return 0
	case wait == awaitsZero:
		return -max(u.op.amount.Lo(), -plenty)
	}
	return 1
}

// plenty is more signals than any wait is known to need.
const plenty = 1 << 24

// prepared returns the capacity, starting count or size that the object is given.
func (o *syncObject) prepared() domain.Interval {
	if o.counts.IsEmpty() {
		o.counts = o.findPrepared()
	}
	return o.counts
}

func (o *syncObject) findPrepared() domain.Interval {
	if o.isLock {
		return domain.Exactly(1)
	}
	var counts domain.Interval
	var first *Point
	for _, u := range o.uses() {
		if u.op.role != prepares {
			continue
		}
		if first == nil {
			first = u.point
		}
		again := u.point.floating || first.floating || !u.point.path.Scope.Encloses(o.Scope) || u.point.path != first.path ||
			u.op.sync.Instr != first.ops[0].sync.Instr
		if counts = counts.Join(u.op.amount); again && u.op.sync.Kind == ir.Semaphore {
			counts = counts.Join(domain.Exactly(plenty))
		}
	}
	if counts = counts.Meet(domain.Range(0, plenty)); counts.IsEmpty() {
		return domain.Range(0, plenty)
	}
	return counts
}

// isAvailable reports whether an operation may have begun.
func (s *simulation) isAvailable(u use) bool {
	return s.arrived.has(u.point) || !s.includes(u.point.Thread) || !u.exact && !s.scope.IsRoot()
}

// total adds up the weights of the operations on an object that may have begun.
func (s *simulation) total(o *syncObject, weight func(use) int64) int64 {
	return total(o, o.uses(), func(u use) int64 {
		if amount := weight(u); amount > 0 && s.isAvailable(u) {
			return amount
		}
		return 0
	})
}

func total(o *syncObject, uses []use, weight func(use) int64) int64 {
	var sum int64
	counted := map[engine.Place]int64{}
	for _, u := range uses {
		amount := weight(u)
		if amount <= 0 {
			continue
		}
		if u.point.floating || !u.point.path.Scope.Encloses(o.Scope) || !u.exact && !o.Scope.IsRoot() {
			return plenty
		}
		// One instruction on one path runs once, under whichever locks.
		at := engine.Place{Path: u.point.path, Instr: u.op.instr()}
		sum, counted[at] = sum+max(amount-counted[at], 0), max(amount, counted[at])
	}
	return sum
}

func (op *operation) instr() ir.Instr {
	switch {
	case op.sync != nil:
		return op.sync.Instr
	case op.access != nil:
		return op.access.Instr
	}
	return nil
}

// demand returns how many operations like this one have certainly been made, with it.
func (g *Graph) demand(p *Point, op *operation, o *syncObject) int64 {
	if !op.exact || op.sync.Inferred {
		return 1
	}
	return max(g.least(p, o, op.role), 1)
}

// observable reports whether a flag can have had one of the values that a branch saw,
// without a store that has not been reached.
func (s *simulation) observable(op *operation, o *syncObject) bool {
	seen, starting := op.sync.Amount, s.Result.Starting(o.Object, o.span)
	if mayRead(starting, seen, o.span.Size) {
		return true
	}
	if start, fixed := starting.Int.Constant(); fixed && op.exact && s.isTally(op, o) && len(seen.Addrs) == 0 {
		rise := s.total(o, func(u use) int64 { return u.op.storeAdds() })
		fall := s.total(o, func(u use) int64 { return -u.op.storeAdds() })
		return rise == plenty || fall == plenty || mayShareBits(seen.Int, domain.Range(start-fall, start+rise), o.span.Size)
	}
	return slices.ContainsFunc(o.uses(), func(u use) bool {
		if u.op.role != stores || !u.op.mayStore(seen, o.span) {
			return false
		}
		return s.isAvailable(u) || u.op.vague || !s.synchronises(u.op, op, o)
	})
}

// mayRead reports whether a load may see a stored value as one of some others.
func mayRead(stored, seen engine.Value, size int64) bool {
	isAggregate := stored.Int.IsEmpty() && len(stored.Addrs) == 0
	return isAggregate || stored.Intersects(seen) || mayShareBits(stored.Int, seen.Int, size)
}

// mayShareBits reports whether two numbers may be equal once they are cut to a size.
func mayShareBits(a, b domain.Interval, size int64) bool {
	meet := func(signed bool) bool { return !a.Wrap(size, signed).Meet(b.Wrap(size, signed)).IsEmpty() }
	return meet(true) && meet(false)
}

func (op *operation) storeAdds() int64 {
	if op.role != stores {
		return 0
	}
	return op.access.Adds
}

func (op *operation) mayStore(seen engine.Value, span domain.Span) bool {
	if op.vague {
		return true
	}
	if !op.access.Stores() {
		_, keeps := op.access.Instr.(*ir.Touch)
		return !keeps
	}
	return mayRead(op.access.Stored, seen, span.Size) ||
		slices.ContainsFunc(op.targets, func(t target) bool { return !t.span.AlignsWith(span) })
}

// isTally reports whether a flag changes only by additions that its reader is ordered after.
func (g *Graph) isTally(reader *operation, o *syncObject) bool {
	var first *engine.Access
	for _, u := range o.uses() {
		if u.op.role != stores {
			continue
		}
		access := u.op.access
		if first == nil {
			first = access
		}
		excludes := access.Order.IsAtomic() && first.Order.IsAtomic() ||
			access.Locks == first.Locks && locks.MustShare(g.Result, access.Locks, first.Locks, o.Scope)
		if access.Adds == 0 || u.op.vague || !u.op.exact || u.op.targets[0].object != o || !excludes || !g.synchronises(u.op, reader, o) {
			return false
		}
	}
	return true
}

// synchronises reports whether a load that sees a store comes after all before it.
func (g *Graph) synchronises(store, load *operation, o *syncObject) bool {
	return store.releases() && load.acquires() || locks.MustShare(g.Result, locks.Exclusive(store.access.Locks), load.sync.Locks, o.Scope)
}
