package weak

import (
	"hash/maphash"
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
)

// A phase is a state in which one thread is about to start another, and all the rest have ended
// before it. No weak effect outlasts that, so what follows needs searching only once.
type phase struct {
	machine, cells uint64
	spent          int
}

// repeatsPhase reports whether a thread begins a phase that an earlier execution has begun.
func (s *search) repeatsPhase(t *thread) bool {
	isBusy := func(other *thread) bool {
		kind := s.m.Op(other.thread).Kind
		return other != t && kind != machine.Absent && (kind != machine.Done || t.latest(other.thread, synchronised) < other.time-1)
	}
	if s.m.Op(t.thread).Kind != machine.Spawn || !s.isNew() || s.depth == 0 || len(s.open) > 0 || slices.ContainsFunc(s.threads, isBusy) {
		return false
	}
	now := phase{machine: s.m.Hash()}
	if s.round != everything {
		now.spent = s.spent
	}
	for _, c := range s.cells {
		stores := s.candidates(t, c, initial)
		if len(stores) != 1 || stores[0] != initial && s.events[stores[0]].value.HasInputs() {
			return false
		}
		if stores[0] != initial {
			now.cells += maphash.Comparable(s.seed, content{c.at, s.events[stores[0]].value})
		}
	}
	repeats := s.phases[now]
	s.phases[now] = true
	return repeats
}

type content struct {
	at    machine.Address
	value machine.Value
}
