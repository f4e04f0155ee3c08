package relation

import (
	"slices"

	"github.com/heddle/heddle/domain"
)

// A Var names an integer variable. Zero is reserved.
type Var = uint32

// An Expr is a linear expression over the integers, or else unknown. The zero value is 0.
type Expr struct {
	terms    []Term // by rising variable, and none with a coefficient of zero
	constant int64
	unknown  bool
}

// A Term is a multiple of a variable.
type Term struct {
	Var         Var
	Coefficient int64
}

// An expression that needs larger numbers than these becomes unknown.
const (
	maxCoefficient = 1 << 30
	maxConstant    = 1 << 60
)

// Unknown returns the expression that may be any integer, another each time.
func Unknown() Expr { return Expr{unknown: true} }

// Of returns the expression that is one variable.
func Of(v Var) Expr { return Expr{terms: []Term{{v, 1}}} }

// Constant returns the expression that is n.
func Constant(n int64) Expr {
	if n < -maxConstant || n > maxConstant {
		return Unknown()
	}
	return Expr{constant: n}
}

// IsUnknown reports whether the expression says nothing.
func (e Expr) IsUnknown() bool { return e.unknown }

// Terms returns the multiples of variables, which the caller must not change.
func (e Expr) Terms() []Term { return e.terms }

// Offset returns what is added to the terms.
func (e Expr) Offset() int64 { return e.constant }

// Value returns the expression's value if it is a constant.
func (e Expr) Value() (int64, bool) { return e.constant, !e.unknown && len(e.terms) == 0 }

// Mentions reports whether the expression depends on a variable.
func (e Expr) Mentions(v Var) bool { return e.coefficient(v) != 0 }

func (e Expr) coefficient(v Var) int64 {
	for _, t := range e.terms {
		if t.Var == v {
			return t.Coefficient
		}
	}
	return 0
}

// Plus returns e + n.
func (e Expr) Plus(n int64) Expr { return e.Add(Constant(n)) }

// Sub returns e - other.
func (e Expr) Sub(other Expr) Expr { return e.Add(other.Scale(-1)) }

// Add returns e + other.
func (e Expr) Add(other Expr) Expr {
	sum := Constant(e.constant + other.constant)
	if e.unknown || other.unknown || sum.unknown {
		return Unknown()
	}
	a, b := e.terms, other.terms
	sum.terms = make([]Term, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch c := a[0].Coefficient + b[0].Coefficient; {
		case a[0].Var < b[0].Var:
			sum.terms, a = append(sum.terms, a[0]), a[1:]
		case a[0].Var > b[0].Var:
			sum.terms, b = append(sum.terms, b[0]), b[1:]
		case abs(c) > maxCoefficient:
			return Unknown()
		case c == 0:
			a, b = a[1:], b[1:]
		default:
			sum.terms, a, b = append(sum.terms, Term{a[0].Var, c}), a[1:], b[1:]
		}
	}
	sum.terms = append(append(sum.terms, a...), b...)
	return sum
}

// Scale returns factor times e.
func (e Expr) Scale(factor int64) Expr {
	switch {
	case factor == 0:
		return Expr{}
	case factor == 1 || e.unknown:
		return e
	case factor < -maxConstant || factor > maxConstant || abs(e.constant) > maxConstant/abs(factor):
		return Unknown()
	}
	scaled := Expr{terms: slices.Clone(e.terms), constant: e.constant * factor}
	for i, t := range e.terms {
		if abs(t.Coefficient) > maxCoefficient/abs(factor) {
			return Unknown()
		}
		scaled.terms[i].Coefficient *= factor
	}
	return scaled
}

// Step returns the greatest common divisor of the coefficients, or 0 if there are none.
func (e Expr) Step() int64 {
	var step int64
	for _, t := range e.terms {
		step = gcd(step, t.Coefficient)
	}
	return step
}

// Divide returns e / divisor, which is unknown unless each part divides exactly.
func (e Expr) Divide(divisor int64) Expr {
	if divisor == 1 {
		return e
	}
	if e.unknown || e.Step()%divisor != 0 || e.constant%divisor != 0 {
		return Unknown()
	}
	quotient := Expr{terms: slices.Clone(e.terms), constant: e.constant / divisor}
	for i := range quotient.terms {
		quotient.terms[i].Coefficient /= divisor
	}
	return quotient
}

func (e Expr) isZero() bool {
	n, ok := e.Value()
	return ok && n == 0
}

func (e Expr) linear() domain.Linear {
	if e.unknown {
		return domain.AnyOf(domain.Unbounded())
	}
	sum := domain.AnyOf(domain.Exactly(e.constant))
	for _, t := range e.terms {
		sum = sum.PlusTimes(t.Coefficient, t.Var)
	}
	return sum
}

func abs(n int64) int64 { return max(n, -n) }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return abs(a)
}
