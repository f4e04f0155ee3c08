package owner

import "sync"

// A Tally's loop answers every question that it has taken.
type Tally struct {
	mu      sync.Mutex
	running bool
	asks    chan chan int
	stop    chan bool
}

func StartTally() *Tally {
	t := &Tally{running: true, asks: make(chan chan int), stop: make(chan bool)}
	go func() {
		for {
			select {
			case reply := <-t.asks:
				reply <- 1
			case <-t.stop:
				return
			}
		}
	}()
	return t
}

func (t *Tally) Total() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.running {
		return 0
	}
	reply := make(chan int, 1)
	t.asks <- reply
	return <-reply
}

func (t *Tally) Stop() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.running {
		t.stop <- true
		t.running = false
	}
}
