// Every goroutine here is meant to last as long as the process.
package main

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"time"
)

var lines = make(chan string)

func init() {
	go func() {
		for line := range lines {
			println(line)
		}
	}()
}

func naturals() <-chan int {
	out := make(chan int)
	go func() {
		for n := 2; ; n++ {
			out <- n
		}
	}()
	return out
}

func filter(in <-chan int, prime int) <-chan int {
	out := make(chan int)
	go func() {
		for n := range in {
			if n%prime != 0 {
				out <- n
			}
		}
	}()
	return out
}

type pool struct {
	mu    sync.Mutex
	ready *sync.Cond
	tasks []func()
}

func newPool() *pool {
	p := &pool{}
	p.ready = sync.NewCond(&p.mu)
	go p.work()
	return p
}

func (p *pool) work() {
	for {
		p.mu.Lock()
		for len(p.tasks) == 0 {
			p.ready.Wait()
		}
		p.tasks = p.tasks[1:]
		p.mu.Unlock()
	}
}

func watchSignals() {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	go func() { <-signals }()
}

func report() {
	go func() {
		for range time.Tick(time.Second) {
		}
	}()
}

func main() {
	lines <- "started"
	numbers := naturals()
	for range 2 {
		numbers = filter(numbers, <-numbers)
	}
	newPool()
	ctx, cancel := context.WithCancel(context.Background())
	_ = cancel
	go func() { <-ctx.Done() }()
	errs := make(chan error)
	go func() { errs <- nil }()
	go func() { errs <- nil }()
	<-errs
	watchSignals()
	report()
	forever := make(chan bool)
	<-forever
}
