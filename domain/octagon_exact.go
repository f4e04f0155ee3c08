package domain

import (
	"math"
	"slices"
)

// Most expressions have the form ±x ±y + c. This file handles them straight on the
// matrix, without interval arithmetic.

// PlusTimes returns e plus a multiple of a variable.
func (e Linear) PlusTimes(coefficient int64, id uint32) Linear {
	inOrder := len(e.terms) == 0 || e.terms[len(e.terms)-1].variable < id
	if !inOrder || coefficient == 0 || coefficient < -maxCoefficient || coefficient > maxCoefficient {
		return e.add(Variable(id).scale(coefficient))
	}
	return Linear{append(slices.Clip(e.terms), term{id, coefficient}), e.rest}
}

// octagonal returns the c of an expression ±x + c or ±x ±y + c.
func (e Linear) octagonal() (c int64, ok bool) {
	if len(e.terms) == 0 || len(e.terms) > 2 || e.terms[0].weight() != 1 || e.terms[len(e.terms)-1].weight() != 1 {
		return 0, false
	}
	c, ok = e.rest.Constant()
	return c, ok && c >= -maxCell/4 && c <= maxCell/4
}

// limitOf returns the bound on one or two unit terms, all multiplied by a sign.
func (m dbm) limitOf(terms []term, sign int64) int64 {
	a := m.literal(term{terms[0].variable, sign * terms[0].coefficient})
	if len(terms) == 1 {
		return m.upper(a)
	}
	return m.sum(a, m.literal(term{terms[1].variable, sign * terms[1].coefficient}))
}

func (m dbm) octagonalBounds(e Linear) (lo, hi int64, ok bool) {
	c, ok := e.octagonal()
	if !ok {
		return 0, 0, false
	}
	lo, hi = math.MinInt64, math.MaxInt64
	if limit := m.limitOf(e.terms, -1); limit != noLimit {
		lo = c - limit
	}
	if limit := m.limitOf(e.terms, 1); limit != noLimit {
		hi = c + limit
	}
	return lo, hi, true
}

func (o Octagon) assumeOctagonal(e Linear) (narrowed Octagon, ok bool) {
	c, ok := e.octagonal()
	switch {
	case !ok || o.IsBottom() || o.form.limitOf(e.terms, 1) <= -c:
		return o, ok
	case o.form.limitOf(e.terms, -1) < c:
		return Octagon{}, true
	}
	m := o.form.over(unionOf(o.form.vars, e.variables()))
	if a := m.literal(e.terms[0]); len(e.terms) == 1 {
		m.limit(a, -c)
	} else {
		m.limitSum(a, m.literal(e.terms[1]), -c)
	}
	return closeOver(m, e.variables()), true
}

// assignOctagonal does id = ±y + c by copying the constraints on y, which leaves the
// matrix closed. It reports whether e has that form.
func (m dbm) assignOctagonal(id uint32, e Linear) bool {
	c, ok := e.octagonal()
	if !ok || len(e.terms) != 1 {
		return false
	}
	to, from := m.literal(term{id, 1}), m.literal(e.terms[0])
	rows := [2][]int64{slices.Clone(m.row(from)), slices.Clone(m.row(from ^ 1))}
	shifted := func(cell, by int64) int64 {
		if cell == noLimit {
			return noLimit
		}
		return weaken(cell + by)
	}
	for side, by := range [...]int64{c, -c} {
		a := to ^ side
		for b, cell := range rows[side] {
			if b|1 != to|1 {
				m.row(a)[b], m.row(b ^ 1)[a^1] = shifted(cell, by), shifted(cell, by)
			}
		}
		m.row(a)[a^1] = shifted(rows[side][from^side^1], 2*by)
	}
	return true
}
