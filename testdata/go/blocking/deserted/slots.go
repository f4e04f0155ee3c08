package deserted

import (
	"context"
	"sync"
)

type Throttle struct{ reads, writes chan struct{} }

func NewThrottle() *Throttle { return &Throttle{make(chan struct{}, 4), make(chan struct{}, 4)} }

func (t *Throttle) Read(work func() error) error {
	t.reads <- struct{}{} // want `the send on Throttle.reads waits for ever once \(\*Throttle\).Read has returned`
	if err := work(); err != nil {
		return err
	}
	<-t.reads
	return nil
}

func (t *Throttle) Write(work func() error) error {
	t.writes <- struct{}{}
	if err := work(); err != nil {
		<-t.writes
		return err
	}
	<-t.writes
	return nil
}

// A Sweeper also ends with its context, and Stop may come after that.
type Sweeper struct{ stop chan struct{} }

func Sweep(ctx context.Context) *Sweeper {
	s := &Sweeper{make(chan struct{})}
	go func() {
		select {
		case <-s.stop:
		case <-ctx.Done():
		}
	}()
	return s
}

func (s *Sweeper) Stop() {
	s.stop <- struct{}{} // want `the send on Sweeper.stop waits for ever once the select at slots.go:\d+ has been cancelled`
}

type Mopper struct {
	stop chan struct{}
	once sync.Once
}

func Mop(ctx context.Context) *Mopper {
	m := &Mopper{stop: make(chan struct{})}
	go func() {
		select {
		case <-m.stop:
		case <-ctx.Done():
		}
	}()
	return m
}

func (m *Mopper) Stop() { m.once.Do(func() { close(m.stop) }) }

// A Switchboard answers each pending call once, on a channel that has room for it.
type Switchboard struct {
	mu      sync.Mutex
	pending map[int]chan int
}

func NewSwitchboard(next func() int) *Switchboard {
	s := &Switchboard{pending: map[int]chan int{}}
	go func() {
		for {
			id := next()
			s.mu.Lock()
			if reply := s.pending[id]; reply != nil {
				delete(s.pending, id)
				reply <- id
			}
			s.mu.Unlock()
		}
	}()
	return s
}

func (s *Switchboard) Call(ctx context.Context, id int) {
	reply := make(chan int, 1)
	s.mu.Lock()
	s.pending[id] = reply
	s.mu.Unlock()
	select {
	case <-reply:
	case <-ctx.Done():
	}
}
