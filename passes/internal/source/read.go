package source

import (
	"maps"
	"slices"
)

// Read lists the packages whose files may have been read so far.
func (s *Set) Read() []string { return slices.Sorted(maps.Keys(s.entries)) }
