package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
)

// A state is what one thread knows at one point, apart from its registers.
type state struct {
	partition
	views   domain.Map[*view]
	settled domain.Lockset // the Once locks that are known to be done
	spawned domain.Set     // the children that may have been started
	loads   []knownLoad
}

// A partition is the part of a state that paths must share to be merged.
type partition struct {
	locks     domain.Lockset
	unwinding unwinding
	// unjoined has a bit for each thread that is started and may be joined later, so
	// that a join under the same condition as the spawn is seen to follow it.
	unjoined uint64
}

type unwinding uint8

const (
	running unwinding = iota
	panicking
	maybeRecovered
	exiting
)

// A snapshot is a state with the values of some registers.
type snapshot struct {
	state
	values []Value
}

// unknownChild stands in a spawned set for threads that have no known parent.
const unknownChild = 0

func (m merger) states(a, b state) state {
	a.views = a.views.Merge(b.views, func(_ uint32, x, y *view, _, _ bool) (*view, bool) {
		merged := m.views(x, y)
		return merged, merged != nil
	})
	a.settled = a.settled.Join(b.settled)
	a.spawned = a.spawned.Union(b.spawned)
	a.loads = m.loads(a.loads, b.loads)
	if a.locks != b.locks {
		a.locks = a.locks.Join(b.locks)
	}
	return a
}

func (m merger) snapshots(a, b snapshot) snapshot {
	merged := snapshot{state: m.states(a.state, b.state), values: make([]Value, len(a.values))}
	for i := range a.values {
		merged.values[i] = m.values(a.values[i], b.values[i])
	}
	return merged
}

func (s *snapshot) equal(other *snapshot) bool {
	return s.partition == other.partition && s.settled == other.settled && s.spawned.Equal(other.spawned) &&
		slices.EqualFunc(s.values, other.values, Value.equal) && slices.EqualFunc(s.loads, other.loads, knownLoad.equal) &&
		s.views.Equal(other.views, (*view).equal)
}

func (s *state) view(object uint32) *view {
	v, _ := s.views.Get(object)
	return v
}

func (s *state) setView(object uint32, v *view) {
	if v.isBlank() {
		s.views = s.views.Delete(object)
	} else {
		s.views = s.views.Set(object, v)
	}
}

func (s *state) mapViews(f func(object uint32, v *view) *view) {
	s.views = s.views.Transform(func(object uint32, v *view) (*view, bool) {
		v = f(object, v)
		return v, !v.isBlank()
	})
}

// held returns every lock that excludes another thread here.
func (s *state) held() domain.Lockset { return s.locks.Union(s.settled) }

// rewrite applies a rewriting to a state, and drops the views that expire.
func (r *run) rewrite(s *state, w rewriting) {
	if w.expired != nil {
		for object, v := range s.views.All() {
			if w.expired(object) {
				r.dropView(s, object, v)
			}
		}
	}
	s.mapViews(func(_ uint32, v *view) *view { return w.view(v) })
	s.loads = w.loads(s.loads)
	r.renameLocks(s, w)
}

// dropView gives up on an instance that goes on existing.
func (r *run) dropView(s *state, object uint32, v *view) {
	r.flush(object, v, func(uint32) bool { return true })
	s.views = s.views.Delete(object)
	for held := range v.holds.All() {
		r.escape(s, held)
	}
}

// escape notes that other threads may now reach an object, and all that it holds.
func (r *run) escape(s *state, object uint32) {
	if r.frame.Path == nil {
		r.effects.escaped = r.effects.escaped.Add(object)
	}
	v := s.view(object)
	if v == nil || !v.private {
		return
	}
	public := *v
	public.private, public.holds = false, domain.Set{}
	s.setView(object, &public)
	for held := range v.holds.All() {
		r.escape(s, held)
	}
}

func (r *run) escapeAll(s *state, addrs domain.Addresses) {
	for i := range addrs {
		if r.Objects[addrs[i].Object].mayBePrivate() {
			r.escape(s, addrs[i].Object)
		}
	}
}
