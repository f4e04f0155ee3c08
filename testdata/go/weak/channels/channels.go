// On a processor every channel operation is a fence. In Go, a receive from a buffered
// channel is not ordered before a send that had room anyway.
package main

func storeBuffering(capacity int) bool {
	var x, y, sawX, sawY int
	link, done := make(chan bool, capacity), make(chan bool)
	if capacity > 0 {
		link <- true
	}
	go func() {
		x = 1
		<-link
		sawY = y
		close(done)
	}()
	y = 1
	link <- true
	sawX = x
	<-done
	return sawX+sawY == 0
}

func main() {
	assert(!storeBuffering(0))
	assert(!storeBuffering(1))
	assert(!storeBuffering(2)) // want `holds under sc, tso, pso, rmo, power and arm64 but fails under go`
}

func assert(ok bool) {
	if !ok {
		panic("assertion failed")
	}
}
