package reorder

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/depend"
	"github.com/heddle/heddle/internal/analysis/engine"
)

// guesses lists the numbers that a site may load, or returns nil.
func (g *Graph) guesses(site *Site) []int64 {
	var values []engine.Value
	for _, load := range site.events {
		for _, a := range load.Access.Pointer.Addrs {
			values = append(values, g.result.Starting(g.result.Objects[a.Object], g.result.Span(load.Access, a)))
		}
		for _, s := range g.flow.steps {
			if store := s.event; store != nil && !store.isLoad() && store.Access.Stores() && g.mayAlias(load, store) {
				if !depend.IsScalar(store.Access) || store.Access.Size != load.Access.Size {
					return nil
				}
				values = append(values, store.Access.Stored)
			}
		}
		g.walking.Spend(len(g.flow.steps))
	}
	var numbers []int64
	for _, v := range values {
		if len(v.Addrs) > 0 || !v.Int.IsEmpty() && uint64(v.Int.Hi()-v.Int.Lo()) >= budget.GuessesPerLoad || v.Int.Hi() == domain.Unbounded().Hi() {
			return nil
		}
		for n := v.Int.Lo(); !v.Int.IsEmpty() && n <= v.Int.Hi(); n++ {
			numbers = withOnce(numbers, n)
		}
	}
	if slices.Sort(numbers); len(numbers) > budget.GuessesPerLoad {
		return nil
	}
	return numbers
}
