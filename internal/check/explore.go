package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/explore/weak"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// An exploration runs a program for the checks that have left something open.
type exploration struct {
	Options
	ctx      context.Context
	graph    *order.Graph
	program  *ir.Program
	explorer *sc.Explorer // nil until it is needed
	failures []ir.Gap
}

func newExploration(ctx context.Context, graph *order.Graph, options Options) *exploration {
	return &exploration{Options: options, ctx: ctx, graph: graph, program: graph.Result.Program}
}

func (x *exploration) budget(full int) int {
	if !x.Brief {
		return full
	}
	return min(full, budget.BriefSearchSteps+budget.BriefStepsPerInstruction*x.program.Size())
}

// search runs each scenario that may hit a target. A proof comes only from a program that is its own scenario.
func (x *exploration) search(goals sc.Goals) (faults []sc.Fault, last *sc.Result) {
	last = &sc.Result{}
	defer x.survive()
	if x.explorer == nil {
		x.explorer = sc.New(x.program)
	}
	if x.program.Scenario == nil {
		last = x.explorer.Search(x.ctx, goals)
		return last.Faults, last
	}
	scenarios := findScenarios(x.graph, goals)
	left := goals.Budget + budget.StepsPerScenario*len(scenarios)
	for i, s := range scenarios {
		own := sc.Goals{Kinds: goals.Kinds, Budget: min(left, budget.ScenarioShare*left/(len(scenarios)-i))}
		own.Targets = slices.DeleteFunc(s.targets, func(t sc.Target) bool { return firstHit(faults, t) != nil })
		if left <= 0 || x.ctx.Err() != nil || len(own.Targets) == 0 && len(s.targets) > 0 {
			continue
		}
		own.Entry = x.program.Scenario(s.cases...)
		result := x.explorer.Search(x.ctx, own)
		faults, left = append(faults, result.Faults...), left-result.Steps
	}
	return faults, last
}

// survive, when deferred, lists a panic of the explorer as incomplete.
func (x *exploration) survive() {
	if failure := recover(); failure != nil {
		x.explorer = nil
		x.failures = append(x.failures, ir.Gap{Pos: x.program.Main.Pos, Kind: ir.InternalError, Work: "the explorer", Reason: fmt.Sprint(failure)})
	}
}

func firstHit(faults []sc.Fault, target sc.Target) *sc.Fault {
	if i := slices.IndexFunc(faults, func(f sc.Fault) bool { return f.Hits(target) }); i >= 0 {
		return &faults[i]
	}
	return nil
}

// settle confirms the races and deadlocks that have a witness, drops those that a search rules out,
// and adds the panics that depend on the schedule.
func (x *exploration) settle(r *results) {
	goals := sc.Goals{Budget: x.budget(budget.FindingSearchSteps)}
	for _, f := range r.findings {
		if target := targetOf(f); target.Kind != 0 {
			goals.Kinds, goals.Targets = goals.Kinds|target.Kind, append(goals.Targets, target)
		}
	}
	if slices.Contains(x.Checks, DataRace) && r.Locations.Direct+r.Locations.Indirect > 0 {
		goals.Kinds |= sc.Race
	}
	if slices.Contains(x.Checks, DataRace) && x.Panics {
		goals.Kinds |= sc.Panic
	}
	if slices.Contains(x.Checks, LockUse) && x.Level != report.Possible && len(x.graph.Result.Locks) > 1 {
		goals.Kinds |= sc.Deadlock // those that are only possible were not listed
	}
	if goals.Kinds == 0 || len(goals.Targets) == 0 && len(x.graph.Result.Threads) < 2 {
		return
	}
	faults, result := x.search(goals)
	raceFree := result.Excludes(sc.Race) || goals.Kinds&sc.Race != 0 && x.isRaceFreeInC11(result)
	isExcluded := func(f finding.Finding) bool {
		kind := targetOf(f).Kind
		return kind == sc.Race && raceFree || kind != 0 && result.Excludes(kind)
	}
	r.findings, r.hidden = slices.DeleteFunc(r.findings, isExcluded), slices.DeleteFunc(r.hidden, isExcluded)
	if raceFree {
		r.Locations = report.Locations{Safe: r.Locations.Safe + r.Locations.Direct + r.Locations.Indirect}
	}
	x.adopt(r, faults)
}

// adopt confirms the findings that some faults show.
func (x *exploration) adopt(r *results, faults []sc.Fault) {
	listed := len(r.findings)
	r.findings = x.confirm(r.findings, faults)
	// A fault that fits no listed finding is a hidden one, now confirmed.
	r.hidden = r.hidden[min(max(len(r.findings)-listed, 0), len(r.hidden)):]
}

// rehearse confirms the races that show when a plugin's host calls it. It rules none out.
func (x *exploration) rehearse(r *results) {
	goals := sc.Goals{Kinds: sc.Race, Budget: x.budget(budget.RehearsalSteps)}
	for _, f := range r.findings {
		if target := targetOf(f); target.Kind == sc.Race && f.Level != report.Confirmed {
			goals.Targets = append(goals.Targets, target)
		}
	}
	if x.program.Rehearsal == nil || len(goals.Targets)+len(r.hidden) == 0 {
		return
	}
	if len(r.hidden) > 0 { // which are sought too
		goals.Targets = nil
	}
	defer x.survive()
	program, err := x.program.Rehearsal()
	if err != nil {
		x.failures = append(x.failures, ir.Gap{Pos: x.program.Start(), Kind: ir.InternalError, Work: "the explorer", Reason: err.Error()})
		return
	}
	x.adopt(r, sc.New(program).Search(x.ctx, goals).Faults)
}

// isRaceFreeInC11 goes on where a program is small enough to run every schedule, and its atomics allow more than those.
func (x *exploration) isRaceFreeInC11(inTurns *sc.Result) bool {
	defer x.survive()
	return inTurns.Exhaustive && inTurns.WeakAtomics && !slices.ContainsFunc(inTurns.Faults, func(f sc.Fault) bool { return f.Kind == sc.Race }) &&
		weak.IsRaceFree(x.ctx, x.program, x.budget(budget.FindingSearchSteps))
}

// targetOf returns the target that a finding stands for, whose Kind is 0 if no run can settle it.
func targetOf(f finding.Finding) sc.Target {
	target := sc.Target{Places: f.Places()}
	switch f.Detail.Kind() {
	case report.KindRace:
		target.Kind = sc.Race
	case report.KindDeadlock, report.KindRelock:
		target.Kind = sc.Deadlock
	}
	return target
}
