package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// Only live registers are saved and hashed, so states that differ in dead ones are one state.

func eachMove(from, to *ir.Block, visit func(*ir.Phi, ir.Operand)) {
	pred := -1
	for _, instr := range to.Instrs {
		phi, ok := instr.(*ir.Phi)
		if !ok {
			return
		}
		if pred < 0 {
			pred = slices.Index(to.Preds, from)
		}
		visit(phi, phi.Edges[pred])
	}
}

// findLiveOut follows each register from its uses back to its definition.
func (f *function) findLiveOut() {
	blocks := f.source.Blocks
	home := make([]*ir.Block, f.source.NumRegs)
	usedIn, usedAfter := make([][]*ir.Block, len(home)), make([][]*ir.Block, len(home))
	for _, b := range blocks {
		for _, instr := range b.Instrs {
			if dst := instr.Head().Dst; dst != nil {
				home[dst.ID] = b
			}
			if phi, ok := instr.(*ir.Phi); ok {
				for i, value := range phi.Edges {
					noteUse(usedAfter, value, b.Preds[i])
				}
				continue
			}
			instr.Operands(func(operand *ir.Operand) { noteUse(usedIn, *operand, b) })
		}
	}
	f.liveIn, f.liveOut = make([][]slot, len(blocks)), make([][]slot, len(blocks))
	for id := range home {
		reg, work := slot(id), usedIn[id]
		liveAfter := func(b *ir.Block) {
			if addLast(&f.liveOut[b.Index], reg) {
				work = append(work, b)
			}
		}
		for _, b := range usedAfter[id] {
			liveAfter(b)
		}
		for len(work) > 0 {
			b := work[len(work)-1]
			if work = work[:len(work)-1]; b != home[id] && addLast(&f.liveIn[b.Index], reg) {
				for _, pred := range b.Preds {
					liveAfter(pred)
				}
			}
		}
	}
}

func noteUse(uses [][]*ir.Block, operand ir.Operand, b *ir.Block) {
	if reg, ok := operand.(*ir.Reg); ok {
		uses[reg.ID] = append(uses[reg.ID], b)
	}
}

// addLast appends a register unless the list ends with it, and reports whether it did.
func addLast(list *[]slot, reg slot) bool {
	if n := len(*list); n > 0 && (*list)[n-1] == reg {
		return false
	}
	*list = append(*list, reg)
	return true
}

// live lists the registers that a frame still needs. One that waits for a call needs none of its arguments.
func (f *frame) live(calling bool) []slot {
	in := &f.code[f.pc]
	if in.before == nil {
		f.findLive(in)
	}
	if calling {
		return in.across
	}
	return in.before
}

func (f *frame) findLive(at *instr) {
	if f.liveOut == nil {
		f.findLiveOut()
	}
	live := append([]slot{}, f.liveOut[at.block.source.Index]...)
	for pc := at.block.end - 1; pc >= f.pc; pc-- {
		in := &f.code[pc]
		live = slices.DeleteFunc(live, func(s slot) bool { return s == in.dst })
		if in == at {
			at.across = slices.Clone(live)
		}
		in.source.Operands(func(operand *ir.Operand) {
			if reg, ok := (*operand).(*ir.Reg); ok && !slices.Contains(live, slot(reg.ID)) {
				live = append(live, slot(reg.ID))
			}
		})
	}
	at.before = live
}
