package finding

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A Wait is one thread of a deadlock.
type Wait struct {
	Place report.Place
	Holds string // empty if the thread only owes its end to another, or if a witness tells what it holds
	Wants string // empty if it waits for another thread to be done
}

// A Deadlock is threads of which each waits for the next.
type Deadlock struct {
	Waits    []Wait
	Observed bool // the waits are those of the witness, not of the lock-order graph
}

// Kind implements [Detail].
func (d Deadlock) Kind() string {
	if len(d.Waits) == 1 {
		return report.KindRelock
	}
	return report.KindDeadlock
}

// An ExitHolding is a thread that ends with a lock which another will wait for.
type ExitHolding struct{ Waiter report.Place }

// Kind implements [Detail].
func (ExitHolding) Kind() string { return report.KindDeadlock }

// A Relock takes a lock that its thread holds.
type Relock struct {
	Mode        ir.LockMode
	Through     string // the function that is called to do so, if any
	Since       report.Place
	EarlierPass bool          // the same instruction took it
	Writer      *report.Place // both are read locks, and this one can come between them
	HeldAs      string        // the name of the held lock, if it only may be the same
	MayNest     bool          // the mutex may be a recursive one
}

// Kind implements [Detail].
func (Relock) Kind() string { return report.KindRelock }

// An Unlock releases a lock that is not held, or not in that mode.
type Unlock struct {
	Fault   UnlockFault
	Earlier report.Place // the operation that the fault names
	Mode    ir.LockMode  // of this release
	Held    ir.LockMode
	Through string // as in a Relock
}

// An UnlockFault says what is wrong with a release.
type UnlockFault uint8

// The faults.
const (
	OtherLock   UnlockFault = iota // it may not be the lock that was taken Earlier
	OtherMode                      // it was taken Earlier in the mode Held
	Twice                          // it was released Earlier
	OnSomePaths                    // other paths to here have taken it
	NeverTaken                     // by this thread
)

// Kind implements [Detail].
func (Unlock) Kind() string { return report.KindUnlock }

// A Leak is a function that returns with a lock which it releases on other paths.
type Leak struct {
	Function string
	Mode     ir.LockMode
	Since    report.Place
}

// Kind implements [Detail].
func (Leak) Kind() string { return report.KindLeak }
