package summary

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

func (r *run) define(reg *ir.Reg, v value) {
	if reg == nil || len(v) == 0 {
		return
	}
	old := r.regs[reg.ID]
	r.regs[reg.ID] = old.union(v)
	r.changed = r.changed || len(r.regs[reg.ID]) > len(old)
}

func (r *run) eval(operand ir.Operand) value {
	switch o := operand.(type) {
	case *ir.Reg:
		return r.regs[o.ID]
	case *ir.Const:
		return r.leaves.filled(o.Typ, null)
	case *ir.Address:
		return scalar(r.address(o))
	case *ir.FuncValue:
		return scalar(r.tagged(null, o.Function.Tag()))
	}
	return nil
}

func (r *run) global(g *ir.Global) *term {
	return r.globals.Get(g, func() *term {
		t := newRoot(globalTerm)
		t.global, t.exposure = g, Trusted
		if !g.ReadOnly {
			t.exposure = r.policy.Exposure(g)
		}
		return t
	})
}

// address turns a constant offset into a global back into fields and elements.
func (r *run) address(a *ir.Address) *term {
	t, typ, offset := r.global(a.Global), a.Global.Typ, a.Offset
	for typ.IsAggregate() && (offset != 0 || a.Typ.Elem != nil && typ != a.Typ.Elem) {
		if typ.Kind == ir.Array {
			typ = typ.Elem
			t, offset = t.follow(step{kind: indexTerm, number: typ.Size}), offset%max(typ.Size, 1)
			continue
		}
		field := typ.FieldAt(offset)
		if field == nil {
			return t.beyond()
		}
		t, typ, offset = t.follow(step{kind: fieldTerm, field: field}), field.Type, offset-field.Offset
	}
	return t
}

func (r *run) tagged(t *term, tag *ir.Tag) *term {
	if t.kind == taggedTerm {
		t = t.base
	}
	if !t.isVague() {
		return t.derive(step{kind: taggedTerm, tag: tag})
	}
	// The shared roots take no children, so these are kept here.
	return r.closures.Get(closure{t, tag}, func() *term { return &term{step: step{kind: taggedTerm, tag: tag}, base: t, root: t} })
}

// A closure is a shared root with a tag.
type closure struct {
	base *term
	tag  *ir.Tag
}

// untag returns nil if the term has another tag.
func (r *run) untag(t *term, tag *ir.Tag) *term {
	switch {
	case t.kind == taggedTerm && tag != nil && t.tag == ir.OwnType:
		return t.beyond()
	case t.kind == taggedTerm && tag != nil && !tag.MayBe(t.tag):
		return nil
	case t.kind == taggedTerm:
		return t.base
	case t.isFresh():
		return t
	case tag != nil && !r.policy.Portable(tag):
		return t.beyond()
	}
	return t.follow(step{kind: untagTerm, tag: tag})
}

func (r *run) allocate(callee *term, like *object) *term {
	key := allocation{r.instr, callee}
	if callee != nil && r.objects[key] == nil {
		if r.inherited++; r.inherited > budget.SummaryInherited {
			key, like = allocation{}, &object{merged: true}
		}
	}
	t := r.objects[key]
	if t == nil {
		t = newRoot(freshTerm)
		t.object = &object{elem: like.elem, array: like.array, constant: like.constant, merged: like.merged}
		if t.object.bit = 1 << min(len(r.objects), 63); like.merged {
			t.object.bit = otherObjects
		}
		r.objects.Set(key, t)
	}
	r.now.published &^= t.object.bit &^ otherObjects
	return t
}

// mapped applies a step to each pointer of a scalar. A nil result is left out.
func mapped(v value, apply func(*term) *term) value {
	var out value
	for _, p := range v {
		if t := apply(p.term); t != nil {
			out = out.add(part{0, t})
		}
	}
	return out
}

func followed(v value, s step) value {
	return mapped(v, func(t *term) *term { return t.follow(s) })
}

// stepValue handles the instructions that only compute, and reports whether this is one.
func (r *run) stepValue(instr ir.Instr) bool {
	var v value
	switch i := instr.(type) {
	case *ir.Binary:
		if !i.Op.IsComparison() { // arithmetic on an address that was made an integer
			v = mapped(r.eval(i.X).union(r.eval(i.Y)), (*term).beyond)
		}
	case *ir.Convert:
		if v = r.eval(i.X); i.Dst.Typ.Kind == ir.Pointer && i.X.Type().Kind != ir.Pointer {
			v = v.union(scalar(unknown))
		}
	case *ir.Unknown:
		if v = r.leaves.filled(i.Dst.Typ, unknown); i.Source == ir.Guarded {
			v = r.leaves.filled(i.Dst.Typ, guarded)
		}
	case *ir.Recover:
		v, r.recovers = scalar(unknown), true
	case *ir.Phi:
		for _, edge := range i.Edges {
			v = v.union(r.eval(edge))
		}
	case *ir.Pack:
		v = r.pack(i)
	case *ir.Extract:
		v = r.eval(i.X).extract(i.Field)
	case *ir.FieldAddr:
		v = followed(r.eval(i.X), step{kind: fieldTerm, field: i.Field})
	case *ir.IndexAddr:
		v = followed(r.eval(i.X), step{kind: indexTerm, number: i.Stride})
	case *ir.Tagged:
		v = mapped(r.eval(i.X), func(t *term) *term { return r.tagged(t, i.Tag) })
	case *ir.Untag:
		v = mapped(r.eval(i.X), func(t *term) *term { return r.untag(t, i.Tag) })
	case *ir.Alloc:
		v = scalar(r.allocate(nil, &object{elem: i.Elem, array: i.Count != nil, constant: i.Constant}))
	default:
		return false
	}
	r.define(instr.Head().Dst, v)
	return true
}

func (r *run) pack(i *ir.Pack) value {
	var v value
	for n, field := range i.Dst.Typ.Fields {
		for _, p := range r.eval(i.Parts[n]) {
			v = append(v, part{field.Offset + p.offset, p.term})
		}
	}
	return v
}
