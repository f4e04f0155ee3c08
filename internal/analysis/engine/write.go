package engine

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// writeValue makes a write access. Unless it is certain, the old contents may remain.
func (mem *memory) writeValue(access *Access, typ *ir.Type, value Value, certain bool) {
	pointers := value.pointers()
	if access.Order.IsAtomic() && len(pointers) > 0 && (mem.env.unordered.cover(typ) || !access.Order.Releases() && !mem.followsFence(access.Instr)) {
		mem.publishUnordered(access.Instr, pointers)
	}
	access.Tangles = mem.linkRegions(access.Pointer, value)
	if len(pointers) > 0 {
		mem.noteLinks(access.Pointer, access.Tangles)
	}
	mem.access(access)
	mem.writeLeaves(access.Pointer.Addrs, typ, value, certain)
}

func (mem *memory) writeLeaves(targets domain.Addresses, typ *ir.Type, value Value, certain bool) {
	leaves := typ.Leaves()
	for _, a := range targets {
		for i, leaf := range leaves {
			mem.writeAt(a, leafSpan(a, leaf), value.leaf(i, len(leaves)), certain && len(targets) == 1)
		}
	}
	mem.allowance.steps.Spend(len(targets) * len(leaves) / 2)
}

func (mem *memory) writeAt(a domain.Address, span domain.Span, value Value, certain bool) {
	o := mem.Objects[a.Object]
	if o.Kind == Wild || span.Size == 0 || value.isEmpty() || o.IsConstant() && !mem.isPrivate(a) {
		return
	}
	mem.hold(a, value.Addrs)
	v := mem.view(a.Object)
	by := writer{private: mem.isPrivate(a), recent: a.Recent}
	if !by.private {
		by.thread, by.locks, by.locked = mem.frame.Thread, mem.protecting(o, a, false), !mem.locks.IsEmpty()
		if by.thread != nil {
			by.spawned = mem.spawned
		}
	}
	w := mem.writes.record(o, span, value, by)
	if o.cell(span).crowded {
		mem.keeper.escapeAll(mem.state, value.Addrs)
	}
	if certain && a.Recent && span.IsConstant() {
		cell := viewCell{span: span, value: value}
		if !by.private {
			cell.synced = mem.protecting(o, a, true)
		}
		for hold := range w.locks.All() {
			cell.pending = append(cell.pending, pendingWrite{w, hold.Lock})
		}
		mem.setView(o.ID, v.overwritten(cell))
	} else {
		for hold := range w.locks.All() {
			mem.writes.publish(o, span, w, hold.Lock, value)
		}
		if v != nil {
			mem.setView(o.ID, v.mayBeWritten(span, value))
		}
	}
	mem.overwrote(o, span, by.private)
}

// hold notes that an object now points to others, which escape unless it is private.
//
//	n.next = m // m stays private for as long as n does
//	head = n   // both escape
func (mem *memory) hold(holder domain.Address, pointers domain.Addresses) {
	if len(pointers) == 0 {
		return
	}
	v := mem.view(holder.Object)
	// A shared frame can reach a thread-local variable without being given its view.
	if !holder.Recent || v == nil || !v.private || mem.Objects[holder.Object].isThreadLocal() {
		mem.keeper.escapeAll(mem.state, pointers)
		if mem.Objects[holder.Object].Exposed {
			mem.handOver(mem.instr(), pointers, false)
		}
		return
	}
	holds := v.holds
	for _, a := range pointers {
		if mem.Objects[a.Object].mayBePrivate() {
			holds = holds.Add(a.Object)
		}
	}
	if holds != v.holds {
		holding := *v
		holding.holds = holds
		mem.setView(holder.Object, &holding)
	}
}

// overwrote drops the remembered loads that a write may have changed.
func (mem *memory) overwrote(o *Object, span domain.Span, private bool) {
	mem.effects.edits = mem.effects.edits || private
	if v := mem.view(o.ID); !private {
		if o.isThreadLocal() && mem.frame.Path == nil {
			mem.effects.written = mem.effects.written.Add(o.ID)
		}
		if mem.effects.writes = true; mem.frame.Path == nil {
			mem.agenda.distrust(o)
		} else if !mem.objects.isPassedAlways(o) && (o.Kind == Allocated || o.Kind == Static) && (v == nil || !v.born) {
			mem.effects.written = mem.effects.written.Add(o.ID)
		}
	}
	mem.forgetLoads(func(load *knownLoad) bool {
		for _, a := range load.from {
			other := mem.Objects[a.Object]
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
//
//	mu.Lock(); n = n + 1; mu.Unlock() // 1
func (mem *memory) increase(pointer Value, size int64, value Value) int64 {
	if !IsExact(pointer.Addrs) || !value.term.isNumeric() || mem.locks.IsEmpty() {
		return 0
	}
	a := pointer.Addrs[0]
	cell := mem.view(a.Object).strong(domain.Span{Offset: a.Offset, Size: size})
	if cell == nil || cell.synced.IsEmpty() || !cell.value.term.isNumeric() || cell.value.term.Root != value.term.Root {
		return 0
	}
	return value.term.Add - cell.value.term.Add
}

// publishUnordered stands in for the writes to private objects that an atomic store
// hands to other threads without ordering them.
func (mem *memory) publishUnordered(instr ir.Instr, pointers domain.Addresses) {
	fresh := pointers.Transform(func(a domain.Address) (domain.Address, bool) {
		v := mem.view(a.Object)
		return a, v != nil && v.private && (!v.pristine || len(v.cells) > 0)
	})
	if len(fresh) > 0 {
		mem.emit(&Access{Instr: instr, Pointer: Value{Addrs: fresh}, Size: domain.Endless, Extent: ir.Whole, Write: true, Guess: true})
	}
}
