// Peterson's algorithm for mutual exclusion. With atomics it is right everywhere.
package main

import (
	"sync"
	"sync/atomic"
)

var (
	wants [2]atomic.Int32
	turn  atomic.Int32
	owner int32
)

func work(self int32) {
	other := 1 - self
	wants[self].Store(1)
	turn.Store(other)
	for wants[other].Load() != 0 && turn.Load() == other {
	}
	owner = self
	assert(owner == self) // holds under sc tso pso rmo power arm64 go
	wants[self].Store(0)
}

func left()  { work(0) }
func right() { work(1) }

func main() {
	var wg sync.WaitGroup
	wg.Go(left)
	wg.Go(right)
	wg.Wait()
}

func assert(ok bool) {
	if !ok {
		panic("assertion failed")
	}
}
