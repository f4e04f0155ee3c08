package memmodel

// RMO is SPARC's relaxed memory order: any access may pass any other, unless it depends on it.
var RMO = define(Model{
	name: "rmo", rank: 3,
	keeps:   keepsDependent,
	compile: compileToMembars,
	judge:   judgeAtomicStores, atomicStores: true,
	barriers: membars, combinesOptions: true,
})

var membars = []barrier{
	{mnemonic: "membar", option: "#LoadLoad", pairs: LoadLoad}, {mnemonic: "membar", option: "#LoadStore", pairs: LoadStore},
	{mnemonic: "membar", option: "#StoreLoad", pairs: StoreLoad}, {mnemonic: "membar", option: "#StoreStore", pairs: StoreStore},
}

// keepsDependent lets a load, but no store, start before the branch that leads to it is decided.
func keepsDependent(p pair) bool {
	return p.dependency&(Address|Data) != 0 || p.dependency&Control != 0 && p.second.kind == Store
}
