// Message passing (Kusano and Wang, 2017, figure 3). y says that x is ready.
// Fences keep both the writes and the reads in order.
package main

import "sync"

var x, y int

var first, second sync.Mutex

// fence is a full fence on every processor. The language promises nothing for it, since no
// other goroutine takes the lock.
func fence(own *sync.Mutex) {
	own.Lock()
	own.Unlock()
}

func writer() {
	x = 5
	fence(&first)
	y = 10
}

func reader() {
	if y == 10 {
		fence(&second)
		assert(x == 5) // holds under sc tso pso rmo power arm64
	}
}

func main() {
	var wg sync.WaitGroup
	wg.Go(writer)
	wg.Go(reader)
	wg.Wait()
}

func assert(ok bool) {
	if !ok {
		panic("assertion failed")
	}
}
