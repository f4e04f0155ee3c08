package check

import (
	"context"

	"github.com/heddle/heddle/internal/assertion"
	"github.com/heddle/heddle/internal/order"
	"github.com/heddle/heddle/internal/report"
)

func checkAssertions(ctx context.Context, graph *order.Graph, _ Options) *report.Report {
	return assertion.Check(ctx, graph)
}
