package locks

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
)

// MustShare reports whether two threads, in one turn of a scope, certainly hold one lock and not
// both as readers. [Exclude] knows more, since it is told what they access.
func MustShare(r *engine.Result, a, b domain.Lockset, scope *engine.Scope) bool {
	return a.Shares(b, func(x, y uint32) bool { return x == y && IsUnique(r, r.Locks[x], scope) })
}

// MayShare reports whether two threads may hold one lock, and not both as readers.
func MayShare(r *engine.Result, a, b domain.Lockset) bool {
	return a.Shares(b, func(x, y uint32) bool {
		p, q := r.Locks[x], r.Locks[y]
		return r.MayAlias(p.Addrs, q.Addrs) && Escapes(r, p.Addrs) && Escapes(r, q.Addrs)
	})
}

// IsUnique reports whether all threads in one turn of a scope mean one lock by this name, and
// none of them releases it for another.
func IsUnique(r *engine.Result, lock *engine.Lock, scope *engine.Scope) bool {
	o := r.Objects[lock.Addrs[0].Object]
	return lock.IsExact() && o.Scope.Encloses(scope) && o.IsReliable()
}

// Escapes reports whether a lock at some addresses may be known to more than one thread.
func Escapes(r *engine.Result, addrs domain.Addresses) bool {
	return slices.ContainsFunc(addrs, func(a domain.Address) bool { return r.Objects[a.Object].Shared })
}

// Real leaves out the locks that only stand for a promise of a library's callers.
func Real(r *engine.Result, held domain.Lockset) domain.Lockset {
	return held.Filter(func(hold domain.Hold) bool { return !r.Locks[hold.Lock].IsAssumed(r) })
}

// Exclusive leaves out the read locks.
func Exclusive(held domain.Lockset) domain.Lockset {
	return held.Filter(func(hold domain.Hold) bool { return !hold.Shared })
}
