package machine

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// All state but the threads is in the cells of objects, so one trail undoes it and one sum hashes it.
// A scalar is in the cell of its first byte. The cells after an object's last byte hold the state
// of the locks in it, or the contents of a map or channel.

const (
	maxObjectSize = 1 << 32
	pageSize      = 16
	nearPages     = 1 << 12
)

// A background is what the bytes of an object hold until they are written.
type background uint8

const (
	zeros background = iota
	uninitialised
	unseen
)

type header struct {
	Object
	exists, shared bool
	constant       bool // it does not change once it can be shared
	hasState       bool // some cell after its last byte has been used
	background     background
	// These are set only in a search for hangs, and are no part of the hash.
	keptBy   ir.Role // of the functions that have had it in a variable
	closedBy *ir.Function
	closedAt int // in the machine's steps
}

type object struct {
	id ObjectID
	header
	near    []*page
	far     memo.Map[int64, *page]
	pages   []*page
	symbols int  // how many cells hold symbolic values
	listed  bool // in memory.withSymbols
}

type page struct {
	first int64
	used  int
	cells [pageSize]Value
}

func (o *object) page(index int64) *page {
	if n := index / pageSize; n < int64(len(o.near)) {
		return o.near[n]
	} else if n >= nearPages {
		return o.far[n]
	}
	return nil
}

// cell returns a cell, whose size is 0 if it is empty.
func (o *object) cell(index int64) Value {
	if p := o.page(index); p != nil {
		return p.cells[index%pageSize]
	}
	return Value{}
}

func (o *object) addPage(index int64) *page {
	n := index / pageSize
	p := &page{first: n * pageSize}
	o.pages = append(o.pages, p)
	if n >= nearPages {
		o.far.Set(n, p)
		return p
	}
	for int64(len(o.near)) <= n {
		o.near = append(o.near, nil)
	}
	o.near[n] = p
	return p
}

// set changes a cell with no record of it.
func (o *object) set(index int64, v Value) {
	p := o.page(index)
	if p == nil {
		p = o.addPage(index)
	}
	cell := &p.cells[index%pageSize]
	p.used += ir.Bit(v.size != 0) - ir.Bit(cell.size != 0)
	o.symbols += ir.Bit(v.HasInputs()) - ir.Bit(cell.HasInputs())
	*cell = v
}

// cells yields the cells that are not empty.
func (o *object) cells(yield func(int64, Value) bool) {
	for _, p := range o.pages {
		for i := 0; i < pageSize && p.used > 0; i++ {
			if p.cells[i].size != 0 && !yield(p.first+int64(i), p.cells[i]) {
				return
			}
		}
	}
}

// state returns one of the cells after an object's last byte.
func (o *object) state(index int64) Value { return o.cell(o.Size + index).sized(0) }

func (o *object) is(kind ir.Kind) bool {
	return o.Alloc != nil && o.Alloc.Elem.Kind == kind || o.Global != nil && o.Global.Typ.Kind == kind
}

func (o *object) contains(offset, size int64) bool {
	return o.exists && offset >= 0 && size >= 0 && size <= o.Size-offset
}

// holdsOpaque reports whether any of an object's contents, and so perhaps a pointer, is not known.
func (o *object) holdsOpaque() bool {
	for _, cell := range o.cells {
		if cell.kind == opaque {
			return true
		}
	}
	return o.background == unseen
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
