package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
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

// solve returns the one variable of a condition, and those of its values that make it true.
func (tt *termTable) solve(cond Value) (variable uint32, values valueSet, ok bool) {
	if variable, values, ok = tt.preimage(cond, allButZero); ok {
		return variable, values, true
	}
	tt.variables = tt.variablesOf(tt.variables[:0], cond)
	variable = tt.variables[0]
	all := tt.all[variable].values
	if len(tt.variables) > 1 || !all.atMost(budget.TabledValues) {
		return 0, nil, false
	}
	trial := only(0)
	tt.all[variable].values = trial
	for n := range all.members {
		if trial[0] = (span{n, n}); !tt.resolve(cond).isZero() {
			values = append(values, trial[0])
		}
	}
	tt.all[variable].values = all
	return variable, normalised(values), true
}

// variablesOf appends the variables on which a value still depends.
func (tt *termTable) variablesOf(list []uint32, v Value) []uint32 {
	if v.kind != symbolic {
		return list
	}
	if t := &tt.all[v.ref]; t.kind != variableTerm && !t.narrowed {
		return tt.variablesOf(tt.variablesOf(list, t.x), t.y)
	}
	if v = tt.resolve(v); v.kind != symbolic || slices.Contains(list, v.ref) {
		return list
	}
	return append(list, v.ref)
}

// preimage returns a variable, and those of its values for which a term is in a set.
func (tt *termTable) preimage(v Value, set valueSet) (variable uint32, values valueSet, ok bool) {
	const cost = 8
	*tt.steps += cost
	t := &tt.all[v.ref]
	x, y := tt.resolve(t.x), tt.resolve(t.y)
	switch {
	case t.kind == variableTerm:
		return v.ref, t.values.intersect(set), true
	case t.kind == resizeTerm && t.width > t.typ.Size:
		return tt.preimage(x, beforeWidening(set, t.typ, t.width))
	case t.kind == resizeTerm || x.kind == y.kind:
	case t.op == ir.Add && y.isNumber():
		return tt.preimage(x, set.shifted(-y.bits, t.width))
	case t.op == ir.Add:
		return tt.preimage(y, set.shifted(-x.bits, t.width))
	case t.op.IsComparison() && y.isNumber():
		return tt.preimage(x, beforeTest(set, satisfying(t.op, t.typ, y.bits)))
	case t.op.IsComparison():
		return tt.preimage(y, beforeTest(set, satisfying(t.op.Mirrored(), t.typ, x.bits)))
	}
	return 0, nil, false
}

// beforeTest returns the operands for which a test's result is in a set, given those for which it holds.
func beforeTest(results, holds valueSet) valueSet {
	switch whenFalse, whenTrue := results.contains(0), results.contains(1); {
	case whenFalse && whenTrue:
		return allPatterns[wordSize]
	case whenFalse:
		return holds.complement()
	case whenTrue:
		return holds
	}
	return nil
}

func beforeWidening(results valueSet, from *ir.Type, width int64) valueSet {
	if !from.Signed {
		return results
	}
	half := mask(from.Size)/2 + 1
	return results.shifted(half, width).shifted(-half, from.Size)
}

func (tt *termTable) appendAnswers(list []answer, q question, options *Options) []answer {
	v := tt.resolve(q.about)
	switch {
	case v.kind == opaque:
		return append(list, answer{forced: deemedFalse}, answer{forced: deemedTrue})
	case v.kind != symbolic: // another thread has found out
		return append(list, answer{})
	case !q.whole:
		if variable, values, ok := tt.solve(v); ok {
			list = appendNarrowed(list, variable, tt.all[variable].values.intersect(values.complement()))
			return appendNarrowed(list, variable, values)
		}
	}
	if tested := tt.appendInnerTest(list, v); len(tested) > len(list) {
		return tested
	}
	tt.variables = tt.variablesOf(tt.variables[:0], v)
	for _, variable := range tt.variables {
		if values := tt.all[variable].values; values.atMost(budget.InputCases) {
			for n := range values.members {
				list = appendNarrowed(list, variable, only(n))
			}
			return list
		}
	}
	if options.Cover && !q.whole {
		return tt.appendVerdicts(list, v)
	}
	if term, values := tt.confined(v); options.Cover && values != nil {
		for n := range values.members {
			list = appendNarrowed(list, term, only(n))
		}
		return list
	}
	return tt.appendGuesses(list, tt.variables[0], options.Hints)
}

