package sema

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// decay turns an array or function into a pointer. In a static initialiser it
// also replaces a const variable by its value, as compilers allow.
func (c *checker) decay(x tree.Expr) tree.Expr {
	typ := x.Type()
	if typ.Kind == ctypes.Array || typ.Kind == ctypes.Function {
		return c.pointerTo(x.Pos(), x, c.decayed(typ))
	}
	if ref, ok := x.(*tree.Ref); ok && c.static && typ.IsScalar() && typ.Qualifiers == ctypes.Const && len(ref.Symbol.Init) == 1 {
		return ref.Symbol.Init[0].Value
	}
	return x
}

func isObject(x tree.Expr) bool {
	switch x := x.(type) {
	case *tree.Ref, *tree.Deref, *tree.Text, *tree.Compound:
		return true
	case *tree.Member:
		return isObject(x.X)
	}
	return false
}

func (c *checker) addressOf(pos ir.Pos, x tree.Expr) tree.Expr {
	if !isObject(x) || bitFieldOf(x) != nil {
		c.fail(pos, "this expression has no address")
	}
	return c.pointerTo(pos, x, c.ABI.PointerTo(x.Type()))
}

func (c *checker) pointerTo(pos ir.Pos, x tree.Expr, typ *ctypes.Type) tree.Expr {
	if address, ok := constantAddress(x); ok {
		return c.intOf(pos, typ, address)
	}
	noteAddressed(x)
	return &tree.AddressOf{Node: tree.At(pos, typ), X: x}
}

func noteAddressed(x tree.Expr) {
	switch x := x.(type) {
	case *tree.Ref:
		x.Symbol.Addressed = true
	case *tree.Member:
		noteAddressed(x.X)
	}
}

// constantAddress folds the address of an object within a constant pointer, which is how offsetof is written.
func constantAddress(x tree.Expr) (int64, bool) {
	switch x := x.(type) {
	case *tree.Deref:
		if constant, ok := x.X.(*tree.Int); ok {
			return constant.Value, true
		}
	case *tree.Member:
		base, ok := constantAddress(x.X)
		return base + x.Member.Offset, ok
	}
	return 0, false
}

func (c *checker) scalar(x tree.Expr) tree.Expr {
	if !x.Type().IsScalar() {
		c.fail(x.Pos(), "a number or pointer is needed here, not %s", x.Type())
	}
	return x
}

func (c *checker) integer(x tree.Expr) tree.Expr {
	if x.Type().Kind != ctypes.Integer {
		c.fail(x.Pos(), "an integer is needed here, not %s", x.Type())
	}
	return x
}

// promote applies the integer promotions, under which a narrow bit-field is an int.
func (c *checker) promote(x tree.Expr) tree.Expr {
	if member := bitFieldOf(x); member != nil && member.Width < 8*c.ABI.Int.Size() {
		return c.convert(x, c.ABI.Int)
	} else if member != nil && member.Width == 8*c.ABI.Int.Size() {
		return c.convert(x, c.ABI.IntegerOfSize(c.ABI.Int.Size(), member.Type.Unsigned))
	}
	return c.convert(x, c.ABI.Promote(x.Type()))
}

// oddWidth returns the width in which GCC computes on some operands, if that of a wide bit-field sets it, and otherwise 0.
func (c *checker) oddWidth(operands ...tree.Expr) int64 {
	var widest, full int64
	for _, x := range operands {
		width := 8 * x.Type().Size()
		if member := bitFieldOf(x); member != nil {
			width = member.Width
		} else if binary, ok := x.(*tree.Binary); ok && binary.Width > 0 && !binary.Op.IsComparison() {
			width = binary.Width
		} else if x.Type().Kind != ctypes.Integer {
			return 0
		}
		widest, full = max(widest, width), max(full, 8*x.Type().Size())
	}
	if widest <= 8*c.ABI.Int.Size() || widest == full {
		return 0
	}
	return widest
}

// bitFieldOf returns the bit-field whose value an expression has, or nil.
func bitFieldOf(x tree.Expr) *ctypes.Member {
	switch x := x.(type) {
	case *tree.Member:
		if x.Member.BitField {
			return x.Member
		}
	case *tree.Assign:
		return bitFieldOf(x.Target)
	case *tree.Modify:
		return bitFieldOf(x.Target)
	case *tree.Sequence:
		return bitFieldOf(x.Value)
	}
	return nil
}

// cast is convert, but it also lets a value become a union or a vector.
func (c *checker) cast(x tree.Expr, typ *ctypes.Type) tree.Expr {
	from := x.Type()
	if typ.Kind == ctypes.Struct && typ.Record != from.Record && typ.IsComplete() && from.IsComplete() &&
		(typ.Record.Union && from.Size() <= typ.Size() || from.Kind == ctypes.Struct && from.Size() == typ.Size()) {
		return &tree.Cast{Node: tree.At(x.Pos(), typ), X: x}
	}
	// Sizes are not compared, since the int may only be what is assumed of a builtin such as __builtin_ia32_pshufd.
	if isVector(typ) && from.Kind == ctypes.Integer || isVector(from) && typ.Kind == ctypes.Integer {
		return &tree.Cast{Node: tree.At(x.Pos(), typ), X: x}
	}
	return c.convert(x, typ)
}

// convert converts as assignment does. Like compilers, it lets integers and pointers mix.
func (c *checker) convert(x tree.Expr, typ *ctypes.Type) tree.Expr {
	from, node := x.Type(), tree.At(x.Pos(), typ.Unqualified())
	switch {
	case typ.Kind == ctypes.Struct && typ.Record == from.Record && typ.IsComplete():
		return x
	case typ.Kind == ctypes.Void:
		return &tree.Cast{Node: node, X: x}
	case !typ.IsScalar() || !from.IsScalar() ||
		typ.Kind == ctypes.Pointer && from.Kind == ctypes.Floating || typ.Kind == ctypes.Floating && from.Kind == ctypes.Pointer:
		c.fail(x.Pos(), "cannot convert %s to %s", from, typ)
	case typ.Kind != ctypes.Pointer && typ.Name == from.Name && from.Qualifiers == 0 && bitFieldOf(x) == nil:
		return x
	}
	if typ.Kind == ctypes.Pointer && from.Kind == ctypes.Pointer && areUnrelated(typ.Elem, from.Elem) {
		c.Overlay(typ.Elem.Record.Name, from.Elem.Record.Name)
	}
	if folded := foldConversion(x, node, c.static || c.function == nil); folded != nil {
		return folded
	}
	return &tree.Cast{Node: node, X: x}
}

// areUnrelated reports whether two types are named records of which neither starts with the other.
func areUnrelated(a, b *ctypes.Type) bool {
	isNamed := func(typ *ctypes.Type) bool { return typ.Kind == ctypes.Struct && typ.Record.Name != "" }
	return isNamed(a) && isNamed(b) && !startsWith(a, b) && !startsWith(b, a)
}

func startsWith(outer, inner *ctypes.Type) bool {
	if outer.Kind == ctypes.Array {
		return startsWith(outer.Elem, inner)
	}
	return outer.Kind == ctypes.Struct && (outer.Record.Name == inner.Record.Name ||
		slices.ContainsFunc(outer.Record.Members, func(m *ctypes.Member) bool { return m.Offset == 0 && startsWith(m.Type, inner) }))
}
