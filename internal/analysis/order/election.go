package order

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// An election is a branch that only the thread which moves a count from one value takes.
//
//	if (atomic_fetch_sub(&o->refs, 1) == 1)
//	    free(o);
type election struct {
	object *syncObject
	value  int64
}

func electionOf(op *operation) (election, bool) {
	if op.role != observes || len(op.targets) != 1 {
		return election{}, false
	}
	update, updates := op.sync.Instr.(*ir.Update)
	value, fixed := op.sync.Amount.Int.Constant()
	return election{op.targets[0].object, value}, updates && fixed && (update.Op == ir.Add || update.Op == ir.Sub)
}

// mayBeElected reports whether two points both lie behind one election, which a single thread may be meant to win.
func (g *Graph) mayBeElected(a, b *Point) bool {
	for e, unelected := range g.electionsOf(a.Thread) {
		if other := g.electionsOf(b.Thread)[e]; other != nil && !unelected.has(a) && !other.has(b) {
			return true
		}
	}
	return false
}

// electionsOf returns, for each election of a thread, the points that it reaches without winning that.
func (g *Graph) electionsOf(t *engine.Thread) map[election]*pointSet {
	return g.elections.Get(t, func() map[election]*pointSet {
		wins := map[election]*pointSet{}
		for _, p := range g.threads[t].points {
			for _, op := range p.ops {
				if e, ok := electionOf(op); ok && !p.floating {
					if wins[e] == nil {
						wins[e] = &pointSet{}
					}
					wins[e].add(p)
				}
			}
		}
		for e, won := range wins {
			wins[e] = search([]*Point{g.threads[t].start}, func(p *Point) []*Point { return slices.DeleteFunc(slices.Clone(p.succs), won.has) })
		}
		return wins
	})
}
