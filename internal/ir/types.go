package ir

import "slices"

// Kind is the shape of a [Type].
type Kind uint8

// The kinds. A Map or Channel is only ever reached through a pointer.
const (
	Int     Kind = iota // a boolean is an unsigned Int that holds 0 or 1
	Float               // also complex numbers
	Text                // an immutable string
	Pointer             // also interfaces and function values
	Struct              // also unions, tuples and slice headers
	Array
	Map
	Channel
)

// A Type gives the layout of a value. A front end makes one Type for each
// source type, so that types compare by pointer.
type Type struct {
	Kind    Kind
	Name    string   // as the user knows it; empty for an unnamed type
	Size    int64    // in bytes
	Signed  bool     // Int
	Elem    *Type    // Pointer (nil if the target is untyped or tagged), Array, Map, Channel
	Key     *Type    // Map
	Len     int64    // Array; 0 if it is not known
	Fields  []*Field // Struct, by rising offset
	Sealed  bool     // Struct: the user does not name its fields, as with a slice or a mutex
	Union   bool     // Struct: the fields overlap
	Sharing Sharing  // Struct
	// Family is the same for structs that are laid over one another, as sockaddr and sockaddr_in are. Empty for none.
	Family  string
	Foreign bool // Struct: another package declares it
	Mutex   bool // Struct: it is a lock
	Pool    bool // Struct: it lends each item that it is given to one thread at a time
	// StandIn marks a layout that was read with a summary. It may describe another Type of the program.
	StandIn bool

	leaves []Leaf
	parts  int // 0 until it is counted
}

// Sharing is what a struct type shows about its use by several threads.
type Sharing uint8

// The kinds of sharing.
const (
	Undeclared Sharing = iota
	// Passive is Owned in a language that hides no field, so that any pointer of its type may lead to it.
	Passive
	// Owned has no synchronisation, so it is as safe as whatever points to it keeps it.
	Owned
	// Concurrent holds a lock or an atomic, or its methods start threads.
	Concurrent
	// Imported is Concurrent, and its methods are not the user's code.
	Imported
)

// IsConcurrent reports whether the type is meant to be used by several threads at once.
func (t *Type) IsConcurrent() bool { return t != nil && t.Sharing >= Concurrent }

// A Field is one member of a struct.
type Field struct {
	Name   string
	Pos    Pos // of its declaration
	Owner  *Type
	Index  int // in Owner.Fields
	Offset int64
	Type   *Type
}

// Types that every program shares.
var (
	Bool  = &Type{Kind: Int, Name: "bool", Size: 1}
	Byte  = &Type{Kind: Int, Name: "byte", Size: 1}
	Int64 = &Type{Kind: Int, Name: "int64", Size: 8, Signed: true}
)

// AddField appends a field to a struct type. It leaves Size to the caller.
func (t *Type) AddField(name string, offset int64, typ *Type) *Field {
	field := &Field{Name: name, Owner: t, Index: len(t.Fields), Offset: offset, Type: typ}
	t.Fields = append(t.Fields, field)
	return field
}

// IsSlice reports whether the type is a pointer to elements with their length and capacity.
func (t *Type) IsSlice() bool { return t.Sealed && t.Sharing == Undeclared }

// IsAggregate reports whether a value of the type has parts.
func (t *Type) IsAggregate() bool { return t.Kind == Struct || t.Kind == Array }

// HasPointers reports whether a value of the type, or an entry of a map or channel, can lead to memory.
func (t *Type) HasPointers() bool {
	if t.IsCoarse() {
		return t.pointerLeaf() != nil
	}
	if t.Kind == Pointer {
		return true
	}
	return t.Elem != nil && t.Elem.HasPointers() || t.Key != nil && t.Key.HasPointers() ||
		slices.ContainsFunc(t.Fields, func(field *Field) bool { return field.Type.HasPointers() })
}

// MayBe reports whether memory of one type may be used at the other, sizes apart.
func (t *Type) MayBe(other *Type) bool {
	if t == nil || other == nil || t.Kind != other.Kind {
		return t == other
	}
	return t == other || t.Kind < Struct || (t.StandIn || other.StandIn) &&
		slices.EqualFunc(t.Fields, other.Fields, func(x, y *Field) bool { return x.Name == y.Name })
}

// A Leaf is a scalar within a type. One leaf stands for the same scalar in all
// the elements of the arrays around it.
type Leaf struct {
	Offset  int64
	Type    *Type
	Field   *Field   // the innermost field that holds it, if any
	Repeats []Repeat // the arrays around it, outermost first
}

// A Repeat is one array dimension. A Count of 0 is unbounded.
type Repeat struct{ Stride, Count int64 }

// Leaves lists the scalars of a complete type, field by field. The first call
// on an aggregate fills a cache, and must not run beside another.
func (t *Type) Leaves() []Leaf {
	if !t.IsAggregate() {
		return []Leaf{{Type: t}}
	}
	if t.leaves == nil {
		t.leaves = t.collectLeaves()
	}
	return t.leaves
}

func (t *Type) collectLeaves() []Leaf {
	if t.IsCoarse() {
		return t.coarseLeaves()
	}
	leaves := []Leaf{}
	if t.Kind == Array {
		for _, leaf := range t.Elem.Leaves() {
			leaf.Repeats = append([]Repeat{{t.Elem.Size, t.Len}}, leaf.Repeats...)
			leaves = append(leaves, leaf)
		}
	}
	for _, field := range t.Fields {
		for _, leaf := range field.Type.Leaves() {
			leaf.Offset += field.Offset
			if leaf.Field == nil {
				leaf.Field = field
			}
			leaves = append(leaves, leaf)
		}
	}
	return leaves
}

// LeafCount is len(t.Leaves()).
func (t *Type) LeafCount() int {
	if !t.IsAggregate() {
		return 1
	}
	return len(t.Leaves())
}
