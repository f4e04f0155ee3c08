package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A question is what a thread needs to know before it can go on.
type question struct {
	about  Value
	whole  bool // its value, and not only whether it is zero
	forced verdict
}

// A verdict is an answer that nothing backs. It is used once.
type verdict uint8

const (
	noVerdict verdict = iota
	deemedFalse
	deemedTrue
)

// truth reports whether a value is not zero. If it is not ok, the thread has been dealt with.
func (m *Machine) truth(t *thread, v Value) (holds, ok bool) {
	t.control |= v.Taint
	if v = m.terms.resolve(v); v.kind != symbolic && v.kind != opaque {
		t.question.forced = noVerdict
		return !v.isZero(), true
	}
	if forced := t.question.forced; forced != noVerdict {
		t.question.forced = noVerdict
		return forced == deemedTrue, true
	}
	if v.kind == opaque && !m.Cover {
		m.stick(t, "its course depends on a value that is not known")
		return false, false
	}
	if v.kind == symbolic {
		if variable, values, ok := m.terms.solve(v); ok && (len(values) == 0 || slices.Equal(values, m.terms.all[variable].values)) {
			return len(values) > 0, true
		}
	}
	m.ask(t, question{about: v})
	return false, false
}

// known returns a value that is neither symbolic nor opaque. If it is not ok, the thread has been dealt with.
func (m *Machine) known(t *thread, v Value) (_ Value, ok bool) {
	switch v = m.terms.resolve(v); v.kind {
	case opaque:
		m.stick(t, "it needs a value that is not known")
	case symbolic:
		m.ask(t, question{about: v, whole: true})
	default:
		return v, true
	}
	return v, false
}

func (m *Machine) knownInt(t *thread, s slot, typ *ir.Type) (n int64, ok bool) {
	v, ok := m.known(t, m.get(t, s))
	if ok && !v.isNumber() {
		m.stick(t, "it uses an address as a size")
		return 0, false
	}
	return extend(v.bits, typ), ok
}

func (m *Machine) ask(t *thread, q question) {
	t.question = q
	t.rest(Decide, t.instr())
}

// answers lists the ways of a thread's Decide. They are valid until the next are listed.
func (m *Machine) answers(t *thread) []answer {
	m.scratch.answers = m.terms.appendAnswers(m.scratch.answers[:0], t.question, &m.Options)
	return m.scratch.answers
}

func (m *Machine) decide(t *thread, way int) {
	a := m.answers(t)[way]
	t.question = question{forced: a.forced}
	if a.guess {
		m.miss("an input was guessed")
	}
	if a.alias.kind == symbolic {
		m.terms.bind(a.alias.ref, binding{values: a.values, narrowed: true})
	}
	m.doubtful = m.doubtful || a.forced != noVerdict || a.narrowed && m.terms.all[a.variable].kind != variableTerm
	if a.result != nil {
		m.terms.bind(a.test.ref, binding{values: a.result, narrowed: true})
	}
	if a.narrowed {
		m.terms.bind(a.variable, a.binding)
	}
}
