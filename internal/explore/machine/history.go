package machine

import "slices"

// push is append, but it always doubles, since a trail gets long.
func push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list)+1)
	}
	return append(list, item)
}

// A Mark is a state to which a machine can go back.
type Mark struct {
	summary
	memory                   memoryMark
	bindings, terms, threads int
}

// Mark remembers the present state, in constant time.
func (m *Machine) Mark() Mark {
	return Mark{m.summary, m.memory.mark(), len(m.terms.trail), len(m.terms.all), m.threads.mark()}
}

// Undo goes back to a mark, which stays valid. Those made after it do not.
func (m *Machine) Undo(mark Mark) {
	m.memory.undo(mark.memory)
	m.terms.undo(mark.bindings, mark.terms)
	m.threads.undo(mark.threads)
	m.summary = mark.summary
}

// Release gives up the latest mark, and every other since an earlier one, to save memory.
func (m *Machine) Release(latest, earlier Mark) { m.threads.release(latest.threads, earlier.threads) }
