package reorder

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/depend"
	"github.com/heddle/heddle/memmodel"
)

const (
	verdictCost = 300

	unreachable = 1 << 20
)

// A cycle is a ring of segments, one for each thread. A conflict leads from each to the next.
type cycle struct {
	legs   []*segment
	models []*memmodel.Model // those that allow it
}

func (c *cycle) events() (events []*event) {
	for _, s := range c.legs {
		if events = append(events, s.from); !s.lone {
			events = append(events, s.to)
		}
	}
	return events
}

// A search looks for cycles under one model.
type search struct {
	*Graph
	model *memmodel.Model
	// exhaustive asks for any cycle at all, and not only a critical one.
	exhaustive bool
	avoided    map[*segment]bool

	goal *event
	// entering and leaving have, by event, the fewest legs still needed on coming to it and on going from it.
	entering, leaving []int
	legs              []*segment
	budget            *budget.Budget
	allowance         int  // the steps at which this segment is given up
	deeper            bool // a longer cycle may exist
	gaveUp            bool
}

func (g *Graph) newSearch(m *memmodel.Model) *search {
	return &search{Graph: g, model: m, avoided: map[*segment]bool{}, budget: g.unbounded.Part(budget.CycleStepsPerModel)}
}

// through returns a shortest allowed cycle that starts with a segment, or nil.
func (s *search) through(seed *segment) []*segment {
	s.measure(seed.from)
	s.allowance = s.budget.Spent() + budget.CycleStepsPerSegment
	for limit := 2; limit <= budget.ThreadsPerCycle; limit++ {
		s.legs, s.deeper = append(s.legs[:0], seed), false
		if s.extend(limit) {
			return slices.Clone(s.legs)
		}
		if s.budget.Stopped() != 0 || s.budget.Spent() > s.allowance {
			break
		}
		if !s.deeper {
			return nil
		}
	}
	s.gaveUp = true
	return nil
}

// measure finds how far each event is from closing a cycle at the goal.
func (s *search) measure(goal *event) {
	if s.goal == goal {
		return
	}
	s.goal, s.entering = goal, slices.Repeat([]int{unreachable}, len(s.events))
	s.leaving = slices.Clone(s.entering)
	s.budget.Spend(len(s.events) / 16)
	isOwn := func(e *event) bool { return e.thread() == goal.thread() && runsOnce(e.thread()) }
	for distance, ring := 1, []*event{goal}; len(ring) > 0; distance++ {
		var next []*event
		for _, entered := range ring {
			s.budget.Spend(len(entered.conflicts) / 4)
			for _, e := range entered.conflicts {
				if s.leaving[e.index] != unreachable {
					continue
				}
				if s.leaving[e.index] = distance - 1; isOwn(e) {
					continue
				}
				s.budget.Spend(len(e.arrivals) / 4)
				for _, leg := range e.arrivals {
					if s.entering[leg.from.index] == unreachable && !isOwn(leg.from) && (s.exhaustive || leg.mayBeCritical()) {
						s.entering[leg.from.index], next = distance, append(next, leg.from)
					}
				}
			}
		}
		ring = next
	}
}

func (s *search) extend(limit int) bool {
	last := s.legs[len(s.legs)-1]
	if len(s.legs) == limit {
		s.deeper = s.deeper || slices.ContainsFunc(last.to.conflicts, s.mayGoOn)
		return s.closes()
	}
	for _, e := range last.to.conflicts {
		if !s.budget.Spend(1) || s.budget.Spent() > s.allowance {
			return false
		}
		if !s.mayGoOn(e) || s.isTooFar(s.entering[e.index], limit) {
			continue
		}
		s.budget.Spend(len(e.segments) / 4)
		for _, leg := range e.segments {
			if s.isTooFar(1+s.leaving[leg.to.index], limit) || !s.mayTake(leg) {
				continue
			}
			s.budget.Spend(1)
			if s.legs = append(s.legs, leg); s.extend(limit) {
				return true
			}
			s.legs = s.legs[:len(s.legs)-1]
		}
	}
	return false
}

func (s *search) mayGoOn(e *event) bool { return s.entering[e.index] != unreachable && s.mayEnter(e) }

