package engine

import "github.com/heddle/heddle/internal/ir"

// fence lets a later relaxed store order another thread after this point.
func (r *run) fence(instr *ir.Fence) {
	if instr.InC().Releases() {
		r.memory.release()
	}
}

// followsFence reports whether a relaxed store has a release fence between it and every write before it.
//
//	node->value = 1;
//	atomic_thread_fence(memory_order_release);
//	atomic_store_explicit(&head, node, memory_order_relaxed);
func (mem *memory) followsFence(store ir.Instr) bool {
	releases := func(instr ir.Instr) bool {
		fence, ok := instr.(*ir.Fence)
		return ok && fence.InC().Releases()
	}
	return mem.frame.Function.AlwaysRuns(releases, store, ir.MayWritePlainly)
}

// hasUnorderedUse reports whether a function may follow a pointer that it has loaded atomically without acquiring.
// No store then orders the writes to what it publishes.
//
//	node = atomic_load_explicit(&head, memory_order_relaxed);
//	return node->value;
func hasUnorderedUse(function *ir.Function) bool {
	acquires := func(instr ir.Instr) bool {
		fence, ok := instr.(*ir.Fence)
		return ok && fence.InC().Acquires()
	}
	return ir.Contains(function, func(load ir.Instr) bool {
		if !loadsUnordered(load) {
			return false
		}
		derived := derivedFrom(function, load.Head().Dst)
		return ir.Contains(function, func(use ir.Instr) bool {
			return follows(use, derived) && !function.AlwaysRuns(acquires, use, func(instr ir.Instr) bool { return instr == load })
		})
	})
}

func loadsUnordered(instr ir.Instr) bool {
	order := ir.Plain
	switch instr := instr.(type) {
	case *ir.Load:
		order = instr.Order
	case *ir.Update:
		order = instr.Order
	}
	return order.IsAtomic() && !order.Acquires() && instr.Head().Dst != nil
}

// derivedFrom returns the registers that may hold a value, or an address that is computed from it.
func derivedFrom(function *ir.Function, value *ir.Reg) map[ir.Operand]bool {
	derived := map[ir.Operand]bool{value: true}
	for count := 0; count < len(derived); {
		count = len(derived)
		for instr := range function.Instrs {
			mark := func(operand *ir.Operand) {
				if derived[*operand] {
					derived[instr.Head().Dst] = true
				}
			}
			switch instr := instr.(type) {
			case *ir.IndexAddr:
				mark(&instr.X)
			case *ir.Binary:
				if !instr.Op.IsComparison() {
					instr.Operands(mark)
				}
			case *ir.Phi, *ir.Convert, *ir.FieldAddr, *ir.Extract:
				instr.Operands(mark)
			}
		}
	}
	return derived
}

// follows reports whether an instruction accesses memory through one of some values, or lets another function do so.
func follows(instr ir.Instr, values map[ir.Operand]bool) (found bool) {
	switch instr := instr.(type) {
	case *ir.Store:
		return values[instr.Addr]
	case *ir.Update:
		return values[instr.Addr]
	case *ir.Load, *ir.Touch, *ir.Copy, *ir.Fill, *ir.Call, *ir.Spawn, *ir.Return:
		instr.Operands(func(operand *ir.Operand) { found = found || values[*operand] && (*operand).Type().Kind == ir.Pointer })
	}
	return found
}
