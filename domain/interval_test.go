package domain

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"
)

// finiteBounds favours small numbers and the neighbours of the powers of two that matter.
var finiteBounds = rapid.Custom(func(t *rapid.T) bound {
	b := finite(rapid.OneOf(rapid.Int64Range(-3, 3), rapid.Int64Range(-80, 80), rapid.Int64()).Draw(t, "offset"))
	if n := rapid.SampledFrom([]int64{0, 0, 0, 0, 7, 8, 31, 32, 63, 64, 69}).Draw(t, "power"); n > 0 {
		b = b.add(powerOfTwo(n).negIf(rapid.Bool().Draw(t, "negative")))
	}
	return b
})

// A sample is an interval with one of its members.
type sample struct {
	interval Interval
	member   *big.Int
}

var samples = rapid.Custom(func(t *rapid.T) sample {
	member := finiteBounds.Draw(t, "member")
	others := rapid.OneOf(finiteBounds, rapid.SampledFrom([]bound{member, member.add(one), minusInfinity, plusInfinity}))
	a, b := others.Draw(t, "a"), others.Draw(t, "b")
	interval := between(lesser(member, lesser(a, b)), greater(member, greater(a, b)))
	s := sample{interval.withZeroOnlyIf(member == zero || rapid.Bool().Draw(t, "zero")), member.big()}
	if far := new(big.Int).Lsh(s.member, 80); includes(s.interval, far) && rapid.Bool().Draw(t, "far") {
		s.member = far
	}
	return s
})

var intervals = rapid.Custom(func(t *rapid.T) Interval {
	if rapid.IntRange(0, 15).Draw(t, "shape") == 15 {
		return Interval{}
	}
	return samples.Draw(t, "sample").interval
})

func includes(i Interval, v *big.Int) bool {
	return !i.IsEmpty() && (!i.hasHole() || v.Sign() != 0) &&
		(i.lo().isInfinite() || i.lo().big().Cmp(v) <= 0) && (i.hi().isInfinite() || v.Cmp(i.hi().big()) <= 0)
}

func TestIntervalLaws(t *testing.T) {
	laws[Interval]{
		values: intervals, leq: Interval.Leq, join: Interval.Join, meet: Interval.Meet,
		widen:  func(a, b Interval) Interval { return a.Widen(b, []int64{-8, 0, 1, 100}) },
		bottom: []Interval{{}}, top: []Interval{Unbounded()},
	}.check(t)
}

func TestEqualIntervalsAreIdentical(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := intervals.Draw(t, "a"), intervals.Draw(t, "b")
		if a.Join(b) != b.Join(a) || a.Meet(a.Join(b)) != a || a.Meet(b).Join(a) != a {
			t.Fatalf("%v and %v give two forms of one interval", a, b)
		}
	})
}

// unlessZero and shiftBy return nil where the concrete result is undefined or too large to compute.
func unlessZero(op func(z, x, y *big.Int) *big.Int) func(z, x, y *big.Int) *big.Int {
	return func(z, x, y *big.Int) *big.Int {
		if y.Sign() == 0 {
			return nil
		}
		return op(z, x, y)
	}
}

func shiftBy(op func(z, x *big.Int, n uint) *big.Int) func(z, x, y *big.Int) *big.Int {
	return func(z, x, y *big.Int) *big.Int {
		if !y.IsUint64() || y.Uint64() > 500 {
			return nil
		}
		return op(z, x, uint(y.Uint64()))
	}
}

func TestArithmeticIsSoundAndExactOnConstants(t *testing.T) {
	for _, op := range []struct {
		name     string
		abstract func(a, b Interval) Interval
		concrete func(z, x, y *big.Int) *big.Int
	}{
		{"add", Interval.Add, (*big.Int).Add},
		{"sub", Interval.Sub, (*big.Int).Sub},
		{"mul", Interval.Mul, (*big.Int).Mul},
		{"div", Interval.Div, unlessZero((*big.Int).Quo)},
		{"rem", Interval.Rem, unlessZero((*big.Int).Rem)},
		{"and", Interval.And, (*big.Int).And},
		{"or", Interval.Or, (*big.Int).Or},
		{"xor", Interval.Xor, (*big.Int).Xor},
		{"shl", Interval.Shl, shiftBy((*big.Int).Lsh)},
		{"shr", Interval.Shr, shiftBy((*big.Int).Rsh)},
	} {
		t.Run(op.name, rapid.MakeCheck(func(t *rapid.T) {
			x, y := samples.Draw(t, "x"), samples.Draw(t, "y")
			got, want := op.abstract(x.interval, y.interval), op.concrete(new(big.Int), x.member, y.member)
			if want != nil && !includes(got, want) {
				t.Fatalf("%v and %v give %v, without %v", x, y, got, want)
			}
			a, b := finiteBounds.Draw(t, "a"), finiteBounds.Draw(t, "b")
			got, want = op.abstract(between(a, a), between(b, b)), op.concrete(new(big.Int), a.big(), b.big())
			if want != nil && want.BitLen() < limitBits && got.String() != want.String() {
				t.Fatalf("%v and %v give %v, want %v", a, b, got, want)
			}
			if !op.abstract(x.interval, Interval{}).IsEmpty() || !op.abstract(Interval{}, y.interval).IsEmpty() {
				t.Fatal("an empty operand gives a result")
			}
		}))
	}
}

