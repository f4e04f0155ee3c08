package machine

import "github.com/heddle/heddle/internal/ir"

// The state of a map is two counts and then its entries, in the order in which they were added.
// A deleted entry keeps its place, so that a cursor stays right.
const (
	tableLen = iota
	tableEnd
	tableEntries
)

// The cells of an entry.
const (
	entryUsed = iota
	entryKey
	entryValue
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
		fallthrough
	default:
		m.setState(o, entry(n, entryValue), m.get(t, in.c))
	}
	t.next()
}

// findEntry returns the entry of a key, or else the first that was never used.
func (m *Machine) findEntry(o *object, typ *ir.Type, key Value) (n int64, found, ok bool) {
	end := int64(o.state(tableEnd).bits)
	for n := range end {
		if m.steps++; o.state(entry(n, entryUsed)).isZero() {
			continue
		}
		if same := m.equal(typ, key, o.state(entry(n, entryKey))); !same.isZero() {
			return n, true, same.isNumber()
		}
	}
	return end, false, true
}

func (m *Machine) deleteEntry(o *object, n int64) {
	if m.steps++; !o.state(entry(n, entryUsed)).isZero() {
		m.addToState(o, tableLen, -1)
		for cell := range int64(entrySize) {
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
