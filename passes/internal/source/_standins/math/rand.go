package rand

import "heddle/machine"

// A number of the shared source is an input if it has a bound, so that a search can choose it.

func runtime_rand() uint64 { return machine.Random() }

func Intn(n int) int       { return below(n, original_Intn) }
func Int31n(n int32) int32 { return below(n, original_Int31n) }
func Int63n(n int64) int64 { return below(n, original_Int63n) }

func below[T int | int32 | int64](n T, original func(T) T) T {
	if !machine.Known(n <= 0) || n > 0 {
		return machine.Below(n)
	}
	return original(n)
}

func Float64() float64 { return float64(machine.Below(4)) / 4 }
func Float32() float32 { return float32(Float64()) }

// Seed does nothing, unless GODEBUG or an old go line makes it fix the numbers. Then it must be given the clock, as is usual.
func Seed(seed int64) {
	const anyTime = 1 << 30
	if machine.Known(seed) && seed < anyTime {
		machine.Stop()
	}
}
