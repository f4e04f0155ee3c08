package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A memory is how one run reads and writes: through the thread's own views where they
// suffice, and else through the store. It knows nothing of registers or of control flow.
type memory struct {
	*Result
	*state
	*cursor
	allowance *allowance
	agenda    *agenda
	objects   *objectTable
	env       *environment
	writes    *writeStore
	keeper    *viewKeeper
	pool      *nodePool

	effects    effects
	assertions bool // see [Options]
	joins      bool // the program joins threads
}

func (mem *memory) setView(object uint32, v *view) { mem.keeper.put(mem.state, object, v) }

// forget drops what the thread knows of the contents of an object that may have changed.
func (mem *memory) forget(object uint32) {
	if v := mem.view(object); v != nil && !mem.Objects[object].IsConstant() {
		mem.setView(object, v.forgotten())
	}
}

func (mem *memory) isPrivate(a domain.Address) bool {
	v := mem.view(a.Object)
	return a.Recent && v != nil && v.private
}

// isAllPrivate reports whether no other thread can have anything that the addresses lead to.
func (mem *memory) isAllPrivate(addrs domain.Addresses) bool {
	var private func(addrs domain.Addresses, depth int) bool
	private = func(addrs domain.Addresses, depth int) bool {
		for _, a := range addrs {
			if o := mem.Objects[a.Object]; o.Kind == Nothing || o.IsConstant() && o.Global != nil && len(o.links) == 0 {
				continue
			}
			v := mem.view(a.Object)
			if depth == 0 || !a.Recent || v == nil || !v.private || !v.pristine {
				return false
			}
			for i := range v.cells {
				if !private(v.cells[i].value.Addrs, depth-1) {
					return false
				}
			}
		}
		return true
	}
	return private(addrs, budget.PrivateDepth)
}

// targets returns the memory that a pointer leads to. A pointer that is only a
// number leads to the wild object, and nil leads nowhere.
func (mem *memory) targets(pointer Value, as *ir.Type) domain.Addresses {
	targets := pointer.Addrs.Transform(func(a domain.Address) (domain.Address, bool) {
		object := mem.Objects[a.Object]
		if object.Kind == Outside && object.Type == nil && as != nil {
			a.Tag = 0
			return mem.objects.retype(a, as), true
		}
		a.Tag, a.Offset = 0, a.Offset.Within(object.Size)
		return a, object.Kind != Nothing && (object.Kind == Outside || a.Offset.Last() >= 0 && a.Offset.Base <= object.Size)
	})
	if len(targets) == 0 && (number(pointer.Int).mayBeNonZero() || len(pointer.Addrs) > 0 && !mem.frame.Function.Approximate) {
		return domain.Addresses{{Object: mem.objects.wild.ID}}
	}
	return targets
}

// protecting returns the held locks that are the same for all who access an address.
// A reader may hold them in either mode.
func (mem *memory) protecting(o *Object, a domain.Address, reading bool) domain.Lockset {
	return mem.locks.Filter(func(hold domain.Hold) bool {
		lock := mem.Locks[hold.Lock]
		if !lock.IsExact() || hold.Shared && !reading || o.Kind == Static && lock.IsAssumed(mem.Result) {
			return false
		}
		holder := mem.Objects[lock.Addrs[0].Object]
		mem.frame.relyOnLocks(holder)
		return holder.IsReliable() && (holder.Scope.IsRoot() || a.Recent && holder.Scope.Encloses(o.Scope))
	})
}

// hiding returns the locks behind which a read may take writes to be hidden. A frame
// cannot tell what its callers have written under theirs, unless it is given their view.
func (mem *memory) hiding(o *Object, a domain.Address, viewed bool) domain.Lockset {
	locks := mem.protecting(o, a, true)
	if viewed || mem.frame.Path != nil && mem.objects.isPassedAlways(o) {
		return locks
	}
	return locks.Filter(func(hold domain.Hold) bool { return !mem.frame.entry.locks.Has(hold.Lock) })
}

// resetLocks follows an assignment to a whole value, which frees the locks in it.
func (mem *memory) resetLocks(pointer Value, size int64) {
	if !IsExact(pointer.Addrs) {
		return
	}
	a := pointer.Addrs[0]
	survives := func(hold domain.Hold) bool {
		lock := mem.Locks[hold.Lock]
		return !lock.IsExact() || lock.Addrs[0].Object != a.Object || !point(lock.Addrs[0]).Overlaps(domain.Span{Offset: a.Offset, Size: size})
	}
	mem.settled = mem.settled.Filter(survives)
	if locks := mem.locks.Filter(survives); locks != mem.locks {
		mem.locks = locks
		mem.keeper.settle(mem.state)
	}
}

// access records an access, unless it is to memory that no other thread can have.
func (mem *memory) access(access *Access) {
	shared := access.Extent == ir.Reachable
	for i, a := range access.Pointer.Addrs {
		if mem.isPrivate(a) && i < 64 {
			access.Private |= 1 << i
		} else if !mem.Objects[a.Object].IsConstant() {
			shared = true
		}
	}
	if access.Order.Releases() {
		mem.release()
	}
	if shared && (access.Order != ir.Hidden || access.Stores()) || mem.assertions || access.Tangles || access.Write && (mem.ListsPrivateWrites || mem.tracksHandles(access)) {
		access.Locks = mem.held()
		listed := reuse(&mem.pool.accesses)
		*listed = *access
		mem.emit(listed)
	}
}

// tracksHandles reports whether a write to private memory must be listed all the same,
// because it may be to an array or record of thread handles.
func (mem *memory) tracksHandles(access *Access) bool {
	return mem.joins && slices.ContainsFunc(access.Pointer.Addrs, func(a domain.Address) bool {
		o := mem.Objects[a.Object]
		return o.Type == nil || o.Type.IsAggregate() || o.Size > o.Type.Size
	})
}

// release notes that another thread may now be ordered after this point.
func (mem *memory) release() {
	mem.staleLoads()
	mem.effects.releases = true
}

// IsOnHeap reports whether the program makes the object, and it outlives the function that does.
func (o *Object) IsOnHeap() bool { return o.Kind == Allocated && o.Alloc != nil && o.Alloc.Heap }
