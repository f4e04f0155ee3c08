package order

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A spinLock is a word that a thread takes by swapping zero for something else, and
// that only its holder sets back to zero.
type spinLock struct {
	free map[*engine.Thread]*pointSet // for each thread that takes it, where it may not hold it
}

func (l *spinLock) isHeldAt(p *Point) bool {
	free, takes := l.free[p.Thread]
	return takes && !free.has(p)
}

// excludedBySpinLock reports whether one spin lock is held at both points.
func (g *Graph) excludedBySpinLock(a, b *Point) bool {
	if g.spinLocks == nil {
		g.findSpinLocks()
	}
	return slices.ContainsFunc(g.spinLocks, func(l *spinLock) bool { return l.isHeldAt(a) && l.isHeldAt(b) })
}

func (g *Graph) findSpinLocks() {
	g.spinLocks = []*spinLock{}
	seen := map[*syncObject]bool{}
	for _, p := range g.points {
		if !p.floating && len(p.ops) == 1 && observesSwappedZero(p.ops[0]) {
			if o := p.ops[0].targets[0].object; !seen[o] && !o.Exposed && o.Scope.IsRoot() {
				seen[o] = true
				if l := g.asSpinLock(o); l != nil {
					g.spinLocks = append(g.spinLocks, l)
				}
			}
		}
	}
}

// observesSwappedZero reports whether a branch shows that an acquiring swap found zero.
func observesSwappedZero(op *operation) bool {
	if op.role != observes || !op.exact || !op.sync.Amount.IsZero() {
		return false
	}
	swap, ok := op.sync.Instr.(*ir.Update)
	return ok && (swap.Order.Acquires() || op.besideFence) && (swap.Op == ir.Exchange || swap.Op == ir.CompareExchange)
}

// asSpinLock returns nil unless all the stores to a word keep to the protocol.
func (g *Graph) asSpinLock(o *syncObject) *spinLock {
	frees := func(op *operation) bool {
		return op.role == stores && (op.vague || !op.access.Stores() || op.access.Stored.Int.IsEmpty() || op.access.Stored.Int.Contains(0)) &&
			slices.ContainsFunc(op.targets, func(t target) bool { return t.object.ID == o.ID && t.span.Overlaps(o.span) })
	}
	taken := &pointSet{}
	l := &spinLock{free: map[*engine.Thread]*pointSet{}}
	for _, u := range o.uses {
		if u.exact && observesSwappedZero(u.op) && g.alwaysTakes(u.op.sync.Instr, u.point.Thread, o) && g.isPrompt(u.point, u.op.sync.Instr, frees) {
			taken.add(u.point)
			l.free[u.point.Thread] = nil
		}
	}
	for t := range l.free {
		l.free[t] = g.reachedWithout(t, taken, frees)
	}
	for _, u := range o.uses {
		if u.op.role != stores {
			continue
		}
		_, swaps := u.op.access.Instr.(*ir.Update)
		releases := u.op.releases() && !slices.ContainsFunc(u.point.preds, func(p *Point) bool { return !l.isHeldAt(p) })
		// A swap that leaves the word taken does no harm, whoever makes it.
		if proper := releases && frees(u.op) || swaps && !frees(u.op); !u.point.Alone && (!u.exact || !proper) {
			return nil
		}
	}
	return l
}

// alwaysTakes reports whether a swap that finds zero in a word leaves something else there.
func (g *Graph) alwaysTakes(swap ir.Instr, t *engine.Thread, o *syncObject) bool {
	if update := swap.(*ir.Update); update.Op == ir.CompareExchange {
		if expected, fixed := update.Expected.(*ir.Const); !fixed || expected.Int != 0 {
			return false
		}
	}
	return !slices.ContainsFunc(o.uses, func(u use) bool {
		return u.op.role == stores && u.op.access.Instr == swap && u.point.Thread == t && u.op.access.Stored.Int.Contains(0)
	})
}

// reachedWithout returns the points that a thread can reach, from its start or from a
// release, without taking a lock.
func (g *Graph) reachedWithout(t *engine.Thread, taken *pointSet, frees func(*operation) bool) *pointSet {
	from := []*Point{g.threads[t].start}
	for _, p := range g.threads[t].points {
		if slices.ContainsFunc(p.ops, frees) {
			from = append(from, p)
		}
	}
	return search(from, func(p *Point) []*Point { return slices.DeleteFunc(slices.Clone(p.succs), taken.has) })
}
