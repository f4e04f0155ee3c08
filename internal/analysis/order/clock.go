package order

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
)

// A clock gives, for some threads that run once, a stage that each has certainly come to.
//
// Clocks answer the commonest questions, those that spawns and joins settle, without a
// simulation of the whole program for each.
type clock = domain.Map[int]

// clocks holds one for each point of a thread, as far as they have been needed.
type clocks struct {
	arriving, passing []clock // by index
	busy              bool
}

func later(a, b clock) clock { return a.Union(b, func(x, y int) int { return max(x, y) }) }

// earliest returns what is certain after any one of some points.
func earliest(points []*Point, clockOf func(*Point) clock) (all clock) {
	for i, p := range points {
		if next := clockOf(p); i == 0 {
			all = next
		} else {
			all = all.Merge(next, func(_ uint32, x, y int, inA, inB bool) (int, bool) { return min(x, y), inA && inB })
		}
	}
	return all
}

// isBehind reports whether a's thread has certainly left a by the time that b is reached.
func (g *Graph) isBehind(a, b *Point) bool {
	if !a.Thread.Scope.IsRoot() {
		return false
	}
	stage, known := g.clocksUpTo(b).at(b, true).Get(a.Thread.ID)
	return known && stage > a.stage
}

// at returns the empty clock for a point whose own is still being worked out.
func (c *clocks) at(p *Point, passed bool) clock {
	if list := c.arriving; !passed && p.index < len(list) {
		return list[p.index]
	} else if p.index < len(c.passing) {
		return c.passing[p.index]
	}
	return clock{}
}

// signalled returns what is certain once the operation of a point has begun.
func (g *Graph) signalled(p *Point) clock {
	before := g.clocksUpTo(p).at(p, false)
	if p.Thread.Scope.IsRoot() {
		return before.Set(p.Thread.ID, p.stage)
	}
	return before
}

func (g *Graph) clocksUpTo(p *Point) *clocks {
	tg := g.threads[p.Thread]
	c := &tg.clocks
	if c.busy {
		return c
	}
	c.busy = true
	for len(c.passing) <= p.index {
		stage := tg.stageAt(len(c.passing))
		now := g.entering(stage)
		for range stage {
			c.arriving = append(c.arriving, now)
		}
		if len(stage) == 1 {
			now = later(now, g.awaitedBy(stage[0]))
		}
		for range stage {
			c.passing = append(c.passing, now)
		}
		g.Work++
	}
	c.busy = false
	return c
}

// entering returns what is certain on every way into a stage.
func (g *Graph) entering(stage []*Point) clock {
	t := stage[0].Thread
	tg := g.threads[t]
	if stage[0].stage == tg.start.stage {
		if t.Parent == nil {
			return clock{}
		}
		return earliest(tg.spawns, g.signalled)
	}
	var before []*Point
	for _, p := range stage {
		for _, pred := range p.preds {
			if pred.stage != p.stage {
				before = append(before, pred)
			}
		}
	}
	return earliest(before, func(p *Point) clock { return tg.clocks.passing[p.index] })
}

// awaitedBy returns what is certain of the threads without whose signals a wait cannot return.
func (g *Graph) awaitedBy(p *Point) (now clock) {
	if p.floating || len(p.ops) == 0 {
		return now
	}
	for _, s := range g.indispensable(p, p.ops[0]) {
		if s.thread != p.Thread {
			now = later(now, earliest(s.points, g.signalled))
		}
	}
	return now
}

// A supplier is a thread, with all that it may give to the waits of one role on an object.
type supplier struct {
	thread *engine.Thread
	points []*Point
	amount int64
}

type suppliers struct {
	list           []supplier
	total, largest int64
}

type objectRole struct {
	object *syncObject
	role   role
}

// indispensable returns the suppliers without which all others give too little for a wait.
func (g *Graph) indispensable(p *Point, wait *operation) []supplier {
	if !wait.isCounted() || len(wait.targets) != 1 {
		return nil
	}
	o := wait.targets[0].object
	if o.Exposed || o.Kind == engine.Wild || !o.Scope.IsRoot() {
		return nil
	}
	all := g.suppliers.Get(objectRole{o, wait.role}, func() *suppliers { return suppliersOf(o, wait.role) })
	need := g.need(p, wait, o)
	if all.total-all.largest >= need || need >= plenty {
		return nil
	}
	var found []supplier
	for _, s := range all.list {
		if all.total-s.amount < need {
			found = append(found, s)
		}
	}
	return found
}

func suppliersOf(o *syncObject, wait role) *suppliers {
	all, uses := &suppliers{}, map[*engine.Thread][]use{}
	for _, u := range o.uses() {
		if t := u.point.Thread; u.supplies(wait) > 0 {
			if uses[t] = append(uses[t], u); len(uses[t]) == 1 {
				all.list = append(all.list, supplier{thread: t})
			}
		}
	}
	for i := range all.list {
		s := &all.list[i]
		for _, u := range uses[s.thread] {
			s.points = append(s.points, u.point)
		}
		s.amount = total(o, uses[s.thread], func(u use) int64 { return u.supplies(wait) })
		all.total, all.largest = all.total+s.amount, max(all.largest, s.amount)
	}
	return all
}
