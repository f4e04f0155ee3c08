package race

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
)

// mayBeLikely makes the tests of a likely race that do not depend on the threads.
func (c *checker) mayBeLikely(a, b *record) bool {
	return !a.doubtful && !b.doubtful && c.sameMemory(a, b) != nil && len(c.byClient(a)) > 0 && len(c.byClient(b)) > 0 &&
		!c.mayShareLock(a.held, b.held)
}

// likelyMeeting finds points at which two accesses overlap with nothing to order them.
func (c *checker) likelyMeeting(a, b *record) (meeting, bool) {
	scope := c.sameMemory(a, b).Innermost(commonScope(a, b))
	var counter *engine.Object
	if a.IfFirst || b.IfFirst {
		counter = a.object
	}
	for _, mine := range c.byClient(a) {
		theirs := c.byClient(b)
		at, found := slices.BinarySearchFunc(theirs, mine[0].Client.ID, func(points []*order.Point, id uint32) int {
			return cmp.Compare(points[0].Client.ID, id)
		})
		if !found {
			continue
		}
		for _, p := range mine {
			for _, q := range theirs[at] {
				if c.pairs++; c.graph.Overlap(p, q, scope) == order.Started && !c.graph.MayOrder(p, q, counter) &&
					!c.mayHaveLock(a, p.Thread, b) && !c.mayHaveLock(b, q.Thread, a) {
					return meeting{a: side{record: a, point: p}, b: side{record: b, point: q}}, true
				}
			}
		}
	}
	return meeting{}, false
}

// mayHaveLock reports whether an access in a library may hold another's lock after all:
// its thread is started with it, or the engine has lost track of it.
func (c *checker) mayHaveLock(r *record, t *engine.Thread, other *record) bool {
	return c.code != nil && slices.ContainsFunc(c.heldLocks(other), func(l heldLock) bool {
		n := need{class: l.class}
		return c.code.flowOf(t.Function, n).expects ||
			!l.class.isLoose() && !c.holdsAnyLock(r) && c.code.mayHold(site{r.frame.Function, r.Instr}, n)
	})
}

// holdsAnyLock also counts a lock that only one thread has, which is the wrong one and not a lost one.
func (c *checker) holdsAnyLock(r *record) bool {
	return !r.held.Filter(func(hold domain.Hold) bool { return !c.Locks[hold.Lock].IsAssumed(c.Result) }).IsEmpty()
}

// maxLikelyPoints is how many of a record's points for one client are tried.
const maxLikelyPoints = 24

// byClient groups a record's points, for those clients that start threads.
func (c *checker) byClient(r *record) [][]*order.Point {
	if r.clients != nil {
		return r.clients
	}
	var points []*order.Point
	for p := range r.allPoints {
		if !p.Alone && c.graph.Spawns(p.Client) {
			points = append(points, p)
		}
	}
	slices.SortFunc(points, func(p, q *order.Point) int {
		return cmp.Or(cmp.Compare(p.Client.ID, q.Client.ID), cmp.Compare(p.ID, q.ID))
	})
	r.clients = [][]*order.Point{}
	for _, p := range slices.Compact(points) {
		if last := len(r.clients) - 1; last < 0 || r.clients[last][0].Client != p.Client {
			r.clients = append(r.clients, []*order.Point{p})
		} else if len(r.clients[last]) < maxLikelyPoints {
			r.clients[last] = append(r.clients[last], p)
		}
	}
	return r.clients
}

// sameMemory returns a scope within each turn of which two accesses certainly share
// a byte, or nil if there is none.
func (c *checker) sameMemory(a, b *record) *engine.Scope {
	x, _ := a.Pointer.Form()
	y, _ := b.Pointer.Form()
	var scope *engine.Scope
	route := a.Pointer.Route()
	switch {
	case a.recent && b.recent && a.object.Scope.IsCounted() && c.isOnlyTarget(a) && c.isOnlyTarget(b):
		scope = a.object.Scope
	case route.Anchor != nil && route == b.Pointer.Route() && route.Anchor.Scope.IsCounted() && a.object.Kind != engine.Wild:
		scope = route.Anchor.Scope
		if x.Index == nil && y.Index == nil && !x.Loose && !y.Loose && x.Add == y.Add {
			return scope
		}
	default:
		return nil
	}
	switch {
	case x.Index != nil && x == y && !x.Loose && x.Index.Scope.IsCounted() && !(a.sweeps() && b.sweeps()):
		return scope.Innermost(x.Index.Scope)
	case (a.span.IsConstant() || a.sweeps()) && (b.span.IsConstant() || b.sweeps()):
		return scope
	}
	return nil
}

// isOnlyTarget reports whether an access is to its span, unless unseen code has
// changed the pointer.
func (c *checker) isOnlyTarget(r *record) bool {
	known := 0
	for _, a := range r.Pointer.Addrs {
		if c.Objects[a.Object].Kind != engine.Outside {
			known++
		}
	}
	return known == 1
}

// sweeps reports whether the accessing thread itself goes over the whole span, in a loop.
func (r *record) sweeps() bool {
	form, _ := r.Pointer.Form()
	return form.Index != nil && form.Index.Sweeps && !form.Loose && r.span.Inner.Stride == 0 &&
		(form.Root.Object != nil || r.object.Kind == engine.Outside) &&
		(r.frame.Thread == nil || form.Index.Scope.Thread == r.frame.Thread)
}

// mayShareLock reports whether two threads may hold one lock, and not both as readers.
func (c *checker) mayShareLock(a, b domain.Lockset) bool {
	for x := range a.All() {
		for y := range b.All() {
			if p, q := c.Locks[x.Lock], c.Locks[y.Lock]; !(x.Shared && y.Shared) && c.MayAlias(p.Addrs, q.Addrs) && !c.isOwnLock(p, q) {
				return true
			}
		}
	}
	return false
}

// isOwnLock reports whether a lock is in an object that only one thread ever has.
func (c *checker) isOwnLock(p, q *engine.Lock) bool {
	shared := func(a domain.Address) bool { return c.Objects[a.Object].Shared }
	return !slices.ContainsFunc(p.Addrs, shared) || !slices.ContainsFunc(q.Addrs, shared)
}
