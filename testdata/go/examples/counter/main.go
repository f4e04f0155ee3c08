// Counter counts hits from several goroutines, and forgets its lock in one place.
package main

import (
	"fmt"
	"sync"
)

type Counter struct {
	mu   sync.Mutex
	hits int
}

func (c *Counter) Hit() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.hits++
}

func (c *Counter) Reset() {
	c.hits = 0 // want `write to .*hits without c.mu races with`
}

func main() {
	var counter Counter
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(counter.Hit)
	}
	counter.Reset()
	wg.Wait()
	fmt.Println(counter.hits)
}
