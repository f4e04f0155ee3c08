package domain

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// A point gives a value to each of the variables 0, 1 and 2.
type point [3]int64

var (
	variableIDs = rapid.Uint32Range(0, 2)
	signs       = rapid.SampledFrom([]int64{1, -1})
	smallValues = rapid.Int64Range(-4, 4)
)

// at evaluates an expression exactly, also beyond int64.
func (e Linear) at(p point) Interval {
	sum := e.rest
	for _, t := range e.terms {
		sum = sum.Add(FromBits(p[t.variable], 8, true).Mul(Exactly(t.coefficient)))
	}
	return sum
}

// admits reads the matrix itself, and relies on no octagon operation.
func admits(o Octagon, p point) bool {
	if o.IsBottom() {
		return false
	}
	value := func(a int) bound { return finite(p[o.form.vars[a/2]]).negIf(a%2 == 1) }
	for a := range o.form.size() {
		for b, c := range o.form.row(a) {
			if c != noLimit && finite(c).less(value(a).add(value(b).neg())) {
				return false
			}
		}
	}
	return true
}

// octagonals draws ±x ±y + c, where x and y may be one variable.
var octagonals = rapid.Custom(func(t *rapid.T) Linear {
	e := Variable(variableIDs.Draw(t, "x")).scale(signs.Draw(t, "sign"))
	if rapid.Bool().Draw(t, "binary") {
		e = e.add(Variable(variableIDs.Draw(t, "y")).scale(signs.Draw(t, "sign")))
	}
	return e.plus(smallValues.Draw(t, "c"))
})

func constant(c int64) Linear { return AnyOf(Exactly(c)) }

// plus returns e + c.
func (e Linear) plus(c int64) Linear { return Linear{e.terms, e.rest.Add(Exactly(c))} }

// isTop reports whether there is no constraint.
func (o Octagon) isTop() bool { return !o.IsBottom() && len(o.form.vars) == 0 }

// equal reports whether the two have the same solutions.
func (o Octagon) equal(other Octagon) bool { return o.Leq(other) && other.Leq(o) }

// forget frees some variables.
func (o Octagon) forget(ids ...uint32) Octagon {
	return o.Project(func(id uint32) bool { return !slices.Contains(ids, id) })
}

// assumeDifferent keeps the solutions in which x != y may hold.
func (o Octagon) assumeDifferent(x, y Linear) Octagon {
	if narrowed := o.assumeLeq(x.plus(1), y).Join(o.assumeLeq(y.plus(1), x)); !o.Leq(narrowed) {
		return narrowed
	}
	return o
}

func assumeAll(o Octagon, atMostZero []Linear) Octagon {
	for _, e := range atMostZero {
		o = o.assumeLeq(e, constant(0))
	}
	return o
}

var octagons = rapid.Map(rapid.SliceOfN(octagonals, 0, 5), func(list []Linear) Octagon { return assumeAll(TopOctagon(), list) })

func TestOctagonLaws(t *testing.T) {
	laws[Octagon]{
		values: octagons, leq: Octagon.Leq, join: Octagon.Join, meet: Octagon.Meet,
		widen:  func(a, b Octagon) Octagon { return a.Widen(b, []int64{0, 3}) },
		bottom: []Octagon{{}}, top: []Octagon{TopOctagon()},
	}.check(t)
}

func TestOctagonalConstraintsAreExact(t *testing.T) {
	const radius, side = 3, 7
	box := TopOctagon()
	for id := range uint32(3) {
		box = box.Assign(id, AnyOf(Range(-radius, radius)))
	}
	rapid.Check(t, func(t *rapid.T) {
		constraints, query := rapid.SliceOfN(octagonals, 0, 6).Draw(t, "constraints"), octagonals.Draw(t, "query")
		target, source, shift := variableIDs.Draw(t, "target"), variableIDs.Draw(t, "source"), smallValues.Draw(t, "shift")
		value := Variable(source).scale(signs.Draw(t, "sign")).plus(shift)
		var before, after Interval
		for n := range int64(side * side * side) {
			p := point{n%side - radius, n/side%side - radius, n/side/side - radius}
			if !slices.ContainsFunc(constraints, func(e Linear) bool { return e.at(p).Lo() > 0 }) {
				before = before.Join(query.at(p))
				p[target] = value.at(p).Lo()
				after = after.Join(query.at(p))
			}
		}
		o := assumeAll(box, constraints)
		for _, pair := range [][2]Interval{{o.Bounds(query), before}, {o.Assign(target, value).Bounds(query), after}} {
			if got, want := pair[0], pair[1]; o.IsBottom() != want.IsEmpty() || got.Lo() != want.Lo() || got.Hi() != want.Hi() {
				t.Fatalf("%v bounds %v by %v, want %v", o, query, got, want)
			}
		}
	})
}

func TestOctagonsStayClosed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b, e := octagons.Draw(t, "a"), octagons.Draw(t, "b"), octagonals.Draw(t, "e")
		for i, o := range []Octagon{a, a.Join(b), a.Meet(b), a.Widen(b, nil), a.Assign(0, e), a.forget(1)} {
			if !o.IsBottom() && !closeOver(o.form.over(o.form.vars), o.form.vars).equal(o) {
				t.Fatalf("result %d is not closed: %v", i, o)
			}
		}
	})
}

