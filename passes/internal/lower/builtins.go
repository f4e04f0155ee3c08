package lower

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

func (b *body) builtin(name string, call *ssa.CallCommon, args []ir.Operand) ir.Operand {
	result := b.Results(call.Signature())
	if slices.ContainsFunc(call.Args, func(arg ssa.Value) bool { return isOpaque(arg.Type()) }) {
		if value, done := b.opaqueBuiltin(name, result, args); done {
			return value
		}
	}
	switch name {
	case "len":
		return b.measure(args[0], false)
	case "cap":
		return b.capacityOf(call.Args[0], args[0])
	case "append":
		return b.appendTo(args[0], args[1])
	case "copy":
		count := b.extreme(ir.Lt, b.length(args[0]), b.sourceLength(args[1]))
		b.copyElements(b.Part(args[0], repr.SlicePtr), args[1], count)
		return count
	case "clear":
		b.clearAll(args[0])
	case "delete":
		if mayBeUncomparable(call.Args[1]) {
			b.RequireComparable(args[1], args[1])
		}
		b.Emit(&ir.Table{Op: ir.TableDelete, Map: args[0], Key: args[1]})
	case "close":
		b.touchChannel(args[0], "close", true)
		b.Emit(&ir.Signal{Kind: ir.Latch, Addr: args[0]})
	case "min":
		return b.extreme(ir.Lt, args...)
	case "max":
		return b.extreme(ir.Gt, args...)
	case "real", "imag", "complex":
		return b.Primitive(result, ir.PrimitiveOp(name), args...)
	case "panic":
		b.End(&ir.Raise{Kind: ir.Panic, Value: args[0]})
	case "recover":
		return b.Value(result, &ir.Recover{})
	case "print", "println":
	case "ssa:wrapnilchk":
		b.Emit(&ir.Check{Cond: b.IsSet(args[0]), Reason: "value method called through a nil pointer"})
		return args[0]
	case "ssa:deferstack":
		return b.As(result, b.openDeferStack())
	default:
		return b.unsafeBuiltin(name, result, args)
	}
	return nil
}

// opaqueBuiltin handles the builtins that cannot work on a value of unknown shape.
func (b *body) opaqueBuiltin(name string, result *ir.Type, args []ir.Operand) (value ir.Operand, done bool) {
	switch name {
	case "len", "cap":
		return b.AtLeast(b.Number(0), ir.PrimitiveOp("generic."+name), args...), true
	case "min", "max":
		return b.opaque(result, name, args...), true
	case "clear", "delete", "close":
		if args[0].Type() == b.Word {
			b.Emit(&ir.Touch{Addr: args[0], Extent: ir.Rest, Write: true, Clobber: true})
			return nil, true
		}
	}
	return nil, false
}

func (b *body) unsafeBuiltin(name string, result *ir.Type, args []ir.Operand) ir.Operand {
	switch name {
	case "Add":
		return b.Value(result, &ir.IndexAddr{X: args[0], Index: b.As(b.Int, args[1]), Stride: 1})
	case "Slice":
		length := b.As(b.Int, args[1])
		return b.Pack(result, args[0], length, length)
	case "SliceData":
		return b.Part(args[0], repr.SlicePtr)
	case "String":
		if b.isExecuted() {
			return b.sharedText(args[0], b.As(b.Int, args[1]))
		}
		b.aliasText(args[0], b.As(b.Int, args[1]))
		return b.Unknown(result)
	case "StringData":
		if b.isExecuted() {
			return b.Part(b.sharedBytes(args[0]), repr.SlicePtr)
		}
		first := b.NewFilledArray(result, b.length(args[0]))
		b.aliasText(first, b.length(args[0]))
		return first
	case "Sizeof", "Alignof", "Offsetof": // not constant in generic code
		if name == "Sizeof" && b.isImported() { // which is always an instance
			return ir.IntConst(result, args[0].Type().Size)
		}
		return b.Unknown(result)
	}
	panic("unexpected builtin " + name)
}

