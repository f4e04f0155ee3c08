package relation

import (
	"cmp"
	"slices"
)

// equalities are expressions that are zero (Karr, 1976), in reduced echelon form: the
// first variable of each is in no other, and they are sorted by it. One whose numbers
// grow too large is dropped.
type equalities []Expr

// scratch holds a variable's new value while the old one is eliminated.
const scratch Var = 0

func pivot(row Expr) Var { return row.terms[0].Var }

// cancelling returns a positive p and a q such that p*a + q*b is zero.
func cancelling(a, b int64) (p, q int64) {
	common := gcd(a, b)
	if b < 0 {
		common = -common
	}
	return b / common, -a / common
}

// eliminate returns a positive multiple of e without v, given that row is zero.
func eliminate(e, row Expr, v Var) (result Expr, multiple int64) {
	if !e.Mentions(v) {
		return e, 1
	}
	p, q := cancelling(e.coefficient(v), row.coefficient(v))
	return e.Scale(p).Add(row.Scale(q)), p
}

// reduce returns a positive multiple of e that mentions no pivot.
func (rows equalities) reduce(e Expr) (reduced Expr, multiple int64) {
	multiple = 1
	for _, row := range rows {
		var p int64
		e, p = eliminate(e, row, pivot(row))
		if multiple *= p; multiple > maxCoefficient {
			return Unknown(), 1
		}
	}
	return e, multiple
}

// with adds that e is zero, and reports whether that may have a solution.
func (rows equalities) with(e Expr) (equalities, bool) {
	e, _ = rows.reduce(e)
	switch {
	case e.unknown || e.isZero():
		return rows, true
	case len(e.terms) == 0 || e.constant%e.Step() != 0:
		return nil, false
	}
	e = lowestTerms(e)
	result := rows.substituted(e, pivot(e))
	at, _ := slices.BinarySearchFunc(result, pivot(e), func(row Expr, v Var) int { return cmp.Compare(pivot(row), v) })
	return slices.Insert(result, at, e), true
}

func lowestTerms(row Expr) Expr { return row.Divide(gcd(row.Step(), row.constant)) }

// substituted eliminates v from every row.
func (rows equalities) substituted(by Expr, v Var) equalities {
	result := make(equalities, 0, len(rows)+1)
	for _, row := range rows {
		if row, _ = eliminate(row, by, v); len(row.terms) > 0 {
			result = append(result, lowestTerms(row))
		}
	}
	return result
}

// without frees a variable. Solving the last row that has it keeps the others' pivots.
func (rows equalities) without(v Var) equalities {
	for _, row := range slices.Backward(rows) {
		if row.Mentions(v) {
			return rows.substituted(row, v)
		}
	}
	return rows
}

func (rows equalities) project(keep func(Var) bool) equalities {
	remaining := rows
	for _, row := range rows {
		for _, t := range row.terms {
			if !keep(t.Var) {
				remaining = remaining.without(t.Var)
			}
		}
	}
	return remaining
}

func (rows equalities) assign(v Var, e Expr) (equalities, bool) {
	if !e.Mentions(v) {
		return rows.without(v).with(Of(v).Sub(e))
	}
	rows, before := rows.with(Of(scratch).Sub(e))
	rows, after := rows.without(v).with(Of(v).Sub(Of(scratch)))
	return rows.without(scratch), before && after
}

func (rows equalities) implies(other equalities) bool {
	return !slices.ContainsFunc(other, func(row Expr) bool {
		rest, _ := rows.reduce(row)
		return !rest.isZero()
	})
}

// A candidate is a combination of one side's rows, with what the other side leaves of it.
type candidate struct{ row, rest Expr }

// join returns the equalities that both imply: the combinations of rows that other
// reduces to nothing.
func (rows equalities) join(other equalities) equalities {
	if other.implies(rows) {
		return rows
	}
	var common equalities
	var failed []candidate
	for _, row := range rows {
		rest, multiple := other.reduce(row)
		c := candidate{row.Scale(multiple), rest}
		for _, earlier := range failed {
			c = c.cancel(earlier)
		}
		if c.rest.isZero() {
			if grown, feasible := common.with(c.row); feasible {
				common = grown
			}
		} else if !c.rest.unknown && !c.row.unknown {
			failed = append(failed, c)
		}
	}
	return common
}

// cancel removes the first variable of earlier's rest from c's, or else the constant.
func (c candidate) cancel(earlier candidate) candidate {
	a, b := c.rest.constant, earlier.rest.constant
	if len(earlier.rest.terms) > 0 {
		v := pivot(earlier.rest)
		a, b = c.rest.coefficient(v), earlier.rest.coefficient(v)
	}
	if a == 0 {
		return c
	}
	p, q := cancelling(a, b)
	return candidate{c.row.Scale(p).Add(earlier.row.Scale(q)), c.rest.Scale(p).Add(earlier.rest.Scale(q))}
}
