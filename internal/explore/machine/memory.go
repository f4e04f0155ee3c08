package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

const (
	maxScalarSize = 32
	wordSize      = 8
)

func (m *Machine) read(t *thread, o *object, offset int64, typ *ir.Type) Value {
	if typ.IsAggregate() {
		return m.aggregate(m.readParts(o, offset, typ.Size))
	}
	if cell := o.cell(offset); int64(cell.size) == typ.Size {
		return cell.sized(0)
	}
	if o.background == uninitialised && o.isEmpty(offset, typ.Size) {
		name := inputName{owner: NoThread, object: o.id, index: offset}
		if !o.shared {
			name = t.nextInput()
		}
		v := m.input(t, typ, name)
		m.put(o, offset, v.sized(typ.Size))
		return v
	}
	return assemble(m.readParts(o, offset, typ.Size), 0, typ.Size)
}

// firstCell returns the index of the cell that covers a byte, or the byte's own if none does.
func (o *object) firstCell(offset int64) int64 {
	for index := offset; index >= 0 && index > offset-maxScalarSize; index-- {
		if size := int64(o.cell(index).size); index+size > offset {
			return index
		} else if size > 0 {
			break
		}
	}
	return offset
}

func (o *object) isEmpty(offset, size int64) bool {
	for index := o.firstCell(offset); index < offset+size; index++ {
		if o.cell(index).size != 0 {
			return false
		}
	}
	return true
}

// readParts lists what a range holds, but for zeros. The list is valid until the next is made.
func (m *Machine) readParts(o *object, offset, size int64) []Part {
	parts, end := m.scratch.parts[:0], offset+size
	m.steps += 2 + int(size/4)
	for index := o.firstCell(offset); index < end; {
		cell := o.cell(index)
		if cell.size == 0 {
			gap := int64(1)
			for gap < wordSize && index+gap < end && o.cell(index+gap).size == 0 {
				gap++
			}
			if cell = unknown.sized(gap); o.background == zeros {
				cell = Value{}.sized(gap)
			}
		}
		parts = appendClipped(parts, Part{index, cell}, offset, end)
		index += int64(cell.size)
	}
	m.scratch.parts = parts
	return parts
}

func (m *Machine) write(o *object, offset int64, typ *ir.Type, v Value) {
	if o.shared {
		m.share(v)
	}
	if typ.IsAggregate() {
		m.writeParts(o, offset, typ.Size, m.partsOf(v, typ.Size))
		return
	}
	if int64(o.cell(offset).size) != typ.Size {
		m.erase(o, offset, typ.Size)
	}
	m.put(o, offset, v.sized(typ.Size))
}

// writeParts fills a range with parts, and with zeros between them. Any lock in it is reset.
func (m *Machine) writeParts(o *object, offset, size int64, parts []Part) {
	m.erase(o, offset, size)
	m.resetLocks(o, offset, size)
	done := int64(0)
	for _, part := range parts {
		m.repeat(o, offset+done, part.Offset-done, Value{})
		m.put(o, offset+part.Offset, part.Value)
		done = part.Offset + part.Size()
	}
	m.repeat(o, offset+done, size-done, Value{})
}

// repeat fills an empty range with a word whose bytes are all alike.
func (m *Machine) repeat(o *object, offset, size int64, word Value) {
	if word.isZero() && o.background == zeros || word.kind == opaque && o.background == unseen {
		return
	}
	for done := int64(0); done < size; done += wordSize {
		m.steps += 2
		m.put(o, offset+done, slice(word, 0, min(wordSize, size-done)))
	}
}

// fill sets a range to a word whose bytes are all alike.
func (m *Machine) fill(o *object, offset, size int64, word Value) {
	m.erase(o, offset, size)
	if size == o.Size && (word.isZero() || word.kind == opaque) {
		changed := o.header
		if changed.background = zeros; word.kind == opaque {
			changed.background = unseen
		}
		m.setHeader(o, changed)
	}
	m.repeat(o, offset, size, word)
}

// erase empties the cells of a range. A scalar that lies across an end of it is cut.
func (m *Machine) erase(o *object, offset, size int64) {
	end := offset + size
	cut := func(index int64, cell Value) {
		m.put(o, index, Value{})
		if index < offset {
			m.put(o, index, slice(cell, 0, offset-index))
		}
		if over := index + int64(cell.size) - end; over > 0 {
			m.put(o, end, slice(cell, end-index, over))
		}
	}
	m.steps += 2 + min(int(size/4), 4*len(o.pages))
	if size > int64(len(o.pages))*pageSize {
		for index, cell := range o.cells {
			if index < end && index+int64(cell.size) > offset {
				cut(index, cell)
			}
		}
		return
	}
	for index := o.firstCell(offset); index < end && size > 0; index++ {
		if cell := o.cell(index); cell.size != 0 {
			cut(index, cell)
		}
	}
}

