// Package unlock releases locks that it does not hold.
package unlock

import "sync"

type Queue struct {
	mu    sync.Mutex
	ready *sync.Cond
	items []int
}

func (q *Queue) PopBad() {
	q.mu.Lock()
	defer q.mu.Unlock() // want `q.mu is unlocked after it was already unlocked at unlock.go:16`
	if len(q.items) == 0 {
		q.mu.Unlock()
		return
	}
	q.items = q.items[1:]
}

func (q *Queue) PopGood() {
	q.mu.Lock()
	defer q.mu.Unlock()
	defer func() { println("popped") }()
	for len(q.items) == 0 {
		q.ready.Wait()
	}
	q.items = q.items[1:]
}

func (q *Queue) SometimesBad(a, b int) {
	if a < b {
		q.mu.Lock()
	}
	q.mu.Unlock() // want `q.mu is unlocked on a path that has not locked it`
}

func (q *Queue) SometimesGood(a, b int) {
	if a < b {
		q.mu.Lock()
	}
	println()
	if a < b {
		q.mu.Unlock()
	}
}

func (q *Queue) TryBad() {
	q.mu.TryLock()
	q.mu.Unlock() // want `on a path that has not locked it`
}

func (q *Queue) TryGood() {
	if q.mu.TryLock() {
		q.mu.Unlock()
	}
}

func (q *Queue) finish() { q.mu.Unlock() }

func (q *Queue) HelperBad() {
	q.mu.Lock()
	q.finish()
	q.mu.Unlock() // want `already unlocked at unlock.go:64`
}

func (q *Queue) HelperGood() {
	q.mu.Lock()
	q.finish()
}

// Lock, Unlock and Yield are for clients that do their own locking.
func (q *Queue) Lock()   { q.mu.Lock() }
func (q *Queue) Unlock() { q.mu.Unlock() }

func (q *Queue) Yield(turns int) {
	for range turns {
		q.mu.Unlock()
		q.mu.Lock()
	}
}

type Table struct{ mu sync.RWMutex }

func (t *Table) ReadBad() {
	t.mu.RLock()
	defer t.mu.Unlock() // want `t.mu is unlocked for writing, but was locked for reading`
}

func (t *Table) ReadGood() {
	t.mu.RLock()
	defer t.mu.RUnlock()
}

type Node struct {
	mu     sync.Mutex
	parent *Node
}

// ClimbGood locks hand over hand.
func (n *Node) ClimbGood() {
	n.mu.Lock()
	for n.parent != nil {
		parent := n.parent
		parent.mu.Lock()
		n.mu.Unlock()
		n = parent
	}
	n.mu.Unlock()
}