func (b *body) measure(x ir.Operand, capacity bool) ir.Operand {
	switch typ := x.Type(); {
	case typ.Kind == ir.Array:
		return b.Number(typ.Len)
	case typ.Kind == ir.Struct && len(typ.Fields) == 0:
		return b.Number(0)
	case typ.Kind == ir.Struct && capacity:
		return b.Part(x, repr.SliceCap)
	case typ.Kind != ir.Pointer:
		return b.length(x)
	case typ.Elem.Kind == ir.Map:
		return b.Value(b.Int, &ir.Table{Op: ir.TableLen, Map: x})
	case typ.Elem.Kind == ir.Channel:
		return b.Value(b.Int, &ir.Buffered{Chan: x, Capacity: capacity})
	default:
		return b.Number(typ.Elem.Len)
	}
}

// extreme yields the value that stands in the relation op to all the others.
func (b *body) extreme(op ir.Op, values ...ir.Operand) ir.Operand {
	best := values[0]
	if best.Type().Kind != ir.Int {
		return b.Primitive(best.Type(), map[ir.Op]ir.PrimitiveOp{ir.Lt: "min", ir.Gt: "max"}[op], slices.Clone(values)...)
	}
	for _, value := range values[1:] {
		best = b.Choose(best.Type(), b.Compare(op, value, best), func() ir.Operand { return value }, func() ir.Operand { return best })
	}
	return best
}

// sourceLength is the length of what append or copy reads: a slice, a string, or in generic code either.
func (b *body) sourceLength(source ir.Operand) ir.Operand {
	if kind := source.Type().Kind; kind == ir.Struct || kind == ir.Text {
		return b.length(source)
	}
	return b.AtLeast(b.Number(0), "generic.len", source)
}

func (b *body) copyElements(to, source, count ir.Operand) {
	if source.Type().Kind == ir.Struct {
		if element := to.Type().Elem; holdsPrimitive(element) { // see [body.copyPrimitives]
			b.Emit(&ir.Touch{Addr: b.Part(source, repr.SlicePtr), Size: b.byteSize(element, count), Write: true, Guess: true, Verb: "copy"})
		}
		b.Emit(&ir.Copy{To: to, From: b.Part(source, repr.SlicePtr), Count: count, Elem: to.Type().Elem})
		return
	}
	b.readElements(source)
	b.spell(to, source, count, ir.Plain)
}

// appendTo writes in place if there is room, and otherwise reads the old elements into a new array.
func (b *body) appendTo(slice, extra ir.Operand) ir.Operand {
	typ := slice.Type()
	if _, empty := extra.(*ir.Const); empty && extra.Type().Kind != ir.Text {
		return slice
	}
	old, length, capacity := b.Part(slice, repr.SlicePtr), b.length(slice), b.Part(slice, repr.SliceCap)
	count := b.sourceLength(extra)
	total := b.Value(b.Int, &ir.Binary{Op: ir.Add, X: length, Y: count, NoOverflow: true})
	fill := func(array, capacity ir.Operand) ir.Operand {
		b.copyElements(b.Element(array, length), extra, count)
		return b.Pack(typ, array, total, capacity)
	}
	inPlace := func() ir.Operand { return fill(old, capacity) }
	return b.Choose(typ, b.Compare(ir.Le, total, capacity), inPlace, func() ir.Operand {
		grown := b.grow(typ, total, capacity)
		array := b.NewArray(typ, grown)
		b.copyElements(array, slice, length)
		return fill(array, grown)
	})
}

func (b *body) clearAll(x ir.Operand) {
	if x.Type().Kind == ir.Pointer {
		b.Emit(&ir.Table{Op: ir.TableClear, Map: x})
		return
	}
	size := b.byteSize(elementType(x.Type()), b.length(x))
	b.Emit(&ir.Fill{Addr: b.Part(x, repr.SlicePtr), Byte: ir.Zero(ir.Byte), Size: size})
}
