package reorder

import (
	"slices"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

// A shape is all that a model needs to know of a segment.
type shape struct {
	from, to                    operation
	passes                      barrierSet
	crosses, same, lone, halves bool
	dependency                  memmodel.Dependency
}

func (e *event) operation() operation { return operation{Event: e.Event, update: e.twin != nil} }

type verdictKey struct {
	model  *memmodel.Model
	shapes string
}

type keptKey struct {
	model *memmodel.Model
	shape shape
}

func (g *Graph) shapeOf(m *memmodel.Model, s *segment) shape {
	sh := shape{from: s.from.operation(), to: s.to.operation(), passes: s.passes, crosses: s.crosses, same: s.same, lone: s.lone, halves: s.halves}
	if s.from.isLoad() && !s.crosses && !s.lone && !s.halves {
		sh.dependency = g.dependencies[m.Chains()].HowAlways(s.from.Access, s.to.Access)
	}
	return sh
}

// keeps reports whether the ends of a segment take effect in order.
func (g *Graph) keeps(m *memmodel.Model, s *segment) bool {
	return s.crosses || s.lone || g.keepsShape(m, g.shapeOf(m, s))
}

func (g *Graph) keepsShape(m *memmodel.Model, sh shape) bool {
	return g.kept.Get(keptKey{m, sh}, func() bool {
		d := &partialExecution{Graph: g}
		from, to := d.add(sh, 0, 1)
		return m.Keeps(&d.Execution, from, to)
	})
}

// allows asks a model about a cycle, and reports whether the answer took work.
func (g *Graph) allows(m *memmodel.Model, legs []*segment) (allowed, isNew bool) {
	names := make([]rune, len(legs))
	for i, s := range legs {
		name := &s.shapes[m.Chains()]
		if *name == 0 {
			*name = g.shapes.Get(g.shapeOf(m, s), func() rune { return firstShape + rune(len(g.shapes)) })
		}
		names[i] = *name
	}
	key := verdictKey{m, string(names)}
	allowed, known := g.verdicts[key]
	if !known {
		allowed = m.Feasible(g.executionOf(m, legs))
		g.verdicts.Set(key, allowed)
	}
	return allowed, !known
}

// firstShape lies above the surrogates, so that each shape is a valid rune.
const firstShape = 0xE000

// The edges of a cycle, as reports name them.
const (
	programOrder = report.ProgramOrder
	readsFrom    = "rf"
	coherence    = "co"
	fromRead     = "fr"
)

func communication(a, b *event) string {
	switch {
	case a.isLoad():
		return fromRead
	case b.isLoad():
		return readsFrom
	}
	return coherence
}

// delays returns the legs of an allowed cycle that the model relaxes, and those after which
// it relaxes a read-from edge. If it keeps each edge alone, the weak fences are to blame.
func (g *Graph) delays(m *memmodel.Model, legs []*segment) (own, onward []bool) {
	own, onward = make([]bool, len(legs)), make([]bool, len(legs))
	for i, s := range legs {
		next := legs[(i+1)%len(legs)]
		own[i] = g.mayRelax(m, s) && !g.orders(m, s)
		onward[i] = m.IsHardware() && !m.HasAtomicStores() && communication(s.to, next.from) == readsFrom &&
			(s.lone || g.mayRelax(m, s)) && g.mayRelax(m, next)
	}
	if !slices.Contains(own, true) && !slices.Contains(onward, true) {
		for i, s := range legs {
			own[i] = g.mayRelax(m, s)
		}
	}
	return own, onward
}

// orders is like keeps, and for a language asks whether the program says anything of the order.
func (g *Graph) orders(m *memmodel.Model, s *segment) bool {
	if m.IsHardware() || s.crosses {
		return g.keeps(m, s)
	}
	fenced := slices.ContainsFunc(g.flow.barriersIn(s.passes), func(b operation) bool { return b.Kind == memmodel.Fence })
	return fenced || s.from.isLoad() && s.from.Order > memmodel.Relaxed || !s.to.isLoad() && s.to.Order > memmodel.Relaxed
}
