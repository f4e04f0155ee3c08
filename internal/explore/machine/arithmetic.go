package machine

import (
	"cmp"
	"math/bits"

	"github.com/heddle/heddle/internal/ir"
)

// An evaluator computes on values of every kind. It changes no thread and no object.
type evaluator struct {
	steps  *int
	values *valueTable
	terms  *termTable
	memory *memory
}

func overflows(op ir.Op, typ *ir.Type, xBits, yBits uint64) bool {
	if !typ.Signed || typ.Size > 8 {
		return false
	}
	x, y := extend(xBits, typ), extend(yBits, typ)
	result := extend(integer(op, typ, xBits, yBits), typ)
	switch op {
	case ir.Add:
		return (result > x) != (y > 0)
	case ir.Sub:
		return (result < x) != (y > 0)
	case ir.Mul:
		high, low := bits.Mul64(magnitude(x), magnitude(y))
		return high != 0 || low != magnitude(result) || low != 0 && (result < 0) != (x < 0 != (y < 0))
	}
	return false
}

func magnitude(x int64) uint64 {
	if x < 0 {
		return -uint64(x)
	}
	return uint64(x)
}

// apply computes x op y, for resolved operands of a type.
func (ev *evaluator) apply(op ir.Op, typ *ir.Type, x, y Value) Value {
	var result Value
	switch {
	case x.kind == opaque || y.kind == opaque || typ.Kind == ir.Int && typ.Size > 8:
		result = unknown
	case typ.Kind == ir.Float:
		result = floating(op, typ, x, y)
	case typ.Kind == ir.Text:
		result = ev.values.textual(op, x, y)
	case typ.IsAggregate():
		result = ev.apply(op, ir.Bool, ev.equal(typ, x, y), boolean(true))
	case x.isNumber() && y.isNumber():
		result = Value{bits: integer(op, typ, x.bits, y.bits)}
	case x.kind == symbolic || y.kind == symbolic:
		result = ev.terms.postpone(op, typ, x, y)
	default:
		result = addressing(op, typ, x, y)
	}
	result.Taint = x.Taint | y.Taint
	return result
}

func integer(op ir.Op, typ *ir.Type, x, y uint64) uint64 {
	switch {
	case y == 0 && (op == ir.Div || op == ir.Rem): // only in a term, on a path that has ruled it out
		return 0
	case !typ.Signed:
		return ir.Calculate(op, x, y) & mask(typ.Size)
	case op != ir.Shl && op != ir.Shr: // whose count has a type of its own
		y = uint64(extend(y, typ))
	}
	return uint64(ir.Calculate(op, extend(x, typ), int64(y))) & mask(typ.Size)
}

func compare[T cmp.Ordered](op ir.Op, x, y T) Value {
	if !op.IsComparison() {
		return unknown
	}
	return boolean(ir.Compare(op, x, y))
}

func floating(op ir.Op, typ *ir.Type, left, right Value) Value {
	x, xKnown := left.Float(typ)
	y, yKnown := right.Float(typ)
	if !xKnown || !yKnown {
		return unknown
	}
	switch op {
	case ir.Add:
		return floatValue(x+y, typ)
	case ir.Sub:
		return floatValue(x-y, typ)
	case ir.Mul:
		return floatValue(x*y, typ)
	case ir.Div:
		return floatValue(x/y, typ)
	}
	return compare(op, x, y)
}

// addressing computes on pointers, as far as the result does not depend on where objects lie.
func addressing(op ir.Op, typ *ir.Type, x, y Value) Value {
	if op == ir.Eq || op == ir.Ne {
		return boolean(x.same(y) == (op == ir.Eq))
	}
	if x.isNumber() && (op == ir.Add || op == ir.And || op == ir.Or || op == ir.Xor) {
		x, y = y, x
	}
	switch {
	case x.kind != pointer || x.tag != 0:
		return unknown
	case y.kind == pointer && x.ref == y.ref && op == ir.Sub:
		return Number(typ, int64(x.bits-y.bits))
	case y.kind == pointer && x.ref == y.ref:
		return compare(op, int64(x.bits), int64(y.bits))
	case !y.isNumber():
		return unknown
	case op.IsComparison() && !typ.Signed && y.bits > mask(typ.Size)-nilPage: // no object is in the last page, where IS_ERR looks
		return compare(op, 0, y.bits)
	}
	return adjust(op, x, signExtend(y.bits, typ.Size), typ.Size)
}

// adjust combines a pointer with a number. An object is taken to be aligned to a word.
func adjust(op ir.Op, x Value, n, word int64) Value {
	offset, spare := int64(x.bits), n >= 0 && n < word
	switch {
	case op == ir.Add:
		offset += n
	case op == ir.Sub:
		offset -= n
	case op == ir.And && spare:
		return count(int(offset & n))
	case op == ir.And && ^n >= 0 && ^n < word:
		offset &= n
	case op == ir.Or && spare:
		offset |= n
	case op == ir.Xor && spare:
		offset ^= n
	default:
		return unknown
	}
	x.bits = uint64(offset)
	return x
}
