package sharing

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A pointer leads to a place, or is a function that captures nothing.
type pointer struct {
	place *Place
	tag   *ir.Tag
	// via is the global or the shared object from which it was reached, or nil if it is private.
	via *Place
	// pool is where its object was taken from, and is private until it is put back there.
	pool *Place
	// element means that it leads to one of many, by an index that varies.
	element bool
	// made means that the thread has made the object in this call, so that only the threads which it starts can have it.
	made bool
	// detached means that the thread has taken the object, or what leads to it, out of shared memory.
	detached bool
	// borrowed means that it was found in a field which points into another object in some instance, and perhaps not in this one.
	borrowed bool
	// other means that it leads into a second object of the receiver's type, which has its own lock.
	other bool
}

func (p pointer) isFresh() bool { return p.place != nil && p.place.Object.fresh != nil }

func (p pointer) isClosure() bool { return p.tag != nil && p.tag.Code != nil }

func (p pointer) mayBeShared() bool {
	return p.place != nil && !p.isFresh() && (p.via != nil || p.pool != nil)
}

func (p pointer) globalVia() *Place {
	if p.via != nil && p.via.Global != nil {
		return p.via
	}
	return nil
}

func (p pointer) isPartOrVariable() bool {
	return p.place != nil && hasOwnName(p.place.Object) && (p.place.Parent != nil || p.place.Alloc != nil)
}

// loadedThrough returns a pointer as it is found in the memory that another leads to.
func (p pointer) loadedThrough(from pointer) pointer {
	p.made, p.detached, p.borrowed = from.made && p.via == nil, from.detached, p.borrowed || from.borrowed && p.place != nil && p.place.Object.Holder != nil
	switch {
	case p.place == nil || p.via != nil:
	case isBuiltForSharing(p.place.Object.Type):
		p.via = p.place.Object
	case p.place.Object.Holder != nil:
		p.via, p.pool, p.other = from.via, from.pool, from.other
	default:
		p.via = from.via
	}
	return p
}

// A part is a pointer that a value may hold at an offset. Within an array, that is the offset in the first element.
type part struct {
	offset int64
	pointer
}

// A value is the pointers in a scalar or an aggregate. It is never changed in place.
type value []part

func (v value) has(p part) bool {
	for i := range v {
		if known := &v[i]; known.place == p.place && known.offset == p.offset && *known == p {
			return true
		}
	}
	return false
}

func (v value) isFull() bool { return len(v) >= budget.SharedValuePointers }

// adding may use the spare capacity of a value, and so is only for one that is being built.
func (v value) adding(p part) value {
	if !v.isFull() && !v.has(p) {
		return append(v, p)
	}
	return v
}

func (v value) union(other value) value {
	if len(v) == 0 || slices.Equal(v, other) {
		return other
	}
	var buffer [budget.SharedValuePointers]part
	added := buffer[:0]
	for _, p := range other {
		if len(v)+len(added) < len(buffer) && !v.has(p) {
			added = append(added, p)
		}
	}
	return append(slices.Clip(v), added...)
}

func (v value) equal(other value) bool {
	return len(v) == len(other) && (slices.Equal(v, other) || !slices.ContainsFunc(v, func(p part) bool { return !other.has(p) }))
}

// checksum is the same for equal values, in whatever order they list their pointers.
func checksum(values []value) (sum uint64) {
	const odd = 0x9e3779b97f4a7c15
	for _, v := range values {
		sum *= odd
		for _, p := range v {
			for _, place := range [...]*Place{p.place, p.via} {
				if place != nil {
					sum += uint64(place.ID+1) * uint64(place.ID+1)
				}
			}
		}
	}
	return sum
}

// hasRivals reports whether an interface may have one of several dynamic types.
func (v value) hasRivals() bool {
	return slices.ContainsFunc(v, func(p part) bool {
		return p.tag != nil && slices.ContainsFunc(v, func(q part) bool { return q.offset == p.offset && q.tag != nil && q.tag != p.tag })
	})
}

// withoutCrowd forgets the dynamic types of a value that may have very many, where a recursive function
// passes it on, as it does a node of a syntax tree.
func (r *reader) withoutCrowd(function *ir.Function, v value) value {
	if len(v) <= budget.SharedRivals || !r.recursive[function] {
		return v
	}
	isTyped := func(p part) bool { return p.tag != nil && p.tag.Code == nil }
	count := 0
	for _, p := range v {
		if isTyped(p) {
			count++
		}
	}
	if count <= budget.SharedRivals {
		return v
	}
	return slices.DeleteFunc(slices.Clone(v), isTyped)
}

// mapped replaces each pointer, and leaves out those that become zero.
func (v value) mapped(change func(pointer) pointer) value {
	result, changed := v, false
	for i, p := range v {
		if p.pointer = change(p.pointer); !changed && (p != v[i] || p.pointer == pointer{}) {
			result, changed = append(make(value, 0, len(v)), v[:i]...), true
		}
		if changed && p.pointer != (pointer{}) && !result.has(p) {
			result = append(result, p)
		}
	}
	return result
}

func (v value) extract(field *ir.Field) (inner value) {
	for _, p := range v {
		if p.offset -= field.Offset; p.offset >= 0 && p.offset < field.Type.Size {
			inner = append(inner, p)
		}
	}
	return inner
}

// A leaf is a pointer within a type.
type leaf struct {
	offset int64
	path   []*ir.Field
	typ    *ir.Type
}

type leafCache map[*ir.Type][]leaf

func (c leafCache) of(typ *ir.Type) []leaf {
	leaves, known := c[typ]
	if known {
		return leaves
	}
	switch typ.Kind {
	case ir.Pointer:
		leaves = []leaf{{typ: typ}}
	case ir.Array:
		leaves = c.of(typ.Elem)
	default:
		for _, field := range typ.Fields {
			for _, inner := range c.of(field.Type) {
				if len(leaves) < budget.SharedValuePointers {
					leaves = append(leaves, leaf{field.Offset + inner.offset, append([]*ir.Field{field}, inner.path...), inner.typ})
				}
			}
		}
	}
	c[typ] = leaves
	return leaves
}
