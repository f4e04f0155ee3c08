package race

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// checkCaptured finds a local variable that its function goes on using, while a thread
// which the package starts elsewhere runs a callback that has captured it.
func (c *checker) checkCaptured() {
	for _, o := range c.Objects {
		if o.Alloc == nil || o.Alloc.Name == "" || o.Scope.IsRoot() || o.Type.IsConcurrent() {
			continue
		}
		for _, foreign := range c.byObject[o] {
			if foreign.recent || !foreign.isCaptured(o.Alloc) {
				continue
			}
			for _, own := range c.byObject[o] {
				if own.recent && variableBehind(own) == o.Alloc.Dst && c.conflict(own, foreign) {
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

func (r *record) isCaptured(variable *ir.Alloc) bool {
	reg := variableBehind(r)
	return r.frame.Function.Env != nil && reg != nil && reg != variable.Dst && reg.AddressOf && reg.Name == variable.Name
}

func (c *checker) conflict(a, b *record) bool {
	return (a.Write || b.Write) && !a.doubtful && !b.doubtful && !a.Order.IsAtomic() && a.span.Overlaps(b.span) &&
		!(a.location.likely.has(a) && a.location.likely.has(b)) && !c.mayShareUserLock(a, b)
}

func (c *checker) mayShareUserLock(a, b *record) bool {
	return (&use{locks: c.heldLocks(a)}).excludes(&use{locks: c.heldLocks(b)})
}

// runsItself reports whether a thread calls the callback too, so that it is probably
// never run by another while the variable is in use.
func (c *checker) runsItself(t *engine.Thread, callback *record) bool {
	return slices.ContainsFunc(c.byObject[callback.object], func(r *record) bool {
		return r.frame.Function == callback.frame.Function && r.isMadeBy(t)
	})
}

func (c *checker) checkCapture(own, foreign *record) {
	tried := 0
	for q := range foreign.allPoints {
		if isClient(q.Thread) || q.Thread == c.Threads[0] {
			continue
		}
		for p := range own.allPoints {
			if sameCode(p.Thread, q.Thread) || c.runsItself(p.Thread, foreign) {
				return
			}
		}
		for p := range own.allPoints {
			if tried++; tried > maxUsePoints*maxUsePoints {
				return
			}
			if p.Client != q.Client && !c.graph.Linked(c.moment(own, p), c.moment(foreign, q)) {
				own.location.direct = true
				if found := (meeting{a: side{record: own, point: p}, b: side{record: foreign, point: q}}); !c.isIgnored(found) {
					own.location.likely.add(found)
				}
				return
			}
		}
	}
}
