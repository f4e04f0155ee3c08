package reorder

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/depend"
	"github.com/heddle/heddle/memmodel"
)

// Robust reports whether every execution that a model allows is one that sc allows too, so that
// what is proved under sc holds under the model. It errs only towards false.
func (g *Graph) Robust(ctx context.Context, m *memmodel.Model) bool {
	if m == memmodel.SC {
		return true
	}
	if len(g.result.Gaps) > 0 {
		return false
	}
	if g.survey(ctx); g.isSequential() {
		return len(g.gaps) == 0
	}
	if !m.IsCoherent(memmodel.Plain) {
		return false
	}
	if g.build(false); len(g.gaps) > 0 || !g.coversAllCommunication() {
		return false
	}
	s := g.newSearch(m)
	s.exhaustive = true
	for seed := range s.seeds {
		if s.through(seed) != nil || s.gaveUp {
			return false
		}
	}
	return !s.gaveUp
}

// coversAllCommunication reports whether the graph has an edge for each way in which threads can meet,
// and each conflict is between two scalars of one size.
func (g *Graph) coversAllCommunication() bool {
	for _, c := range g.conflicts {
		if !c.Aligned || !depend.IsScalar(c.A.Access) || !depend.IsScalar(c.B.Access) {
			return false
		}
	}
	return !g.flow.opaque && !slices.ContainsFunc(g.events, func(e *event) bool { return e.vague })
}
