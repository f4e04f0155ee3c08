// Package relock takes locks that it already holds.
package relock

import "sync"

type Cache struct {
	mu     sync.Mutex
	items  map[string]int
	next   *Cache
	locked bool
}

func (c *Cache) Len() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.size()
}

func (c *Cache) size() int   { return len(c.items) }
func (c *Cache) full() bool  { return c.Len() > 9 }
func (c *Cache) tight() bool { return c.size() > 9 }

func (c *Cache) PutBad(key string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.full() { // want `c.mu is locked again through .*full while it is still held since relock.go:24`
		println(key)
	}
}

func (c *Cache) PutGood(key string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.tight() {
		c.items[key]++
	}
}

func (c *Cache) DeferredLock() {
	c.mu.Lock()
	defer c.mu.Lock() // want `c.mu is locked again while`
	clear(c.items)
}

func (c *Cache) LoopBad(keys []string) {
	for _, key := range keys {
		c.mu.Lock() // want `still held from an earlier pass`
		if key == "" {
			continue
		}
		c.items[key]++
		c.mu.Unlock()
	}
}

func (c *Cache) LoopGood(keys []string) {
	for _, key := range keys {
		c.mu.Lock()
		c.items[key]++
		c.mu.Unlock()
	}
}

// Total locks another instance.
func (c *Cache) Total() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.size() + c.next.Len()
}

// Pause lets go and takes the lock again under one condition.
func (c *Cache) Pause(a, b int) {
	c.mu.Lock()
	if a < b {
		c.mu.Unlock()
	}
	println()
	if a < b {
		c.mu.Lock()
	}
	c.mu.Unlock()
}

func (c *Cache) reset(needsLock bool) {
	if needsLock {
		c.mu.Lock()
		defer c.mu.Unlock()
	}
	clear(c.items)
}

func (c *Cache) Reset() {
	c.reset(true)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reset(false)
}

// View reaches its lock through a pointer.
type View struct{ cache *Cache }

func (v *View) Twice() {
	v.cache.mu.Lock()
	defer v.cache.mu.Unlock()
	println(v.cache.Len()) // want `v.cache.mu is locked again through .*Len`
}

// Index has a writer, and Frozen has none.
type Index struct {
	mu sync.RWMutex
	n  int
}

func (x *Index) Get() int { x.mu.RLock(); defer x.mu.RUnlock(); return x.n }
func (x *Index) Add()     { x.mu.Lock(); defer x.mu.Unlock(); x.n++ }

func (x *Index) Double() int {
	x.mu.RLock()
	defer x.mu.RUnlock()
	return x.n + x.Get() // want `x.mu is read-locked again through .*Get .* if the writer at relock.go:\d+ comes in between`
}

func (x *Index) Upgrade() {
	x.mu.RLock()
	defer x.mu.RUnlock()
	x.Add() // want `x.mu is locked again through .*Add`
}

type Frozen struct {
	mu sync.RWMutex
	n  int
}

func (x *Frozen) Get() int    { x.mu.RLock(); defer x.mu.RUnlock(); return x.n }
func (x *Frozen) Double() int { x.mu.RLock(); defer x.mu.RUnlock(); return x.n + x.Get() }

// Session pauses only in a mode in which its caller holds the lock.
type Session struct {
	mu     sync.Mutex
	resume chan bool
}

func (s *Session) pause() {
	s.mu.Unlock()
	defer s.mu.Lock()
	<-s.resume
}

func (s *Session) read() {
	if s.resume != nil {
		s.pause()
		s.pause()
	}
}

func (s *Session) Refresh() {
	s.read()
	s.mu.Lock()
	s.mu.Unlock()
}
