// Package closed has channels that are used once they are closed.
package closed

import (
	"sync"
	"sync/atomic"
)

type Polled struct{ done chan struct{} }

func NewPolled() *Polled { return &Polled{make(chan struct{})} }

func (p *Polled) Close() {
	select {
	case <-p.done:
	default:
		close(p.done) // want `Polled.done is closed twice here, which panics`
	}
}

type Locked struct {
	mu   sync.Mutex
	done chan struct{}
}

func NewLocked() *Locked { return &Locked{done: make(chan struct{})} }

func (l *Locked) Close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	select {
	case <-l.done:
	default:
		close(l.done)
	}
}

type Checked struct {
	closed atomic.Bool
	done   chan struct{}
}

func NewChecked() *Checked { return &Checked{done: make(chan struct{})} }

func (c *Checked) Close() {
	if c.closed.Load() {
		return
	}
	c.closed.Store(true)
	close(c.done) // want `Checked.done is closed twice here, which panics`
}

type Swapped struct {
	closed atomic.Bool
	done   chan struct{}
}

func NewSwapped() *Swapped { return &Swapped{done: make(chan struct{})} }

func (s *Swapped) Close() {
	if !s.closed.Swap(true) {
		close(s.done)
	}
}

type Feed struct{ events chan int }

func NewFeed(next func() int) *Feed {
	f := &Feed{make(chan int)}
	go func() {
		for {
			f.events <- next() // want `the send on Feed.events panics once it has been closed at closed.go:\d+`
		}
	}()
	return f
}

func (f *Feed) Events() <-chan int { return f.events }
func (f *Feed) Close()             { close(f.events) }

type JoinedFeed struct {
	events chan int
	stop   chan struct{}
	sender sync.WaitGroup
}

func NewJoinedFeed(next func() int) *JoinedFeed {
	f := &JoinedFeed{events: make(chan int), stop: make(chan struct{})}
	f.sender.Go(func() {
		for {
			select {
			case f.events <- next():
			case <-f.stop:
				return
			}
		}
	})
	return f
}

func (f *JoinedFeed) Events() <-chan int { return f.events }

func (f *JoinedFeed) Close() {
	close(f.stop)
	f.sender.Wait()
	close(f.events)
}

type Conn struct{ done chan struct{} }

func NewConn(read func() error) *Conn {
	c := &Conn{make(chan struct{})}
	go c.run(read)
	return c
}

func (c *Conn) run(read func() error) {
	defer c.Close()
	for read() == nil {
	}
}

func (c *Conn) Close() {
	close(c.done) // want `Conn.done is closed twice here, which panics`
}

// To close a File twice is to misuse it.
type File struct{ done chan struct{} }

func Open() *File      { return &File{make(chan struct{})} }
func (f *File) Close() { close(f.done) }
