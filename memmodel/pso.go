package memmodel

// PSO is SPARC's partial store order: a load or a store may pass an earlier store.
var PSO = define(Model{
	name: "pso", rank: 2, weaker: []string{"power", "arm64"},
	keeps:   func(p pair) bool { return p.first.kind == Load },
	compile: compileToMembars,
	judge:   judgeAtomicStores, atomicStores: true,
	barriers: membars, combinesOptions: true,
})
