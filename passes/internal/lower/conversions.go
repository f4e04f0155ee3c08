package lower

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

func (b *body) conversion(value ssa.Value) ir.Operand {
	switch value := value.(type) {
	case *ssa.ChangeType:
		if repr.IsParameter(value.X.Type()) && isInterface(value.Type()) {
			return b.makeInterface(value.Type(), value.X)
		}
		return b.reshape(b.Type(value.Type()), b.value(value.X))
	case *ssa.ChangeInterface:
		return b.As(b.Type(value.Type()), b.value(value.X))
	case *ssa.Convert:
		return b.convert(value.Type(), value.X)
	case *ssa.MultiConvert:
		return b.convert(value.Type(), value.X)
	case *ssa.MakeInterface:
		return b.makeInterface(value.Type(), value.X)
	case *ssa.TypeAssert:
		return b.typeAssert(value)
	case *ssa.SliceToArrayPointer:
		return b.arrayPointer(value)
	}
	return b.collection(value)
}

// reshape changes the type of a value. Only in generic code can the layouts differ.
func (b *body) reshape(typ *ir.Type, x ir.Operand) ir.Operand {
	if sameShape(typ, x.Type()) {
		return b.As(typ, x)
	}
	return b.opaque(typ, "convert", x)
}

func sameShape(x, y *ir.Type) bool {
	if x == y || x.Kind == ir.Pointer && y.Kind == ir.Pointer {
		return true
	}
	if x.Kind != y.Kind || x.Size != y.Size || len(x.Fields) != len(y.Fields) {
		return false
	}
	for i, field := range x.Fields {
		if field.Offset != y.Fields[i].Offset || !sameShape(field.Type, y.Fields[i].Type) {
			return false
		}
	}
	return x.Kind != ir.Array || sameShape(x.Elem, y.Elem)
}

func (b *body) convert(to types.Type, from ssa.Value) ir.Operand {
	typ, x := b.Type(to), b.value(from)
	switch source := x.Type(); {
	case isOpaque(to) || isOpaque(from.Type()):
		b.readElements(x)
		return b.opaque(typ, "convert", x)
	case typ.Kind == ir.Text && source.Kind == ir.Struct:
		b.readElements(x)
		return b.As(typ, b.textOf(x))
	case typ.Kind == ir.Text && source.Kind == ir.Int:
		return b.Primitive(typ, "text.fromrune", x)
	case typ.Kind == ir.Struct && source.Kind == ir.Text:
		return b.sliceOfText(typ, x)
	case typ.IsAggregate() || source.IsAggregate():
		return b.reshape(typ, x)
	}
	return b.As(typ, x)
}

// readElements reads what a slice holds, or a value of a type parameter that may be a slice.
func (b *body) readElements(x ir.Operand) {
	switch typ := x.Type(); {
	case typ == b.Word:
		b.Emit(&ir.Touch{Addr: x, Extent: ir.Rest, Guess: true})
	case typ.Kind == ir.Struct && len(typ.Fields) > repr.SliceLen:
		b.Emit(&ir.Touch{Addr: b.Part(x, repr.SlicePtr), Size: b.byteSize(elementType(typ), b.length(x))})
	}
}

func (b *body) arrayPointer(instr *ssa.SliceToArrayPointer) ir.Operand {
	typ, slice := b.Type(instr.Type()), b.value(instr.X)
	if isOpaque(instr.Type()) || isOpaque(instr.X.Type()) {
		return b.opaque(typ, "convert", slice)
	}
	b.require(b.Number(typ.Elem.Len), ir.Le, b.length(slice), "slice is shorter than the array")
	return b.As(typ, b.Part(slice, repr.SlicePtr))
}

// makeInterface cannot know the tag for a type parameter, and leaves that to each instance.
func (b *body) makeInterface(iface types.Type, value ssa.Value) ir.Operand {
	typ, x := b.Type(iface), b.value(value)
	switch {
	case !repr.IsParameter(value.Type()):
		return b.Wrap(typ, x, value.Type())
	case x.Type() == b.Word:
		return b.Tagged(typ, x, ir.OwnType)
	}
	b.Leak(x)
	return b.Unknown(typ)
}

func (b *body) typeAssert(instr *ssa.TypeAssert) ir.Operand {
	typ, x := b.Type(instr.AssertedType), b.value(instr.X)
	ok := b.holds(instr)
	take := func() ir.Operand {
		if isInterface(instr.AssertedType) || typ == b.Word {
			return b.As(typ, x)
		}
		if repr.IsGeneric(instr.AssertedType) {
			return b.Untag(typ, x, nil)
		}
		return b.Unwrap(x, instr.AssertedType)
	}
	if instr.CommaOk {
		b.parts.Set(instr, []ir.Operand{b.OrZero(typ, ok, take), ok})
		return nil
	}
	b.Emit(&ir.Check{Cond: ok, Reason: "failed type assertion"})
	return take()
}

// holds yields whether a type assertion succeeds.
func (b *body) holds(instr *ssa.TypeAssert) ir.Operand {
	x := b.value(instr.X)
	if repr.IsGeneric(instr.AssertedType) {
		return b.Unknown(ir.Bool)
	}
	iface, ok := instr.AssertedType.Underlying().(*types.Interface)
	if !ok {
		return b.Value(ir.Bool, &ir.HasTag{X: x, Tag: b.Tag(instr.AssertedType)})
	}
	if types.Implements(instr.X.Type(), iface) {
		return b.IsSet(x)
	}
	test := &ir.HasTag{X: x, Implements: b.unit.execution.implementation(iface)}
	for method := range iface.Methods() {
		b.NeedMethod(method.Id())
		test.Methods = append(test.Methods, method.Id())
	}
	b.unit.tests = append(b.unit.tests, interfaceTest{test, iface})
	return b.Value(ir.Bool, test)
}
