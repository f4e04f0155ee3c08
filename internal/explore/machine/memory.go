package machine

import "github.com/heddle/heddle/internal/ir"

const (
	maxScalarSize = 32
	wordSize      = 8
)

// A memory holds the objects. It records every change, so as to undo it, and keeps their hash up to date.
type memory struct {
	steps  *int
	values *valueTable

	objects     []*object // it only grows, so that an ID means the same in every execution
	withSymbols []*object // those that have ever held a symbolic value
	hash        uint64
	cells       []savedCell
	headers     []savedHeader
	lastRead    []Part
}

type savedCell struct {
	object *object
	index  int64
	value  Value
}

type savedHeader struct {
	object *object
	header header
}

type memoryMark struct {
	hash           uint64
	cells, headers int
}

func (mem *memory) mark() memoryMark { return memoryMark{mem.hash, len(mem.cells), len(mem.headers)} }

func (mem *memory) undo(mark memoryMark) {
	for i := len(mem.cells) - 1; i >= mark.cells; i-- {
		mem.cells[i].object.set(mem.cells[i].index, mem.cells[i].value)
	}
	for i := len(mem.headers) - 1; i >= mark.headers; i-- {
		mem.headers[i].object.header = mem.headers[i].header
	}
	mem.hash, mem.cells, mem.headers = mark.hash, mem.cells[:mark.cells], mem.headers[:mark.headers]
}

func (mem *memory) put(o *object, index int64, v Value) {
	old := o.cell(index)
	if old == v {
		return
	}
	mem.cells = push(mem.cells, savedCell{o, index, old})
	mem.hash += o.cellHash(index, v) - o.cellHash(index, old)
	o.set(index, v)
	if o.symbols > 0 && !o.listed {
		o.listed, mem.withSymbols = true, append(mem.withSymbols, o)
	}
}

func (mem *memory) setState(o *object, index int64, v Value) {
	if !o.hasState {
		changed := o.header
		changed.hasState = true
		mem.setHeader(o, changed)
	}
	if o.shared {
		mem.share(v)
	}
	mem.put(o, o.Size+index, v.sized(int64(ir.Bit(v != Value{}))))
}

func (mem *memory) addToState(o *object, index, amount int64) {
	mem.setState(o, index, Value{bits: o.state(index).bits + uint64(amount)})
}

func (mem *memory) setHeader(o *object, h header) {
	mem.headers = push(mem.headers, savedHeader{o, o.header})
	mem.hash -= o.headerHash()
	o.header = h
	mem.hash += o.headerHash()
}

func (mem *memory) newObject() *object {
	o := &object{id: ObjectID(len(mem.objects))}
	mem.objects = append(mem.objects, o)
	return o
}

func (mem *memory) nextObject(names *[]ObjectID, used *int32) *object {
	*mem.steps++
	if int(*used) == len(*names) {
		*names = append(*names, mem.newObject().id)
	}
	*used++
	return mem.objects[(*names)[*used-1]]
}

func (mem *memory) remove(o *object) {
	*mem.steps += len(o.pages)
	for index := range o.cells {
		mem.put(o, index, Value{})
	}
	mem.setHeader(o, header{})
}

// share marks all that a value leads to as within the reach of other threads.
func (mem *memory) share(v Value) {
	if v.kind == aggregate || v.kind == pointer && !mem.objects[v.ref].shared {
		mem.reach(v, func(o *object) bool {
			if o.shared || !o.exists {
				return false
			}
			changed := o.header
			changed.shared = true
			mem.setHeader(o, changed)
			return true
		})
	}
}

// reach visits the objects that a value points to, and goes on through those for which visit is true.
func (mem *memory) reach(v Value, visit func(*object) bool) {
	work := append(make([]Value, 0, 8), v)
	for len(work) > 0 {
		v, work = work[len(work)-1], work[:len(work)-1]
		*mem.steps++
		if v.kind == aggregate {
			for _, part := range mem.values.scalarsOf(v) {
				work = append(work, part.Value)
			}
		} else if v.kind == pointer && visit(mem.objects[v.ref]) {
			for _, cell := range mem.objects[v.ref].cells {
				work = append(work, cell)
			}
		}
	}
}

func (mem *memory) isBox(v Value) bool {
	tag := mem.values.tag(v)
	return v.kind == pointer && tag != nil && tag.Code == nil && tag.Elem != nil && mem.objects[v.ref].constant && mem.objects[v.ref].Global == nil
}

func (mem *memory) unbox(v Value, typ *ir.Type) Value {
	parts := mem.readParts(mem.objects[v.ref], int64(v.bits), typ.Size)
	if typ.IsAggregate() {
		return mem.values.aggregate(parts)
	}
	return assemble(parts, 0, typ.Size)
}
