package lower

import (
	"fmt"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

const (
	badIndex  = "index out of range"
	badBounds = "slice bounds out of range"
	badLength = "length out of range"
)

// collection lowers the operations on arrays, slices, strings and maps.
func (b *body) collection(value ssa.Value) ir.Operand {
	switch value := value.(type) {
	case *ssa.IndexAddr:
		return b.indexAddr(value)
	case *ssa.Index:
		return b.indexValue(value)
	case *ssa.Slice:
		return b.slice(value)
	case *ssa.MakeSlice:
		typ, length, capacity := b.Type(value.Type()), b.index(value.Len), b.index(value.Cap)
		b.requireRising(badLength, b.Number(0), length, capacity)
		b.checkSize(elementType(typ), capacity)
		return b.Pack(typ, b.NewArray(typ, capacity), length, capacity)
	case *ssa.MakeMap:
		typ := b.Type(value.Type())
		return b.Value(typ, &ir.Alloc{Elem: typ.Elem, Heap: true, Zeroed: true})
	case *ssa.Lookup:
		table := b.value(value.X)
		get := &ir.Table{Op: ir.TableGet, Map: table, Key: b.key(value.Index)}
		return b.commaOk(b.Value(b.Tuple(table.Type().Elem.Elem, ir.Bool), get), value.CommaOk)
	case *ssa.Range:
		return b.Slot(b.Int)
	case *ssa.Next:
		return b.next(value)
	}
	panic(fmt.Sprintf("unexpected instruction %T", value))
}

func elementType(slice *ir.Type) *ir.Type { return slice.Fields[repr.SlicePtr].Type.Elem }

// index yields an index or a size as an int.
func (b *body) index(value ssa.Value) ir.Operand {
	x := b.value(value)
	if known, ok := x.(*ir.Const); ok {
		return b.Number(known.Int)
	}
	return b.As(b.Int, x)
}

// length yields the length of a string or slice.
func (b *body) length(x ir.Operand) ir.Operand {
	if x.Type().Kind == ir.Struct {
		return b.Part(x, repr.SliceLen)
	}
	if known, ok := x.(*ir.Const); ok {
		return b.Number(int64(len(known.Text)))
	}
	return b.Primitive(b.Int, ir.TextLen, x)
}

func (b *body) byteSize(element *ir.Type, count ir.Operand) ir.Operand {
	if element.Size == 1 {
		return count
	}
	return b.Arithmetic(ir.Mul, count, b.Number(element.Size))
}

// require panics unless x < y or x <= y, as op says. It emits nothing if that plainly holds.
func (b *body) require(x ir.Operand, op ir.Op, y ir.Operand, reason string) {
	low, lowKnown := x.(*ir.Const)
	high, highKnown := y.(*ir.Const)
	if lowKnown && highKnown && (low.Int < high.Int || low.Int == high.Int && op == ir.Le) || x == y && op == ir.Le {
		return
	}
	b.Emit(&ir.Check{Cond: b.Compare(op, x, y), Reason: reason})
}

func (b *body) requireRising(reason string, bounds ...ir.Operand) {
	for i := 1; i < len(bounds); i++ {
		b.require(bounds[i-1], ir.Le, bounds[i], reason)
	}
}

// checkedIndex yields an index after its bounds check.
func (b *body) checkedIndex(value ssa.Value, length ir.Operand) ir.Operand {
	index := b.index(value)
	if !isRangeIndex(value) {
		b.require(b.Number(0), ir.Le, index, badIndex)
	}
	b.require(index, ir.Lt, length, badIndex)
	return index
}

func isRangeIndex(value ssa.Value) bool {
	if step, ok := value.(*ssa.BinOp); ok {
		counter, ok := step.X.(*ssa.Phi)
		return ok && counter.Comment == "rangeindex"
	}
	return false
}

func (b *body) indexAddr(instr *ssa.IndexAddr) ir.Operand {
	typ, x := b.Type(instr.Type()), b.value(instr.X)
	switch repr.Core(instr.X.Type()).(type) {
	case *types.Slice:
		return b.Element(b.Part(x, repr.SlicePtr), b.checkedIndex(instr.Index, b.length(x)))
	case *types.Pointer:
		return b.arrayElement(typ, x, b.checkedIndex(instr.Index, b.Number(x.Type().Elem.Len)))
	}
	return b.Element(b.reshape(typ, x), b.index(instr.Index))
}

func (b *body) arrayElement(pointer *ir.Type, array, index ir.Operand) ir.Operand {
	return b.Value(pointer, &ir.IndexAddr{X: array, Index: index, Stride: pointer.Elem.Size, Len: array.Type().Elem.Len})
}

func (b *body) indexValue(instr *ssa.Index) ir.Operand {
	typ, x := b.Type(instr.Type()), b.value(instr.X)
	switch {
	case isOpaque(instr.X.Type()):
		b.readElements(x)
		return b.opaque(typ, "index", x, b.index(instr.Index))
	case x.Type().Kind == ir.Text:
		return b.Primitive(typ, "text.byte", x, b.checkedIndex(instr.Index, b.length(x)))
	}
	array := b.Slot(x.Type())
	b.Store(array, x, ir.Hidden)
	return b.Load(b.arrayElement(b.PointerTo(typ), array, b.checkedIndex(instr.Index, b.Number(x.Type().Len))), ir.Hidden)
}

func (b *body) bound(value ssa.Value, otherwise ir.Operand) ir.Operand {
	if value == nil {
		return otherwise
	}
	return b.index(value)
}

// minus yields x - y, folded if it can be.
func (b *body) minus(x, y ir.Operand) ir.Operand {
	right, ok := y.(*ir.Const)
	if ok && right.Int == 0 {
		return x
	}
	if left, both := x.(*ir.Const); ok && both {
		return b.Number(left.Int - right.Int)
	}
	return b.Arithmetic(ir.Sub, x, y)
}

func (b *body) slice(instr *ssa.Slice) ir.Operand {
	typ, x := b.Type(instr.Type()), b.value(instr.X)
	low := b.bound(instr.Low, b.Number(0))
	var first, length, capacity ir.Operand
	switch repr.Core(instr.X.Type()).(type) {
	case nil:
		return b.reshape(typ, x)
	case *types.Basic:
		length = b.length(x)
		high := b.bound(instr.High, length)
		b.checkBounds(instr, low, high, length, length)
		return b.Primitive(typ, "text.slice", x, low, high)
	case *types.Slice:
		length, capacity = b.length(x), b.Part(x, repr.SliceCap)
	default:
		length = b.Number(x.Type().Elem.Len)
		capacity = length
	}
	high, limit := b.bound(instr.High, length), b.bound(instr.Max, capacity)
	b.checkBounds(instr, low, high, limit, capacity)
	if x.Type().Kind == ir.Pointer {
		first = b.arrayElement(typ.Fields[repr.SlicePtr].Type, x, low)
	} else if first = b.Part(x, repr.SlicePtr); instr.Low != nil {
		first = b.Element(first, low)
	}
	return b.Pack(typ, first, b.minus(high, low), b.minus(limit, low))
}

// checkBounds checks only the bounds that the source gives: the others hold by themselves.
func (b *body) checkBounds(instr *ssa.Slice, low, high, limit, capacity ir.Operand) {
	switch {
	case instr.High != nil:
		b.requireRising(badBounds, b.Number(0), low, high, limit, capacity)
	case instr.Low != nil:
		b.requireRising(badBounds, b.Number(0), low, high)
	}
}

// next steps a range over a map or string, whose Range is the address of its cursor.
func (b *body) next(instr *ssa.Next) ir.Operand {
	cursor, x := b.value(instr.Iter), b.value(instr.Iter.(*ssa.Range).X)
	if !instr.IsString {
		table := x.Type().Elem
		return b.Value(b.Tuple(ir.Bool, table.Key, table.Elem), &ir.Table{Op: ir.TableNext, Map: x, Key: cursor})
	}
	offset := b.Load(cursor, ir.Hidden)
	b.Store(cursor, b.Arithmetic(ir.Add, offset, b.AtLeast(b.Number(1), "text.width", x, offset)), ir.Hidden)
	character := b.Primitive(b.Type(types.Typ[types.Rune]), "text.rune", x, offset)
	b.parts.Set(instr, []ir.Operand{b.Compare(ir.Lt, offset, b.length(x)), offset, character})
	return nil
}
