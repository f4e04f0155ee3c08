package conflict

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/custody"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// MayOverlap finds points at which two threads may make their accesses at once, in one turn of a scope.
func (s *Set) MayOverlap(a, b *Access, scope *engine.Scope) (x, y Side, found bool) {
	var at [2]*order.Point
	if a.isAtOnePoint() && b.isAtOnePoint() || s.timingOf(a) == ownTiming || s.timingOf(b) == ownTiming {
		at = s.findOverlap(a, b, scope)
	} else {
		at = s.overlaps.Get(overlapKey{a.timing, b.timing, scope}, func() [2]*order.Point { return s.findOverlap(a, b, scope) })
	}
	return Side{a, at[0]}, Side{b, at[1]}, at[0] != nil && !s.AreInCustody(a, b)
}

// AreInCustody reports whether each access is by the object's owner, or under the lock of the list that it is in.
// Ask it last, since the first answer for a type takes a walk of the program.
func (s *Set) AreInCustody(a, b *Access) bool {
	if s.custody == nil {
		s.custody = custody.New(s.graph)
	}
	use := func(r *Access) custody.Use { return custody.Use{Instr: r.Instr, Write: r.Write, Object: r.Object.ID} }
	return a.Extent != ir.Reachable && b.Extent != ir.Reachable && !a.IsIndirect() && !b.IsIndirect() && s.custody.Separates(use(a), use(b))
}

// A timing is the same for accesses with the same lists of points, as are those of one shared frame.
type timing int32

// ownTiming is that of an access of which more than the points matters.
const ownTiming timing = -1

// A timingStep is a list of points after those of a timing, where 0 has none.
type timingStep struct {
	before timing
	length int32
	first  **order.Point
}

type overlapKey struct {
	a, b  timing
	scope *engine.Scope
}

func (s *Set) timingOf(r *Access) timing {
	switch {
	case r.timing != 0:
	case r.everywhere || r.mayBeReaped() || !r.Held.IsEmpty() && s.graph.HasGuardedCounts():
		r.timing = ownTiming
	default:
		for _, points := range r.points {
			step := timingStep{r.timing, int32(len(points)), &points[0]}
			r.timing = s.timings.Get(step, func() timing { return timing(len(s.timings) + 1) })
		}
	}
	return r.timing
}

func (r *Access) isAtOnePoint() bool { return len(r.points) == 1 && len(r.points[0]) == 1 }

func (s *Set) findOverlap(a, b *Access, scope *engine.Scope) (none [2]*order.Point) {
	tried, limit := 0, budget.OverlapStepsForCounts
	if s.depth == Reachable {
		limit = budget.OverlapSteps
	}
	for p := range a.Points {
		if p.Alone {
			continue
		}
		single := p.Thread.Scope.Encloses(scope) && !a.everywhere && !b.everywhere
		for q := range b.Points {
			if q.Alone || p.Thread == q.Thread && single {
				continue
			}
			x, y := Side{a, p}, Side{b, q}
			before := s.graph.Work
			overlaps := tried > budget.PointPairs || a.everywhere || b.everywhere || s.Work > limit ||
				s.graph.Overlap(p, q, scope) != order.Never && !s.isReaped(x, y) && !s.isReaped(y, x) &&
					!s.graph.AreCountedApart(p, q, a.Held, b.Held, scope)
			tried += min(s.graph.Work-before, 1)
			if s.Work += 1 + s.graph.Work - before; overlaps {
				return [2]*order.Point{p, q}
			}
		}
	}
	return none
}

// isReaped reports whether an access is to the record of a thread that has been joined,
// and the other is that thread's to its own.
func (s *Set) isReaped(late, own Side) bool {
	t := own.Point.Thread
	return own.isToRecordOf(t) && !late.Borrowed && s.graph.IsReaped(late.Pointer, late.Point, t)
}

func (r *Access) isToRecordOf(t *engine.Thread) bool { return r.scope == t.Scope && !t.Scope.IsRoot() }

func (r *Access) mayBeReaped() bool {
	if !r.scope.IsRoot() {
		for p := range r.Points {
			if r.isToRecordOf(p.Thread) {
				return true
			}
		}
	}
	return false
}
