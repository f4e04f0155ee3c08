// Package check runs the language-neutral checks on a program.
package check

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/order"
	"github.com/heddle/heddle/internal/race"
	"github.com/heddle/heddle/internal/report"
)

// The names of the checks.
const (
	DataRace  = race.Name
	Assertion = "assertion"
)

// Options chooses what a run does.
type Options struct {
	Checks []string
	Level  report.Level // findings below it are left out
	Models []string     // the memory models for assertions
}

// Run analyses a program. What is undecided when ctx ends is listed as incomplete.
func Run(ctx context.Context, program *ir.Program, options Options) *report.Report {
	assertions := slices.Contains(options.Checks, Assertion) && len(program.Assertions) > 0
	result := engine.Analyse(ctx, program, engine.Options{Assertions: assertions})
	graph := order.Build(result)
	found := &report.Report{Version: report.Version}
	gaps := result.Gaps
	if slices.Contains(options.Checks, DataRace) {
		races := race.Check(ctx, graph, options.Level)
		found.Findings, found.Locations, gaps = races.Findings, races.Locations, append(gaps, races.Gaps...)
	}
	for _, gap := range gaps {
		place := report.Place{Position: program.Locate(gap.Pos), Pos: gap.Pos}
		found.Incomplete = append(found.Incomplete, report.Incomplete{Position: place, Reason: gap.Reason})
	}
	return report.Merge(found)
}
