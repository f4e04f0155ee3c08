package weak

import (
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// A plan is what a thread's next step does to what is shared.
type plan struct {
	reads, writes []*cell // an Update only reads
	whole         bool    // it is a Load, Store or Update of just one cell
	claims        []claim
	uses          []objectUse
}

type objectUse struct {
	object *object
	use
}

// plan describes a thread's next step, and reports whether it can be taken faithfully.
func (x *execution) plan(t *thread, p *plan) bool {
	*p = plan{reads: p.reads[:0], writes: p.writes[:0], uses: p.uses[:0]}
	op := x.m.Op(t.thread)
	if op.Kind == machine.Bulk && !movesValues(op.Instr) {
		return true
	}
	if !op.Kind.IsAccess() {
		p.claims = x.claims(t, op)
		return true
	}
	for access := range op.Accesses {
		if o := x.object(access.Object); !x.planAccess(p, op.Kind, o, x.useOf(t, op, o, access)) {
			x.miss(mixedSizes)
			return false
		}
	}
	return true
}

func (x *execution) useOf(t *thread, op *machine.Op, o *object, access machine.Access) use {
	u := use{Access: access, typ: op.Type, serial: access.Order == ir.Hidden}
	switch instr := op.Instr.(type) {
	case *ir.Table:
		u.serial = true
	case *ir.Copy:
		if instr.Elem.Size > 1 {
			u.typ = instr.Elem
		}
	}
	u.whole = op.Kind != machine.Bulk && (!op.Type.IsAggregate() || access.Order.IsAtomic())
	own := t.loads
	if !x.heedsDependencies || u.serial {
		own = 0
	}
	u.dependent = access.Write && op.Value.Taint&own != 0
	// These give order of their own, whether or not they race.
	if u.whole && (access.Order.IsAtomic() || op.AddressTaint&own != 0) {
		x.learn(o, piece{spanOf(access), op.Type})
	}
	return u
}

func (x *execution) planAccess(p *plan, kind machine.Kind, o *object, u use) bool {
	for _, c := range o.cells {
		switch s := spanOf(u.Access); {
		case !c.overlaps(s):
		case c.typ == nil:
			p.claims = append(p.claims, claim{resource: resource{c.at, true}, role: roleIf(!u.Write, observer)})
		case c.span == s && u.whole:
			p.whole = true
			p.add(c, u.Write && kind != machine.Update)
			return true
		case u.whole || !s.covers(c.span):
			return false
		default:
			p.add(c, u.Write)
		}
	}
	if u.Order.IsAtomic() && u.whole && !x.outdated {
		return false
	}
	p.uses = append(p.uses, objectUse{o, u})
	return true
}

func (p *plan) add(c *cell, writes bool) {
	if writes {
		p.writes = append(p.writes, c)
	} else {
		p.reads = append(p.reads, c)
	}
}

// movesValues is false for a touch that only stands for a race.
func movesValues(instr ir.Instr) bool {
	touch, ok := instr.(*ir.Touch)
	return !ok || touch.Clobber
}
