package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// A store under a lock can do what an atomic update does. This file notes what package order needs to see that.

// replacesZero reports whether a store under a lock certainly changes a word from zero to something else.
//
//	lock(m); while (busy) wait(c, m); busy = 1; unlock(m);
func (mem *memory) replacesZero(pointer Value, typ *ir.Type, value Value) bool {
	if typ.IsAggregate() || mem.locks.IsEmpty() || !IsExact(pointer.Addrs) || value.mayBeZero() {
		return false
	}
	a := pointer.Addrs[0]
	span := domain.Span{Offset: a.Offset, Size: typ.Size}
	cell := mem.view(a.Object).strong(span)
	return cell != nil && !cell.synced.IsEmpty() && cell.value.IsZero() && mem.readAt(a, span, typ).value.IsZero()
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
		if v := r.regs[id]; v.term.isNumeric() && v.term.Root == old.Root && r.isDefined(id) {
			v.term = symbolic(ticket).plus(v.term.Add - old.Add)
			r.change(id, v)
		}
	}
	return ticket
}

// observeTurn notes that an atomic load has been found equal to what an atomic addition read.
//
//	mine = fetch_add(&next, 1);
//	while (load(&serving) != mine) {}
func (r *run) observeTurn(loaded, ticket Value) {
	if !loaded.term.isNumeric() || !ticket.term.isNumeric() || loaded.term.Add != 0 || ticket.term.Add != 0 || loaded.term.origin == nil || ticket.term.origin == nil {
		return
	}
	from := loaded.term.origin
	_, loads := from.instr.(*ir.Load)
	if draw, ok := ticket.term.origin.instr.(*ir.Update); ok && loads && draw.Op == ir.Add && from.contended && from.order.IsAtomic() {
		r.emit(&Sync{
			Instr: from.instr, Op: Observes, Object: from.from, Amount: loaded.plain(), Inferred: true,
			Size: from.size, Order: from.order, Locks: from.locks, Ticket: ticket.term.Root,
		})
	}
}
