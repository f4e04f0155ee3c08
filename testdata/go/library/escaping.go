package library

import (
	"maps"
	"sync"
)

type LeakedMap struct {
	mu    sync.Mutex
	items map[string]int
}

func (l *LeakedMap) Put(key string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items[key] = 1
}

func (l *LeakedMap) All() map[string]int { // want `caller's use of LeakedMap.items without l.mu`
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.items
}

type ClonedMap struct {
	mu    sync.Mutex
	items map[string]int
}

func (c *ClonedMap) Put(key string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.items[key] = 1
}

func (c *ClonedMap) All() map[string]int {
	c.mu.Lock()
	defer c.mu.Unlock()
	all := map[string]int{}
	maps.Copy(all, c.items)
	return all
}

func (c *ClonedMap) Drain() (total int) {
	c.mu.Lock()
	items := c.items
	if len(items) == 0 {
		c.mu.Unlock()
		return 0
	}
	c.items = map[string]int{}
	c.mu.Unlock()
	for _, n := range items {
		total += n
	}
	return total
}

func (c *ClonedMap) Take() map[string]int {
	c.mu.Lock()
	defer c.mu.Unlock()
	items := c.items
	c.items = map[string]int{}
	return items
}

type AliasedMap struct {
	mu    sync.Mutex
	items map[string]int
}

func (a *AliasedMap) Put(key string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.items[key] = 1
}

func (a *AliasedMap) Has(key string) bool {
	a.mu.Lock()
	items := a.items
	a.mu.Unlock()
	return items[key] > 0 // want `without a.mu`
}

type SpareCapacity struct {
	mu     sync.Mutex
	prefix []string
}

func NewSpareCapacity() *SpareCapacity { return &SpareCapacity{prefix: make([]string, 0, 8)} }

func (s *SpareCapacity) Count(last string) int {
	return len(append(s.prefix, last)) // want `write to SpareCapacity.prefix`
}

type Snapshot struct {
	mu    sync.Mutex
	names []string
}

func (s *Snapshot) Add(name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.names = append(s.names, name)
}

func (s *Snapshot) Bytes() (total int) {
	s.mu.Lock()
	names := s.names
	s.mu.Unlock()
	for _, name := range names {
		total += len(name)
	}
	return total
}

type CopiedLock struct {
	mu sync.Mutex
	n  int
}

func (c *CopiedLock) Set(n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.n = n
}

func (c CopiedLock) Get() int { // want `read of CopiedLock.n without c.mu`
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.n
}
