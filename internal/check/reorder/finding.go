package reorder

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

// Name is the name of the check.
const Name = "reorder"

// maxRelated bounds the accesses that a finding lists.
const maxRelated = 24

// Cycles are the critical cycles that some models allow.
type Cycles struct {
	*Graph
	list []*cycle
}

// Cycles searches under each model.
func (g *Graph) Cycles(ctx context.Context, models []*memmodel.Model) Cycles {
	if g.survey(ctx); g.isSequential() {
		return Cycles{Graph: g}
	}
	g.build(false)
	return Cycles{g, g.cycles(slices.DeleteFunc(slices.Clone(models), func(m *memmodel.Model) bool { return m == memmodel.SC }))}
}

// Findings reports each cause once. A cycle joins an earlier finding that has the same idiom and
// variables, or one of its delayed accesses, unless more models allow it.
func (c Cycles) Findings() []report.Finding {
	var all []report.Finding
	for _, found := range c.list {
		if f := c.finding(found); f.Position.Pos != ir.NoPos && !c.isIgnored(f) {
			all = append(all, f)
		}
	}
	slices.SortStableFunc(all, func(a, b report.Finding) int {
		return cmp.Or(cmp.Compare(a.Level, b.Level), cmp.Compare(len(b.Models), len(a.Models)), cmp.Compare(len(a.Cycle), len(b.Cycle)),
			report.ComparePlaces(a.Position, b.Position))
	})
	var causes []report.Finding
	for _, f := range all {
		at := slices.IndexFunc(causes, func(cause report.Finding) bool { return explains(cause, f) })
		if at < 0 {
			at, causes = len(causes), append(causes, f)
		}
		relate(&causes[at], f.Cycle)
	}
	return causes
}

func (c Cycles) isIgnored(f report.Finding) bool {
	var places []ir.Pos
	for _, link := range f.Cycle {
		places = append(places, link.Position.Pos)
	}
	ignored := c.result.Program.Ignored
	return ignored != nil && ignored(Name, places)
}

func explains(cause, f report.Finding) bool {
	if slices.ContainsFunc(f.Models, func(m string) bool { return !slices.Contains(cause.Models, m) }) {
		return false
	}
	return cause.Kind == f.Kind && cause.Subject == f.Subject || slices.ContainsFunc(cause.Cycle, func(link report.Link) bool {
		return len(link.Delayed) > 0 && link.Position == f.Position
	})
}

func relate(f *report.Finding, links []report.Link) {
	for _, link := range links {
		listed := slices.ContainsFunc(f.Related, func(r report.Related) bool { return r.Position == link.Position })
		if !listed && link.Position != f.Position && link.Position.Pos != ir.NoPos && len(f.Related) < maxRelated {
			f.Related = append(f.Related, report.Related{Role: report.RoleAccess, Position: link.Position, Message: link.Access()})
		}
	}
}

func (c Cycles) finding(found *cycle) report.Finding {
	named, links := idiomOf(found.legs), c.links(found)
	f := report.Finding{Check: Name, Kind: named.kind, Level: levelOf(found), Cycle: startAtCause(links)}
	var subjects []string
	for _, link := range links {
		subjects = append(subjects, link.Subject)
	}
	for _, m := range found.models {
		f.Models = append(f.Models, m.String())
	}
	slices.Sort(subjects)
	f.Subject, f.Position = strings.Join(slices.Compact(subjects), ", "), f.Cycle[0].Position
	f.Message = fmt.Sprintf("%s is allowed under %s: %s", named.name, report.Listed(f.Models), c.explain(f.Cycle))
	return f
}

// levelOf is likely if the program itself starts each thread, and each access is to one known place.
func levelOf(c *cycle) report.Level {
	isDoubtful := func(e *event) bool {
		t := e.thread()
		return e.vague || len(e.Access.Pointer.Addrs) != 1 || t.IsAssumed() && (t.Parent != nil || !runsOnce(t))
	}
	if slices.ContainsFunc(c.legs, func(s *segment) bool { return s.crosses || isDoubtful(s.from) || isDoubtful(s.to) }) {
		return report.Possible
	}
	return report.Likely
}

