package lockuse

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/internal/system/memo"
)

// A cycleSearch finds, for each edge, a shortest cycle whose edges can all be reached at once.
type cycleSearch struct {
	*checker
	likely   bool
	met      memo.Map[[2]int32, bool]
	distance []int // by edge: how many links lead back to the first, or 0
	measured int   // how many have one
	tries    int
}

// A tangle is the cycles that one repair may break. Its locks are those of the first.
type tangle struct {
	locks  []string
	cycles [][]*edge
}

func (c *checker) checkCycles() {
	edges := c.edges()
	c.findCycles(slices.DeleteFunc(slices.Clone(edges), func(e *edge) bool { return !c.mayBeLikely(e) }), true)
	if c.wantsPossible() {
		c.findCycles(edges, false)
	}
}

// mayBeLikely leaves out two locks of one class, which are usually taken in an order
// that heddle cannot see.
func (c *checker) mayBeLikely(e *edge) bool {
	return e.certain && (e.outer == nil || e.inner == nil || !c.MayAlias(e.outer.addrs(), e.inner.addrs()))
}

func (c *checker) findCycles(edges []*edge, likely bool) {
	s := &cycleSearch{checker: c, likely: likely, distance: make([]int, len(edges))}
	s.link(edges)
	var tangles []*tangle
	covered := map[[2]ir.Pos]bool{}
	for _, e := range edges {
		covered[[2]ir.Pos{e.has, e.at}] = covered[[2]ir.Pos{e.has, e.at}] || e.reported
	}
	for _, e := range edges {
		if covered[[2]ir.Pos{e.has, e.at}] || e.owes != nil {
			continue
		}
		cycle := s.shortestCycle(e)
		if cycle == nil {
			continue
		}
		for _, member := range cycle {
			member.reported, covered[[2]ir.Pos{member.has, member.at}] = true, true
		}
		tangles = c.entangle(tangles, cycle)
	}
	for _, t := range tangles {
		c.reportTangle(t, likely)
	}
	for _, e := range edges {
		for _, m := range e.meetings {
			m.explained = m.explained || covered[[2]ir.Pos{e.has, e.at}]
		}
	}
}

// entangle adds a cycle to the tangle that has its locks or one of its edges.
func (c *checker) entangle(tangles []*tangle, cycle []*edge) []*tangle {
	locks := c.locksOf(cycle)
	for _, t := range tangles {
		sharesEdge := slices.ContainsFunc(slices.Concat(t.cycles...), func(e *edge) bool {
			return e.outer != nil && slices.Contains(cycle, e)
		})
		if slices.Equal(t.locks, locks) || sharesEdge {
			t.cycles = append(t.cycles, cycle)
			return tangles
		}
	}
	return append(tangles, &tangle{locks, [][]*edge{cycle}})
}

func (s *cycleSearch) link(edges []*edge) {
	for i, e := range edges {
		e.index, e.next, e.prev = int32(i), nil, nil
	}
	for _, e := range edges {
		blocks := false
		for i, f := range edges {
			if s.stopped(cmp.Or(e.outer, e.inner)) {
				return
			}
			// The edges of one hold come in a row.
			if i == 0 || f.outer != edges[i-1].outer || f.owes != edges[i-1].owes || f.wait != edges[i-1].wait {
				blocks = s.blocks(f, e, s.likely)
			}
			if blocks {
				e.next, f.prev = append(e.next, f), append(f.prev, e)
			}
		}
	}
}

// shortestCycle measures distances only as far as the length that it is trying, since most cycles are short.
func (s *cycleSearch) shortestCycle(first *edge) []*edge {
	clear(s.distance)
	s.measured, s.tries = 0, 0
	frontier := s.stepBack([]*edge{first}, first, 1)
	if s.distance[first.index] == 1 {
		if s.canMeet(first, first) {
			return []*edge{first, first}
		}
		s.distance[first.index], s.measured = 0, s.measured-1
	}
	for length := 2; len(frontier) > 0 || s.distance[first.index] > 0 && length <= s.measured; length++ {
		if cycle := s.extend([]*edge{first}, length); cycle != nil {
			return cycle
		}
		frontier = s.stepBack(frontier, first, length)
	}
	return nil
}

// stepBack gives a distance to the edges that lead to some others, and returns them.
func (s *cycleSearch) stepBack(from []*edge, first *edge, distance int) (reached []*edge) {
	for _, f := range from {
		for _, e := range f.prev {
			if s.distance[e.index] == 0 && !s.stopped(first.outer) && (e == first || s.canMeet(e, first) && s.canMeet(e, f)) {
				if s.distance[e.index], s.measured = distance, s.measured+1; e != first {
					reached = append(reached, e)
				}
			}
		}
	}
	return reached
}

