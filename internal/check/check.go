// Package check runs the language-neutral checks on a program.
package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/check/race"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/system/progress"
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

// Run analyses a program. If ctx ends first, the report has timed out, and lists what is undecided as incomplete.
func Run(ctx context.Context, program *ir.Program, options Options) *report.Report {
	assertions := slices.Contains(options.Checks, Assertion) && len(program.Assertions) > 0
	values := assertions || slices.Contains(options.Checks, Reorder)
	if !values && options.Level != report.Possible {
		program = focused(program)
	}
	end := progress.Phase("engine")
	known := facts.Derive(ctx, program, engine.Options{Assertions: values})
	graph := known.Order
	known.Gaps = append(known.Gaps, wildAccesses(graph)...)
	end()
	level, x := options.Level, newExploration(ctx, graph, options)
	if level == report.Confirmed && options.Explore {
		options.Level = report.Likely // these are what a witness is sought for
	}
	reports := []*report.Report{{Incomplete: message.Incomplete(program, known.Gaps...)}}
	isLaidOut := ctx.Err() == nil
	run := func(name string, check func() *report.Report) {
		if slices.Contains(options.Checks, name) && (isLaidOut || name == Assertion) { // every assertion gets a verdict
			reports = append(reports, runCheck(program, name, check))
		}
	}
	run(DataRace, func() *report.Report {
		races := race.Check(ctx, known, options.Level)
		x.hidden = slices.Repeat([]report.Finding{{Check: DataRace, Kind: kindRace}}, races.Hidden)
		return &report.Report{Findings: races.Findings, Locations: races.Locations, Incomplete: message.Incomplete(program, races.Gaps...)}
	})
	run(LockUse, func() *report.Report { return checkLockUse(ctx, known, options) })
	if assertions {
		run(Assertion, func() *report.Report { return checkAssertions(ctx, graph, options, x) })
	}
	run(Reorder, func() *report.Report { return checkReorder(ctx, graph, options) })
	merged := report.Merge(reports...)
	x.hide(merged, options.Level)
	if options.Explore && isLaidOut {
		end := progress.Phase("explore")
		x.settle(merged)
		merged = report.Merge(merged, &report.Report{Incomplete: message.Incomplete(program, x.failures...)})
		end()
	}
	x.hide(merged, level)
	merged.BelowLevel = len(x.hidden)
	switch {
	case !isLaidOut:
		merged.TimedOut = true
	case ctx.Err() != nil:
		merged = report.Merge(merged, message.OutOfTime(report.Locate(program, start(program)), "before all checks and searches had ended"))
	}
	return merged
}

// hide takes the findings below a level out of a report.
func (x *exploration) hide(r *report.Report, level report.Level) {
	var shown []report.Finding
	for _, f := range r.Findings {
		if f.Level.AtLeast(level) {
			shown = append(shown, f)
		} else {
			x.hidden = append(x.hidden, f)
		}
	}
	r.Findings = shown
}

// start returns a place in the user's code to stand for the whole program.
func start(program *ir.Program) ir.Pos {
	if i := slices.IndexFunc(program.Functions, func(f *ir.Function) bool { return f.Pos != ir.NoPos }); i >= 0 {
		return cmp.Or(program.Main.Pos, program.Functions[i].Pos)
	}
	return ir.NoPos
}

// minFocusedSize is the size, in instructions, below which the whole program costs little.
const minFocusedSize = 4_000

// focused returns the part of a program in which a likely finding can be.
func focused(program *ir.Program) *ir.Program {
	if program.Focus == nil || program.Size() < minFocusedSize {
		return program
	}
	part := *program
	part.Main, part.Functions = program.Focus(), slices.Clone(program.Functions)
	part.Functions[slices.Index(part.Functions, program.Main)] = part.Main
	return &part
}

// runCheck lists a panic as incomplete, so that it costs no other check its findings.
func runCheck(program *ir.Program, name string, check func() *report.Report) (result *report.Report) {
	defer progress.Phase(name)()
	defer func() {
		if failure := recover(); failure != nil {
			gap := ir.Gap{Pos: program.Main.Pos, Kind: ir.InternalError, Work: "the " + name + " check", Reason: fmt.Sprint(failure)}
			result = &report.Report{Incomplete: message.Incomplete(program, gap)}
		}
	}()
	return check()
}
