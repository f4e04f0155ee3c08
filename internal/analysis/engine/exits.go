package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
)

// EntryLocks returns the locks that the frame knows its caller to hold, by its own names for them.
func (f *Frame) EntryLocks() domain.Lockset { return f.entry.locks }

// Released returns the locks of its entry that a frame or a callee lets go of, if only for a while.
func (f *Frame) Released() domain.Addresses { return f.effects.released }

// Result returns the i'th of the count scalars that the exit yields.
func (e *Exit) Result(i, count int) Value { return e.result.values[0].leaf(i, count) }

// commit makes a finished run the frame's current account of itself.
func (w *walker) commit() {
	f := w.frame
	w.pool.recycle(f.Nodes)
	f.Nodes, f.Calls, f.starts = append(f.Nodes[:0], w.nodes...), nil, nil
	for _, node := range w.nodes {
		f.Calls = append(f.Calls, node.Calls...)
		for _, call := range node.Calls {
			if len(call.Returns) == 0 {
				w.inherit(call.Callee.effects)
			}
		}
		for _, event := range node.Events {
			if start, ok := event.(*Start); ok {
				f.starts = append(f.starts, start)
			}
		}
	}
	exits := w.mergeExits()
	f.allocated = w.memory.effects.renewed
	if w.memory.effects.renewed = w.handedBack(exits); f.Path == nil {
		w.memory.effects = f.effects.union(w.memory.effects)
	}
	if !w.memory.effects.equal(f.effects) || !slices.EqualFunc(exits, f.Exits, func(a, b Exit) bool {
		return a.Unwinds == b.Unwinds && a.result.equal(&b.result)
	}) {
		f.version++
	}
	f.Exits, f.effects, w.spare = exits, w.memory.effects, append(w.spare, w)
}

// inherit takes on the effects of a callee that never returns, since a caller may recover.
func (w *walker) inherit(done effects) {
	w.noteReleased(done.released)
	if done.released = nil; w.frame.Path != nil {
		done.unlocked = nil
	}
	w.memory.effects = w.memory.effects.union(done)
}

// mergeExits joins the ways out that share a partition. A shared frame keeps its
// earlier exits too, so that recursion converges.
func (w *walker) mergeExits() []Exit {
	var exits []Exit
	f := w.frame
	earlier := 0
	if f.Path == nil {
		for _, exit := range f.Exits {
			exit.From = nil
			exits = append(exits, exit)
		}
		earlier = len(exits)
	}
	for _, unwinds := range []bool{false, true} {
		for _, group := range w.keeper.merge(w.inbox.slots[w.inbox.exitSlot(unwinds)]) {
			result := group.snapshot()
			w.keepForCaller(&result)
			at := slices.IndexFunc(exits[:earlier], func(exit Exit) bool {
				return exit.Unwinds == unwinds && (exit.result.partition == group.partition ||
					earlier > budget.LockPartitions && exit.result.unwinding == group.unwinding)
			})
			if at < 0 {
				at, exits = len(exits), append(exits, Exit{Unwinds: unwinds, result: result})
			} else {
				widening := merger{widen: f.version > budget.ChangesBeforeWidening, closed: f.version > budget.VersionsBeforeClosing}
				exits[at].result = widening.snapshots(exits[at].result, result)
			}
			exits[at].Locks = exits[at].result.locks
			exits[at].From = append(exits[at].From, group.from...)
		}
	}
	return exits
}

// keepForCaller reduces the state at an exit to what the caller can reach. A shared
// frame's callers can use only private views.
func (w *walker) keepForCaller(exit *snapshot) {
	shared := w.frame.Path == nil
	f := w.objects.newFootprint(&exit.state, exit.values[:1]).withGlobals()
	for object := range w.frame.entry.views.All() {
		f.add(object)
	}
	if shared {
		exit.ground, exit.loads = domain.Map[*view]{}, nil
	}
	exit.views = exit.views.Transform(func(object uint32, v *view) (*view, bool) {
		if !f.has(object) || shared && !v.private {
			w.writes.flush(object, v, everyLock)
			return nil, false
		}
		if v.born && v.private && w.keeper.lost.Has(object) {
			// Another exit may have dropped it, which must not pass for never having made it.
			unsure := *v
			unsure.born = false
			return &unsure, true
		}
		return v, true
	})
}

// handedBack returns the objects with a new instance that a caller could mistake for its own.
func (w *walker) handedBack(exits []Exit) domain.Set {
	var found domain.Set
	note := func(object uint32) bool {
		if w.memory.effects.renewed.Has(object) {
			found = found.Add(object)
		}
		return false
	}
	if !w.memory.effects.renewed.IsEmpty() {
		mentions := rewriting{expired: note, rename: func(s *Symbol) *Symbol {
			if s.Object != nil {
				note(s.Object.ID)
			}
			return s
		}}
		for i := range exits {
			result := &exits[i].result
			mentions.value(result.values[0])
			w.lockTable.renamed(result.held(), mentions)
			for object, v := range result.views.All() {
				note(object)
				mentions.view(v)
			}
		}
	}
	return found
}
