package ir

import "cmp"

// Bit returns a truth as a number, as a comparison yields it.
func Bit(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// Calculate returns x op y in 64 bits. A divisor must not be zero.
func Calculate[T int64 | uint64](op Op, x, y T) T {
	switch op {
	case Add:
		return x + y
	case Sub:
		return x - y
	case Mul:
		return x * y
	case Div:
		return x / y
	case Rem:
		return x % y
	case And:
		return x & y
	case Or:
		return x | y
	case Xor:
		return x ^ y
	case Nand:
		return ^(x & y)
	case Shl:
		return x << uint64(y)
	case Shr:
		return x >> uint64(y)
	}
	return T(Bit(Compare(op, x, y)))
}

// Compare reports whether x op y, for an operator that is a comparison.
func Compare[T cmp.Ordered](op Op, x, y T) bool {
	switch op {
	case Eq:
		return x == y
	case Ne:
		return x != y
	case Lt:
		return x < y
	case Le:
		return x <= y
	case Gt:
		return x > y
	}
	return x >= y
}
