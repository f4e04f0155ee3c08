// Package check runs the language-neutral checks on a program.
package check

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/order"
	"github.com/heddle/heddle/internal/progress"
	"github.com/heddle/heddle/internal/race"
	"github.com/heddle/heddle/internal/report"
)

// The names of the checks.
const (
	DataRace  = race.Name
	LockUse   = "lockuse"
	Assertion = "assertion"
)

// Options chooses what a run does.
type Options struct {
	Checks []string
	Level  report.Level // findings below it are left out
	Models []string     // the names of the memory models; nil for the default ones
	// Explore allows concrete execution.
	Explore bool
	// Brief keeps that to a small share of the run, as a linter must.
	Brief bool
	// Panics reports the panics that depend on the schedule.
	Panics bool
	// Interference is Feasible if it is empty.
	Interference Interference
}

// Run analyses a program. What is undecided when ctx ends is listed as incomplete.
func Run(ctx context.Context, program *ir.Program, options Options) *report.Report {
	assertions := slices.Contains(options.Checks, Assertion) && len(program.Assertions) > 0
	end := progress.Phase("engine")
	graph := order.Build(engine.Analyse(ctx, program, engine.Options{Assertions: assertions || slices.Contains(options.Checks, Reorder)}))
	end()
	level, x := options.Level, newExploration(ctx, graph, options)
	if level == report.Confirmed && options.Explore {
		options.Level = report.Likely // these are what a witness is sought for
	}
	reports := []*report.Report{{Incomplete: incomplete(program, graph.Result.Gaps)}}
	if slices.Contains(options.Checks, DataRace) {
		end := progress.Phase(DataRace)
		races := race.Check(ctx, graph, options.Level)
		end()
		reports = append(reports, &report.Report{
			Findings: races.Findings, Locations: races.Locations, Incomplete: incomplete(program, races.Gaps),
		})
	}
	if slices.Contains(options.Checks, LockUse) {
		end := progress.Phase(LockUse)
		reports = append(reports, checkLockUse(ctx, graph, options))
		end()
	}
	if assertions {
		end := progress.Phase(Assertion)
		reports = append(reports, checkAssertions(ctx, graph, options, x))
		end()
	}
	if slices.Contains(options.Checks, Reorder) {
		reports = append(reports, checkReorder(ctx, graph, options))
	}
	merged := report.Merge(reports...)
	if options.Explore {
		end := progress.Phase("explore")
		x.settle(merged)
		merged = report.Merge(merged, &report.Report{Incomplete: x.failures})
		end()
	}
	merged.Findings = slices.DeleteFunc(merged.Findings, func(f report.Finding) bool { return !f.Level.AtLeast(level) })
	return merged
}

func incomplete(program *ir.Program, gaps []ir.Gap) []report.Incomplete {
	var list []report.Incomplete
	for _, gap := range gaps {
		place := report.Place{Position: program.Locate(gap.Pos), Pos: gap.Pos}
		list = append(list, report.Incomplete{Position: place, Reason: gap.Reason})
	}
	return list
}
