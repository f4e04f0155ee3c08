package domain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Linear is a sum of variables with integer coefficients, plus any member of an
// interval. Make one with [Variable] or [AnyOf]: the zero value has no value at all.
type Linear struct {
	terms []term // by rising variable, and none with a coefficient of zero
	rest  Interval
}

type term struct {
	variable    uint32
	coefficient int64
}

// maxCoefficient keeps products of coefficients in int64. An expression that needs
// a larger one becomes any integer.
const maxCoefficient = 1 << 31

// Variable returns the expression that is one variable.
func Variable(id uint32) Linear { return Linear{[]term{{id, 1}}, Exactly(0)} }

// AnyOf returns the expression that is any member of an interval, such as a constant.
func AnyOf(values Interval) Linear { return Linear{rest: values} }

// add returns e + other.
func (e Linear) add(other Linear) Linear {
	terms := slices.Clone(e.terms)
	for _, t := range other.terms {
		at, found := slices.BinarySearchFunc(terms, t, func(a, b term) int { return cmp.Compare(a.variable, b.variable) })
		if found {
			terms[at].coefficient += t.coefficient
		} else {
			terms = slices.Insert(terms, at, t)
		}
	}
	return newLinear(terms, e.rest.Add(other.rest))
}

// sub returns e - other.
func (e Linear) sub(other Linear) Linear { return e.add(other.scale(-1)) }

// scale returns factor times e.
func (e Linear) scale(factor int64) Linear {
	terms := slices.Clone(e.terms)
	for i := range terms {
		terms[i].coefficient *= max(-maxCoefficient-1, min(factor, maxCoefficient+1))
	}
	return newLinear(terms, e.rest.Mul(Exactly(factor)))
}

func newLinear(terms []term, rest Interval) Linear {
	if slices.ContainsFunc(terms, func(t term) bool { return t.weight() > maxCoefficient }) {
		return AnyOf(rest.Add(Unbounded()))
	}
	return Linear{slices.DeleteFunc(terms, func(t term) bool { return t.coefficient == 0 }), rest}
}

func (t term) weight() int64 { return max(t.coefficient, -t.coefficient) }

// unit returns the variable with the sign of the term.
func (t term) unit() Linear {
	return Linear{[]term{{t.variable, t.coefficient / t.weight()}}, Exactly(0)}
}

func (e Linear) variables() []uint32 {
	ids := make([]uint32, len(e.terms))
	for i, t := range e.terms {
		ids[i] = t.variable
	}
	return ids
}

// String returns a form such as "2*v1 + -1*v4 + [0, 3]".
func (e Linear) String() string {
	var text strings.Builder
	for _, t := range e.terms {
		fmt.Fprintf(&text, "%d*v%d + ", t.coefficient, t.variable)
	}
	return text.String() + e.rest.String()
}
