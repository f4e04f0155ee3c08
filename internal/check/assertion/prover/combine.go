package prover

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/check/assertion/combination"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/memmodel"
)

// combiningEfforts are tried in turn, each on what is left.
var combiningEfforts = []effort{{tests: 2, disjuncts: 8}, {tests: 64, thorough: true, disjuncts: 48}}

// Goals says under which models each claim is still to be proved, strongest first.
type Goals map[*engine.Claim][]*memmodel.Model

// Combine takes the models under which it proves a claim out of its goals. If q is nil it
// tries no combination, and only the joined interference proves.
func (p *Prover) Combine(ctx context.Context, goals Goals, q *combination.Question) {
	before := p.graph.Work
	p.program.LinkThreads(p.graph, func() bool { return p.graph.Work-before < budget.AwaitedSignalSteps })
	p.runStage(&stage{
		total:  budget.New(ctx, p.allowance),
		isOpen: func(claim *engine.Claim) bool { return len(goals[claim]) > 0 },
		begin: func(g group, try effort, b *budget.Budget) *solver {
			if tr := p.newTracer(g.vars); tr != nil {
				return newSolver(p, tr.pack, tr, try.disjuncts, b)
			}
			return nil
		},
		finish: func(a *attempt) { a.regime.(*tracer).prove(a, goals, q) },
	}, combiningEfforts)
}

func (tr *tracer) prove(a *attempt, goals Goals, q *combination.Question) {
	for _, claim := range a.proved {
		delete(goals, claim)
	}
	if a.runs == nil || q == nil {
		return
	}
	table, failures := tr.tabulate(a.solver, a.runs)
	for _, claim := range a.group.claims {
		table.Budget = a.Part(budget.CombinationStepsPerAssertion)
		question := *q
		question.Models = goals[claim]
		for i := 0; i < len(failures[claim]) && len(question.Models) > 0; i++ {
			question.Models = table.Impossible(failures[claim][i], question)
		}
		goals[claim] = slices.DeleteFunc(slices.Clone(goals[claim]), func(m *memmodel.Model) bool { return slices.Contains(question.Models, m) })
		a.Spend(table.Budget.Spent())
	}
}

// tabulate turns the marks into fragments.
func (tr *tracer) tabulate(s *solver, runs []effects) (*combination.Table, map[*engine.Claim][]*combination.Fragment) {
	table := &combination.Table{
		Fragments: map[*flow.Event][]*combination.Fragment{}, Follows: tr.has, Awaits: tr.awaits,
		Dependencies: s.graph.Dependencies, FirstFree: relation.Var(len(tr.variables)),
		MayReadOwn: func(load *flow.Event, w *flow.Write) bool {
			own, known := tr.own[load]
			return !known || own.has(tr.numbers[w])
		},
	}
	failures := map[*engine.Claim][]*combination.Fragment{}
	for _, run := range runs {
		for _, m := range run.marks {
			for _, w := range tr.valuesOnly(s, m.disjuncts) {
				if m.claim != nil {
					failures[m.claim.Event] = append(failures[m.claim.Event], tr.fragment(w, m.claim.Spot))
				} else {
					table.Fragments[m.event] = append(table.Fragments[m.event], tr.fragment(w, m.event.Spot))
				}
			}
		}
	}
	return table, failures
}

// valuesOnly forgets all variables but the ghosts of each disjunct's trace.
func (tr *tracer) valuesOnly(s *solver, disjuncts []disjunct) []disjunct {
	disjuncts = slices.Clone(disjuncts)
	for i, w := range disjuncts {
		var ghosts []flow.Ghost
		for _, e := range tr.decode(w.trace) {
			ghosts = append(ghosts, e.Ghosts()...)
		}
		disjuncts[i] = w.with(w.Project(setOf(ghosts).Has))
	}
	return s.distinct(disjuncts)
}

func (tr *tracer) fragment(w disjunct, end flow.Spot) *combination.Fragment {
	events := tr.decode(w.trace)
	return &combination.Fragment{
		End: end, Trace: events, Values: w.Relation,
		Latest:  slices.DeleteFunc(slices.Clone(events), func(e *flow.Event) bool { return !tr.isLatest(w, e) }),
		Skipped: func(e *flow.Event) bool { return e.Kind == memmodel.Store && !w.stored.has(tr.numberOf[e]) },
	}
}
