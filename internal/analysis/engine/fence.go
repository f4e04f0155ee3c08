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

// unorderedUses says which kinds of word the program may load atomically without acquiring, and then follow.
// No store of such a word orders the writes to what it publishes.
//
//	node = atomic_load_explicit(&head, memory_order_relaxed);
//	return node->value;
type unorderedUses struct {
	pointers bool
	// numbers means that a number leaves the function that loads it, and may be made a pointer elsewhere.
	numbers bool
}

func (u unorderedUses) cover(stored *ir.Type) bool {
	return u.pointers || u.numbers && stored.Kind == ir.Int
}

func findUnorderedUses(program *ir.Program) (uses unorderedUses) {
	acquires := func(instr ir.Instr) bool {
		fence, ok := instr.(*ir.Fence)
		return ok && fence.InC().Acquires()
	}
	for _, function := range program.Functions {
		for load := range function.Instrs {
			if uses.pointers || !loadsUnordered(load) {
				continue
			}
			derived := derivedFrom(function, load.Head().Dst)
			for use := range function.Instrs {
				for _, value := range followedBy(function, use) {
					if derived[value] && !function.AlwaysRuns(acquires, use, func(instr ir.Instr) bool { return instr == load }) {
						uses.pointers, uses.numbers = uses.pointers || value.Type().Kind == ir.Pointer || value.Type().IsAggregate(), true
					}
				}
			}
		}
	}
	return uses
}

func loadsUnordered(instr ir.Instr) bool {
	order := ir.Plain
	switch instr := instr.(type) {
	case *ir.Load:
		order = instr.Order
	case *ir.Update:
		order = readOrder(instr)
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

// followedBy lists the operands that an instruction accesses memory through, or leaves for other code to do so.
func followedBy(function *ir.Function, instr ir.Instr) (operands []ir.Operand) {
	switch instr := instr.(type) {
	case *ir.Store:
		if isLink(function, instr.Addr) {
			return []ir.Operand{instr.Addr}
		}
		return []ir.Operand{instr.Addr, instr.Value}
	case *ir.Update:
		return []ir.Operand{instr.Addr}
	case *ir.Load, *ir.Touch, *ir.Copy, *ir.Fill, *ir.Call, *ir.Spawn, *ir.Return:
		instr.Operands(func(operand *ir.Operand) { operands = append(operands, *operand) })
	}
	return operands
}

// isLink reports whether an address is a field of a node that the function publishes.
//
//	node->next = atomic_load_explicit(&head, memory_order_relaxed);
//	while (!atomic_compare_exchange_weak(&head, &node->next, node)) {}
func isLink(function *ir.Function, addr ir.Operand) bool {
	field := ir.Definition[*ir.FieldAddr](addr)
	if field == nil {
		return false
	}
	return ir.Contains(function, func(update *ir.Update) bool { return update.Value == field.X }) ||
		ir.Contains(function, func(store *ir.Store) bool { return store.Order.IsAtomic() && store.Value == field.X })
}
