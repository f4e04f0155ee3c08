// Peterson's lock works with atomics. With plain variables, even x86 lets both goroutines in.
package main

import (
	"sync"
	"sync/atomic"
)

type atomicLock struct {
	wants    [2]atomic.Bool
	yielding atomic.Int32
}

func (l *atomicLock) do(self int32, critical func()) {
	l.wants[self].Store(true)
	l.yielding.Store(self)
	for l.wants[1-self].Load() && l.yielding.Load() == self {
	}
	critical()
	l.wants[self].Store(false)
}

type plainLock struct {
	wants    [2]bool
	yielding int32
}

func (l *plainLock) do(self int32, critical func()) {
	l.wants[self] = true
	l.yielding = self
	for l.wants[1-self] && l.yielding == self {
	}
	critical()
	l.wants[self] = false
}

func count(do func(int32, func())) (n int) {
	var wg sync.WaitGroup
	for self := range int32(2) {
		wg.Go(func() { do(self, func() { n++ }) })
	}
	wg.Wait()
	return n
}

func main() {
	assert(count(new(atomicLock).do) == 2)
	assert(count(new(plainLock).do) == 2) // want `holds under sc but fails under tso, pso, rmo, power, arm64 and go: the write to .* can pass the read of`
}

func assert(ok bool) {
	if !ok {
		panic("assertion failed")
	}
}
