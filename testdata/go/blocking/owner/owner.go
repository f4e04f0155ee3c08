// Package owner has waits that an object's Close does not end.
package owner

import (
	"sync"
	"time"
)

type Queue[T any] struct {
	mu      sync.Mutex
	changed *sync.Cond
	count   int
	closed  bool
}

func NewQueue[T any]() *Queue[T] {
	q := &Queue[T]{}
	q.changed = sync.NewCond(&q.mu)
	return q
}

func (q *Queue[T]) Put() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.count++
	q.changed.Signal()
}

func (q *Queue[T]) Take() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.count == 0 && !q.closed {
		q.changed.Wait() // want `the wait on Queue.*changed waits for ever after \(\*Queue.*\).Close has returned`
	}
	q.count--
}

func (q *Queue[T]) Close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
}

type Latch struct {
	mu      sync.Mutex
	changed *sync.Cond
	closed  bool
}

func NewLatch() *Latch {
	l := &Latch{}
	l.changed = sync.NewCond(&l.mu)
	return l
}

func (l *Latch) Wait() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for !l.closed {
		l.changed.Wait()
	}
}

func (l *Latch) Close() {
	l.mu.Lock()
	l.closed = true
	l.mu.Unlock()
	l.changed.Broadcast()
}

type Pool struct{ jobs chan func() }

func NewPool() *Pool {
	p := &Pool{make(chan func())}
	go func() {
		for job := range p.jobs { // want `the receive from Pool.jobs waits for ever after \(\*Pool\).Close has returned`
			job()
		}
	}()
	return p
}

func (p *Pool) Submit(job func()) { p.jobs <- job }
func (p *Pool) Close()            {}

type ClosingPool struct{ jobs chan func() }

func NewClosingPool() *ClosingPool {
	p := &ClosingPool{make(chan func())}
	go func() {
		for job := range p.jobs {
			job()
		}
	}()
	return p
}

func (p *ClosingPool) Submit(job func()) { p.jobs <- job }
func (p *ClosingPool) Close()            { close(p.jobs) }

// This worker is idle, and lasts as long as the process.
var lines = make(chan string)

func init() {
	go func() {
		for line := range lines {
			println(line)
		}
	}()
}

func Log(line string) { lines <- line }

type Poller struct{ ticker *time.Ticker }

func NewPoller(poll func()) *Poller {
	p := &Poller{time.NewTicker(time.Second)}
	go func() {
		for range p.ticker.C { // want `waits for ever after \(\*Poller\).Stop has returned`
			poll()
		}
	}()
	return p
}

func (p *Poller) Stop() { p.ticker.Stop() }

type WatchfulPoller struct {
	ticker *time.Ticker
	stop   chan struct{}
}

func NewWatchfulPoller(poll func()) *WatchfulPoller {
	p := &WatchfulPoller{time.NewTicker(time.Second), make(chan struct{})}
	go func() {
		for {
			select {
			case <-p.ticker.C:
				poll()
			case <-p.stop:
				return
			}
		}
	}()
	return p
}

func (p *WatchfulPoller) Stop() {
	p.ticker.Stop()
	close(p.stop)
}
