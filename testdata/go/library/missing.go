// Package library pairs racy and race-free types that clients call from many goroutines.
package library

import (
	"sync"
	"sync/atomic"
)

type MissingLock struct {
	mu   sync.Mutex
	hits int
}

func (c *MissingLock) Hit() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.hits++
}

func (c *MissingLock) Hits() int {
	return c.hits // want `read of MissingLock.hits without c.mu .* c.mu guards it elsewhere`
}

type LockedHelper struct {
	mu   sync.Mutex
	hits int
}

func (c *LockedHelper) bump() int { c.hits++; return c.hits }

func (c *LockedHelper) Hit() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bump()
}

func (c *LockedHelper) HitTwice() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bump() + c.bump()
}

type WrongLock struct {
	stateMu, logMu sync.Mutex
	state          int
}

func (w *WrongLock) Set(state int) {
	w.stateMu.Lock()
	defer w.stateMu.Unlock()
	w.state = state
}

func (w *WrongLock) Get() int {
	w.stateMu.Lock()
	defer w.stateMu.Unlock()
	return w.state
}

func (w *WrongLock) Log() int {
	w.logMu.Lock()
	defer w.logMu.Unlock()
	return w.state // want `read of WrongLock.state under w.logMu`
}

type OtherObject struct {
	mu sync.Mutex
	n  int
}

func (a *OtherObject) Add(b *OtherObject) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.n += b.n // want `read of OtherObject.n`
}

type ReadLocked struct {
	mu    sync.RWMutex
	reads map[string]int
}

func (r *ReadLocked) Get(key string) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	r.reads[key]++ // want `write to ReadLocked.reads under r.mu \(read lock\)`
}

type WriteLocked struct {
	mu    sync.RWMutex
	reads map[string]int
}

func (r *WriteLocked) Count(key string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.reads[key]++
}

func (r *WriteLocked) Get(key string) int {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.reads[key]
}

type AfterUnlock struct {
	mu   sync.Mutex
	last int
}

func (a *AfterUnlock) Next() int {
	a.mu.Lock()
	a.last++
	a.mu.Unlock()
	return a.last // want `read of AfterUnlock.last without a.mu`
}

type Lazy struct {
	mu    sync.Mutex
	value *int
}

func (l *Lazy) Init() {
	if l.value == nil { // want `read of Lazy.value without l.mu`
		l.mu.Lock()
		defer l.mu.Unlock()
		l.value = new(int)
	}
}

type LazyOnce struct {
	once  sync.Once
	mu    sync.Mutex
	value *int
}

func (l *LazyOnce) Add() {
	l.once.Do(func() { l.value = new(int) })
	l.mu.Lock()
	defer l.mu.Unlock()
	*l.value++
}

type MixedAtomic struct {
	mu    sync.Mutex
	count int64
}

func (m *MixedAtomic) Add() { atomic.AddInt64(&m.count, 1) }

func (m *MixedAtomic) Count() int64 {
	return m.count // want `read of MixedAtomic.count .* accessed atomically elsewhere`
}

type AllAtomic struct{ count atomic.Int64 }

func (a *AllAtomic) Add()         { a.count.Add(1) }
func (a *AllAtomic) Count() int64 { return a.count.Load() }

var (
	registryMu sync.Mutex
	registered int
)

func Register() {
	registryMu.Lock()
	defer registryMu.Unlock()
	registered++
}

func Unregister() {
	registryMu.Lock()
	defer registryMu.Unlock()
	registered--
}

func Registered() int {
	return registered // want `read of registered without registryMu`
}
