// A thread reads its own write (Kusano and Wang, 2017, figure 11). After a fence, the
// other thread can see that write too.
package main

import "sync"

var x, y, a, b, c int

var first, second sync.Mutex

// fence is a full fence on every processor. The language promises nothing for it, since no
// other goroutine takes the lock.
func fence(own *sync.Mutex) {
	own.Lock()
	own.Unlock()
}

func left() {
	x = 1
	fence(&first)
	a = x
	b = y
}

func right() {
	y = 1
	fence(&second)
	c = x
}

func main() {
	var wg sync.WaitGroup
	wg.Go(left)
	wg.Go(right)
	wg.Wait()
	assert(!(a == 1 && b == 0 && c == 0)) // holds under sc tso pso rmo power arm64
}

func assert(ok bool) {
	if !ok {
		panic("assertion failed")
	}
}
