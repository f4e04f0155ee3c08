// Package check runs the language-neutral checks on a program.
package check

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/check/blocking"
	"github.com/heddle/heddle/internal/check/lockuse"
	"github.com/heddle/heddle/internal/check/race"
	"github.com/heddle/heddle/internal/check/reorder"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/system/progress"
)

// The names of the checks.
const (
	DataRace  = report.CheckDataRace
	LockUse   = report.CheckLockUse
	Blocking  = report.CheckBlocking
	Assertion = report.CheckAssertion
	Reorder   = report.CheckReorder // it runs only if it is asked for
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

// Run analyses a program. If ctx ends first, the report has timed out, and lists what is undecided as incomplete.
func Run(ctx context.Context, program *ir.Program, options Options) *report.Report {
	assertions := slices.Contains(options.Checks, Assertion) && len(program.Assertions) > 0
	values := assertions || slices.Contains(options.Checks, Reorder)
	if !values && options.Level != report.Possible && program.Parts != nil {
		return runParts(ctx, program, options)
	}
	end := progress.Phase("engine")
	known := facts.Derive(ctx, program, engine.Options{Assertions: values, Proofs: options.Level == report.Possible})
	known.Gaps = append(known.Gaps, wildAccesses(known.Order)...)
	end()
	level, x := options.Level, newExploration(ctx, known.Order, options)
	if level == report.Confirmed && options.Explore {
		options.Level = report.Likely // these are what a witness is sought for
	}
	r := &results{program: program, gaps: slices.Clone(known.Gaps)}
	isLaidOut := ctx.Err() == nil
	run := func(name string, check func() ([]finding.Finding, []ir.Gap)) {
		if slices.Contains(options.Checks, name) && (isLaidOut || name == Assertion) { // every assertion gets a verdict
			r.run(name, check)
		}
	}
	run(DataRace, func() ([]finding.Finding, []ir.Gap) {
		races := race.Check(ctx, known, options.Level)
		r.Locations, r.hidden = races.Locations, slices.Repeat([]finding.Finding{{Detail: finding.Race{}}}, races.Hidden)
		return races.Findings, races.Gaps
	})
	run(LockUse, func() ([]finding.Finding, []ir.Gap) { return lockuse.Check(ctx, known, options.Level) })
	run(Blocking, func() ([]finding.Finding, []ir.Gap) { return blocking.Check(ctx, known, r.findings) })
	if assertions {
		run(Assertion, func() ([]finding.Finding, []ir.Gap) {
			decided := checkAssertions(ctx, known, options, x)
			r.Assertions = decided.Assertions
			return decided.Findings, decided.Gaps
		})
	}
	run(Reorder, func() ([]finding.Finding, []ir.Gap) {
		cycles := reorder.New(known).Cycles(ctx, options.models(program))
		r.Graphs = cycles.Graphviz()
		return cycles.Findings(), cycles.Gaps()
	})
	r.merge()
	r.hide(options.Level)
	if options.Explore && isLaidOut {
		end := progress.Phase("explore")
		x.settle(r)
		x.rehearse(r)
		x.findHangs(r)
		x.graph = nil // so that its memory serves the clients
		x.runClients(r)
		r.gaps = append(r.gaps, x.failures...)
		end()
	}
	r.hide(level)
	merged := r.report()
	switch {
	case !isLaidOut:
		merged.TimedOut = true
	case ctx.Err() != nil:
		merged = report.Merge(merged, message.OutOfTime(report.Locate(program, program.Start()), "before all checks and searches had ended"))
	}
	return merged
}

// runParts checks one part at a time, so that only one's facts are in memory.
func runParts(ctx context.Context, program *ir.Program, options Options) *report.Report {
	var reports []*report.Report
	for part := range program.Parts {
		if reports = append(reports, Run(ctx, part, options)); reports[len(reports)-1].TimedOut {
			break
		}
	}
	return report.Merge(reports...)
}
