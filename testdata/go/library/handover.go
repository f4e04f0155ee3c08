package library

import (
	"bytes"
	"sync"
	"sync/atomic"
	"time"
)

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func render(text string) []byte {
	b := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(b)
	b.WriteString(text)
	return b.Bytes() // want `caller's use of an item of buffers races with its next user`
}

func RenderLate(text string) string {
	return string(render(text))
}

func RenderInTime(text string) string {
	b := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(b)
	b.WriteString(text)
	return b.String()
}

// A Planner's steps are its goroutine's once that runs.
type Planner struct {
	mu      sync.Mutex
	running bool
	steps   []int
	more    chan int
}

func (p *Planner) Add(step int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.running {
		p.more <- step
	} else {
		p.steps = append(p.steps, step)
	}
}

func (p *Planner) Start() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.running {
		p.running = true
		go func() {
			for step := range p.more {
				p.steps = append(p.steps, step)
			}
		}()
	}
}

type spinLock struct{ taken atomic.Bool }

func (s *spinLock) Unlock() { s.taken.Store(false) }

func (s *spinLock) Lock() {
	for !s.taken.CompareAndSwap(false, true) {
	}
}

type Spun[T any] struct {
	lock  sync.Locker
	ready chan bool
	items []T
}

func NewSpun[T any]() *Spun[T] { return &Spun[T]{lock: &spinLock{}} }

func (s *Spun[T]) Push(item T) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.items = append(s.items, item)
}

type Stack[T any] struct {
	mu    sync.Mutex
	items []T
}

func (s *Stack[T]) Push(item T) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.items = append(s.items, item)
}

func (s *Stack[T]) Len() int { return len(s.items) } // want `read of Stack.*items without s.mu`

// A Beacon's callback cannot get past the lock until its timer is stored.
type Beacon struct {
	mu    sync.Mutex
	timer *time.Timer
	beats int
}

func NewBeacon(every time.Duration) *Beacon {
	b := &Beacon{}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.timer = time.AfterFunc(every, func() {
		b.mu.Lock()
		b.beats++
		b.mu.Unlock()
		b.timer.Reset(every)
	})
	return b
}

// A Ticket's number is for those who have waited.
type Ticket struct {
	done   chan struct{}
	number int
}

func Draw() *Ticket {
	t := &Ticket{done: make(chan struct{})}
	go func() {
		t.number = 7
		close(t.done)
	}()
	return t
}

func (t *Ticket) Wait()       { <-t.done }
func (t *Ticket) Number() int { return t.number }

// A Redialler replaces its line only between the readers that it joins.
type Redialler struct {
	mu   sync.Mutex
	line *bytes.Buffer
}

func NewRedialler() *Redialler {
	r := &Redialler{}
	go func() {
		for {
			r.line = new(bytes.Buffer)
			var readers sync.WaitGroup
			readers.Go(func() { println(r.line.Len()) })
			readers.Wait()
		}
	}()
	return r
}

// A Table is parsed by the first call that needs it.
type Table struct {
	mu     sync.Mutex
	parsed bool
	width  int
}

func (t *Table) parse() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.parsed {
		t.parsed, t.width = true, 8
	}
}

func (t *Table) Width() int {
	t.parse()
	return t.width
}

func NewPlanner() *Planner { return &Planner{more: make(chan int)} }
