package summary

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A pointer that a summary stops following escapes, and unknown takes its place. So
// whatever is done through an unknown pointer is done to memory that the caller's
// analysis knows to be exposed.

// reach calls visit on some pointers and, through fresh objects, on all that they hold.
func (r *run) reach(visit func(*term), from ...*term) {
	r.stamp++
	first := len(r.found) // visit may search too
	add := func(t *term) {
		if t.isFresh() || t.root.isVague() {
			t = t.root
		}
		if t.isVague() {
			if t != null && !slices.Contains(r.found[first:], t) {
				r.found = append(r.found, t)
			}
		} else if t.seen != r.stamp {
			t.seen, r.found = r.stamp, append(r.found, t)
		}
	}
	for _, t := range from {
		add(t)
	}
	for next := first; next < len(r.found); {
		object := r.found[next].object
		if next++; object != nil {
			for _, inner := range object.contents {
				add(inner)
			}
			if object.scrambled {
				add(unknown)
			}
		}
	}
	for _, t := range r.found[first:] {
		visit(t)
	}
	r.found = r.found[:first]
}

// escape notes pointers that are kept where no path leads.
func (r *run) escape(terms ...*term) {
	for _, t := range terms {
		if !t.isVague() && !t.escaped {
			t.escaped, r.escaped = true, append(r.escaped, t)
		}
	}
	r.markEscaped(terms)
}

// markEscaped notes that the fresh objects which some pointers lead to may from now on hold anything.
//
//	slots[0] = &q
//	*slots[0] = p // through an unknown pointer
//	return q
func (r *run) markEscaped(terms []*term) {
	if !slices.ContainsFunc(terms, func(t *term) bool { return t.isFresh() && !t.root.object.escapes }) {
		return
	}
	r.reach(func(t *term) {
		if object := t.object; object != nil && !object.escapes {
			object.escapes = true
			r.unsettle(object)
		}
	}, terms...)
}

// unsettle asks for another pass if a load that has been made may see what an object now holds.
// A callee's loads are all made before its effects.
func (r *run) unsettle(o *object) {
	r.changed, r.overtaken = true, r.overtaken || r.loadsLate || o.loadedBy == r.instr
}

// lose notes pointers that are put somewhere in or beyond any of some holders.
func (r *run) lose(holders, terms []*term) {
	r.escape(terms...)
	if slices.ContainsFunc(holders, (*term).isTrusted) {
		for _, t := range terms {
			r.entrusted = include(r.entrusted, t)
		}
	} else {
		r.publish(terms, false)
	}
}

// publish notes that another thread may get at the fresh objects that some pointers lead to.
// They are lent if it may be the caller's code that does, as through a callback or a channel.
//
//	for scan(buf) {
//		yield(buf) // the next scan rewrites what this hands out
//	}
func (r *run) publish(terms []*term, lent bool) {
	if !slices.ContainsFunc(terms, (*term).isFresh) {
		return
	}
	r.reach(func(t *term) {
		if object := t.object; object != nil {
			r.now.published |= object.bit
			if lent && !object.lent {
				object.lent = true
				r.unsettle(object)
			}
		}
	}, terms...)
}

func (r *run) isPublished(fresh *term) bool { return r.now.published&fresh.root.object.bit != 0 }

// recordEscapes comes last, when all that was stored in the escaped objects is known.
func (r *run) recordEscapes() {
	r.reach(func(t *term) {
		if t = t.pointee(); t.kind == beyondTerm {
			t = t.base
		}
		if !t.isVague() && t.root.exposure == Followed {
			r.main.record(effect{action: action{kind: escapes, at: t}}, site{})
		}
	}, r.escaped...)
}

// entrustsCallers reports whether the function puts its caller's memory in a trusted
// library's own, such as a pooled object, through which it may then be accessed.
func (r *run) entrustsCallers() (found bool) {
	r.reach(func(t *term) { found = found || !t.isFresh() && !t.isTrusted() }, r.entrusted...)
	return found
}

// unseen records what code that is not seen may do, while it runs, to the pointers that it is given.
func (r *run) unseen(given ...*term) {
	r.access(given, action{extent: ir.Reachable, write: true, scramble: true, guess: true})
	r.reach(r.obscure, given...)
}

// abandon gives up on following what the function does with its inputs.
func (r *run) abandon(inputs value) {
	r.unseen(append(inputs.terms(), unknown)...)
	r.escape(inputs.terms()...)
	r.result = r.result.union(r.leaves.filled(r.function.Result, unknown))
}
