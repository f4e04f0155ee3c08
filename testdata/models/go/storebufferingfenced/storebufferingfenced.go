// Store buffering (Kusano and Wang, 2017, figure 1). Each thread writes one variable and reads
// the other. A fence keeps each read behind its write.
package main

import "sync"

var x, y, a, b int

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
	a = y
}

func right() {
	y = 1
	fence(&second)
	b = x
}

func main() {
	var wg sync.WaitGroup
	wg.Go(left)
	wg.Go(right)
	wg.Wait()
	assert(!(a == 0 && b == 0)) // holds under sc tso pso rmo power arm64
}

func assert(ok bool) {
	if !ok {
		panic("assertion failed")
	}
}
