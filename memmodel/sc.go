package memmodel

// SC is sequential consistency (Lamport, 1979): threads take turns, and nothing is reordered.
var SC = define(Model{
	name: "sc", rank: 0, weaker: []string{"tso"},
	keeps:   func(pair) bool { return true },
	compile: func(instruction) fencing { return fencing{} },
	judge:   judgeAtomicStores, atomicStores: true,
})
