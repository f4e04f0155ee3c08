package memmodel

import (
	"cmp"
	"slices"
)

// A Model says which executions a processor or a language allows. The only valid ones are those
// of [All]. They compare with ==, and are safe for concurrent use.
type Model struct {
	name string
	rank int // its place in lists
	// weaker names the models that allow all that it does, in a program with no atomics.
	weaker []string

	// keeps says which pairs of accesses stay in program order with no fence.
	keeps func(pair) bool
	// keepsThrough, if it is set, adds those that other accesses keep there.
	keepsThrough func(*graph) relation
	chains       Chains
	// compile says which fences an event comes with. It is nil for a language.
	compile func(instruction) fencing
	// judge states the model's own axioms.
	judge func(*graph) judgement

	// barriers lists the processor's fences, the usual name first. With combinesOptions, one
	// instruction takes several options.
	barriers        []barrier
	combinesOptions bool

	// atomicStores means that all other threads see a store at one moment.
	atomicStores bool
	// plainLoadsRoam means that a plain load need not respect the order of stores.
	plainLoadsRoam bool
}

// A judgement is what a model makes of all or part of an execution. Each relation can only
// grow with the execution, and holds can only become false.
type judgement struct {
	// happensBefore is transitive. It must have no cycle, and a load cannot read another
	// thread's store that it happens before.
	happensBefore relation
	// visible leads from a store to the accesses that must not see it as still to come.
	visible relation
	// holds says whether the model's other axioms do.
	holds bool
}

var models []*Model

func define(m Model) *Model {
	models = append(models, &m)
	slices.SortFunc(models, func(a, b *Model) int { return cmp.Compare(a.rank, b.rank) })
	return &m
}

// All returns the models: those of processors, from sc on, and then those of languages.
func All() []*Model { return slices.Clone(models) }

// Named returns the model with a name, or nil.
func Named(name string) *Model {
	if i := slices.IndexFunc(models, func(m *Model) bool { return m.name == name }); i >= 0 {
		return models[i]
	}
	return nil
}

// String returns the model's name.
func (m *Model) String() string { return m.name }

// IsHardware reports whether the model is a processor's, and not a language's.
func (m *Model) IsHardware() bool { return m.compile != nil }

// HasAtomicStores reports whether all other threads see a store at one moment.
func (m *Model) HasAtomicStores() bool { return m.atomicStores }

// BuffersLoads reports whether a store may pass an earlier load, so that program order and
// read-from together may have a cycle.
func (m *Model) BuffersLoads() bool {
	return !m.keeps(pair{first: access{kind: Load}, second: access{kind: Store}})
}

// Chains says which longer ways from a load a processor keeps in order as it does a dependency.
// Each includes those before it.
type Chains uint8

// The kinds of chain.
const (
	NoChains Chains = iota
	// DependencyChains lead to a load that reads back a dependent store, and to any store after a dependent address.
	DependencyChains
	// CommitChains lead to a store by any series of dependencies and accesses to one location.
	CommitChains
)

// Chains tells an analysis which dependencies to give [Execution.Depend], if it leaves out the accesses on their way.
func (m *Model) Chains() Chains { return m.chains }

// IsCoherent reports whether a load of an order must respect the order of the stores.
func (m *Model) IsCoherent(load Order) bool { return load != Plain || !m.plainLoadsRoam }

// Within reports whether other allows every execution that m does, so that a proof under
// other carries over to m, and a witness under m to other. Atomic operations compile to
// different fences under different models, so it matters whether the program has any.
func (m *Model) Within(other *Model, hasAtomics bool) bool {
	return m == other || m == SC ||
		!hasAtomics && slices.ContainsFunc(m.weaker, func(name string) bool { return Named(name).Within(other, false) })
}

// Keeps reports whether two accesses that are in program order also take effect in that
// order. Without atomic stores, a third thread may still see them the other way round.
func (m *Model) Keeps(x *Execution, first, second int) bool {
	return newGraph(m, x).noReorder().closure().has(first, second)
}
