package summary

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// access records an access through a pointer that is any of addrs.
func (r *run) access(addrs []*term, a action) {
	if a.order == ir.Hidden && !a.write {
		return
	}
	a.guess = a.guess || !oneOrigin(addrs)
	wide := make([]*term, 0, budget.SummaryAlternatives)
	for _, addr := range addrs {
		if a.extent == ir.Reachable || addr.kind == beyondTerm {
			wide = append(wide, addr)
		} else {
			r.accessOne(addr, a)
		}
	}
	if len(wide) > 0 {
		a.extent, a.size, a.guess = ir.Reachable, 0, true
		r.reach(func(t *term) { r.accessOne(t.beyond(), a) }, wide...)
	}
}

// oneOrigin reports whether the alternatives all lead from one input. If not, the
// order of stores, which is not followed, may rule any of them out.
func oneOrigin(addrs []*term) bool {
	var root *term
	for _, addr := range addrs {
		if addr != null {
			if root != nil && root != addr.root {
				return false
			}
			root = addr.root
		}
	}
	return true
}

func (r *run) accessOne(addr *term, a action) {
	if addr.kind == taggedTerm {
		addr = addr.base
	}
	switch {
	case addr == null:
		return
	case addr.isVague() || addr.isTrusted() && (a.write || addr.root.exposure == Trusted):
		r.accessVague(addr, a)
		return
	case addr.isFresh() && !r.accessFresh(addr, &a):
		return
	}
	if addr.kind == indexTerm && a.extent <= ir.Rest {
		addr, a.extent, a.size = addr.base, ir.Rest, 0
	}
	a.kind, a.at = accesses, addr
	if a.order == ir.Hidden {
		a.guess = true
		r.main.record(effect{action: a}, site{})
		return
	}
	r.record(effect{action: a})
	if a.order.Acquires() && !a.write {
		r.now.doubt |= addr.rootBit()
	}
}

// accessVague records an access to memory that has no path. Its contents are not known
// anyway, and an atomic read of it only says that something synchronises.
func (r *run) accessVague(addr *term, a action) {
	if a.order == ir.Hidden || a.order.IsAtomic() && !a.write {
		return
	}
	if !addr.isVague() {
		addr = guarded
	}
	r.record(effect{action: a.anywhereIn(addr)})
}

// anywhereIn returns a guess at the same access, to any memory that a vague root stands for.
func (a action) anywhereIn(root *term) action {
	a.kind, a.at, a.extent, a.size = accesses, root, ir.Reachable, 0
	a.guess, a.inert, a.scramble = true, a.write, false
	return a
}

// accessFresh reports whether an access to a fresh object can matter to the caller,
// who until it is published has it only once the function is done with it.
func (r *run) accessFresh(addr *term, a *action) bool {
	object := addr.root.object
	if a.scramble && !object.scrambled {
		object.scrambled = true
		r.unsettle(object)
	}
	a.guess = true
	return a.order != ir.Hidden && !object.constant && (r.now.into == &r.started || r.isPublished(addr))
}
