package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

func (r *run) load(instr *ir.Load) bool {
	typ := instr.Dst.Typ
	pointer, ok := r.dereference(r.value(instr.Addr), typ)
	if !ok {
		return false
	}
	r.memory.access(&Access{Instr: instr, Pointer: pointer, Size: typ.Size, Order: instr.Order})
	named := typ.LeafCount() <= budget.NamedLeaves
	loaded := build(typ, func(i int, leaf ir.Leaf) Value {
		got := r.memory.readAll(pointer.Addrs, leaf)
		got.value = r.memory.thinned(got.value)
		if !named || len(leaf.Repeats) > 0 || leaf.Type.Kind == ir.Float || len(pointer.Addrs) == 0 {
			return got.value
		}
		at := pointer
		if leaf.Offset != 0 {
			at = moved(pointer, func(o domain.Offset) domain.Offset { return o.Plus(leaf.Offset) })
			at.term = pointer.term.plus(leaf.Offset)
		}
		return r.memory.name(got, instr, i, at, leaf.Type, instr.Order)
	})
	if instr.Anytime {
		loaded = loaded.mapLeaves(func(i int, now Value) Value {
			return r.memory.withEveryPointer(now, pointer.Addrs, typ.Leaves()[i])
		})
	}
	r.assign(instr.Dst, loaded)
	return true
}

func (r *run) store(instr *ir.Store) bool {
	typ, value := instr.Value.Type(), r.value(instr.Value)
	pointer, ok := r.dereference(r.value(instr.Addr), typ)
	if !ok {
		return false
	}
	access := &Access{
		Instr: instr, Pointer: pointer, Size: typ.Size, Write: true, Order: instr.Order,
		Stored: value, Adds: r.memory.increase(pointer, typ.Size, value), Replaced: r.memory.replaced(pointer, typ, value),
	}
	access.Ticket = r.drawTicket(instr, access)
	if flags := r.busyFlagsAt(access); len(flags) > 0 {
		r.storeFlag(access, flags, func() { r.memory.writeValue(access, typ, value, true) })
	} else {
		r.memory.writeValue(access, typ, value, true)
	}
	if r.thorough && r.frame.Function.Result == nil && typ.Kind == ir.Int && r.isParam(instr.Addr) {
		r.returned = returnedAs(value)
	}
	if form, symbolic := pointer.Form(); instr.Announces && symbolic && !form.Loose && !IsExact(pointer.Addrs) && value.term != nil {
		// A handle is often tested at once, in whichever element of an array it is.
		r.memory.rememberLoad(&knownLoad{address: form, size: typ.Size, from: pointer.Addrs, value: value})
	}
	if typ.IsAggregate() && instr.Order == ir.Plain {
		r.memory.resetLocks(pointer, typ.Size)
	}
	return true
}

// isParam reports whether an address is a parameter, through which a function with no result may give one.
func (r *run) isParam(addr ir.Operand) bool {
	reg, ok := addr.(*ir.Reg)
	return ok && slices.Contains(r.frame.Function.Params, reg)
}

func (r *run) update(instr *ir.Update) bool {
	typ, operand := instr.Value.Type(), r.value(instr.Value)
	pointer, ok := r.dereference(r.value(instr.Addr), typ)
	if !ok {
		return false
	}
	access := &Access{Instr: instr, Pointer: pointer, Size: typ.Size, Write: true, Order: instr.Order}
	var contended bool
	old := build(typ, func(_ int, leaf ir.Leaf) Value {
		got := r.memory.readAll(pointer.Addrs, leaf)
		contended = contended || got.contended
		return got.value.plain()
	})
	access.Stored = operand
	if instr.Op != ir.Exchange && instr.Op != ir.CompareExchange {
		access.Stored = arithmetic(instr.Op, old, operand, typ, false).plain()
		if n, fixed := signed(operand, typ).constant(); fixed && instr.Op == ir.Add {
			access.Adds = n
		} else if fixed && instr.Op == ir.Sub {
			access.Adds = -n
		}
	}
	r.memory.writeValue(access, typ, access.Stored, instr.Op != ir.CompareExchange)
	if instr.Dst != nil && old.parts == nil {
		old.term = derived(r.path.symbol(instr.Dst, 0), &origin{
			instr: instr, from: pointer.plain(), size: typ.Size, order: readOrder(instr), locks: r.held(), contended: contended,
		}, nil)
	}
	r.define(instr.Dst, old)
	return true
}

// signed reads a number as one with a sign, so that adding the largest takes one away.
func signed(v Value, typ *ir.Type) Value {
	return Value{Int: v.Int.Wrap(typ.Size, true), Addrs: v.Addrs}
}

func readOrder(instr *ir.Update) ir.Order {
	if instr.Op == ir.CompareExchange && !instr.Failure.Acquires() {
		return instr.Failure
	}
	return instr.Order
}

// dereference returns the pointer as an access through it sees it. It reports false
// if the access cannot succeed, which in a summary only means that it does nothing.
func (r *run) dereference(pointer Value, as *ir.Type) (Value, bool) {
	if pointer.mayBeZero() && !r.frame.Function.Approximate {
		r.mayTrap()
	}
	pointer.Addrs, pointer.owner = r.memory.targets(pointer, as), r.memory.ownerOf(pointer)
	return pointer, len(pointer.Addrs) > 0 || r.frame.Function.Approximate
}
