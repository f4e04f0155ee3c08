package memmodel

import "slices"

// Kind is what an event does. A read-modify-write is a Load and a Store, which
// [Execution.Update] ties together.
type Kind uint8

// The kinds.
const (
	Load Kind = iota
	Store
	// Fence is a processor's, with [Event.Pairs], or else a language's, with [Event.Order].
	Fence
	// Sync is an operation on a lock, a channel, a thread or the like. On a processor it
	// is a full fence. In a language it orders only through [Execution.Synchronise].
	Sync
)

// Order is the order of an atomic access or of a language's fence.
type Order uint8

// The orders, as C11 names them. Plain is that of an access that is not atomic.
const (
	Plain Order = iota
	Relaxed
	Acquire
	Release
	AcquireRelease
	SeqCst
)

// Acquires reports whether a load or a fence of this order synchronises with a release.
func (o Order) Acquires() bool { return o == Acquire || o >= AcquireRelease }

// Releases reports whether a store or a fence of this order synchronises with an acquire.
func (o Order) Releases() bool { return o >= Release }

// Pairs is a set of the kinds of access pair that a processor's fence keeps in order.
type Pairs uint8

// The pairs, named first access first.
const (
	LoadLoad Pairs = 1 << iota
	LoadStore
	StoreLoad
	StoreStore

	AllPairs   = LoadLoad | LoadStore | StoreLoad | StoreStore
	LightPairs = AllPairs &^ StoreLoad
)

func pairOf(first, second Kind) Pairs { return 1 << (2*first + second) }

// Dependency is a set of the ways in which an access uses what an earlier load read.
// It is syntactic: r^r depends on r.
type Dependency uint8

// The dependencies.
const (
	Address Dependency = 1 << iota
	Data
	Control // a branch on the value comes anywhere before the access
)

const (
	// Unknown is a thread or a location that may or may not be any other.
	Unknown = -1
	// Initial stands for the store of a location's first value, which is no event.
	Initial = -1
)

// unresolved is the source of a load that has none yet.
const unresolved = -2

// An Event is one step of a thread.
type Event struct {
	Kind     Kind
	Thread   int   // any number from 0, or Unknown
	Location int   // of an access; any number from 0, or Unknown
	Order    Order // both halves of a read-modify-write have the order of the whole
	Pairs    Pairs // of a processor's fence
	// Failed marks a load that is a compare-and-swap which wrote nothing.
	Failed bool
	// Barrier marks a read-modify-write that its language makes a full fence, as GCC does
	// its __sync builtins. One that is only SeqCst need not be.
	Barrier bool
	// Origin, if it is not 0, says that all events with this origin may be one and the same,
	// as two runs of an instruction in a loop may be. Only the rules allow that.
	Origin int
}

func (e Event) isAccess() bool { return e.Kind <= Store }

// An Execution is all or part of one run of a program. Events are numbered from 0, as
// they are added. The zero value is empty.
type Execution struct {
	events                []Event
	sources               []int // by event: the store that a load reads
	po, sync, co, updates []edge
	dependencies          []dependence
}

type edge struct{ from, to int }

type dependence struct {
	edge
	how Dependency
}

// Add adds an event, which is in no order with any other yet, and returns its number.
func (x *Execution) Add(e Event) int {
	x.events, x.sources = append(x.events, e), append(x.sources, unresolved)
	return len(x.events) - 1
}

// Sequence puts two events of one thread in program order, which is transitive.
func (x *Execution) Sequence(first, second int) { x.po = append(x.po, edge{first, second}) }

// Synchronise puts an event, and all before it, before an event of another thread and all after
// that. In a rendezvous each side needs two events: one that signals, and then one that waits.
func (x *Execution) Synchronise(signal, wait int) { x.sync = append(x.sync, edge{signal, wait}) }

// ReadFrom says which store a load reads, or that it reads the [Initial] value.
func (x *Execution) ReadFrom(load, store int) { x.sources[load] = store }

// Overwrite puts two stores to one location in coherence order, which is transitive.
func (x *Execution) Overwrite(first, second int) { x.co = append(x.co, edge{first, second}) }

// Update makes a load, and the store that is next in program order, one read-modify-write.
func (x *Execution) Update(load, store int) { x.updates = append(x.updates, edge{load, store}) }

// Depend says how an access depends on a load that is before it in program order.
func (x *Execution) Depend(load, access int, how Dependency) {
	x.dependencies = append(x.dependencies, dependence{edge{load, access}, how})
}

// Stores lists the stores, each after those that it overwrites.
func (x *Execution) Stores() []int {
	return slices.DeleteFunc(newRelation(len(x.events), x.co...).sorted(), func(e int) bool { return x.events[e].Kind != Store })
}

// Clone returns a copy, so that either can grow without the other.
func (x *Execution) Clone() *Execution {
	return &Execution{
		events: slices.Clip(x.events), sources: slices.Clone(x.sources), po: slices.Clip(x.po), sync: slices.Clip(x.sync),
		co: slices.Clip(x.co), updates: slices.Clip(x.updates), dependencies: slices.Clip(x.dependencies),
	}
}
