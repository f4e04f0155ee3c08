// Package cycle has goroutines that wait for each other, or for themselves.
package cycle

import "sync"

type Counter struct {
	mu     sync.Mutex
	events chan int
	total  int
}

func NewCounter() *Counter {
	c := &Counter{events: make(chan int)}
	go func() {
		for n := range c.events {
			c.mu.Lock()
			c.total += n
			c.mu.Unlock()
		}
	}()
	return c
}

func (c *Counter) Double() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.events <- c.total // want `the send on Counter.events waits for ever with Counter.mu held, while the lock of Counter.mu at cycle.go:\d+ waits`
}

func (c *Counter) DoubleUnlocked() {
	c.mu.Lock()
	total := c.total
	c.mu.Unlock()
	c.events <- total
}

func (c *Counter) add(n int, locked bool) {
	if !locked {
		c.events <- n
	}
}

func (c *Counter) AddLocked(n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.add(n, true)
}

func Crossed() {
	ping, pong := make(chan int), make(chan int)
	go func() {
		ping <- <-pong // want `the receive from pong waits for ever, while the receive from ping at cycle.go:\d+ waits`
	}()
	pong <- <-ping
}

func InTurn() {
	ping, pong := make(chan int), make(chan int)
	go func() { pong <- <-ping }()
	ping <- 1
	<-pong
}

func WaitFirst(tasks []func() int) (sum int) {
	var wg sync.WaitGroup
	results := make(chan int)
	for _, task := range tasks {
		wg.Go(func() { results <- task() }) // want `the send on results waits for ever, while the Wait on wg at cycle.go:\d+ waits`
	}
	wg.Wait()
	close(results)
	for n := range results {
		sum += n
	}
	return sum
}

func WaitBeside(tasks []func() int) (sum int) {
	var wg sync.WaitGroup
	results := make(chan int)
	for _, task := range tasks {
		wg.Go(func() { results <- task() })
	}
	go func() {
		wg.Wait()
		close(results)
	}()
	for n := range results {
		sum += n
	}
	return sum
}

type Hub struct{ join, leave, leaveLater chan int }

func NewHub() *Hub {
	h := &Hub{make(chan int), make(chan int), make(chan int)}
	go func() {
		for {
			select {
			case id := <-h.join:
				h.Leave(id)
				go h.LeaveLater(id)
			case <-h.leave:
			case <-h.leaveLater:
			}
		}
	}()
	return h
}

func (h *Hub) Join(id int) { h.join <- id }

func (h *Hub) Leave(id int) {
	h.leave <- id // want `the send on Hub.leave waits for ever: only this goroutine itself would end it`
}

func (h *Hub) LeaveLater(id int) { h.leaveLater <- id }

type Gate struct {
	outer, mu sync.Mutex
	opened    *sync.Cond
	open      bool
}

func NewGate() *Gate {
	g := &Gate{}
	g.opened = sync.NewCond(&g.mu)
	return g
}

func (g *Gate) Open() {
	g.outer.Lock()
	defer g.outer.Unlock()
	g.mu.Lock()
	defer g.mu.Unlock()
	g.open = true
	g.opened.Broadcast()
}

func (g *Gate) PassAlone() {
	g.outer.Lock()
	defer g.outer.Unlock()
	g.mu.Lock()
	defer g.mu.Unlock()
	for !g.open {
		g.opened.Wait() // want `the wait on Gate.opened waits for ever with Gate.outer held`
	}
}

func (g *Gate) Pass() {
	g.mu.Lock()
	defer g.mu.Unlock()
	for !g.open {
		g.opened.Wait()
	}
}
