// Package race finds the data races in what the engine and the order graph know.
//
// Two accesses race if they may touch the same byte, one writes, they are not both
// atomic, no lock excludes them, and their threads may be there at once. Each reason
// is asked in turn, and a race needs all of them to agree.
//
// Such a race is possible. It is likely if the accesses certainly meet, the program
// itself starts both threads, and no lock or synchronisation of any kind might be
// meant to keep them apart.
package race

import (
	"context"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// Name is the name of the check.
const Name = "datarace"

// A Result is what the check found.
type Result struct {
	Findings  []report.Finding
	Hidden    int // how many locations have a race that is only below the level
	Locations report.Locations
	Gaps      []ir.Gap
}

type checker struct {
	*engine.Result
	graph         *order.Graph
	ctx           context.Context
	polls         int
	level         report.Level
	byObject      map[*engine.Object][]*record
	locations     map[locationKey]*location
	ordered       []*location
	regions       map[*engine.Object]bool
	code          *code  // of a library
	behindGlobals []bool // see [checker.reliedOn]
	names         map[domain.Lockset][]string
	causes        map[cause]*location
	gaps          []ir.Gap
	skipped       []*engine.Access // to all that is reachable
	hasClients    bool             // it is a library
	pairs         int
	provingWork   int
}

// maxWork bounds the pairs of accesses that are compared, and the steps spent on likely ones.
const maxWork = 200_000_000

// maxCopies bounds the memory for accesses that may be to one of many objects.
const maxCopies = 10_000_000

const comparing = "comparing accesses"

// Check reports the races at or above a level.
func Check(ctx context.Context, graph *order.Graph, level report.Level) Result {
	c := &checker{
		Result: graph.Result, graph: graph, ctx: ctx, level: level, byObject: map[*engine.Object][]*record{},
		locations: map[locationKey]*location{}, regions: map[*engine.Object]bool{},
		causes: map[cause]*location{}, names: map[domain.Lockset][]string{},
	}
	c.hasClients = slices.ContainsFunc(c.Threads, func(t *engine.Thread) bool { return t.Spawn != nil && t.Spawn.Assumed || t.Registered })
	c.collect()
	c.inferGuards()
	c.checkCaptured()
	if level == report.Possible && !c.borrow(maxCopies) {
		c.gaps = append(c.gaps, ir.Gap{Pos: c.Program.Main.Pos, Kind: ir.OutOfSteps, Work: comparing})
	}
	for _, o := range c.Objects {
		if records := c.byObject[o]; len(records) > 0 && !c.stopped(records[0]) {
			c.checkObject(records)
		}
	}
	c.countSkipped()
	result := Result{Gaps: c.gaps}
	for _, l := range c.ordered {
		findings := c.findings(l)
		if result.Findings = append(result.Findings, findings...); len(findings) == 0 && len(l.likely.meetings)+len(l.possible.meetings) > 0 {
			result.Hidden++
		}
		if l.direct || len(c.gaps) == 0 {
			l.count(&result.Locations)
		}
	}
	return result
}

func (c *checker) stopped(at *record) bool {
	const callsPerPoll = 256
	if len(c.gaps) > 0 {
		return true
	}
	if c.polls++; c.polls%callsPerPoll == 1 && c.ctx.Err() != nil {
		c.gaps = append(c.gaps, ir.Gap{Pos: at.pos, Kind: ir.OutOfTime})
	} else if c.pairs > maxWork || c.level != report.Possible && !c.canGrade() {
		c.gaps = append(c.gaps, ir.Gap{Pos: at.pos, Kind: ir.OutOfSteps, Work: comparing})
	}
	return len(c.gaps) > 0
}

// canGrade reports whether the budget allows more races to be shown likely. Past it they stay possible.
func (c *checker) canGrade() bool { return c.graph.Work-c.provingWork+c.pairs <= maxWork }

// A pile is the accesses to one span. Writes come first, so that a comparison can stop at
// the first pair of reads.
type pile struct {
	all []*record
	own []*record // those that are not borrowed
}

// checkObject compares the accesses to one object, a span at a time.
func (c *checker) checkObject(records []*record) {
	var piles []pile
	index := map[domain.Span]int{}
	for _, write := range []bool{true, false} {
		for _, r := range records {
			at, known := index[r.span]
			if !known {
				at, index[r.span], piles = len(piles), len(piles), append(piles, pile{})
			}
			if p := &piles[at]; r.Write == write {
				if p.all = append(p.all, r); !r.borrowed {
					p.own = append(p.own, r)
				}
			}
		}
	}
	for i, first := range piles {
		for j, second := range piles[i:] {
			if len(first.own)+len(second.own) > 0 && first.all[0].span.Overlaps(second.all[0].span) && !c.stopped(first.all[0]) {
				c.checkPiles(first, second, j == 0)
			}
		}
	}
}

func (c *checker) checkPiles(first, second pile, same bool) {
	for _, a := range first.all {
		// Two borrowed accesses are compared in the objects that they come from.
		others := second.all
		if a.borrowed {
			others = second.own
		}
		for _, b := range others {
			if !a.Write && !b.Write {
				break
			}
			if !addsNothing(a, b) {
				c.pairs++
				c.checkPair(a, b)
			}
		}
		if c.stopped(a) {
			return
		}
		if same {
			if second.all = second.all[1:]; !a.borrowed {
				second.own = second.own[1:]
			}
		}
	}
}

// addsNothing reports whether two accesses cannot be a likely race, and are both
// already known to race in the way that they could.
func addsNothing(a, b *record) bool {
	if a.isIndirect() || b.isIndirect() {
		return a.races && b.races
	}
	return (a.doubtful || b.doubtful) && a.racesDirectly && b.racesDirectly
}

func (c *checker) checkPair(a, b *record) {
	if a.Order.IsAtomic() && b.Order.IsAtomic() || a.pos == ir.NoPos && b.pos == ir.NoPos {
		return
	}
	l := narrower(a, b).location
	indirect := a.isIndirect() || b.isIndirect()
	wantsLikely := c.canGrade() && c.mayBeLikely(a, b) && !(l.likely.has(a) && l.likely.has(b))
	wantsPossible := !l.direct && (!indirect || !l.indirect) ||
		c.level == report.Possible && !(l.lists(a) && l.lists(b))
	if !wantsLikely && !wantsPossible {
		a.noteRace(l)
		b.noteRace(l)
		return
	}
	scope := commonScope(a, b)
	if c.excluded(a, b, scope) {
		return
	}
	if wantsLikely {
		if found, ok := c.likelyMeeting(a, b); ok {
			l.direct = true
			if !c.isIgnored(found) {
				l.likely.add(found)
			}
			return
		}
	}
	if wantsPossible {
		if found, ok := c.possibleMeeting(a, b, scope); ok {
			l.direct, l.indirect = l.direct || !indirect, l.indirect || indirect
			if !c.isIgnored(found) {
				l.possible.add(found)
			}
		}
	}
}

// A meeting is two accesses, and the points at which they may race.
type meeting struct {
	a, b      side
	evidence  string // why a library's memory is taken to be shared
	guard     string // the lock that the evidence names, if any
	elsewhere bool   // it is at another location, and has the same cause
}

type side struct {
	*record
	point *order.Point
	calls *chain // those on which a lock is missing, if they are known
}

// maxPointPairs is how many pairs of points that take work are tried before two accesses are taken to overlap.
const maxPointPairs = 4096

func (c *checker) possibleMeeting(a, b *record, scope *engine.Scope) (meeting, bool) {
	tried := 0
	for p := range a.allPoints {
		if p.Alone {
			continue
		}
		single := p.Thread.Scope.Encloses(scope) && !a.everywhere && !b.everywhere
		for q := range b.allPoints {
			if q.Alone || p.Thread == q.Thread && single {
				continue
			}
			before := c.graph.Work
			overlaps := tried > maxPointPairs || a.everywhere || b.everywhere || c.provingWork > c.maxProvingWork() ||
				c.graph.Overlap(p, q, scope) != order.Never && !c.isReaped(side{record: a, point: p}, side{record: b, point: q}) && !c.isReaped(side{record: b, point: q}, side{record: a, point: p})
			tried += min(c.graph.Work-before, 1)
			if c.provingWork += 1 + c.graph.Work - before; overlaps {
				return meeting{a: side{record: a, point: p}, b: side{record: b, point: q}}, true
			}
		}
	}
	return meeting{}, false
}

// maxProvingWork bounds the steps spent on showing that threads do not overlap. Past
// it they are taken to. Where only the counts of locations gain, the bound is low.
func (c *checker) maxProvingWork() int {
	if c.level == report.Possible {
		return 40_000_000
	}
	return 50_000
}

func (r *record) allPoints(yield func(*order.Point) bool) {
	for _, points := range r.points {
		for _, p := range points {
			if !yield(p) {
				return
			}
		}
	}
}

// commonScope returns the innermost scope within one turn of which two accesses
// must lie if they are to the same memory.
func commonScope(a, b *record) *engine.Scope {
	if a.slotOf == b.slotOf && shareSlots(a, b) {
		return a.slotOf.Scope
	}
	if a.scope == b.scope {
		return a.scope
	}
	scope := a.scope
	for !scope.IsRoot() {
		scope = scope.Parent
	}
	return scope
}

// shareSlots reports whether two accesses can meet only if their indices are equal.
func shareSlots(a, b *record) bool {
	return a.slotOf != nil && b.slotOf != nil && a.slot.Stride == b.slot.Stride &&
		max(a.slot.Add+a.slotWidth, b.slot.Add+b.slotWidth)-min(a.slot.Add, b.slot.Add) <= a.slot.Stride
}

// isReaped reports whether an access is to the record of a thread that has been joined,
// and the other is that thread's to its own.
func (c *checker) isReaped(late, own side) bool {
	t := own.point.Thread
	return own.scope == t.Scope && !t.Scope.IsRoot() && !late.borrowed && c.graph.IsReaped(late.Pointer, late.point, t)
}

// excluded reports whether a lock, or lying in different regions, keeps two accesses apart.
func (c *checker) excluded(a, b *record, scope *engine.Scope) bool {
	if guarded(a.guards, b.guards, scope) ||
		a.dispenser != nil && b.dispenser != nil && *a.dispenser == *b.dispenser && a.slotOf != b.slotOf && shareSlots(a, b) {
		return true
	}
	x, y := a.region, b.region
	return x != nil && y != nil && x.array == y.array && c.hasRegions(x.array) &&
		(!x.span.Overlaps(y.span) || guarded(x.guards, y.guards, c.Root))
}

func guarded(a, b []engine.Guard, scope *engine.Scope) bool {
	for _, g := range a {
		for _, h := range b {
			if g.Excludes(h, scope) {
				return true
			}
		}
	}
	return false
}
