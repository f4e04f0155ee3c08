package race

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
)

// mayBeLikely makes the tests of a likely race that do not depend on the threads.
func (c *checker) mayBeLikely(a, b *record) bool {
	return !a.Doubtful && !b.Doubtful && c.SameMemory(a, b) != nil && !overruns(a, b) && !overruns(b, a) &&
		len(c.byClient(a)) > 0 && len(c.byClient(b)) > 0 &&
		!locks.MayShare(c.Result, a.Held, b.Held) && !c.hasLostLock(a, b) && !c.mayBeOwned(a, b)
}

// hasLostLock reports whether the engine, in merging a library's many callers, has lost a lock that two accesses share.
func (c *checker) hasLostLock(a, b *record) bool {
	return c.Program.Main.Approximate && (a.Held.IsEmpty() || b.Held.IsEmpty()) && c.judge.AreLocked(a.Pos, b.Pos)
}

// likelyMeeting finds points at which two accesses overlap with nothing to order them.
func (c *checker) likelyMeeting(a, b *record) (meeting, bool) {
	scope := c.SameMemory(a, b).Innermost(conflict.CommonScope(a, b))
	kind, isBare := c.asBare(a, b)
	var counter *engine.Object
	if a.IfFirst || b.IfFirst {
		counter = a.Object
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
				c.pairs.Spend(1)
				x, y := side{Access: a, Point: p}, side{Access: b, Point: q}
				if c.graph.Overlap(p, q, scope) == order.Started && (!c.graph.MayOrder(p, q, counter) || isBare && !c.pacer.MayPace(p, q, kind)) &&
					!c.isOutsideLife(x, y) && !c.isOutsideLife(y, x) && !c.maySeemUnguarded(x, y) && !c.graph.AreCountedApart(p, q, a.Held, b.Held, scope) {
					return meeting{a: x, b: y}, !c.AreInCustody(a, b)
				}
			}
		}
	}
	return meeting{}, false
}

// byClient groups a record's points, for those clients that start threads.
func (c *checker) byClient(r *record) [][]*order.Point {
	n := &c.notes[r.ID]
	if n.clients != nil {
		return n.clients
	}
	var points []*order.Point
	for p := range r.Points {
		if !p.Alone && c.graph.Spawns(p.Client) {
			points = append(points, p)
		}
	}
	slices.SortFunc(points, func(p, q *order.Point) int {
		return cmp.Or(cmp.Compare(p.Client.ID, q.Client.ID), cmp.Compare(p.ID, q.ID))
	})
	n.clients = [][]*order.Point{}
	for _, p := range slices.Compact(points) {
		if last := len(n.clients) - 1; last < 0 || n.clients[last][0].Client != p.Client {
			n.clients = append(n.clients, []*order.Point{p})
		} else if len(n.clients[last]) < budget.LikelyPoints {
			n.clients[last] = append(n.clients[last], p)
		}
	}
	return n.clients
}
