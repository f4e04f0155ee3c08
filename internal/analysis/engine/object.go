package engine

import (
	"sort"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// ObjectKind says where an object comes from.
type ObjectKind uint8

// The kinds of object.
const (
	Nothing ObjectKind = iota // what a tagged nil points to
	Static
	Allocated
	Handle  // of a thread
	Outside // all the memory of one type that unseen code may hand over
	Wild    // what a pointer that is only a number points to
)

// An Object is a piece of memory, of which one exists for each turn of its scope.
type Object struct {
	ID     uint32
	Kind   ObjectKind
	Scope  *Scope
	Type   *ir.Type // of one element
	Size   int64    // an upper bound, or domain.Endless
	Global *ir.Global
	Alloc  *ir.Alloc
	Thread *Thread // of a Handle
	// Holder, for Outside memory, is the object whose pointer at HolderOffset leads to it.
	Holder       *Object
	HolderOffset int64

	// Exposed means that unseen code has the address.
	Exposed bool
	// Shared means that more than one thread may have the address.
	Shared bool
	// HandedOver means that a lock in the object is released by a thread that does not hold it.
	HandedOver bool

	symbol     *Symbol
	start      domain.Addresses           // made on demand
	clobbered  bool                       // it may hold anything
	distrusted bool                       // only a private view of it can be relied on
	footprint  int                        // the latest that has it
	distance   int                        // of an Outside object: loads since the last named type
	hosts      map[layout][]domain.Offset // of an Outside object: where it may lie in others
	store      objectStore
	links      domain.Addresses // every object and tag that its pointers may have
}

// IsConstant reports whether the object never changes once others can see it.
func (o *Object) IsConstant() bool {
	return o.Kind == Nothing || o.Global != nil && o.Global.ReadOnly || o.Alloc != nil && o.Alloc.Constant
}

func (o *Object) mayHoldPointers() bool { return o.Type == nil || o.Type.HasPointers() }

func (o *Object) mayBePrivate() bool { return o.Kind == Allocated || o.isThreadLocal() }

func (o *Object) isThreadLocal() bool { return o.Global != nil && o.Global.ThreadLocal }

func (e *engine) newObject(kind ObjectKind, scope *Scope, typ *ir.Type, size int64) *Object {
	object := &Object{ID: uint32(len(e.Objects)), Kind: kind, Scope: scope, Type: typ, Size: size}
	object.symbol = &Symbol{Scope: scope, Object: object}
	e.Objects = append(e.Objects, object)
	return object
}

func (o *Object) address() Value {
	if o.start == nil {
		o.start = domain.Addresses{{Object: o.ID, Recent: true}}
	}
	return Value{Addrs: o.start, term: symbolic(o.symbol)}
}

func (e *engine) global(global *ir.Global) *Object {
	object := e.globals[global]
	if object != nil {
		return object
	}
	scope, size := e.Root, global.Typ.Size
	if global.ThreadLocal {
		scope = e.anywhere
	}
	if size == 0 || global.External {
		size = domain.Endless
	}
	object = e.newObject(Static, scope, global.Typ, size)
	object.Global = global
	e.globals[global] = object
	for _, initial := range global.Init {
		object.links = object.links.Join(e.constant(initial.Value).Addrs)
	}
	if global.External || global.Exported && e.callsUnseen {
		e.expose(object)
	}
	return object
}

type outsideKey struct {
	typ    *ir.Type
	holder *Object
	offset int64
	source ir.Instr
}

// outside returns an address in the memory of unseen code. A named struct that stands
// on its own is told apart by type alone, and other memory also by what leads to it.
func (e *engine) outside(key outsideKey) domain.Address {
	distance := 0
	if holder := key.holder; holder != nil {
		if holder.Kind != Outside && holder.Type.IsConcurrent() {
			key.holder = e.Objects[e.outside(outsideKey{typ: holder.Type}).Object]
		}
		distance = key.holder.distance + 1
	}
	if key.typ == nil || key.typ.Kind == ir.Struct && key.typ.Name != "" && key.typ.Sharing != ir.Owned ||
		key.typ.Sharing == ir.Owned && !key.holder.isPartOfConcurrent() || distance > budget.OutsideDistance {
		key, distance = outsideKey{typ: key.typ}, 0
	}
	object := e.outsides[key]
	if object == nil {
		object = e.newObject(Outside, e.anywhere, key.typ, domain.Endless)
		object.Exposed, object.clobbered, object.distance = true, true, distance
		object.Holder, object.HolderOffset = key.holder, key.offset
		e.outsides[key] = object
	}
	return domain.Address{Object: object.ID}
}

// isPartOfConcurrent reports whether the object is of a concurrent type, or a struct
// that a field of one points to.
func (o *Object) isPartOfConcurrent() bool {
	return o != nil && (o.Type.IsConcurrent() || o.Holder != nil && o.Holder.Type.IsConcurrent() && o.Type.Sharing == ir.Owned)
}

// unknown returns any value that unseen code can produce.
func (e *engine) unknown(typ *ir.Type, source ir.Instr) Value {
	return build(typ, func(_ int, leaf ir.Leaf) Value {
		return e.unknownScalar(leaf.Type, outsideKey{source: source, offset: leaf.Offset})
	})
}

func (e *engine) unknownScalar(typ *ir.Type, from outsideKey) Value {
	if typ.Kind != ir.Pointer {
		return number(limits(typ))
	}
	from.typ = typ.Elem
	return Value{Int: domain.Exactly(0), Addrs: domain.Addresses{e.outside(from)}}
}

// retype makes an outside address agree with the type that it is used at. The
// race check knows that outside objects of related types may be the same memory.
func (e *engine) retype(a domain.Address, typ *ir.Type) domain.Address {
	object := e.Objects[a.Object]
	if object.Kind != Outside || a.Tag != 0 || object.Type != nil && holdsAt(object.Type, a.Offset.Base, typ) {
		return a
	}
	return e.outside(outsideKey{typ: typ})
}

// holdsAt reports whether an array of outer has an inner at the offset.
func holdsAt(outer *ir.Type, offset int64, inner *ir.Type) bool {
	if outer.Size > 0 {
		offset = (offset%outer.Size + outer.Size) % outer.Size
	}
	if outer == inner {
		return offset == 0
	}
	if outer.Kind == ir.Array {
		return holdsAt(outer.Elem, offset, inner)
	}
	if outer.Union && outer.IsCoarse() {
		return true
	}
	for _, field := range outer.Fields {
		inside := offset - field.Offset
		if inside >= 0 && inside < max(field.Type.Size, 1) && holdsAt(field.Type, inside, inner) {
			return true
		}
	}
	return false
}

// arrayAround returns the end of the innermost array of typ that holds the offset,
// and the offset with each array index made arbitrary.
func arrayAround(typ *ir.Type, offset int64) (end int64, pattern domain.Offset) {
	end, pattern = domain.Endless, domain.At(offset)
	for start := int64(0); typ != nil; {
		if typ.Kind == ir.Array && typ.Elem.Size > 0 {
			count := int64(domain.Endless)
			if typ.Len > 1 {
				count, end = typ.Len, start+typ.Size
			}
			skipped := (offset - start) / typ.Elem.Size * typ.Elem.Size
			pattern = pattern.Plus(-skipped).Repeat(domain.Dimension{Stride: typ.Elem.Size, Count: count})
			start, typ = start+skipped, typ.Elem
			continue
		}
		field := fieldAt(typ, offset-start)
		if field == nil {
			break
		}
		start, typ = start+field.Offset, field.Type
	}
	return end, pattern
}

func fieldAt(typ *ir.Type, offset int64) *ir.Field {
	if typ.Union {
		return nil
	}
	for _, field := range typ.Fields {
		if offset >= field.Offset && offset < field.Offset+field.Type.Size {
			return field
		}
	}
	return nil
}

// initialContents returns what a span of the object holds before any write.
func (e *engine) initialContents(o *Object, span domain.Span) Value {
	switch {
	case o.Global != nil:
		return e.initialStatic(o.Global, span)
	case o.Kind != Allocated || o.Alloc.Constant && !o.Alloc.Zeroed:
		return Value{}
	case o.Alloc.Zeroed:
		return exactly(0)
	}
	return garbage()
}

func (e *engine) initialStatic(global *ir.Global, span domain.Span) Value {
	const widestScalar = 16
	list := global.Init
	first := sort.Search(len(list), func(i int) bool { return list[i].Offset > span.Base-widestScalar })
	value, covered := Value{}, int64(0)
	for _, initial := range list[first:] {
		if initial.Offset >= span.End() {
			break
		}
		at := domain.Span{Offset: domain.At(initial.Offset), Size: initial.Value.Type().Size}
		if at.Overlaps(span) {
			value = join.values(value, viewedAs(e.constant(initial.Value).plain(), at, span))
			if at.AlignsWith(span) {
				covered++
			}
		}
	}
	if span.Last() >= domain.Endless || covered < max(span.Outer.Count, 1)*max(span.Inner.Count, 1) {
		value = join.values(value, exactly(0))
	}
	return value
}

// viewedAs returns what a read of one span gets from a value written to another.
func viewedAs(v Value, written, read domain.Span) Value {
	if written.AlignsWith(read) {
		return v
	}
	if written.Size < read.Size && v.isZero() {
		return garbage()
	}
	return v.scrambled()
}

func (e *engine) tagID(tag *ir.Tag) uint32 {
	id := e.tagIDs[tag]
	if id == 0 {
		id = uint32(len(e.tags))
		e.tags, e.tagIDs[tag] = append(e.tags, tag), id
	}
	return id
}

// constant evaluates an operand that is not a register.
func (e *engine) constant(operand ir.Operand) Value {
	switch operand := operand.(type) {
	case *ir.Const:
		return literal(operand)
	case *ir.Address:
		value := e.global(operand.Global).address()
		if operand.Offset != 0 {
			value.Addrs = domain.Addresses{{Object: value.Addrs[0].Object, Recent: true, Offset: domain.At(operand.Offset)}}
			value.term = value.term.plus(operand.Offset)
		}
		return value
	case *ir.FuncValue:
		if e.code[operand.Function] == nil {
			e.code[operand.Function] = domain.Addresses{{Tag: e.tagID(operand.Function.Tag()), Recent: true}}
		}
		return Value{Addrs: e.code[operand.Function]}
	}
	return Value{}
}

func literal(c *ir.Const) Value {
	switch c.Typ.Kind {
	case ir.Int:
		return number(domain.FromBits(c.Int, c.Typ.Size, c.Typ.Signed))
	case ir.Text:
		return exactly(int64(len(c.Text)))
	case ir.Float:
		return garbage()
	default:
		return exactly(c.Int)
	}
}
