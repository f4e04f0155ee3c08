package models

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// These functions leave their work to the runtime or to reflection, so a summary would lose what they move.

var mapsModels = map[string]Model{"Clone": cloneMap}

var sortModels = map[string]Model{
	"Slice":       sortSlice,
	"SliceStable": sortSlice,
}

var weakModels = map[string]Model{"Make": makeWeak, "Pointer.Value": weakValue}

// A handle is unknown, so that it may equal any other.
var uniqueModels = map[string]Model{
	"Make":         func(c *call) ir.Operand { c.Leak(c.args[0]); return nil },
	"Handle.Value": nothing,
}

func cloneMap(c *call) ir.Operand {
	source, contents := c.args[0], c.result.Elem
	return c.OrZero(c.result, c.IsSet(source), func() ir.Operand {
		var entry ir.Operand
		clone, cursor := c.Value(c.result, &ir.Alloc{Elem: contents, Heap: true, Zeroed: true}), c.Slot(c.Int)
		c.While(func() ir.Operand {
			entry = c.Value(c.Tuple(ir.Bool, contents.Key, contents.Elem), &ir.Table{Op: ir.TableNext, Map: source, Key: cursor})
			return c.Part(entry, 0)
		}, func(ir.Operand) {
			c.Emit(&ir.Table{Op: ir.TableSet, Map: clone, Key: c.Part(entry, 1), Value: c.Part(entry, 2)})
		})
		return clone
	})
}

func touchElements(b repr.Builder, slice ir.Operand, write bool) {
	first, length := b.Part(slice, repr.SlicePtr), b.Part(slice, repr.SliceLen)
	b.When(b.IsSet(length), func() {
		b.Emit(&ir.Touch{Addr: first, Size: b.Arithmetic(ir.Mul, length, b.Number(first.Type().Elem.Size)), Write: write})
	})
}

// sortSlice compares and swaps any two elements, any number of times.
func sortSlice(c *call) ir.Operand {
	typ, less := concreteType(c.Builder, c.args[0]), c.args[1]
	if typ == nil || !isSlice(typ) {
		return sortAnySlice(c)
	}
	slice := c.Unwrap(c.args[0], typ)
	first, length := c.Part(slice, repr.SlicePtr), c.Part(slice, repr.SliceLen)
	c.When(c.Compare(ir.Gt, length, c.Number(1)), func() {
		touchElements(c.Builder, slice, true)
		c.Repeat(func() {
			i, j := unknownBelow(c.Builder, ir.Unseen, length), unknownBelow(c.Builder, ir.Unseen, length)
			c.Call(ir.Bool, repr.Dynamic(less, i, j))
			c.Maybe(func() { swap(c.Builder, c.Element(first, i), c.Element(first, j)) })
		})
	})
	return nil
}

func swap(b repr.Builder, p, q ir.Operand) {
	x, y := b.Load(p, ir.Hidden), b.Load(q, ir.Hidden)
	b.Store(p, y, ir.Hidden)
	b.Store(q, x, ir.Hidden)
}

func isSlice(typ types.Type) bool {
	_, ok := typ.Underlying().(*types.Slice)
	return ok
}

// sortAnySlice does not know the type of the elements.
func sortAnySlice(c *call) ir.Operand {
	shuffle(c.Builder, unboxPointer(c.Builder, c.args[0]))
	c.Repeat(func() { c.Call(ir.Bool, repr.Dynamic(c.args[1], c.Unknown(c.Int), c.Unknown(c.Int))) })
	return nil
}

func swapper(c *call) ir.Operand {
	return closure(c.Builder, "reflect.Swapper", unboxPointer(c.Builder, c.args[0]), func(b repr.Builder, array ir.Operand) ir.Operand {
		shuffle(b, array)
		return nil
	})
}

// shuffle forgets the elements, and lets each be any that was there.
func shuffle(b repr.Builder, array ir.Operand) {
	b.Leak(array)
	b.Emit(&ir.Touch{Addr: array, Extent: ir.Rest, Write: true, Clobber: true})
}

// A weak pointer keeps its target in its last field, and may lose it at any time.

func makeWeak(c *call) ir.Operand {
	pointer := c.Slot(c.result)
	c.Store(c.Field(pointer, len(c.result.Fields)-1), c.args[0], ir.Hidden)
	return c.Load(pointer, ir.Hidden)
}

func weakValue(c *call) ir.Operand {
	return c.OrZero(c.result, c.Unknown(ir.Bool), func() ir.Operand { return c.Part(c.args[0], len(c.args[0].Type().Fields)-1) })
}
