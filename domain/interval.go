package domain

import (
	"math"
	"slices"
)

// An Interval is a range of mathematical integers, perhaps with a hole at zero.
// The zero value is empty, and two intervals are equal exactly if they are ==.
//
// In every int64 that a function takes or returns, math.MaxInt64 stands for all
// integers from there up, and math.MinInt64 for all from there down. Inside, bounds
// are exact up to 2^70, so that [Interval.Wrap] can tell a result that reaches the
// end of a 64-bit type from one that passes it. OfWidth(8, true) is therefore
// smaller than Unbounded(), although both have the same Lo and Hi.
type Interval struct {
	loLow, hiLow uint64
	// marks has the high bytes of the two bounds, and then the bits below. Three whole words stay in registers.
	marks uint64
}

const (
	inhabitedMark = 1 << 16
	holeMark      = 1 << 17 // zero is left out, and lies strictly between the bounds
)

// between is the one constructor, and keeps the representation canonical. A lower
// bound is never +inf, nor an upper bound -inf.
func between(lo, hi bound) Interval {
	if hi.less(lo) {
		return Interval{}
	}
	if lo == plusInfinity {
		lo = bound{lo.high - 1, math.MaxUint64}
	}
	if hi == minusInfinity {
		hi.low++
	}
	return pack(lo, hi)
}

func pack(lo, hi bound) Interval {
	return Interval{lo.low, hi.low, uint64(uint8(lo.high)) | uint64(uint8(hi.high))<<8 | inhabitedMark}
}

func (i Interval) lo() bound     { return bound{int64(int8(i.marks)), i.loLow} }
func (i Interval) hi() bound     { return bound{int64(int8(i.marks >> 8)), i.hiLow} }
func (i Interval) hasHole() bool { return i.marks&holeMark != 0 }

// Range returns the integers from lo to hi, and none if hi < lo.
func Range(lo, hi int64) Interval {
	from, to := finite(lo), finite(hi)
	if lo == math.MinInt64 {
		from = minusInfinity
	}
	if hi == math.MaxInt64 {
		to = plusInfinity
	}
	return between(from, to)
}

// Exactly is Range(v, v).
func Exactly(v int64) Interval { return Range(v, v) }

// FromBits returns the one value of an integer type that has these low bits. Unlike
// [Exactly], it is exact at the ends of int64 and for all of uint64.
func FromBits(bits, bytes int64, signed bool) Interval {
	return pack(finite(bits), finite(bits)).Wrap(bytes, signed)
}

// Unbounded returns all integers.
func Unbounded() Interval { return unbounded }

var unbounded = pack(minusInfinity, plusInfinity)

// OfWidth returns the values of an integer type. One of over 8 bytes has infinite bounds.
func OfWidth(bytes int64, signed bool) Interval {
	switch exact, spare := isMachineWidth(bytes), uint64(64-8*bytes); {
	case exact && signed:
		return pack(finite(math.MinInt64>>spare), finite(math.MaxInt64>>spare))
	case exact:
		return pack(bound{}, bound{0, math.MaxUint64 >> spare})
	case signed:
		return Unbounded()
	}
	return between(zero, plusInfinity)
}

func isMachineWidth(bytes int64) bool { return 1 <= bytes && bytes <= 8 }

// IsEmpty reports whether the interval has no member.
func (i Interval) IsEmpty() bool { return i.marks == 0 }

// Lo returns the least member of an interval that is not empty.
func (i Interval) Lo() int64 { return i.lo().saturate() }

// Hi returns the greatest member of an interval that is not empty.
func (i Interval) Hi() int64 { return i.hi().saturate() }

// Constant returns the only member, if there is just one and it is not at an end of int64.
func (i Interval) Constant() (int64, bool) {
	if v := int64(i.loLow); i == pack(finite(v), finite(v)) && !isSaturated(v) {
		return v, true
	}
	return 0, false
}

func (i Interval) isSingleton() bool { return !i.IsEmpty() && i.lo() == i.hi() }

func isSaturated(v int64) bool { return v == math.MinInt64 || v == math.MaxInt64 }

// Contains reports whether v is a member.
func (i Interval) Contains(v int64) bool {
	return !i.IsEmpty() && i.Lo() <= v && v <= i.Hi() && (v != 0 || !i.hasHole())
}

// Without leaves v out, if it is a bound or zero.
func (i Interval) Without(v int64) Interval {
	switch {
	case !i.Contains(v) || isSaturated(v):
	case i.Lo() == v:
		return i.Meet(between(finite(v+1), plusInfinity))
	case i.Hi() == v:
		return i.Meet(between(minusInfinity, finite(v-1)))
	case v == 0:
		i.marks |= holeMark
	}
	return i
}

func (i Interval) withZeroOnlyIf(keep bool) Interval {
	switch {
	case keep || !i.Contains(0):
	case i.lo() == zero:
		return between(one, i.hi())
	case i.hi() == zero:
		return between(i.lo(), minusOne)
	default:
		i.marks |= holeMark
	}
	return i
}

