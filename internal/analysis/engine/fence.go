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
				followed := followedBy(use)
				if store, ok := use.(*ir.Store); ok && derived[store.Value] && isLink(program, function, store.Addr, derived) {
					followed = []ir.Operand{store.Addr}
				}
				for _, value := range followed {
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
// That includes what the function loads from a field in which it stores one.
func derivedFrom(function *ir.Function, value *ir.Reg) map[ir.Operand]bool {
	derived, fields := map[ir.Operand]bool{value: true}, map[*ir.Field]bool{}
	for count := 0; count < len(derived)+len(fields); {
		count = len(derived) + len(fields)
		for instr := range function.Instrs {
			mark := func(operand *ir.Operand) {
				if derived[*operand] {
					derived[instr.Head().Dst] = true
				}
			}
			switch instr := instr.(type) {
			case *ir.Store:
				if at := ir.Definition[*ir.FieldAddr](instr.Addr); at != nil && derived[instr.Value] {
					fields[at.Field] = true
				}
			case *ir.Load:
				if at := ir.Definition[*ir.FieldAddr](instr.Addr); at != nil && fields[at.Field] && instr.Dst != nil {
					derived[instr.Dst] = true
				}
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
func followedBy(instr ir.Instr) (operands []ir.Operand) {
	switch instr := instr.(type) {
	case *ir.Store:
		return []ir.Operand{instr.Addr, instr.Value}
	case *ir.Update:
		return []ir.Operand{instr.Addr, instr.Value}
	case *ir.Load, *ir.Touch, *ir.Copy, *ir.Fill, *ir.Call, *ir.Spawn, *ir.Return:
		instr.Operands(func(operand *ir.Operand) { operands = append(operands, *operand) })
	}
	return operands
}
