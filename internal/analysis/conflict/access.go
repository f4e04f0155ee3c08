// Package conflict lists the accesses to shared memory, and says which pairs of them may conflict.
//
// Two accesses conflict if they may touch the same byte, one writes, no lock excludes them, and
// their threads may be there at once. Each reason is asked in turn, and all must agree.
package conflict

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// An Access is to one span of one object, from one place in the source.
type Access struct {
	*engine.Access
	ID       int // below Set.Count
	Frame    *engine.Frame
	Node     *engine.Node
	Pos      ir.Pos
	Held     domain.Lockset // certainly, the callers' locks too
	Object   *engine.Object
	Span     domain.Span
	Location *Location
	// Recent means that it is to the instance of the object that was made last.
	Recent bool
	// Doubtful means that it may well not happen, or not there.
	Doubtful bool
	// Borrowed means that it is to an outside object, which may be part of this one.
	Borrowed bool
	// everywhere means that it has more points than it lists.
	everywhere bool
	class      Class   // 0 until it is asked for
	timing     timing  // likewise
	Lent       *Access // the access to that outside object

	points [][]*order.Point
	// scope is one in each turn of which the access is to a different instance.
	scope *engine.Scope
	*element

	guards []locks.Guard
	region *region
}

// An element says which one of an array an access is to.
type element struct {
	// slotOf is a loop counter in each turn of which it is to a different element:
	//
	//	for i := range out { go func() { out[i] = f(i) }() }
	slotOf    *engine.Symbol
	slot      engine.Form
	slotWidth int64
	// dispenser is where slotOf was drawn, if it is a ticket instead:
	//
	//	out[next.Add(1)] = v
	dispenser *order.Dispenser
}

var anyElement = &element{}

// A Side is an access at one point of a thread.
type Side struct {
	*Access
	Point *order.Point
}

// A Member is what the copies of an access have in common, in all frames and objects.
type Member int64

// Member returns the access as the source shows it.
func (r *Access) Member() Member { return Member(r.Pos)<<1 | Member(ir.Bit(r.Write)) }

// Points yields the points at which the access is made.
func (r *Access) Points(yield func(*order.Point) bool) {
	for _, points := range r.points {
		for _, p := range points {
			if !yield(p) {
				return
			}
		}
	}
}

// IsIndirect reports whether the access meets others only because of unseen code,
// which makes it or has handed out the address.
func (r *Access) IsIndirect() bool { return r.Unseen || r.Borrowed }

// A region is the array slot that owns the accessed object.
type region struct {
	array  *engine.Object
	span   domain.Span
	guards []locks.Guard
}
