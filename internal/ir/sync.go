package ir

import "github.com/heddle/heddle/memmodel"

// Spawn starts a thread, and yields a pointer that is its handle.
//
//	%1 = spawn f(%0)
type Spawn struct {
	Header
	Target
	// Assumed marks a thread that the environment may start, such as a library's
	// client. That it overlaps another is then possible, but no evidence of a race.
	Assumed bool
	// Remote marks an Assumed thread whose function the program also calls itself, and
	// that others could only reach indirectly. What it does is no evidence of any kind.
	Remote bool
}

// Join waits for a thread to end, and yields its result.
//
//	%1 = join %0
type Join struct {
	Header
	Handle Operand
}

// LockMode says how a lock is held.
type LockMode uint8

// The modes.
const (
	Exclusive LockMode = iota
	Shared
	// Once is taken by the first caller alone, for whom Lock yields 1. The others
	// block until that one unlocks, and get 0.
	Once
)

// What happens when the holder locks a mutex again: the values of Lock.Relock.
const (
	RelockBlocks        = 0
	RelockNests         = 1
	RelockFails         = 2 // the lock stays held once
	RelockUninterrupted = 3 // it nests, and no other thread runs while it is held
)

// Lock acquires the lock at Addr. It yields whether it succeeded, which it may not
// with Try or RelockFails. It makes no memory access: a model adds a [Touch].
//
//	lock %0
//	%1 = lock try shared %0
type Lock struct {
	Header
	Addr   Operand
	Mode   LockMode
	Try    bool
	Relock Operand // nil for RelockBlocks
	// Internal marks a lock by which a model says what cannot overlap. Messages do not name it.
	Internal bool
}

// RelocksAs reports whether Relock is certainly one of its values, which must not be RelockBlocks.
func (l *Lock) RelocksAs(kind int64) bool {
	fixed, ok := l.Relock.(*Const)
	return ok && fixed.Int == kind
}

// Unlock releases the lock at Addr, in whichever mode it is held. It may yield whether it was.
//
//	unlock %0
type Unlock struct {
	Header
	Addr     Operand
	Mode     LockMode // as the source names it
	AnyOwner bool     // a thread may release what another acquired
}

// SyncKind is the protocol of a synchronisation object.
type SyncKind uint8

// The protocols.
const (
	// Latch opens for good at the first Signal. On a channel that is a close, which
	// also ends a Receive.
	Latch SyncKind = iota
	// Counter starts at zero. Signal adds Amount, and Wait blocks until it is zero.
	Counter
	// Semaphore starts at Prepare's Count. Signal adds one, and Wait takes one.
	Semaphore
	// Barrier blocks each Wait until Prepare's Count threads have arrived.
	Barrier
	// Condition wakes one waiter at a Signal, or all if Amount is not 1. Models
	// unlock before the Wait and lock after it. It gives no order that a proof uses.
	Condition
	// Handover never blocks. A Wait comes after the Signal, if any, whose data it
	// takes, as with a pool. It gives no order that a proof uses.
	Handover
	// Queue is a channel, whose Prepare gives its capacity.
	Queue
)

// Prepare sets the Count of a Semaphore, Barrier or Queue.
//
//	prepare queue %0, 10
type Prepare struct {
	Header
	Kind        SyncKind
	Addr, Count Operand
}

// Signal releases a synchronisation object.
//
//	signal counter %0, -1
type Signal struct {
	Header
	Kind   SyncKind
	Addr   Operand
	Amount Operand // nil for 1
	// Oldest marks a Condition that in fact wakes its waiters in the order of their coming, though it does not promise to.
	Oldest bool
	// Internal marks the bookkeeping of a model, which a witness does not show.
	Internal bool
}

// Wait blocks on a synchronisation object. With Try it may give up, or wake for
// no reason, and yields whether it succeeded.
//
//	wait counter %0
type Wait struct {
	Header
	Kind SyncKind
	Addr Operand
	Try  bool
	// Timed marks a Condition that is sure to wake in the end, where another only may.
	Timed bool
	// Settles marks a Handover that may come after anything that other threads do, though they signal nothing.
	Settles bool
	// Excludes marks a Handover that may serve as a lock, as flock does.
	Excludes bool
	// Internal marks the bookkeeping of a model, which a witness does not show.
	Internal bool
}

// Send puts a value on a channel, which is an allocation of kind [Channel].
//
//	send %0, %1
type Send struct {
	Header
	Chan, Value Operand
}

// Receive takes from a channel, and yields {value, ok}.
//
//	%1 = receive %0
type Receive struct {
	Header
	Chan Operand
}

// Buffered yields how many values a channel holds, or how many it can.
//
//	%1 = buffered capacity %0
type Buffered struct {
	Header
	Chan     Operand
	Capacity bool
}

// Pairs is a set of the kinds of access pair that a hardware fence keeps in order.
type Pairs = memmodel.Pairs

// The pairs, named first access first.
const (
	LoadLoad   = memmodel.LoadLoad
	LoadStore  = memmodel.LoadStore
	StoreLoad  = memmodel.StoreLoad
	StoreStore = memmodel.StoreStore
	AllPairs   = memmodel.AllPairs
)

// Fence is a language fence with an Order, or a hardware fence for some Pairs.
//
//	fence seqcst
//	fence load-load store-store
type Fence struct {
	Header
	Order Order
	Pairs Pairs
}

// InC returns the order of a fence, or for a processor's the one that programmers use it for.
func (f *Fence) InC() Order {
	if order := (memmodel.Event{Kind: memmodel.Fence, Order: f.Order.InModel(), Pairs: f.Pairs}).OrderInC(); order != memmodel.Plain {
		return Relaxed + Order(order-memmodel.Relaxed)
	}
	return Plain
}