// appendInnerTest splits an input by some comparison within a term, and fixes the result of that.
func (tt *termTable) appendInnerTest(list []answer, v Value) []answer {
	if v = tt.resolve(v); v.kind != symbolic || tt.all[v.ref].kind == variableTerm {
		return list
	}
	t := &tt.all[v.ref]
	if t.kind == binaryTerm && t.op.IsComparison() {
		if variable, values, ok := tt.preimage(v, allButZero); ok {
			for result, set := range []valueSet{tt.all[variable].values.intersect(values.complement()), values} {
				if list = appendNarrowed(list, variable, set); len(set) > 0 {
					list[len(list)-1].test, list[len(list)-1].result = v, only(uint64(result))
				}
			}
			return list
		}
	}
	if tested := tt.appendInnerTest(list, t.x); len(tested) > len(list) {
		return tested
	}
	return tt.appendInnerTest(list, t.y)
}

// confined finds a part of a term that a mask or a remainder keeps to a few values, and returns those.
func (tt *termTable) confined(v Value) (term uint32, values valueSet) {
	if v = tt.resolve(v); v.kind != symbolic || tt.all[v.ref].kind == variableTerm {
		return 0, nil
	}
	t := &tt.all[v.ref]
	if y := tt.resolve(t.y); t.kind == binaryTerm && y.isNumber() && y.bits > 0 && y.bits <= budget.InputCases {
		switch {
		case t.op == ir.And:
			return v.ref, valueSet{{0, y.bits}}
		case t.op == ir.Rem && t.typ.Signed && !tt.isNatural(t.x):
			return v.ref, valueSet{{0, 2*y.bits - 2}}.shifted(1-y.bits, t.width)
		case t.op == ir.Rem:
			return v.ref, valueSet{{0, y.bits - 1}}
		}
	}
	if term, values = tt.confined(t.x); values == nil {
		return tt.confined(t.y)
	}
	return term, values
}

// isNatural reports whether a value is a variable that is not negative.
func (tt *termTable) isNatural(v Value) bool {
	if v = tt.resolve(v); v.kind != symbolic || tt.all[v.ref].kind != variableTerm {
		return false
	}
	t := &tt.all[v.ref]
	return t.values[len(t.values)-1].high <= mask(t.width)/2
}

func appendNarrowed(list []answer, variable uint32, values valueSet) []answer {
	if len(values) == 0 {
		return list
	}
	return append(list, answer{variable: variable, binding: binding{values: values, narrowed: true}})
}

// appendVerdicts takes a condition both ways. Where it says that two variables are equal, they become one.
func (tt *termTable) appendVerdicts(list []answer, cond Value) []answer {
	verdicts := [2]answer{{forced: deemedFalse}, {forced: deemedTrue}}
	if x, y, whenTrue, ok := tt.equation(cond); ok {
		if both := tt.all[x.ref].values.intersect(tt.all[y.ref].values); len(both) > 0 {
			verdicts[ir.Bit(whenTrue)] = answer{variable: x.ref, binding: binding{values: both, alias: y, narrowed: true}}
		}
	}
	return append(list, verdicts[:]...)
}

// equation recognises a condition that is true, or else false, just when two variables are equal.
func (tt *termTable) equation(cond Value) (x, y Value, whenTrue, ok bool) {
	t := &tt.all[cond.ref]
	x, y = tt.resolve(t.x), tt.resolve(t.y)
	isVariable := func(v Value) bool {
		return v.kind == symbolic && tt.all[v.ref].kind == variableTerm && tt.all[v.ref].width == t.typ.Size
	}
	switch {
	case t.kind == resizeTerm && t.width > t.typ.Size:
		return tt.equation(x)
	case t.kind != binaryTerm || t.op != ir.Eq && t.op != ir.Ne:
		return x, y, false, false
	case y.isZero():
		x, y, whenTrue, ok = tt.equation(x)
		return x, y, whenTrue == (t.op == ir.Ne), ok
	}
	return x, y, t.op == ir.Eq, isVariable(x) && isVariable(y) && x.ref != y.ref
}

func (tt *termTable) appendGuesses(list []answer, variable uint32, hints []int64) []answer {
	v, first := &tt.all[variable], len(list)
	try := func(n uint64) {
		n &= mask(v.width)
		isListed := func(a answer) bool { return a.values[0].low == n }
		if len(list)-first < budget.InputGuesses && v.values.contains(n) && !slices.ContainsFunc(list[first:], isListed) {
			list = appendNarrowed(list, variable, only(n))
			list[len(list)-1].guess = true
		}
	}
	for step := range uint64(4) {
		try(v.values[0].low + step)
	}
	try(v.values.smallest(v.width))
	for _, hint := range hints {
		try(uint64(hint))
	}
	*tt.steps += len(hints)
	return list
}
