package check

import (
	"context"

	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/reorder"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
)

// Reorder is the name of the check for critical cycles, which runs only if it is asked for.
const Reorder = reorder.Name

func checkReorder(ctx context.Context, graph *order.Graph, options Options) *report.Report {
	program := graph.Result.Program
	cycles := reorder.New(graph).Cycles(ctx, options.models(program))
	return &report.Report{Findings: cycles.Findings(), Incomplete: message.Incomplete(program, cycles.Gaps()...), Graphs: cycles.Graphviz()}
}
