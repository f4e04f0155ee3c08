// Go lets a read see a later write even across a dependency, but no value comes out of thin air.
package main

import "sync"

func both(first, second func()) {
	var wg sync.WaitGroup
	wg.Go(first)
	wg.Go(second)
	wg.Wait()
}

func main() {
	var x, y, sawX, sawY int
	both(func() {
		r := x
		y, sawX = 1+(r^r), r
	}, func() {
		r := y
		x, sawY = r, r
	})
	assert(sawX+sawY < 2) // want `holds under sc, tso, pso, rmo, power and arm64 but fails under go: the read of . at .* can pass the write to`

	var a, b int
	both(func() {
		if a == 1 {
			b = 1
		}
	}, func() {
		if b == 1 {
			a = 1
		}
	})
	assert(a+b == 0)
}

func assert(ok bool) {
	if !ok {
		panic("assertion failed")
	}
}
