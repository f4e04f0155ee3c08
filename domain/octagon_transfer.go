package domain

// Bounds returns the values that an expression may take. The range is exact for a
// multiple of ±x or ±x ±y, plus any interval.
func (o Octagon) Bounds(e Linear) Interval {
	if o.IsBottom() {
		return Interval{}
	}
	if lo, hi, ok := o.form.octagonalBounds(e); ok {
		return Range(lo, hi)
	}
	return o.form.ceiling(e).Meet(o.form.ceiling(e.scale(-1)).neg())
}

// ceiling returns the integers up to the greatest value of e. It bounds terms in
// pairs wherever that says more than bounding each alone.
func (m dbm) ceiling(e Linear) Interval {
	if len(e.terms) == 0 {
		return Unbounded().Below(e.rest, false)
	}
	type share struct {
		literal int
		weight  int64 // what is still to be bounded
	}
	shares := make([]share, 0, 4)
	for _, t := range e.terms {
		shares = append(shares, share{m.literal(t), t.weight()})
	}
	total := e.rest
	for i := range shares {
		x := &shares[i]
		for j := i + 1; j < len(shares); j++ {
			y := &shares[j]
			if common := min(x.weight, y.weight); common > 0 && m.relates(x.literal, y.literal) {
				total = total.Add(atMost(m.sum(x.literal, y.literal)).Mul(Exactly(common)))
				x.weight, y.weight = x.weight-common, y.weight-common
			}
		}
		total = total.Add(atMost(m.upper(x.literal)).Mul(Exactly(x.weight)))
	}
	return total
}

func atMost(c int64) Interval { return Unbounded().Below(Exactly(c), false) }

// upper returns the bound on one literal.
func (m dbm) upper(a int) int64 {
	if twice := m.sum(a, a); twice != noLimit {
		return twice / 2
	}
	return noLimit
}

// relates reports whether more is known of a + b than the bounds on a and b imply.
func (m dbm) relates(a, b int) bool {
	x, y := m.upper(a), m.upper(b)
	return m.sum(a, b) != noLimit && (x == noLimit || y == noLimit || m.sum(a, b) < x+y)
}

// AssumeNonPositive keeps the solutions in which e <= 0 may hold. It is exact where
// [Octagon.Bounds] is. Otherwise it bounds each variable and each pair by the range of the rest.
func (o Octagon) AssumeNonPositive(e Linear) Octagon {
	if narrowed, ok := o.assumeOctagonal(e); ok {
		return narrowed
	}
	switch values := o.Bounds(e); {
	case values.IsEmpty() || values.Lo() > 0:
		return Octagon{}
	case values.Hi() <= 0 || len(e.terms) == 0:
		return o
	}
	// slack bounds a part of e, given that e holds it weight times.
	slack := func(part Linear, weight int64) int64 {
		return divideLimit(o.form.ceiling(part.scale(weight).sub(e)).Hi(), weight)
	}
	m, changed := o.form.over(unionOf(o.form.vars, e.variables())), false
	for i, s := range e.terms {
		changed = m.limit(m.literal(s), slack(s.unit(), s.weight())) || changed
		for _, t := range e.terms[i+1:] {
			c := slack(s.unit().add(t.unit()), min(s.weight(), t.weight()))
			changed = m.limitSum(m.literal(s), m.literal(t), c) || changed
		}
	}
	if !changed {
		return o
	}
	return closeOver(m, e.variables())
}

// divideLimit divides a limit by a positive number, and rounds down.
func divideLimit(c, divisor int64) int64 {
	switch {
	case c == noLimit:
		return c
	case c%divisor < 0:
		return c/divisor - 1
	}
	return c / divisor
}

func (o Octagon) assumeLeq(x, y Linear) Octagon { return o.AssumeNonPositive(x.sub(y)) }

// AssumeEqual keeps the solutions in which x == y may hold.
func (o Octagon) AssumeEqual(x, y Linear) Octagon { return o.assumeLeq(x, y).assumeLeq(y, x) }

// Assign gives a variable the value of an expression, which may mention it. It is
// exact for ±y plus any range. Otherwise it keeps the range of the result, and of
// its sum and difference with each other variable.
func (o Octagon) Assign(id uint32, e Linear) Octagon {
	if o.IsBottom() || e.rest.IsEmpty() {
		return Octagon{}
	}
	old := o.form.dbm
	m := old.over(unionOf(old.vars, append(e.variables(), id)))
	if m.assignOctagonal(id, e) {
		return fromClosed(m)
	}
	m.free(id)
	for _, sign := range [...]int64{1, -1} {
		a, value := m.literal(term{id, sign}), e.scale(sign)
		m.limit(a, old.ceiling(value).Hi())
		for _, other := range m.vars {
			if other == id {
				continue
			}
			for _, t := range [...]term{{other, 1}, {other, -1}} {
				m.limitSum(a, m.literal(t), old.ceiling(value.add(t.unit())).Hi())
			}
		}
	}
	if len(e.terms) == 0 || len(e.terms) == 1 && e.terms[0].weight() == 1 {
		return closeOver(m, nil) // every new bound is exact, so no path is shorter
	}
	return closeOver(m, m.vars)
}

// free drops the constraints on a variable, and keeps its place.
func (m dbm) free(id uint32) {
	plus := m.literal(term{id, 1})
	for _, a := range [...]int{plus, plus + 1} {
		for b := range m.size() {
			if b != a {
				m.row(a)[b], m.row(b)[a] = noLimit, noLimit
			}
		}
	}
}
