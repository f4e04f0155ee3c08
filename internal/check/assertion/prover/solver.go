package prover

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
)

// A regime is a way to allow for what other threads do.
type regime interface {
	prepare(*solver)
	// entry returns the state in which a routine begins.
	entry(*solver, *flow.Routine) state
	// atHead returns what is kept of a state as a turn of a loop begins.
	atHead(*run, *ir.Loop, state) state
	execute(*run, step)
}

// A solver finds the fixpoint of one pack.
type solver struct {
	*Prover
	*pack
	*budget.Budget
	interference

	regime       regime
	published    *published
	maxDisjuncts int
	thresholds   []int64
	plans        []*plan
}

func newSolver(p *Prover, pk *pack, how regime, maxDisjuncts int, b *budget.Budget) *solver {
	s := &solver{Prover: p, pack: pk, Budget: b, regime: how, published: newPublished(1), maxDisjuncts: maxDisjuncts}
	for _, routine := range p.program.Routines {
		if pl := pk.plan(routine, b); pl.matters {
			s.plans = append(s.plans, pl)
		}
	}
	s.thresholds = thresholds(s.plans)
	how.prepare(s)
	return s
}

// solve calls proved on each claim that holds, and narrows while an open one does not. It
// returns what each plan does, or nil if the budget is spent first.
func (s *solver) solve(proved func(*engine.Claim), isOpen func(*engine.Claim) bool) []effects {
	latest := make([]effects, len(s.plans))
	seen := make([]int, len(s.plans)) // the version of the publications that each has run on
	for changed := true; changed; {
		changed = false
		for i, pl := range s.plans {
			if seen[i] != s.published.version {
				seen[i], latest[i], changed = s.published.version, s.run(pl), true
				s.accumulate(latest[i].publications)
			}
			if s.Stopped() != 0 {
				return nil
			}
		}
	}
	for round := 0; s.Stopped() == 0; round++ {
		failed := s.conclude(latest, proved)
		if !slices.ContainsFunc(failed, isOpen) || round == budget.ProverNarrowings || !s.narrow(latest) {
			return latest
		}
		for i, pl := range s.plans {
			latest[i] = s.run(pl)
		}
	}
	return nil
}

// conclude calls proved on the claims that failed nowhere, and returns the others.
func (s *solver) conclude(runs []effects, proved func(*engine.Claim)) (failed []*engine.Claim) {
	for _, run := range runs {
		failed = append(failed, run.failed...)
	}
	for _, claim := range s.claims {
		if !slices.Contains(failed, claim.op.Event) {
			proved(claim.op.Event)
		}
	}
	return failed
}

// effects is what some code tells other threads, and the claims that it may break.
type effects struct {
	publications []publication
	failed       []*engine.Claim
	marks        []mark
}

// A run is one pass over a routine, in weak topological order (Bourdoncle, 1993).
type run struct {
	*solver
	*plan
	state
	effects // of the current block

	start   state
	outs    []*state   // by block index; nil if the block's end is not reached
	byBlock []*effects // those of each block's latest pass, if it had any
}

func (s *solver) run(pl *plan) effects {
	r := &run{solver: s, plan: pl, outs: make([]*state, len(pl.Blocks)), byBlock: make([]*effects, len(pl.Blocks))}
	r.start = s.regime.entry(s, pl.Routine)
	r.walk(0, len(pl.Loops.Order)-1, nil)
	var all effects
	for _, e := range r.byBlock {
		if e == nil {
			continue
		}
		all.publications, all.failed = append(all.publications, e.publications...), append(all.failed, e.failed...)
		all.marks = append(all.marks, e.marks...)
	}
	return all
}

func (r *run) walk(first, last int, within *ir.Loop) {
	for i := first; i <= last && r.Stopped() == 0; i++ {
		block := r.Loops.Order[i]
		if loop := r.Loops.Innermost[block.Index]; loop != within {
			r.iterate(loop)
			i = loop.Last
		} else {
			r.runBlock(block, r.arriving(block))
		}
	}
}

func (r *run) arriving(block *ir.Block) state {
	if block.Index == 0 {
		return r.start
	}
	var in state
	for _, pred := range block.Preds {
		if r.outs[pred.Index] == nil {
			continue
		}
		out := *r.outs[pred.Index]
		if len(pred.Succs) > 1 {
			out.disjuncts = r.restrict(out.disjuncts, r.liveIn[block.Index])
		}
		in = r.join(in, out)
	}
	return in
}

// iterate widens at a loop's head until that is stable, and then narrows once. It starts
// afresh each time, so that an outer loop's variables are not widened in an inner one.
func (r *run) iterate(loop *ir.Loop) {
	for _, block := range r.Loops.Order[loop.First : loop.Last+1] {
		r.outs[block.Index] = nil
	}
	body := func(head state) {
		r.runBlock(loop.Head, head)
		r.walk(loop.First+1, loop.Last, loop)
	}
	head, _ := r.widen(state{}, r.regime.atHead(r, loop, r.arriving(loop.Head)), 0)
	for pass := 0; r.Stopped() == 0; pass++ {
		body(head)
		next := r.regime.atHead(r, loop, r.arriving(loop.Head))
		grown, changed := r.widen(head, next, pass)
		if head = grown; !changed {
			if pass > 0 {
				body(next)
			}
			return
		}
	}
}

func (r *run) runBlock(block *ir.Block, in state) {
	const stepsPerOp = 20
	r.state, r.effects = in, effects{}
	steps := r.code[block.Index]
	r.Spend(stepsPerOp * (len(steps) + 1))
	for i := 0; i < len(steps) && !r.isBottom(); i++ {
		r.regime.execute(r, steps[i])
	}
	r.outs[block.Index], r.byBlock[block.Index] = nil, nil
	if !r.isBottom() {
		r.outs[block.Index] = new(r.state)
	}
	if len(r.publications)+len(r.failed)+len(r.marks) > 0 {
		r.byBlock[block.Index] = new(r.effects)
	}
}

// charge pays for one operation on a relation.
func (s *solver) charge(r relation.Relation) {
	const overhead = 4
	n := r.Size() + overhead
	s.Spend(4 * n * n)
}
