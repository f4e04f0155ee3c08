package main

import "sync"

var left, right, sawLeft, sawRight int

func storeBuffering(wg *sync.WaitGroup) {
	wg.Go(func() {
		left = 1 // want `store buffering is allowed under tso, pso, rmo, power, arm64 and go: the write to left at idioms.go:9 can take effect after the read of right`
		sawRight = right
	})
	wg.Go(func() {
		right = 1
		sawLeft = left
	})
}

var (
	message string
	ready   bool
)

func messagePassing(wg *sync.WaitGroup) {
	wg.Go(func() {
		message = "hello" // want `message passing is allowed under pso, rmo, power, arm64 and go`
		ready = true
	})
	wg.Go(func() {
		if ready {
			println(message)
		}
	})
}

type node struct{ value int }

var published *node

// The read of the value depends on the pointer, so only the writes can be reordered.
func publication(wg *sync.WaitGroup) {
	wg.Go(func() {
		n := new(node)
		n.value = 7 // want `message passing is allowed under pso, rmo, power, arm64 and go`
		published = n
	})
	wg.Go(func() {
		if n := published; n != nil {
			println(n.value)
		}
	})
}

func main() {
	var wg sync.WaitGroup
	storeBuffering(&wg)
	wg.Wait()
	messagePassing(&wg)
	wg.Wait()
	publication(&wg)
	wg.Wait()
}
