package library

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// These are the accesses that may well be safe, for a reason that locksets do not show.

// isImported reports whether another package accesses its own concurrent type.
func (u *use) isImported() bool {
	return u.Frame.Function.Approximate && u.realm.root != nil && u.realm.root.Sharing == ir.Imported
}

// overwritesObject reports whether a write replaces a whole concurrent value, locks and all,
// which is done only to one that is not in use.
func (u *use) overwritesObject() bool {
	return u.Write && u.realm.object == nil && u.Span.Size >= u.realm.root.Size && len(u.realm.root.Fields) > 1
}

// isBeyondJudgement reports whether an access may be safe for a reason that is not followed.
func (u *use) isBeyondJudgement(objects []*engine.Object) bool {
	if u.isImported() || u.overwritesObject() || slices.ContainsFunc(u.locks, func(l heldLock) bool { return isOnce(l) && !l.Shared }) {
		return true
	}
	if u.realm.object != nil && u.realm.root != nil && u.takesOwnership(objects) {
		return true
	}
	for path := u.Frame.Path; path != nil; path = path.Parent {
		if path.Callee != nil && path.Callee.HidesLocks {
			return true
		}
	}
	return u.Frame.Function.HidesLocks
}

// followsOwnSetUp reports whether a thread reads what it has had a helper fill in under
// the lock, as with a value that is computed once.
func (u *use) followsOwnSetUp(uses []*use, g guard) bool {
	return !u.Write && !slices.ContainsFunc(u.points, func(p *order.Point) bool {
		return !slices.ContainsFunc(uses, func(w *use) bool {
			_, held := w.holds(g.Class)
			return held && w.Write && w.Frame.Function != u.Frame.Function && w.IsMadeBy(p.Thread)
		})
	})
}

// holdsSecondLock reports whether an access holds a lock of the same object that
// writers take beside the guard, so that either may be meant to serve.
func (u *use) holdsSecondLock(uses []*use, g guard) bool {
	return slices.ContainsFunc(u.locks, func(l heldLock) bool {
		return l.Class != g.Class && l.Class.Owner == g.Class.Owner && slices.ContainsFunc(uses, func(w *use) bool {
			_, first := w.holds(g.Class)
			_, second := w.holds(l.Class)
			return first && second && (w.Write || u.Write)
		})
	})
}

// isEntryPoint reports whether a client calls the accessing function itself.
func (u *use) isEntryPoint() bool {
	return slices.ContainsFunc(u.points, func(p *order.Point) bool {
		return isClient(p.Thread) && slices.ContainsFunc(p.Thread.Frame.Nodes, func(node *engine.Node) bool {
			return len(node.Calls) > 0 && node.Calls[0].Callee == u.Frame
		})
	})
}

// takesOwnership reports whether the thread has replaced the pointer by which it came
// to the memory, as when a full map is swapped for an empty one.
func (u *use) takesOwnership(objects []*engine.Object) bool {
	replaces := func(event engine.Event) bool {
		store, ok := event.(*engine.Access)
		return ok && store.Write && slices.ContainsFunc(store.Pointer.Addrs, func(a domain.Address) bool {
			return a.Offset.Base == u.Object.HolderOffset && objects[a.Object].Type == u.Object.Holder.Type
		})
	}
	within := func(node *engine.Node) bool { return slices.ContainsFunc(node.Events, replaces) }
	return slices.ContainsFunc(u.Frame.Nodes, func(node *engine.Node) bool {
		return within(node) || slices.ContainsFunc(node.Calls, func(call *engine.Call) bool {
			return slices.ContainsFunc(call.Callee.Nodes, within)
		})
	})
}

// withoutOptionalLocking drops the unlocked copies of an access that one run of a
// function makes with or without a lock, as a setting decides.
func withoutOptionalLocking(uses []*use) []*use {
	type site struct {
		pos  ir.Pos
		path *engine.Path
	}
	siteOf := func(u *use, p *order.Point) site {
		if u.Frame.Path != nil {
			return site{pos: u.Pos, path: u.Frame.Path}
		}
		return site{pos: u.Pos, path: p.Path()}
	}
	most := map[site]int{}
	for _, u := range uses {
		for _, p := range u.points {
			most[siteOf(u, p)] = max(most[siteOf(u, p)], len(u.locks))
		}
	}
	var kept []*use
	for _, u := range uses {
		copied := *u
		copied.points = slices.DeleteFunc(slices.Clone(u.points), func(p *order.Point) bool { return len(u.locks) < most[siteOf(u, p)] })
		if len(copied.points) > 0 {
			kept = append(kept, &copied)
		}
	}
	return kept
}

// isOnOwnReceiver reports whether a client calls the accessing function on the object itself.
func (c *code) isOnOwnReceiver(u *use) bool {
	function := u.Frame.Function
	return parameterOf(function, c.ownerOf(function, addressOf(u.Instr))).index == 0 && u.isEntryPoint()
}
