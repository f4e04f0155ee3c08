package finding

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A Race is two accesses to one piece of memory that nothing keeps apart.
type Race struct {
	First, Second Side // the first is the one to mend
	WithItself    bool // they are one access, run by two threads
	Reason        Reason
	Doubt         Doubt
	// Guard names the lock that the first side lacks, and Owner the contract, type or global that the reason rests on.
	Guard, Owner string
}

// A Side is one thread's part in a race.
type Side struct {
	Access
	Place report.Place // it has no Pos if the user did not write the access
	Start report.Place // of the thread; it has no Pos for the main one, or if only the witness tells it
	// Call is what a client calls to have the access made. It has no Entry if that is not known.
	Call ir.ClientCall
}

// An Access is an operation on memory, and the locks that are held there.
type Access struct {
	Operation
	Held []Lock
}

// An Operation is what an access does.
type Operation struct {
	Write, Atomic bool
	Unseen        bool   // code that heddle cannot see makes it
	Call          string // the library function that makes it, such as "free"
	Uses          bool   // that function uses the object and leaves it whole, as a lock does its mutex
}

// OperationOf classifies an instruction's access.
func OperationOf(instr ir.Instr, write bool, order ir.Order) Operation {
	op := Operation{Write: write, Atomic: order.IsAtomic()}
	if touch, ok := instr.(*ir.Touch); ok && touch.Verb != "" {
		op.Call, op.Uses = touch.Verb, touch.Extent == ir.Bytes && (!write || op.Atomic)
	}
	return op
}

// A Lock is one that is held.
type Lock struct {
	Name   string
	Shared bool // for reading
}

// Guards names the locks that protect the access, as a read lock does not a write.
func (a Access) Guards() (names []string) {
	for _, lock := range a.Held {
		if !lock.Shared || !a.Write {
			names = append(names, lock.Name)
		}
	}
	return Names(names)
}

// Kind implements [Detail].
func (Race) Kind() string { return report.KindRace }

// A Panic is one that only some schedules reach. Its subject is the reason.
type Panic struct{}

// Kind implements [Detail].
func (Panic) Kind() string { return report.KindPanic }