// slice returns some bytes of a scalar. Those of anything but a number are opaque.
func slice(v Value, from, size int64) Value {
	if !v.isNumber() {
		return unknown.tainted(v.Taint).sized(size)
	}
	v.bits = v.bits >> (8 * uint(from)) & mask(size)
	return v.sized(size)
}

// A Part is one scalar of an aggregate.
type Part struct {
	Offset int64
	Value  Value
}

// Size returns how many bytes the part covers.
func (p Part) Size() int64 { return int64(p.Value.size) }

// appendClipped appends as much of a part as lies in a range, counted from its start, unless that is zero.
func appendClipped(parts []Part, part Part, start, end int64) []Part {
	from, to := max(part.Offset, start), min(part.Offset+part.Size(), end)
	if from >= to {
		return parts
	}
	if to-from < part.Size() {
		part.Value = slice(part.Value, from-part.Offset, to-from)
	}
	if part.Value.isZero() && part.Value.Taint == 0 {
		return parts
	}
	return append(parts, Part{from - start, part.Value})
}

// assemble returns the scalar that some bytes of a list of parts make.
func assemble(parts []Part, offset, size int64) Value {
	var result Value
	for _, part := range parts {
		from, to := max(part.Offset, offset), min(part.Offset+part.Size(), offset+size)
		if from >= to {
			continue
		}
		if part.Offset == offset && part.Size() == size {
			return part.Value.sized(0)
		}
		piece := slice(part.Value, from-part.Offset, to-from)
		if !piece.isNumber() || piece.bits != 0 && to-offset > wordSize {
			return unknown.tainted(piece.Taint)
		}
		result.bits |= piece.bits << (8 * uint(from-offset))
		result.Taint |= piece.Taint
	}
	return result
}

// An aggregateTable keeps one copy of each list of parts.
type aggregateTable struct {
	parts  [][]Part
	byHash map[uint64][]uint32
}

func (m *Machine) aggregate(parts []Part) Value {
	if len(parts) == 0 {
		return Value{}
	}
	table, v, hash := &m.aggregates, Value{kind: aggregate}, uint64(0)
	for _, part := range parts {
		hash = mix(mix(hash, uint64(part.Offset)), part.Value.hash())
		v.bits |= boolean(part.Value.kind == symbolic).bits
	}
	m.steps += 4 + len(parts)
	for _, v.ref = range table.byHash[hash] {
		if slices.Equal(table.parts[v.ref], parts) {
			return v
		}
	}
	if table.byHash == nil {
		table.byHash = map[uint64][]uint32{}
	}
	v.ref = uint32(len(table.parts))
	table.parts, table.byHash[hash] = append(table.parts, slices.Clone(parts)), append(table.byHash[hash], v.ref)
	return v
}

// Parts lists the scalars of an aggregate that are not zero, by rising offset.
func (m *Machine) Parts(v Value) []Part {
	if v.kind != aggregate {
		return nil
	}
	return m.aggregates.parts[v.ref]
}

// partsOf is Parts, but it also takes an opaque value apart.
func (m *Machine) partsOf(v Value, size int64) []Part {
	if v.kind != opaque {
		return m.Parts(v)
	}
	var parts []Part
	for done := int64(0); done < size; done += wordSize {
		parts = append(parts, Part{done, v.sized(min(wordSize, size-done))})
	}
	return parts
}

// Extract returns the value of a type that lies at an offset in an aggregate.
func (m *Machine) Extract(v Value, offset int64, typ *ir.Type) Value {
	if v.kind != aggregate {
		return v
	}
	if !typ.IsAggregate() {
		return assemble(m.Parts(v), offset, typ.Size).tainted(v.Taint)
	}
	parts := m.scratch.parts[:0]
	for _, part := range m.Parts(v) {
		parts = appendClipped(parts, part, offset, offset+typ.Size)
	}
	m.scratch.parts = parts
	return m.aggregate(parts).tainted(v.Taint)
}

// pack returns a struct with the given fields. With no type there is no result.
func (m *Machine) pack(typ *ir.Type, fields ...Value) Value {
	if typ == nil {
		return Value{}
	}
	parts := m.scratch.parts[:0]
	for i, field := range typ.Fields {
		if !field.Type.IsAggregate() {
			parts = appendClipped(parts, Part{field.Offset, fields[i].sized(field.Type.Size)}, 0, typ.Size)
			continue
		}
		for _, part := range m.partsOf(fields[i], field.Type.Size) {
			parts = append(parts, Part{field.Offset + part.Offset, part.Value.tainted(fields[i].Taint)})
		}
	}
	m.scratch.parts = parts
	return m.aggregate(parts)
}