func (s *search) isTooFar(more, limit int) bool {
	far := len(s.legs)+more > limit
	s.deeper = s.deeper || far && more < unreachable
	return far
}

func (s *segment) mayBeCritical() bool { return !s.same || s.lone && !s.from.isLoad() }

// mayEnter reports whether the cycle so far may go on to an event's thread.
func (s *search) mayEnter(e *event) bool {
	visited := slices.ContainsFunc(s.legs, func(leg *segment) bool { return leg.from.thread() == e.thread() || leg.to.thread() == e.thread() })
	return !visited || !runsOnce(e.thread()) && (s.exhaustive || len(s.legs) < budget.ThreadsPerCycleWithTwins)
}

// mayTake keeps a cycle critical: a segment changes location, each location comes once, and a
// lone event is a store that the next leg reads (Shasha and Snir, 1988, theorem 3.9;
// Alglave et al., 2013, section 3.2).
//
// The first thread here is a lone store:
//
//	x = 1;  |  a = x; y = 1;  |  b = y; c = x;
func (s *search) mayTake(leg *segment) bool {
	last := s.legs[len(s.legs)-1]
	switch {
	case s.avoided[leg] || leg.crosses && !s.mayEnter(leg.to):
		return false
	case s.exhaustive:
		return true
	case !leg.mayBeCritical() || last.lone && !leg.from.isLoad():
		return false
	}
	return leg.lone || s.isFresh(leg.to)
}

func (s *search) isFresh(e *event) bool {
	address, exact := depend.OnlyAddress(s.result, e.Access)
	return !exact || !slices.ContainsFunc(s.legs, func(leg *segment) bool {
		own, exact := depend.OnlyAddress(s.result, leg.to.Access)
		return exact && own == address
	})
}

func (s *search) closes() bool {
	last := s.legs[len(s.legs)-1]
	if !s.exhaustive && last.lone && (!s.goal.isLoad() || len(s.legs) == 2) {
		return false
	}
	// C11 orders some pairs only if they are on two locations, which the execution takes them to be.
	if s.exhaustive && !s.model.IsHardware() && slices.ContainsFunc(s.legs, func(leg *segment) bool { return !leg.same && s.mayAlias(leg.from, leg.to) }) {
		return true
	}
	allowed, isNew := s.allows(s.model, s.legs)
	if isNew {
		s.budget.Spend(verdictCost)
	}
	return allowed
}

// seeds yields the segments on whose account a model may allow a cycle.
func (s *search) seeds(yield func(*segment) bool) {
	for _, e := range s.events {
		for _, seed := range e.segments {
			if s.budget.Stopped() != 0 {
				s.gaveUp = true
				s.noteCut(e)
				return
			}
			if !seed.same && s.mayClose(seed) && s.mayRelax(s.model, seed) && !yield(seed) {
				return
			}
			s.noteCut(e)
		}
	}
}

func (s *search) mayClose(seed *segment) bool {
	s.measure(seed.from)
	return s.leaving[seed.to.index] != unreachable
}

func (s *search) noteCut(at *event) {
	if s.gaveUp && !s.exhaustive {
		s.cut(cmp.Or(s.budget.Stopped(), budget.OutOfSteps), at.pos, "the search under "+s.model.String())
	}
}

// cycles returns allowed cycles, among which is one through each delay pair of each model.
func (g *Graph) cycles(models []*memmodel.Model) []*cycle {
	var found []*cycle
	covered := map[*segment][]*memmodel.Model{}
	for _, m := range models {
		s := g.newSearch(m)
		for seed := range s.seeds {
			if slices.Contains(covered[seed], m) {
				continue
			}
			if legs := s.through(seed); legs != nil {
				found = append(found, g.classify(legs, models, covered))
			}
		}
	}
	return found
}

func (g *Graph) classify(legs []*segment, models []*memmodel.Model, covered map[*segment][]*memmodel.Model) *cycle {
	c := &cycle{legs: legs}
	for _, m := range models {
		if allowed, _ := g.allows(m, legs); allowed {
			c.models = append(c.models, m)
			for _, leg := range legs {
				covered[leg] = withOnce(covered[leg], m)
			}
		}
	}
	return c
}
