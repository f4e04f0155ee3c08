package models

import (
	"maps"
	"slices"
)

// Names lists the functions that have a row.
func (t *Table) Names() []string { return slices.Sorted(maps.Keys(t.rows)) }
