// Package owner has waits that an object's Close does not end.
package owner

import "sync"

type Queue struct {
	mu      sync.Mutex
	changed *sync.Cond
	count   int
	closed  bool
}

func NewQueue() *Queue {
	q := &Queue{}
	q.changed = sync.NewCond(&q.mu)
	return q
}

func (q *Queue) Put() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.count++
	q.changed.Signal()
}

func (q *Queue) Take() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.count == 0 && !q.closed {
		q.changed.Wait() // want `the wait on Queue.changed waits for ever after \(\*Queue\).Close has returned`
	}
	q.count--
}

func (q *Queue) Close() {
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
