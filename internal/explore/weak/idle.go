package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A spin loop often counts its turns, to pause for longer or to yield. Such a count is idle: it
// decides nothing but how long the thread does nothing, so it does not make one turn differ from another.

// An idleness caches what is known of functions.
type idleness struct {
	registers memo.Map[*ir.Function, []*ir.Reg]
	inert     memo.Map[*ir.Function, bool]
}

// isInert reports whether a function does nothing but compute.
func (d *idleness) isInert(f *ir.Function) bool {
	return d.inert.Get(f, func() bool {
		d.inert.Set(f, false) // in case it recurs
		return len(f.Blocks) > 0 && !f.Approximate && !ir.Contains(f, func(instr ir.Instr) bool {
			_, returns := instr.(*ir.Return)
			return !returns && !d.isPure(instr)
		})
	})
}

func (d *idleness) isPure(instr ir.Instr) bool {
	switch instr := instr.(type) {
	case *ir.Convert, *ir.Phi, *ir.Jump, *ir.If, *ir.Unknown, *ir.Primitive:
		return true
	case *ir.Binary:
		divisor, isConstant := instr.Y.(*ir.Const)
		return instr.Op != ir.Div && instr.Op != ir.Rem || isConstant && divisor.Int > 0
	case *ir.Call:
		return instr.Static() != nil && d.isInert(instr.Static())
	}
	return false
}

// idleRegisters lists the registers of a function on which nothing that it does depends.
func (d *idleness) idleRegisters(f *ir.Function) []*ir.Reg {
	if len(f.Blocks) > budget.IdleBlocks {
		return nil
	}
	return d.registers.Get(f, func() (idle []*ir.Reg) {
		needed := d.slice(f)
		for instr := range f.Instrs {
			if !needed[instr] && instr.Head().Dst != nil {
				idle = append(idle, instr.Head().Dst)
			}
		}
		return idle
	})
}

// A slice is the instructions that have an effect, and those that decide their operands or whether they run.
type slice map[ir.Instr]bool

func (d *idleness) slice(f *ir.Function) slice {
	needed := slice{}
	for instr := range f.Instrs {
		if !d.isPure(instr) {
			needed.add(instr)
		}
	}
	for size := -1; size < len(needed); {
		size = len(needed)
		for _, block := range f.Blocks {
			if branch, ok := block.Terminator().(*ir.If); ok && !needed[branch] && !needed.converges(block) {
				needed.add(branch)
			}
		}
	}
	return needed
}

func (s slice) add(instr ir.Instr) {
	if instr == nil || s[instr] {
		return
	}
	s[instr] = true
	instr.Operands(func(operand *ir.Operand) {
		if reg, ok := (*operand).(*ir.Reg); ok {
			s.add(reg.Def)
		}
	})
}

// An arrival is a block of the slice, and what its phis get from the edge that leads there.
type arrival struct {
	block    *ir.Block
	operands []ir.Operand
}

// converges reports whether both sides of a branch next arrive in the slice, and in just one way.
func (s slice) converges(branch *ir.Block) bool {
	var first *arrival
	for _, side := range branch.Succs {
		arrivals := s.appendArrivals(nil, branch, side, map[*ir.Block]bool{})
		if len(arrivals) == 0 {
			return false
		}
		if first == nil {
			first = &arrivals[0]
		}
		if slices.ContainsFunc(arrivals, func(a arrival) bool { return a.block != first.block || !slices.Equal(a.operands, first.operands) }) {
			return false
		}
	}
	return true
}

func (s slice) appendArrivals(arrivals []arrival, from, to *ir.Block, seen map[*ir.Block]bool) []arrival {
	if slices.ContainsFunc(to.Instrs, func(instr ir.Instr) bool { return s[instr] }) {
		a := arrival{block: to}
		for phi := range to.Phis() {
			if s[phi] {
				a.operands = append(a.operands, phi.Edges[slices.Index(to.Preds, from)])
			}
		}
		return append(arrivals, a)
	}
	if !seen[to] {
		seen[to] = true
		for _, next := range to.Succs {
			arrivals = s.appendArrivals(arrivals, to, next, seen)
		}
	}
	return arrivals
}