func (c Cycles) links(found *cycle) (links []report.Link) {
	own, onward := make([][]string, len(found.legs)), make([][]string, len(found.legs))
	for _, m := range found.models {
		inThread, between := c.delays(m, found.legs)
		for i := range found.legs {
			if inThread[i] {
				own[i] = append(own[i], m.String())
			}
			if between[i] {
				onward[i] = append(onward[i], m.String())
			}
		}
	}
	names := threadNames{}
	for i, s := range found.legs {
		thread := names.next(s.from.thread())
		if !s.lone {
			links = append(links, c.link(s.from, thread, programOrder, own[i]))
		}
		if s.crosses {
			thread = names.next(s.to.thread())
		}
		links = append(links, c.link(s.to, thread, communication(s.to, found.legs[(i+1)%len(found.legs)].from), onward[i]))
	}
	return links
}

// threadNames numbers the threads of a cycle that run one function.
type threadNames map[string]int

func (n threadNames) next(t *engine.Thread) string {
	name := threadName(t)
	if n[name]++; n[name] > 1 {
		return fmt.Sprintf("%s #%d", name, n[name])
	}
	return name
}

func threadName(t *engine.Thread) string {
	if t.Parent == nil && runsOnce(t) {
		return "main"
	}
	return t.Function.Name
}

func (g *Graph) link(e *event, thread, edge string, delayed []string) report.Link {
	action := report.ActionWrite
	if e.updates() {
		action = report.ActionUpdate
	} else if e.isLoad() {
		action = report.ActionRead
	}
	place := report.Locate(g.result.Program, e.pos)
	return report.Link{Thread: thread, Position: place, Action: action, Subject: g.subject(e), Edge: edge, Delayed: delayed}
}

func (g *Graph) subject(e *event) string {
	if len(e.Access.Pointer.Addrs) == 0 {
		return "memory"
	}
	a := e.Access.Pointer.Addrs[0]
	return naming.Memory(g.result.Objects[a.Object], g.result.Span(e.Access, a), e.Access.Instr)
}

// startAtCause turns a cycle so that it starts with the pair that the most models delay.
func startAtCause(links []report.Link) []report.Link {
	best := 0
	rank := func(link report.Link) int {
		if link.Position.Pos == ir.NoPos {
			return -1
		}
		if link.Edge == programOrder && len(link.Delayed) > 0 {
			return len(report.ModelOrder) + len(link.Delayed)
		}
		return len(link.Delayed)
	}
	for i, link := range links {
		if cmp.Or(cmp.Compare(rank(links[best]), rank(link)), report.ComparePlaces(link.Position, links[best].Position)) < 0 {
			best = i
		}
	}
	return slices.Concat(links[best:], links[:best])
}

func (c Cycles) explain(links []report.Link) string {
	var reasons []string
	inThread := links[0].Edge == programOrder
	for i, link := range links {
		next := links[(i+1)%len(links)]
		reason := fmt.Sprintf("the %s can take effect after the %s", located(link), located(next))
		if link.Position == next.Position && link.Action == next.Action {
			reason = fmt.Sprintf("parts or runs of the %s can take effect out of order", located(link))
		}
		if !inThread {
			reason = fmt.Sprintf("the %s can reach the %s before it reaches other %ss", located(link), located(next), c.result.Program.ThreadNoun)
		}
		if len(link.Delayed) > 0 && (link.Edge == programOrder) == inThread && !slices.Contains(reasons, reason) && len(reasons) < 2 {
			reasons = append(reasons, reason)
		}
	}
	if len(reasons) == 0 {
		return "nothing orders the " + located(links[0]) + " for the others"
	}
	return strings.Join(reasons, ", and ")
}

func located(link report.Link) string {
	if link.Position.Pos == ir.NoPos {
		return link.Access()
	}
	return link.Access() + " at " + link.Position.Brief()
}
