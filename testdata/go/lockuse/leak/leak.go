// Package leak returns with locks held.
package leak

import (
	"errors"
	"sync"
)

var errClosed = errors.New("closed")

type File struct {
	mu     sync.Mutex
	closed bool
	size   int
	report func(*error)
}

func (f *File) WriteBad() error {
	f.mu.Lock()
	if f.closed {
		return errClosed // want `WriteBad returns with f.mu still locked since leak.go:19`
	}
	f.size++
	f.mu.Unlock()
	return nil
}

func (f *File) WriteGood() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	defer func() { println("written") }()
	if f.closed {
		return errClosed
	}
	f.size++
	return nil
}

// WriteTwice suffers from the leak, and is not its cause.
func (f *File) WriteTwice() {
	_ = f.WriteBad()
	_ = f.WriteBad()
}

func (f *File) lock()   { f.mu.Lock() }
func (f *File) unlock() { f.mu.Unlock() }

func (f *File) WrappedBad() {
	f.lock()
	if f.closed {
		return // want `WrappedBad returns with f.mu still locked since leak.go:49`
	}
	f.unlock()
}

// open returns with the lock held unless it fails.
func (f *File) open() error {
	f.mu.Lock()
	if f.closed {
		f.mu.Unlock()
		return errClosed
	}
	return nil
}

func (f *File) GrowGood() error {
	if err := f.open(); err != nil {
		return err
	}
	f.size++
	f.mu.Unlock()
	return nil
}

// Acquire tells its client whether it holds the lock.
func (f *File) Acquire() bool {
	f.mu.Lock()
	if f.closed {
		f.mu.Unlock()
		return false
	}
	return true
}

func (f *File) Lock()   { f.mu.Lock() }
func (f *File) Unlock() { f.mu.Unlock() }

func (f *File) PanicGood() {
	f.mu.Lock()
	if f.closed {
		panic("closed")
	}
	f.mu.Unlock()
}

func (f *File) FlagGood(a, b int) {
	f.mu.Lock()
	held := true
	defer func() {
		if held {
			f.mu.Unlock()
		}
	}()
	if a < b {
		held = false
		f.mu.Unlock()
	}
}

type Shards struct{ shards []sync.Mutex }

func (s *Shards) AllGood() {
	for i := range s.shards {
		s.shards[i].Lock()
	}
	for i := range s.shards {
		s.shards[i].Unlock()
	}
}

// Job leaves its lock to a goroutine.
type Job struct{ mu sync.Mutex }

func (j *Job) RunGood(inBackground bool) {
	j.mu.Lock()
	if inBackground {
		go func() { j.mu.Unlock() }()
		return
	}
	j.mu.Unlock()
}

// traced lets unseen code see the error that says whether the lock is held.
func (f *File) traced() (err error) {
	defer func() { f.report(&err) }()
	return f.open()
}

func (f *File) TracedGood() error {
	if err := f.traced(); err != nil {
		return err
	}
	f.unlock()
	return nil
}

// Pausing lets go of its caller's lock for a while, through wrappers.
type Pausing struct {
	mu     sync.Mutex
	closed bool
}

func (p *Pausing) lock()   { p.mu.Lock() }
func (p *Pausing) unlock() { p.mu.Unlock() }

func (p *Pausing) pause(work func()) {
	p.unlock()
	work()
	p.lock()
	if p.closed {
		return
	}
	p.unlock()
	work()
	p.lock()
}

func (p *Pausing) Run(work func()) {
	p.lock()
	defer p.unlock()
	p.pause(work)
}
