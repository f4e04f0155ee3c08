package reorder

import (
	"slices"

	"github.com/heddle/heddle/memmodel"
)

// Wait says whether an access may take effect before an earlier one at another address.
type Wait uint8

// The answers, from weak to strong.
const (
	Passes Wait = iota
	// WaitsIfForwarded is said of the load of a read-modify-write, and a load that reads what that one stores.
	WaitsIfForwarded
	WaitsForLatest
	WaitsAlways
)

// heldUp returns the accesses between the ends of a pair that may have to wait for the first.
//
//	a = x; y = a; z = 1;  // to let z pass the load, y must be delayed with it
func (g *Graph) heldUp(m *memmodel.Model, s *segment) []*event {
	between := g.between(m, s.from, s.to)
	waiting := []*event{s.from}
	for i := 0; i < len(waiting); i++ {
		for _, at := range between {
			if e := at.event; e != nil && !slices.Contains(waiting, e) && (g.isNearConflict(e) || e.isOrdered() || g.mayAlias(waiting[i], e)) &&
				(g.holdsUp(m, waiting[i], e) || g.keeps(m, &segment{from: waiting[i], to: e, passes: s.passes})) {
				waiting = append(waiting, e)
			}
		}
	}
	return waiting[1:]
}

// isNearConflict reports whether an event has a conflict, or may share its location with one of its
// thread that has. A load that no other thread can disturb still holds up a later store there.
func (g *Graph) isNearConflict(e *event) bool {
	return g.near.Get(e, func() bool {
		g.walking.Spend(len(g.events))
		return slices.ContainsFunc(g.events, func(other *event) bool { return other == e || other.thread() == e.thread() && g.mayAlias(e, other) })
	})
}

// holdsUp reports whether an access may have to wait for an earlier one, with no fence between them.
func (g *Graph) holdsUp(m *memmodel.Model, a, b *event) bool {
	return g.mayAlias(a, b) && (a.isLoad() || !b.isLoad()) || g.waitOf(m, a, b) != Passes
}

// waitOf says whether an access waits for an earlier one at another address.
func (g *Graph) waitOf(m *memmodel.Model, a, b *event) Wait {
	sh := g.shapeOf(m, &segment{from: a, to: b, halves: a.twin == b && a.isLoad()})
	if g.keepsShape(m, sh) || g.mayAlias(a, b) && (!b.isDelayable() || a.Access.Size != b.Access.Size) {
		return WaitsAlways
	}
	if sh.dependency = g.dependencies[m.Chains()].How(a.Access, b.Access); g.keepsShape(m, sh) {
		return WaitsForLatest
	}
	if a.isLoad() && a.twin != nil && b.isLoad() && g.mayAlias(a, b) && g.keepsForwarded(m, a, b) {
		return WaitsIfForwarded
	}
	return Passes
}

func (g *Graph) keepsForwarded(m *memmodel.Model, update, load *event) bool {
	d := &partialExecution{Graph: g}
	from, _, store := d.addEnd(update.operation(), 0, 0)
	to, _, _ := d.addEnd(load.operation(), 0, 0)
	d.Sequence(store, to)
	d.ReadFrom(to, store)
	return m.Keeps(&d.Execution, from, to)
}

// isFull reports whether no access can pass a step.
func (g *Graph) isFull(m *memmodel.Model, s *step) bool {
	before, after := g.fencesAt(m, s)
	return before == memmodel.AllPairs || after == memmodel.AllPairs
}

func (g *Graph) fencesAt(m *memmodel.Model, s *step) (before, after memmodel.Pairs) {
	for _, b := range g.flow.barriersIn(s.passes) {
		before, after = m.Fences(b.Event, b.update)
	}
	return before, after
}

// between returns the steps on the ways from one event to another that pass neither again, nor a full fence.
func (g *Graph) between(m *memmodel.Model, a, b *event) []*step {
	var ahead []*step
	earlier := map[*step][]*step{}
	follow(a.step, func(s *step) bool {
		if g.walking.Spend(1); s == a.step || s == b.step || g.isFull(m, s) {
			return false
		}
		for _, next := range s.next {
			earlier[next] = append(earlier[next], s)
		}
		ahead = append(ahead, s)
		return true
	})
	leads := map[*step]bool{}
	for queue := slices.Clone(earlier[b.step]); len(queue) > 0; queue = queue[1:] {
		if s := queue[0]; !leads[s] {
			leads[s], queue = true, append(queue, earlier[s]...)
		}
	}
	return slices.DeleteFunc(ahead, func(s *step) bool { return !leads[s] })
}
