package finding

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A WaitKind is a kind of operation at which a thread can wait.
type WaitKind uint8

// The kinds of wait.
const (
	OnSend WaitKind = iota
	OnReceive
	OnSelect
	OnGroup // a WaitGroup, or another counter
	OnCondition
	OnSemaphore
	OnBarrier
	OnJoin
	OnLock
)

// WaitKindOf classifies an instruction, and reports whether a thread can wait at it for ever.
func WaitKindOf(instr ir.Instr) (kind WaitKind, waits bool) {
	switch instr := instr.(type) {
	case *ir.Send:
		return OnSend, true
	case *ir.Receive:
		return OnReceive, true
	case *ir.Select:
		return OnSelect, !instr.Default
	case *ir.Join:
		return OnJoin, true
	case *ir.Lock:
		return OnLock, !instr.Try
	case *ir.Wait:
		// A condition may wake for no reason, but need not.
		return syncWaits[instr.Kind], instr.Kind == ir.Condition || instr.Kind != ir.Handover && !instr.Try
	}
	return 0, false
}

var syncWaits = [...]WaitKind{
	ir.Latch: OnReceive, ir.Counter: OnGroup, ir.Semaphore: OnSemaphore, ir.Barrier: OnBarrier, ir.Condition: OnCondition, ir.Queue: OnReceive,
}

// A Blocked is a thread at an operation that waits.
type Blocked struct {
	Place report.Place
	Kind  WaitKind
	On    string // the channel, group, condition or lock, if it has a name
	Holds string // the lock that another of the finding's threads needs, if any
}

// A Stuck is a thread that waits for ever.
type Stuck struct {
	Blocked
	Cause Cause
	Doubt WaitDoubt
	At    report.Place // the place that the cause names
	Name  string       // the function or the lock that it names
	// Others are the threads of a Mutual wait, from the one that this one waits for.
	Others []Blocked
	// Calls are those with which a client of a library may show it, the one that leads to the wait first.
	// They may be left out: the nearest that lead to the finding's places are tried too.
	Calls []ir.ClientCall
}

// Kind implements [Detail].
func (Stuck) Kind() string { return report.KindStuck }

// A Cause says why what a thread waits for never comes.
type Cause uint8

// The causes.
const (
	Unanswered  Cause = iota // nothing that can still run does the other half
	NilChannel               // the channel is nil
	TimedOut                 // the select At, which would do the other half, has taken a timer's case
	Cancelled                // it has taken the case of a context
	OtherCase                // it has taken some other case
	Returned                 // the function Name, which would do the other half, has returned At
	MissedDone               // a thread ends At without the Done that it owes
	OwnGroup                 // the thread owes the group a Done itself
	OwnAnswer                // only the thread itself would do the other half, At
	Unstarted                // no thread is started for the Add that is At
	SignalLost               // the last signal, At, came before the wait
	OwnerClosed              // the owner's method Name, declared At, has returned
	Mutual                   // the Others wait too
)

// A WaitDoubt says what holds a [Stuck] or a [Closed] at the possible level. The slightest comes first.
type WaitDoubt uint8

// The doubts.
const (
	Conditional   WaitDoubt = iota + 1 // the path rests on a test that may never come out that way
	Flagged                            // a flag may keep the thread from the operation
	Buffer                             // the channel may have room
	Turns                              // the threads may take turns in a way that keeps them apart
	Relieved                           // another thread may take over
	Dispatched                         // the way passes a call that may go to other functions
	OtherInstance                      // the two sides may mean different objects of one type
	Exiting                            // the program may be about to end
	LateCall                           // it takes a call that overlaps or follows the one which stops the object
	Meant                              // the wait may be meant to last
)

// A Closed is a send on a closed channel, or a second close. Either panics.
type Closed struct {
	Closes bool            // the operation is a close, and not a send
	By     report.Place    // the close that came first, if it is known
	Calls  []ir.ClientCall // as in a Stuck
	Doubt  WaitDoubt
}

// Kind implements [Detail].
func (Closed) Kind() string { return report.KindClosed }
