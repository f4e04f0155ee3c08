// Package deadlock has lock-order cycles between the methods of a library.
package deadlock

import "sync"

// Hub and Peer lock each other in opposite orders.
type Hub struct {
	mu    sync.Mutex
	peers []*Peer
}

type Peer struct {
	mu  sync.Mutex
	hub *Hub
}

func (h *Hub) Broadcast() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, p := range h.peers {
		p.notify()
	}
}

func (h *Hub) Ping(p *Peer) {
	h.mu.Lock()
	defer h.mu.Unlock()
	p.notify()
}

func (h *Hub) forget() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.peers = nil
}

func (p *Peer) notify() {
	p.mu.Lock()
	defer p.mu.Unlock()
}

func (p *Peer) Leave() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.hub.forget() // want `deadlock if this goroutine holds Peer.mu and waits for Hub.mu, while the one at deadlock.go:\d+ holds Hub.mu and waits for Peer.mu`
}

// Ring has a cycle of three.
type Ring struct{ a, b, c sync.Mutex }

func (r *Ring) AB() { r.a.Lock(); r.b.Lock(); r.b.Unlock(); r.a.Unlock() }
func (r *Ring) BC() { r.b.Lock(); r.c.Lock(); r.c.Unlock(); r.b.Unlock() }
func (r *Ring) CA() { r.c.Lock(); r.a.Lock(); r.a.Unlock(); r.c.Unlock() } // want `holds Ring.c and waits for Ring.a, .* Ring.b, and .* Ring.c`

// Chain keeps one order.
type Chain struct{ a, b, c sync.Mutex }

func (r *Chain) AB() { r.a.Lock(); r.b.Lock(); r.b.Unlock(); r.a.Unlock() }
func (r *Chain) BC() { r.b.Lock(); r.c.Lock(); r.c.Unlock(); r.b.Unlock() }
func (r *Chain) AC() { r.a.Lock(); r.c.Lock(); r.c.Unlock(); r.a.Unlock() }

// Gated takes both orders under one outer lock.
type Gated struct{ gate, a, b sync.Mutex }

func (g *Gated) AB() {
	g.gate.Lock()
	defer g.gate.Unlock()
	g.a.Lock()
	g.b.Lock()
	g.b.Unlock()
	g.a.Unlock()
}

func (g *Gated) BA() {
	g.gate.Lock()
	defer g.gate.Unlock()
	g.b.Lock()
	g.a.Lock()
	g.a.Unlock()
	g.b.Unlock()
}

// Readers do not keep each other out.
type Readers struct{ a, b sync.RWMutex }

func (r *Readers) AB() { r.a.RLock(); r.b.RLock(); r.b.RUnlock(); r.a.RUnlock() }
func (r *Readers) BA() { r.b.RLock(); r.a.RLock(); r.a.RUnlock(); r.b.RUnlock() }

// Polite only tries the second lock.
type Polite struct{ a, b sync.Mutex }

func (p *Polite) AB() { p.a.Lock(); p.b.Lock(); p.b.Unlock(); p.a.Unlock() }

func (p *Polite) BA() {
	p.b.Lock()
	if p.a.TryLock() {
		p.a.Unlock()
	}
	p.b.Unlock()
}

// Account locks two instances, in the order of their numbers.
type Account struct {
	mu sync.Mutex
	id int
}

func (a *Account) Transfer(b *Account) {
	if a.id > b.id {
		a, b = b, a
	}
	a.mu.Lock()
	b.mu.Lock()
	b.mu.Unlock()
	a.mu.Unlock()
}

// Pool waits for its worker under the lock that the worker needs.
type Pool struct {
	mu sync.Mutex
	wg sync.WaitGroup
}

func (p *Pool) Start() {
	p.wg.Add(1)
	go func() {
		defer p.wg.Done()
		p.mu.Lock()
		p.mu.Unlock()
	}()
}

func (p *Pool) StopBad() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.wg.Wait() // want `holds Pool.mu and waits for another to be done, while the one at deadlock.go:\d+ needs Pool.mu`
}

func (p *Pool) StopGood() {
	p.mu.Lock()
	p.mu.Unlock()
	p.wg.Wait()
}

var users, groups sync.Mutex

func AddUser()  { users.Lock(); groups.Lock(); groups.Unlock(); users.Unlock() }
func AddGroup() { groups.Lock(); users.Lock(); users.Unlock(); groups.Unlock() } // want `holds groups and waits for users`
