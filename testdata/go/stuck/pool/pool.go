// Package pool is judged by what its tests leave waiting.
package pool

import (
	"context"
	"sync"
	"time"
)

// A worker hands each job back, until it is stopped.
type worker struct {
	jobs, results chan int
	quit          chan struct{}
}

func newWorker(run func(*worker)) *worker {
	w := &worker{make(chan int), make(chan int), make(chan struct{})}
	go run(w)
	return w
}

func (w *worker) Stop() { close(w.quit) }

func (w *worker) deaf() {
	for {
		select {
		case job := <-w.jobs:
			w.results <- job // want `send on worker.results waits for ever after \(\*worker\).Stop has returned`
		case <-w.quit:
			return
		}
	}
}

func (w *worker) heedful() {
	for {
		select {
		case job := <-w.jobs:
			select {
			case w.results <- job:
			case <-w.quit:
			}
		case <-w.quit:
			return
		}
	}
}

type gate struct {
	mu   sync.Mutex
	cond sync.Cond
}

func (g *gate) wait() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.cond.Wait()
}

// Stop only pauses a player, whose context ends it.
type player struct{ commands chan int }

func (p *player) run(ctx context.Context) {
	for {
		select {
		case <-p.commands:
		case <-ctx.Done():
			return
		}
	}
}

func (p *player) Stop() { p.commands <- 0 }

// Only the last Close ends a shared watcher.
type watcher struct {
	users int
	quit  chan bool
}

func (w *watcher) run() { <-w.quit }

func (w *watcher) Close() {
	if w.users--; w.users == 0 {
		close(w.quit)
	}
}

func fetch() {
	result := make(chan int)
	go func() { result <- 1 }() // want `once the select at pool.go:\d+ has timed out`
	select {
	case <-result:
	case <-time.After(time.Minute):
	}
}

func flushLater(after time.Duration, out chan<- int) *time.Timer {
	return time.AfterFunc(after, func() { out <- 1 })
}
