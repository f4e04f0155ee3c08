package intent

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
)

func isOfPresumed(t *sharing.Thread) bool {
	return t.Kind == sharing.Client && t.Function.Role&ir.Presumed != 0
}

// isLeftToUsers reports whether a C library has a call that returns with the missing lock held, or holds it whenever it makes the call itself.
//
//	list_lock(l);
//	first = list_first(l);
//	list_unlock(l);
func (j *Judge) isLeftToUsers(r Race) bool {
	if r.Guard == nil || !isOfPresumed(r.A.Thread) || r.A.Thread.Locks.Has(r.Guard.ID) {
		return false
	}
	return j.CallersHold(r.A.Thread.Function).Has(r.Guard.ID) ||
		slices.ContainsFunc(j.Threads, func(t *sharing.Thread) bool { return t.Kind == sharing.Client && t.Keeps().Has(r.Guard.ID) })
}
