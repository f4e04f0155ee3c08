package reorder

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/memmodel"
)

// A segment leads from one event to a later one. A lone one stands for a thread that a cycle
// enters and leaves at the same event.
type segment struct {
	from, to *event
	passes   barrierSet // on some way between them, and no way has fewer
	crosses  bool       // it leads to another thread
	same     bool       // both ends are always on one location
	lone     bool
	halves   bool // its ends are one run of a read-modify-write

	shapes [chainKinds]rune // 0 until it is needed
}

func (g *Graph) findSegments() {
	w := &walker{reached: make([]reached, len(g.flow.steps)), budget: g.unbounded.Part(budget.ProgramOrderSteps)}
	w.releases = g.flow.barriersThat(func(b operation) bool { return (b.Kind == memmodel.Store || b.update) && b.Order.Releases() })
	w.acquires = g.flow.barriersThat(func(b operation) bool { return b.Kind == memmodel.Load && b.Order.Acquires() })
	w.both = g.flow.barrier(operation{Event: memmodel.Event{Kind: memmodel.Store, Order: memmodel.Release}, thenAcquires: true})
	count := 0
	for _, e := range g.events {
		add := func(s segment) {
			s.from, s.same = e, s.same || !s.crosses && g.isSameLocation(e, s.to)
			e.segments, s.to.arrivals = append(e.segments, &s), append(s.to.arrivals, &s)
		}
		add(segment{to: e, lone: true, same: true})
		if e.isWide() {
			e.segments = append(e.segments, &segment{from: e, to: e})
			e.arrivals = append(e.arrivals, e.segments[1])
		}
		start := e.step
		if e.twin != nil && e.isLoad() {
			start = e.twin.step
			add(segment{to: e.twin, halves: true, same: true})
		}
		if why := w.budget.Stopped(); why != 0 || count > budget.Segments {
			g.cut(cmp.Or(why, budget.OutOfSteps), e.pos, "following program order")
			continue
		}
		for _, target := range w.walk(start) {
			for _, passes := range w.reached[target.step.id].fenceSets {
				add(segment{to: target, passes: passes})
			}
			if w.reached[target.step.id].crossed && (target.thread() != e.thread() || !runsOnce(e.thread())) {
				add(segment{to: target, crosses: true})
			}
		}
		count += len(e.segments)
	}
}

// A walker finds what follows a step, and the least sets of barriers on the way.
type walker struct {
	reached []reached // by step
	touched []*step
	budget  *budget.Budget
	// both stands for one of releases and then one of acquires, which under arm64 are a full fence.
	releases, acquires, both barrierSet
}

type reached struct {
	fenceSets []barrierSet
	crossed   bool
}

type visit struct {
	at      *step
	passes  barrierSet
	crossed bool
}

// walk returns the events with a conflict that follow a step.
func (w *walker) walk(from *step) (targets []*event) {
	for _, s := range w.touched {
		w.reached[s.id] = reached{}
	}
	w.touched = w.touched[:0]
	for queue := []visit{{at: from}}; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		w.budget.Spend(1 + len(v.at.next) + len(v.at.syncEdges))
		for _, next := range v.at.next {
			queue = w.arrive(queue, visit{next, v.passes, v.crossed})
		}
		for _, next := range v.at.syncEdges {
			queue = w.arrive(queue, visit{at: next, crossed: true})
		}
	}
	for _, s := range w.touched {
		if s.event != nil && len(s.event.conflicts) > 0 {
			targets = append(targets, s.event)
		}
	}
	return targets
}

// arrive keeps the least sets of barriers, since the weakest way decides what a model allows.
//
//	x = 1; if (c) fence(); a = y;  // as if there were no fence
func (w *walker) arrive(queue []visit, v visit) []visit {
	r := &w.reached[v.at.id]
	if !r.crossed && r.fenceSets == nil {
		w.touched = append(w.touched, v.at)
	}
	switch {
	case v.crossed && !r.crossed:
		r.crossed = true
		return append(queue, v)
	case v.crossed || slices.ContainsFunc(r.fenceSets, func(known barrierSet) bool { return known&^v.passes == 0 }):
		return queue
	}
	r.fenceSets = slices.DeleteFunc(r.fenceSets, func(known barrierSet) bool { return v.passes&^known == 0 })
	if len(r.fenceSets) == budget.FenceSetsPerSegment {
		for _, known := range r.fenceSets {
			v.passes &= known
		}
		r.fenceSets = r.fenceSets[:0]
	}
	r.fenceSets = append(r.fenceSets, v.passes)
	if v.passes&w.releases != 0 && v.at.passes&w.acquires != 0 {
		v.passes |= w.both
	}
	v.passes |= v.at.passes
	return append(queue, v)
}

// mayRelax reports whether a cycle through a segment can be allowed on its account. A model
// forbids every cycle that has no such segment.
//
// Where stores are not atomic, as on power, keeping each pair in order is not enough. Only a full fence is:
//
//	x = 1;  |  a = x; lwsync(); b = y;  |  y = 1;  |  c = y; lwsync(); d = x;  // a = c = 1, b = d = 0
func (g *Graph) mayRelax(m *memmodel.Model, s *segment) bool {
	switch {
	case s.same:
		return false
	case m.HasAtomicStores():
		return !g.keeps(m, s)
	case m.IsHardware():
		return !s.crosses && g.fencesOn(m, s) != memmodel.AllPairs
	}
	sequential := func(e *event) bool { return e.Order == memmodel.SeqCst }
	amongSequential := func(e *event) bool {
		return sequential(e) && !slices.ContainsFunc(e.conflicts, func(other *event) bool { return !sequential(other) })
	}
	fenced := m.IsCoherent(memmodel.Plain) && slices.ContainsFunc(g.flow.barriersIn(s.passes), func(b operation) bool {
		return b.Kind == memmodel.Fence && (b.Order == memmodel.SeqCst || b.Pairs == memmodel.AllPairs)
	})
	return !fenced && (!amongSequential(s.from) || !amongSequential(s.to))
}

// fencesOn returns the pairs that the strongest fence on a segment keeps in order.
func (g *Graph) fencesOn(m *memmodel.Model, s *segment) memmodel.Pairs {
	_, strongest := m.Fences(s.from.Event, s.from.twin != nil)
	before, _ := m.Fences(s.to.Event, s.to.twin != nil)
	strongest = max(strongest, before)
	for _, b := range g.flow.barriersIn(s.passes) {
		before, after := m.Fences(b.Event, b.update)
		strongest = max(strongest, before, after)
	}
	return strongest
}
