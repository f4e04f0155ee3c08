package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// Only live registers are saved and hashed, so states that differ in dead ones are one state.

// live lists the registers that a frame still needs. One that waits for a call needs none of its arguments.
func (f *frame) live(calling bool) ir.RegSet {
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
		f.liveOut = ir.LiveOut(f.source, nil)
	}
	// A long block is gone over once, and afterwards only from the next instruction whose registers are known.
	const landmarks = 64
	after, end := f.liveOut[at.block.source.Index], f.pc+1
	for end < at.block.end && f.code[end].before == nil {
		end++
	}
	if end < at.block.end {
		after = f.code[end].before
	}
	live := append(ir.RegSet{}, after...)
	for pc := end - 1; pc >= f.pc; pc-- {
		in := &f.code[pc]
		if in.dst != noSlot { // a postponed Spawn has none
			live.Remove(in.source.Head().Dst)
		}
		isKept := in == at || pc%landmarks == 0
		if isKept {
			in.across = slices.Clone(live)
		}
		if live.AddOperands(in.source); isKept {
			in.before = append(ir.RegSet{}, live...)
		}
	}
}

// live yields the registers that a thread may still read.
func (t *thread) live(yield func(*Value) bool) {
	if t.op.Kind.IsFinal() {
		return
	}
	for i := range t.frames {
		f := &t.frames[i]
		for _, s := range f.live(i < len(t.frames)-1) {
			if !yield(&t.registers[f.base+int32(s)]) {
				return
			}
		}
	}
}