// extend completes a path to a cycle of at most the given length.
func (s *cycleSearch) extend(path []*edge, length int) []*edge {
	last := path[len(path)-1]
	if len(path) > 1 && s.distance[last.index] == 1 {
		return path
	}
	for _, e := range last.next {
		distance := s.distance[e.index]
		if distance == 0 || len(path)+distance > length || slices.Contains(path, e) || s.stopped(path[0].outer) {
			continue
		}
		others := path
		if s.tries++; s.tries > budget.LockCycleTries && s.likely {
			return nil
		} else if s.tries > budget.LockCycleTries {
			others = path[len(path)-1:]
		}
		if !slices.ContainsFunc(others, func(other *edge) bool { return !s.canMeet(other, e) }) {
			if cycle := s.extend(append(slices.Clip(path), e), length); cycle != nil {
				return cycle
			}
		}
	}
	return nil
}

func (s *cycleSearch) canMeet(e, f *edge) bool {
	pair := [2]int32{min(e.index, f.index), max(e.index, f.index)}
	return s.met.Get(pair, func() bool { return s.meet(e, f, s.commonScope(e, f), s.likely) })
}

// commonScope returns the scope of the lock that one edge has and the other waits for, if there is one.
func (c *checker) commonScope(e, f *edge) *engine.Scope {
	scope := c.Root
	for _, pair := range [][2]*operation{{e.inner, f.outer}, {f.inner, e.outer}} {
		if pair[0] != nil && pair[1] != nil {
			scope = scope.Innermost(c.scopeOf(pair[0], pair[1]))
		}
	}
	return scope
}

func (c *checker) locksOf(cycle []*edge) []string {
	var names []string
	for _, e := range cycle {
		if e.outer != nil {
			names = append(names, c.className(e.outer))
		}
	}
	return finding.Names(names)
}

// reportTangle puts the finding at the edge to repair: a wait, or else the rarer order.
func (c *checker) reportTangle(t *tangle, likely bool) {
	uses := map[string][]ir.Pos{}
	all := slices.Concat(t.cycles...)
	for _, e := range all {
		if e.outer != nil && !slices.Contains(uses[c.className(e.outer)], e.at) {
			uses[c.className(e.outer)] = append(uses[c.className(e.outer)], e.at)
		}
	}
	head := slices.MinFunc(slices.DeleteFunc(slices.Clone(all), func(e *edge) bool { return e.outer == nil }), func(a, b *edge) int {
		return cmp.Or(ir.Bit(a.at == ir.NoPos)-ir.Bit(b.at == ir.NoPos), ir.Bit(a.wait == nil)-ir.Bit(b.wait == nil),
			len(uses[c.className(a.outer)])-len(uses[c.className(b.outer)]), c.comparePos(b.at, a.at))
	})
	cycle := t.cycles[slices.IndexFunc(t.cycles, func(cycle []*edge) bool { return slices.Contains(cycle, head) })]
	at := slices.Index(cycle, head)
	cycle = slices.Concat(cycle[at:], cycle[:at])
	locks := c.locksOf(cycle)
	d := draft{pos: head.at, likely: likely, subjects: locks, apart: strings.Join(locks, " ")}
	for _, e := range slices.Concat(cycle, all) {
		d.sites = append(d.sites, c.stepsOf(e)...)
	}
	var deadlock finding.Deadlock
	for _, e := range cycle {
		deadlock.Waits, d.sites = append(deadlock.Waits, c.waitOf(e)), append(d.sites, c.spawns(e.points[0].Thread)...)
	}
	d.detail = deadlock
	c.report(d)
}

func (c *checker) stepsOf(e *edge) []finding.Site {
	if e.outer == nil {
		return c.steps(trail{last: e.at}, finding.Site{Part: finding.LocksToFinish, Name: c.spelling(e.inner)})
	}
	outer := finding.Site{Part: finding.LocksOuter, Name: c.spelling(e.outer), Mode: e.outer.mode}
	inner := finding.Site{Part: finding.LocksInner, Under: outer.Name}
	if e.inner != nil {
		inner.Name, inner.Mode = c.spelling(e.inner), e.inner.mode
	}
	m := e.meetings[0]
	return slices.Concat(c.steps(m.hold.taking(m.visit.owner), outer), c.steps(m.trail(), inner))
}

// waitOf names an edge's locks by their classes, unless only their spellings differ.
func (c *checker) waitOf(e *edge) finding.Wait {
	wait := finding.Wait{Place: c.place(e.at)}
	if e.outer != nil {
		wait.Holds = c.className(e.outer)
	}
	if e.inner != nil {
		wait.Wants = c.className(e.inner)
	}
	if e.outer != nil && e.inner != nil && wait.Holds == wait.Wants && c.spelling(e.outer) != c.spelling(e.inner) {
		wait.Holds, wait.Wants = c.spelling(e.outer), c.spelling(e.inner)
	}
	return wait
}
