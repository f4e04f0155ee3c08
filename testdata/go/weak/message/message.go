// Heap data is published safely through an atomic pointer, and not through a plain one.
// A slice is several words, which a race can tear apart.
package main

import "sync/atomic"

type config struct{ limit int }

var (
	safe   atomic.Pointer[config]
	plain  *config
	digits []int
)

func main() {
	go func() {
		safe.Store(&config{limit: 8})
		plain = &config{limit: 8}
		digits = []int{1, 2}
	}()
	if c := safe.Load(); c != nil {
		assert(c.limit == 8)
	}
	if c := plain; c != nil {
		assert(c.limit == 8) // want `fails under pso, rmo, power, arm64 and go: the write to config.limit\S* at message.go:18 can pass the write to plain`
	}
	copied := digits
	assert(len(copied) == cap(copied)) // want `can be caught half done`
}

func assert(ok bool) {
	if !ok {
		panic("assertion failed")
	}
}
