package summary

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A part is a pointer that a value may hold at an offset. Within an array, the
// offset is that in the first element.
type part struct {
	offset int64
	term   *term
}

// A value is the pointers in a scalar or an aggregate. It is never changed in place.
type value []part

func scalar(terms ...*term) (v value) {
	for _, t := range terms {
		v = v.add(part{0, t})
	}
	return v
}

// at returns the pointers at one offset.
func (v value) at(offset int64) []*term {
	if len(v) == 1 && v[0].offset == offset {
		return v[0].term.alone()
	}
	var terms []*term
	for _, p := range v {
		if p.offset == offset {
			terms = append(terms, p.term)
		}
	}
	return terms
}

// terms returns the pointers at all offsets.
func (v value) terms() []*term {
	terms := make([]*term, len(v))
	for i, p := range v {
		terms[i] = p.term
	}
	return terms
}

func (v value) union(other value) value {
	if len(v) == 0 {
		return other
	}
	v = slices.Clip(v)
	for _, p := range other {
		v = v.add(p)
	}
	return v
}

// add appends a part, widened if its offset already has many.
func (v value) add(p part) value {
	rivals := 0
	for _, known := range v {
		if known == p {
			return v
		}
		if known.offset == p.offset {
			rivals++
		}
	}
	if rivals >= budget.SummaryAlternatives {
		if p.term = widen(p.term); slices.Contains(v, p) {
			return v
		}
	}
	return append(v, p)
}

// extract returns the value of one field.
func (v value) extract(field *ir.Field) value {
	var inner value
	for _, p := range v {
		if offset := p.offset - field.Offset; offset >= 0 && offset < field.Type.Size {
			inner = append(inner, part{offset, p.term})
		}
	}
	return inner
}

// include adds a term to a set, widened if the set is large.
func include(set []*term, t *term) []*term {
	if len(set) >= budget.SummaryAlternatives && !slices.Contains(set, t) {
		t = widen(t)
	}
	if set == nil {
		return t.alone()
	} else if slices.Contains(set, t) {
		return set
	}
	return append(set, t)
}

// widen maps a term into a small set that covers it.
func widen(t *term) *term {
	if t.kind == taggedTerm && t.base.isVague() {
		return unknown // its code is lost, and a call of it may touch all that has escaped
	}
	return t.origin().beyond()
}

// A leaf is a pointer within a type.
type leaf struct {
	offset int64
	path   []step // of fields and indices
}

type leafCache map[*ir.Type][]leaf

var pointerLeaf = []leaf{{}}

func (c leafCache) of(typ *ir.Type) []leaf {
	if typ != nil && typ.Kind == ir.Pointer {
		return pointerLeaf
	}
	if typ == nil || !typ.IsAggregate() {
		return nil
	}
	leaves, known := c[typ]
	if known {
		return leaves
	}
	descend := func(first step, offset int64, inner *ir.Type) {
		for _, l := range c.of(inner) {
			leaves = append(leaves, leaf{offset + l.offset, append([]step{first}, l.path...)})
		}
	}
	if typ.Kind == ir.Array {
		descend(step{kind: indexTerm, number: typ.Elem.Size}, 0, typ.Elem)
	}
	for _, field := range typ.Fields {
		descend(step{kind: fieldTerm, field: field}, field.Offset, field.Type)
	}
	c[typ] = leaves
	return leaves
}

// address returns where the leaf lies in a value stored at base.
func (l leaf) address(base *term) *term {
	for _, s := range l.path {
		base = base.follow(s)
	}
	return base
}

// filled returns a value of a type whose every pointer is any of terms.
func (c leafCache) filled(typ *ir.Type, terms ...*term) value {
	var v value
	for _, l := range c.of(typ) {
		for _, t := range terms {
			v = append(v, part{l.offset, t})
		}
	}
	return v
}

// parameter returns the value that a parameter has at entry.
func (c leafCache) parameter(number int, typ *ir.Type) value {
	leaves := c.of(typ)
	if len(leaves) == 0 {
		return nil
	}
	root := newRoot(paramTerm)
	root.number = int64(number)
	v := make(value, len(leaves))
	for i, l := range leaves {
		t := root
		for _, s := range l.path {
			t = t.derive(step{kind: partTerm, field: s.field})
		}
		v[i] = part{l.offset, t}
	}
	return v
}
