package memmodel

// Go is the Go memory model. Atomics are sequentially consistent. A plain load may read any
// store that happens-before does not hide, so two loads may even see two stores in the
// wrong order, and no dependency keeps anything in place.
var Go = define(Model{
	name: "go", rank: 7,
	keeps: func(pair) bool { return false },
	judge: judgeGo, plainLoadsRoam: true,
})

func judgeGo(g *graph) judgement {
	happensBefore := g.po.or(g.synchronised, g.rf.between(g.atomics, g.atomics)).closure()
	sequential := happensBefore.or(g.co, g.fr).between(g.atomics, g.atomics).closure()
	visible := happensBefore.and(g.sameLocation).between(g.stores, g.every)
	return judgement{
		happensBefore: happensBefore,
		visible:       visible.or(sequential),
		holds: sequential.isIrreflexive() && g.co.or(g.fr).then(visible).isIrreflexive() &&
			g.rf.then(happensBefore).isIrreflexive() && !readsHidden(g, visible),
	}
}

// readsHidden reports whether another store happens between a load and the store that it reads.
func readsHidden(g *graph, visible relation) bool {
	seen := visible.inverse()
	for load, store := range g.sources {
		if store == Initial && !seen.row(load).isEmpty() {
			return true
		}
	}
	return visible.then(visible).meets(g.rf)
}
