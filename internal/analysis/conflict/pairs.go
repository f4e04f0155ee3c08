package conflict

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
)

// A Party is an access as one thread makes it.
type Party struct {
	Access *engine.Access
	Thread *engine.Thread
}

// A Pair is two accesses that would be a possible race if neither were atomic.
type Pair struct {
	A, B Party
	// Aligned means that the two cover the same bytes wherever they overlap.
	Aligned bool
}

// Pairs lists the conflicts, or reports false if it had to stop early. An object that leaked
// marks, by ID, may reach another thread before the writes that were made to it in private.
func Pairs(ctx context.Context, graph *order.Graph, leaked []bool) (conflicts []Pair, complete bool) {
	s := newCollector(graph, Reachable)
	parties, complete := s.collectApart(leaked)
	if !complete || !s.borrow(budget.ConflictAccesses) {
		return nil, false
	}
	steps := budget.New(ctx, budget.ConflictPairs-s.Copies)
	for _, o := range s.Objects {
		accesses := s.byObject[o]
		for i, a := range accesses {
			for _, b := range accesses[i:] {
				if s.mayMeet(a, b) {
					conflicts = append(conflicts, Pair{parties[a.Access], parties[b.Access], a.Span.AlignsWith(b.Span)})
				}
			}
			if !steps.Spend(len(accesses) - i) {
				return conflicts, false
			}
		}
	}
	return conflicts, true
}

func (s *Set) mayMeet(a, b *Access) bool {
	if !a.Write && !b.Write || a.Borrowed && b.Borrowed || !a.Span.Overlaps(b.Span) {
		return false
	}
	scope := CommonScope(a, b)
	if s.Excluded(a, b, scope) {
		return false
	}
	_, _, meet := s.MayOverlap(a, b, scope)
	return meet
}

// collectApart lists each access once for each thread that makes it.
func (k *collector) collectApart(leaked []bool) (_ map[*engine.Access]Party, complete bool) {
	parties := map[*engine.Access]Party{}
	for _, occurrence := range k.graph.Occurrences {
		access := accessOf(occurrence)
		if access == nil {
			continue
		}
		for _, context := range occurrence.Contexts {
			for _, points := range byThread(context.Points) {
				copied := withoutPrivacy(*access, leaked)
				parties[copied], context.Points = Party{access, points[0].Thread}, points
				clear(k.deep)
				clear(k.plain)
				k.add(occurrence, copied, context)
				if k.Copies += 1 + len(k.deep) + len(k.plain); k.Copies > budget.ConflictAccesses {
					return nil, false
				}
			}
		}
	}
	return parties, k.spreadOpen(budget.ConflictAccesses)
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
