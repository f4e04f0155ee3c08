package race

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A Party is an access as one thread makes it.
type Party struct {
	Access *engine.Access
	Thread *engine.Thread
}

// A Conflict is two accesses that would be a possible race if neither were atomic.
type Conflict struct {
	A, B Party
	// Aligned means that the two cover the same bytes wherever they overlap.
	Aligned bool
}

// Bounds on the accesses that [Conflicts] keeps, and on the pairs that it compares.
const (
	maxConflictRecords = 200_000
	maxConflictWork    = 4_000_000
)

// Conflicts lists the conflicts, or reports false if it had to stop early. An object that leaked
// marks, by ID, may reach another thread before the writes that were made to it in private.
func Conflicts(ctx context.Context, graph *order.Graph, leaked []bool) (conflicts []Conflict, complete bool) {
	c := &checker{
		Result: graph.Result, graph: graph, ctx: ctx, level: report.Possible,
		byObject: map[*engine.Object][]*record{}, regions: map[*engine.Object]bool{},
	}
	parties, complete := c.collectApart(leaked)
	if !complete || !c.borrow(maxConflictRecords) {
		return nil, false
	}
	for _, o := range c.Objects {
		records := c.byObject[o]
		for i, a := range records {
			for _, b := range records[i:] {
				if c.mayMeet(a, b) {
					conflicts = append(conflicts, Conflict{parties[a.Access], parties[b.Access], a.span.AlignsWith(b.span)})
				}
			}
			if c.pairs += len(records) - i; c.pairs > maxConflictWork || ctx.Err() != nil {
				return conflicts, false
			}
		}
	}
	return conflicts, true
}

func (c *checker) mayMeet(a, b *record) bool {
	if !a.Write && !b.Write || a.borrowed && b.borrowed || !a.span.Overlaps(b.span) {
		return false
	}
	scope := commonScope(a, b)
	if c.excluded(a, b, scope) {
		return false
	}
	_, meet := c.possibleMeeting(a, b, scope)
	return meet
}

// collectApart gives each access records of its own in each thread, which hold a copy of it.
func (c *checker) collectApart(leaked []bool) (_ map[*engine.Access]Party, complete bool) {
	k := &collector{checker: c, deep: map[deepKey]*record{}, plain: map[plainKey]*record{}}
	parties := map[*engine.Access]Party{}
	for _, occurrence := range c.graph.Occurrences {
		access, ok := occurrence.Event.(*engine.Access)
		if !ok || access.Order == ir.Hidden || access.Size == 0 {
			continue
		}
		for _, context := range occurrence.Contexts {
			for _, points := range byThread(context.Points) {
				copied := withoutPrivacy(*access, leaked)
				parties[copied], context.Points = Party{access, points[0].Thread}, points
				clear(k.deep)
				clear(k.plain)
				k.add(occurrence, copied, context)
				if c.pairs += 1 + len(k.deep) + len(k.plain); c.pairs > maxConflictRecords {
					return nil, false
				}
			}
		}
	}
	return parties, k.spreadOpen(maxConflictRecords)
}

func withoutPrivacy(access engine.Access, leaked []bool) *engine.Access {
	for i, a := range access.Pointer.Addrs {
		if leaked != nil && leaked[a.Object] {
			access.Private &^= 1 << i
		}
	}
	return &access
}

func byThread(points []*order.Point) (groups [][]*order.Point) {
	for _, p := range points {
		at := slices.IndexFunc(groups, func(group []*order.Point) bool { return group[0].Thread == p.Thread })
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], p)
	}
	return groups
}
