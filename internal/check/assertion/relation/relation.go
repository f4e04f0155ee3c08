// Package relation is the numeric domain of the assertion check: an octagon, beside
// affine equalities for what it cannot say, such as used + free == size.
package relation

import (
	"slices"

	"github.com/heddle/heddle/domain"
)

// A Relation is a set of assignments of integers to variables. The zero value is empty.
type Relation struct {
	octagon    domain.Octagon
	equalities equalities
}

var zero = domain.Exactly(0)

func assumeZero(octagon domain.Octagon, e Expr) domain.Octagon {
	if form := e.linear(); octagon.Bounds(form) != zero {
		return octagon.AssumeNonPositive(form).AssumeNonPositive(e.Scale(-1).linear())
	}
	return octagon
}

// Top returns the relation with no constraint.
func Top() Relation { return Relation{octagon: domain.TopOctagon()} }

// reduced tells the octagon what the equalities know.
func reduced(octagon domain.Octagon, rows equalities, feasible bool) Relation {
	for _, row := range rows {
		octagon = assumeZero(octagon, row)
	}
	if !feasible || octagon.IsBottom() {
		return Relation{}
	}
	return Relation{octagon, rows}
}

// IsBottom reports whether the relation is empty.
func (r Relation) IsBottom() bool { return r.octagon.IsBottom() }

// Variables returns those that have a bound, alone or beside another.
func (r Relation) Variables() []Var { return r.octagon.Variables() }

// Size returns how many variables have a bound.
func (r Relation) Size() int { return r.octagon.Size() }

// Leq reports whether other certainly includes r.
func (r Relation) Leq(other Relation) bool {
	return r.IsBottom() || r.octagon.Leq(other.octagon) && r.equalities.implies(other.equalities)
}

// Join includes both.
func (r Relation) Join(other Relation) Relation {
	switch {
	case other.IsBottom():
		return r
	case r.IsBottom():
		return other
	}
	return Relation{r.octagon.Join(other.octagon), r.equalities.join(other.equalities)}
}

// Widen includes both. A chain ends if each receiver is the result of the one before.
func (r Relation) Widen(next Relation, thresholds []int64) Relation {
	if r.IsBottom() || next.IsBottom() {
		return r.Join(next)
	}
	return Relation{r.octagon.Widen(next.octagon, thresholds), r.equalities.join(next.equalities)}
}

// Meet includes what is in both.
func (r Relation) Meet(other Relation) Relation {
	if r.Leq(other) {
		return r
	}
	octagon, rows, feasible := r.octagon.Meet(other.octagon), r.equalities, true
	for i := 0; i < len(other.equalities) && feasible && !octagon.IsBottom(); i++ {
		rows, feasible = rows.with(other.equalities[i])
	}
	return reduced(octagon, rows, feasible)
}

// Project frees every variable that keep rejects.
func (r Relation) Project(keep func(Var) bool) Relation {
	return Relation{r.octagon.Project(keep), r.equalities.project(keep)}
}

// Rename renames all variables at once, each to a name of its own.
func (r Relation) Rename(rename func(Var) Var) Relation {
	var rows equalities
	for _, row := range r.equalities {
		renamed := Constant(row.constant)
		for _, t := range row.terms {
			renamed = renamed.Add(Of(rename(t.Var)).Scale(t.Coefficient))
		}
		rows, _ = rows.with(renamed)
	}
	return Relation{r.octagon.Rename(rename), rows}
}

// Bounds returns the values that an expression may take.
func (r Relation) Bounds(e Expr) domain.Interval {
	values := r.octagon.Bounds(e.linear())
	if rest, multiple := r.equalities.reduce(e); multiple == 1 && !slices.Equal(rest.terms, e.terms) {
		return values.Meet(r.octagon.Bounds(rest.linear()))
	}
	return values
}

// Assign gives a variable the value of an expression, which may mention it.
func (r Relation) Assign(v Var, e Expr) Relation {
	rows, feasible := r.equalities.assign(v, e)
	return reduced(r.octagon.Assign(v, e.linear()), rows, feasible)
}

// Choose gives a variable any of some values.
func (r Relation) Choose(v Var, values domain.Interval) Relation {
	if n, single := values.Constant(); single {
		return r.Assign(v, Constant(n))
	}
	return Relation{r.octagon.Assign(v, domain.AnyOf(values)), r.equalities.without(v)}
}

// Confine keeps the part in which a variable has one of some values.
func (r Relation) Confine(v Var, values domain.Interval) Relation {
	if r.octagon.Bounds(domain.Variable(v)).Leq(values) {
		return r
	}
	octagon := r.octagon.AssumeEqual(domain.Variable(v), domain.AnyOf(values))
	if octagon == r.octagon {
		return r
	}
	return reduced(octagon, r.equalities, true)
}

// AssumeNonPositive keeps the part in which e <= 0.
func (r Relation) AssumeNonPositive(e Expr) Relation {
	rest, _ := r.equalities.reduce(e)
	octagon := r.octagon.AssumeNonPositive(e.linear()).AssumeNonPositive(rest.linear())
	if octagon == r.octagon {
		return r
	}
	rows, feasible := r.equalities, true
	if octagon.Bounds(e.linear()) == zero {
		rows, feasible = rows.with(e)
	}
	return reduced(octagon, rows, feasible)
}

// AssumeZero keeps the part in which e == 0.
func (r Relation) AssumeZero(e Expr) Relation {
	rows, feasible := r.equalities.with(e)
	return reduced(assumeZero(r.octagon, e), rows, feasible)
}
