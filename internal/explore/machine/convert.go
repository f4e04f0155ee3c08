package machine

import (
	"math"

	"github.com/heddle/heddle/internal/ir"
)

func (tt *termTable) convert(v Value, from, to *ir.Type) Value {
	v = tt.resolve(v)
	switch {
	case v.kind == opaque || from.Kind == to.Kind && (from.Size == to.Size || from.Kind == ir.Pointer):
		return v
	case from.Kind == ir.Float || to.Kind == ir.Float:
		return convertFloat(v, from, to).tainted(v.Taint)
	case from.Kind == ir.Text || to.Kind == ir.Text || to.Kind == ir.Int && to.Size > 8:
	case v.isNumber():
		return Number(to, extend(v.bits, from)).tainted(v.Taint)
	case v.kind == symbolic:
		return tt.resize(v, from, to).tainted(v.Taint)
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

func (tt *termTable) resize(v Value, from, to *ir.Type) Value {
	t := &tt.all[v.ref]
	switch {
	case from.Size == to.Size:
		return v
	case to.Size > wordSize || allPatterns[to.Size] == nil || from.Size > wordSize:
		return unknown
	case t.kind == resizeTerm && t.typ.Size == to.Size && t.width > to.Size:
		return t.x
	}
	return tt.add(term{kind: resizeTerm, typ: from, width: to.Size, x: v})
}

// coerce passes a value where C lets the two sides disagree about its type.
func (tt *termTable) coerce(v Value, from, to *ir.Type) Value {
	switch {
	case from == nil || to == nil:
		return unknown
	case from.Kind == to.Kind && (from.Size == to.Size || from.Kind == ir.Pointer):
		return v
	case (from.Kind == ir.Int || from.Kind == ir.Pointer) && (to.Kind == ir.Int || to.Kind == ir.Pointer):
		return tt.convert(v, from, to)
	}
	return unknown
}
