package check

import (
	"context"

	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/lockuse"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
)

func checkLockUse(ctx context.Context, graph *order.Graph, options Options) *report.Report {
	findings, gaps := lockuse.Check(ctx, graph, options.Level)
	return &report.Report{Findings: findings, Incomplete: message.Incomplete(graph.Result.Program, gaps...)}
}
