package lower

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// Analyses do not follow the characters of a string into and out of a slice. The explorer does.

// textOf yields the string that a slice of bytes or runes holds.
func (b *body) textOf(slice ir.Operand) ir.Operand {
	return b.WhenExecuted("text.load", b.Text, loadText, b.Part(slice, repr.SlicePtr), b.length(slice))
}

func loadText(b repr.Builder, params []ir.Operand) ir.Operand {
	first, text, op := params[0], b.Slot(b.Text), ir.PrimitiveOp("text.fromrune")
	if first.Type().Elem.Size == 1 {
		op = "text.frombyte"
	}
	b.Loop(params[1], func(i ir.Operand) ir.Operand {
		character := b.Primitive(b.Text, op, b.Load(b.Element(first, i), ir.Hidden))
		b.Store(text, b.Arithmetic(ir.Add, b.Load(text, ir.Hidden), character), ir.Hidden)
		return b.Number(1)
	})
	return b.Load(text, ir.Hidden)
}

// spell gives some bytes or runes, whose write has been declared, the first characters of a string.
func (b *body) spell(first, text, count ir.Operand) {
	if text.Type().Kind == ir.Text {
		b.WhenExecuted("text.store", nil, storeText, first, text, count)
	}
}

func storeText(b repr.Builder, params []ir.Operand) ir.Operand {
	first, text, offset := params[0], params[1], b.Slot(b.Int)
	b.Loop(params[2], func(i ir.Operand) ir.Operand {
		element := first.Type().Elem
		if element.Size == 1 {
			b.Store(b.Element(first, i), b.Primitive(element, "text.byte", text, i), ir.Plain)
			return b.Number(1)
		}
		at := b.Load(offset, ir.Hidden)
		b.Store(b.Element(first, i), b.Primitive(element, "text.rune", text, at), ir.Hidden)
		b.Store(offset, b.Arithmetic(ir.Add, at, b.Primitive(b.Int, "text.width", text, at)), ir.Hidden)
		return b.Number(1)
	})
	return nil
}

// aliasText reads the bytes that unsafe.String is given or unsafe.StringData yields, now and at any later time, since
// a string leads nowhere in the IR. The standard library leaves such bytes alone.
func (b *body) aliasText(first, length ir.Operand) {
	read := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand {
		b.Emit(&ir.Touch{Addr: params[0], Size: params[1], Guess: true, Verb: "use of the string"})
		return nil
	})
	read(b.Builder, []ir.Operand{first, length})
	if imports := b.unit.imports; imports == nil || !imports.IsStandard(b.unit.pkg.Pkg.Path()) {
		reader := b.Helper("unsafe.String", first.Type(), read.Taking(first, length))
		b.Emit(&ir.Spawn{Target: b.Static(reader, first, length), Assumed: true, Remote: true})
	}
}
