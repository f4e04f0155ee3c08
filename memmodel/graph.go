package memmodel

// A graph is an execution in the form of relations, as one model sees it.
type graph struct {
	*Execution
	*Model
	size   int
	rounds int // how often the axioms have been applied

	every, loads, stores, accesses, fences, atomics set
	// coherent holds the stores, and the loads that must respect their order.
	coherent set

	po           relation
	synchronised relation // paths of po and sync with a step of sync
	sameLocation relation
	external     relation // certainly in two threads
	distinct     relation // certainly two events
	rmw          relation
	rf, rfe      relation
	co, fr       relation

	address, data, control relation
	preserved
}

func newGraph(m *Model, x *Execution) *graph {
	n := len(x.events)
	g := &graph{Execution: x, Model: m, size: n}
	g.every = g.those(func(Event) bool { return true })
	g.loads = g.those(func(e Event) bool { return e.Kind == Load })
	g.stores = g.those(func(e Event) bool { return e.Kind == Store })
	g.fences = g.those(func(e Event) bool { return e.Kind == Fence })
	g.accesses = g.those(Event.isAccess)
	g.atomics = g.those(func(e Event) bool { return e.isAccess() && e.Order != Plain })
	g.coherent = g.those(func(e Event) bool { return e.Kind != Load || m.IsCoherent(e.Order) })

	g.po = newRelation(n, x.po...).closure()
	sync := newRelation(n, x.sync...)
	g.synchronised = g.po.optional().then(sync).then(g.po.or(sync).repeated())
	g.compareEvents()
	g.rmw, g.rf = newRelation(n, x.updates...), newRelation(n)
	for load, store := range x.sources {
		if store >= 0 {
			g.rf.add(store, load)
		}
	}
	g.rfe = g.rf.and(g.external)
	g.address, g.data, g.control = g.dependent(Address), g.dependent(Data), g.dependent(Control)
	g.preserved = g.preserve()
	g.setCoherence(newRelation(n, x.co...))
	return g
}

func (g *graph) those(keep func(Event) bool) set {
	s := make(set, words(g.size))
	for i, e := range g.events {
		if keep(e) {
			s.add(i)
		}
	}
	return s
}

func (g *graph) compareEvents() {
	g.sameLocation, g.external, g.distinct = newRelation(g.size), newRelation(g.size), newRelation(g.size)
	for i, a := range g.events {
		for j, b := range g.events {
			if a.isAccess() && b.isAccess() && a.Location == b.Location && a.Location != Unknown {
				g.sameLocation.add(i, j)
			}
			apart := a.Thread != b.Thread && a.Thread != Unknown && b.Thread != Unknown
			if apart {
				g.external.add(i, j)
			}
			if i != j && (a.Origin != b.Origin || a.Origin == 0 || apart || g.po.has(i, j) || g.po.has(j, i)) {
				g.distinct.add(i, j)
			}
		}
	}
}

func (g *graph) dependent(how Dependency) relation {
	r := newRelation(g.size)
	for _, d := range g.dependencies {
		if d.how&how != 0 {
			r.add(d.from, d.to)
		}
	}
	return r
}

// rivals relates each two stores to one location, which co must put in some order.
func (g *graph) rivals() relation { return g.sameLocation.and(g.distinct).between(g.stores, g.stores) }

// setCoherence replaces co, and with it fr (Kusano and Wang, 2017, rule 4).
func (g *graph) setCoherence(co relation) {
	g.co, g.fr = co.closure(), newRelation(g.size)
	for load, store := range g.sources {
		switch row := g.fr.row(load); {
		case store == unresolved || !g.coherent.has(load):
		case store == Initial:
			for i, word := range g.sameLocation.row(load) {
				row[i] = word & g.stores[i]
			}
		default:
			row.addAll(g.co.row(store))
		}
	}
}

// communication is every way in which one access sees or hides another.
func (g *graph) communication() relation { return g.rf.between(g.every, g.coherent).or(g.co, g.fr) }

// locationOrder is program order and synchronisation, on one location.
func (g *graph) locationOrder() relation { return g.po.or(g.synchronised).and(g.sameLocation) }
