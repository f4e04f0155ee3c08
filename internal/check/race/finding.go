package race

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

func (c *checker) findings(l *location) []finding.Finding {
	var findings []finding.Finding
	if len(l.likely.meetings) > 0 {
		findings = append(findings, c.describe(l.likely.meetings, report.Likely))
	}
	possible := slices.DeleteFunc(l.possible.meetings, func(m meeting) bool {
		return l.likely.has(m.a.Access) && l.likely.has(m.b.Access)
	})
	if len(possible) > 0 && c.level == report.Possible {
		findings = append(findings, c.describe(possible, report.Possible))
	}
	return slices.DeleteFunc(findings, func(f finding.Finding) bool { return !f.Level.AtLeast(c.level) })
}

// first orders what holds before what does not.
func first(x, y bool) int {
	switch {
	case x == y:
		return 0
	case x:
		return -1
	}
	return 1
}

// repairOrder puts first the access that most needs mending: one that the user wrote,
// with fewer locks, that is not atomic, that writes.
func (c *checker) repairOrder(a, b side) int {
	order := cmp.Or(first(a.Pos != ir.NoPos, b.Pos != ir.NoPos), first(!a.Unseen, !b.Unseen),
		first(len(c.heldLocks(a.Access)) == 0, len(c.heldLocks(b.Access)) == 0),
		first(!a.Order.IsAtomic(), !b.Order.IsAtomic()), first(a.Write, b.Write))
	if order != 0 || a.Pos == b.Pos {
		return order
	}
	return report.ComparePlaces(c.place(a.Pos), c.place(b.Pos))
}

func (c *checker) describe(meetings []meeting, level report.Level) finding.Finding {
	for i, m := range meetings {
		if c.repairOrder(m.a, m.b) > 0 {
			meetings[i] = meeting{a: m.b, b: m.a}
		}
	}
	slices.SortStableFunc(meetings, func(x, y meeting) int {
		return cmp.Or(c.repairOrder(x.a, y.a), -cmp.Compare(len(c.heldLocks(x.b.Access)), len(c.heldLocks(y.b.Access))), c.repairOrder(x.b, y.b))
	})
	head := meetings[0]
	race := finding.Race{
		First: c.sideOf(head.a), Second: c.sideOf(head.b),
		WithItself: head.b.Pos != ir.NoPos && head.a.Member() == head.b.Member(),
	}
	if level == report.Possible {
		race.Doubt = c.doubtAbout(head.a, head.b)
	}
	f := finding.Finding{
		Check: report.CheckDataRace, Level: level, Subjects: []string{c.subject(head)}, Detail: race,
		Place: c.place(cmp.Or(head.a.Pos, entry(head.a.Point.Thread), entry(head.b.Point.Thread), c.Program.Start())), Access: race.First.Access,
	}
	listed := map[conflict.Member]bool{head.a.Member(): true}
	for _, m := range meetings {
		for _, s := range []side{m.b, m.a} {
			if !listed[s.Member()] && s.Pos != ir.NoPos {
				listed[s.Member()] = true
				f.Sites = append(f.Sites, finding.Site{Place: c.place(s.Pos), Part: finding.Races, Access: c.accessOf(s)})
			}
		}
	}
	for _, site := range slices.Concat(c.route(head.a), c.route(head.b)) {
		f.Mention(site)
	}
	return f
}

func (c *checker) place(pos ir.Pos) report.Place { return report.Locate(c.Program, pos) }

func (c *checker) sideOf(s side) finding.Side {
	return finding.Side{Access: c.accessOf(s), Place: c.place(s.Pos), Start: c.place(calls.StartOf(s.Point.Thread))}
}

func (c *checker) accessOf(s side) finding.Access {
	op := finding.OperationOf(s.Instr, s.Write, s.Order)
	op.Unseen = s.Unseen
	return finding.Access{Operation: op, Held: c.heldLocks(s.Access)}
}

// route lists the calls that lead to an access, innermost first, and its thread's start.
func (c *checker) route(s side) (route []finding.Site) {
	t := s.Point.Thread
	add := func(site ir.Instr, callee *ir.Function) {
		if call, ok := site.(*ir.Call); ok && call.Pos != ir.NoPos && call.Pos != s.Pos && callee.Pos != ir.NoPos {
			route = append(route, finding.Site{Place: c.place(call.Pos), Part: finding.Calls, Name: callee.Name})
		}
	}
	for path := cmp.Or(s.Frame.Path, s.Point.Path()); path != nil && path != t.Path; path = path.Parent {
		add(path.Site, path.Callee)
	}
	return append(route, finding.Site{Place: c.place(calls.StartOf(t)), Part: finding.Spawns})
}

// entry returns a place for an access that has none: where its thread begins.
func entry(t *engine.Thread) ir.Pos {
	for ; t != nil; t = t.Parent {
		if pos := cmp.Or(t.Function.Pos, calls.StartOf(t)); pos != ir.NoPos {
			return pos
		}
	}
	return ir.NoPos
}

// heldLocks lists the locks of an access that the user can name.
func (c *checker) heldLocks(r *record) []finding.Lock {
	held, known := c.named[r.Held]
	if known {
		return held
	}
	for hold := range r.Held.All() {
		lock := c.Locks[hold.Lock]
		if instr, ok := lock.Instr.(*ir.Lock); ok && instr.Mode != ir.Once {
			if named := (finding.Lock{Name: naming.Lock(c.Result, lock), Shared: hold.Shared}); named.Name != "" && (named.Shared || !slices.Contains(held, named)) {
				held = append(held, named)
			}
		}
	}
	c.named[r.Held] = slices.Clip(held)
	return c.named[r.Held]
}

func (c *checker) subject(m meeting) string {
	narrow := conflict.Narrower(m.a.Access, m.b.Access)
	object, span := narrow.Object, narrow.Span
	if narrow.Borrowed {
		span = narrow.Lent.Span
	}
	return naming.Memory(object, span, narrow.Instr, m.a.Instr, m.b.Instr)
}
