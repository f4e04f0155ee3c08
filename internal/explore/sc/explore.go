// Package sc runs a program under sequential consistency, to find witnesses and proofs.
//
// A search alternates between two methods. Random walks, each under a strategy of its own, reach
// deep faults in programs of any size. An exhaustive search caches states and switches threads
// only where they contend; if it ends with nothing left out, what it did not meet cannot happen.
// Either only proposes a schedule. That is replayed with plain values, trimmed and replayed
// again before it counts as a witness.
package sc

import (
	"context"
	"slices"
	"time"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/clock"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/internal/system/memo"
)

// Kind is a set of kinds of fault.
type Kind uint8

// The kinds of fault.
const (
	Race Kind = 1 << iota
	Deadlock
	Assertion
	// Panic is one that the language raises, and that another schedule with the same inputs avoids.
	Panic
	// Stuck is a thread that waits for ever, and should not.
	Stuck
	// Closed is the panic of a send on a closed channel, or of a second close.
	Closed
)

// A Target is a fault that an analysis could not rule out. A fault hits it if it
// is of that kind, and each of its sites is at one of the places or is called from one. Of the
// threads that are stuck, one is enough.
type Target struct {
	Kind   Kind
	Places []ir.Pos
	// Blamed, if set, has places at which threads are at fault if they wait for ever at all of them, whoever could have let them go on.
	Blamed []ir.Pos
}

// Goals says what to search for.
type Goals struct {
	Kinds Kind
	// Targets aim the search, which ends once all are hit. With none it spends its whole budget.
	Targets []Target
	// Exact seeks only the faults that are at all the places of a target, which has one or two.
	Exact bool
	// Entry runs in place of the program's Main, if it is set. Then there is no proof.
	Entry *ir.Function
	// Horizon, unless 0, is the longest that a timer or a sleep may be and still end.
	Horizon time.Duration
	// Punctual lets a sleep or a timer end only when its time has come, which is once no thread has anything else to do.
	Punctual bool
	// Budget is in steps, each of about the time of one instruction.
	Budget int
}

// A Site is what one thread does in a fault.
type Site struct {
	Pos       ir.Pos
	Calls     []ir.Pos // that lead there, innermost first
	Held      []ir.Pos // where it took the locks that it holds
	Start     ir.Pos   // where its thread was started
	Instr     ir.Instr
	In        *ir.Function      // the innermost that the user wrote
	Operation finding.Operation // of a race
	Lock      string            // what a blocked thread waits for, unless that is another thread
	Taken     ir.Pos            // where the lock that a stuck thread waits for was taken
	Reason    string            // why it panics
}

// A Fault is one that has been witnessed.
type Fault struct {
	Kind    Kind
	Sites   []Site // the two accesses of a race, the threads of a deadlock, or the one that fails
	Subject string
	// Declarations lists where the memory of a race is declared.
	Declarations []ir.Pos
	Witness      []report.Step

	// These say why a thread is stuck, as in a [finding.Stuck]. At is also where a channel was closed.
	Cause  finding.Cause
	At     ir.Pos
	Closer string
	// IsLockCycle says that the stuck threads wait only for each other's locks and ends.
	IsLockCycle bool
	// IsGlobal says that a global leads to what one of them waits for, so code that the entry leaves out may end the wait.
	IsGlobal bool
}

// IsAt reports whether a site of the fault is at a place, or is called from it.
func (f *Fault) IsAt(pos ir.Pos) bool {
	return slices.ContainsFunc(f.Sites, func(s Site) bool { return s.Pos == pos || slices.Contains(s.Calls, pos) })
}

// Hits reports whether the fault is one that a target stands for.
func (f *Fault) Hits(target Target) bool {
	if f.Kind == Stuck || f.Kind == Closed {
		return f.Kind == target.Kind && slices.ContainsFunc(target.Places, f.IsAt)
	}
	listed := func(pos ir.Pos) bool { return slices.Contains(target.Places, pos) }
	misses := func(site Site) bool {
		if _, isLock := site.Instr.(*ir.Lock); f.Kind == Deadlock && !isLock {
			return false // the waits between the locks of a cycle need not be listed
		}
		return !listed(site.Pos) && (f.Kind != Deadlock || !slices.ContainsFunc(site.Calls, listed))
	}
	isListed := func(site Site) bool { return listed(site.Pos) || slices.ContainsFunc(site.Calls, listed) }
	return f.Kind == target.Kind && !slices.ContainsFunc(f.Sites, misses) && slices.ContainsFunc(f.Sites, isListed)
}

// A Result is what a search found.
type Result struct {
	Faults []Fault
	// Exhaustive says that every execution was explored, with no bound hit and no input guessed.
	Exhaustive bool
	// WeakAtomics says that some of them ran an atomic with which taking turns rules out no race.
	WeakAtomics bool
	Steps       int
	// Slept says that a Punctual search has held a sleep or a timer back.
	Slept bool

	suspects map[faultKey]bool // all that may have been met, with or without a witness
	unsure   Kind              // the kinds that an exhaustive search of this program can overlook
}

// Excludes reports whether the search proves that the program has no fault of a kind.
func (r *Result) Excludes(kind Kind) bool {
	for key := range r.suspects {
		if key.kind == kind {
			return false
		}
	}
	return r.Exhaustive && r.unsure&kind == 0
}

// Holds reports whether the search proves the assertion at a place.
func (r *Result) Holds(pos ir.Pos) bool {
	return r.Exhaustive && r.unsure&Assertion == 0 && !r.suspects[keyOf(Assertion, pos)]
}

// An Explorer searches one program, and keeps what it has decoded of it between searches.
type Explorer struct {
	m        *machine.Machine
	detector clock.Detector
	prologue prologue
	hints    []int64
	rounds   memo.Map[*ir.Block, int] // see roundsAround
	// handsOver says that a thread may release a lock which another took.
	handsOver bool
}

// New returns an explorer for a program.
func New(program *ir.Program) *Explorer {
	x := &Explorer{m: machine.New(program, machine.Options{}), hints: Hints(program)}
	for _, function := range program.Functions {
		x.handsOver = x.handsOver || ir.Contains(function, func(unlock *ir.Unlock) bool { return unlock.AnyOwner })
	}
	return x
}

// Search looks for faults. Its result depends only on the program, and on this and earlier goals, unless ctx ends.
func (x *Explorer) Search(ctx context.Context, goals Goals) *Result {
	s := newSearch(ctx, x, goals)
	w := newWalker(s)
	w.walkUntil(goals.Budget/budget.FirstWalksShare, budget.FirstWalks)
	if !s.isOver() && !w.hasSeenAll {
		s.Exhaustive, _ = s.exhaust(goals.Budget * budget.ExhaustivePercent / 100)
	}
	if !s.Exhaustive || s.hasOpenSuspects() {
		share := goals.Budget * (100 - budget.ExhaustivePercent) / 100
		if goals.Kinds&Stuck != 0 { // only a walk that comes to its end shows one
			share = goals.Budget
		}
		w.walkCrowd(min(goals.Budget, s.spent()+share))
		w.walkUntil(min(goals.Budget, s.spent()+share), 0)
	}
	s.Steps = s.spent()
	return &s.Result
}
