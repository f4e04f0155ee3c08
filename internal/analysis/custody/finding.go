package custody

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A node of a ring is often unlinked by an address that was kept elsewhere:
//
//	user = file->private_data;
//	lock(&users_lock);
//	list_del(&user->link);
//
// It is still listed then, if its address is given out only once it is, one thread alone unlinks it so and only once,
// and no node leaves the ring in any other way.

// A finding is what a walk has seen that bears on that.
type finding struct {
	finders memo.Map[uint32, *engine.Thread] // by object
	// These say that a node was unlinked from the root, cut off with others, linked in twice, or given out before it was linked in.
	takes, cuts, reinserts, escapes bool
}

func (f *finding) holds() bool {
	return len(f.finders) == 0 || !f.takes && !f.cuts && !f.reinserts && !f.escapes
}

// find presumes that the node at an address is listed, if the accesses to its link hold the one lock of all the roots.
func (w *walk) find(s *state, address ir.Operand, accesses []*access) {
	base, p := w.baseOf(s, address)
	first := accesses[0].Pointer.Addrs
	if !w.findsByAddress || s.hasFound || base == nil || p.offset == somewhere || !engine.IsExact(first) || !w.isNode(first[0].Object) {
		return
	}
	o := w.Objects[first[0].Object]
	if !w.thread.Scope.Encloses(o.Scope) || w.finders.Get(o.ID, func() *engine.Thread { return w.thread }) != w.thread ||
		slices.ContainsFunc(accesses, func(a *access) bool { return !a.Pointer.Addrs.Equal(first) || !w.holdsOnlyLock(a) }) {
		return
	}
	old, found := s.bound(w.depth(), base), s.add(node{hold: listed, isNotNull: true, isPresumed: true}, first[0].Offset.Base-p.offset)
	for i, b := range s.bindings {
		if old.symbol > unknown && b.symbol == old.symbol && b.offset != somewhere && old.offset != somewhere {
			s.bindings[i].pointer = found.plus(b.offset - old.offset)
		}
	}
	s.bind(w.depth(), base, found)
}

// nameArguments lets a caller learn that a callee has unlinked what it was given.
func (w *walk) nameArguments(s *state, call *ir.Call) {
	for _, arg := range call.Args {
		if base, _ := w.baseOf(s, arg); base != nil && base.Typ.Kind == ir.Pointer && s.bound(w.depth(), base).symbol == unknown {
			s.bind(w.depth(), base, s.add(node{}, 0))
		}
	}
}

func (w *walk) holdsOnlyLock(a *access) bool {
	var guards []locks.Guard
	w.guardsAt(a, a.Pointer.Addrs[0], func(guard locks.Guard, _ *engine.Lock) {
		if !guard.Shared && guard.Object != nil && guard.Period == 0 {
			guards = append(guards, guard)
		}
	})
	return !slices.ContainsFunc(w.roots, func(r *root) bool {
		return r.guard.Period != 0 || !locks.Exclude(guards, []locks.Guard{r.guard}, w.Root)
	})
}

// noteStored follows a store of a node's address anywhere but in a link.
func (w *walk) noteStored(s *state, accesses []*access) {
	if slices.ContainsFunc(accesses, func(a *access) bool {
		return a.Write && (w.hasNode(a.Stored.Addrs) || a.Stores() && len(a.Stored.Addrs) == 0 && a.Stored.Int.IsEmpty())
	}) {
		w.noteEscape(s)
	}
}

func (w *walk) noteEscape(s *state) {
	w.escapes = w.escapes || slices.ContainsFunc(s.nodes, func(n node) bool { return n.isFresh && n.hold == owned })
}
