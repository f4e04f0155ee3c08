package machine

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A valueTable interns what does not fit in a [Value]: texts, tags and aggregates.
// It only grows, so that a value means the same in every execution.
type valueTable struct {
	steps      *int
	texts      interned[string]
	tags       interned[*ir.Tag]
	aggregates aggregateTable
	buffer     []Part
}

// An interned gives each key a small number that lasts as long as the machine.
type interned[K comparable] struct {
	keys    []K
	numbers memo.Map[K, uint32]
}

func (table *interned[K]) number(key K) uint32 {
	return table.numbers.Get(key, func() uint32 {
		table.keys = append(table.keys, key)
		return uint32(len(table.keys) - 1)
	})
}

func (vt *valueTable) textValue(s string) Value {
	if s == "" {
		return Value{}
	}
	*vt.steps += len(s) / 16
	return Value{kind: text, ref: vt.texts.number(s)}
}

func (vt *valueTable) text(v Value) (s string, ok bool) {
	if v.kind == text {
		return vt.texts.keys[v.ref], true
	}
	return "", v.isZero()
}

func (vt *valueTable) textual(op ir.Op, left, right Value) Value {
	x, xKnown := vt.text(left)
	y, yKnown := vt.text(right)
	switch {
	case !xKnown || !yKnown || len(x)+len(y) > budget.TextBytes:
		return unknown
	case op == ir.Add:
		return vt.textValue(x + y)
	}
	return compare(op, x, y)
}

func (vt *valueTable) tagged(v Value, tag *ir.Tag) Value {
	n := vt.tags.number(tag)
	if v.tag != 0 || v.kind > pointer || n != uint32(uint16(n)) {
		return unknown.tainted(v.Taint)
	}
	v.tag = uint16(n)
	return v
}

func (vt *valueTable) tag(v Value) *ir.Tag { return vt.tags.keys[v.tag] }

func (vt *valueTable) hasTag(v Value, test *ir.HasTag) Value {
	tag := vt.tag(v)
	switch {
	case v.kind > pointer:
		return unknown
	case tag == nil || test.Tag != nil:
		return boolean(tag != nil && tag == test.Tag)
	case test.Implements != nil:
		if holds, known := test.Implements(tag); known {
			return boolean(holds)
		}
		return unknown
	}
	for _, method := range test.Methods {
		if _, has := tag.Methods[method]; !has && tag.Partial {
			return unknown
		} else if !has {
			return boolean(false)
		}
	}
	return boolean(true)
}
