package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
)

// These are the run-time panics that neither an index nor an instruction of the IR brings with it.

// checkShift panics on a negative count.
func (b *body) checkShift(count ir.Operand) {
	if count.Type().Signed {
		b.require(ir.Zero(count.Type()), ir.Le, count, "negative shift amount")
	}
}

// checkSize panics if the runtime refuses to allocate so many elements.
func (b *body) checkSize(element *ir.Type, count ir.Operand) {
	const heapBits = 48
	most := int64(1)<<min(heapBits, 8*b.Int.Size-1) - 1
	if element.Size > 0 {
		b.require(count, ir.Le, b.Number(most/element.Size), badLength)
	}
}

// checkComparable panics if two values hold interfaces with a slice, map or function of one type.
func (b *body) checkComparable(x, y ssa.Value) {
	if mayBeUncomparable(x) && mayBeUncomparable(y) {
		b.RequireComparable(b.value(x), b.value(y))
	}
}

// key yields a key of a map, which panics where comparing it with itself would.
func (b *body) key(key ssa.Value) ir.Operand {
	b.checkComparable(key, key)
	return b.value(key)
}

func mayBeUncomparable(value ssa.Value) bool {
	switch value := value.(type) {
	case *ssa.Const:
		return false
	case *ssa.MakeInterface:
		return !types.Comparable(value.X.Type()) || holdsInterface(value.X.Type())
	}
	return holdsInterface(value.Type())
}

func holdsInterface(typ types.Type) bool {
	switch shape := typ.Underlying().(type) {
	case *types.Array:
		return holdsInterface(shape.Elem())
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(shape.Fields()), func(field *types.Var) bool { return holdsInterface(field.Type()) })
	}
	return isInterface(typ)
}