// Leq reports whether every member is one of other.
func (i Interval) Leq(other Interval) bool {
	return i.IsEmpty() || !other.IsEmpty() && !i.lo().less(other.lo()) && !other.hi().less(i.hi()) &&
		(!other.hasHole() || !i.Contains(0))
}

// Join returns the least interval that includes both.
func (i Interval) Join(other Interval) Interval {
	switch {
	case other.IsEmpty() || i == other:
		return i
	case i.IsEmpty():
		return other
	}
	hull := between(lesser(i.lo(), other.lo()), greater(i.hi(), other.hi()))
	return hull.withZeroOnlyIf(i.Contains(0) || other.Contains(0))
}

// Meet returns the intersection.
func (i Interval) Meet(other Interval) Interval {
	if i.IsEmpty() || other.IsEmpty() {
		return Interval{}
	}
	return between(greater(i.lo(), other.lo()), lesser(i.hi(), other.hi())).withZeroOnlyIf(!i.hasHole() && !other.hasHole())
}

// Widen includes next, and moves each bound that has to move as far as the nearest of
// the sorted thresholds. Past those come the ends of the 64-bit types, then infinity.
func (i Interval) Widen(next Interval, thresholds []int64) Interval {
	joined := i.Join(next)
	if i.IsEmpty() || joined == i {
		return joined
	}
	lo, hi := joined.lo(), joined.hi()
	if lo != i.lo() {
		lo = thresholdBelow(lo, thresholds)
	}
	if hi != i.hi() {
		hi = thresholdAbove(hi, thresholds)
	}
	return between(lo, hi).withZeroOnlyIf(joined.Contains(0))
}

func thresholdBelow(b bound, thresholds []int64) bound {
	if b.less(finite(math.MinInt64)) {
		return minusInfinity
	}
	switch at, found := slices.BinarySearch(thresholds, b.saturate()); {
	case found:
		return finite(thresholds[at])
	case at > 0:
		return finite(thresholds[at-1])
	}
	return finite(math.MinInt64)
}

func thresholdAbove(b bound, thresholds []int64) bound {
	switch maxUint64 := (bound{0, math.MaxUint64}); {
	case maxUint64.less(b):
		return plusInfinity
	case finite(math.MaxInt64).less(b):
		return maxUint64
	}
	if at, _ := slices.BinarySearch(thresholds, b.saturate()); at < len(thresholds) {
		return finite(thresholds[at])
	}
	return finite(math.MaxInt64)
}

// Below returns the members that are at most, or if strict less than, some member of other.
func (i Interval) Below(other Interval, strict bool) Interval {
	if other.IsEmpty() {
		return Interval{}
	}
	limit := other.hi()
	if strict {
		limit = limit.add(minusOne)
	}
	return i.Meet(between(minusInfinity, limit))
}

// Above returns the members that are at least, or if strict greater than, some member of other.
func (i Interval) Above(other Interval, strict bool) Interval {
	return i.neg().Below(other.neg(), strict).neg()
}

// Wrap truncates each member to an integer type, in two's complement.
//
// An interval inside the type is returned as it is, and one that wraps as a whole
// is moved. One that straddles an end of the type, or has an infinite bound, yields
// the whole type, without zero if that can be ruled out. So a 64-bit value keeps its
// sign through arithmetic only if it is known to be within its type: start it from
// [OfWidth] or [FromBits], or Meet it with OfWidth, since Range(0, math.MaxInt64) has
// no upper bound.
func (i Interval) Wrap(bytes int64, signed bool) Interval {
	whole := OfWidth(bytes, signed)
	switch {
	case i.IsEmpty():
		return i
	case i.lo().isInfinite() || i.hi().isInfinite():
		return whole
	case !i.lo().less(whole.lo()) && !whole.hi().less(i.hi()):
		return i
	case !isMachineWidth(bytes):
		return whole
	case i.hasHole():
		return i.negatives().Wrap(bytes, signed).Join(i.naturals().Wrap(bytes, signed))
	case !i.hi().add(i.lo().neg()).less(powerOfTwo(8 * bytes)):
		return whole
	}
	lo, hi := i.lo().truncate(bytes, signed), i.hi().truncate(bytes, signed)
	if hi.less(lo) {
		return between(whole.lo(), hi).Join(between(lo, whole.hi()))
	}
	return between(lo, hi)
}

// String returns a form such as "empty", "7", "[0, +inf]" or "[-1, 1] except 0".
func (i Interval) String() string {
	switch {
	case i.IsEmpty():
		return "empty"
	case i.isSingleton():
		return i.lo().String()
	}
	text := "[" + i.lo().String() + ", " + i.hi().String() + "]"
	if i.hasHole() {
		return text + " except 0"
	}
	return text
}
