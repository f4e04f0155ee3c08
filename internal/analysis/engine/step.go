package engine

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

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

	// verdict is a truth value, or a result, that the step only tests or passes on. Like a call's result,
	// it keeps paths apart until the branch on it.
	verdict *ir.Reg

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

func (s *step) has(reg *ir.Reg) bool {
	_, found := slices.BinarySearch(s.live, reg.ID)
	return found
}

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

// endsProcedure reports whether the step returns, and with no result.
func (s *step) endsProcedure() bool {
	exit, returns := s.instrs[len(s.instrs)-1].(*ir.Return)
	return returns && exit.Value == nil
}

func (s *step) findVerdict() *ir.Reg {
	// A function with one exit: out: unlock(m); return err;
	if exit, returns := s.instrs[len(s.instrs)-1].(*ir.Return); returns {
		result, isComputed := exit.Value.(*ir.Reg)
		if isComputed && result.Typ.Kind == ir.Int && !slices.ContainsFunc(s.instrs, func(instr ir.Instr) bool { return instr.Head().Dst == result }) {
			return result
		}
	}
	at := slices.IndexFunc(s.phis, func(phi *ir.Phi) bool { return phi.Dst.Typ == ir.Bool })
	if at < 0 || len(s.instrs) > budget.VerdictInstrs {
		return nil
	}
	return s.phis[at].Dst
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
