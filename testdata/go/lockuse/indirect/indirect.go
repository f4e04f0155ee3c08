// Package indirect locks again through stored closures and interfaces.
package indirect

import (
	"maps"
	"sync"

	"github.com/heddle/heddle/testdata/go/lockuse/indirect/audit"
)

type Lease struct{ release func() }

func (l *Lease) Release() { l.release() }

type Registry struct {
	mu     sync.Mutex
	leases map[string]*Lease
}

func (r *Registry) Grant(name string) *Lease {
	lease := &Lease{func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.leases, name)
	}}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.leases[name] = lease
	return lease
}

func (r *Registry) Reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, lease := range r.leases {
		lease.Release() // want `r.mu is locked again through \(\*Lease\).Release`
	}
}

func (r *Registry) ResetUnlocked() {
	r.mu.Lock()
	leases := maps.Clone(r.leases)
	r.mu.Unlock()
	for _, lease := range leases {
		lease.Release()
	}
}

type Account struct {
	mu    sync.Mutex
	owner string
}

func (a *Account) Label() string {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.owner
}

type Branch struct{ name string }

func (b *Branch) Label() string { return b.name }

func (a *Account) Rename(owner string, at *Branch) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.owner = owner
	audit.Begin().About(a, at).Write() // want `a.mu is locked again through \(\*audit.Entry\).Write`
}

func (a *Account) Move(to *Branch) {
	a.mu.Lock()
	audit.Begin().About(to).Write()
	a.mu.Unlock()
	audit.Begin().About(a).Write()
}

func (a *Account) Copy() *Account {
	a.mu.Lock()
	defer a.mu.Unlock()
	other := &Account{owner: a.owner}
	println(other.Label())
	return other
}
