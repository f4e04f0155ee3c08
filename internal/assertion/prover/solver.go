package prover

import (
	"github.com/heddle/heddle/internal/assertion/flow"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A solver finds the fixpoint of one pack.
type solver struct {
	*Prover
	*pack
	*budget
	interference

	maxWorlds  int
	thresholds []int64
	plans      []*plan
}

func newSolver(p *Prover, pk *pack, maxWorlds int, b *budget) *solver {
	s := &solver{Prover: p, pack: pk, budget: b, maxWorlds: maxWorlds}
	for _, routine := range p.program.Routines {
		if pl := pk.plan(routine, b); pl.matters {
			s.plans = append(s.plans, pl)
		}
	}
	s.thresholds, s.interference = thresholds(s.plans), s.newInterference()
	return s
}

// narrowings is how often the threads are run again on just what they last published.
const narrowings = 2

// prove adds the claims that this pack can prove.
func (s *solver) prove(proved map[*engine.Claim]bool) {
	latest := make([]effects, len(s.plans))
	seen := make([]int, len(s.plans)) // the version of the ledger that each has run on
	for changed := true; changed; {
		changed = false
		for i, pl := range s.plans {
			if seen[i] != s.ledger.version {
				seen[i], latest[i], changed = s.ledger.version, s.run(pl), true
				s.accumulate(latest[i].notices)
			}
			if s.isSpent() {
				return
			}
		}
	}
	for round := 0; !s.isSpent() && s.conclude(latest, proved) && round < narrowings && s.narrow(latest); round++ {
		for i, pl := range s.plans {
			latest[i] = s.run(pl)
		}
	}
}

// conclude marks the claims that failed nowhere, and reports whether any did.
func (s *solver) conclude(runs []effects, proved map[*engine.Claim]bool) (open bool) {
	failed := map[*engine.Claim]bool{}
	for _, run := range runs {
		for _, claim := range run.failed {
			failed[claim], open = true, open || !proved[claim]
		}
	}
	for _, claim := range s.claims {
		if !failed[claim.op.Event] {
			proved[claim.op.Event] = true
		}
	}
	return open
}

// effects is what some code tells other threads, and the claims that it may break.
type effects struct {
	notices []notice
	failed  []*engine.Claim
}

// A run is one pass over a routine, in weak topological order (Bourdoncle, 1993).
type run struct {
	*solver
	*plan
	state
	effects // of the current block

	start   state
	outs    []state   // by block index
	byBlock []effects // those of each block's latest pass
}

func (s *solver) run(pl *plan) effects {
	r := &run{solver: s, plan: pl, outs: make([]state, len(pl.Blocks)), byBlock: make([]effects, len(pl.Blocks))}
	r.start = s.entry(pl.Routine)
	r.walk(0, len(pl.Loops.Order)-1, nil)
	var all effects
	for _, e := range r.byBlock {
		all.notices, all.failed = append(all.notices, e.notices...), append(all.failed, e.failed...)
	}
	return all
}

func (r *run) walk(first, last int, within *ir.Loop) {
	for i := first; i <= last && !r.isSpent(); i++ {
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
		out := r.outs[pred.Index]
		if len(pred.Succs) > 1 {
			out.worlds = r.restrict(out.worlds, r.liveIn[block.Index])
		}
		in = r.join(in, out)
	}
	return in
}

// iterate widens at a loop's head until that is stable, and then narrows once. It starts
// afresh each time, so that an outer loop's variables are not widened in an inner one.
func (r *run) iterate(loop *ir.Loop) {
	for _, block := range r.Loops.Order[loop.First : loop.Last+1] {
		r.outs[block.Index] = state{}
	}
	body := func(head state) {
		r.runBlock(loop.Head, head)
		r.walk(loop.First+1, loop.Last, loop)
	}
	head, _ := r.widen(state{}, r.arriving(loop.Head), 0)
	for pass := 0; !r.isSpent(); pass++ {
		body(head)
		next := r.arriving(loop.Head)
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
	r.steps -= stepsPerOp * (len(steps) + 1)
	for i := 0; i < len(steps) && !r.isBottom(); i++ {
		r.execute(steps[i])
	}
	r.outs[block.Index], r.byBlock[block.Index] = r.state, r.effects
}

func (r *run) execute(s step) {
	switch op := s.op.(type) {
	case *flow.Pause:
		r.pause(op)
		return
	case *flow.Hold:
		r.hold(op)
		return
	case *flow.Branch:
		r.branch(op)
	case *flow.Enter:
		r.enter(op.Routine)
	case *flow.Resume:
		r.resume(op)
	case *flow.Join:
		r.awaitEnd(op.Routine)
	case *flow.Exit:
		r.exit()
	case *flow.Load:
		r.load(op)
	case *flow.Store:
		r.store(op, s.live)
	case *flow.Claim:
		r.claim(op)
	default:
		r.compute(op)
	}
	r.worlds = r.restrict(r.worlds, s.live)
}
