// Package imported misuses the locks of another package.
package imported

import (
	"sync"

	"github.com/heddle/heddle/testdata/go/lockuse/imported/table"
)

func CallbackBad(t *table.Table) {
	t.With(func() { t.Add() }) // want `Table.mu is locked again`
}

func CallbackGood(t, other *table.Table) {
	t.With(func() { other.Add() })
	t.Add()
}

func WrapperBad(t *table.Table) {
	t.Lock()
	t.Add() // want `Table.mu is locked again through .*Add`
	t.Unlock()
}

func LeakBad(t *table.Table, early bool) {
	t.Lock()
	if early {
		return // want `LeakBad returns with table.Table.mu still locked`
	}
	t.Unlock()
}

type Store struct {
	mu   sync.Mutex
	rows table.Table
}

func (s *Store) Insert() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.rows.Add()
}

func (s *Store) Scan() {
	s.rows.With(func() {
		s.mu.Lock() // want `holds Store.rows.mu and waits for Store.mu`
		s.mu.Unlock()
	})
}
