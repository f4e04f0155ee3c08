// Dekker's algorithm for mutual exclusion. With plain variables it needs sequential consistency.
package main

import "sync"

var (
	wants [2]int32
	turn  int32
	owner int32
)

func work(self int32) {
	other := 1 - self
	wants[self] = 1
	for wants[other] != 0 {
		if turn != self {
			wants[self] = 0
			for turn != self {
			}
			wants[self] = 1
		}
	}
	owner = self
	assert(owner == self) // holds under sc
	turn = other
	wants[self] = 0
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
