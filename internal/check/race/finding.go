package race

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

func (c *checker) findings(l *location) []report.Finding {
	var findings []report.Finding
	if len(l.likely.meetings) > 0 {
		findings = append(findings, c.finding(l.likely.meetings, report.Likely))
	}
	possible := slices.DeleteFunc(l.possible.meetings, func(m meeting) bool {
		return l.likely.has(m.a.Access) && l.likely.has(m.b.Access)
	})
	if len(possible) > 0 && c.level == report.Possible {
		findings = append(findings, c.finding(possible, report.Possible))
	}
	return slices.DeleteFunc(findings, func(f report.Finding) bool { return !f.Level.AtLeast(c.level) })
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
		first(len(c.lockNames(a.Access)) == 0, len(c.lockNames(b.Access)) == 0),
		first(!a.Order.IsAtomic(), !b.Order.IsAtomic()), first(a.Write, b.Write))
	if order != 0 || a.Pos == b.Pos {
		return order
	}
	p, q := c.Program.Locate(a.Pos), c.Program.Locate(b.Pos)
	return cmp.Or(cmp.Compare(p.File, q.File), cmp.Compare(p.Line, q.Line), cmp.Compare(p.Column, q.Column))
}

func (c *checker) finding(meetings []meeting, level report.Level) report.Finding {
	for i, m := range meetings {
		if m.evidence == "" && c.repairOrder(m.a, m.b) > 0 {
			meetings[i] = meeting{a: m.b, b: m.a}
		}
	}
	slices.SortStableFunc(meetings, func(x, y meeting) int {
		return cmp.Or(first(!x.elsewhere, !y.elsewhere), c.repairOrder(x.a, y.a), -cmp.Compare(len(c.lockNames(x.b.Access)), len(c.lockNames(y.b.Access))), c.repairOrder(x.b, y.b))
	})
	head := meetings[0]
	subject := c.subject(head)
	finding := report.Finding{
		Check: Name, Kind: "race", Level: level, Subject: subject, Message: c.message(subject, head, level),
		Position: c.place(cmp.Or(head.a.Pos, entry(head.a), entry(head.b))), Guard: c.guardOf(head.a.Access),
	}
	listed := map[conflict.Member]bool{head.a.Member(): true}
	for _, m := range meetings {
		for _, s := range []side{m.b, m.a} {
			if !listed[s.Member()] && s.Pos != ir.NoPos {
				listed[s.Member()] = true
				access := c.related(report.RoleAccess, s.Pos, c.verb(s.Access)+c.holding(s.Access, ", holding "))
				access.Guard = c.guardOf(s.Access)
				finding.Related = append(finding.Related, access)
			}
		}
	}
	for _, s := range []side{head.a, head.b} {
		for _, related := range c.route(s) {
			if !slices.Contains(finding.Related, related) {
				finding.Related = append(finding.Related, related)
			}
		}
	}
	return finding
}

func (c *checker) place(pos ir.Pos) report.Place {
	return report.Place{Position: c.Program.Locate(pos), Pos: pos}
}

func (c *checker) related(role report.Role, pos ir.Pos, message string) report.Related {
	return report.Related{Role: role, Position: c.place(pos), Message: message}
}

// route lists the calls that lead to an access, innermost first, and its thread's start.
func (c *checker) route(s side) []report.Related {
	var route []report.Related
	t := s.Point.Thread
	add := func(site ir.Instr, callee *ir.Function) {
		if call, ok := site.(*ir.Call); ok && call.Pos != ir.NoPos && call.Pos != s.Pos && callee.Pos != ir.NoPos {
			route = append(route, c.related(report.RoleCall, call.Pos, "call of "+callee.Name))
		}
	}
	if s.Calls != nil && s.Frame.Path == nil {
		for link := s.Calls; link != nil; link = link.Next {
			add(link.Call, link.Callee)
		}
		slices.Reverse(route)
	} else {
		for path := cmp.Or(s.Frame.Path, s.Point.Path()); path != nil && path != t.Path; path = path.Parent {
			add(path.Site, path.Callee)
		}
	}
	if pos := startOf(t); pos != ir.NoPos {
		route = append(route, c.related(report.RoleSpawn, pos, c.Program.ThreadNoun+" started here"))
	}
	return route
}

// entry returns a place for an access that has none: where its thread begins.
func entry(s side) ir.Pos {
	for t := s.Point.Thread; t != nil; t = t.Parent {
		if pos := cmp.Or(t.Function.Pos, startOf(t)); pos != ir.NoPos {
			return pos
		}
	}
	return ir.NoPos
}

