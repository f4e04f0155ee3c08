package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
)

// A footprint marks the views that some values lead to. Only the latest one is valid.
type footprint struct {
	objects *objectTable
	from    domain.Map[*view]
}

func (ot *objectTable) newFootprint(s *state, values []Value) footprint {
	ot.footprints, ot.marked = ot.footprints+1, ot.marked[:0]
	f := footprint{ot, s.views}
	for _, value := range values {
		f.addValue(value)
	}
	return f
}

func (f footprint) has(object uint32) bool {
	return f.objects.Objects[object].footprint == f.objects.footprints
}

func (f footprint) add(object uint32) {
	if f.has(object) {
		return
	}
	f.objects.Objects[object].footprint = f.objects.footprints
	if v, viewed := f.from.Get(object); viewed {
		f.objects.marked = append(f.objects.marked, object)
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
	for _, object := range f.objects.threadLocals {
		f.add(object)
	}
	if f.objects.large {
		return f
	}
	for object, v := range f.from.All() {
		if f.objects.isPassedAlways(f.objects.Objects[object]) && !v.private {
			f.add(object)
		}
	}
	return f
}

// views returns the views inside the footprint, or those outside it.
func (f footprint) views(inside bool) domain.Map[*view] {
	const few = 8 // in so many
	if len(f.objects.marked)*few > f.from.Len() {
		return f.from.Transform(func(object uint32, v *view) (*view, bool) { return v, f.has(object) == inside })
	}
	var views domain.Map[*view]
	if !inside {
		views = f.from
	}
	for _, object := range f.objects.marked {
		if v, _ := f.from.Get(object); inside {
			views = views.Set(object, v)
		} else {
			views = views.Delete(object)
		}
	}
	return views
}

// collectGarbage drops the views that nothing leads to any more.
func (r *run) collectGarbage() {
	if r.views.Len() <= r.frame.entry.views.Len()+budget.ViewsBeforeCollection {
		return
	}
	f := r.objects.newFootprint(&r.state, nil).withGlobals()
	for _, id := range r.step.window {
		f.addValue(*r.regs[id])
	}
	for object := range r.frame.entry.views.All() {
		f.add(object)
	}
	r.views = r.views.Transform(func(object uint32, v *view) (*view, bool) {
		if !f.has(object) {
			r.writes.flush(object, v, everyLock)
		}
		return v, f.has(object)
	})
}

// applyEffects brings what a callee was not given in line with what it may have done.
func (r *run) applyEffects(done effects) {
	own := &r.memory.effects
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
	if IsExact(done.unlocked) {
		r.frame.relyOnLocks(r.Objects[done.unlocked[0].Object])
	}
	if IsExact(done.unlocked) && r.Objects[done.unlocked[0].Object].store.releasedUnheld && !r.MayHold(r.locks, done.unlocked) {
		r.noteForeignRelease(done.unlocked)
	}
	if done.releases {
		r.memory.release()
	}
	r.renew(done.renewed)
	if unlocks := done.unlocks && !r.locks.IsEmpty(); unlocks || !done.written.IsEmpty() {
		r.keeper.mapViews(&r.state, func(object uint32, v *view) *view {
			if unlocks {
				r.writes.flush(object, v, everyLock)
				v = v.keepingLocks(noLock)
			}
			if done.written.Has(object) {
				v = v.forgotten()
			}
			return v
		})
	}
}
