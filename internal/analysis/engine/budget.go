package engine

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// Budgets are counted in instructions, so that no result depends on the machine.
const (
	// The expanded call tree may have this many instructions. A small program that
	// starts threads is expanded further, and its loops are solved with more care.
	expansion      = 12_000
	smallExpansion = 60_000
	// In a large program a callee is not told what its caller knows of globals.
	largeProgram = 20_000
	smallProgram = 4_000

	minSpawningFrames   = 2  // for a function that starts or joins threads
	minThreads          = 12 // that run one function
	maxWrapperSize      = 80
	maxUnrolledTurns    = 12
	maxUnrolledCopies   = 48
	maxThreadPartitions = 4
	maxPartitions       = 12

	// A function, and then the program, may be run this many times over.
	stepsPerFunctionInstr = 4000
	minFunctionSteps      = 4_000_000
	stepsPerProgramInstr  = 600
	minProgramSteps       = 40_000_000
	// In a library of this size most pointers come to lead almost anywhere, and each round
	// costs more time and memory than the last. It gets about two.
	hugeLibrary       = 250_000
	stepsPerHugeInstr = 9
)

type budget struct {
	done     <-chan struct{}
	share    int // of the expansion, for each function
	reserve  int // of the expansion, for wrappers
	large    bool
	thorough bool
	steps    int
	maxSteps int
	stop     ir.GapKind // 0 until the analysis must stop
}

func newBudget(ctx context.Context, program *ir.Program) budget {
	total := program.Size()
	allowed := expansion
	thorough := total <= smallProgram && slices.ContainsFunc(program.Functions, startsThreads)
	if thorough {
		allowed = smallExpansion
	}
	maxSteps := max(stepsPerProgramInstr*total, minProgramSteps)
	if total > hugeLibrary && ir.Contains(program.Main, func(spawn *ir.Spawn) bool { return spawn.Assumed }) {
		maxSteps = stepsPerHugeInstr * total
	}
	return budget{
		done: ctx.Done(), thorough: thorough, large: total > largeProgram, share: allowed / max(len(program.Functions), 1),
		reserve:  max(allowed, 2*total),
		maxSteps: maxSteps,
	}
}

// exhausted reports whether the whole analysis must stop.
func (b *budget) exhausted() bool {
	if b.stop == 0 {
		select {
		case <-b.done:
			b.stop = ir.OutOfTime
		default:
			if b.steps > b.maxSteps {
				b.stop = ir.OutOfSteps
			}
		}
	}
	return b.stop != 0
}

// allowsExact reports whether a function may have one more frame with a path. A small
// function that starts threads or calls its arguments is useless without one, and may
// draw on the budget of the whole program.
func (b *budget) allowsExact(p *plan) bool {
	switch {
	case p.exactFrames == 0 && (!b.large || p.traits&(spawns|synchronises) != 0) || (p.exactFrames+1)*p.size <= b.share:
		return true
	case p.traits&spawns != 0 && p.exactFrames < minSpawningFrames:
		return true
	case p.size > maxWrapperSize || b.reserve < p.size || p.function.Pos != ir.NoPos ||
		p.traits&(spawns|synchronises|dispatches) == 0 || p.function.Approximate && p.traits&spawns == 0:
		return false
	}
	b.reserve -= p.size
	return true
}

func (b *budget) allowsThread(p *plan) bool { return p.threads < minThreads || b.allowsExact(p) }

func (p *plan) overspent() bool { return p.steps > max(stepsPerFunctionInstr*p.size, minFunctionSteps) }

// costliest returns the user's function on which most was spent.
func (e *engine) costliest() *ir.Function {
	worst, most := e.Program.Main, -1
	for _, function := range e.Program.Functions {
		if p := e.plans[function]; p != nil && function.Pos != ir.NoPos && p.steps > most {
			worst, most = function, p.steps
		}
	}
	return worst
}

func startsThreads(function *ir.Function) bool {
	return !function.Approximate && ir.Contains(function, func(spawn *ir.Spawn) bool { return !spawn.Assumed })
}
