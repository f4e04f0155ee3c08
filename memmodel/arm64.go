package memmodel

// ARM64 is Arm's model of AArch64 (Pulte et al., 2018). All other threads see a store at one
// moment, and an atomic access keeps its order by itself, with no fence beside it.
var ARM64 = define(Model{
	name: "arm64", rank: 5, weaker: []string{"rmo"},
	keeps: keepsOnArm, keepsThrough: chainsOnArm, chains: DependencyChains,
	compile: compileToArm,
	judge:   judgeAtomicStores, atomicStores: true,
	barriers: armBarriers(),
})

// keepsOnArm makes a load that acquires an LDAR, and a store that releases an STLR. Unlike C's,
// these two do not pass each other, which is all that sequential consistency needs.
//
// A read-modify-write is an exclusive load and store. Armv8.1's single instructions keep more.
func keepsOnArm(p pair) bool {
	acquires := func(a access) bool { return a.kind == Load && a.order.Acquires() }
	releases := func(a access) bool { return a.kind == Store && a.order.Releases() }
	return keepsDependent(p) || acquires(p.first) || releases(p.second) || releases(p.first) && acquires(p.second)
}

// chainsOnArm is the order that goes by way of a location or of a third access.
//
//	r = x; x = 1;           // a store waits for all before it at its location
//	r = x; s = *r; y = 1;   // and for every address before it
//	r = x; y = r; s = y;    // a load waits for the thread's own store to know its value
func chainsOnArm(g *graph) relation {
	acquires := g.those(func(e Event) bool { return e.Kind == Load && e.Order.Acquires() })
	forwarded := g.rf.and(g.po)
	return g.po.and(g.sameLocation).or(g.address.then(g.po)).between(g.loads, g.stores).or(
		g.po.and(g.sameLocation).between(g.stores, g.stores),
		g.address.or(g.data).then(forwarded),
		g.rmw, g.rmw.then(forwarded).between(g.loads, acquires))
}

// compileToArm has a barrier only for a fence, and after an update that promises one.
func compileToArm(i instruction) (f fencing) {
	switch {
	case i.Kind == Fence && i.Order == Acquire:
		f.after = LoadLoad | LoadStore
	case i.Kind == Fence && i.Order.Releases(), i.Kind == Store && i.Barrier:
		f.after = AllPairs
	}
	return f
}

// armBarriers has each barrier for each domain. One that is for a single core orders nothing here.
func armBarriers() []barrier {
	list := []barrier{{mnemonic: "isb", inexact: true}}
	for _, mnemonic := range []string{"dmb", "dsb"} {
		for _, domain := range [][3]string{{"ish", "ishld", "ishst"}, {"osh", "oshld", "oshst"}, {"sy", "ld", "st"}} {
			for i, pairs := range []Pairs{AllPairs, LoadLoad | LoadStore, StoreStore} {
				list = append(list, barrier{mnemonic: mnemonic, option: domain[i], pairs: pairs})
			}
		}
		for _, option := range []string{"nsh", "nshld", "nshst"} {
			list = append(list, barrier{mnemonic: mnemonic, option: option})
		}
		list = append(list, barrier{mnemonic: mnemonic, pairs: AllPairs})
	}
	return list
}
