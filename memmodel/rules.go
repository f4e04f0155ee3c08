package memmodel

import "slices"

// Feasible reports whether the model may allow an execution that contains x. Any events,
// and any edges, may be left out of x. It errs only towards true.
func (m *Model) Feasible(x *Execution) bool { return newGraph(m, x).deduce() }

// deduce applies the rules until they give nothing new, and reports whether they agree.
func (g *graph) deduce() bool {
	rivals := g.rivals()
	for {
		g.rounds++
		j := g.judge(g)
		visible := j.visible.or(g.visibleByCoherence()).and(g.sameLocation).between(g.stores, g.coherent)
		if g.mustNotReadFrom(j.happensBefore, visible).meets(g.rf) || !g.satisfies(j) {
			return false
		}
		found := visible.or(g.overwrittenByRead(visible), g.overwrittenAfterUpdate()).and(rivals)
		if found.without(g.co).isEmpty() {
			return true
		}
		g.setCoherence(g.co.or(found))
	}
}

// noReorder is the program order that the model or a fence keeps (Kusano and Wang, 2017,
// sections 4.2 and 4.3), and the order of spawns, joins and the like (their rule 1).
func (g *graph) noReorder() relation { return g.kept.or(g.fenced, g.acquired) }

// mustHappenBefore is the one order in which all threads see the accesses, where stores
// are atomic (Kusano and Wang, 2017, rules 2 to 4). A load that reads its own thread's
// store may do so early, so that gives no order (their section 4.6).
func (g *graph) mustHappenBefore() relation { return g.noReorder().or(g.rfe, g.co, g.fr).closure() }

// mustNotReadFrom leads from a store to the loads that cannot read it.
func (g *graph) mustNotReadFrom(happensBefore, visible relation) relation {
	return g.notYetMade(happensBefore).or(g.alreadyOverwritten(visible))
}

// notYetMade says that a load cannot read another thread's later store (Kusano and Wang,
// 2017, rule 5).
func (g *graph) notYetMade(happensBefore relation) relation {
	return happensBefore.inverse().and(g.external)
}

// alreadyOverwritten says that a load cannot read a store if it sees a later one (Kusano
// and Wang, 2017, rule 6).
func (g *graph) alreadyOverwritten(visible relation) relation { return g.co.then(visible) }

// visibleByCoherence says that a thread does not go back past a store that it made or read.
func (g *graph) visibleByCoherence() relation {
	return g.rf.between(g.every, g.coherent).optional().then(g.locationOrder())
}

// overwrittenByRead says that a store which a load sees, and does not read, comes before
// the one that it reads.
func (g *graph) overwrittenByRead(visible relation) relation { return visible.then(g.rf.inverse()) }

// overwrittenAfterUpdate says that a store which comes after what a read-modify-write read
// comes after what it wrote.
func (g *graph) overwrittenAfterUpdate() relation {
	after := g.rmw.inverse().then(g.fr)
	if len(g.updates) == 0 || slices.ContainsFunc(g.events, func(e Event) bool { return e.Origin != 0 }) {
		return after
	}
	// Where all events are distinct, the same goes for a whole chain of them, at both its ends.
	chain := g.rf.then(g.rmw).closure()
	back := chain.inverse()
	outside := g.co.or(after).without(chain.or(back).optional())
	return after.or(back.optional().then(outside).then(back.optional()))
}
