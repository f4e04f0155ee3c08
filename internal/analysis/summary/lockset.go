package summary

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// passed is the mode of a Once that is known to have run.
const passed = ir.Once + 1

// A hold is one lock and how it is held. A lock with no exact path is unknown.
type hold struct {
	at   *term
	mode ir.LockMode
}

// A lockset lists holds in the order of acquisition, and ends in zero holds.
type lockset [4]hold

func (s *lockset) list() []hold {
	n := 0
	for n < len(s) && s[n].at != nil {
		n++
	}
	return s[:n]
}

func (s *lockset) has(h hold) bool { return slices.Contains(s.list(), h) }

func (s *lockset) hasLock(at *term) bool {
	return slices.ContainsFunc(s.list(), func(h hold) bool { return h.at == at && h.mode != passed })
}

func (s *lockset) hasMode(mode ir.LockMode) bool {
	return slices.ContainsFunc(s.list(), func(h hold) bool { return h.mode == mode })
}

// add reports whether there was room.
func (s *lockset) add(h hold) bool {
	n := len(s.list())
	if !s.has(h) && n < len(s) {
		s[n] = h
	}
	return s.has(h)
}

func (s *lockset) keep(wanted func(hold) bool) {
	var kept lockset
	for _, h := range s.list() {
		if wanted(h) {
			kept.add(h)
		}
	}
	*s = kept
}

// A state is what is known of synchronisation at one point of a function.
type state struct {
	reached bool
	held    lockset // on every path
	perhaps lockset // on some paths
	doubt   rootSet // whose memory may be ordered by what a summary cannot say
	phase   phase
	awaited bool // every path has waited

	calledBack bool      // some path has run a callback
	published  objectSet // those that another thread may have by now
}

func (s *state) acquire(h hold) {
	s.perhaps.keep(func(other hold) bool { return other != h })
	if !s.held.add(h) {
		s.doubt |= h.at.rootBit()
	}
}

// suspect notes a lock that may or may not be held.
func (s *state) suspect(h hold) {
	if h.mode == passed || !s.perhaps.add(h) {
		s.doubt |= h.at.rootBit()
	}
}

func (s *state) release(at *term) {
	other := func(h hold) bool { return h.at != at || h.mode == passed }
	s.held.keep(other)
	s.perhaps.keep(other)
}

// doubts reports whether an access may be ordered by more than the locks held.
func (s *state) doubts(at *term) bool {
	return s.doubt&at.rootBit() != 0 || s.perhaps[0].at != nil || s.held.hasLock(unknown)
}

// join adds the paths of another state, and reports whether that changed anything.
func (s *state) join(other *state) bool {
	before := *s
	if !s.reached {
		*s = *other
		return s.reached
	}
	if !other.reached || before == *other {
		return false
	}
	s.held.keep(other.held.has)
	for _, set := range []*lockset{&before.held, &other.held, &other.perhaps} {
		for _, h := range set.list() {
			if !s.held.has(h) {
				s.suspect(h)
			}
		}
	}
	s.doubt, s.published, s.calledBack = s.doubt|other.doubt, s.published|other.published, s.calledBack || other.calledBack
	s.phase = max(s.phase, other.phase)
	s.awaited = s.awaited && other.awaited
	return before != *s
}
