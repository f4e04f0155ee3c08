package machine

import (
	"math/bits"
	"slices"
)

// The hash of memory is a sum over its cells, kept up to date. Symbolic values are left out of it
// and hashed on demand, with variables numbered as they are met, so that their names do not matter.
// Nor does taint.

func mix(hash, n uint64) uint64 {
	high, low := bits.Mul64(hash^0x9e3779b97f4a7c15, 0xd1342543de82ef95)
	high, low = bits.Mul64(high^low^n, 0xbf58476d1ce4e5b9)
	return high ^ low
}

func (v Value) hash() uint64 {
	return mix(v.bits, uint64(v.ref)<<32|uint64(v.tag)<<16|uint64(v.kind)<<8|uint64(v.size))
}

func (o *object) cellHash(index int64, v Value) uint64 {
	if v.size == 0 || v.HasInputs() || v.isZero() && o.background == zeros {
		return 0
	}
	return mix(o.place(index), v.hash())
}

func (o *object) place(index int64) uint64 { return uint64(o.id)<<36 ^ uint64(index) }

func (o *object) headerHash() uint64 {
	if !o.exists {
		return 0
	}
	return mix(mix(uint64(o.id), uint64(o.Size)), uint64(o.background)<<2|boolean(o.constant).bits<<1|boolean(o.shared).bits)
}

// A hasher hashes threads and symbolic values.
type hasher struct {
	steps  *int
	values *valueTable
	terms  *termTable
	memory *memory
	met    []uint32 // the variables, in the order in which this hash has met them
}

// MemoryHash is the hash of memory and locks alone, but for what depends on inputs. It costs nothing.
func (m *Machine) MemoryHash() uint64 { return m.memory.hash }

// Hash returns a hash of the state. States that differ only in what no thread will read again
// from its registers, or in the names of inputs, have the same one.
func (m *Machine) Hash() uint64 {
	m.hasher.met = m.hasher.met[:0]
	hash := m.memory.hash + mix(uint64(m.exclusive), boolean(m.doubtful).bits)
	for _, t := range m.threads.all {
		if t.op.Kind != Absent {
			hash += m.hasher.thread(t)
		}
	}
	m.steps += 4 + len(m.threads.all) + len(m.memory.withSymbols)/4
	for _, o := range m.memory.withSymbols {
		if o.symbols == 0 {
			continue
		}
		m.steps += 2 * len(o.pages)
		for index, cell := range o.cells {
			if !cell.HasInputs() {
				continue
			}
			if resolved := m.terms.resolve(cell).sized(int64(cell.size)); resolved.HasInputs() {
				hash += mix(o.place(index), m.hasher.value(resolved))
			} else {
				hash += o.cellHash(index, resolved)
			}
		}
	}
	return hash
}

func (h *hasher) thread(t *thread) uint64 {
	if t.hashed && !t.symbols {
		return t.hash
	}
	t.symbols = false
	hash := mix(uint64(t.id)<<16|uint64(t.op.Kind)<<8|uint64(t.question.forced)<<1|boolean(t.woken).bits, 0)
	add := func(v Value) {
		*h.steps++
		t.symbols = t.symbols || v.HasInputs()
		hash = mix(hash, h.value(v))
	}
	if add(t.result); t.op.Kind == Decide {
		add(t.question.about)
	}
	for register := range t.live {
		add(*register)
	}
	if !t.op.Kind.IsFinal() {
		hash = mix(hash, uint64(t.spawned)<<42^uint64(t.allocated)<<21^uint64(t.stackTop))
	}
	for i := range t.frames {
		f := &t.frames[i]
		hash = mix(hash, uint64(f.id)<<34|uint64(f.pc)<<2|boolean(f.exiting).bits<<1|boolean(f.panic != nil).bits)
		if f.panic != nil {
			add(f.panic.value)
			hash = mix(hash, uint64(f.panic.pos))
		}
	}
	for _, hold := range t.holds {
		hash = mix(hash, h.memory.objects[hold.Object].place(hold.Offset))
	}
	t.hash, t.hashed = hash, true
	return hash
}

func (h *hasher) value(v Value) uint64 {
	if v = h.terms.resolve(v); !v.HasInputs() {
		return v.hash()
	}
	var hash uint64
	if v.kind == aggregate {
		for _, part := range h.values.scalarsOf(v) {
			hash = mix(mix(hash, uint64(part.Offset)<<8|uint64(part.Size())), h.value(part.Value))
		}
		return hash
	}
	t := &h.terms.all[v.ref]
	hash = mix(hash, uint64(t.kind)<<32|uint64(t.op)<<24|uint64(t.width)<<16|uint64(t.typ.Size)<<8|boolean(t.typ.Signed).bits)
	if t.kind != variableTerm {
		return mix(mix(hash, h.value(t.x)), h.value(t.y))
	}
	*h.steps += len(h.met) / 8
	number := slices.Index(h.met, v.ref)
	if number < 0 {
		number, h.met = len(h.met), append(h.met, v.ref)
	}
	for _, s := range t.values {
		hash = mix(mix(hash, s.low), s.high)
	}
	return mix(hash, uint64(number))
}
