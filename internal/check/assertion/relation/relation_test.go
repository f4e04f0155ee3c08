package relation

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heddle/heddle/domain"
)

const varCount = 4

// A point gives a value to each variable. The first is not used.
type point [varCount + 1]int64

func (p point) value(e Expr) int64 {
	sum := e.Offset()
	for _, t := range e.Terms() {
		sum += t.Coefficient * p[t.Var]
	}
	return sum
}

func (p point) relation() Relation {
	r := Top()
	for v := Var(1); v <= varCount; v++ {
		r = r.Assign(v, Constant(p[v]))
	}
	return r
}

// A sample is a relation with some points that it must contain.
type sample struct {
	Relation
	points []point
}

type sampler struct{ *rand.Rand }

func (s sampler) variable() Var { return Var(1 + s.IntN(varCount)) }

func (s sampler) expr() Expr {
	e := Constant(s.Int64N(5) - 2)
	for range s.IntN(4) {
		e = e.Add(Of(s.variable()).Scale([]int64{1, 1, -1, -1, 2, -3}[s.IntN(6)]))
	}
	return e
}

func (s sampler) sample(depth int) sample {
	if depth == 0 {
		p := point{0, s.Int64N(3), s.Int64N(3), s.Int64N(3), s.Int64N(3)}
		return sample{p.relation(), []point{p}}
	}
	a, v, e := s.sample(depth-1), s.variable(), s.expr()
	keep := func(test func(point) bool) []point {
		return slices.DeleteFunc(a.points, func(p point) bool { return !test(p) })
	}
	switch s.IntN(9) {
	case 0:
		return sample{a.AssumeZero(e), keep(func(p point) bool { return p.value(e) == 0 })}
	case 1:
		return sample{a.AssumeNonPositive(e), keep(func(p point) bool { return p.value(e) <= 0 })}
	case 2:
		for i := range a.points {
			a.points[i][v] = s.Int64N(9)
		}
		return sample{a.Project(func(other Var) bool { return other != v }), a.points}
	case 3, 4:
		for i, p := range a.points {
			a.points[i][v] = p.value(e)
		}
		return sample{a.Assign(v, e), a.points}
	case 5:
		b := s.sample(depth - 1)
		return sample{a.Widen(b.Relation, []int64{0, 4}), append(a.points, b.points...)}
	case 6:
		return sample{a.Join(s.sample(depth - 1).Relation).Meet(a.Join(s.sample(depth - 1).Relation)), a.points}
	}
	b := s.sample(depth - 1)
	return sample{a.Join(b.Relation), append(a.points, b.points...)}
}

func TestOperationsKeepEverySolution(t *testing.T) {
	for seed := range uint64(2000) {
		s := sampler{rand.New(rand.NewPCG(seed, 0))}
		got, e := s.sample(5), s.expr()
		for _, p := range got.points {
			if !p.relation().Leq(got.Relation) || !got.Bounds(e).Contains(p.value(e)) {
				t.Fatalf("seed %d: %v with %v has lost %v", seed, got.octagon, got.equalities, p)
			}
		}
	}
}

func TestJoinIsAnUpperBound(t *testing.T) {
	for seed := range uint64(2000) {
		s := sampler{rand.New(rand.NewPCG(seed, 0))}
		a, b := s.sample(3).Relation, s.sample(3).Relation
		for _, both := range []Relation{a.Join(b), a.Widen(b, nil)} {
			if !a.Leq(both) || !b.Leq(both) {
				t.Fatalf("seed %d: %v does not include %v and %v", seed, both, a, b)
			}
		}
	}
}

func TestJoinFindsAnEqualityOfThreeVariables(t *testing.T) {
	r := point{0, 1, 2, 3}.relation().Join(point{0, 5, 0, 5}.relation()).Join(point{0, 0, 9, 9}.relation())
	if got := r.Bounds(Of(1).Add(Of(2)).Sub(Of(3))); got != domain.Exactly(0) {
		t.Errorf("x + y - z is %v, want 0", got)
	}
	if got := r.Bounds(Of(1).Sub(Of(2))); got != domain.Range(-9, 5) {
		t.Errorf("x - y is %v, want [-9, 5]", got)
	}
}

func TestAnEqualityNeedsAnIntegerSolution(t *testing.T) {
	if even := Of(1).Scale(2).Add(Of(2).Scale(4)); !Top().AssumeZero(even.Plus(-3)).IsBottom() {
		t.Error("2x + 4y == 3 has a solution")
	}
}

func TestLargeNumbersBecomeUnknown(t *testing.T) {
	for name, e := range map[string]Expr{
		"constant":    Constant(maxConstant).Plus(1),
		"product":     Constant(1 << 40).Scale(1 << 40),
		"coefficient": Of(1).Scale(maxCoefficient).Add(Of(1)),
	} {
		if !e.IsUnknown() || Top().AssumeZero(e).IsBottom() || Top().Assign(1, e).Bounds(Of(1)) != domain.Unbounded() {
			t.Errorf("%s: %v is taken to be known", name, e)
		}
	}
}
