package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// These serve a driver that keeps shared memory itself.

// HasInputs reports whether a value depends on an input. It then means nothing in another execution.
func (v Value) HasInputs() bool { return v.hasSymbols() }

// Untainted returns the value with no taint, even in its parts.
func (m *Machine) Untainted(v Value) (_ Value, removed Taint) {
	removed, v.Taint = v.Taint, 0
	if v.kind != aggregate {
		return v, removed
	}
	var parts []Part
	for _, part := range m.Parts(v) {
		removed |= part.Value.Taint
		if part.Value.Taint = 0; !part.Value.isZero() {
			parts = append(parts, part)
		}
	}
	return m.aggregate(parts), removed
}

// Swaps is Updated for any value. If it is not ok, the thread has gone to a Decide, from which it
// comes back, or is Stuck.
func (m *Machine) Swaps(id ThreadID, old Value) (written Value, writes, ok bool) {
	if written, writes, ok = m.Updated(id, old); ok {
		return written, writes, true
	}
	t := m.threads[id]
	m.save(t)
	written, cond := m.updated(t, t.instr(), old)
	cond.Taint, t.hashed = 0, false
	writes, ok = m.truth(t, cond)
	return written, writes, ok
}

// Discards reports whether a thread makes no use of what its Load reads.
func (m *Machine) Discards(id ThreadID) bool {
	t := m.threads[id]
	after := *t.top()
	after.pc++
	return !slices.Contains(after.live(false), t.instr().dst)
}

// Site returns a hash of the instruction at which a thread rests, and of the calls that it is in.
func (m *Machine) Site(id ThreadID) uint64 {
	hash := uint64(id)
	for _, f := range m.threads[id].frames {
		hash = mix(hash, uint64(f.id)<<32|uint64(f.pc))
	}
	return hash
}

// Amount returns what a thread's Signal adds.
func (m *Machine) Amount(id ThreadID) int64 {
	t := m.threads[id]
	return m.amount(t, t.instr(), t.op.Instr.(*ir.Signal).Amount)
}

// ThreadHashWithout is ThreadHash, as if some registers of each function were zero.
func (m *Machine) ThreadHashWithout(id ThreadID, ignored func(*ir.Function) []*ir.Reg) uint64 {
	t, kept := m.threads[id], []Value(nil)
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
	hash := m.ThreadHash(id)
	t.hashed = isWhole
	each(func(v *Value) { *v, kept = kept[0], kept[1:] })
	return hash
}
