package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

func (r *run) store(instr *ir.Store) bool {
	typ, value := instr.Value.Type(), r.value(instr.Value)
	pointer, ok := r.dereference(r.value(instr.Addr), typ)
	if !ok {
		return false
	}
	access := &Access{
		Instr: instr, Pointer: pointer, Size: typ.Size, Write: true, Order: instr.Order,
		Stored: value, Adds: r.increase(pointer, typ.Size, value),
	}
	r.writeValue(access, typ, value, true)
	if typ.IsAggregate() && instr.Order == ir.Plain {
		r.resetLocks(pointer, typ.Size)
	}
	return true
}

// writeValue makes a write access. Unless it is certain, the old contents may remain.
func (r *run) writeValue(access *Access, typ *ir.Type, value Value, certain bool) {
	pointers := value.pointers()
	if access.Order == ir.Relaxed {
		r.publishUnordered(access.Instr, pointers)
	}
	access.Tangles = r.linkRegions(access.Pointer, value)
	if len(pointers) > 0 {
		r.noteLinks(access.Pointer, access.Tangles)
	}
	r.access(access)
	r.writeLeaves(access.Pointer.Addrs, typ, value, certain)
}

func (r *run) writeLeaves(targets domain.Addresses, typ *ir.Type, value Value, certain bool) {
	leaves := typ.Leaves()
	for _, a := range targets {
		for i, leaf := range leaves {
			r.writeAt(a, leafSpan(a, leaf), value.leaf(i, len(leaves)), certain && len(targets) == 1)
		}
	}
	r.steps.Spend(len(targets) * len(leaves) / 2)
}

func (r *run) writeAt(a domain.Address, span domain.Span, value Value, certain bool) {
	o := r.Objects[a.Object]
	if o.Kind == Wild || span.Size == 0 || value.isEmpty() || o.IsConstant() && !r.isPrivate(a) {
		return
	}
	r.hold(a, value.Addrs)
	v := r.view(a.Object)
	by := writer{private: r.isPrivate(a)}
	if !by.private {
		by.thread, by.recent, by.locks, by.locked = r.frame.Thread, a.Recent, r.protecting(o, a, false), !r.locks.IsEmpty()
		if by.thread != nil {
			by.spawned = r.spawned
		}
	}
	by.recent = a.Recent
	w := r.record(o, span, value, by)
	if o.cell(span).crowded {
		r.escapeAll(&r.state, value.Addrs)
	}
	if certain && a.Recent && span.IsConstant() {
		cell := viewCell{span: span, value: value}
		if !by.private {
			cell.synced = r.protecting(o, a, true)
		}
		for hold := range w.locks.All() {
			cell.pending = append(cell.pending, pendingWrite{w, hold.Lock})
		}
		r.setView(o.ID, v.overwritten(cell))
	} else {
		for hold := range w.locks.All() {
			r.publish(o, span, w, hold.Lock, value)
		}
		if v != nil {
			r.setView(o.ID, v.mayBeWritten(span, value))
		}
	}
	r.overwrote(o, span, by.private)
}

func (r *run) isPrivate(a domain.Address) bool {
	v := r.view(a.Object)
	return a.Recent && v != nil && v.private
}

// hold notes that an object now points to others, which escape unless it is private.
func (r *run) hold(holder domain.Address, pointers domain.Addresses) {
	if len(pointers) == 0 {
		return
	}
	v := r.view(holder.Object)
	// A shared frame can reach a thread-local variable without being given its view.
	if !holder.Recent || v == nil || !v.private || r.Objects[holder.Object].isThreadLocal() {
		r.escapeAll(&r.state, pointers)
		if r.Objects[holder.Object].Exposed {
			r.handOver(r.step.instrs[r.done], pointers, false)
		}
		return
	}
	holds := v.holds
	for _, a := range pointers {
		if r.Objects[a.Object].mayBePrivate() {
			holds = holds.Add(a.Object)
		}
	}
	if holds != v.holds {
		holding := *v
		holding.holds = holds
		r.setView(holder.Object, &holding)
	}
}

