package lower

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
)

// To the analyses, append and a conversion from a string give any capacity that is enough. The explorer takes the runtime's.

// grow yields the capacity of the array that replaces one which is too small.
func (b *body) grow(slice *ir.Type, needed, old ir.Operand) ir.Operand {
	element := elementType(slice)
	scanned := b.Truth(isScanned(element))
	if b.unit.origin == standard { // which comes with its runtime, so a proof may rest on the capacity
		return b.Primitive(b.Int, "slice.room", needed, old, b.Number(element.Size), scanned)
	}
	return b.AtLeast(needed, "slice.grow", needed, old, b.Number(element.Size), scanned)
}

// isScanned reports whether the garbage collector finds pointers in a value. To it a string has one.
func isScanned(typ *ir.Type) bool {
	if typ.Kind == ir.Array {
		return isScanned(typ.Elem)
	}
	return typ.Kind == ir.Pointer || typ.Kind == ir.Text || slices.ContainsFunc(typ.Fields, func(f *ir.Field) bool { return isScanned(f.Type) })
}

// sliceOfText converts a string to bytes or runes.
func (b *body) sliceOfText(typ *ir.Type, text ir.Operand) ir.Operand {
	length := b.length(text)
	if elementType(typ).Size > 1 {
		length = b.AtLeast(b.Number(0), "text.runes", text)
	}
	var capacity ir.Operand
	if _, literal := text.(*ir.Const); literal { // for which the compiler makes an array of just that length
		capacity = b.AtLeast(length, "slice.exact", length)
	} else {
		capacity = b.grow(typ, length, b.Number(0))
	}
	array := b.NewArray(typ, capacity)
	b.spell(array, b.As(b.Text, text), length, ir.Hidden)
	return b.Pack(typ, array, length, capacity)
}

// capacityOf yields cap(x), where x is the value of source.
func (b *body) capacityOf(source ssa.Value, x ir.Operand) ir.Operand {
	capacity := b.measure(x, true)
	if _, converted := source.(*ssa.Convert); !converted {
		return capacity
	}
	return b.AtLeast(b.length(x), "slice.converted", b.length(x), capacity)
}
