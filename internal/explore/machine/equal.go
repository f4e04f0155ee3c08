package machine

import "github.com/heddle/heddle/internal/ir"

// equal compares two values of a type. Two interface values that box equal contents are equal.
func (ev *evaluator) equal(typ *ir.Type, x, y Value) Value {
	x, y = ev.terms.resolve(x), ev.terms.resolve(y)
	result := boolean(true)
	both := func(offset int64, part *ir.Type) {
		*ev.steps++
		if !result.isZero() {
			if same := ev.equal(part, ev.values.extract(x, offset, part), ev.values.extract(y, offset, part)); same.isZero() {
				result = same
			} else {
				result = ev.apply(ir.And, ir.Bool, result, same)
			}
		}
	}
	switch {
	case typ.IsAggregate() && x.isZero() && y.isZero():
		result.Taint = x.Taint | y.Taint
	case typ.Kind == ir.Array:
		for i := range typ.Len {
			both(i*typ.Elem.Size, typ.Elem)
		}
	case typ.Kind == ir.Struct:
		for _, field := range typ.Fields {
			if field.Name != "_" {
				both(field.Offset, field.Type)
			}
		}
	case x.tag == y.tag && ev.memory.isBox(x) && ev.memory.isBox(y):
		boxed := ev.values.tag(x).Elem
		return ev.equal(boxed, ev.memory.unbox(x, boxed), ev.memory.unbox(y, boxed))
	default:
		return ev.apply(ir.Eq, typ, x, y)
	}
	return result
}

// comparable yields whether two values of a type can be compared with no panic. It is opaque
// if that rests on whether an earlier field differs.
func (ev *evaluator) comparable(typ *ir.Type, x, y Value) Value {
	x, y = ev.terms.resolve(x), ev.terms.resolve(y)
	tag, result := ev.values.tag(x), boolean(true)
	part := func(offset int64, part *ir.Type) {
		if *ev.steps++; ev.comparable(part, ev.values.extract(x, offset, part), ev.values.extract(y, offset, part)) != boolean(true) {
			result = unknown
		}
	}
	switch {
	case x.isZero() && y.isZero():
	case typ.Kind == ir.Array:
		for i := range typ.Len {
			part(i*typ.Elem.Size, typ.Elem)
		}
	case typ.Kind == ir.Struct:
		for _, field := range typ.Fields {
			part(field.Offset, field.Type)
		}
	case typ.Kind != ir.Pointer || typ.Elem != nil:
	case x.kind == opaque || y.kind == opaque:
		return unknown
	case x.tag != y.tag || tag == nil || tag.Elem == nil:
	case tag.Uncomparable:
		return boolean(false)
	case ev.memory.isBox(x) && ev.memory.isBox(y):
		return ev.comparable(tag.Elem, ev.memory.unbox(x, tag.Elem), ev.memory.unbox(y, tag.Elem))
	}
	return result
}
