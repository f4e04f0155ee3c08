package engine

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Result is what each thread of a program may do.
type Result struct {
	Program *ir.Program
	Threads []*Thread // those that may run, main first and parents before children
	Objects []*Object // by ID
	Locks   []*Lock   // by ID
	Root    *Scope
	Gaps    []ir.Gap // what was not fully analysed
	// ListsPrivateWrites means that a write is an event even while no other thread can have its object, which
	// is when a reference count or a link is first set.
	ListsPrivateWrites bool

	tags         []*ir.Tag
	callbacks    map[*ir.Function]*Thread
	tagCallbacks memo.Map[uint32, []*ir.Function]
	reach        memo.Map[uint32, *reach]
	initial      func(*Object, domain.Span) Value
	exported     []uint32
}

// A Thread runs at most once in each turn of its scope.
type Thread struct {
	ID       uint32
	Function *ir.Function
	Scope    *Scope
	// Parent is nil for the main thread, and for a detached one: one that is started
	// by a shared frame or by unseen code, so that any thread may be its parent.
	Parent *Thread
	Spawn  *ir.Spawn // nil if unseen code starts it
	Path   *Path
	Frame  *Frame
	Handle *Object

	round  int      // when it was last found to run
	locked []uint32 // the objects whose locks it takes
}

// IsAssumed reports whether it is only a guess that the thread runs beside others.
func (t *Thread) IsAssumed() bool { return t.Spawn == nil || t.Spawn.Assumed }

// A Frame is one function analysed in one context.
type Frame struct {
	Function *ir.Function
	Thread   *Thread // nil for a shared frame
	Path     *Path   // nil for a shared frame
	Nodes    []*Node // the entry first
	Exits    []Exit
	Calls    []*Call // of all the nodes

	frameSolver
}

// Events yields the events of all the nodes.
func (f *Frame) Events(yield func(*Node, Event) bool) {
	for _, node := range f.Nodes {
		for _, event := range node.Events {
			if !yield(node, event) {
				return
			}
		}
	}
}

// An Exit is one way to leave a frame.
type Exit struct {
	Locks   domain.Lockset
	Unwinds bool
	From    []*Node

	result snapshot // the result first, then what is known of the parameters
}

// A Node is a run of instructions under one lockset.
type Node struct {
	Index  int        // in Frame.Nodes
	Instrs []ir.Instr // empty for a node that only carries events along an edge
	Block  *ir.Block
	Path   *Path
	Events []Event
	Succs  []*Node // reached without a call
	Calls  []*Call // the frames that the last instruction may call
	// Repeats is the scope whose next turn begins after this node, if any.
	Repeats *Scope
	// Enters means that control comes into Block at this node, which may have no instructions.
	Enters bool
	// Unwinding means that the node runs only after a panic or a thread's exit.
	Unwinding bool
}

// A Call enters a frame.
type Call struct {
	Instr   *ir.Call
	Callee  *Frame
	Returns []Return
	// Ambient are the locks that are held throughout, and that a shared callee is not told of.
	Ambient domain.Lockset

	version int
}

// A Return leads from one of a callee's exits back to the caller.
type Return struct {
	Exit int // -1 if the callee may be left at any point
	To   *Node
}

// An Event is an *Access, *Sync, *LockOp, *Start, *Exposure or *Claim.
type Event interface {
	// Cause returns the instruction that the event belongs to, which an exposure may lack.
	Cause() ir.Instr
}

// An Access reads or writes memory.
type Access struct {
	Instr   ir.Instr
	Pointer Value
	// Private has bit i set if no other thread can have Pointer.Addrs[i] yet.
	Private uint64
	Size    int64 // domain.Endless if it is not known
	Extent  ir.Extent
	Write   bool
	Order   ir.Order
	Locks   domain.Lockset
	Guess   bool // it may not happen at all
	Unseen  bool // unseen code makes it
	// Stored is the scalar that a write stores. It is empty if the contents stay as they were.
	Stored Value
	// Adds is by how much a write changes what it has just read, or 0 if that is not known.
	Adds int64
	// Ticket stands for the value that it raises, if a branch came between the read and this write.
	Ticket *Symbol
	// Replaced is empty unless it is under a lock, and changes one of these numbers to something else.
	Replaced domain.Interval
	// IfFirst means that it happens only if the counter that it touches is zero.
	IfFirst bool
	// Tangles means that it stores a pointer that may lead from one region to another.
	Tangles bool
}

// IsEntrusted reports whether the access is to what the program has let escape, and not through Pointer.
func (a *Access) IsEntrusted() bool {
	touch, ok := a.Instr.(*ir.Touch)
	return ok && touch.Entrusted
}

// Stores reports whether a write changes the contents.
func (a *Access) Stores() bool { return !a.Stored.isEmpty() }

// SyncOp is what a [Sync] does.
type SyncOp uint8

// The operations.
const (
	Prepares SyncOp = iota
	Signals
	Waits
	Sends
	Receives
	Joins
	// Observes is a branch that shows which values a load of shared memory saw.
	Observes
	// Turns begins a turn of a counted loop, and Finishes leaves it after the last.
	// Object is the counter, which runs from First to just below Amount.
	Turns
	Finishes
	// Opaque is a call of unseen code, which may signal and wait on anything.
	Opaque
)

// A Sync is an operation that can order two threads.
type Sync struct {
	Instr  ir.Instr
	Op     SyncOp
	Kind   ir.SyncKind
	Object Value
	Amount Value // a count, or the values observed
	// Inferred marks a wait that a branch shows to have happened earlier. Several
	// may stand for one wait.
	Inferred bool

	Size   int64 // Observes: the load
	Order  ir.Order
	Locks  domain.Lockset
	Ticket *Symbol // Observes: what the value equals, if that has a name
	Slot   Value   // Joins: where the handle was read from
	Loop   *Scope  // Turns and Finishes
	First  int64
}

// LockEffect is what a [LockOp] does.
type LockEffect uint8

// The effects.
const (
	Acquires LockEffect = iota
	Releases
	// Relocks blocks on a lock that the thread holds.
	Relocks
	// ReleasesUnheld releases a lock that the thread does not hold.
	ReleasesUnheld
)

// A LockOp acquires or releases a lock.
type LockOp struct {
	Instr   ir.Instr
	Effect  LockEffect
	Pointer Value
	Lock    *Lock
	Held    domain.Lockset // before
	// MayBlock means that the thread holds the lock, which may be of a kind that does not nest.
	MayBlock bool
}

// A Start starts a thread.
type Start struct {
	Instr  *ir.Spawn
	Thread *Thread
	Held   domain.Lockset

	entry snapshot
}

// An Exposure gives pointers to unseen code, which may run the callbacks they lead to.
type Exposure struct {
	Instr    ir.Instr
	Pointers domain.Addresses
	Statics  bool // the exported globals too
}

// A Claim is an assertion that is reached.
type Claim struct {
	Instr   *ir.Assert
	MayFail bool
}

// Cause implements [Event].
func (a *Access) Cause() ir.Instr { return a.Instr }

// Cause implements [Event].
func (e *Sync) Cause() ir.Instr { return e.Instr }

// Cause implements [Event].
func (e *LockOp) Cause() ir.Instr { return e.Instr }

// Cause implements [Event].
func (e *Start) Cause() ir.Instr { return e.Instr }

// Cause implements [Event].
func (e *Exposure) Cause() ir.Instr { return e.Instr }

// Cause implements [Event].
func (e *Claim) Cause() ir.Instr { return e.Instr }
