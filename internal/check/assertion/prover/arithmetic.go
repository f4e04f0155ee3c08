package prover

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
)

// bounds returns the values of an expression, given that each variable is within its type.
func (p *pack) bounds(r relation.Relation, e relation.Expr) domain.Interval {
	if e.IsUnknown() {
		return domain.Unbounded()
	}
	sum := domain.Exactly(e.Offset())
	for _, t := range e.Terms() {
		values := r.Bounds(relation.Of(t.Var)).Meet(p.variables[t.Var].Limits())
		sum = sum.Add(values.Mul(domain.Exactly(t.Coefficient)))
	}
	return sum.Meet(r.Bounds(e))
}

// assign gives dst the value of e, in two's complement unless it is known to fit.
func (p *pack) assign(r relation.Relation, dst relation.Var, e relation.Expr, fits bool) cases {
	const widestSplit = 7
	typ := p.variables[dst]
	if e.IsUnknown() {
		return cases{r.Choose(dst, typ.Limits())}
	}
	if fits && p.isCopy(dst, e) {
		return cases{r.Assign(dst, e)}
	}
	values := p.bounds(r, e)
	if inside := values.Meet(typ.Limits()); fits && !inside.IsEmpty() || p.isWithin(r, e, values, typ.Limits()) {
		return cases{r.Assign(dst, e).Confine(dst, inside)}
	}
	if typ.Size <= widestSplit {
		period := int64(1) << (8 * typ.Size)
		if values.Leq(typ.Limits().Add(domain.Range(-period, period))) {
			var wrapped cases
			for _, shift := range []int64{0, -period, period} {
				inside := values.Add(domain.Exactly(shift)).Meet(typ.Limits())
				wrapped = append(wrapped, r.Assign(dst, e.Plus(shift)).Confine(dst, inside))
			}
			return wrapped
		}
	}
	return cases{r.Choose(dst, values.Wrap(typ.Size, typ.Signed))}
}

// isCopy reports whether e is just a variable of the same type as dst.
func (p *pack) isCopy(dst relation.Var, e relation.Expr) bool {
	terms := e.Terms()
	if len(terms) != 1 || terms[0].Coefficient != 1 || e.Offset() != 0 {
		return false
	}
	from, to := p.variables[terms[0].Var], p.variables[dst]
	return from.Size == to.Size && from.Signed == to.Signed
}

// isWithin reports whether e stays within some limits. An octagon cannot hold those of a
// 64-bit type, but it can show that e is on the inner side of a variable of that type.
func (p *pack) isWithin(r relation.Relation, e relation.Expr, values, limits domain.Interval) bool {
	if values.Leq(limits) {
		return true
	}
	fence := func(sign int64) bool {
		return slices.ContainsFunc(r.Variables(), func(v relation.Var) bool {
			return p.variables[v].Limits().Leq(limits) && r.Bounds(e.Sub(relation.Of(v)).Scale(sign)).Hi() <= 0
		})
	}
	return (values.Below(limits, false) == values || fence(1)) && (values.Above(limits, false) == values || fence(-1))
}

// arithmetic is linear where an operand turns out to be constant, and else uses intervals.
func (p *pack) arithmetic(r relation.Relation, op *flow.Compute) cases {
	typ := p.variables[op.Dst]
	x, y := p.bounds(r, op.X), p.bounds(r, op.Y)
	if e := linearised(op, x, y, typ); !e.IsUnknown() {
		return p.assign(r, op.Dst, e, op.NoOverflow)
	}
	values := engine.IntegerResult(op.Op, x, y, typ.Size, typ.Limits())
	if inside := values.Meet(typ.Limits()); op.NoOverflow && !inside.IsEmpty() {
		values = inside
	}
	r = r.Choose(op.Dst, values.Wrap(typ.Size, typ.Signed))
	if x.Lo() < 0 || y.Lo() < 0 || (op.Op == ir.Div || op.Op == ir.Rem) && y.Contains(0) {
		return cases{r}
	}
	result := relation.Of(op.Dst)
	switch op.Op {
	case ir.Rem:
		r = r.AssumeNonPositive(result.Sub(op.Y).Plus(1)).AssumeNonPositive(result.Sub(op.X))
	case ir.And:
		r = r.AssumeNonPositive(result.Sub(op.Y)).AssumeNonPositive(result.Sub(op.X))
	case ir.Div, ir.Shr:
		r = r.AssumeNonPositive(result.Sub(op.X))
	default:
	}
	return cases{r}
}

// byOperands splits a relation by the values of operands that have few, where arithmetic
// on them is not linear and would lose the tie to its result.
//
//	y = x * x;  // for x in 0..1, x == 0 && y == 0 || x == 1 && y == 1
func (p *pack) byOperands(r relation.Relation, op *flow.Compute) cases {
	found := cases{r}
	if !linearised(op, p.bounds(r, op.X), p.bounds(r, op.Y), p.variables[op.Dst]).IsUnknown() {
		return found
	}
	for _, operand := range []relation.Expr{op.X, op.Y} {
		values := p.bounds(r, operand)
		if values.IsEmpty() || !values.Leq(domain.Exactly(values.Lo()).Add(domain.Range(0, budget.SplitOperandValues-1))) || relation.Constant(values.Lo()).IsUnknown() {
			continue
		}
		var split cases
		for _, in := range found {
			for n := values.Lo(); n <= values.Hi(); n++ {
				if one := in.AssumeZero(operand.Plus(-n)); !one.IsBottom() {
					split = append(split, one)
				}
			}
		}
		found = split
	}
	return found
}

func linearised(op *flow.Compute, x, y domain.Interval, typ flow.Variable) relation.Expr {
	if e := flow.Linear(op.Op, op.X, op.Y); !e.IsUnknown() {
		return e
	}
	if n, ok := op.X.Sub(op.Y).Value(); ok && n == 0 && op.Op == ir.Xor {
		return relation.Constant(0)
	}
	if n, ok := y.Constant(); ok && op.Op == ir.Mul {
		return op.X.Scale(n)
	} else if ok && op.Op == ir.Shl && n >= 0 && n < 8*typ.Size-1 {
		return op.X.Scale(1 << n)
	}
	if n, ok := x.Constant(); ok && op.Op == ir.Mul {
		return op.Y.Scale(n)
	}
	return relation.Unknown()
}
