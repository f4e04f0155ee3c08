package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
)

// A footprint marks the views that some values lead to. Only the latest one is valid.
type footprint struct {
	*engine
	from domain.Map[*view]
}

func (e *engine) newFootprint(s *state, values []Value) footprint {
	e.footprints++
	f := footprint{e, s.views}
	for _, value := range values {
		f.addValue(value)
	}
	return f
}

func (f footprint) has(object uint32) bool { return f.Objects[object].footprint == f.footprints }

func (f footprint) add(object uint32) {
	if f.has(object) {
		return
	}
	f.Objects[object].footprint = f.footprints
	if v, viewed := f.from.Get(object); viewed {
		for i := range v.cells {
			f.addValue(v.cells[i].value)
		}
		for held := range v.holds.All() {
			f.add(held)
		}
	}
}

func (f footprint) addValue(value Value) {
	for i := range value.Addrs {
		f.add(value.Addrs[i].Object)
	}
	if value.parts != nil {
		for _, part := range *value.parts {
			f.addValue(part)
		}
	}
}

// withGlobals adds the objects that any code can get at.
func (f footprint) withGlobals() footprint {
	for object, v := range f.from.All() {
		if o := f.Objects[object]; o.isThreadLocal() || f.isPassedAlways(o) && !v.private {
			f.add(object)
		}
	}
	return f
}

// views returns the views inside the footprint, or those outside it.
func (f footprint) views(inside bool) domain.Map[*view] {
	return f.from.Transform(func(object uint32, v *view) (*view, bool) { return v, f.has(object) == inside })
}

// collectGarbage drops the views that nothing leads to any more.
func (r *run) collectGarbage() {
	if r.views.Len() <= r.frame.entry.views.Len()+budget.ViewsBeforeCollection {
		return
	}
	f := r.newFootprint(&r.state, nil).withGlobals()
	for _, id := range r.step.window {
		f.addValue(r.regs[id])
	}
	for object := range r.frame.entry.views.All() {
		f.add(object)
	}
	r.views = r.views.Transform(func(object uint32, v *view) (*view, bool) {
		if !f.has(object) {
			r.flush(object, v, func(uint32) bool { return true })
		}
		return v, f.has(object)
	})
}

// keepForCaller reduces the state at an exit to what the caller can reach. A shared
// frame's callers can use only private views.
func (r *run) keepForCaller(exit *snapshot) {
	shared := r.frame.Path == nil
	f := r.newFootprint(&exit.state, exit.values[:1]).withGlobals()
	for object := range r.frame.entry.views.All() {
		f.add(object)
	}
	if shared {
		exit.quiet, exit.loads = domain.Map[*view]{}, nil
	}
	exit.views = exit.views.Transform(func(object uint32, v *view) (*view, bool) {
		if !f.has(object) || shared && !v.private {
			r.flush(object, v, func(uint32) bool { return true })
			return nil, false
		}
		if v.born && v.private && r.lost.Has(object) {
			// Another exit may have dropped it, which must not pass for never having made it.
			unsure := *v
			unsure.born = false
			return &unsure, true
		}
		return v, true
	})
}

// handedBack returns the objects with a new instance that a caller could mistake for its own.
func (r *run) handedBack(exits []Exit) domain.Set {
	var found domain.Set
	note := func(object uint32) bool {
		if r.effects.renewed.Has(object) {
			found = found.Add(object)
		}
		return false
	}
	if !r.effects.renewed.IsEmpty() {
		mentions := rewriting{expired: note, rename: func(s *Symbol) *Symbol {
			if s.Object != nil {
				note(s.Object.ID)
			}
			return s
		}}
		for i := range exits {
			result := &exits[i].result
			mentions.value(result.values[0])
			r.renamed(result.held(), mentions)
			for object, v := range result.views.All() {
				note(object)
				mentions.view(v)
			}
		}
	}
	return found
}

// applyEffects brings what a callee was not given in line with what it may have done.
func (r *run) applyEffects(done effects) {
	own := &r.effects
	own.written, own.writes, own.unlocks = own.written.Union(done.written), own.writes || done.writes, own.unlocks || done.unlocks
	own.edits, own.clobbers = own.edits || done.edits, own.clobbers || done.clobbers
	if done.edits || done.clobbers {
		r.forgetLoads(func(load *knownLoad) bool {
			return slices.ContainsFunc(load.from, func(a domain.Address) bool {
				return done.clobbers && r.Objects[a.Object].clobbered || done.edits && r.view(a.Object) != nil
			})
		})
	}
	r.noteReleased(done.released)
	if isExact(done.unlocked) && r.Objects[done.unlocked[0].Object].store.releasedUnheld && !r.MayHold(r.locks, done.unlocked) {
		r.noteForeignRelease(done.unlocked)
	}
	if done.releases {
		r.release()
	}
	r.renew(done.renewed)
	if unlocks := done.unlocks && !r.locks.IsEmpty(); unlocks || !done.written.IsEmpty() {
		r.mapViews(&r.state, func(object uint32, v *view) *view {
			if unlocks {
				r.flush(object, v, func(uint32) bool { return true })
				v = v.keepingLocks(func(uint32) bool { return false })
			}
			if done.written.Has(object) {
				v = v.forgotten()
			}
			return v
		})
	}
}
