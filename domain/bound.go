package domain

import (
	"math"
	"math/big"
	"math/bits"
)

// A bound is a 128-bit two's complement integer. It is wide enough for the sum of
// any two 64-bit values, and from 2^limitBits on it counts as infinite.
type bound struct {
	high int64
	low  uint64
}

const limitBits = 70

var (
	zero, one, minusOne = finite(0), finite(1), finite(-1)
	plusInfinity        = powerOfTwo(limitBits)
	minusInfinity       = plusInfinity.neg()
)

func finite(v int64) bound { return bound{v >> 63, uint64(v)} }

// powerOfTwo returns 2^n, or infinity.
func powerOfTwo(n int64) bound {
	if n < 64 {
		return bound{0, 1 << n}
	}
	return bound{1 << (min(n, limitBits) - 64), 0}
}

func (a bound) less(b bound) bool { return a.high < b.high || a.high == b.high && a.low < b.low }
func (a bound) isNegative() bool  { return a.high < 0 }
func (a bound) isInfinite() bool  { return a == plusInfinity || a == minusInfinity }

func lesser(a, b bound) bound {
	if b.less(a) {
		return b
	}
	return a
}

func greater(a, b bound) bound {
	if a.less(b) {
		return b
	}
	return a
}

func (a bound) clamp() bound { return greater(minusInfinity, lesser(a, plusInfinity)) }

// saturate returns the nearest int64.
func (a bound) saturate() int64 {
	switch v := int64(a.low); {
	case a.high == v>>63:
		return v
	case a.isNegative():
		return math.MinInt64
	}
	return math.MaxInt64
}

func (a bound) neg() bound {
	low, borrow := bits.Sub64(0, a.low, 0)
	return bound{-a.high - int64(borrow), low}
}

func (a bound) abs() bound { return a.negIf(a.isNegative()) }

func (a bound) negIf(negate bool) bound {
	if negate {
		return a.neg()
	}
	return a
}

// bitLen returns the number of bits in the magnitude.
func (a bound) bitLen() int64 {
	if a = a.abs(); a.high != 0 {
		return 64 + int64(bits.Len64(uint64(a.high)))
	}
	return int64(bits.Len64(a.low))
}

// add must not be given opposite infinities.
func (a bound) add(b bound) bound {
	switch {
	case a.isInfinite():
		return a
	case b.isInfinite():
		return b
	}
	low, carry := bits.Add64(a.low, b.low, 0)
	return bound{a.high + b.high + int64(carry), low}.clamp()
}

// mul takes zero times infinity to be zero.
func (a bound) mul(b bound) bound {
	if a.bitLen()+b.bitLen() > limitBits+1 {
		return plusInfinity.negIf(a.isNegative() != b.isNegative())
	}
	high, low := bits.Mul64(a.low, b.low)
	return bound{int64(high) + a.high*int64(b.low) + b.high*int64(a.low), low}.clamp()
}

// div truncates, and b must not be zero.
func (a bound) div(b bound) bound {
	x, y := a.abs(), b.abs()
	var quotient bound
	switch {
	case x.isInfinite():
		quotient = x
	case x.less(y):
	case x.high == 0:
		quotient.low = x.low / y.low
	default:
		q := new(big.Int).Quo(x.big(), y.big())
		low := new(big.Int).And(q, new(big.Int).SetUint64(math.MaxUint64))
		quotient = bound{q.Rsh(q, 64).Int64(), low.Uint64()}
	}
	return quotient.negIf(a.isNegative() != b.isNegative())
}

// shr rounds down, and n must not be negative.
func (a bound) shr(n int64) bound {
	switch {
	case a.isInfinite():
		return a
	case n >= 64:
		return finite(a.high >> (n - 64))
	}
	return bound{a.high >> n, a.low>>n | uint64(a.high)<<(64-n)}
}

// truncate keeps the low 1 to 8 bytes.
func (a bound) truncate(bytes int64, signed bool) bound {
	spare := 64 - 8*bytes
	if signed {
		return finite(int64(a.low<<spare) >> spare)
	}
	return bound{0, a.low << spare >> spare}
}

func (a bound) big() *big.Int {
	v := big.NewInt(a.high)
	return v.Lsh(v, 64).Add(v, new(big.Int).SetUint64(a.low))
}

func (a bound) String() string {
	switch a {
	case plusInfinity:
		return "+inf"
	case minusInfinity:
		return "-inf"
	}
	return a.big().String()
}
