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

// Seed may fix the numbers, as GODEBUG and the go line decide. They can still be any if it is given the clock.
func Seed(seed int64) {
	if !machine.Known(seed) {
		return
	}
	now := machine.Start + machine.Now()/1e9
	if seed != now && seed/1e3 != now && seed/1e6 != now && seed/1e9 != now {
		machine.Stop()
	}
}
