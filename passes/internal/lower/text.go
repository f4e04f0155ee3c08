package lower

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// Analyses do not follow the characters of a string into and out of a slice. The explorer does.

// textOf yields the string that a slice of bytes or runes holds.
func (b *body) textOf(slice ir.Operand) ir.Operand {
	first, length := b.Part(slice, repr.SlicePtr), b.length(slice)
	if b.movesTextAtOnce(first) {
		return b.Primitive(b.Text, "text.load", first, length)
	}
	return b.WhenExecuted("text.load", b.Text, loadText, first, length)
}

// movesTextAtOnce reports whether a primitive, which no analysis could follow, may move the characters at an address.
func (b *body) movesTextAtOnce(first ir.Operand) bool {
	return b.isImported() && first.Type().Elem.Size == 1
}

func loadText(b repr.Builder, params []ir.Operand) ir.Operand {
	first, text, op := params[0], b.Slot(b.Text), ir.PrimitiveOp("text.fromrune")
	if first.Type().Elem.Size == 1 {
		op = "text.frombyte"
	}
	b.Loop(params[1], func(i ir.Operand) {
		character := b.Primitive(b.Text, op, b.Load(b.Element(first, i), ir.Hidden))
		b.Store(text, b.Arithmetic(ir.Add, b.Load(text, ir.Hidden), character), ir.Hidden)
	})
	return b.Load(text, ir.Hidden)
}

// spell gives some bytes or runes the first characters of a string.
func (b *body) spell(first, text, count ir.Operand, order ir.Order) {
	atOnce := b.movesTextAtOnce(first)
	b.Emit(&ir.Touch{Addr: first, Size: b.byteSize(first.Type().Elem, count), Write: true, Clobber: !atOnce, Order: order})
	if atOnce {
		b.Effect("text.store", first, text, count)
	} else if text.Type().Kind == ir.Text {
		b.WhenExecuted("text.store", nil, storeText, first, text, count)
	}
}

func storeText(b repr.Builder, params []ir.Operand) ir.Operand {
	first, text, offset := params[0], params[1], b.Slot(b.Int)
	b.Loop(params[2], func(i ir.Operand) {
		element := first.Type().Elem
		if element.Size == 1 {
			b.Store(b.Element(first, i), b.Primitive(element, "text.byte", text, i), ir.Plain)
			return
		}
		at := b.Load(offset, ir.Hidden)
		b.Store(b.Element(first, i), b.Primitive(element, "text.rune", text, at), ir.Hidden)
		b.Store(offset, b.Arithmetic(ir.Add, at, b.Primitive(b.Int, "text.width", text, at)), ir.Hidden)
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

// loadRetyped handles the casts between strings and bytes that came before unsafe.String. It returns nil for another load.
//
//	*(*string)(unsafe.Pointer(&bytes)) // or a reflect.StringHeader
//	*(*[]byte)(unsafe.Pointer(&text))
func (b *body) loadRetyped(load *ssa.UnOp) ir.Operand {
	outer, ok := load.X.(*ssa.Convert)
	if !ok {
		return nil
	}
	inner, ok := outer.X.(*ssa.Convert)
	if !ok {
		return nil
	}
	from, to := b.Type(inner.X.Type()).Elem, b.Type(load.Type())
	bytes := b.Type(types.NewSlice(types.Typ[types.Byte]))
	toText := to.Kind == ir.Text && from != nil && len(from.Fields) > repr.SliceLen && from.Fields[repr.SliceLen].Type == b.Int && from.Fields[repr.SlicePtr].Type.Size == b.Int.Size
	startsWithText := from != nil && (from.Kind == ir.Text || len(from.Fields) > 0 && from.Fields[0].Type.Kind == ir.Text)
	if !toText && (to != bytes || !startsWithText) || !b.isExecuted() {
		return nil
	}
	if !toText {
		return b.sharedBytes(b.Load(b.As(b.PointerTo(b.Text), b.value(inner.X)), ir.Plain))
	}
	slice := b.Load(b.value(inner.X), ir.Plain)
	return b.sharedText(b.As(b.Word, b.Part(slice, repr.SlicePtr)), b.length(slice))
}

// A string and its bytes are copies of each other, where the real ones share memory.

func (b *body) sharedText(first, length ir.Operand) ir.Operand {
	b.Emit(&ir.Touch{Addr: first, Size: length, Guess: true})
	b.missSharing()
	return b.Primitive(b.Text, "text.load", first, length)
}

func (b *body) sharedBytes(text ir.Operand) ir.Operand {
	b.missSharing()
	return b.sliceOfText(b.Type(types.NewSlice(types.Typ[types.Byte])), text)
}

func (b *body) missSharing() {
	if b.unit.origin != standard { // which leaves such bytes alone
		b.Effect("machine.miss", &ir.Const{Typ: b.Text, Text: "a string may change with its bytes"})
	}
}
