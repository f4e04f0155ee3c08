package machine

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// readParts lists what a range holds, but for zeros. The list is valid until the next is made.
func (mem *memory) readParts(o *object, offset, size int64) []Part {
	parts, end := mem.lastRead[:0], offset+size
	*mem.steps += 2 + int(size/4)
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
	mem.lastRead = parts
	return parts
}

func (mem *memory) write(o *object, offset int64, typ *ir.Type, v Value) {
	if o.shared {
		mem.share(v)
	}
	if typ.IsAggregate() {
		mem.writeParts(o, offset, typ.Size, mem.values.partsOf(v, typ.Size))
		return
	}
	if int64(o.cell(offset).size) != typ.Size {
		mem.erase(o, offset, typ.Size)
	}
	mem.put(o, offset, v.sized(typ.Size))
}

// writeParts fills a range with parts, and with zeros between them. Any lock in it is reset.
func (mem *memory) writeParts(o *object, offset, size int64, parts []Part) {
	mem.erase(o, offset, size)
	mem.resetLocks(o, offset, size)
	done := int64(0)
	for _, part := range parts {
		mem.repeat(o, offset+done, part.Offset-done, Value{})
		mem.put(o, offset+part.Offset, part.Value)
		done = part.Offset + part.Size()
	}
	mem.repeat(o, offset+done, size-done, Value{})
}

// repeat fills an empty range with a word whose bytes are all alike.
func (mem *memory) repeat(o *object, offset, size int64, word Value) {
	if word.isZero() && o.background == zeros || word.kind == opaque && o.background == unseen {
		return
	}
	for done := int64(0); done < size; done += wordSize {
		*mem.steps += 2
		mem.put(o, offset+done, slice(word, 0, min(wordSize, size-done)))
	}
}

// fill sets a range to a word whose bytes are all alike.
func (mem *memory) fill(o *object, offset, size int64, word Value) {
	mem.erase(o, offset, size)
	if size == o.Size && (word.isZero() || word.kind == opaque) {
		changed := o.header
		if changed.background = zeros; word.kind == opaque {
			changed.background = unseen
		}
		mem.setHeader(o, changed)
	}
	mem.repeat(o, offset, size, word)
}

// erase empties the cells of a range. A scalar that lies across an end of it is cut.
func (mem *memory) erase(o *object, offset, size int64) {
	end := offset + size
	cut := func(index int64, cell Value) {
		mem.put(o, index, Value{})
		if index < offset {
			mem.put(o, index, slice(cell, 0, offset-index))
		}
		if over := index + int64(cell.size) - end; over > 0 {
			mem.put(o, end, slice(cell, end-index, over))
		}
	}
	*mem.steps += 2 + min(int(size/4), 4*len(o.pages))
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

// clobber makes a range opaque, or all of a large object. It fails on what has no bytes.
func (mem *memory) clobber(o *object, access Access, keepPointers bool) bool {
	if o.is(ir.Map) || o.is(ir.Channel) {
		return false
	}
	if access.Size > budget.MovedBytes/64 {
		access.Offset, access.Size = 0, o.Size
	}
	var kept []Part
	for index, cell := range o.cells {
		if keepPointers && index < o.Size && (cell.kind == pointer || cell.tag != 0) {
			kept = append(kept, Part{index, cell})
		}
	}
	mem.fill(o, access.Offset, access.Size, unknown)
	for _, part := range kept {
		mem.erase(o, part.Offset, part.Size())
		mem.put(o, part.Offset, part.Value)
	}
	return true
}
