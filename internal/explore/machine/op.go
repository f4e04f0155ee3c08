package machine

import "github.com/heddle/heddle/internal/ir"

// A ThreadID names a thread by who started it, so it does not depend on the schedule. Main is 0.
type ThreadID int32

// NoThread is the ID of no thread.
const NoThread ThreadID = -1

// An ObjectID names an object by who allocated it, so it does not depend on the schedule.
type ObjectID uint32

// An Address is one byte of an object.
type Address struct {
	Object ObjectID
	Offset int64
}

// Kind is the kind of an [Op].
type Kind uint8

// The kinds. A thread never moves on from Absent, nor from Done or any that follows it.
const (
	Absent  Kind = iota // the thread has not been started in this execution
	running             // never seen by a driver
	Load
	Store
	Update
	Bulk // a Copy, Fill, Touch or Table
	Fence
	Lock
	Unlock
	Spawn
	Join
	Sync    // a Prepare, Signal or Wait
	Channel // a Send, Receive, Select or Buffered
	Decide  // the thread needs to know more of an input
	Yield   // the thread has run for long with nothing to show
	Refute  // an assertion is false, and the thread may go on
	Done    // the thread has ended
	Halt    // it ends the program
	Dropped // an assumption is false
	Fail    // an assertion is false
	Panic   // nothing recovered from a panic
	Stuck   // the machine cannot go on faithfully
)

// IsFinal reports whether a thread stays at such an operation for good.
func (k Kind) IsFinal() bool { return k >= Done || k == Absent }

// An Access is a range of memory that an operation reads or writes. A map is one byte.
type Access struct {
	Address
	Size  int64 // 0 for no access
	Sure  int64 // how many of those bytes, from the first, are certainly accessed
	Write bool  // true for every Update
	Order ir.Order
}

// Overlaps reports whether two accesses may have a byte in common.
func (a Access) Overlaps(b Access) bool {
	return a.Object == b.Object && max(a.Offset, b.Offset) < min(a.Offset+a.Size, b.Offset+b.Size)
}

// An Op is the operation at which a thread rests.
type Op struct {
	Kind  Kind
	Instr ir.Instr
	// Access is the memory of a Load, Store, Update or Bulk. For a Lock, Unlock or Sync only its Address is set.
	Access
	Others []Access // the further accesses of a Bulk
	Type   *ir.Type // of what a Load, Store or Update moves
	Value  Value    // what a Store writes, or the operand of an Update; its Taint is the data dependency
	Target ThreadID // whom a Join waits for
	Reason string   // for Panic and Stuck
	// Exclusive marks the Lock of a section in which no other thread runs.
	Exclusive bool

	AddressTaint Taint
	ControlTaint Taint // of every branch that the thread has taken
}

// An Outcome is what came of an operation. It is valid until the next one.
type Outcome struct {
	// Repeat says that nothing happened: the thread rests at a Decide and then comes back, or is Stuck.
	Repeat bool
	// Failed marks a try that gave up, a wake-up that nothing caused, a compare-and-swap that did not
	// write, a Once that was already done, an Unlock that did nothing, and a Select that took its default.
	Failed  bool
	Shared  bool  // an Unlock released a lock that was held for reading
	Read    Value // by a Load, Update or Receive
	Written Value // by a Store, Update or Send
	// Others lists the thread that was started, those that were woken, or the other side of a rendezvous.
	Others []ThreadID

	Case     ir.Instr // the Send or Receive that took place
	Channel  ObjectID
	Capacity int
	Buffered int  // how many values it held before
	Closed   bool // the channel was closed, and had nothing to give
}

// A Hold is a lock that a thread holds.
type Hold struct {
	Address
	Mode ir.LockMode
	Pos  ir.Pos  // where it was taken
	By   ir.Role // of the function that took it
}

// Accesses yields the ranges of memory that the operation reads or writes.
func (op *Op) Accesses(yield func(Access) bool) {
	if op.Size > 0 && !yield(op.Access) {
		return
	}
	for _, access := range op.Others {
		if !yield(access) {
			return
		}
	}
}

// UsesClosedChannel reports whether the thread has panicked at a send on a closed channel, or at a second close.
func (op *Op) UsesClosedChannel() bool {
	return op.Kind == Panic && (op.Reason == sendOnClosed || op.Reason == closeOfClosed)
}

const sendOnClosed, closeOfClosed = "send on closed channel", "close of closed channel"

// IsAccess reports whether operations of the kind read or write memory.
func (k Kind) IsAccess() bool { return k >= Load && k <= Bulk }

// Conflicts reports whether two accesses race unless something orders them.
func (a Access) Conflicts(b Access) bool {
	return a.Overlaps(b) && (a.Write || b.Write) && a.Order != ir.Hidden && b.Order != ir.Hidden && (a.Order == ir.Plain || b.Order == ir.Plain)
}

// Certain returns the part of an access that is sure to take place.
func (a Access) Certain() Access {
	a.Size = a.Sure
	return a
}
