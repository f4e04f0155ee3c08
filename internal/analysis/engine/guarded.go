package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// A store under a lock can do what an atomic update does. This file notes what package order needs to see that.

// replaced returns the numbers that a store under a lock certainly changes to something else, if it does.
//
//	lock(m); while (busy) wait(c, m); busy = 1; unlock(m);
func (mem *memory) replaced(pointer Value, typ *ir.Type, value Value) (none domain.Interval) {
	if typ.IsAggregate() || mem.locks.IsEmpty() || !IsExact(pointer.Addrs) {
		return none
	}
	a := pointer.Addrs[0]
	span := domain.Span{Offset: a.Offset, Size: typ.Size}
	differs := func(old Value) bool {
		return len(old.Addrs) == 0 && old.Int.Meet(value.Int).IsEmpty() && (old.IsZero() || len(value.Addrs) == 0)
	}
	if cell := mem.view(a.Object).strong(span); cell == nil || cell.synced.IsEmpty() || !differs(cell.value) {
		return none
	}
	if old := mem.readAt(a, span, typ).value; differs(old) {
		return old.Int
	}
	return none
}

// drawTicket gives a symbol of its own to the old value of a counter that a store raises, if a branch has come
// since the read. On the other way the thread has the same number, and has not made it its own.
//
//	lock(m); if (next < n) i = next++; else ...
func (r *run) drawTicket(store *ir.Store, access *Access) *Symbol {
	sum, isComputed := store.Value.(*ir.Reg)
	if access.Adds <= 0 || !isComputed || r.frame.Path == nil {
		return nil
	}
	old := access.Stored.term.plus(-access.Adds)
	if slices.ContainsFunc(r.step.instrs, func(instr ir.Instr) bool { return r.path.Result(instr) == old.Root }) {
		return nil
	}
	const ticketLeaf = -2 // no part of the sum itself
	ticket := r.path.symbol(sum, ticketLeaf)
	for _, id := range r.step.window {
		if v := *r.regs[id]; v.term.isNumeric() && v.term.Root == old.Root && r.isDefined(id) {
			v.term = symbolic(ticket).plus(v.term.Add - old.Add)
			r.change(id, v)
		}
	}
	if old.Add == 0 { // it may have been handed out through a pointer already
		r.keeper.mapViews(&r.state, func(_ uint32, v *view) *view {
			return v.mapCells(func(cell *viewCell) *viewCell {
				if value := cell.value; v.private && value.term.isNumeric() && value.term.Root == old.Root {
					value.term = symbolic(ticket).plus(value.term.Add)
					return cell.holding(value)
				}
				return cell
			})
		})
	}
	return ticket
}

// observeEqual notes that a synchronised load has been found equal to a number that is known only by name.
//
//	mine = fetch_add(&next, 1);
//	while (load(&serving) != mine) {}
func (r *run) observeEqual(loaded, other Value) {
	if !loaded.term.isNumeric() || !other.term.isNumeric() || loaded.term.Add != 0 || other.term.Add != 0 || loaded.term.origin == nil {
		return
	}
	_, isConstant := other.constant()
	from := loaded.term.origin
	if _, loads := from.instr.(*ir.Load); loads && from.contended && !isConstant && len(loaded.Addrs)+len(other.Addrs) == 0 {
		seen := loaded.plain()
		seen.term = other.term.bare()
		r.emit(&Sync{
			Instr: from.instr, Op: Observes, Object: from.from, Amount: seen, Inferred: true,
			Size: from.size, Order: from.order, Locks: from.locks, Ticket: other.term.Root,
		})
	}
}

// A Word is a place in a global.
type Word struct {
	Global *ir.Global
	Span   domain.Span
}

// busyFlagsAt returns those of [Options.BusyFlags] that a store may write.
func (r *run) busyFlagsAt(access *Access) (flags domain.Addresses) {
	for _, flag := range r.BusyFlags {
		o := r.env.global(flag.Global)
		if slices.ContainsFunc(access.Pointer.Addrs, func(a domain.Address) bool { return a.Object == o.ID && r.Span(access, a).Overlaps(flag.Span) }) {
			flags = flags.Join(domain.Addresses{{Object: o.ID, Offset: flag.Span.Offset, Recent: true}})
		}
	}
	return flags
}

// storeFlag makes a store that may be to a busy flag. One that sets it takes a lock there, and one that may clear it lets go.
func (r *run) storeFlag(access *Access, flags domain.Addresses, write func()) {
	if access.Stored.mayBeZero() {
		r.unlockAt(&ir.Unlock{Header: *access.Instr.Head()}, Value{Addrs: flags})
		write()
		return
	}
	if write(); IsExact(access.Pointer.Addrs) && access.Pointer.Addrs.Equal(flags) {
		r.branchOff()
		instr, pointer := &ir.Lock{Header: *access.Instr.Head(), Addr: access.Instr.(*ir.Store).Addr, Internal: true}, Value{Addrs: flags}
		event := &LockOp{Instr: instr, Pointer: pointer, Lock: r.lockTable.at(flags, Form{}, instr), Held: r.locks}
		r.emit(event)
		r.locks = r.locks.With(domain.Hold{Lock: event.Lock.ID})
	}
}
