package race

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A location is one field of everything that one declaration or allocation makes,
// with all the elements of an array taken together.
type location struct {
	key              locationKey
	likely, possible conflicts
	direct, indirect bool
	seen             bool // the user's own code accesses it
}

type locationKey struct {
	global *ir.Global
	alloc  *ir.Alloc
	typ    *ir.Type       // of outside memory
	object *engine.Object // of outside memory that has no field to name it by
	field  *ir.Field
	offset int64
}

// conflicts is the accesses that take part in some race, one for each place in the source.
type conflicts struct {
	meetings []meeting
	members  map[member]bool
}

type member struct {
	pos   ir.Pos
	write bool
}

func (r *record) member() member { return member{r.pos, r.Write} }

func (c *conflicts) has(r *record) bool { return c.members[r.member()] }

func (c *conflicts) add(m meeting) {
	c.meetings = append(c.meetings, m)
	c.note(m)
}

// note marks a meeting's accesses as dealt with.
func (c *conflicts) note(m meeting) {
	if c.members == nil {
		c.members = map[member]bool{}
	}
	c.members[m.a.member()], c.members[m.b.member()] = true, true
}

func (l *location) lists(r *record) bool { return l.likely.has(r) || l.possible.has(r) }

func (l *location) count(counts *report.Locations) {
	switch {
	case l.direct:
		counts.Direct++
	case l.indirect && l.seen:
		counts.Indirect++
	case l.seen:
		counts.Safe++
	}
}

// countSkipped counts no location as safe that an access which was not compared may touch.
func (c *checker) countSkipped() {
	var roots domain.Addresses
	for _, access := range c.skipped {
		roots = append(roots, access.Pointer.Addrs...)
	}
	if c.level == report.Possible {
		return
	}
	reached := c.Closure(roots)
	for _, o := range c.Objects {
		for _, r := range c.byObject[o] {
			r.location.indirect = r.location.indirect || o.Exposed || r.Write && reached[o.ID]
		}
	}
}

func (c *checker) locationOf(r *record) *location {
	o := r.object
	key := locationKey{global: o.Global, alloc: o.Alloc}
	path := naming.FieldsAt(o.Type, r.span)
	for _, field := range path {
		key.field, key.offset = field, key.offset+field.Offset
	}
	if o.Global == nil && o.Alloc == nil || o.Type.IsConcurrent() && o.Global == nil && key.field != nil {
		if key.typ, key.alloc = o.Type, nil; key.field == nil || o.Holder != nil {
			key.object = o
		}
	}
	l := c.locations[key]
	if l == nil {
		l = &location{key: key}
		c.locations[key], c.ordered = l, append(c.ordered, l)
	}
	l.seen = l.seen || r.Extent != ir.Reachable
	return l
}

// narrower returns the access that says most about where two overlap.
func narrower(a, b *record) *record {
	switch {
	case a.borrowed != b.borrowed && a.span.Size == b.span.Size:
		if a.borrowed {
			return b
		}
		return a
	case b.span.Size < a.span.Size || a.Extent == ir.Reachable:
		return b
	}
	return a
}
