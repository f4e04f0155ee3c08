package reorder

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/depend"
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
	s := g.newSearch(m)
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
//
//	a = x; y = a; y = 1;  // the last store waits for the one before, and that for the load
func (g *Graph) mayBeChained(m *memmodel.Model, s *segment) bool {
	return slices.ContainsFunc(g.heldUp(m, s), func(e *event) bool { return g.holdsUp(m, e, s.to) }) ||
		slices.ContainsFunc(g.flow.barriersIn(s.passes), func(b operation) bool {
			before, after := m.Fences(b.Event, b.update)
			return (before|after)&memmodel.StoreLoad != 0 || before|after != 0 && s.from.isLoad()
		})
}
