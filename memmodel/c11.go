package memmodel

// C11 is the model of C's atomics, as Lahav et al. (2017) repaired it. Only what releases
// and acquires gives order, but no store passes an earlier load. A plain access that races
// is taken as a relaxed one that can synchronise nothing.
var C11 = define(Model{
	name: "c11", rank: 6,
	keeps: func(p pair) bool { return p.first.kind == Load && p.second.kind == Store },
	judge: judgeC11,
})

func judgeC11(g *graph) judgement {
	happensBefore := g.po.or(g.synchronised, synchronisesWith(g)).closure()
	extendedCoherence := g.communication().closure()
	sequential := sequentialOrder(g, happensBefore, extendedCoherence).closure()
	return judgement{
		happensBefore: happensBefore,
		visible:       g.rf.optional().then(happensBefore).or(sequential),
		holds: happensBefore.then(extendedCoherence).isIrreflexive() && sequential.isIrreflexive() &&
			g.po.or(g.synchronised, g.rf).isAcyclic(),
	}
}

// OrderInC is the event's order. It gives a processor's fence, which C does not know, the one that
// programmers use it for.
func (e Event) OrderInC() Order {
	has := func(pairs Pairs) bool { return e.Kind == Fence && e.Pairs&pairs == pairs }
	switch {
	case has(AllPairs):
		return SeqCst
	case has(LightPairs):
		return AcquireRelease
	case has(LoadLoad | LoadStore):
		return Acquire
	case has(LoadStore | StoreStore):
		return Release
	}
	return e.Order
}

// synchronisesWith leads from a release to each acquire that reads from its release sequence.
func synchronisesWith(g *graph) relation {
	releases := g.those(func(e Event) bool { return e.Kind != Load && e.OrderInC().Releases() })
	acquires := g.those(func(e Event) bool { return e.Kind != Store && e.OrderInC().Acquires() })
	heads := g.po.between(g.fences, g.stores).optional().between(releases, g.stores)
	sequence := g.po.and(g.sameLocation).optional().between(g.stores, g.atomics).then(g.rf.then(g.rmw).repeated())
	ends := g.po.between(g.loads, g.fences).optional().between(g.atomics, acquires)
	return heads.then(sequence).then(g.rf).then(ends)
}

// sequentialOrder is what the one order of the sequentially consistent events must respect.
func sequentialOrder(g *graph, happensBefore, extendedCoherence relation) relation {
	events := g.those(func(e Event) bool { return e.OrderInC() == SeqCst })
	if events.isEmpty() {
		return newRelation(g.size)
	}
	fences := g.those(func(e Event) bool { return e.Kind == Fence && e.OrderInC() == SeqCst })
	elsewhere := g.po.where(func(a, b int) bool {
		first, second := g.events[a], g.events[b]
		return !first.isAccess() || !second.isAccess() ||
			first.Location != second.Location && first.Location != Unknown && second.Location != Unknown
	}).or(g.synchronised) // which passes through a Sync event, even if the execution leaves that out
	base := g.po.or(g.synchronised, elsewhere.then(happensBefore).then(elsewhere), happensBefore.and(g.sameLocation), g.co, g.fr)
	from := happensBefore.between(fences, g.every).optional().between(events, g.every)
	to := happensBefore.between(g.every, fences).optional().between(g.every, events)
	betweenFences := happensBefore.or(happensBefore.then(extendedCoherence).then(happensBefore)).between(fences, fences)
	return from.then(base).then(to).or(betweenFences)
}
