package lower

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// wroteAtomically tells the dialect of an atomic write, if it was of a pointer.
func (e *Emitter) wroteAtomically(typ *ir.Type) {
	if e.dialect.Repoints != nil && typ.Kind == ir.Pointer {
		e.dialect.Repoints(e)
	}
}

// publish is a volatile store of a pointer, where that counts as atomic. It releases
// only if a barrier stands between it and the writes before it.
//
//	node->value = 1;
//	barrier();
//	*(struct node *volatile *)&head = node;
func (e *Emitter) publish(addr, pointer ir.Operand) {
	store, function := &ir.Store{Addr: addr, Value: pointer, Order: ir.Relaxed}, e.Function
	e.Emit(store)
	e.wroteAtomically(pointer.Type())
	e.Finally(func() {
		for _, block := range function.Blocks {
			if at := slices.Index(block.Instrs, ir.Instr(store)); at >= 0 && followsBarrier(block, at, map[*ir.Block]bool{}) {
				store.Order = ir.Release
			}
		}
	})
}

// followsBarrier reports whether each way to an instruction has a barrier, and no write of shared memory after that.
func followsBarrier(block *ir.Block, at int, seen map[*ir.Block]bool) bool {
	for _, instr := range slices.Backward(block.Instrs[:at]) {
		switch instr := instr.(type) {
		case *ir.Fence:
			return true
		case *ir.Update:
			if instr.Order == ir.SeqCst {
				return true
			}
		case *ir.Store:
			if instr.Order == ir.Plain && !isStackSlot(instr.Addr) {
				return false
			}
		case *ir.Touch:
			if instr.Write && instr.Order == ir.Plain {
				return false
			}
		case *ir.Call, *ir.Copy, *ir.Fill:
			return false
		}
	}
	for _, before := range block.Preds {
		if !seen[before] {
			if seen[before] = true; !followsBarrier(before, len(before.Instrs), seen) {
				return false
			}
		}
	}
	return len(block.Preds) > 0
}

func isStackSlot(addr ir.Operand) bool {
	alloc := ir.Definition[*ir.Alloc](addr)
	return alloc != nil && !alloc.Heap
}
