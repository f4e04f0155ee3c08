package library

import (
	"net/http"
	"sync"
)

type Configured struct {
	mu    sync.Mutex
	limit int
	used  int
}

type Option func(*Configured)

func WithLimit(limit int) Option { return func(c *Configured) { c.limit = limit } }

func NewConfigured(options ...Option) *Configured {
	c := &Configured{limit: 1}
	c.used = 0
	for _, option := range options {
		option(c)
	}
	return c
}

func (c *Configured) Use() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.used++
	return c.used <= c.limit
}

type EarlyStart struct{ name string }

func NewEarlyStart() *EarlyStart {
	e := &EarlyStart{}
	go func() { println(e.name) }()
	e.name = "late" // want `write to EarlyStart.name`
	return e
}

type Polled struct{ turns int }

func (p *Polled) Start(tick <-chan int) {
	go func() {
		for range tick {
			p.turns++ // want `write to Polled.turns .* a goroutine shares it`
		}
	}()
}

func (p *Polled) Turns() int {
	return p.turns
}

type Actor struct {
	requests chan chan int
	turns    int
}

func NewActor() *Actor {
	a := &Actor{requests: make(chan chan int)}
	go func() {
		for reply := range a.requests {
			a.turns++
			reply <- a.turns
		}
	}()
	return a
}

func (a *Actor) Turns() int {
	reply := make(chan int)
	a.requests <- reply
	return <-reply
}

type Future struct {
	mu   sync.Mutex
	done chan struct{}
	err  error
}

func (f *Future) Fail(err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.err == nil {
		f.err = err
		close(f.done)
	}
}

func (f *Future) Wait() error {
	<-f.done
	return f.err
}

// CallerLocks leaves all locking to its callers.
type CallerLocks struct {
	sync.Mutex
	n int
}

func (c *CallerLocks) Add()     { c.n++ }
func (c *CallerLocks) Get() int { return c.n }

type Site struct {
	mu     sync.Mutex
	visits int
}

func (s *Site) visit(http.ResponseWriter, *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.visits++
}

func (s *Site) status(w http.ResponseWriter, _ *http.Request) {
	w.WriteHeader(s.visits) // want `read of Site.visits without s.mu`
}

func (s *Site) Mount(mux *http.ServeMux) {
	mux.HandleFunc("/", s.visit)
	mux.HandleFunc("/status", s.status)
}

type Queue struct {
	mu   sync.Mutex
	jobs chan func()
}

func (q *Queue) Start() {
	go func() {
		for job := range q.jobs {
			job()
		}
	}()
}

func (q *Queue) Captured() (err error) {
	q.jobs <- func() { err = http.ErrAbortHandler } // want `write to err`
	return err
}

func (q *Queue) Awaited() (err error) {
	done := make(chan struct{})
	q.jobs <- func() { err = http.ErrAbortHandler; close(done) }
	<-done
	return err
}

func NewFuture() *Future { return &Future{done: make(chan struct{})} }

func NewQueue() *Queue { return &Queue{jobs: make(chan func())} }
