package memmodel

// A pair is two accesses of one thread, in program order.
type pair struct {
	first, second access
	dependency    Dependency
}

type access struct {
	kind  Kind
	order Order
}

func (e Event) access() access { return access{e.Kind, e.Order} }

// An instruction is an event as a compiler sees it.
type instruction struct {
	Event
	inUpdate bool // it is half of a read-modify-write
}

// begins and ends say whether a fence before or after an access belongs to this half of it.
func (i instruction) begins() bool { return !i.inUpdate || i.Kind == Load }
func (i instruction) ends() bool   { return !i.inUpdate || i.Kind == Store }

// writes reports whether the instruction is compiled as one that stores.
func (i instruction) writes() bool { return i.Kind == Store || i.inUpdate || i.Failed }

// fencing is what an instruction compiles to, apart from its access.
type fencing struct {
	before, after Pairs
	// stalls means that no later access starts until this load has its value.
	stalls bool
}

// preserved is the program order that holds whatever the loads read.
type preserved struct {
	kept     relation // with no fence
	fenced   relation // by any fence, or by synchronisation
	flushed  relation // the part of fenced whose fence also waits for earlier stores
	acquired relation // by a load that stalls
}

func (g *graph) preserve() preserved {
	p := preserved{
		fenced: g.synchronised.between(g.accesses, g.accesses), flushed: g.synchronised.between(g.accesses, g.accesses),
		acquired: newRelation(g.size),
	}
	order := g.po.between(g.accesses, g.accesses)
	p.kept = order.where(func(a, b int) bool {
		return g.keeps(pair{g.events[a].access(), g.events[b].access(), g.dependency(a, b)})
	})
	if g.keepsThrough != nil {
		p.kept = p.kept.or(g.keepsThrough(g))
	}
	if !g.IsHardware() {
		return p
	}
	earlier := g.po.inverse()
	for i := range g.size {
		f := g.fencingOf(i)
		if f.stalls {
			p.acquired.row(i).addAll(order.row(i))
		}
		g.fence(&p, f.before, earlier.row(i), g.including(g.po.row(i), i))
		g.fence(&p, f.after, g.including(earlier.row(i), i), g.po.row(i))
	}
	return p
}

func (g *graph) dependency(load, access int) (how Dependency) {
	if g.address.has(load, access) {
		how |= Address
	}
	if g.data.has(load, access) {
		how |= Data
	}
	if g.control.has(load, access) {
		how |= Control
	}
	return how
}

func (g *graph) including(s set, event int) set {
	result := append(set(nil), s...)
	result.add(event)
	return result
}

func (g *graph) fencingOf(event int) fencing {
	in := instruction{Event: g.events[event]}
	switch {
	case in.Kind == Sync:
		return fencing{after: AllPairs}
	case in.Kind == Fence && in.Order == Plain:
		return fencing{after: in.Pairs}
	}
	for _, update := range g.updates {
		in.inUpdate = in.inUpdate || update.from == event || update.to == event
	}
	return g.compile(in)
}

// fence orders the accesses on its two sides, if they are one of its pairs.
func (g *graph) fence(p *preserved, pairs Pairs, before, after set) {
	if pairs == 0 {
		return
	}
	for a := range before.all() {
		for second, those := range [...]set{Load: g.loads, Store: g.stores} {
			if first := g.events[a]; !first.isAccess() || pairs&pairOf(first.Kind, Kind(second)) == 0 {
				continue
			}
			fenced, flushed := p.fenced.row(a), p.flushed.row(a)
			for i, word := range after {
				if fenced[i] |= word & those[i]; pairs&StoreLoad != 0 {
					flushed[i] |= word & those[i]
				}
			}
		}
	}
}

// judgeAtomicStores is the one axiom of a processor on which all other threads see a store
// at one moment: the accesses take effect in a single order.
func judgeAtomicStores(g *graph) judgement {
	order := g.mustHappenBefore()
	return judgement{happensBefore: order, visible: order, holds: true}
}

// compileToMembars is the usual compilation for SPARC, on which a sequentially consistent
// store, and not a load, pays for the full fence.
func compileToMembars(i instruction) (f fencing) {
	const acquire, release = LoadLoad | LoadStore, LoadStore | StoreStore
	if i.Order.Releases() && (i.Kind == Fence || i.writes() && i.begins()) {
		f.before = release
	}
	if i.Order.Acquires() && i.Kind != Store {
		f.after = acquire
	}
	if i.Order == SeqCst && (i.Kind == Fence || i.writes() && i.ends()) {
		f.after = AllPairs
	}
	return f
}
