package prover

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
)

// A plan is a routine without what does not concern a pack.
type plan struct {
	*flow.Routine
	code   [][]step     // by block index
	liveIn []domain.Set // by block index
	// matters means that the routine has a claim, or can affect another.
	matters bool
}

// A step is an op with the variables that are needed after it.
type step struct {
	op   flow.Op
	live domain.Set
}

// plan finds which variables are live, and leaves out the ops that assign the others.
func (p *pack) plan(routine *flow.Routine, b *budget.Budget) *plan {
	const stepsPerBlock = 100
	pl := &plan{Routine: routine, code: make([][]step, len(routine.Blocks)), liveIn: make([]domain.Set, len(routine.Blocks))}
	for changed := true; changed && b.Stopped() == 0; {
		changed = false
		for _, block := range slices.Backward(routine.Loops.Order) {
			if live := p.planBlock(pl, block); !live.Equal(pl.liveIn[block.Index]) {
				pl.liveIn[block.Index], changed = live, len(routine.Loops.All) > 0
			}
		}
		b.Spend(stepsPerBlock * len(routine.Blocks))
	}
	return pl
}

func (p *pack) planBlock(pl *plan, block *ir.Block) domain.Set {
	live, steps := p.shared, pl.code[block.Index][:0]
	for _, succ := range block.Succs {
		live = live.Union(pl.liveIn[succ.Index])
	}
	for _, op := range slices.Backward(pl.Ops[block.Index]) {
		before, needed := p.liveBefore(op, live)
		if needed {
			steps, live = append(steps, step{op, live}), before
			switch op := op.(type) {
			case *flow.Claim, *flow.Store, *flow.Enter, *flow.Branch:
				pl.matters = true
			case *flow.Event:
				pl.matters = pl.matters || len(op.Awaits) > 0 && op != pl.Begin
			}
		}
	}
	slices.Reverse(steps)
	pl.code[block.Index] = steps
	return live
}

func (p *pack) liveBefore(op flow.Op, live domain.Set) (before domain.Set, needed bool) {
	dst, uses := flow.Operands(op)
	switch op := op.(type) {
	case *flow.Assume:
		needed = !slices.ContainsFunc(uses, func(v relation.Var) bool { return !p.vars.Has(v) })
	case *flow.Event:
		needed = p.traced != nil && p.traced(op)
	case *flow.Reset:
		return live.Remove(op.Cell.Var).Remove(op.Cell.Index), live.Has(op.Cell.Var)
	case *flow.Store:
		for _, w := range op.Writes {
			if live.Has(w.Cell.Var) {
				uses, needed = append(uses, w.Uses()...), true
			}
		}
	default:
		needed = dst == 0 || live.Has(dst)
	}
	live = live.Remove(dst)
	for _, v := range uses {
		if p.vars.Has(v) {
			if live = live.Add(v); p.variables[v].Cell != nil && p.variables[v].Cell.Index != 0 {
				live = live.Add(p.variables[v].Cell.Index)
			}
		}
	}
	return live, needed
}

// thresholds returns the constants that the plans compare with or store, smallest first.
func thresholds(plans []*plan) []int64 {
	found := []int64{0, 1}
	note := func(e relation.Expr) {
		n := max(e.Offset(), -e.Offset())
		found = append(found, n, n+1, max(n-1, 0))
	}
	for _, pl := range plans {
		for _, steps := range pl.code {
			for _, s := range steps {
				switch op := s.op.(type) {
				case *flow.Assume:
					note(op.Expr)
				case *flow.Decide:
					note(op.Expr)
				}
			}
		}
	}
	slices.Sort(found)
	found = slices.Compact(found)
	if len(found) > budget.ProverThresholds {
		found = slices.Delete(found, budget.ProverThresholds/2, len(found)-budget.ProverThresholds/2)
	}
	return found
}
