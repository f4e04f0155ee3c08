package library

import (
	"sync"
	"time"
)

// Catalogue exports its lock, and a helper that its own methods call with the lock held.
type Catalogue struct {
	sync.Mutex
	names map[string]bool
}

func (c *Catalogue) Size() int { return len(c.names) }

func (c *Catalogue) Add(name string) int {
	c.Lock()
	defer c.Unlock()
	c.names[name] = true
	return c.Size()
}

type ForgetfulCaller struct {
	mu    sync.Mutex
	state int
}

func (f *ForgetfulCaller) isOpen() bool {
	return f.state > 0 // want `read of ForgetfulCaller.state without f.mu`
}

func (f *ForgetfulCaller) Open() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.isOpen() {
		f.state++
	}
}

func (f *ForgetfulCaller) Usable() bool { return f.isOpen() }

// Getters has one finding, however many of its methods lack the lock.
type Getters struct {
	mu    *sync.Mutex
	count int
}

func (g *Getters) Add() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.count++
}

func (g *Getters) Count() int   { return g.count } // want `read of Getters.count without g.mu`
func (g *Getters) IsZero() bool { return g.count == 0 }
func (g *Getters) IsOdd() bool  { return g.count%2 == 1 }
func (g *Getters) Twice() int   { return g.count * 2 }

// Dialler passes its lock to the goroutine that connects.
type Dialler struct {
	mu       sync.Mutex
	attempts int
}

func (d *Dialler) Open() {
	d.mu.Lock()
	go func() {
		defer d.mu.Unlock()
		d.attempts++
	}()
}

func (d *Dialler) Attempts() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.attempts
}

func (d *Dialler) Reopen() int {
	d.Open()
	return d.Attempts()
}

type Walker interface{ Each(func(string)) }

type Callbacks struct {
	mu     sync.Mutex
	source Walker
	seen   map[string]bool
	turns  int
}

func (c *Callbacks) Mark(name string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.seen[name] = true
	c.turns++
}

func (c *Callbacks) Now() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.source.Each(func(name string) { println(c.seen[name]) })
}

func (c *Callbacks) Later() {
	c.mu.Lock()
	defer c.mu.Unlock()
	time.AfterFunc(time.Second, func() {
		println(c.turns) // want `read of Callbacks.turns without c.mu`
	})
}

type member struct{ port, load int }

type Members struct {
	mu     sync.Mutex
	byName map[string]*member
}

func (m *Members) Update(name string, port int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.byName[name].port = port
	m.byName[name].load++
}

func (m *Members) Move(name string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.byName[name].port++
}

func (m *Members) Port(name string) int {
	m.mu.Lock()
	found := m.byName[name]
	m.mu.Unlock()
	return found.port // want `read of member.port without m.mu`
}

func (m *Members) Remove(name string) int {
	m.mu.Lock()
	found := m.byName[name]
	delete(m.byName, name)
	m.mu.Unlock()
	return found.load
}

// Roster never takes its own lock, so its users must.
type Roster struct {
	sync.Mutex
	names map[string]bool
}

func (r *Roster) Add(name string)    { r.names[name] = true }
func (r *Roster) Remove(name string) { delete(r.names, name) }

type School struct {
	mu     sync.Mutex
	roster *Roster
}

func (s *School) Enrol(name string) {
	s.roster.Lock()
	defer s.roster.Unlock()
	s.roster.Add(name)
}

// Widget's setters are settings, and do not hide the race on what its lock guards.
type Widget struct {
	mu                  sync.Mutex
	x, y, width, height int
	drawn               int
}

func (w *Widget) SetX(x int)      { w.x = x }
func (w *Widget) SetY(y int)      { w.y = y }
func (w *Widget) SetWidth(n int)  { w.width = n }
func (w *Widget) SetHeight(n int) { w.height = n }
func (w *Widget) Invalidate()     { w.drawn = 0 } // want `write to Widget.drawn without w.mu`

func (w *Widget) Draw() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.drawn += w.width * w.height
}

// Batch holds its lock for the goroutines that it waits for.
type Batch struct {
	mu     sync.RWMutex
	handle int
}

func (b *Batch) Rotate() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.handle++
}

func (b *Batch) Awaited() {
	b.mu.RLock()
	defer b.mu.RUnlock()
	results := make(chan int)
	go func() { results <- b.handle }()
	println(<-results)
}

func (b *Batch) Detached() {
	b.mu.RLock()
	defer b.mu.RUnlock()
	go func() {
		println(b.handle) // want `read of Batch.handle without b.mu`
	}()
}
