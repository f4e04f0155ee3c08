package engine

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// An allowance is how much detail, and how many steps, the analysis of one program gets.
type allowance struct {
	steps    *budget.Budget
	stop     budget.Stop // as exhausted last saw it, which is only while more is known to be left to do
	share    int         // of the expansion, for each function
	reserve  int         // of the expansion, for wrappers
	large    bool
	huge     bool
	thorough bool
}

func newAllowance(ctx context.Context, program *ir.Program) allowance {
	total := program.Size()
	allowed := budget.Expansion
	thorough := total <= budget.SmallProgram && (program.IsPlugin || slices.ContainsFunc(program.Functions, startsThreads))
	if thorough {
		allowed = budget.SmallExpansion
	}
	maxSteps := max(budget.StepsPerProgramInstr*total, budget.MinProgramSteps)
	if total > budget.HugeLibrary && ir.Contains(program.Main, func(spawn *ir.Spawn) bool { return spawn.Assumed }) {
		maxSteps = max(budget.StepsPerHugeInstr*total, budget.MinHugeSteps)
	}
	return allowance{
		steps: budget.New(ctx, maxSteps), thorough: thorough, large: total > budget.LargeProgram, share: allowed / max(len(program.Functions), 1),
		reserve: max(allowed, 2*total), huge: total > budget.HugeLibrary,
	}
}

// exhausted reports whether the whole analysis must stop.
func (b *allowance) exhausted() bool {
	b.stop = b.steps.Stopped()
	return b.stop != 0
}

// ownTargets returns how many objects that unseen code does not have a pointer may lead to.
func (b *allowance) ownTargets() int {
	switch {
	case b.huge:
		return budget.PointerTargets
	case b.large:
		return budget.OwnTargets
	}
	return 4 * budget.OwnTargets
}

// allowsExact reports whether a function may have one more frame with a path. A small
// function that starts threads or calls its arguments is useless without one, and may
// draw on the budget of the whole program.
func (b *allowance) allowsExact(p *plan) bool {
	switch {
	case p.exactFrames == 0 && (!b.large || p.traits&(spawns|synchronises) != 0) || (p.exactFrames+1)*p.size <= b.share:
		return true
	case p.traits&spawns != 0 && p.exactFrames < budget.SpawningFrames:
		return true
	case p.size > budget.WrapperSize || b.reserve < p.size || p.function.Pos != ir.NoPos ||
		p.traits&(spawns|synchronises|dispatches) == 0 || p.function.Approximate && p.traits&spawns == 0:
		return false
	}
	b.reserve -= p.size
	return true
}

func (b *allowance) allowsThread(p *plan) bool {
	return p.threads < budget.ThreadsPerFunction || b.allowsExact(p)
}

func (p *plan) overspent() bool {
	return p.steps > max(budget.StepsPerFunctionInstr*p.size, budget.MinFunctionSteps)
}

func startsThreads(function *ir.Function) bool {
	return !function.Approximate && ir.Contains(function, func(spawn *ir.Spawn) bool { return !spawn.Assumed })
}
