package rand

import "heddle/machine"

// A number of the shared source is an input if it has a bound, so that a search can choose it.

func runtime_rand() uint64 { return machine.Random() }

func N[Int intType](n Int) Int {
	if machine.Known(n <= 0) && n <= 0 {
		panic("invalid argument to N")
	}
	return machine.Below(n)
}

func IntN(n int) int          { return N(n) }
func Int32N(n int32) int32    { return N(n) }
func Int64N(n int64) int64    { return N(n) }
func UintN(n uint) uint       { return N(n) }
func Uint32N(n uint32) uint32 { return N(n) }
func Uint64N(n uint64) uint64 { return N(n) }

func Float64() float64 { return machine.Fraction() }
func Float32() float32 { return float32(Float64()) }
