// Package store is the imported half of the fixtures on summaries. It has no race of its own.
package store

import "sync"

type Plain struct{ n int }

func (p *Plain) Add() { p.n++ }

type Guarded struct {
	mu sync.Mutex
	n  int
}

func (g *Guarded) Add() { g.With(func() { g.n++ }) }

func (g *Guarded) With(work func()) {
	g.Lock()
	defer g.Unlock()
	work()
}

func (g *Guarded) Lock() { g.mu.Lock() }

func (g *Guarded) Unlock() { g.mu.Unlock() }

type Lazy struct {
	once sync.Once
	n    int
}

func (l *Lazy) Get() int {
	l.once.Do(func() { l.n = 1 })
	return l.n
}

type Tasks struct{ wg sync.WaitGroup }

func (t *Tasks) Start(work func()) {
	t.wg.Add(1)
	go func() {
		defer t.wg.Done()
		work()
	}()
}

func (t *Tasks) Wait() { t.wg.Wait() }

type Pair[A, B any] struct {
	First  A
	Second B
}

func (p *Pair[A, B]) SetSecond(value B) { p.Second = value }

type Adder interface{ Add() }

type hidden struct{ n int }

func (h *hidden) Add() { h.n++ }

func NewAdder() Adder { return &hidden{} }

var total int

func AddToTotal() { total++ } // want `write to total .* all callers share total`
