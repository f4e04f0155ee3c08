package lockuse

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A hold is one acquisition, with all that may happen until it is released.
type hold struct {
	*operation
	owners   []*visit // its own frame, then the callers that it is left to
	meetings []*meeting
	offered  bool         // another thread may be told to release it
	lost     bool         // its walk was given up
	given    bool         // its own function starts a thread while it is held, and some thread releases it unheld
	presumed []*operation // releases that were taken to end it, and may be of another lock like it
}

// A holding is what a walk knows of its lock on one path.
type holding struct {
	name     *engine.Lock // what the engine calls it here; nil if it has lost track, or is not told
	doubtful bool         // the path may well be infeasible
	offered  bool
}

// A visit is a walk's stay in one frame. In an owner, the lock was taken during the
// frame. Otherwise the frame was called with it held.
type visit struct {
	*frame
	owner *visit
	// from is the visit that called this one or, for an owner, that returned to it.
	from       *visit
	site       callSite
	start      *engine.Node
	departures []departure
	waiting    []waiter
	marks      []marks // while its walk lasts
	// retakes is the release that the acquisition only undoes, if the owner expects its caller to hold the lock.
	retakes *operation
	// restores means that an owner was given the lock, so that only its callers show if it is really held.
	restores bool
	// conditional means that an owner has the lock from a callee that does not always keep it.
	conditional bool
	releases    bool // of an owner: the lock is released in it or in a callee
	suspect     bool // a leak is reported, if only as possible
	leaks       bool
}

// A departure leaves a frame with the lock held.
type departure struct {
	exit int
	node *engine.Node
	holding
}

// A waiter is a call that goes on wherever its callee departs.
type waiter struct {
	position
	call *engine.Call
}

// A position is a node that a walk reaches.
type position struct {
	visit *visit
	node  *engine.Node
	holding
}

// A meeting is a wait, an acquisition or the hold's release.
type meeting struct {
	position
	hold *hold
	op   *operation
	wait *engine.Sync

	explained bool // it is part of a finding
}

// follows reports whether the lock was left to a visit's owner through a callee that passes a test.
func (v *visit) follows(test func(*visit) bool) bool {
	for below := v.owner.from; below != nil; below = below.from {
		if test(below) {
			return true
		}
	}
	return false
}

// followsLeak reports whether the lock is held here only because a callee leaked it.
func (v *visit) followsLeak() bool { return v.follows(func(below *visit) bool { return below.leaks }) }

// followsSuspect reports whether the lock is held here only through a return that is reported
// as a possible leak. That is then the cause of whatever else is only possible.
func (v *visit) followsSuspect() bool {
	return v.follows(func(below *visit) bool { return below.suspect })
}

// isReleasedAbove reports whether some caller releases what an owner leaves held.
func (h *hold) isReleasedAbove(v *visit) bool {
	return slices.ContainsFunc(h.owners, func(above *visit) bool {
		return above.releases && above.follows(func(below *visit) bool { return below == v })
	})
}

// isOwnLock reports whether the meeting is certainly with the held lock itself.
func (m *meeting) isOwnLock() bool {
	if m.op == nil {
		return false
	}
	if m.name != nil && m.op.Lock == m.name {
		return true
	}
	// Once a loop has renamed the lock, its old name means the next instance.
	return (m.name == m.hold.Lock || m.name == nil && m.hold.isExact()) && sameLock(m.hold.operation, m.op)
}

// isBlocking reports whether the meeting is an acquisition that may have to wait.
func (m *meeting) isBlocking() bool { return m.op != nil && m.op.acquires() && !m.op.try }

// excludes reports whether holding a lock in one mode keeps out a taker in the other.
func excludes(a, b ir.LockMode) bool { return a != ir.Shared || b != ir.Shared }
