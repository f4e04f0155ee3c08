// Package race finds the data races of a program: the conflicts in which not both accesses are atomic.
//
// Such a race is possible. It is likely if the accesses certainly meet, the program
// itself starts both threads, and no lock or synchronisation of any kind might be
// meant to keep them apart. Package intent judges the calls that only the author's
// intent says may overlap.
package race

import (
	"context"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/analysis/ownership"
	"github.com/heddle/heddle/internal/check/race/intent"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Result is what the check found.
type Result struct {
	Findings  []finding.Finding
	Hidden    int // how many locations have a race that is only below the level
	Locations report.Locations
	Gaps      []ir.Gap
}

type checker struct {
	*conflict.Set
	graph     *order.Graph
	pacer     order.Pacer
	judge     *intent.Judge
	owners    ownership.Finder
	placings  map[ir.Instr][]order.Occurrence // nil until it is asked for
	polled    memo.Map[*record, bool]
	level     report.Level
	locations []location // by ID
	notes     []notes    // by the ID of an access
	named     map[domain.Lockset][]finding.Lock
	pairs     *budget.Budget
	gaps      []ir.Gap

	lent     int         // how many borrowed accesses there have been
	unlisted [][]*record // by the ID of a bundle; nil until it is first lent
}

type (
	record = conflict.Access
	side   = conflict.Side
)

// notes are what the check has learnt of one access.
type notes struct {
	clients [][]*order.Point // see byClient
	owning  owning
	// races and racesDirectly say what is known of its location, once that lists it.
	races, racesDirectly bool
	isJudged, isMadeUp   bool
}

const comparing = "comparing accesses"

// Check reports the races at or above a level.
func Check(ctx context.Context, known *facts.Facts, level report.Level) Result {
	if level == report.Possible {
		known = known.WithBusyFlags(ctx)
	}
	accesses := known.Accesses(level == report.Possible)
	c := &checker{
		Set: accesses, graph: known.Order, pacer: order.Pacer{Graph: known.Order}, level: level, pairs: budget.New(ctx, budget.RacePairs-accesses.Copies),
		locations: make([]location, len(accesses.Locations)), notes: make([]notes, accesses.Count), named: map[domain.Lockset][]finding.Lock{},
	}
	c.unlisted = make([][]*record, accesses.Bundles)
	c.judge = intent.New(known.Sharing(ctx))
	if !c.Complete {
		c.gaps = append(c.gaps, budget.OutOfSteps.Gap(c.Program.Main.Pos, comparing))
	}
	for _, o := range c.Objects {
		if records := c.Of(o); len(records) > 0 && !c.stopped(records[0]) {
			c.checkObject(records)
		}
	}
	c.countSkipped()
	result := Result{Gaps: c.gaps}
	for i := range c.locations {
		l := &c.locations[i]
		findings := c.findings(l)
		if result.Findings = append(result.Findings, findings...); len(findings) == 0 && len(l.likely.meetings)+len(l.possible.meetings) > 0 {
			result.Hidden++
		}
		if l.direct || len(c.gaps) == 0 && c.Locations[i].Seen {
			l.count(&result.Locations)
		}
	}
	result.Findings = combine(result.Findings, c.judgeSharing(ctx, result.Findings), level)
	// At the possible level the engine lists every race, and those that are not graded just stay possible.
	if stop := c.judge.Stop; stop != 0 && len(result.Gaps) == 0 && (level != report.Possible || stop != budget.OutOfSteps) {
		result.Gaps = append(result.Gaps, stop.Gap(c.Program.Start(), "reading what is shared"))
	}
	return result
}

func (c *checker) stopped(at *record) bool {
	stop := c.pairs.Stopped()
	if stop == 0 && c.level != report.Possible && !c.canGrade() {
		stop = budget.OutOfSteps
	}
	if stop != 0 && len(c.gaps) == 0 {
		c.gaps = append(c.gaps, stop.Gap(at.Pos, comparing))
	}
	return len(c.gaps) > 0
}

// canGrade reports whether the budget allows more races to be shown likely. Past it they stay possible.
func (c *checker) canGrade() bool { return c.graph.Work-c.Work <= c.pairs.Left() }

// checkObject compares the accesses to one object, in groups that have one span and their writes first.
func (c *checker) checkObject(records []*record) {
	var groups [][]*record
	index, written := map[domain.Span]int{}, 0
	for _, write := range []bool{true, false} {
		for _, r := range records {
			if r.Write != write {
				continue
			}
			at, known := index[r.Span]
			if !known {
				at, index[r.Span], groups = len(groups), len(groups), append(groups, nil)
			}
			groups[at] = append(groups[at], r)
		}
		if write {
			written = len(groups)
		}
	}
	for i, first := range groups[:written] {
		for j, second := range groups[i:] {
			if first[0].Span.Overlaps(second[0].Span) && !c.stopped(first[0]) {
				c.checkGroups(first, second, j == 0)
			}
		}
	}
	c.checkLoans(records[0].Object, groups)
}

// A stance is all that decides which others an access must be compared with.
type stance struct {
	class conflict.Class
	write bool
}

func (c *checker) stanceOf(r *record) stance { return stance{c.ClassOf(r), r.Write} }

func (c *checker) checkGroups(first, second []*record, same bool) {
	var rivals memo.Map[stance, []int32]
	sorted := c.classify(second)
	for i, a := range first {
		others, compared := rivals.Get(c.stanceOf(a), func() []int32 { return c.rivalsOf(a, sorted) }), 0
		if same {
			from, _ := slices.BinarySearch(others, int32(i))
			others = others[from:]
		}
		for _, j := range others {
			if b := second[j]; !c.addsNothing(a, b) {
				compared++
				c.checkPair(a, b)
			}
		}
		if c.pairs.Spend(compared); c.stopped(a) {
			return
		}
	}
}

// areRivals reports whether only timing can keep two accesses to one place from racing.
func (c *checker) areRivals(a, b *record) bool {
	c.pairs.Spend(1)
	return (a.Write || b.Write) && (!a.Order.IsAtomic() || !b.Order.IsAtomic()) && !c.Excluded(a, b, conflict.CommonScope(a, b))
}

// addsNothing reports whether two accesses cannot be a likely race, and are both
// already known to race in the way that they could.
func (c *checker) addsNothing(a, b *record) bool {
	x, y := &c.notes[a.ID], &c.notes[b.ID]
	if a.IsIndirect() || b.IsIndirect() {
		return x.races && y.races
	}
	return (a.Doubtful || b.Doubtful) && x.racesDirectly && y.racesDirectly
}

func (c *checker) checkPair(a, b *record) {
	if c.areMadeUp(a, b) {
		return
	}
	l := c.locationOf(conflict.Narrower(a, b))
	indirect := a.IsIndirect() || b.IsIndirect()
	wantsLikely := c.canGrade() && !(l.likely.has(a) && l.likely.has(b)) && c.mayBeLikely(a, b)
	wantsPossible := !l.direct && (!indirect || !l.indirect) ||
		c.level == report.Possible && !(l.lists(a) && l.lists(b))
	if !wantsLikely && !wantsPossible {
		c.noteRace(a, l)
		c.noteRace(b, l)
		return
	}
	if wantsLikely {
		if found, ok := c.likelyMeeting(a, b); ok {
			l.direct = true
			if !c.isIgnored(found.a, found.b) {
				l.likely.add(found)
			}
			return
		}
	}
	if wantsPossible {
		if x, y, ok := c.MayOverlap(a, b, conflict.CommonScope(a, b)); ok {
			l.direct, l.indirect = l.direct || !indirect, l.indirect || indirect
			if !c.isIgnored(x, y) {
				l.possible.add(meeting{a: x, b: y})
			}
		}
	}
}

func (c *checker) areMadeUp(a, b *record) bool {
	is := func(r *record) bool {
		n := &c.notes[r.ID]
		if !n.isJudged {
			n.isJudged, n.isMadeUp = true, isMadeUp(r)
		}
		return n.isMadeUp
	}
	return a.Pos == ir.NoPos && b.Pos == ir.NoPos && is(a) && is(b)
}

// isMadeUp reports whether no code of the user's leads to an access, as with what a library's
// assumed client does to a result. One on a goroutine that imported code starts has no place either.
func isMadeUp(r *record) bool {
	if r.Pos != ir.NoPos {
		return false
	}
	for p := range r.Points {
		if !p.Thread.IsAssumed() || entry(p.Thread) != ir.NoPos {
			return false
		}
	}
	return true
}

func (c *checker) noteRace(r *record, l *location) {
	if n := &c.notes[r.ID]; l == c.locationOf(r) || r.Doubtful {
		n.races, n.racesDirectly = true, n.racesDirectly || l.direct
	}
}

// A meeting is two accesses, and the points at which they may race.
type meeting struct{ a, b side }
