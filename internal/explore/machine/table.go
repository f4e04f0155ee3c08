package machine

import (
	"hash/crc32"
	"iter"
	"math/bits"

	"github.com/heddle/heddle/internal/ir"
)

// The state of a map is three counts and then its entries, in the order in which they were added.
// A deleted entry keeps its place, so that a cursor stays right.
const (
	tableLen = iota
	tableEnd
	tableUnhashed // how many keys were not known when they were added
	tableEntries
)

// The cells of an entry. The last two chain the entries of a large map by hash. They are state
// like the rest, so that backtracking restores them, and hold the number of an entry plus one.
const (
	entryUsed = iota
	entryKey
	entryValue
	entryBucket // the latest entry whose key has this entry's number as its bucket
	entryChain  // the entry before this one in its key's bucket
	entrySize
)

// minHashed is the number of entries from which a map is searched by hash.
const minHashed = 32

func entry(n, cell int64) int64 { return tableEntries + n*entrySize + cell }

func (m *Machine) tableAccess(t *thread, in *instr, table *ir.Table) (accesses []Access, ok bool) {
	v := m.get(t, in.a)
	if key := m.get(t, in.b); key.kind == symbolic {
		if _, ok := m.known(t, key); !ok {
			return nil, false
		}
	}
	if v.isZero() && table.Op == ir.TableSet {
		m.fault(t, "assignment to entry in nil map")
		return nil, false
	} else if v.isZero() {
		return nil, true
	}
	at, ok := m.locate(t, v, 1)
	if ok && !m.objects[at.Object].is(ir.Map) {
		m.stick(t, "it uses a map that is not known")
		return nil, false
	}
	return []Access{{Address: at, Size: 1, Sure: 1, Write: table.Op.Writes(), Order: table.Order}}, ok
}

// table does an operation on a map. A nil map is object 0, which is always empty.
func (m *Machine) table(t *thread, in *instr, table *ir.Table) {
	o := m.objects[t.op.Object]
	switch table.Op {
	case ir.TableLen:
		t.finish(in, o.state(tableLen))
	case ir.TableClear:
		for n := range int64(o.state(tableEnd).bits) {
			m.deleteEntry(o, n)
		}
		t.next()
	case ir.TableNext:
		m.nextEntry(t, in, o)
	default:
		m.keyed(t, in, o, table)
	}
}

func (m *Machine) keyed(t *thread, in *instr, o *object, table *ir.Table) {
	key := m.resolve(m.get(t, in.b))
	n, found, ok := m.findEntry(o, table.Key.Type(), key)
	switch {
	case !ok:
		m.stick(t, "it uses a key that is not known")
		return
	case table.Op == ir.TableGet:
		t.finish(in, m.pack(in.typ, o.state(entry(n, entryValue)), boolean(found)))
		return
	case table.Op == ir.TableDelete:
		m.deleteEntry(o, n)
	case !found:
		m.addToState(o, tableLen, 1)
		m.addToState(o, tableEnd, 1)
		m.setState(o, entry(n, entryUsed), boolean(true))
		m.setState(o, entry(n, entryKey), key)
		m.hashEntry(o, table.Key.Type(), n)
		fallthrough
	default:
		m.setState(o, entry(n, entryValue), m.get(t, in.c))
	}
	t.next()
}

// findEntry returns the entry of a key, or else the first that was never used.
func (m *Machine) findEntry(o *object, typ *ir.Type, key Value) (n int64, found, ok bool) {
	end := int64(o.state(tableEnd).bits)
	for n := range m.candidates(o, typ, key) {
		if m.steps++; o.state(entry(n, entryUsed)).isZero() {
			continue
		}
		if same := m.equal(typ, key, o.state(entry(n, entryKey))); !same.isZero() {
			return n, true, same.isNumber()
		}
	}
	return end, false, true
}

