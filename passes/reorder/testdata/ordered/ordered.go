package main

import (
	"sync"
	"sync/atomic"
)

var (
	left, right atomic.Int32
	message     string
	ready       atomic.Bool
	mu          sync.Mutex
	low, high   int
)

type node struct{ value int }

var published atomic.Pointer[node]

func main() {
	var wg sync.WaitGroup
	wg.Go(func() {
		left.Store(1)
		println(right.Load())
		message = "hello"
		ready.Store(true)
		published.Store(&node{7})
		mu.Lock()
		low, high = 1, 2
		mu.Unlock()
	})
	wg.Go(func() {
		right.Store(1)
		println(left.Load())
		if ready.Load() {
			println(message)
		}
		if n := published.Load(); n != nil {
			println(n.value)
		}
		mu.Lock()
		println(high, low)
		mu.Unlock()
	})
	wg.Wait()
}
