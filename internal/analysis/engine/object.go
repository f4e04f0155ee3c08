package engine

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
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
	// Holder, for Outside memory, is the object with a pointer that leads to it.
	Holder *Object
	// Home is the thread within which, and its descendants, the address stays. It is nil if none is known.
	Home *Thread

	// Exposed means that unseen code has the address.
	Exposed bool
	// Shared means that more than one thread may have the address.
	Shared bool
	// HandedOver means that a lock in the object is released by a thread that does not hold it.
	HandedOver bool

	symbol      *Symbol
	start       domain.Addresses                  // made on demand
	clobbered   bool                              // it may hold anything
	distrusted  bool                              // only a private view of it can be relied on
	homeAssumed bool                              // some value rests on its Home
	footprint   int                               // the latest that has it
	distance    int                               // of an Outside object: loads since the last named type
	hosts       memo.Map[Layout, []domain.Offset] // of an Outside object: where it may lie in others
	store       objectStore
	links       domain.Addresses // every object and tag that its pointers may have
}

// IsConstant reports whether the object never changes once others can see it.
func (o *Object) IsConstant() bool {
	return o.Kind == Nothing || o.Global != nil && o.Global.ReadOnly || o.Alloc != nil && o.Alloc.Constant
}

func (o *Object) mayHoldPointers() bool { return o.Type == nil || o.Type.HasPointers() }

func (o *Object) mayBePrivate() bool { return o.Kind == Allocated || o.isThreadLocal() }

func (o *Object) isThreadLocal() bool { return o.Global != nil && o.Global.ThreadLocal }

func (o *Object) address() Value {
	if o.start == nil {
		o.start = domain.Addresses{{Object: o.ID, Recent: true}}
	}
	return Value{Addrs: o.start, term: symbolic(o.symbol)}
}

// isPartOfConcurrent reports whether the object is of a concurrent type, or a struct
// that a field of one points to.
func (o *Object) isPartOfConcurrent() bool {
	return o != nil && (o.Type.IsConcurrent() || o.Holder != nil && o.Holder.Type.IsConcurrent() && o.Type.Sharing == ir.Owned)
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
		field := typ.FieldAt(offset - start)
		if field == nil || typ.Union {
			break
		}
		start, typ = start+field.Offset, field.Type
	}
	return end, pattern
}

// viewedAs returns what a read of one span gets from a value written to another.
func viewedAs(v Value, written, read domain.Span) Value {
	if written.AlignsWith(read) {
		return v
	}
	if written.Size < read.Size && v.IsZero() {
		return garbage()
	}
	return v.scrambled()
}
