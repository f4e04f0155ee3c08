package models

import (
	"go/types"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

var fmtModels = map[string]Model{
	"Print":  readOperands,
	"Sprint": readOperands,
	"Fprint": sequence(readOperands, writeText),
	"Append": sequence(readOperands, appendText),
	"Error":  sequence(readOperands, newError),
}

func newText(c *call) ir.Operand {
	length := c.Unknown(c.Int)
	c.Emit(&ir.Assume{Cond: c.Compare(ir.Ge, length, c.Number(0))})
	return c.NewFilled(c.Type(types.NewSlice(types.Typ[types.Byte])), length)
}

func writeText(c *call) ir.Operand {
	return c.Call(c.result, c.Method(c.args[0], "Write", newText(c)))
}

// appendText yields the old array, written past its length, or a new one.
func appendText(c *call) ir.Operand {
	buffer, text := c.args[0], newText(c)
	array, capacity := c.Part(buffer, repr.SlicePtr), c.Part(buffer, repr.SliceCap)
	used, total := c.Part(buffer, repr.SliceLen), c.Part(text, repr.SliceLen)
	c.Emit(&ir.Assume{Cond: c.Compare(ir.Ge, total, used)})
	return c.Choose(c.result, c.Compare(ir.Le, total, capacity), func() ir.Operand {
		c.Emit(&ir.Touch{Addr: c.Element(array, used), Size: c.Arithmetic(ir.Sub, total, used), Write: true, Clobber: true})
		return c.Pack(c.result, array, total, capacity)
	}, func() ir.Operand {
		c.Emit(&ir.Touch{Addr: array, Size: used})
		return text
	})
}

// newError yields an error from which Unwrap may get any operand, if the format can wrap one.
func newError(c *call) ir.Operand {
	operands := c.Part(c.args[1], repr.SlicePtr)
	pointer := operands.Type()
	verbs, known := c.verbs()
	wrapped := strings.Count(strings.Join(verbs, ""), "w")
	if known && wrapped == 0 {
		return c.Tagged(c.result, c.Box(ir.Zero(pointer)), errorTag(c.Builder, "fmt.error", pointer, func(*ir.Tag) {}))
	}
	if wrapped > 1 { // its Unwrap yields a slice, and is left to unseen code
		return c.Tagged(c.result, c.Box(operands), errorTag(c.Builder, "fmt.wrapErrors", pointer, func(tag *ir.Tag) { tag.Partial = true }))
	}
	return c.Tagged(c.result, c.Box(operands), errorTag(c.Builder, "fmt.wrapError", pointer, func(tag *ir.Tag) {
		tag.Methods["Unwrap"] = c.Define("fmt.wrapError.Unwrap", func(b repr.Builder) ir.Operand {
			first := b.Load(b.Param("", b.PointerTo(pointer)), ir.Hidden)
			return b.OrZero(c.result, b.IsSet(first), func() ir.Operand { return b.Load(b.Element(first, b.Unknown(b.Int)), ir.Hidden) })
		})
	}))
}

// errorTag makes a kind of error whose text is not known, and to which extend adds.
func errorTag(b repr.Builder, name string, elem *ir.Type, extend func(*ir.Tag)) *ir.Tag {
	return b.ModelTag(name, func(tag *ir.Tag) {
		tag.Elem = elem
		tag.Methods["Error"] = b.Define(name+".Error", func(b repr.Builder) ir.Operand {
			b.Param("", b.PointerTo(elem))
			return b.Unknown(b.Text)
		})
		extend(tag)
	})
}