// startOf returns where the user's code starts a thread, perhaps through a library.
func startOf(t *engine.Thread) ir.Pos {
	if t.Spawn == nil {
		return ir.NoPos
	}
	pos := t.Spawn.Pos
	for path := t.Path; pos == ir.NoPos && path != nil; path = path.Parent {
		if path.Callee != nil && path != t.Path && path.Callee.Pos != ir.NoPos {
			break
		}
		if path.Site != nil {
			pos = path.Site.Head().Pos
		}
	}
	return pos
}

func (c *checker) message(subject string, m meeting, level report.Level) string {
	a, b := m.a, m.b
	var text strings.Builder
	text.WriteString(c.verb(a.Access) + preposition(a.Access) + subject)
	missing := slices.DeleteFunc(slices.Clone(c.lockNames(b.Access)), func(name string) bool {
		return slices.Contains(c.lockNames(a.Access), name) || strings.TrimSuffix(name, forReading) == subject // a lock cannot guard itself
	})
	if m.guard != "" {
		missing = []string{m.guard}
	}
	unguarded := len(c.lockNames(a.Access)) == 0 && len(missing) > 0
	if unguarded {
		text.WriteString(" without " + strings.ReplaceAll(strings.Join(missing, " or "), forReading, ""))
	} else {
		text.WriteString(c.holding(a.Access, " under "))
	}
	if level == report.Possible {
		text.WriteString(" may race with ")
	} else {
		text.WriteString(" races with ")
	}
	switch {
	case b.Pos == ir.NoPos:
		text.WriteString("code that heddle cannot see")
	case a.Member() == b.Member():
		text.WriteString("itself in another " + c.Program.ThreadNoun)
	default:
		fmt.Fprintf(&text, "the %s at %s", c.verb(b.Access), c.short(b.Pos))
		if !unguarded {
			text.WriteString(c.holding(b.Access, " under "))
		}
	}
	if m.evidence != "" {
		text.WriteString("; " + m.evidence)
	}
	var starts []string
	for _, s := range []side{a, b} {
		if pos := startOf(s.Point.Thread); pos != ir.NoPos && !slices.Contains(starts, c.short(pos)) {
			starts = append(starts, c.short(pos))
		}
	}
	if noun := c.Program.ThreadNoun; len(starts) > 0 {
		fmt.Fprintf(&text, " (%s started at %s)", noun+strings.Repeat("s", len(starts)-1), strings.Join(starts, " and "))
	}
	return text.String()
}

func (c *checker) short(pos ir.Pos) string {
	position := c.Program.Locate(pos)
	return fmt.Sprintf("%s:%d", filepath.Base(position.File), position.Line)
}

func (c *checker) verb(r *record) string {
	if touch, ok := r.Instr.(*ir.Touch); ok && touch.Verb != "" {
		return touch.Verb
	}
	verb := "read"
	switch {
	case r.Unseen:
		return "access by unseen code"
	case r.Write:
		verb = "write"
	}
	if r.Order.IsAtomic() {
		return "atomic " + verb
	}
	return verb
}

func preposition(r *record) string {
	touch, _ := r.Instr.(*ir.Touch)
	switch {
	case touch != nil && touch.Verb != "" && touch.Extent == ir.Bytes && (!r.Write || r.Order.IsAtomic()):
		return " on "
	case r.Write && (touch == nil || touch.Verb == ""):
		return " to "
	}
	return " of "
}

const forReading = " (read lock)"

func (c *checker) lockNames(r *record) []string {
	names, known := c.names[r.Held]
	if known {
		return names
	}
	for hold := range r.Held.All() {
		lock := c.Locks[hold.Lock]
		if instr, ok := lock.Instr.(*ir.Lock); ok && instr.Mode != ir.Once {
			if name := naming.Lock(c.Result, lock); name != "" && hold.Shared {
				names = append(names, name+forReading)
			} else if name != "" && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	c.names[r.Held] = slices.Clip(names)
	return c.names[r.Held]
}

// guardOf names the locks that protect an access, as a read lock does not a write.
func (c *checker) guardOf(r *record) string {
	var names []string
	for _, held := range c.lockNames(r) {
		if name, reading := strings.CutSuffix(held, forReading); !reading || !r.Write {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), " and ")
}

func (c *checker) holding(r *record, prefix string) string {
	if names := c.lockNames(r); len(names) > 0 {
		return prefix + strings.Join(names, " and ")
	}
	return ""
}

func (c *checker) subject(m meeting) string {
	narrow := conflict.Narrower(m.a.Access, m.b.Access)
	object, span := narrow.Object, narrow.Span
	if narrow.Borrowed {
		span = narrow.OwnSpan
	}
	return naming.Memory(object, span, narrow.Instr, m.a.Instr, m.b.Instr)
}
