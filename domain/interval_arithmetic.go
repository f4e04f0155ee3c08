package domain

// The operations in this file are on mathematical integers, and never overflow.
// They are exact on constants whose result is below 2^70 in magnitude.

func (i Interval) negatives() Interval { return i.Meet(between(minusInfinity, minusOne)) }
func (i Interval) naturals() Interval  { return i.Meet(between(zero, plusInfinity)) }

func (i Interval) neg() Interval {
	if i.IsEmpty() {
		return i
	}
	return between(i.hi().neg(), i.lo().neg()).withZeroOnlyIf(!i.hasHole())
}

// not flips every bit.
func (i Interval) not() Interval { return Exactly(-1).Sub(i) }

// Add returns the sums of a member of each.
func (i Interval) Add(other Interval) Interval {
	switch nothing := Exactly(0); {
	case i.IsEmpty() || other.IsEmpty():
		return Interval{}
	case i == nothing:
		return other
	case other == nothing:
		return i
	}
	return between(i.lo().add(other.lo()), i.hi().add(other.hi()))
}

// Sub returns the differences.
func (i Interval) Sub(other Interval) Interval { return i.Add(other.neg()) }

// Mul returns the products.
func (i Interval) Mul(other Interval) Interval {
	return corners(i, other, bound.mul).withZeroOnlyIf(i.Contains(0) || other.Contains(0))
}

// corners applies an operation that is monotone in each operand.
func corners(x, y Interval, op func(a, b bound) bound) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Interval{}
	}
	a, b, c, d := op(x.lo(), y.lo()), op(x.lo(), y.hi()), op(x.hi(), y.lo()), op(x.hi(), y.hi())
	return between(lesser(lesser(a, b), lesser(c, d)), greater(greater(a, b), greater(c, d)))
}

// Div returns the quotients, rounded towards zero. A divisor of zero yields nothing.
func (i Interval) Div(other Interval) Interval {
	other = other.Without(0)
	return corners(i, other.negatives(), bound.div).Join(corners(i, other.naturals(), bound.div))
}

// Rem returns the remainders of [Interval.Div], which have the sign of the dividend.
func (i Interval) Rem(other Interval) Interval {
	other = other.Without(0)
	modulus := other.naturals().Join(other.negatives().neg())
	return remainders(i.naturals(), modulus).Join(remainders(i.negatives().neg(), modulus).neg())
}

// remainders is Rem for a dividend that is not negative and a positive modulus.
func remainders(x, modulus Interval) Interval {
	quotient := corners(x, modulus, bound.div)
	if quotient.IsEmpty() {
		return quotient
	}
	possible := between(zero, lesser(x.hi(), modulus.hi().add(minusOne)))
	return x.Sub(quotient.Mul(modulus)).Meet(possible)
}

// And returns the bitwise conjunctions, where a negative number has endless leading ones.
func (i Interval) And(other Interval) Interval {
	return bySign(i, other, func(x, y Interval) Interval {
		switch xNegative, yNegative := x.lo().isNegative(), y.lo().isNegative(); {
		case x.isSingleton() && y.isSingleton():
			v := bound{x.lo().high & y.lo().high, x.lo().low & y.lo().low}
			return between(v, v)
		case xNegative && yNegative:
			return between(allOnes(x.not(), y.not()).neg().add(minusOne), lesser(x.hi(), y.hi()))
		case xNegative:
			return between(zero, y.hi())
		case yNegative:
			return between(zero, x.hi())
		}
		return between(zero, lesser(x.hi(), y.hi()))
	})
}

// Or returns the bitwise disjunctions.
func (i Interval) Or(other Interval) Interval {
	return bySign(i, other, func(x, y Interval) Interval { return x.not().And(y.not()).not() })
}

// Xor returns the bitwise exclusive disjunctions.
func (i Interval) Xor(other Interval) Interval { return bySign(i, other, xor) }

func xor(x, y Interval) Interval {
	switch {
	case x.lo().isNegative():
		return xor(x.not(), y).not()
	case y.lo().isNegative():
		return xor(x, y.not()).not()
	case x.isSingleton() && y.isSingleton():
		v := bound{x.lo().high ^ y.lo().high, x.lo().low ^ y.lo().low}
		return between(v, v)
	}
	return between(zero, allOnes(x, y))
}

// bySign joins the results of op on the parts of x and y that have one sign bit.
func bySign(x, y Interval, op func(x, y Interval) Interval) Interval {
	var result Interval
	for _, a := range [...]Interval{x.negatives(), x.naturals()} {
		for _, b := range [...]Interval{y.negatives(), y.naturals()} {
			if !a.IsEmpty() && !b.IsEmpty() {
				result = result.Join(op(a, b))
			}
		}
	}
	return result
}

// allOnes returns the least 2^n-1 that no member of two natural intervals exceeds.
func allOnes(x, y Interval) bound {
	return powerOfTwo(greater(x.hi(), y.hi()).bitLen()).add(minusOne)
}

// Shl multiplies by 2^count. A negative count acts as a very large one.
func (i Interval) Shl(count Interval) Interval {
	if count = count.asShift(); count.IsEmpty() {
		return count
	}
	return i.Mul(between(powerOfTwo(count.Lo()), powerOfTwo(count.Hi())))
}

// Shr divides by 2^count, rounding down. A negative count acts as a very large one.
func (i Interval) Shr(count Interval) Interval {
	return corners(i, count.asShift(), func(a, n bound) bound { return a.shr(n.saturate()) })
}

func (i Interval) asShift() Interval {
	if i.lo().isNegative() {
		return i.naturals().Join(between(finite(limitBits), plusInfinity))
	}
	return i
}
