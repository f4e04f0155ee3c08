package machine

import "slices"

// A history is the trail of what has been overwritten.
type history struct {
	origin   Mark
	epoch    int // changes at each mark, after which a thread is saved again before it moves
	cells    []savedCell
	headers  []savedHeader
	bindings []savedBinding
	saved    []savedThread
	// The parts of the saved threads.
	frames    []frame
	registers []Value
	holds     []Hold
}

type savedCell struct {
	object *object
	index  int64
	value  Value
}

type savedHeader struct {
	object *object
	header header
}

type savedBinding struct {
	variable uint32
	binding  binding
}

type savedThread struct {
	thread                   *thread
	state                    threadState
	frames, registers, holds int // where its parts begin
}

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
	cells, headers, bindings, saved, terms int
}

// Mark remembers the present state, in constant time.
func (m *Machine) Mark() Mark {
	m.epoch++
	return Mark{m.summary, len(m.cells), len(m.headers), len(m.bindings), len(m.saved), len(m.terms)}
}

// Undo goes back to a mark, which stays valid. Those made after it do not.
func (m *Machine) Undo(mark Mark) {
	m.epoch++
	for i := len(m.cells) - 1; i >= mark.cells; i-- {
		m.cells[i].object.set(m.cells[i].index, m.cells[i].value)
	}
	for i := len(m.headers) - 1; i >= mark.headers; i-- {
		m.headers[i].object.header = m.headers[i].header
	}
	for i := len(m.bindings) - 1; i >= mark.bindings; i-- {
		m.terms[m.bindings[i].variable].binding = m.bindings[i].binding
	}
	for i := len(m.saved) - 1; i >= mark.saved; i-- {
		m.restore(&m.saved[i])
	}
	m.cells, m.headers, m.bindings = m.cells[:mark.cells], m.headers[:mark.headers], m.bindings[:mark.bindings]
	m.saved, m.terms, m.summary = m.saved[:mark.saved], m.terms[:mark.terms], mark.summary
}

// Release gives up the latest mark, and every other since an earlier one, to save memory.
func (m *Machine) Release(latest, earlier Mark) {
	needed := false
	for i := latest.saved; i < len(m.saved); i++ {
		if t := m.saved[i].thread; t.keptAt < earlier.saved || t.keptAt >= latest.saved || m.saved[t.keptAt].thread != t {
			t.keptAt, needed = i, true
		}
	}
	if !needed && latest.saved < len(m.saved) {
		first := m.saved[latest.saved]
		m.saved, m.frames, m.registers, m.holds = m.saved[:latest.saved], m.frames[:first.frames], m.registers[:first.registers], m.holds[:first.holds]
	}
}

// save must come before any change to a thread.
func (m *Machine) save(t *thread) {
	if t.savedAt == m.epoch {
		return
	}
	const cost = 8
	t.savedAt = m.epoch
	m.saved = push(m.saved, savedThread{t, t.threadState, len(m.frames), len(m.registers), len(m.holds)})
	m.frames, m.holds = append(m.frames, t.frames...), append(m.holds, t.holds...)
	for register := range t.live {
		m.registers = append(m.registers, *register)
	}
	m.steps += cost + len(m.registers) - m.saved[len(m.saved)-1].registers + len(t.frames)
}

func (m *Machine) restore(s *savedThread) {
	t := s.thread
	t.threadState = s.state
	t.frames, t.holds = append(t.frames[:0], m.frames[s.frames:]...), append(t.holds[:0], m.holds[s.holds:]...)
	next := s.registers
	for register := range t.live {
		*register = m.registers[next]
		next++
	}
	m.frames, m.registers, m.holds = m.frames[:s.frames], m.registers[:s.registers], m.holds[:s.holds]
}

// live yields the registers that a thread may still read.
func (t *thread) live(yield func(*Value) bool) {
	if t.op.Kind.IsFinal() {
		return
	}
	for i := range t.frames {
		f := &t.frames[i]
		for _, s := range f.live(i < len(t.frames)-1) {
			if !yield(&t.registers[f.base+int32(s)]) {
				return
			}
		}
	}
}
