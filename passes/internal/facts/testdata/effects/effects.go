// Package effects gives the summary of each exported function in its comment.
package effects

import (
	"runtime"
	"sync"
	"sync/atomic"
)

type Box struct {
	mu    sync.RWMutex
	once  sync.Once
	wg    sync.WaitGroup
	busy  int32
	done  chan bool
	n     int
	data  []byte
	index map[string]int
	next  *Box
}

type Writer interface{ Write([]byte) }

var Total int

// Summary:
//
//	write p0.n
func Write(b *Box) { b.n++ }

// Summary:
//
//	write @Total
func Global() { Total++ }

// Summary:
//
//	read p1.ptr[]
//	write p0.ptr[]
func Elements(to, from []byte) { copy(to, from) }

// Summary:
//
//	read p0.index
//	read p0.index^ whole
func Map(b *Box) int { return b.index["a"] }

// Summary:
func Fresh() int {
	b := new(Box)
	Write(b)
	return b.n
}

// Summary:
//
//	write p0.n holding p0.mu
func Locked(b *Box) {
	b.mu.Lock()
	defer b.mu.Unlock()
	Write(b)
}

// Summary:
//
//	read p0.data holding shared p0.mu
//	read p0.n
func ReadAfterUnlock(b *Box) int {
	b.mu.RLock()
	n := len(b.data)
	b.mu.RUnlock()
	return n + b.n
}

// Summary:
//
//	write p0.n holding p0.mu
func TryLocked(b *Box) {
	if b.mu.TryLock() {
		b.n = 1
		b.mu.Unlock()
	}
}

// Summary:
//
//	guess write p0.n
func PerhapsLocked(b *Box, lock bool) {
	if lock {
		b.mu.Lock()
		defer b.mu.Unlock()
	}
	b.n = 1
}

// Summary:
//
//	lock p0.mu
func Acquire(b *Box) { b.mu.Lock() }

// Summary:
//
//	write p0.n
//	unlock p0.mu
func Release(b *Box) {
	b.n = 0
	b.mu.Unlock()
}

// Summary:
//
//	write p0.n holding once p0.once
//	read p0.n holding passed p0.once
//	lock passed p0.once
func Lazy(b *Box) int {
	b.once.Do(func() { b.n = 1 })
	return b.n
}

// Summary:
//
//	guess atomic read p0.busy
//	guess atomic write p0.busy
//	guess write p0.n
func SpinLocked(b *Box) {
	for !atomic.CompareAndSwapInt32(&b.busy, 0, 1) {
	}
	b.n = 1
	atomic.StoreInt32(&b.busy, 0)
}

// Summary:
//
//	write p0.n
//	read p0.done
//	guess read p0.done^
//	send p0.done^
func Publish(b *Box) {
	b.n = 1
	b.done <- true
}

// Summary:
//
//	read p0.done
//	receive p0.done^
//	guess read p0.n
func Await(b *Box) int {
	<-b.done
	return b.n
}

// Summary:
//
//	guess read p0.wg
//	signal p0.wg by 1
//	spawn
//		call p1(p0)
//		signal p0.wg by -1
func Start(b *Box, work func(*Box)) {
	b.wg.Add(1)
	go func() {
		defer b.wg.Done()
		work(b)
	}()
}

// Summary:
//
//	assumed spawn
//		guess write p0.n
func ForkJoin(b *Box) {
	done := make(chan bool)
	go func() { b.n = 1; done <- true }()
	<-done
}

// Summary:
//
//	read p0.data holding p0.mu
//	call p1.Write(p0.data.ptr^) holding p0.mu
func Flush(b *Box, w Writer) {
	b.mu.Lock()
	w.Write(b.data)
	b.mu.Unlock()
}

// Summary:
//
//	store new0.data.ptr = p0.ptr
//	return new0
func Wrap(data []byte) *Box { return &Box{data: data} }

// Summary:
//
//	store p0.next = p1
//	write p0.next
func Link(b, next *Box) { b.next = next }

// Summary:
//
//	write p0.n
//	write p0.next^.n
//	guess write p0.next^...
//	read p0.next
//	read p0.next^.next
func Walk(b *Box) {
	for ; b != nil; b = b.next {
		b.n = 0
	}
}

// Summary:
//
//	write p0.n
//	read p0.next
//	write p0.next^.n
//	read p0.next^.next
//	guess write p0...
func Recurse(b *Box) {
	if b != nil {
		b.n = 0
		Recurse(b.next)
	}
}

// Summary:
//
//	exit thread
func Quit() { runtime.Goexit() }

// Summary:
//
//	panic
func Fail() { panic("failed") }

// Summary:
//
//	guess write p0... scrambling
//	escape p0
//	obscure p0
func Unseen(b *Box) { external(b) }

func external(*Box)
