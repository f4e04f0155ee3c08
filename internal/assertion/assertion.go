// Package assertion decides whether the assertions of a program hold.
package assertion

import (
	"context"

	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/order"
	"github.com/heddle/heddle/internal/report"
)

// Name is the name of the check.
const Name = "assertion"

// model is the memory model under which the verdicts hold.
const model = "sc"

// Check gives each assertion a verdict, and a finding if it is not proved.
func Check(_ context.Context, graph *order.Graph) *report.Report {
	program, open := graph.Result.Program, map[ir.Pos]bool{}
	for _, occurrence := range graph.Occurrences {
		if claim, ok := occurrence.Event.(*engine.Claim); ok && claim.MayFail {
			open[claim.Instr.Pos] = true
		}
	}
	result := &report.Report{}
	for _, pos := range program.Assertions {
		place, verdict := report.Place{Position: program.Locate(pos), Pos: pos}, report.Proved
		if open[pos] || len(graph.Result.Gaps) > 0 {
			verdict = report.Unknown
			result.Findings = append(result.Findings, report.Finding{
				Check: Name, Kind: Name, Level: report.Possible, Position: place, Message: "assertion may fail",
			})
		}
		result.Assertions = append(result.Assertions, report.Assertion{Position: place, Verdicts: map[string]report.Verdict{model: verdict}})
	}
	return result
}
