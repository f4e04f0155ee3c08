package rand

import "heddle/machine"

// Until the shared source is seeded, a number of it is an input if it has a bound, so that a search can choose it.

func runtime_rand() uint64 { return machine.Random() }

func Intn(n int) int       { return below(n, original_Intn) }
func Int31n(n int32) int32 { return below(n, original_Int31n) }
func Int63n(n int64) int64 { return below(n, original_Int63n) }

func below[T int | int32 | int64](n T, original func(T) T) T {
	if isSeeded() || machine.Known(n <= 0) && n <= 0 {
		return original(n)
	}
	return machine.Below(n)
}

func Float64() float64 {
	if isSeeded() {
		return original_Float64()
	}
	return machine.Fraction()
}

func isSeeded() bool {
	if shared := globalRandGenerator.Load(); shared != nil {
		_, seeded := shared.src.(*lockedSource)
		return seeded
	}
	return false
}

// GODEBUG and the go line decide whether Seed fixes the numbers. If not, they may still happen to be those.
// With the clock or an input as its seed they may be any.
func Seed(seed int64) {
	if now := machine.Start + machine.Now()/1e9; !machine.Known(seed) || seed == now || seed/1e9 == now {
		globalRandGenerator.Store(nil)
		return
	}
	seeded := New(new(lockedSource))
	seeded.Seed(seed)
	globalRandGenerator.Store(seeded)
}
