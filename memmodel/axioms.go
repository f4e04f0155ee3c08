package memmodel

// Consistent reports whether the model allows a whole execution: one in which each load
// has its store, and the stores to each location are all in order.
func (m *Model) Consistent(x *Execution) bool {
	g := newGraph(m, x)
	return g.satisfies(m.judge(g))
}

func (g *graph) satisfies(j judgement) bool {
	return j.holds && j.happensBefore.isIrreflexive() && g.isCoherent() && g.isAtomic()
}

// isCoherent is sequential consistency for each location alone.
func (g *graph) isCoherent() bool { return g.locationOrder().or(g.communication()).isAcyclic() }

// isAtomic says that no store comes between the halves of a read-modify-write.
func (g *graph) isAtomic() bool { return len(g.updates) == 0 || !g.rmw.meets(g.fr.then(g.co)) }

// Complete looks for an order of the stores, with what x says of it, under which the model
// allows x. It returns a copy of x that has that order, or nil, and how often it applied the
// axioms. It gives up once that is more than a limit.
func (m *Model) Complete(x *Execution, limit int) (whole *Execution, rounds int) {
	g := newGraph(m, x)
	if !g.orderStores(limit) {
		return nil, g.rounds
	}
	whole = x.Clone()
	for first := range g.stores.all() {
		for second := range g.co.row(first).all() {
			whole.Overwrite(first, second)
		}
	}
	return whole, g.rounds
}

// orderStores tries both orders of each pair of stores that the rules leave open.
func (g *graph) orderStores(limit int) bool {
	if g.rounds > limit || !g.deduce() {
		return false
	}
	known := g.co
	open := g.rivals().without(known).without(known.inverse())
	if open.isEmpty() {
		return true
	}
	g.rounds++
	if g.setCoherence(known.total().and(g.rivals())); g.satisfies(g.judge(g)) { // the likeliest order
		return true
	}
	for a := range g.size {
		for b := range open.row(a).all() {
			for _, choice := range []edge{{a, b}, {b, a}} {
				if g.setCoherence(known.or(newRelation(g.size, choice))); g.orderStores(limit) {
					return true
				}
			}
			return false
		}
	}
	return true
}
