// Package relay makes store an indirect import.
package relay

import "github.com/heddle/heddle/testdata/go/summaries/store"

func NewPlain() *store.Plain { return new(store.Plain) }

func NewGuarded() *store.Guarded { return new(store.Guarded) }

func NewAdder() store.Adder { return store.NewAdder() }
