package machine

import "github.com/heddle/heddle/internal/ir"

// The state of a map is a few counts and then its entries, in the order in which they were added.
// A deleted entry keeps its place, so that a cursor stays right.
const (
	tableLen = iota
	tableEnd
	tableUnhashed // how many keys were not known when they were added
	tableBlurred  // whether two entries may have one key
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
	if ok && !m.memory.objects[at.Object].is(ir.Map) {
		m.stick(t, "it uses a map that is not known")
		return nil, false
	}
	return []Access{{Address: at, Size: 1, Sure: 1, Write: table.Op.Writes(), Order: table.Order}}, ok
}

// table does an operation on a map. A nil map is object 0, which is always empty.
func (m *Machine) table(t *thread, in *instr, table *ir.Table) {
	o := m.memory.objects[t.op.Object]
	switch table.Op {
	case ir.TableLen:
		if o.state(tableBlurred).isZero() {
			t.finish(in, o.state(tableLen))
		} else {
			t.finish(in, unknown)
		}
	case ir.TableClear:
		for n := range int64(o.state(tableEnd).bits) {
			m.maps.delete(o, n)
		}
		t.next()
	case ir.TableNext:
		m.nextEntry(t, in, o)
	default:
		m.keyed(t, in, o, table)
	}
}

func (m *Machine) keyed(t *thread, in *instr, o *object, table *ir.Table) {
	key := m.terms.resolve(m.get(t, in.b))
	n, found, ok := m.maps.find(o, table.Key.Type(), key)
	switch {
	case !ok && table.Op == ir.TableGet:
		t.finish(in, unknown)
		return
	case !ok && table.Op == ir.TableSet:
		m.blur(o, table.Key.Type(), key)
	case !ok:
		m.stick(t, "it uses a key that is not known")
		return
	case table.Op == ir.TableGet:
		t.finish(in, m.values.pack(in.typ, o.state(entry(n, entryValue)), boolean(found)))
		return
	case table.Op == ir.TableDelete && found && !o.state(tableBlurred).isZero():
		m.stick(t, "it deletes from a map whose keys are not known")
		return
	case table.Op == ir.TableDelete:
		m.maps.delete(o, n)
	case !found:
		m.addEntry(o, table.Key.Type(), key)
		fallthrough
	default:
		m.memory.setState(o, entry(n, entryValue), m.get(t, in.c))
	}
	t.next()
}

func (m *Machine) addEntry(o *object, typ *ir.Type, key Value) {
	n := int64(o.state(tableEnd).bits)
	m.memory.addToState(o, tableLen, 1)
	m.memory.addToState(o, tableEnd, 1)
	m.memory.setState(o, entry(n, entryUsed), boolean(true))
	m.memory.setState(o, entry(n, entryKey), key)
	m.maps.hashEntry(o, typ, n)
}

// blur sets a key that may or may not be in a map. After that its length and its values are not known.
func (m *Machine) blur(o *object, typ *ir.Type, key Value) {
	m.addEntry(o, typ, key)
	m.memory.setState(o, tableBlurred, boolean(true))
	for n := range int64(o.state(tableEnd).bits) {
		if m.steps++; !o.state(entry(n, entryUsed)).isZero() {
			m.memory.setState(o, entry(n, entryValue), unknown)
		}
	}
}

// cursorType is no wider than a word of any target.
var cursorType = &ir.Type{Kind: ir.Int, Size: 4}

func (m *Machine) nextEntry(t *thread, in *instr, o *object) {
	at, ok := m.locate(t, m.get(t, in.b), cursorType.Size)
	if !ok {
		return
	}
	if !o.state(tableBlurred).isZero() {
		m.stick(t, "it ranges over keys that are not known")
		return
	}
	if o.state(tableEnd).bits > 1 {
		m.miss("a map's entries may come in any order")
	}
	cursor := m.memory.objects[at.Object]
	for n := int64(m.read(t, cursor, at.Offset, cursorType).bits); n < int64(o.state(tableEnd).bits); n++ {
		if m.steps++; !o.state(entry(n, entryUsed)).isZero() {
			m.memory.write(cursor, at.Offset, cursorType, count(int(n+1)))
			t.finish(in, m.values.pack(in.typ, boolean(true), o.state(entry(n, entryKey)), o.state(entry(n, entryValue))))
			return
		}
	}
	t.finish(in, Value{})
}
