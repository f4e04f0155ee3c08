package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
)

// A bond is a way in which one step can come after another. Each implies those before it.
type bond uint8

const (
	informed     bond = iota // by any chain of program order and communication
	ordered                  // by synchronisation, or by a release and an acquire
	synchronised             // by locks, channels, spawns and the like alone
	bonds
)

// A stamp names a step of a thread, and says what comes before it.
type stamp struct {
	thread machine.ThreadID
	time   int32 // counts the thread's steps, from 1
	// view has the last step of each other thread that does. Stamps share it, so it never changes.
	view [][bonds]int32
}

func (s *stamp) latest(thread machine.ThreadID, by bond) int32 {
	switch {
	case thread == s.thread:
		return s.time
	case int(thread) < len(s.view):
		return s.view[thread][by]
	}
	return 0
}

// follows reports whether a step is another, or comes after it.
func (s *stamp) follows(other *stamp, by bond) bool { return s.latest(other.thread, by) >= other.time }

// follow puts a step after another.
func (s *stamp) follow(other *stamp, by bond) {
	copied := false
	for thread := range machine.ThreadID(max(len(other.view), int(other.thread)+1)) {
		for level := range by + 1 {
			time := other.latest(thread, level)
			if thread == s.thread || time <= s.latest(thread, level) {
				continue
			}
			if !copied {
				short := max(len(other.view), int(other.thread)+1, len(s.view)) - len(s.view)
				s.view, copied = slices.Concat(s.view, make([][bonds]int32, short)), true
			}
			s.view[thread][level] = time
		}
	}
}
