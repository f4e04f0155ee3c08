// Message passing (Kusano and Wang, 2017, figure 3). y says that x is ready.
// The writes may swap under pso, and the reads too under rmo, power and arm64.
package main

import "sync"

var x, y int

func writer() {
	x = 5
	y = 10
}

func reader() {
	if y == 10 {
		assert(x == 5) // holds under sc tso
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
