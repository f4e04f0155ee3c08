package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// These serve a driver that keeps shared memory itself.

// Untainted returns the value with no taint, even in its parts.
func (m *Machine) Untainted(v Value) (_ Value, removed Taint) {
	removed, v.Taint = v.Taint, 0
	if v.kind != aggregate {
		return v, removed
	}
	var parts []Part
	for _, part := range m.values.scalarsOf(v) {
		removed |= part.Value.Taint
		if part.Value.Taint = 0; !part.Value.isZero() {
			parts = append(parts, part)
		}
	}
	return m.values.aggregate(parts), removed
}

// Swaps returns what a thread's Update would write if it read old. If it is not ok, the thread has
// gone to a Decide, from which it comes back, or is Stuck.
func (m *Machine) Swaps(id ThreadID, old Value) (written Value, writes, ok bool) {
	t := m.threads.all[id]
	written, cond := m.updated(t, t.instr(), old)
	if known := m.terms.resolve(cond); known.isNumber() {
		return written, !known.isZero(), true
	}
	m.threads.save(t)
	cond.Taint, t.hashed = 0, false
	writes, ok = m.truth(t, cond)
	return written, writes, ok
}

// Discards reports whether a thread makes no use of what its Load reads.
func (m *Machine) Discards(id ThreadID) bool {
	t := m.threads.all[id]
	after := *t.top()
	after.pc++
	return !slices.Contains(after.live(false), int(t.instr().dst))
}

// Site returns a hash of the instruction at which a thread rests, and of the calls that it is in.
func (m *Machine) Site(id ThreadID) uint64 {
	hash := uint64(id)
	for _, f := range m.threads.all[id].frames {
		hash = mix(hash, uint64(f.id)<<32|uint64(f.pc))
	}
	return hash
}

// Amount returns what a thread's Signal adds.
func (m *Machine) Amount(id ThreadID) int64 {
	t := m.threads.all[id]
	return m.amount(t, t.instr(), t.op.Instr.(*ir.Signal).Amount)
}

// ThreadHashWithout is the hash of one thread alone, as if some registers of each function were zero.
func (m *Machine) ThreadHashWithout(id ThreadID, ignored func(*ir.Function) []*ir.Reg) uint64 {
	t, kept := m.threads.all[id], []Value(nil)
	each := func(visit func(*Value)) {
		for i := range t.frames {
			for _, reg := range ignored(t.frames[i].source) {
				visit(&t.registers[int(t.frames[i].base)+reg.ID])
			}
		}
	}
	each(func(v *Value) { kept, *v = append(kept, *v), Value{} })
	isWhole := len(kept) == 0
	t.hashed = t.hashed && isWhole
	m.hasher.met = m.hasher.met[:0]
	hash := m.hasher.thread(t)
	t.hashed = isWhole
	each(func(v *Value) { *v, kept = kept[0], kept[1:] })
	return hash
}

// Complete ends a thread's Load, Store, Update or Bulk without touching memory, and runs the thread
// on. The result is what a Load or Update reads.
func (m *Machine) Complete(id ThreadID, result Value) {
	t := m.threads.all[id]
	if kind := m.resume(t); kind == Store || kind == Update {
		m.memory.share(t.op.Value)
	}
	t.turns = 0
	t.finish(t.instr(), result)
	m.advance(t)
}

// Peek returns what memory holds. If that is uninitialised, it becomes an input of the thread.
func (m *Machine) Peek(id ThreadID, at Address, typ *ir.Type) Value {
	m.threads.save(m.threads.all[id])
	return m.read(m.threads.all[id], m.memory.objects[at.Object], at.Offset, typ)
}

// Poke changes what memory holds.
func (m *Machine) Poke(at Address, typ *ir.Type, v Value) {
	m.memory.write(m.memory.objects[at.Object], at.Offset, typ, v)
}
