package lower

import "github.com/heddle/heddle/internal/ir"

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
		if function.AlwaysRuns(isBarrier, store, writesShared) {
			store.Order = ir.Release
		}
	})
}

func isBarrier(instr ir.Instr) bool {
	_, fences := instr.(*ir.Fence)
	update, updates := instr.(*ir.Update)
	return fences || updates && update.Order == ir.SeqCst
}

func writesShared(instr ir.Instr) bool {
	store, ok := instr.(*ir.Store)
	return ir.MayWritePlainly(instr) && (!ok || !isStackSlot(store.Addr))
}

func isStackSlot(addr ir.Operand) bool {
	alloc := ir.Definition[*ir.Alloc](addr)
	return alloc != nil && !alloc.Heap
}
