package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

const (
	maxCases   = 32  // the most values of an input that are all tried
	maxTabled  = 256 // the most values of an input for which a condition is worked out one by one
	maxGuesses = 12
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

// An answer is one way of a Decide. It may bind a variable, and may force a verdict.
type answer struct {
	variable uint32
	binding
	forced verdict
	guess  bool
	// test is a comparison whose result follows from the binding.
	test   Value
	result valueSet
}

// truth reports whether a value is not zero. If it is not ok, the thread has been dealt with.
func (m *Machine) truth(t *thread, v Value) (holds, ok bool) {
	t.control |= v.Taint
	if v = m.resolve(v); v.kind != symbolic && v.kind != opaque {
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
		if variable, values, ok := m.solve(v); ok && (len(values) == 0 || slices.Equal(values, m.terms[variable].values)) {
			return len(values) > 0, true
		}
	}
	m.ask(t, question{about: v})
	return false, false
}

// known returns a value that is neither symbolic nor opaque. If it is not ok, the thread has been dealt with.
func (m *Machine) known(t *thread, v Value) (_ Value, ok bool) {
	switch v = m.resolve(v); v.kind {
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

// solve returns the one variable of a condition, and those of its values that make it true.
func (m *Machine) solve(cond Value) (variable uint32, values valueSet, ok bool) {
	if variable, values, ok = m.preimage(cond, allButZero); ok {
		return variable, values, true
	}
	m.scratch.variables = m.variablesOf(m.scratch.variables[:0], cond)
	variable = m.scratch.variables[0]
	all := m.terms[variable].values
	if len(m.scratch.variables) > 1 || !all.atMost(maxTabled) {
		return 0, nil, false
	}
	trial := only(0)
	m.terms[variable].values = trial
	for n := range all.members {
		if trial[0] = (span{n, n}); !m.resolve(cond).isZero() {
			values = append(values, trial[0])
		}
	}
	m.terms[variable].values = all
	return variable, normalised(values), true
}

// answers lists the ways of a thread's Decide. They are valid until the next are listed.
func (m *Machine) answers(t *thread) []answer {
	m.scratch.answers = m.appendAnswers(m.scratch.answers[:0], t.question)
	return m.scratch.answers
}

func (m *Machine) appendAnswers(list []answer, q question) []answer {
	v := m.resolve(q.about)
	switch {
	case v.kind == opaque:
		return append(list, answer{forced: deemedFalse}, answer{forced: deemedTrue})
	case v.kind != symbolic: // another thread has found out
		return append(list, answer{})
	case !q.whole:
		if variable, values, ok := m.solve(v); ok {
			list = appendNarrowed(list, variable, m.terms[variable].values.intersect(values.complement()))
			return appendNarrowed(list, variable, values)
		}
	}
	if tested := m.appendInnerTest(list, v); len(tested) > len(list) {
		return tested
	}
	m.scratch.variables = m.variablesOf(m.scratch.variables[:0], v)
	for _, variable := range m.scratch.variables {
		if values := m.terms[variable].values; values.atMost(maxCases) {
			for n := range values.members {
				list = appendNarrowed(list, variable, only(n))
			}
			return list
		}
	}
	if m.Cover && !q.whole {
		return m.appendVerdicts(list, v)
	}
	if term, values := m.confined(v); m.Cover && values != nil {
		for n := range values.members {
			list = appendNarrowed(list, term, only(n))
		}
		return list
	}
	return m.appendGuesses(list, m.scratch.variables[0])
}

// appendInnerTest splits an input by some comparison within a term, and fixes the result of that.
func (m *Machine) appendInnerTest(list []answer, v Value) []answer {
	if v = m.resolve(v); v.kind != symbolic || m.terms[v.ref].kind == variableTerm {
		return list
	}
	t := &m.terms[v.ref]
	if t.kind == binaryTerm && t.op.IsComparison() {
		if variable, values, ok := m.preimage(v, allButZero); ok {
			for result, set := range []valueSet{m.terms[variable].values.intersect(values.complement()), values} {
				if list = appendNarrowed(list, variable, set); len(set) > 0 {
					list[len(list)-1].test, list[len(list)-1].result = v, only(uint64(result))
				}
			}
			return list
		}
	}
	if tested := m.appendInnerTest(list, t.x); len(tested) > len(list) {
		return tested
	}
	return m.appendInnerTest(list, t.y)
}

// confined finds a part of a term that a mask or a remainder keeps to a few values, and returns those.
func (m *Machine) confined(v Value) (term uint32, values valueSet) {
	if v = m.resolve(v); v.kind != symbolic || m.terms[v.ref].kind == variableTerm {
		return 0, nil
	}
	t := &m.terms[v.ref]
	if y := m.resolve(t.y); t.kind == binaryTerm && y.isNumber() && y.bits > 0 && y.bits <= maxCases {
		switch {
		case t.op == ir.And:
			return v.ref, valueSet{{0, y.bits}}
		case t.op == ir.Rem && t.typ.Signed && !m.isNatural(t.x):
			return v.ref, valueSet{{0, 2*y.bits - 2}}.shifted(1-y.bits, t.width)
		case t.op == ir.Rem:
			return v.ref, valueSet{{0, y.bits - 1}}
		}
	}
	if term, values = m.confined(t.x); values == nil {
		return m.confined(t.y)
	}
	return term, values
}

// isNatural reports whether a value is a variable that is not negative.
func (m *Machine) isNatural(v Value) bool {
	if v = m.resolve(v); v.kind != symbolic || m.terms[v.ref].kind != variableTerm {
		return false
	}
	t := &m.terms[v.ref]
	return t.values[len(t.values)-1].high <= mask(t.width)/2
}

func appendNarrowed(list []answer, variable uint32, values valueSet) []answer {
	if len(values) == 0 {
		return list
	}
	return append(list, answer{variable: variable, binding: binding{values: values, narrowed: true}})
}

// appendVerdicts takes a condition both ways. Where it says that two variables are equal, they become one.
func (m *Machine) appendVerdicts(list []answer, cond Value) []answer {
	verdicts := [2]answer{{forced: deemedFalse}, {forced: deemedTrue}}
	if x, y, whenTrue, ok := m.equation(cond); ok {
		if both := m.terms[x.ref].values.intersect(m.terms[y.ref].values); len(both) > 0 {
			verdicts[oneIf(whenTrue)] = answer{variable: x.ref, binding: binding{values: both, alias: y, narrowed: true}}
		}
	}
	return append(list, verdicts[:]...)
}

// equation recognises a condition that is true, or else false, just when two variables are equal.
func (m *Machine) equation(cond Value) (x, y Value, whenTrue, ok bool) {
	t := &m.terms[cond.ref]
	x, y = m.resolve(t.x), m.resolve(t.y)
	isVariable := func(v Value) bool {
		return v.kind == symbolic && m.terms[v.ref].kind == variableTerm && m.terms[v.ref].width == t.typ.Size
	}
	switch {
	case t.kind == resizeTerm && t.width > t.typ.Size:
		return m.equation(x)
	case t.kind != binaryTerm || t.op != ir.Eq && t.op != ir.Ne:
		return x, y, false, false
	case y.isZero():
		x, y, whenTrue, ok = m.equation(x)
		return x, y, whenTrue == (t.op == ir.Ne), ok
	}
	return x, y, t.op == ir.Eq, isVariable(x) && isVariable(y) && x.ref != y.ref
}

func (m *Machine) appendGuesses(list []answer, variable uint32) []answer {
	v, first := &m.terms[variable], len(list)
	try := func(n uint64) {
		n &= mask(v.width)
		isListed := func(a answer) bool { return a.values[0].low == n }
		if len(list)-first < maxGuesses && v.values.contains(n) && !slices.ContainsFunc(list[first:], isListed) {
			list = appendNarrowed(list, variable, only(n))
			list[len(list)-1].guess = true
		}
	}
	for step := range uint64(4) {
		try(v.values[0].low + step)
	}
	try(v.values.smallest(v.width))
	for _, hint := range m.Hints {
		try(uint64(hint))
	}
	m.steps += len(m.Hints)
	return list
}

func (m *Machine) decide(t *thread, way int) {
	a := m.answers(t)[way]
	t.question = question{forced: a.forced}
	if a.guess {
		m.miss("an input was guessed")
	}
	if a.alias.kind == symbolic {
		m.bind(a.alias.ref, binding{values: a.values, narrowed: true})
	}
	m.doubtful = m.doubtful || a.forced != noVerdict || a.narrowed && m.terms[a.variable].kind != variableTerm
	if a.result != nil {
		m.bind(a.test.ref, binding{values: a.result, narrowed: true})
	}
	if a.narrowed {
		m.bind(a.variable, a.binding)
	}
}

func (m *Machine) bind(variable uint32, b binding) {
	m.bindings = append(m.bindings, savedBinding{variable, m.terms[variable].binding})
	m.terms[variable].binding = b
}
