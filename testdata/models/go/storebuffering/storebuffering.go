// Store buffering (Kusano and Wang, 2017, figure 1). Each thread writes one variable and reads
// the other. A read may pass the write, so that both see zero.
package main

import "sync"

var x, y, a, b int

func left() {
	x = 1
	a = y
}

func right() {
	y = 1
	b = x
}

func main() {
	var wg sync.WaitGroup
	wg.Go(left)
	wg.Go(right)
	wg.Wait()
	assert(!(a == 0 && b == 0)) // holds under sc
}

func assert(ok bool) {
	if !ok {
		panic("assertion failed")
	}
}
