package conflict

import (
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
)

// A Location is one field of everything that one declaration or allocation makes,
// with all the elements of an array taken together.
type Location struct {
	ID   int  // in Set.Locations
	Seen bool // the user's own code accesses it
}

type locationKey struct {
	global *ir.Global
	alloc  *ir.Alloc
	typ    *ir.Type       // of outside memory
	object *engine.Object // of outside memory that has no field to name it by
	field  *ir.Field
	offset int64
}

func (s *Set) locationOf(r *Access) *Location {
	o := r.Object
	key := locationKey{global: o.Global, alloc: o.Alloc}
	path := naming.FieldsAt(o.Type, r.Span)
	for _, field := range path {
		key.field, key.offset = field, key.offset+field.Offset
	}
	if o.Global == nil && o.Alloc == nil || o.Type.IsConcurrent() && o.Global == nil && key.field != nil {
		if key.typ, key.alloc = o.Type, nil; key.field == nil || o.Holder != nil {
			key.object = o
		}
	}
	l := s.locations.Get(key, func() *Location {
		s.Locations = append(s.Locations, &Location{ID: len(s.Locations)})
		return s.Locations[len(s.Locations)-1]
	})
	l.Seen = l.Seen || r.Extent != ir.Reachable
	return l
}

// Narrower returns the access that says most about where two overlap.
func Narrower(a, b *Access) *Access {
	switch {
	case a.Borrowed != b.Borrowed && a.Span.Size == b.Span.Size:
		if a.Borrowed {
			return b
		}
		return a
	case b.Span.Size < a.Span.Size || a.Extent == ir.Reachable:
		return b
	}
	return a
}
