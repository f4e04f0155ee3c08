package check

import (
	"context"

	"github.com/heddle/heddle/internal/assertion"
	"github.com/heddle/heddle/internal/order"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

func checkAssertions(ctx context.Context, graph *order.Graph, options Options) *report.Report {
	return assertion.Check(ctx, graph, assertion.Options{
		Models: options.models(graph.Result.Program), Interference: options.Interference,
		IsRobust: func(m *memmodel.Model) bool { return m == memmodel.SC },
	})
}
