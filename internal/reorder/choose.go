package reorder

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/depend"
	"github.com/heddle/heddle/memmodel"
)

// A choice is the delay pairs that a transformed program is to simulate.
type choice struct {
	pairs []*segment
	// nonAtomic means that stores must reach the threads one by one, which covers each read-from pair.
	nonAtomic bool
}

// chooseAll takes every delay pair of every cycle (Alglave et al., 2013, theorem 3.1).
func (g *Graph) chooseAll(m *memmodel.Model) choice {
	var c choice
	for _, found := range g.cycles([]*memmodel.Model{m}) {
		_, onward := g.delays(m, found.legs)
		c.nonAtomic = c.nonAtomic || slices.Contains(onward, true)
		c.pairs = append(c.pairs, g.unkept(m, found.legs)...)
	}
	// A cycle may have no pair in program order to delay, yet share each segment with one that has.
	c.nonAtomic = c.nonAtomic || !m.HasAtomicStores() && g.chooseOne(m).nonAtomic
	return c
}

// chooseOne takes pairs until each cycle has one (their theorem 3.2).
func (g *Graph) chooseOne(m *memmodel.Model) choice {
	uses := map[*segment]int{}
	for _, found := range g.cycles([]*memmodel.Model{m}) {
		for _, leg := range found.legs {
			uses[leg]++
		}
	}
	var c choice
	s := &search{Graph: g, model: m, avoided: map[*segment]bool{}}
	for seed := range s.seeds {
		for !s.avoided[seed] {
			legs := s.through(seed)
			if legs == nil {
				break
			}
			taken := g.unkept(m, legs)
			sure := slices.DeleteFunc(slices.Clone(taken), func(leg *segment) bool { return g.mayBeChained(m, leg) })
			if len(sure) > 0 {
				taken = []*segment{slices.MinFunc(sure, func(a, b *segment) int { return cmp.Or(cmp.Compare(cost(a), cost(b)), cmp.Compare(uses[b], uses[a])) })}
			} else {
				c.nonAtomic = !m.HasAtomicStores()
			}
			if c.pairs = append(c.pairs, taken...); len(taken) == 0 {
				return g.chooseEach(m)
			}
			for _, leg := range taken {
				s.avoided[leg] = true
			}
		}
	}
	return c
}

// chooseEach serves where some cycle has only read-from pairs, or weak fences, to blame. Stores
// that are not atomic then cover all but the loads, whose order would pass on more than it does.
func (g *Graph) chooseEach(m *memmodel.Model) choice {
	c := choice{nonAtomic: true}
	for _, found := range g.cycles([]*memmodel.Model{m}) {
		c.pairs = append(c.pairs, g.unkept(m, found.legs)...)
	}
	return c
}

// cost prefers a store, whose value need not be guessed.
func cost(s *segment) int {
	switch {
	case !s.from.isDelayable():
		return 2
	case s.from.isLoad() || s.from.updates():
		return 1
	}
	return 0
}

func (e *event) isDelayable() bool { return depend.IsScalar(e.Access) }

func (g *Graph) unkept(m *memmodel.Model, legs []*segment) []*segment {
	return slices.DeleteFunc(slices.Clone(legs), func(s *segment) bool { return g.keeps(m, s) })
}

// mayBeChained reports whether accesses between the ends of a pair may keep them in order after all.
func (g *Graph) mayBeChained(m *memmodel.Model, s *segment) bool {
	return slices.ContainsFunc(g.heldUp(m, s), func(e *event) bool { return g.holdsUp(m, e, s.to) }) ||
		slices.ContainsFunc(g.flow.barriersIn(s.passes), func(b barrier) bool {
			before, after := m.Fences(b.Event, b.update)
			return (before|after)&memmodel.StoreLoad != 0 || before|after != 0 && s.from.isLoad()
		})
}

// heldUp returns the accesses between the ends of a pair that may have to wait for the first.
func (g *Graph) heldUp(m *memmodel.Model, s *segment) []*event {
	between := g.between(m, s.from, s.to)
	waiting := []*event{s.from}
	for i := 0; i < len(waiting); i++ {
		for _, at := range between {
			if e := at.event; e != nil && !slices.Contains(waiting, e) && (g.isNearConflict(e) || g.mayAlias(waiting[i], e)) &&
				g.holdsUp(m, waiting[i], e) {
				waiting = append(waiting, e)
			}
		}
	}
	return waiting[1:]
}

// isNearConflict reports whether an event has a conflict, or may share its location with one of its
// thread that has. A load that no other thread can disturb still holds up a later store there.
func (g *Graph) isNearConflict(e *event) bool {
	near, known := g.near[e]
	if !known {
		near = slices.ContainsFunc(g.events, func(other *event) bool { return other == e || other.thread() == e.thread() && g.mayAlias(e, other) })
		g.near[e], g.walked = near, g.walked+len(g.events)
	}
	return near
}

// holdsUp reports whether an access may have to wait for an earlier one, with no fence between them.
func (g *Graph) holdsUp(m *memmodel.Model, a, b *event) bool {
	return g.mayAlias(a, b) && (a.isLoad() || !b.isLoad()) || g.waitOf(m, a, b) != Passes
}

// waitOf says whether an access waits for an earlier one at another address.
func (g *Graph) waitOf(m *memmodel.Model, a, b *event) Wait {
	sh := g.shapeOf(&segment{from: a, to: b, halves: a.twin == b && a.isLoad()})
	if g.keepsShape(m, sh) || g.mayAlias(a, b) && (!b.isDelayable() || a.Access.Size != b.Access.Size) {
		return WaitsAlways
	}
	if sh.plain, sh.chained = g.plain.How(a.Access, b.Access), g.chained.How(a.Access, b.Access); g.keepsShape(m, sh) {
		return WaitsForLatest
	}
	return Passes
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
		if g.walked++; s == a.step || s == b.step || g.isFull(m, s) {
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
