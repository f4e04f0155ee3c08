package ctypes

// A Target is how one little-endian machine differs from another. Sizes are in bytes.
type Target struct {
	Pointer, Long, LongDouble, WideChar int64
	UnsignedChar                        bool
	AlignsToFour                        bool // as on 32-bit x86, where a double needs no more
	ListIsArray                         bool // as on x86-64, where a function that is given a va_list advances its caller's
}

// The two targets of x86 Linux.
var (
	LP64  = Target{Pointer: 8, Long: 8, LongDouble: 16, WideChar: 4, ListIsArray: true}
	ILP32 = Target{Pointer: 4, Long: 4, LongDouble: 12, WideChar: 4, AlignsToFour: true}
)

// An ABI holds the basic types of a target.
type ABI struct {
	Void, Bool, Char                      *Type
	SChar, Short, Int, Long, LongLong     *Type
	Int128                                *Type
	Half, Float, Double, LongDouble, Quad *Type
	SizeT, PtrdiffT, WideChar             *Type
	PointerSize                           int64

	target   Target
	unsigned map[int]*Type // by rank
}

// NewABI makes the basic types.
func NewABI(target Target) *ABI {
	abi := &ABI{Void: &Type{Name: "void"}, PointerSize: target.Pointer, target: target, unsigned: map[int]*Type{}}
	abi.Bool = &Type{Kind: Integer, Name: "_Bool", Unsigned: true, size: 1, align: 1}
	abi.Char = &Type{Kind: Integer, Name: "char", Rank: 1, Unsigned: target.UnsignedChar, size: 1, align: 1}
	abi.SChar = abi.integer("char", 1, 1)
	abi.SChar.Name = "signed char"
	abi.Short = abi.integer("short", 2, 2)
	abi.Int = abi.integer("int", 3, 4)
	abi.Long = abi.integer("long", 4, target.Long)
	abi.LongLong = abi.integer("long long", 5, 8)
	abi.Int128 = abi.integer("__int128", 6, 16)
	abi.Half = abi.basic(Floating, "_Float16", 7, 2)
	abi.Float = abi.basic(Floating, "float", 8, 4)
	abi.Double = abi.basic(Floating, "double", 9, 8)
	abi.LongDouble = abi.basic(Floating, "long double", 10, target.LongDouble)
	abi.Quad = abi.basic(Floating, "_Float128", 11, 16)
	abi.PtrdiffT = abi.IntegerOfSize(target.Pointer, false)
	abi.WideChar = abi.IntegerOfSize(target.WideChar, target.WideChar < 4)
	abi.SizeT = abi.Unsigned(abi.PtrdiffT)
	return abi
}

func (abi *ABI) basic(kind Kind, name string, rank int, size int64) *Type {
	align := size
	if size < 16 && abi.target.AlignsToFour {
		align = min(size, 4)
	}
	return &Type{Kind: kind, Name: name, Rank: rank, size: size, align: align}
}

// integer makes a signed type, and records its unsigned twin.
func (abi *ABI) integer(name string, rank int, size int64) *Type {
	twin := abi.basic(Integer, "unsigned "+name, rank, size)
	twin.Unsigned = true
	abi.unsigned[rank] = twin
	return abi.basic(Integer, name, rank, size)
}

// Unsigned returns the unsigned type of an integer type's rank.
func (abi *ABI) Unsigned(t *Type) *Type {
	if t.IsBool() {
		return t
	}
	return abi.unsigned[t.Rank]
}

// IntegerOfSize returns the first integer type with at least size bytes.
func (abi *ABI) IntegerOfSize(size int64, unsigned bool) *Type {
	found := abi.Int128
	for _, t := range []*Type{abi.LongLong, abi.Long, abi.Int, abi.Short, abi.SChar} {
		if t.size >= size {
			found = t
		}
	}
	if unsigned {
		return abi.Unsigned(found)
	}
	return found
}

// ArgumentList returns the type of a va_list, which holds a pointer into a pack of extra arguments.
func (abi *ABI) ArgumentList() *Type {
	if abi.target.ListIsArray {
		return ArrayOf(abi.PointerTo(abi.Char), 1)
	}
	return abi.PointerTo(abi.Char)
}

// PointerTo returns the type of a pointer.
func (abi *ABI) PointerTo(elem *Type) *Type {
	return &Type{Kind: Pointer, Elem: elem, size: abi.PointerSize, align: abi.PointerSize}
}

// ComplexOf returns the complex type whose parts have a floating type.
func ComplexOf(part *Type) *Type {
	return &Type{Kind: Floating, Name: "_Complex " + part.Name, Rank: part.Rank, Elem: part, size: 2 * part.size, align: part.align}
}

// Promote applies the integer promotions.
func (abi *ABI) Promote(t *Type) *Type {
	if t.Kind == Integer && t.Rank < abi.Int.Rank {
		return abi.Int
	}
	return t.Unqualified()
}

// Common applies the usual arithmetic conversions (C17 6.3.1.8).
func (abi *ABI) Common(a, b *Type) *Type {
	a, b = abi.Promote(a), abi.Promote(b)
	if a.Rank < b.Rank {
		a, b = b, a
	}
	switch {
	case b.IsComplex() && !a.IsComplex():
		return ComplexOf(a)
	case a.Kind == Integer && b.Unsigned && a.size == b.size:
		return abi.Unsigned(a)
	}
	return a
}
