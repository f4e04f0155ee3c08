package machine

import "github.com/heddle/heddle/internal/ir"

// equal compares two values of a type. Two interface values that box equal contents are equal.
func (m *Machine) equal(typ *ir.Type, x, y Value) Value {
	x, y = m.resolve(x), m.resolve(y)
	result := boolean(true)
	both := func(offset int64, part *ir.Type) {
		m.steps++
		if !result.isZero() {
			if same := m.equal(part, m.extract(x, offset, part), m.extract(y, offset, part)); same.isZero() {
				result = same
			} else {
				result = m.apply(ir.And, ir.Bool, result, same)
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
	case x.tag == y.tag && m.isBox(x) && m.isBox(y):
		boxed := m.Tag(x).Elem
		return m.equal(boxed, m.unbox(x, boxed), m.unbox(y, boxed))
	default:
		return m.apply(ir.Eq, typ, x, y)
	}
	return result
}

// comparable yields whether two values of a type can be compared with no panic. It is opaque
// if that rests on whether an earlier field differs.
func (m *Machine) comparable(typ *ir.Type, x, y Value) Value {
	x, y = m.resolve(x), m.resolve(y)
	tag, result := m.Tag(x), boolean(true)
	part := func(offset int64, part *ir.Type) {
		if m.steps++; m.comparable(part, m.extract(x, offset, part), m.extract(y, offset, part)) != boolean(true) {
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
	case m.isBox(x) && m.isBox(y):
		return m.comparable(tag.Elem, m.unbox(x, tag.Elem), m.unbox(y, tag.Elem))
	}
	return result
}

func (m *Machine) isBox(v Value) bool {
	tag := m.Tag(v)
	return v.kind == pointer && tag != nil && tag.Code == nil && tag.Elem != nil && m.objects[v.ref].constant
}

func (m *Machine) unbox(v Value, typ *ir.Type) Value {
	parts := m.readParts(m.objects[v.ref], int64(v.bits), typ.Size)
	if typ.IsAggregate() {
		return m.aggregate(parts)
	}
	return assemble(parts, 0, typ.Size)
}
