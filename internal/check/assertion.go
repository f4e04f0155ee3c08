package check

import (
	"context"

	"github.com/heddle/heddle/internal/assertion"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/order"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

func checkAssertions(ctx context.Context, graph *order.Graph, options Options, x *exploration) *report.Report {
	var run func(*memmodel.Model, []ir.Pos) map[ir.Pos]assertion.Outcome
	if options.Explore {
		run = func(m *memmodel.Model, open []ir.Pos) map[ir.Pos]assertion.Outcome {
			if m != memmodel.SC {
				return x.weakAssertions(m, open)
			}
			return x.assertions(open)
		}
	}
	return assertion.Check(ctx, graph, assertion.Options{
		Models: options.models(graph.Result.Program), Interference: options.Interference, Explore: run,
		IsRobust: func(m *memmodel.Model) bool { return m == memmodel.SC },
	})
}
