package engine

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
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

// A step is part of a block. Only its last instruction can split a state in two.
type step struct {
	index  int
	block  *ir.Block
	enters bool // it is the first of its block
	phis   []*ir.Phi
	instrs []ir.Instr
	next   *step
	live   []int // the registers whose values enter it
	window []int // those, and the ones that it defines

	// verdict is a truth value that the step only tests or passes on. Like a call's result,
	// it keeps paths apart until the branch on it.
	verdict *ir.Phi

	before, call *step // its two halves, once it has been cut
}

// cut parts a step from the call that ends it. It reports false if there is none.
func (s *step) cut() bool {
	last := len(s.instrs) - 1
	call, ok := s.instrs[last].(*ir.Call)
	if ok && s.call == nil {
		live := slices.DeleteFunc(slices.Sorted(slices.Values(s.window)), func(id int) bool {
			return call.Dst != nil && id == call.Dst.ID
		})
		before := *s
		before.instrs, before.window = s.instrs[:last], live
		s.before, s.call = &before, &step{block: s.block, instrs: s.instrs[last:], next: s.next, live: live, window: s.window}
	}
	return ok
}

func (e *engine) plan(function *ir.Function) *plan {
	p := e.plans[function]
	if p == nil {
		p = &plan{function: function, size: function.Size(), params: append([]*ir.Reg{function.Env}, function.Params...)}
		e.plans[function] = p
		if function.Pos != ir.NoPos {
			p.traits = written
		}
		p.traits |= e.traitsOf(function.Blocks)
	}
	return p
}

// prepare fills in what only a function that runs needs.
func (e *engine) prepare(p *plan) {
	if p.loops != nil {
		return
	}
	p.loops = ir.AnalyseLoops(p.function)
	p.split()
	p.findLiveRegisters()
	p.findAccessed()
	p.counters = map[*ir.Loop]*counter{}
	for _, loop := range p.loops.All {
		p.counters[loop] = findCounter(loop, e.traitsOf(p.loops.Order[loop.First:loop.Last+1]))
		if e.traitsOf([]*ir.Block{loop.Head})&(spawns|dispatches) != 0 {
			// What the head starts, it starts once more than the test counts.
			p.counters[loop].first = nil
		}
	}
	p.thresholds = append(comparedConstants(p.function), -1, 0, 1)
	slices.Sort(p.thresholds)
	if p.thresholds = slices.Compact(p.thresholds); len(p.thresholds) > budget.FunctionThresholds {
		p.thresholds = []int64{-1, 0, 1}
	}
}

func (p *plan) isHopeless() bool { return p.diverged || p.overspent() }

func (p *plan) split() {
	p.blocks = make([][]*step, len(p.function.Blocks))
	for _, block := range p.function.Blocks {
		current := &step{index: p.stepCount, block: block, enters: true}
		steps, start := []*step{current}, 0
		p.stepCount++
		for i, instr := range block.Instrs {
			switch instr := instr.(type) {
			case *ir.Phi:
				current.phis, start = append(current.phis, instr), i+1
			case *ir.Call, *ir.Lock:
				current.instrs, current.next = block.Instrs[start:i+1], &step{index: p.stepCount, block: block}
				current, start = current.next, i+1
				steps = append(steps, current)
				p.stepCount++
			}
		}
		current.instrs, p.blocks[block.Index] = block.Instrs[start:], steps
		if loop := p.loops.Innermost[block.Index]; len(steps) == 1 && len(block.Preds) > 1 && (loop == nil || loop.Head != block) {
			current.verdict = current.findVerdict()
		}
	}
}

func (s *step) findVerdict() *ir.Phi {
	at := slices.IndexFunc(s.phis, func(phi *ir.Phi) bool { return phi.Dst.Typ == ir.Bool })
	if at < 0 || len(s.instrs) > budget.VerdictInstrs {
		return nil
	}
	return s.phis[at]
}

func (p *plan) first(block *ir.Block) *step { return p.blocks[block.Index][0] }

// findLiveRegisters fills in live and window. A phi is live on entry to its block.
func (p *plan) findLiveRegisters() {
	var atReturn []*ir.Reg
	if p.size <= budget.TinyFunction {
		atReturn = p.function.Params
	}
	for block, out := range ir.LiveOut(p.function, atReturn) {
		live := slices.Clone(out)
		for _, s := range slices.Backward(p.blocks[block]) {
			live.StepBack(s.instrs)
			s.live, s.window = slices.Clone(live), slices.Clone(live)
			for _, instr := range s.instrs {
				if dst := instr.Head().Dst; dst != nil {
					s.window = append(s.window, dst.ID)
				}
			}
		}
	}
}

func (p *plan) findAccessed() {
	p.accessed = make([]bool, p.function.NumRegs)
	for _, block := range p.function.Blocks {
		start := len(p.accessed)
		for _, instr := range block.Instrs {
			if reg, ok := addressOperand(instr).(*ir.Reg); ok && reg.ID >= start {
				p.accessed[reg.ID] = true
			}
			if dst := instr.Head().Dst; dst != nil {
				start = min(start, dst.ID)
			}
		}
	}
}

func addressOperand(instr ir.Instr) ir.Operand {
	switch instr := instr.(type) {
	case *ir.Load:
		return instr.Addr
	case *ir.Store:
		return instr.Addr
	case *ir.Update:
		return instr.Addr
	case *ir.FieldAddr:
		return instr.X
	case *ir.Lock:
		return instr.Addr
	case *ir.Unlock:
		return instr.Addr
	case *ir.IndexAddr:
		if instr.Len > 0 {
			return instr.X
		}
	}
	return nil
}

// traits says what some code does, itself or through the functions it names.
type traits uint8

const (
	spawns traits = 1 << iota // or joins
	synchronises
	allocates
	locking
	recovers
	written    // by the user
	dispatches // calls through a pointer
)

func (e *engine) traitsOf(blocks []*ir.Block) traits {
	var found traits
	for _, block := range blocks {
		for _, instr := range block.Instrs {
			switch instr := instr.(type) {
			case *ir.Spawn, *ir.Join:
				found |= spawns
			case *ir.Send, *ir.Receive:
				found |= synchronises
			case *ir.Signal:
				found |= counted(instr.Kind)
			case *ir.Wait:
				found |= counted(instr.Kind)
			case *ir.Lock, *ir.Unlock:
				found |= locking
			case *ir.Recover:
				found |= recovers
			case *ir.Alloc:
				if instr.Heap {
					found |= allocates
				}
			case *ir.Call:
				if callee := instr.Static(); callee != nil {
					found |= e.plan(callee).traits
				} else {
					found |= dispatches
				}
			}
		}
	}
	return found
}

func counted(kind ir.SyncKind) traits {
	if kind == ir.Condition || kind == ir.Handover {
		return 0
	}
	return synchronises
}
