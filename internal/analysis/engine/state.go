package engine

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
)

// A state is what one thread knows at one point, apart from its registers.
type state struct {
	partition
	// ground has the views of shared, single objects that mention no lock and no turn
	// of a scope. They are most views, and nothing has to go over them.
	ground  domain.Map[*view]
	views   domain.Map[*view]
	settled domain.Lockset // the Once locks that are known to be done
	spawned domain.Set     // the children that may have been started
	loads   []*knownLoad
}

// A partition is the part of a state that paths must share to be merged.
//
//	if (threaded) lock(&m);
//	if (threaded) unlock(&m); // reached once with m and once without
type partition struct {
	locks     domain.Lockset
	unwinding unwinding
	// unjoined has a bit for each thread that is started and may be joined later, so
	// that a join under the same condition as the spawn is seen to follow it.
	unjoined uint64
	// returned keeps the failure of a call or a test apart from its success, until the next branch.
	returned returned
}

type returned uint8

const (
	returnedAnything returned = iota
	returnedZero
	returnedNonZero
)

// returnedAs classifies a result, or the last of several.
func returnedAs(result Value) returned {
	if result.parts != nil && len(*result.parts) > 0 {
		result = (*result.parts)[len(*result.parts)-1]
	}
	switch {
	case result.IsZero():
		return returnedZero
	case result.mayBeNonZero() && !result.mayBeZero() && result.parts == nil:
		return returnedNonZero
	}
	return returnedAnything
}

type unwinding uint8

const (
	running unwinding = iota
	panicking
	maybeRecovered
	exiting
)

// A snapshot is a state with the arguments or results of a call.
type snapshot struct {
	state
	values []Value
}

// unknownChild stands in a spawned set for threads that have no known parent.
const unknownChild = 0

func (m merger) states(a, b state) state {
	var orphans domain.Set
	merge := func(object uint32, x, y *view, inA, inB bool) (*view, bool) {
		if only := cmp.Or(x, y); inA != inB && only.born && (inA || !m.closed) && (!only.private || !m.hasLost(object)) {
			return only, true
		}
		merged := m.views(x, y)
		for _, v := range [...]*view{x, y} {
			if v != nil && v.private && (merged == nil || !merged.private) {
				orphans = orphans.Union(v.holds)
			}
		}
		return merged, merged != nil
	}
	if a.ground != b.ground {
		a.demote(b.views)
		b.demote(a.views)
		a.ground = a.ground.Merge(b.ground, merge)
	}
	a.views = a.views.Merge(b.views, merge)
	m.disown(&a, orphans)
	a.settled = a.settled.Join(b.settled)
	a.spawned = a.spawned.Union(b.spawned)
	a.loads = m.loads(a.loads, b.loads)
	if a.locks != b.locks {
		a.locks = a.locks.Join(b.locks)
	}
	return a
}

// disown takes as shared the objects whose holder is no longer private after a merge,
// since nothing would tell when that holder escapes.
func (m merger) disown(s *state, objects domain.Set) {
	for object := range objects.All() {
		v, found := s.views.Get(object)
		if !found || !v.private {
			continue
		}
		if public := v.public(); public.isBlank() {
			s.views = s.views.Delete(object)
		} else {
			s.views = s.views.Set(object, public)
		}
		if m.lost != nil {
			*m.lost = m.lost.Add(object)
		}
		m.disown(s, v.holds)
	}
}

func (m merger) hasLost(object uint32) bool { return m.lost != nil && m.lost.Has(object) }

// demote stops treating as ground the views of the objects that are not ground in another state.
func (s *state) demote(others domain.Map[*view]) {
	for object := range others.All() {
		if v, found := s.ground.Get(object); found {
			s.ground, s.views = s.ground.Delete(object), s.views.Set(object, v)
		}
	}
}

func (m merger) snapshots(a, b snapshot) snapshot {
	merged := snapshot{state: m.states(a.state, b.state), values: a.values}
	copied := false
	for i := range a.values {
		if a.values[i].equal(b.values[i]) {
			continue
		}
		if !copied {
			merged.values, copied = slices.Clone(a.values), true
		}
		merged.values[i] = m.values(a.values[i], b.values[i])
	}
	return merged
}

func (s *snapshot) equal(other *snapshot) bool {
	return slices.EqualFunc(s.values, other.values, Value.equal) && s.state.equal(&other.state)
}

func (s *state) equal(other *state) bool {
	return s.partition == other.partition && s.settled == other.settled && s.spawned.Equal(other.spawned) &&
		slices.EqualFunc(s.loads, other.loads, (*knownLoad).equal) &&
		s.views.Equal(other.views, (*view).equal) && s.ground.Equal(other.ground, (*view).equal)
}

func (s *state) view(object uint32) *view {
	v, found := s.views.Get(object)
	if !found {
		v, _ = s.ground.Get(object)
	}
	return v
}

// held returns every lock that excludes another thread here.
func (s *state) held() domain.Lockset { return s.locks.Union(s.settled) }
