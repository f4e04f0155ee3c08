// A ticket lock is right under every model. A lock that is released by a plain store is right only on x86.
package main

import (
	"runtime"
	"sync"
	"sync/atomic"
)

var (
	next, serving atomic.Uint32
	taken         int32
)

func ticket(critical func()) {
	for own := next.Add(1) - 1; serving.Load() != own; {
		runtime.Gosched()
	}
	critical()
	serving.Add(1)
}

func plainUnlock(critical func()) {
	for !atomic.CompareAndSwapInt32(&taken, 0, 1) {
	}
	critical()
	taken = 0
}

func count(goroutines int, do func(func())) (n int) {
	var wg sync.WaitGroup
	for range goroutines {
		wg.Go(func() { do(func() { n++ }) })
	}
	wg.Wait()
	return n
}

func main() {
	assert(count(3, ticket) == 3)
	assert(count(2, plainUnlock) == 2) // want `fails under pso, rmo, power, arm64 and go: the write to n .* can pass the write to taken`
}

func assert(ok bool) {
	if !ok {
		panic("assertion failed")
	}
}
