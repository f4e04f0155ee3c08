package memmodel

// TSO is total store order, as on x86: a load may pass an earlier store.
var TSO = define(Model{
	name: "tso", rank: 1, weaker: []string{"pso"},
	keeps:   func(p pair) bool { return p.first.kind == Load || p.second.kind == Store },
	compile: compileToX86,
	judge:   judgeAtomicStores, atomicStores: true,
	barriers: []barrier{{mnemonic: "mfence", pairs: AllPairs}, {mnemonic: "lfence", pairs: LoadLoad}, {mnemonic: "sfence", pairs: StoreStore}},
})

// compileToX86 makes every read-modify-write a locked instruction, and a sequentially
// consistent store an exchange. Each is a full fence.
func compileToX86(i instruction) fencing {
	if i.inUpdate || i.Failed || i.Order == SeqCst && i.Kind != Load {
		return fencing{before: AllPairs, after: AllPairs}
	}
	return fencing{}
}
