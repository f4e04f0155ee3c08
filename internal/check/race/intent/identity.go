package intent

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// Doubts about whether two accesses are to the same memory.

// hasOtherOwner reports whether two objects of one plain type are reached from different shared ones,
// or if being reached from a shared one is all that speaks for their being one.
func (*Judge) hasOtherOwner(r Race) bool {
	root := r.A.Place.Root()
	return (r.A.Via != r.B.Via || r.Reason == finding.BuiltForSharing) && root.Global == nil && !root.Type.IsConcurrent()
}

// haveOwnVariables reports whether both threads are inside the function that declares a captured variable.
func (*Judge) haveOwnVariables(r Race) bool {
	variable := r.A.Place.Root().Alloc
	declares := func(f *ir.Function) bool {
		return ir.Contains(f, func(alloc *ir.Alloc) bool { return alloc == variable })
	}
	return variable != nil && r.A.Passes(declares) && r.B.Passes(declares)
}

// isDetached reports whether a thread has taken an object out of shared memory, under a lock that the other still holds.
func (*Judge) isDetached(a, b Side) bool {
	return a.Detached && b.Locks.Any(func(hold domain.Hold) bool { return a.Awaited.Has(hold.Lock) && !b.Taken.Has(hold.Lock) })
}

func (*Judge) isBorrowed(r Race) bool { return r.A.Borrowed || r.B.Borrowed }

func (*Judge) areElements(r Race) bool { return r.A.Element && r.B.Element && !r.A.Appends }

func (*Judge) appends(r Race) bool { return r.A.Appends }

// isAliased reports whether a global is written by a function that does not name it, and may well test for it.
func (j *Judge) isAliased(r Race) bool {
	return r.Reason >= finding.BuiltForSharing && r.A.Place.Root().Global != nil && (j.writesThroughAlias(r.A) || j.writesThroughAlias(r.B))
}

type mention struct {
	function *ir.Function
	global   *ir.Global
}

func (j *Judge) writesThroughAlias(a Side) bool {
	global := a.Place.Root().Global
	return a.Write && !j.named.Get(mention{a.Function, global}, func() bool { return a.Function.Names(global) })
}

// isDispatched reports whether a call on the way has other targets too. Within the package's own
// interfaces, that is no doubt if a lock of the object itself shows that it is shared.
func (*Judge) isDispatched(r Race) bool {
	dispatch := r.A.Dispatch
	if r.Reason != finding.Atomic {
		dispatch = max(dispatch, r.B.Dispatch)
	}
	return dispatch == sharing.ForeignInterface || dispatch == sharing.OwnInterface && (r.Guard == nil || r.Guard.Root() != r.A.Place.Root())
}