// distrust stops using views of an object once a shared frame writes it, so that
// callers need not track which of theirs each call spoils.
func (e *engine) distrust(o *Object) {
	if !o.distrusted {
		o.distrusted = true
		e.wakeAll(o)
	}
}

// overwrote drops the remembered loads that a write may have changed.
func (r *run) overwrote(o *Object, span domain.Span, private bool) {
	r.effects.edits = r.effects.edits || private
	if v := r.view(o.ID); !private {
		if o.isThreadLocal() && r.frame.Path == nil {
			r.effects.written = r.effects.written.Add(o.ID)
		}
		if r.effects.writes = true; r.frame.Path == nil {
			r.distrust(o)
		} else if !r.isPassedAlways(o) && (o.Kind == Allocated || o.Kind == Static) && (v == nil || !v.born) {
			r.effects.written = r.effects.written.Add(o.ID)
		}
	}
	r.forgetLoads(func(load *knownLoad) bool {
		for _, a := range load.from {
			other := r.Objects[a.Object]
			if other == o && span.Overlaps(domain.Span{Offset: a.Offset, Size: load.size}) ||
				other != o && other.Exposed && o.Exposed && span.Size >= load.size && mayShareMemory(o, other) {
				return true
			}
		}
		return false
	})
}

// increase returns by how much a store changes a value that the thread has read
// from the same place and has held a lock on since, or else 0.
func (r *run) increase(pointer Value, size int64, value Value) int64 {
	if !isExact(pointer.Addrs) || !value.term.isNumeric() || r.locks.IsEmpty() {
		return 0
	}
	a := pointer.Addrs[0]
	cell := r.view(a.Object).strong(domain.Span{Offset: a.Offset, Size: size})
	if cell == nil || cell.synced.IsEmpty() || !cell.value.term.isNumeric() || cell.value.term.Root != value.term.Root {
		return 0
	}
	return value.term.Add - cell.value.term.Add
}

// publishUnordered stands in for the writes to private objects that a relaxed store
// hands to other threads without ordering them.
func (r *run) publishUnordered(instr ir.Instr, pointers domain.Addresses) {
	fresh := pointers.Transform(func(a domain.Address) (domain.Address, bool) {
		v := r.view(a.Object)
		return a, v != nil && v.private && (!v.pristine || len(v.cells) > 0)
	})
	if len(fresh) > 0 {
		r.emit(&Access{Instr: instr, Pointer: Value{Addrs: fresh}, Size: domain.Endless, Extent: ir.Whole, Write: true, Guess: true})
	}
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
		got := r.readAll(pointer.Addrs, leaf)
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
	r.writeValue(access, typ, access.Stored, instr.Op != ir.CompareExchange)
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

// access records an access, unless it is to memory that no other thread can have.
func (r *run) access(access *Access) {
	shared := access.Extent == ir.Reachable
	for i, a := range access.Pointer.Addrs {
		if r.isPrivate(a) && i < 64 {
			access.Private |= 1 << i
		} else if !r.Objects[a.Object].IsConstant() {
			shared = true
		}
	}
	if access.Order.Releases() {
		r.release()
	}
	if shared && (access.Order != ir.Hidden || access.Stores()) || r.Assertions || access.Tangles || access.Write && r.tracksHandles(access) {
		access.Locks = r.held()
		r.emit(access)
	}
}

// tracksHandles reports whether a write to private memory must be listed all the same,
// because it may be to an array or record of thread handles.
func (r *run) tracksHandles(access *Access) bool {
	return r.joins && slices.ContainsFunc(access.Pointer.Addrs, func(a domain.Address) bool {
		o := r.Objects[a.Object]
		return o.Type == nil || o.Type.IsAggregate() || o.Size > o.Type.Size
	})
}

// release notes that another thread may now be ordered after this point.
func (r *run) release() {
	r.staleLoads()
	r.effects.releases = true
}
