package machine

import (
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
