package engine

import "github.com/heddle/heddle/domain"

// EntryLocks returns the locks that the frame knows its caller to hold, by its own names for them.
func (f *Frame) EntryLocks() domain.Lockset { return f.entry.locks }

// Released returns the locks of its entry that a frame or a callee lets go of, if only for a while.
func (f *Frame) Released() domain.Addresses { return f.effects.released }

// Result returns the i'th of the count scalars that the exit yields.
func (e *Exit) Result(i, count int) Value { return e.result.values[0].leaf(i, count) }
