package check

import (
	"context"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/check/assertion"
	"github.com/heddle/heddle/internal/check/reorder"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

func checkAssertions(ctx context.Context, known *facts.Facts, options Options, x *exploration) assertion.Result {
	cycles, robust := reorder.New(known), map[*memmodel.Model]bool{memmodel.SC: true}
	means := assertion.Options{Models: options.models(known.Program), Interference: options.Interference, Brief: options.Brief}
	means.IsRobust = func(m *memmodel.Model) bool {
		if _, known := robust[m]; !known {
			robust[m] = cycles.Robust(ctx, m)
		}
		return robust[m]
	}
	if options.Explore {
		means.Glance = func(open []ir.Pos) map[ir.Pos]assertion.Outcome { return x.assertions(open, budget.GlanceSteps) }
		means.Explore = func(m *memmodel.Model, open []ir.Pos) map[ir.Pos]assertion.Outcome {
			if m != memmodel.SC {
				return x.weakAssertions(m, open)
			}
			return x.sequentialAssertions(open)
		}
	}
	return assertion.Check(ctx, known.Order, means)
}
