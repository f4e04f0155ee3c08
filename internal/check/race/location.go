package race

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A location is the races that have been found on one [conflict.Location].
type location struct {
	likely, possible conflicts
	direct, indirect bool
}

func (c *checker) locationOf(r *record) *location { return &c.locations[r.Location.ID] }

// conflicts is the accesses that take part in some race, one for each place in the source.
type conflicts struct {
	meetings []meeting
	members  map[conflict.Member]bool
}

func (c *conflicts) has(r *record) bool { return c.members[r.Member()] }

func (c *conflicts) add(m meeting) {
	c.meetings = append(c.meetings, m)
	if c.members == nil {
		c.members = map[conflict.Member]bool{}
	}
	c.members[m.a.Member()], c.members[m.b.Member()] = true, true
}

func (l *location) lists(r *record) bool { return l.likely.has(r) || l.possible.has(r) }

func (l *location) count(counts *report.Locations) {
	switch {
	case l.direct:
		counts.Direct++
	case l.indirect:
		counts.Indirect++
	default:
		counts.Safe++
	}
}

// countSkipped counts no location as safe that an access which was not compared may touch.
func (c *checker) countSkipped() {
	var roots domain.Addresses
	written := make([]bool, len(c.Objects))
	for _, access := range c.Skipped {
		roots = append(roots, access.Pointer.Addrs...)
		for _, a := range access.Pointer.Addrs {
			written[a.Object] = written[a.Object] || access.Write && access.Extent != ir.Reachable
		}
	}
	if c.level == report.Possible {
		return
	}
	reached := c.Closure(roots)
	for _, o := range c.Objects {
		for _, r := range c.Of(o) {
			l := c.locationOf(r)
			l.indirect = l.indirect || o.Exposed || written[o.ID] || r.Write && reached[o.ID]
		}
	}
}
