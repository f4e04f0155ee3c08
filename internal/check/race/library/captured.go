package library

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/ir"
)

// checkCaptured finds a local variable that its function goes on using, while a thread
// which the package starts elsewhere runs a callback that has captured it.
func (c *Judge) checkCaptured() {
	for _, o := range c.Objects {
		if o.Alloc == nil || o.Alloc.Name == "" || o.Scope.IsRoot() || o.Type.IsConcurrent() {
			continue
		}
		for _, foreign := range c.Own(o) {
			if foreign.Recent || !isCaptured(foreign, o.Alloc) {
				continue
			}
			for _, own := range c.Own(o) {
				if own.Recent && variableBehind(own) == o.Alloc.Dst && c.conflict(own, foreign) {
					c.checkCapture(own, foreign)
				}
			}
		}
	}
}

// variableBehind returns the register whose fields an access names.
func variableBehind(r *record) *ir.Reg {
	reg, _ := addressOf(r.Instr).(*ir.Reg)
	for reg != nil {
		field, ok := reg.Def.(*ir.FieldAddr)
		if !ok {
			break
		}
		reg, _ = field.X.(*ir.Reg)
	}
	return reg
}

func isCaptured(r *record, variable *ir.Alloc) bool {
	reg := variableBehind(r)
	return r.Frame.Function.Env != nil && reg != nil && reg != variable.Dst && reg.AddressOf && reg.Name == variable.Name
}

func (c *Judge) conflict(a, b *record) bool {
	return (a.Write || b.Write) && !a.Doubtful && !b.Doubtful && !a.Order.IsAtomic() && a.Span.Overlaps(b.Span) &&
		!(c.listed[listing{a.Location, a.Member()}] && c.listed[listing{a.Location, b.Member()}]) && !locks.MayShareClass(c.heldLocks(a), c.heldLocks(b))
}

// runsItself reports whether a thread calls the callback too, so that it is probably
// never run by another while the variable is in use.
func (c *Judge) runsItself(t *engine.Thread, callback *record) bool {
	return slices.ContainsFunc(c.Own(callback.Object), func(r *record) bool {
		return r.Frame.Function == callback.Frame.Function && r.IsMadeBy(t)
	})
}

func (c *Judge) checkCapture(own, foreign *record) {
	tried := 0
	for q := range foreign.Points {
		if isClient(q.Thread) || q.Thread == c.Threads[0] {
			continue
		}
		for p := range own.Points {
			if sameCode(p.Thread, q.Thread) || c.runsItself(p.Thread, foreign) {
				return
			}
		}
		for p := range own.Points {
			if tried++; tried > maxUsePoints*maxUsePoints {
				return
			}
			if p.Client != q.Client && !c.graph.Linked(c.moment(own, p), c.moment(foreign, q)) {
				c.add(Race{A: side{Access: own, Point: p}, B: side{Access: foreign, Point: q}, Location: own.Location, FiledUnder: own.Location})
				return
			}
		}
	}
}
