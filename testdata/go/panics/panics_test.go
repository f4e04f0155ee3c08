// Each panic happens on some schedules only, with no data race. Its twin is ordered so that it never does.
package panics

import (
	"sync"
	"sync/atomic"
	"testing"
)

type settings struct{ limit int }

func TestNilAfterCheck(t *testing.T) {
	var current atomic.Pointer[settings]
	current.Store(&settings{})
	go current.Store(nil)
	if current.Load() != nil {
		_ = current.Load().limit // want `panic on some schedules: nil pointer dereference`
	}
}

func TestLoadedOnce(t *testing.T) {
	var current atomic.Pointer[settings]
	current.Store(&settings{})
	go current.Store(nil)
	if s := current.Load(); s != nil {
		_ = s.limit
	}
}

type stack struct {
	mu    sync.Mutex
	items []int
}

func (s *stack) size() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.items)
}

func (s *stack) top() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.items[0] // want `panic on some schedules: index out of range`
}

func (s *stack) topOrZero() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.items) == 0 {
		return 0
	}
	return s.items[0]
}

func (s *stack) empty() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.items = nil
}

func TestIndexAfterSize(t *testing.T) {
	s := &stack{items: []int{1}}
	go s.empty()
	if s.size() > 0 {
		s.top()
	}
}

func TestIndexUnderOneLock(t *testing.T) {
	s := &stack{items: []int{1}}
	go s.empty()
	s.topOrZero()
}

func TestSendAfterClose(t *testing.T) {
	var mu sync.Mutex
	c := make(chan int, 1)
	go func() {
		mu.Lock()
		defer mu.Unlock()
		c <- 1 // want `panic on some schedules: send on closed channel`
	}()
	mu.Lock()
	defer mu.Unlock()
	close(c)
}

func TestCloseAfterSend(t *testing.T) {
	c := make(chan int)
	go func() { c <- 1 }()
	<-c
	close(c)
}

func TestCloseTwice(t *testing.T) {
	var mu sync.Mutex
	var closed atomic.Bool
	var wg sync.WaitGroup
	c := make(chan int)
	for range 2 {
		wg.Go(func() {
			if !closed.Load() {
				closed.Store(true)
				mu.Lock()
				defer mu.Unlock()
				close(c) // want `panic on some schedules: close of closed channel`
			}
		})
	}
	wg.Wait()
}

func TestCloseOnce(t *testing.T) {
	var once sync.Once
	var wg sync.WaitGroup
	c := make(chan int)
	for range 2 {
		wg.Go(func() { once.Do(func() { close(c) }) })
	}
	wg.Wait()
}

func TestDoneBeforeAdd(t *testing.T) {
	var wg sync.WaitGroup
	go func() {
		wg.Done() // want `panic on some schedules: negative WaitGroup counter`
	}()
	wg.Add(1)
	wg.Wait()
}

func TestAddBeforeDone(t *testing.T) {
	var wg sync.WaitGroup
	wg.Add(1)
	go func() {
		wg.Add(1)
		wg.Done()
		wg.Done()
	}()
	wg.Wait()
}

// A panic on every schedule is no fault of concurrency, and nor is one that is recovered.
func TestAlwaysPanics(t *testing.T) {
	var s *settings
	done := make(chan bool)
	go close(done)
	<-done
	_ = s.limit
}

func TestRecovered(t *testing.T) {
	defer func() { _ = recover() }()
	var current atomic.Pointer[settings]
	go current.Store(&settings{})
	_ = current.Load().limit
}
