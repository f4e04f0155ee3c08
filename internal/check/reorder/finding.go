package reorder

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/memmodel"
)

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
func (c Cycles) Findings() []finding.Finding {
	var all []finding.Finding
	for _, found := range c.list {
		if f := c.describe(found); f.Place.Pos != ir.NoPos && !c.isIgnored(f) {
			all = append(all, f)
		}
	}
	slices.SortStableFunc(all, func(a, b finding.Finding) int {
		return cmp.Or(cmp.Compare(a.Level, b.Level), cmp.Compare(len(b.Models), len(a.Models)), cmp.Compare(len(linksOf(a)), len(linksOf(b))),
			report.ComparePlaces(a.Place, b.Place))
	})
	var causes []finding.Finding
	for _, f := range all {
		at := slices.IndexFunc(causes, func(cause finding.Finding) bool { return explains(cause, f) })
		if at < 0 {
			at, causes = len(causes), append(causes, f)
		}
		relate(&causes[at], linksOf(f))
	}
	return causes
}

func linksOf(f finding.Finding) []report.Link { return f.Detail.(finding.Cycle).Links }

func (c Cycles) isIgnored(f finding.Finding) bool {
	var places []ir.Pos
	for _, link := range linksOf(f) {
		places = append(places, link.Position.Pos)
	}
	ignored := c.result.Program.Ignored
	return ignored != nil && ignored(report.CheckReorder, places)
}

func explains(cause, f finding.Finding) bool {
	if slices.ContainsFunc(f.Models, func(m string) bool { return !slices.Contains(cause.Models, m) }) {
		return false
	}
	return cause.Detail.Kind() == f.Detail.Kind() && slices.Equal(cause.Subjects, f.Subjects) ||
		slices.ContainsFunc(linksOf(cause), func(link report.Link) bool { return len(link.Delayed) > 0 && link.Position == f.Place })
}

func relate(f *finding.Finding, links []report.Link) {
	for _, link := range links {
		if !slices.Contains(f.Places(), link.Position.Pos) && len(f.Sites) < maxRelated {
			f.Mention(finding.Site{Place: link.Position, Part: finding.Influences, Action: link.Action, Name: link.Subject})
		}
	}
}

func (c Cycles) describe(found *cycle) finding.Finding {
	links := startAtCause(c.links(found))
	f := finding.Finding{
		Check: report.CheckReorder, Level: levelOf(found), Place: links[0].Position, Detail: finding.Cycle{Idiom: idiomOf(found.legs), Links: links},
	}
	for _, link := range links {
		f.Subjects = append(f.Subjects, link.Subject)
	}
	for _, m := range found.models {
		f.Models = append(f.Models, m.String())
	}
	f.Subjects = finding.Names(f.Subjects)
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
