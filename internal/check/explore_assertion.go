package check

import (
	"maps"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/check/assertion"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/explore/weak"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

// assertions decides some assertions under sequential consistency.
func (x *exploration) assertions(open []ir.Pos, steps int) map[ir.Pos]assertion.Outcome {
	goals := assertionGoals(open)
	goals.Budget = x.budget(steps)
	faults, result := x.search(goals)
	outcomes := map[ir.Pos]assertion.Outcome{}
	for i, pos := range open {
		if fault := firstHit(faults, goals.Targets[i]); fault != nil {
			outcomes[pos] = assertion.Outcome{Verdict: report.Violated, Witness: fault.Witness}
		} else if result.Holds(pos) {
			outcomes[pos] = assertion.Outcome{Verdict: report.Proved}
		}
	}
	return outcomes
}

// sequentialAssertions does so with the full budget. What a brief run
// leaves open goes to the search for weak models, so that the strongest model is not the least decided.
func (x *exploration) sequentialAssertions(open []ir.Pos) map[ir.Pos]assertion.Outcome {
	outcomes := x.assertions(open, budget.AssertionSearchSteps)
	open = slices.DeleteFunc(slices.Clone(open), func(pos ir.Pos) bool { return outcomes[pos].Verdict != "" })
	if x.Brief && x.program.Scenario == nil && len(open) > 0 {
		maps.Copy(outcomes, x.weakAssertions(memmodel.SC, open))
	}
	return outcomes
}

// weakAssertions decides some assertions under any model.
func (x *exploration) weakAssertions(model *memmodel.Model, open []ir.Pos) map[ir.Pos]assertion.Outcome {
	defer x.survive()
	outcomes := map[ir.Pos]assertion.Outcome{}
	for _, goals := range x.weakGoals(open) {
		goals.Model = model
		for pos, found := range weak.Assertions(x.ctx, x.program, goals) {
			if found.Verdict != report.Unknown && outcomes[pos].Witness == nil {
				outcomes[pos] = assertion.Outcome{Verdict: found.Verdict, Witness: found.Witness, Cause: found.Cause}
			}
		}
	}
	return outcomes
}

// weakGoals lists one search of the program, or else one of each scenario that reaches an assertion.
func (x *exploration) weakGoals(open []ir.Pos) (list []weak.Goals) {
	steps := x.budget(budget.WeakSearchSteps)
	if x.program.Scenario == nil {
		return []weak.Goals{{Assertions: open, Budget: max(steps, budget.BriefWeakProgramSteps)}}
	}
	scenarios := findScenarios(x.graph, assertionGoals(open))
	for _, s := range scenarios {
		goals := weak.Goals{Entry: x.program.Scenario(s.cases...), Budget: max(steps, budget.BriefWeakScenarioSteps) / len(scenarios)}
		for _, target := range s.targets {
			goals.Assertions = append(goals.Assertions, target.Places...)
		}
		list = append(list, goals)
	}
	return list
}

func assertionGoals(open []ir.Pos) sc.Goals {
	goals := sc.Goals{Kinds: sc.Assertion}
	for _, pos := range open {
		goals.Targets = append(goals.Targets, sc.Target{Kind: sc.Assertion, Places: []ir.Pos{pos}})
	}
	return goals
}
