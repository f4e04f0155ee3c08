// Package table locks around its callbacks.
package table

import "sync"

type Table struct {
	mu sync.Mutex
	n  int
}

func (t *Table) Add() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.n++
}

func (t *Table) With(f func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	f()
}

func (t *Table) Lock()   { t.mu.Lock() }
func (t *Table) Unlock() { t.mu.Unlock() }
