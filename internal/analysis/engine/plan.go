package engine

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A plan is what the engine works out about a function before running it, and what
// it has spent on it since.
type plan struct {
	function *ir.Function
	size     int
	traits   traits

	loops      *ir.Loops
	counters   map[*ir.Loop]*counter
	blocks     [][]*step // by block index
	stepCount  int
	params     []*ir.Reg // Env, which may be nil, and then the parameters
	accessed   []bool    // by register: it is used as an address in its own block
	thresholds []int64

	steps       int
	exactFrames int
	threads     int
	abandoned   bool
	diverged    bool // one of its loops found no invariant
	shared      sharedFrames
}

// A planner keeps the plan of each function.
type planner struct {
	byFunction memo.Map[*ir.Function, *plan]
}

func (pl *planner) of(function *ir.Function) *plan {
	p := pl.byFunction[function]
	if p == nil {
		p = &plan{function: function, size: function.Size(), params: append([]*ir.Reg{function.Env}, function.Params...)}
		pl.byFunction.Set(function, p)
		if function.Pos != ir.NoPos {
			p.traits = written
		}
		p.traits |= pl.traitsOf(function.Blocks)
	}
	return p
}

// prepare fills in what only a function that runs needs.
func (pl *planner) prepare(p *plan) {
	if p.loops != nil {
		return
	}
	p.loops = ir.AnalyseLoops(p.function)
	p.split()
	p.findLiveRegisters()
	p.findAccessed()
	p.counters = map[*ir.Loop]*counter{}
	for _, loop := range p.loops.All {
		p.counters[loop] = findCounter(loop, pl.traitsOf(p.loops.Order[loop.First:loop.Last+1]))
		if pl.traitsOf([]*ir.Block{loop.Head})&(spawns|dispatches) != 0 {
			// What the head starts, it starts once more than the test counts.
			p.counters[loop].first = nil
		}
	}
	p.thresholds = thresholds(budget.FunctionThresholds, p.function)
}

func (p *plan) isHopeless() bool { return p.diverged || p.overspent() }

// costliest returns the user's function on which most was spent.
func (pl *planner) costliest(program *ir.Program) *ir.Function {
	worst, most := program.Main, -1
	for _, function := range program.Functions {
		if p := pl.byFunction[function]; p != nil && function.Pos != ir.NoPos && p.steps > most {
			worst, most = function, p.steps
		}
	}
	return worst
}
