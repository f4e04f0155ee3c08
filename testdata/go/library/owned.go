package library

import (
	"encoding/json"
	"errors"
	"io"
	"net"
	"sort"
	"sync"
	"time"
)

// A Shelf hands out handles on entries that it still counts.
type Shelf struct {
	mu      sync.Mutex
	entries map[string]*shelved
}

type shelved struct{ readers, writers int }

type Loan struct {
	shelf *Shelf
	entry *shelved
}

func (s *Shelf) Lend(name string) *Loan {
	s.mu.Lock()
	defer s.mu.Unlock()
	entry := s.entries[name]
	entry.readers++
	entry.writers++
	return &Loan{s, entry}
}

func (l *Loan) EndRead() { l.entry.readers-- } // want `write to shelved.readers without s.mu`

func (l *Loan) EndWrite() {
	l.shelf.mu.Lock()
	defer l.shelf.mu.Unlock()
	l.entry.writers--
}

type Ranking struct {
	mu     sync.Mutex
	names  []string
	scores map[string]int
}

func (r *Ranking) Replace(names []string, best string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.names = names
	r.scores[best]++
}

func (r *Ranking) Sort() {
	r.mu.Lock()
	names := r.names
	r.mu.Unlock()
	sort.Strings(names) // want `Ranking.names.* races with`
}

func (r *Ranking) Dump(w io.Writer) error {
	return json.NewEncoder(w).Encode(r.scores) // want `read of Ranking.scores without r.mu`
}

func (r *Ranking) DumpLocked(w io.Writer) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return json.NewEncoder(w).Encode(r.scores)
}

// A Porter has no lock, but its Close is there to be called while it serves.
type Porter struct{ closed, verbose bool }

func (p *Porter) Serve(listener net.Listener) {
	for {
		conn, err := listener.Accept()
		if err != nil && (p.closed || p.verbose) {
			return
		}
		go func() { conn.Close() }()
	}
}

func (p *Porter) Close()     { p.closed = true } // want `write to Porter.closed races with the read`
func (p *Porter) BeVerbose() { p.verbose = true }

type attempt struct{ err error }

var (
	attempts = sync.Pool{New: func() any { return new(attempt) }}
	retries  = sync.Pool{New: func() any { return new(attempt) }}
)

func TryBriefly(work func() error) {
	a, done := attempts.Get().(*attempt), make(chan bool, 1)
	go func() {
		a.err = work() // want `write to an item of attempts races with its next user`
		done <- true
	}()
	select {
	case <-done:
	case <-time.After(time.Second):
	}
	attempts.Put(a)
}

func TryToTheEnd(work func() error) {
	a, done := retries.Get().(*attempt), make(chan bool, 1)
	go func() {
		a.err = work()
		done <- true
	}()
	<-done
	retries.Put(a)
}

func VisitAll(names []string, visit func(string) error) (last error) {
	var wg sync.WaitGroup
	for _, name := range names {
		wg.Go(func() { last = visit(name) }) // want `write to last races with itself`
	}
	wg.Wait()
	return last
}

func VisitEach(names []string, visit func(string) error) error {
	var wg sync.WaitGroup
	errs := make([]error, len(names))
	for i, name := range names {
		wg.Go(func() { errs[i] = visit(name) })
	}
	wg.Wait()
	return errors.Join(errs...)
}
