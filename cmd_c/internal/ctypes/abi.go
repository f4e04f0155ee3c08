package ctypes

// An ABI holds the basic types of one data model, laid out as on x86 Linux.
type ABI struct {
	Void, Bool, Char                      *Type
	SChar, Short, Int, Long, LongLong     *Type
	Int128                                *Type
	Half, Float, Double, LongDouble, Quad *Type
	SizeT, PtrdiffT                       *Type
	PointerSize                           int64

	unsigned map[int]*Type // by rank
}

// NewABI returns LP64 or ILP32.
func NewABI(ilp32, unsignedChar bool) *ABI {
	abi := &ABI{Void: &Type{Name: "void"}, PointerSize: 8, unsigned: map[int]*Type{}}
	longDouble := int64(16)
	if ilp32 {
		abi.PointerSize, longDouble = 4, 12
	}
	abi.Bool = &Type{Kind: Integer, Name: "_Bool", Unsigned: true, size: 1, align: 1}
	abi.Char = &Type{Kind: Integer, Name: "char", Rank: 1, Unsigned: unsignedChar, size: 1, align: 1}
	abi.SChar = abi.integer("char", 1, 1)
	abi.SChar.Name = "signed char"
	abi.Short = abi.integer("short", 2, 2)
	abi.Int = abi.integer("int", 3, 4)
	abi.Long = abi.integer("long", 4, abi.PointerSize)
	abi.LongLong = abi.integer("long long", 5, 8)
	abi.Int128 = abi.integer("__int128", 6, 16)
	abi.Half = abi.basic(Floating, "_Float16", 7, 2)
	abi.Float = abi.basic(Floating, "float", 8, 4)
	abi.Double = abi.basic(Floating, "double", 9, 8)
	abi.LongDouble = abi.basic(Floating, "long double", 10, longDouble)
	abi.Quad = abi.basic(Floating, "_Float128", 11, 16)
	abi.PtrdiffT = abi.Long
	if ilp32 {
		abi.PtrdiffT = abi.Int
	}
	abi.SizeT = abi.Unsigned(abi.PtrdiffT)
	return abi
}

func (abi *ABI) basic(kind Kind, name string, rank int, size int64) *Type {
	align := size
	if size < 16 {
		align = min(size, abi.PointerSize)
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
