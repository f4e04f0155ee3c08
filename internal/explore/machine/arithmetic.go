package machine

import (
	"cmp"
	"math"
	"math/bits"

	"github.com/heddle/heddle/internal/ir"
)

func (m *Machine) binary(t *thread, in *instr) {
	x, y := m.resolve(m.get(t, in.a)), m.resolve(m.get(t, in.b))
	if (in.op == ir.Div || in.op == ir.Rem) && in.from.Kind == ir.Int && !m.checkDivisor(t, y) {
		return
	}
	if in.noOverflow && x.kind|y.kind == number && in.from.Kind == ir.Int && overflows(in.op, in.from, x.bits, y.bits) {
		m.overflow(t)
		if t.op.Kind != running {
			return
		}
	}
	t.finish(in, m.apply(in.op, in.from, x, y))
}

// overflow handles what the language says does not happen. A proof also covers wrapping around.
func (m *Machine) overflow(t *thread) {
	if m.Cover {
		m.doubtful = true
	} else {
		m.stick(t, "a signed number overflows")
	}
}

func (m *Machine) checkDivisor(t *thread, divisor Value) bool {
	control := t.control
	nonZero, ok := m.truth(t, divisor)
	t.control = control // it is no branch of the program
	if ok && !nonZero {
		m.fault(t, "division by zero")
	}
	return ok && nonZero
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
func (m *Machine) apply(op ir.Op, typ *ir.Type, x, y Value) Value {
	var result Value
	switch {
	case x.kind == opaque || y.kind == opaque || typ.Kind == ir.Int && typ.Size > 8:
		result = unknown
	case typ.Kind == ir.Float:
		result = floating(op, typ, x, y)
	case typ.Kind == ir.Text:
		result = m.textual(op, x, y)
	case typ.IsAggregate():
		result = m.apply(op, ir.Bool, m.equal(typ, x, y), boolean(true))
	case x.isNumber() && y.isNumber():
		result = Value{bits: integer(op, typ, x.bits, y.bits)}
	case x.kind == symbolic || y.kind == symbolic:
		result = m.postpone(op, typ, x, y)
	default:
		result = addressing(op, typ, x, y)
	}
	result.Taint = x.Taint | y.Taint
	return result
}

func integer(op ir.Op, typ *ir.Type, x, y uint64) uint64 {
	var result uint64
	switch op {
	case ir.Add:
		result = x + y
	case ir.Sub:
		result = x - y
	case ir.Mul:
		result = x * y
	case ir.Div, ir.Rem:
		result = divide(op, typ, x, y)
	case ir.And:
		result = x & y
	case ir.Or:
		result = x | y
	case ir.Xor:
		result = x ^ y
	case ir.Nand:
		result = ^(x & y)
	case ir.Shl:
		result = x << y
	case ir.Shr:
		if result = x >> y; typ.Signed {
			result = uint64(extend(x, typ) >> y)
		}
	default:
		if typ.Signed {
			return compare(op, extend(x, typ), extend(y, typ)).bits
		}
		return compare(op, x, y).bits
	}
	return result & mask(typ.Size)
}

func divide(op ir.Op, typ *ir.Type, x, y uint64) uint64 {
	switch {
	case y == 0: // only in a term, on a path that has ruled it out
		return 0
	case typ.Signed && op == ir.Div:
		return uint64(extend(x, typ) / extend(y, typ))
	case typ.Signed:
		return uint64(extend(x, typ) % extend(y, typ))
	case op == ir.Div:
		return x / y
	}
	return x % y
}

func compare[T cmp.Ordered](op ir.Op, x, y T) Value {
	switch op {
	case ir.Eq:
		return boolean(x == y)
	case ir.Ne:
		return boolean(x != y)
	case ir.Lt:
		return boolean(x < y)
	case ir.Le:
		return boolean(x <= y)
	case ir.Gt:
		return boolean(x > y)
	case ir.Ge:
		return boolean(x >= y)
	}
	return unknown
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

func (m *Machine) textual(op ir.Op, left, right Value) Value {
	const maxText = 1 << 16
	x, xKnown := m.Text(left)
	y, yKnown := m.Text(right)
	switch {
	case !xKnown || !yKnown || len(x)+len(y) > maxText:
		return unknown
	case op == ir.Add:
		return m.textValue(x + y)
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

func (m *Machine) convert(v Value, from, to *ir.Type) Value {
	v = m.resolve(v)
	switch {
	case v.kind == opaque || from.Kind == to.Kind && (from.Size == to.Size || from.Kind == ir.Pointer):
		return v
	case from.Kind == ir.Float || to.Kind == ir.Float:
		return convertFloat(v, from, to).tainted(v.Taint)
	case from.Kind == ir.Text || to.Kind == ir.Text || to.Kind == ir.Int && to.Size > 8:
	case v.isNumber():
		return Number(to, extend(v.bits, from)).tainted(v.Taint)
	case v.kind == symbolic:
		return m.resize(v, from, to).tainted(v.Taint)
	case to.Size >= from.Size || to.Kind == ir.Pointer:
		return v
	}
	return unknown.tainted(v.Taint)
}

func convertFloat(v Value, from, to *ir.Type) Value {
	x, ok := v.Float(from)
	switch {
	case !v.isNumber():
	case from.Kind != ir.Float && from.Signed:
		return floatValue(float64(extend(v.bits, from)), to)
	case from.Kind != ir.Float:
		return floatValue(float64(v.bits), to)
	case ok && to.Kind == ir.Float:
		return floatValue(x, to)
	case ok && math.Abs(x) < 1<<62 && extend(Number(to, int64(x)).bits, to) == int64(x) && (to.Signed || x > -1):
		return Number(to, int64(x))
	}
	return unknown
}
