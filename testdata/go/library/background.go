package library

import (
	"log"
	"net"
	"sync"
)

// A Relay starts a goroutine for each connection.
type Relay struct {
	mu            sync.Mutex
	served, bytes int
}

func (r *Relay) Serve(listener net.Listener) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		go r.relay(conn)
	}
}

func (r *Relay) relay(conn net.Conn) {
	r.served++ // want `write to Relay.served races with`
	n, _ := conn.Read(make([]byte, 16))
	r.mu.Lock()
	defer r.mu.Unlock()
	r.bytes += n
}

// A Conveyor is generic, and has only a goroutine to show that it is shared.
type Conveyor[T any] struct {
	items   chan T
	stopped bool
}

func NewConveyor[T any]() *Conveyor[T] {
	c := &Conveyor[T]{items: make(chan T, 8)}
	go c.drain()
	return c
}

func (c *Conveyor[T]) drain() {
	for range c.items { //heddle:ignore blocking the fixture is about the race in Stop
	}
}

func (c *Conveyor[T]) Put(item T) {
	if !c.stopped {
		c.items <- item
	}
}

func (c *Conveyor[T]) Stop() {
	if !c.stopped {
		c.stopped = true // want `write to Conveyor.*stopped races with`
	}
}

// A Recorder is written to only by imported code.
type Recorder struct {
	mu          sync.Mutex
	lines, size int
}

type recorderSink struct{ recorder *Recorder }

func (s recorderSink) Write(line []byte) (int, error) {
	s.recorder.mu.Lock()
	defer s.recorder.mu.Unlock()
	s.recorder.lines++
	s.recorder.size += len(line)
	return len(line), nil
}

func (r *Recorder) Logger() *log.Logger { return log.New(recorderSink{r}, "", 0) }
func (r *Recorder) Lines() int          { return r.lines } // want `read of Recorder.lines without`

func (r *Recorder) Size() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.size
}

// A Session reaches its users only as the argument of their callback.
type Session interface {
	Rename(name string)
	Name() string
	Visits() int
}

type session struct {
	mu     sync.Mutex
	name   string
	visits int
}

func Greet(welcome func(Session)) { welcome(&session{}) }

func (s *session) Rename(name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.name, s.visits = name, 0
}

func (s *session) Name() string { return s.name } // want `read of session.name without s.mu`

func (s *session) Visits() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.visits
}

// A Directory takes its lock for nothing but the reads of its routes. Its title is only read on the way.
type Directory struct {
	mu      sync.Mutex
	routes  map[string]int
	title   string
	lookups int
}

func (d *Directory) Route(name string, port int) { d.routes[name] = port } // want `write to Directory.routes.* without d.mu`
func (d *Directory) SetTitle(title string)       { d.title = title }

func (d *Directory) Find(name string) int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.routes[name]
}

func (d *Directory) Title() string {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.lookups++
	return d.title
}

// A Meter has only its constructor's goroutine to show that it is shared.
type Meter struct {
	samples    chan int
	last, unit int
}

func NewMeter(unit int) *Meter {
	m := &Meter{samples: make(chan int, 1), unit: unit}
	go func() {
		for sample := range m.samples {
			m.last = sample * m.unit // want `write to Meter.last races with the read`
		}
	}()
	return m
}

func (m *Meter) Sample(n int) { m.samples <- n }
func (m *Meter) Last() int    { return m.last }
func (m *Meter) Unit() int    { return m.unit }

// A Spooler writes behind its one user's back.
type Spooler struct {
	chunks  chan []byte
	pending []byte
}

func NewSpooler(flush func([]byte)) *Spooler {
	s := &Spooler{chunks: make(chan []byte, 2)}
	go func() {
		for chunk := range s.chunks {
			flush(chunk)
		}
	}()
	return s
}

func (s *Spooler) Write(p []byte) (int, error) {
	if s.pending = append(s.pending, p...); len(s.pending) > 64 {
		s.chunks <- s.pending
		s.pending = nil
	}
	return len(p), nil
}
