package library

import (
	"sync"
	"sync/atomic"
)

// An optionalLock can be turned off.
type optionalLock struct {
	mu  sync.Mutex
	off bool
}

func (l *optionalLock) enter() {
	if !l.off {
		l.mu.Lock()
	}
}

func (l *optionalLock) leave() {
	if !l.off {
		l.mu.Unlock()
	}
}

type Journal struct {
	lock         optionalLock
	prefix, tail string
}

func (j *Journal) Style(prefix, tail string) {
	j.lock.enter()
	j.prefix, j.tail = prefix, tail
	j.lock.leave()
}

func (j *Journal) Line(text string) string {
	j.lock.enter()
	text = j.prefix + text
	j.lock.leave()
	return text + j.tail // want `read of Journal.tail without`
}

// A Vault's transactions run under its lock.
type Vault struct {
	mu    sync.Mutex
	total int
}

type Transfer struct{ vault *Vault }

func (v *Vault) Begin() *Transfer {
	v.mu.Lock()
	return &Transfer{v}
}

func (t *Transfer) Add(n int) { t.vault.total += n }
func (t *Transfer) Commit()   { t.vault.mu.Unlock() }

type Audit struct{ vault *Vault }

func (v *Vault) Inspect(look func(*Audit)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	look(&Audit{v})
}

func (a *Audit) Total() int { return a.vault.total }

// A Window onto a vault comes with no lock.
type Window struct{ vault *Vault }

func (v *Vault) Window() *Window { return &Window{v} }
func (w *Window) Total() int     { return w.vault.total } // want `read of Vault.total without v.mu`

func (v *Vault) Empty() {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.total = 0
}

// A Gauge has no lock, and no field of an atomic type.
type Gauge struct{ level, peak int64 }

func (g *Gauge) Raise() {
	atomic.StoreInt64(&g.peak, atomic.AddInt64(&g.level, 1))
}

func (g *Gauge) Level() int64 { return g.level } // want `read of Gauge.level races with the atomic`
func (g *Gauge) Peak() int64  { return atomic.LoadInt64(&g.peak) }

// A Quota's lock does not keep out its atomic writer.
type Quota struct {
	mu         sync.Mutex
	left, used int64
}

func (q *Quota) Spend() {
	atomic.AddInt64(&q.left, -1)
	q.mu.Lock()
	defer q.mu.Unlock()
	atomic.AddInt64(&q.used, 1)
}

func (q *Quota) Left() int64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.left // want `read of Quota.left.* races with the atomic`
}

func (q *Quota) Used() int64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.used
}

// A Lexicon is loaded on first use, and an atomic flag publishes it.
type Lexicon struct {
	mu     sync.Mutex
	loaded atomic.Bool
	words  []string
}

func (l *Lexicon) load() {
	if l.loaded.Load() {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.loaded.Load() {
		l.words = append(l.words, "warp", "weft")
		l.loaded.Store(true)
	}
}

func (l *Lexicon) Size() int {
	l.load()
	return len(l.words)
}

// A Glossary is the same, but is read without being loaded.
type Glossary struct {
	mu     sync.Mutex
	loaded atomic.Bool
	words  []string
}

func (g *Glossary) Load() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.loaded.Load() {
		g.words = append(g.words, "warp", "weft")
		g.loaded.Store(true)
	}
}

func (g *Glossary) Size() int { return len(g.words) } // want `read of Glossary.words without g.mu`