func TestWrapIsSound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := samples.Draw(t, "x")
		bytes, signed := rapid.SampledFrom([]int64{1, 4, 8, 16}).Draw(t, "bytes"), rapid.Bool().Draw(t, "signed")
		modulus := new(big.Int).Lsh(big.NewInt(1), uint(8*bytes))
		want := new(big.Int).Mod(x.member, modulus)
		if signed && want.Bit(int(8*bytes-1)) == 1 {
			want.Sub(want, modulus)
		}
		got := x.interval.Wrap(bytes, signed)
		if !includes(got, want) || !got.Leq(OfWidth(bytes, signed)) || bytes <= 8 && x.interval.isSingleton() && !got.isSingleton() {
			t.Fatalf("%v wraps to %v, and its member to %v", x, got, want)
		}
	})
}

func TestFiltersKeepWhatPassesThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, y := samples.Draw(t, "x"), samples.Draw(t, "y")
		order := x.member.Cmp(y.member)
		for name, filter := range map[string]struct {
			passes bool
			result Interval
		}{
			"<":  {order < 0, x.interval.Below(y.interval, true)},
			"<=": {order <= 0, x.interval.Below(y.interval, false)},
			">":  {order > 0, x.interval.Above(y.interval, true)},
			">=": {order >= 0, x.interval.Above(y.interval, false)},
			"!=": {x.member.Cmp(big.NewInt(y.interval.Lo())) != 0, x.interval.Without(y.interval.Lo())},
		} {
			if filter.passes && !includes(filter.result, x.member) || !filter.result.Leq(x.interval) {
				t.Fatalf("%v %s %v gives %v", x, name, y, filter.result)
			}
		}
	})
}

func TestIntervalPrecision(t *testing.T) {
	anyInt64, nonZero := OfWidth(8, true), Range(-5, 5).Without(0)
	counter := Exactly(0).Widen(Exactly(1), nil)
	for _, test := range []struct {
		name string
		got  Interval
		want string
	}{
		{"reversed bounds", Range(1, 0), "empty"},
		{"the end of int64", Exactly(math.MaxInt64), "[9223372036854775807, +inf]"},
		{"a large literal", FromBits(-1, 8, false), "18446744073709551615"},
		{"there and back", Exactly(-1).Wrap(8, false).Wrap(8, true), "-1"},
		{"a guarded increment", counter.Below(anyInt64, true).Add(Exactly(1)).Wrap(8, true), "[1, 9223372036854775807]"},
		{"a bare increment", counter.Add(Exactly(1)).Wrap(8, true), anyInt64.Without(0).String()},
		{"a range that wraps whole", Range(256, 260).Wrap(1, false), "[0, 4]"},
		{"non-zero as unsigned", nonZero.Wrap(1, false), "[1, 255]"},
		{"non-zero negated", Exactly(0).Sub(nonZero), "[-5, 5] except 0"},
		{"a bound beside the hole", Range(-1, 5).Without(0).Without(-1), "[1, 5]"},
		{"a set bit", Unbounded().Or(Exactly(4)), "[-inf, +inf] except 0"},
		{"a mask", Unbounded().And(Exactly(15)), "[0, 15]"},
		{"a bucket", Range(0, math.MaxInt64).Rem(Exactly(8)), "[0, 7]"},
		{"a small dividend", Range(2, 3).Rem(Range(8, 9)), "[2, 3]"},
		{"division by zero", Range(2, 3).Div(Exactly(0)), "empty"},
		{"a negative shift", Exactly(-9).Shr(Exactly(-1)).Join(Exactly(9).Shr(Exactly(-1))), "[-1, 0]"},
		{"thresholds", Range(0, 1).Widen(Range(-1, 2), []int64{-4, 1, 10}), "[-4, 10]"},
	} {
		if got := test.got.String(); got != test.want {
			t.Errorf("%s: got %s, want %s", test.name, got, test.want)
		}
	}
	if _, ok := FromBits(math.MaxInt64, 8, true).Constant(); ok {
		t.Error("the end of int64 counts as a constant")
	}
}

func TestIntervalWideningEnds(t *testing.T) {
	i := Exactly(0)
	for range 4 {
		i = i.Widen(i.Add(Range(-1, 1)), []int64{-10, 10})
	}
	if i != Unbounded() {
		t.Errorf("still at %v", i)
	}
}
