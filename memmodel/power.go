package memmodel

// POWER reorders as RMO does, and also lets some threads see a store before others do
// (Alglave, Maranget and Tautschnig, 2014).
var POWER = define(Model{
	name: "power", rank: 4,
	keeps: keepsDependent, chains: CommitChains,
	compile: compileToPOWER,
	judge:   judgePOWER,
	barriers: []barrier{
		{mnemonic: "sync", pairs: AllPairs}, {mnemonic: "hwsync", pairs: AllPairs}, {mnemonic: "sync", option: "0", pairs: AllPairs},
		{mnemonic: "lwsync", pairs: LightPairs}, {mnemonic: "sync", option: "1", pairs: LightPairs},
		{mnemonic: "eieio", pairs: StoreStore}, {mnemonic: "isync", inexact: true},
	},
})

// compileToPOWER puts sync before what is sequentially consistent, lwsync before a release,
// and a branch with isync after an acquire.
func compileToPOWER(i instruction) (f fencing) {
	switch {
	case !i.begins():
	case i.Order == SeqCst:
		f.before = AllPairs
	case i.Kind == Fence && i.Order > Relaxed, i.writes() && i.Order.Releases():
		f.before = LightPairs
	}
	f.stalls = i.Kind == Load && i.Order.Acquires()
	return f
}

func judgePOWER(g *graph) judgement {
	happensBefore := preservedOnPOWER(g).or(g.fenced, g.rfe).closure()
	onward := happensBefore.optional()

	// A fence passes on the stores that its thread has made or read. A full one also waits
	// until every thread has them.
	cumulative := g.rfe.optional().then(g.fenced).then(onward)
	flushed := g.communication().repeated().then(cumulative.repeated()).then(g.flushed).then(onward)
	propagates := cumulative.between(g.stores, g.stores).or(flushed)
	observed := propagates.then(onward).and(g.external)

	return judgement{
		happensBefore: happensBefore,
		visible:       propagates.between(g.stores, g.stores).or(observed.between(g.stores, g.loads)),
		holds:         g.co.or(propagates).isAcyclic() && g.fr.then(observed).isIrreflexive(),
	}
}

// preservedOnPOWER is the program order that holds with no fence. An access starts, and later
// commits. It is kept behind a load if its start, for a load, or its commit, for a store,
// must wait for that load's start.
func preservedOnPOWER(g *graph) relation {
	poLocation := g.po.and(g.sameLocation)
	readsLater := poLocation.and(g.fr.and(g.external).then(g.rfe))
	detour := poLocation.and(g.co.and(g.external).then(g.rfe))

	commitToStart := g.acquired.or(detour)
	startToStart := g.address.or(g.data, g.rf.and(g.po), readsLater)
	commitToCommit := g.address.or(g.data, g.control, poLocation, g.address.then(g.po))

	starts := startToStart.or(commitToCommit.repeated().then(commitToStart)).closure()
	commits := starts.optional().then(commitToCommit.repeated())
	return starts.between(g.loads, g.loads).or(commits.between(g.loads, g.stores))
}