// A walk runs random steps on one point, and on an octagon that must keep admitting it.
type walk struct {
	point            point
	octagon, earlier Octagon
}

var (
	extremeValues = rapid.OneOf(smallValues, smallValues, rapid.Int64(),
		rapid.SampledFrom([]int64{math.MinInt64, math.MaxInt64, maxCell, -maxCell, maxCell / 2, -maxCell / 2, 1 << 31}))
	linears = rapid.Custom(func(t *rapid.T) Linear {
		e := constant(extremeValues.Draw(t, "c"))
		for range rapid.IntRange(0, 3).Draw(t, "terms") {
			e = e.add(Variable(variableIDs.Draw(t, "x")).scale(rapid.OneOf(signs, extremeValues).Draw(t, "factor")))
		}
		return e.add(AnyOf(Range(0, rapid.SampledFrom([]int64{0, 0, 2, math.MaxInt64}).Draw(t, "spread"))))
	})
)

func (w *walk) assign(t *rapid.T) {
	id, e := variableIDs.Draw(t, "id"), linears.Draw(t, "e")
	if values := e.at(w.point); !isSaturated(values.Lo()) {
		w.point[id], w.octagon = values.Lo(), w.octagon.Assign(id, e)
	}
}

func (w *walk) assume(t *rapid.T) {
	x, y := linears.Draw(t, "x"), linears.Draw(t, "y")
	if rapid.Bool().Draw(t, "close") {
		y = constant(x.at(w.point).Lo())
	}
	switch difference := x.sub(y).at(w.point); {
	case difference.Contains(0):
		w.octagon = w.octagon.AssumeEqual(x, y)
	case difference.Lo() < 0:
		w.octagon = w.octagon.assumeLeq(x, y).assumeDifferent(x, y)
	default:
		w.octagon = w.octagon.assumeLeq(y, x)
	}
}

func (w *walk) rotate(*rapid.T) {
	w.point = point{w.point[2], w.point[0], w.point[1]}
	w.octagon = w.octagon.Rename(func(id uint32) uint32 { return (id + 1) % 3 })
}

func (w *walk) forget(t *rapid.T) {
	id := variableIDs.Draw(t, "id")
	w.point[id], w.octagon = extremeValues.Draw(t, "value"), w.octagon.forget(id)
}

func (w *walk) check(t *rapid.T) {
	e := linears.Draw(t, "query")
	if !admits(w.octagon, w.point) || e.at(w.point).Meet(w.octagon.Bounds(e)).IsEmpty() {
		t.Fatalf("%v has lost %v, or its value of %v", w.octagon, w.point, e)
	}
}

func TestOctagonsKeepEveryRealPoint(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := &walk{octagon: TopOctagon()}
		t.Repeat(map[string]func(*rapid.T){
			"": w.check, "assign": w.assign, "assume": w.assume, "rotate": w.rotate, "forget": w.forget,
			"join":  func(*rapid.T) { w.octagon, w.earlier = w.earlier.Join(w.octagon), w.octagon },
			"widen": func(*rapid.T) { w.octagon = w.earlier.Widen(w.octagon, []int64{math.MinInt64, 1, math.MaxInt64}) },
		})
	})
}

func TestLinearArithmetic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := point{smallValues.Draw(t, "p"), smallValues.Draw(t, "q"), smallValues.Draw(t, "r")}
		x, y, factor := octagonals.Draw(t, "x"), octagonals.Draw(t, "y"), extremeValues.Draw(t, "factor")
		if got, want := x.sub(y).scale(factor), x.at(p).Sub(y.at(p)).Mul(Exactly(factor)); got.at(p).Meet(want).IsEmpty() {
			t.Fatalf("%v is not %v at %v", got, want, p)
		}
	})
}

func TestOctagonFindsALoopInvariant(t *testing.T) {
	i, j, n := Variable(1), Variable(2), Variable(30)
	head := TopOctagon().assumeLeq(constant(0), n).Assign(1, constant(0)).Assign(2, constant(0))
	for range 4 {
		head = head.Widen(head.assumeLeq(i.plus(1), n).Assign(1, i.plus(1)).Assign(2, j.plus(1)), nil)
	}
	exit := head.assumeLeq(n, i).forget(1)
	if got, want := exit.String(), "{v2 in [0, +inf], v2-v30 in 0, v30 in [0, +inf]}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if !exit.assumeDifferent(j, n).IsBottom() || !exit.Project(func(uint32) bool { return false }).isTop() {
		t.Error("Join or Project is imprecise")
	}
	same := func(uint32) uint32 { return 7 }
	if !TopOctagon().assumeLeq(i.plus(1), n).Rename(same).IsBottom() || exit.Rename(same).String() != "{v7 in [0, +inf]}" {
		t.Error("variables with one name are not equal")
	}
}

// Two variables that leapfrog each other would regain a bound at each closure.
func TestOctagonWideningEnds(t *testing.T) {
	x, y := Variable(0), Variable(1)
	near := TopOctagon().AssumeEqual(x, y.add(AnyOf(Range(-1, 1))))
	var o Octagon
	for step := range int64(8) {
		o = o.Widen(near.assumeLeq(x, constant(step+step%2)).assumeLeq(y, constant(step+1-step%2)), nil)
	}
	if !o.equal(near) {
		t.Errorf("still at %v", o)
	}
}
