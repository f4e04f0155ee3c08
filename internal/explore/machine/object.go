package machine

import "github.com/heddle/heddle/internal/ir"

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
}

type object struct {
	id ObjectID
	header
	near    []*page
	far     map[int64]*page
	pages   []*page
	symbols int  // how many cells hold symbolic values
	listed  bool // in Machine.withSymbols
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
		if o.far == nil {
			o.far = map[int64]*page{}
		}
		o.far[n] = p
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
	p.used += oneIf(v.size != 0) - oneIf(cell.size != 0)
	o.symbols += oneIf(v.hasSymbols()) - oneIf(cell.hasSymbols())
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

func (m *Machine) put(o *object, index int64, v Value) {
	old := o.cell(index)
	if old == v {
		return
	}
	m.cells = push(m.cells, savedCell{o, index, old})
	m.memoryHash += o.cellHash(index, v) - o.cellHash(index, old)
	o.set(index, v)
	if o.symbols > 0 && !o.listed {
		o.listed, m.withSymbols = true, append(m.withSymbols, o)
	}
}

// state returns one of the cells after an object's last byte.
func (o *object) state(index int64) Value { return o.cell(o.Size + index).sized(0) }

func (m *Machine) setState(o *object, index int64, v Value) {
	if !o.hasState {
		changed := o.header
		changed.hasState = true
		m.setHeader(o, changed)
	}
	if o.shared {
		m.share(v)
	}
	m.put(o, o.Size+index, v.sized(int64(oneIf(v != Value{}))))
}

func (m *Machine) setHeader(o *object, h header) {
	m.headers = push(m.headers, savedHeader{o, o.header})
	m.memoryHash -= o.headerHash()
	o.header = h
	m.memoryHash += o.headerHash()
}

func (m *Machine) newObject() *object {
	o := &object{id: ObjectID(len(m.objects))}
	m.objects = append(m.objects, o)
	return o
}

func (m *Machine) remove(o *object) {
	m.steps += len(o.pages)
	for index := range o.cells {
		m.put(o, index, Value{})
	}
	m.setHeader(o, header{})
}

type globalKey struct {
	global *ir.Global
	thread ThreadID
}

// global returns a global's object. It is made when first named, as if it had always been there.
func (m *Machine) global(global *ir.Global, owner ThreadID) ObjectID {
	key := globalKey{global, owner}
	if id, ok := m.globals[key]; ok {
		return id
	}
	o := m.newObject()
	m.globals[key] = o.id
	o.header = header{Object: Object{Global: global, Size: global.Typ.Size}, exists: true, shared: owner == NoThread, constant: global.ReadOnly}
	if global.External {
		o.background = unseen
	}
	for _, initial := range global.Init {
		size := initial.Value.Type().Size
		o.Size = max(o.Size, initial.Offset+size) // a flexible array member
		if v := m.literal(initial.Value); v.kind == perThread {
			o.set(initial.Offset, unknown.sized(size))
		} else {
			o.set(initial.Offset, v.sized(size))
		}
	}
	m.steps += len(global.Init)
	return o.id
}

func (m *Machine) alloc(t *thread, in *instr, alloc *ir.Alloc) {
	elements := int64(1)
	if alloc.Count != nil {
		var ok bool
		if elements, ok = m.knownInt(t, in.a, alloc.Count.Type()); !ok {
			return
		}
	}
	if elements < 0 || elements > maxObjectSize/max(alloc.Elem.Size, 1) {
		m.stick(t, "it allocates too much")
		return
	}
	h := header{Object: Object{Alloc: alloc, Size: elements * alloc.Elem.Size, Born: m.steps}, exists: true, constant: alloc.Constant}
	if isContainer(alloc.Elem) {
		h.Size = 1
	}
	if !alloc.Zeroed {
		h.background = uninitialised
	}
	var o *object
	if alloc.Heap {
		o = m.nextObject(&t.heap, &t.allocated)
	} else {
		for o == nil || o.exists { // one that was shared outlives its frame
			o = m.nextObject(&t.stack, &t.stackTop)
		}
	}
	m.setHeader(o, h)
	t.finish(in, Value{kind: pointer, ref: uint32(o.id)})
}

func isContainer(typ *ir.Type) bool { return typ.Kind == ir.Map || typ.Kind == ir.Channel }

func (o *object) is(kind ir.Kind) bool {
	return o.Alloc != nil && o.Alloc.Elem.Kind == kind || o.Global != nil && o.Global.Typ.Kind == kind
}

func (m *Machine) nextObject(names *[]ObjectID, used *int32) *object {
	m.steps++
	if int(*used) == len(*names) {
		*names = append(*names, m.newObject().id)
	}
	*used++
	return m.objects[(*names)[*used-1]]
}

// share marks all that a value leads to as within the reach of other threads.
func (m *Machine) share(v Value) {
	if v.kind == aggregate || v.kind == pointer && !m.objects[v.ref].shared {
		m.reach(v, func(o *object) bool {
			if o.shared || !o.exists {
				return false
			}
			changed := o.header
			changed.shared = true
			m.setHeader(o, changed)
			return true
		})
	}
}

// reach visits the objects that a value points to, and goes on through those for which visit is true.
func (m *Machine) reach(v Value, visit func(*object) bool) {
	work := append(make([]Value, 0, 8), v)
	for len(work) > 0 {
		v, work = work[len(work)-1], work[:len(work)-1]
		m.steps++
		if v.kind == aggregate {
			for _, part := range m.scalarsOf(v) {
				work = append(work, part.Value)
			}
		} else if v.kind == pointer && visit(m.objects[v.ref]) {
			for _, cell := range m.objects[v.ref].cells {
				work = append(work, cell)
			}
		}
	}
}

// isVisible reports whether accesses to an object are operations that a driver sees.
func (m *Machine) isVisible(o *object) bool { return (o.shared || m.ShareAll) && !o.constant }
