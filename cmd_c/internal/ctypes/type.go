// Package ctypes describes the types of C and their layout.
package ctypes

import (
	"cmp"
	"fmt"
	"slices"
)

// Kind is the shape of a [Type].
type Kind uint8

// The kinds.
const (
	Void    Kind = iota
	Integer      // also _Bool and enums
	Floating
	Pointer
	Array
	Struct // also unions
	Function
)

// Qualifiers is a set of type qualifiers.
type Qualifiers uint8

// The qualifiers.
const (
	Const Qualifiers = 1 << iota
	Volatile
	Atomic
)

// A Type is a C type. Types are immutable, but for a Record being completed.
type Type struct {
	Kind       Kind
	Qualifiers Qualifiers
	Name       string // Void, Integer, Floating: the standard spelling
	Rank       int    // Integer, Floating: higher wins in the usual arithmetic conversions
	Unsigned   bool
	Elem       *Type   // Pointer, Array; a Function's result; a complex type's parts
	Len        int64   // Array; negative if it is not given or not constant
	Bound      *Bound  // Array of variable length
	Record     *Record // Struct
	Enum       *Enum   // Integer, if it is declared as one
	Params     []*Type // Function
	Variadic   bool
	Prototyped bool
	ForSignals bool // Integer: it is named as sig_atomic_t

	size, align int64
}

// A Bound is the identity of a length that is computed at run time.
type Bound struct{ _ byte } // with no size, two could share an address

// An Enum is the identity of an enumerated type, which is compatible with its integer type but with no other enum.
type Enum struct{ _ byte }

// AsEnum returns a new enumerated type with the values of an integer type.
func (t *Type) AsEnum() *Type {
	changed := *t
	changed.Enum = &Enum{}
	return &changed
}

// AsSigAtomic returns an integer type marked as the one that a signal handler may share.
func (t *Type) AsSigAtomic() *Type {
	changed := *t
	changed.ForSignals = true
	return &changed
}

// ArrayOf returns the type of an array. A negative length leaves it incomplete.
func ArrayOf(elem *Type, length int64) *Type { return &Type{Kind: Array, Elem: elem, Len: length} }

// Size returns the size in bytes. As in GNU C, it is 1 for void and for functions.
func (t *Type) Size() int64 {
	switch t.Kind {
	case Array:
		return max(t.Len, 0) * t.Elem.Size()
	case Struct:
		return t.Record.size
	case Void, Function:
		return 1
	}
	return t.size
}

// Align returns the alignment in bytes.
func (t *Type) Align() int64 {
	switch {
	case t.Qualifiers&Atomic != 0 && slices.Contains([]int64{2, 4, 8, 16}, t.Size()): // so that one instruction can access it
		return max(t.Size(), t.Unqualified().Align())
	case t.align > 0:
		return t.align
	case t.Kind == Array:
		return t.Elem.Align()
	case t.Kind == Struct:
		return max(t.Record.align, 1)
	}
	return 1
}

// Aligned returns the type with another alignment.
func (t *Type) Aligned(align int64) *Type {
	changed := *t
	changed.align = align
	return &changed
}

// Qualified returns the type with more qualifiers. An array passes them to its elements.
func (t *Type) Qualified(qualifiers Qualifiers) *Type {
	if t.Qualifiers&qualifiers == qualifiers {
		return t
	}
	changed := *t
	if t.Kind == Array {
		changed.Elem = t.Elem.Qualified(qualifiers)
	} else {
		changed.Qualifiers |= qualifiers
	}
	return &changed
}

// Unqualified returns the type without its own qualifiers.
func (t *Type) Unqualified() *Type {
	if t.Qualifiers == 0 {
		return t
	}
	changed := *t
	changed.Qualifiers = 0
	return &changed
}

// IsBool reports whether the type is _Bool.
func (t *Type) IsBool() bool { return t.Kind == Integer && t.Rank == 0 }

// IsComplex reports whether the type is a complex floating type.
func (t *Type) IsComplex() bool { return t.Kind == Floating && t.Elem != nil }

// IsArithmetic reports whether the type is an integer or floating type.
func (t *Type) IsArithmetic() bool { return t.Kind == Integer || t.Kind == Floating }

// IsScalar reports whether the type is arithmetic or a pointer.
func (t *Type) IsScalar() bool { return t.IsArithmetic() || t.Kind == Pointer }

// IsAggregate reports whether the type is an array, struct or union.
func (t *Type) IsAggregate() bool { return t.Kind == Array || t.Kind == Struct }

// IsVariable reports whether the type is an array whose size is known only at run time.
func (t *Type) IsVariable() bool { return t.Kind == Array && (t.Bound != nil || t.Elem.IsVariable()) }

// IsComplete reports whether objects of the type have a size.
func (t *Type) IsComplete() bool {
	switch t.Kind {
	case Array:
		return (t.Len >= 0 || t.Bound != nil) && t.Elem.IsComplete()
	case Struct:
		return t.Record.Complete
	}
	return t.IsScalar()
}

// Wrap reduces an integer to the range of the type, extended by its sign.
func (t *Type) Wrap(value int64) int64 {
	return Wrap(value, t.Size(), !t.Unsigned && t.Kind != Pointer)
}

// Wrap reduces an integer to some bytes.
func Wrap(value, size int64, signed bool) int64 {
	spare := 64 - 8*min(size, 8)
	if signed {
		return value << spare >> spare
	}
	return int64(uint64(value) << spare >> spare)
}

// Compatible reports whether two types, qualifiers included, are compatible (C17 6.2.7).
func Compatible(a, b *Type) bool {
	if a.Kind != b.Kind || a.Qualifiers != b.Qualifiers {
		return false
	}
	switch a.Kind {
	case Pointer:
		return Compatible(a.Elem, b.Elem)
	case Array:
		return (a.Len < 0 || b.Len < 0 || a.Len == b.Len) && Compatible(a.Elem, b.Elem)
	case Struct:
		return a.Record == b.Record
	case Function:
		return Compatible(a.Elem, b.Elem) && (!a.Prototyped || !b.Prototyped ||
			a.Variadic == b.Variadic && slices.EqualFunc(a.Params, b.Params, Compatible))
	}
	return a.Name == b.Name && (a.Enum == nil || b.Enum == nil || a.Enum == b.Enum)
}

// String describes the type for an error message.
func (t *Type) String() string {
	switch t.Kind {
	case Pointer:
		return t.Elem.String() + " *"
	case Array:
		if t.Len < 0 {
			return t.Elem.String() + "[]"
		}
		return fmt.Sprintf("%s[%d]", t.Elem, t.Len)
	case Struct:
		return cmp.Or(t.Record.Name, "an unnamed struct")
	case Function:
		return "a function that returns " + t.Elem.String()
	}
	return t.Name
}
