package sharing

import (
	"github.com/heddle/heddle/domain"
)

// A state is what a thread has done on the way to some point, since the start of a frame or of the thread.
type state struct {
	reached bool
	// held is the locks that it may hold. Locking that a setting turns off is taken to be on.
	held domain.Lockset
	// released is its callers' locks that it has let go of.
	released  domain.Set
	unsure    domain.Set // the locks that are held on some paths and not on others
	published domain.Set // the fresh objects that others may have
	History
}

// A History is what may order a point of one thread with those of others.
type History struct {
	Started   domain.Set // the threads that it may have started
	Awaited   domain.Set // the channels, counters and locks on which it has certainly waited
	Signalled domain.Set // those that it has certainly signalled, and the pools that it has put an item back in
	Received  bool       // it has certainly received from some channel
	// Tested is the fields on whose values it has certainly branched, and Set those to which it has certainly given a constant.
	Tested, Set domain.Set
	// Passed is the functions that it has certainly returned from, of those that test a field and take a lock.
	Passed domain.Set
	taken  domain.Set // the pools that it has taken an item from
}

func (h History) then(next History) History {
	return History{
		Started: h.Started.Union(next.Started), Awaited: h.Awaited.Union(next.Awaited),
		Signalled: without(h.Signalled, next.taken).Union(next.Signalled), taken: h.taken.Union(next.taken),
		Tested: h.Tested.Union(next.Tested), Set: h.Set.Union(next.Set), Passed: h.Passed.Union(next.Passed), Received: h.Received || next.Received,
	}
}

func (h History) join(other History) History {
	return History{
		Started: h.Started.Union(other.Started), Awaited: h.Awaited.Intersect(other.Awaited),
		Signalled: h.Signalled.Intersect(other.Signalled), taken: h.taken.Union(other.taken),
		Tested: h.Tested.Intersect(other.Tested), Set: h.Set.Intersect(other.Set),
		Passed: h.Passed.Intersect(other.Passed), Received: h.Received && other.Received,
	}
}

func (h History) equal(other History) bool {
	return h.Started.Equal(other.Started) && h.Awaited.Equal(other.Awaited) && h.Signalled.Equal(other.Signalled) && h.taken.Equal(other.taken) &&
		h.Tested.Equal(other.Tested) && h.Set.Equal(other.Set) && h.Passed.Equal(other.Passed) && h.Received == other.Received
}

// then returns the state at a point of a callee that is called in this one.
func (s state) then(next state) state {
	for lock := range next.released.All() {
		s = s.releasing(lock)
	}
	s.reached, s.held, s.published = next.reached, next.held.Union(s.held), s.published.Union(next.published)
	s.unsure, s.History = s.unsure.Union(next.unsure), s.History.then(next.History)
	return s
}

func (s state) releasing(lock uint32) state {
	if s.held.Has(lock) {
		s.held = s.held.Without(lock)
	} else {
		s.released = s.released.Add(lock)
	}
	return s
}

func (s state) join(other state) state {
	switch {
	case !s.reached:
		return other
	case !other.reached || s == other:
		return s
	}
	joined := state{
		true, s.held.Union(other.held), s.released.Intersect(other.released), s.unsure.Union(other.unsure),
		s.published.Union(other.published), s.History.join(other.History),
	}
	if s.held != other.held {
		for hold := range joined.held.All() {
			if theirs, ok := other.held.Get(hold.Lock); ok && !theirs.Shared { // as a writer, if either path does
				joined.held = joined.held.With(theirs)
			}
			if s.held.Has(hold.Lock) != other.held.Has(hold.Lock) {
				joined.unsure = joined.unsure.Add(hold.Lock)
			}
		}
	}
	joined.unsure = joined.unsure.Union(without(s.released.Union(other.released), joined.released))
	return joined

}

func (s state) equal(other state) bool {
	return s.reached == other.reached && s.held == other.held && s.released.Equal(other.released) && s.unsure.Equal(other.unsure) &&
		s.published.Equal(other.published) && s.History.equal(other.History)
}

// without returns the members of a set that are not in another.
func without(set, other domain.Set) domain.Set {
	for member := range other.All() {
		set = set.Remove(member)
	}
	return set
}
