package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
)

// A viewKeeper changes and merges the states of one run. It sees to it that a view which is
// given up publishes its pending writes, and that what the object held escapes.
type viewKeeper struct {
	*Result
	objects   *objectTable
	lockTable *lockTable
	writes    *writeStore
	scratch   *scratch

	lost domain.Set // the objects that have escaped on some path
}

// settle publishes what was written under locks that are no longer held.
func (vk *viewKeeper) settle(s *state) {
	held := s.locks.Has
	vk.mapViews(s, func(object uint32, v *view) *view {
		vk.writes.flush(object, v, func(lock uint32) bool { return !held(lock) })
		return v.keepingLocks(held)
	})
}

func (vk *viewKeeper) renameLocks(s *state, w rewriting) {
	if s.locks.IsEmpty() && s.settled.IsEmpty() {
		return
	}
	locks := vk.lockTable.renamed(s.locks, w)
	s.settled = vk.lockTable.renamedIfKnown(s.settled, w)
	if locks != s.locks {
		s.locks = locks
		vk.settle(s)
	}
}

func (vk *viewKeeper) absorb(heads, arriving []group, m merger) (grown []group, changed bool) {
	for _, g := range arriving {
		at := groupFor(heads, g.partition)
		if at < 0 {
			heads, changed = append(heads, g), true
		} else if merged := vk.mergeInto(m, heads[at].configuration, g.configuration); !merged.equal(&heads[at].configuration) {
			heads[at].configuration, changed = merged, true
		}
	}
	return heads, changed
}

// merge joins flows that hold the same locks. Paths with different locksets stay
// apart until there are too many (Vojdani et al., 2016, section 3).
func (vk *viewKeeper) merge(flows []flow) []group {
	var groups []group
	for i := range flows {
		f := &flows[i]
		at := groupFor(groups, f.partition)
		if at < 0 {
			groups = vk.scratch.groups.append(groups, group{f.configuration, vk.scratch.origins.append(nil, f.from)})
			continue
		}
		g := &groups[at]
		g.configuration, g.from = vk.mergeInto(join, g.configuration, f.configuration), vk.scratch.origins.append(g.from, f.from)
		if g.partition != f.partition {
			groups = vk.foldTwin(groups, at)
		}
	}
	return groups
}

// foldTwin keeps the partitions distinct after a group has lost some locks.
func (vk *viewKeeper) foldTwin(groups []group, changed int) []group {
	for i := range groups {
		if twin := &groups[i]; i != changed && twin.partition == groups[changed].partition {
			twin.configuration = vk.mergeInto(join, twin.configuration, groups[changed].configuration)
			twin.from = append(twin.from, groups[changed].from...)
			return slices.Delete(groups, changed, changed+1)
		}
	}
	return groups
}

func (vk *viewKeeper) mergeInto(m merger, a, b configuration) configuration {
	m.lost, m.objects = &vk.lost, vk.Objects
	merged := configuration{m.states(a.state, b.state), a.values}
	for i, value := range a.values {
		if sameValue(value, b.values[i]) {
			continue
		}
		if isSameList(merged.values, a.values) {
			merged.values = vk.scratch.registers.clone(a.values)
		}
		merged.values[i] = vk.scratch.box(m.values(*value, *b.values[i]))
	}
	if a.locks != b.locks {
		vk.settle(&merged.state)
	}
	return merged
}

func (vk *viewKeeper) put(s *state, object uint32, v *view) {
	single := !v.private && vk.objects.isPassedAlways(vk.Objects[object])
	ground := single && vk.isGround(v)
	if single && !ground {
		// Such a view lasts, and would otherwise be looked at after every shared call.
		v = expiring(vk.objects.isAnywhere).view(v)
		ground = vk.isGround(v)
	}
	switch {
	case v.isBlank():
		s.views, s.ground = s.views.Delete(object), s.ground.Delete(object)
	case ground:
		s.views, s.ground = s.views.Delete(object), s.ground.Set(object, v)
	default:
		s.views, s.ground = s.views.Set(object, v), s.ground.Delete(object)
	}
}

func (vk *viewKeeper) isGround(v *view) bool {
	if v.region != nil && v.region.form.Root != nil {
		return false
	}
	for _, cell := range v.cells {
		t := cell.value.term
		if len(cell.pending) > 0 || !cell.synced.IsEmpty() || cell.value.owner != nil && cell.value.owner.form.Root != nil ||
			t != nil && (!t.Root.Scope.IsRoot() || t.Index != nil && !t.Index.Scope.IsRoot()) ||
			slices.ContainsFunc(cell.value.Addrs, func(a domain.Address) bool { return a.Recent && !vk.Objects[a.Object].Scope.IsRoot() }) {
			return false
		}
	}
	return true
}

// mapViews applies f to the views that are not ground.
func (vk *viewKeeper) mapViews(s *state, f func(object uint32, v *view) *view) {
	for object, v := range s.views.All() {
		if mapped := f(object, v); mapped != v {
			vk.put(s, object, mapped)
		}
	}
}

// rewrite applies a rewriting to a state, and drops the views that expire.
func (vk *viewKeeper) rewrite(s *state, w rewriting) {
	if w.expired != nil {
		for object, v := range s.views.All() {
			if w.expired(object) {
				vk.drop(s, object, v)
			}
		}
	}
	vk.mapViews(s, func(_ uint32, v *view) *view { return w.view(v) })
	s.loads = w.loads(s.loads)
	vk.renameLocks(s, w)
}

// drop gives up on an instance that goes on existing.
func (vk *viewKeeper) drop(s *state, object uint32, v *view) {
	vk.writes.flush(object, v, everyLock)
	s.views = s.views.Delete(object)
	for held := range v.holds.All() {
		vk.escape(s, held)
	}
}

// escape notes that other threads may now reach an object, and all that it holds.
func (vk *viewKeeper) escape(s *state, object uint32) {
	v := s.view(object)
	if v == nil || !v.private {
		return
	}
	vk.put(s, object, v.public())
	vk.lost = vk.lost.Add(object)
	for held := range v.holds.All() {
		vk.escape(s, held)
	}
}

func (vk *viewKeeper) escapeAll(s *state, addrs domain.Addresses) {
	for i := range addrs {
		if vk.Objects[addrs[i].Object].mayBePrivate() {
			vk.escape(s, addrs[i].Object)
		}
	}
}

func groupFor(groups []group, p partition) int {
	at := slices.IndexFunc(groups, func(g group) bool { return g.partition == p })
	if at < 0 && len(groups) >= budget.ThreadPartitions {
		at = slices.IndexFunc(groups, func(g group) bool { return g.locks == p.locks && g.unwinding == p.unwinding })
	}
	if at < 0 && len(groups) >= budget.LockPartitions {
		for i := range groups {
			if groups[i].unwinding == p.unwinding && (at < 0 || groups[i].locks.Len() < groups[at].locks.Len()) {
				at = i
			}
		}
	}
	return at
}