// candidates yields the entries that may have a key.
func (m *Machine) candidates(o *object, typ *ir.Type, key Value) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		end := int64(o.state(tableEnd).bits)
		if end >= minHashed && o.state(tableUnhashed).isZero() {
			if hash, ok := m.keyHash(typ, key); ok {
				for link := o.state(bucket(hash, end)); !link.isZero() && yield(int64(link.bits)-1); {
					link = o.state(entry(int64(link.bits)-1, entryChain))
				}
				return
			}
		}
		for n := range end {
			if !yield(n) {
				return
			}
		}
	}
}

// bucket returns the cell for a hash, among as many as the highest power of two up to the number of entries.
func bucket(hash uint64, end int64) int64 {
	return entry(int64(hash%(1<<(bits.Len64(uint64(end))-1))), entryBucket)
}

// hashEntry chains the last entry, or all of them if it doubles the number of buckets.
func (m *Machine) hashEntry(o *object, typ *ir.Type, last int64) {
	first, end := last, last+1
	if end < minHashed {
		return
	}
	if end&last == 0 {
		for n := range end {
			m.setState(o, entry(n, entryBucket), Value{})
		}
		first = 0
	}
	for n := first; n < end; n++ {
		if m.steps++; o.state(entry(n, entryUsed)).isZero() {
			continue
		}
		if hash, ok := m.keyHash(typ, o.state(entry(n, entryKey))); ok {
			m.setState(o, entry(n, entryChain), o.state(bucket(hash, end)))
			m.setState(o, bucket(hash, end), count(int(n+1)))
		} else {
			m.addToState(o, tableUnhashed, 1)
		}
	}
}

// keyHash gives equal keys one hash. It fails for a key that depends on what is not known.
func (m *Machine) keyHash(typ *ir.Type, key Value) (hash uint64, ok bool) {
	switch {
	case key.hasSymbols() || key.kind == opaque:
		return 0, false
	case key.isZero():
		return 0, true
	case typ.Kind == ir.Struct:
		for _, field := range typ.Fields {
			part, ok := m.keyHash(field.Type, m.extract(key, field.Offset, field.Type))
			if !ok {
				return 0, false
			} else if field.Name != "_" && part != 0 {
				hash = mix(hash, part)
			}
		}
		return hash, true
	case m.isBox(key):
		return m.keyHash(m.Tag(key).Elem, m.unbox(key, m.Tag(key).Elem))
	case typ.Kind == ir.Text:
		text, ok := m.Text(key)
		return uint64(crc32.ChecksumIEEE([]byte(text))), ok
	case typ.Kind == ir.Int && key.isNumber() || typ.Kind == ir.Pointer && key.kind == pointer:
		return mix(uint64(key.ref), key.bits), true
	}
	return 0, false
}

func (m *Machine) deleteEntry(o *object, n int64) {
	if m.steps++; !o.state(entry(n, entryUsed)).isZero() {
		m.addToState(o, tableLen, -1)
		for cell := range int64(entryBucket) {
			m.setState(o, entry(n, cell), Value{})
		}
	}
}

func (m *Machine) addToState(o *object, index, amount int64) {
	m.setState(o, index, Value{bits: o.state(index).bits + uint64(amount)})
}

// cursorType is no wider than a word of any target.
var cursorType = &ir.Type{Kind: ir.Int, Size: 4}

func (m *Machine) nextEntry(t *thread, in *instr, o *object) {
	at, ok := m.locate(t, m.get(t, in.b), cursorType.Size)
	if !ok {
		return
	}
	if o.state(tableEnd).bits > 1 {
		m.miss("a map's entries may come in any order")
	}
	cursor := m.objects[at.Object]
	for n := int64(m.read(t, cursor, at.Offset, cursorType).bits); n < int64(o.state(tableEnd).bits); n++ {
		if m.steps++; !o.state(entry(n, entryUsed)).isZero() {
			m.write(cursor, at.Offset, cursorType, count(int(n+1)))
			t.finish(in, m.pack(in.typ, boolean(true), o.state(entry(n, entryKey)), o.state(entry(n, entryValue))))
			return
		}
	}
	t.finish(in, Value{})
}
