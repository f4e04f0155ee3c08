package lockuse

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// A cause is what one finding is about. Each frame of a function may show it again.
type cause struct {
	kind string
	pos  ir.Pos
	what string
}

// A draft is a finding before it is given its places.
type draft struct {
	pos      ir.Pos
	likely   bool
	subjects []string
	apart    string // tells it from other findings of its kind at its place
	detail   finding.Detail
	sites    []finding.Site
}

// report adds a finding, unless its cause has one that is as certain.
func (c *checker) report(d draft) {
	if d.pos == ir.NoPos {
		return
	}
	f := finding.Finding{Check: report.CheckLockUse, Level: report.Possible, Subjects: d.subjects, Place: c.place(d.pos), Detail: d.detail}
	if d.likely {
		f.Level = report.Likely
	}
	key := cause{d.detail.Kind(), d.pos, d.apart}
	at, known := c.reported[key]
	switch {
	case !known:
		at, c.reported[key], c.findings = len(c.findings), len(c.findings), append(c.findings, f)
	case !c.findings[at].Level.AtLeast(f.Level):
		c.findings[at] = f
	case c.findings[at].Level != f.Level:
		return
	}
	listed := &c.findings[at]
	for _, site := range d.sites {
		if site.Place.Pos != d.pos && !slices.ContainsFunc(listed.Sites, func(s finding.Site) bool { return s.Place == site.Place }) {
			listed.Mention(site)
		}
	}
}

func (c *checker) place(pos ir.Pos) report.Place { return report.Locate(c.Program, pos) }

func (c *checker) comparePos(a, b ir.Pos) int { return report.ComparePlaces(c.place(a), c.place(b)) }

func (c *checker) site(pos ir.Pos, part finding.Part) finding.Site {
	return finding.Site{Place: c.place(pos), Part: part}
}

// A trail is how a function gets to an instruction: the user's calls, outermost first.
type trail struct {
	calls []callSite
	last  ir.Pos // NoPos if the user did not write it
}

// pos returns the outermost place on the trail.
func (t trail) pos() ir.Pos {
	if len(t.calls) > 0 {
		return t.calls[0].Instr.Pos
	}
	return t.last
}

// end returns the innermost place on the trail.
func (t trail) end() ir.Pos {
	if t.last == ir.NoPos && len(t.calls) > 0 {
		return t.calls[len(t.calls)-1].Instr.Pos
	}
	return t.last
}

func (t *trail) add(site callSite) {
	if site.Instr.Pos != ir.NoPos {
		t.calls = append(t.calls, site)
	}
}

// taking returns how an owner took its lock.
func (h *hold) taking(owner *visit) trail {
	t := trail{last: h.pos()}
	for v := owner; v.from != nil; v = v.from {
		t.add(v.site)
	}
	return t.orUserCall(owner.frame)
}

// trail returns how the owner gets to the meeting.
func (m *meeting) trail() trail {
	var t trail
	if m.op != nil {
		t.last = m.op.pos()
	} else {
		t.last = m.wait.Instr.Head().Pos
	}
	for v := m.visit; v != v.owner; v = v.from {
		t.add(v.site)
	}
	slices.Reverse(t.calls)
	return t.orUserCall(m.visit.owner.frame)
}

// orUserCall gives a trail that lies wholly in imported code the call that leads there.
func (t trail) orUserCall(f *frame) trail {
	const maxDepth = 16 // imported frames may be recursive
	for depth := 0; t.pos() == ir.NoPos && len(f.callers) > 0 && depth < maxDepth; depth++ {
		t.add(f.callers[0])
		f = f.callers[0].caller
	}
	return t
}

// steps lists a trail, from what happens at its end.
func (c *checker) steps(t trail, end finding.Site) []finding.Site {
	end.Place = c.place(t.end())
	steps := []finding.Site{end}
	for _, site := range slices.Backward(t.calls) {
		steps = append(steps, finding.Site{Place: c.place(site.Instr.Pos), Part: finding.Calls, Name: naming.Function(site.Callee.Function)})
	}
	return steps
}

// spawns tells where the user's code starts a thread, perhaps through a library.
func (c *checker) spawns(t *engine.Thread) []finding.Site {
	if t == nil || t.Spawn == nil {
		return nil
	}
	return []finding.Site{c.site(calls.StartOf(t), finding.Spawns)}
}

// as says which part an acquisition has in a finding.
func (op *operation) as(part finding.Part) finding.Site {
	return finding.Site{Part: part, Mode: op.mode}
}

// through names the call by which a trail leaves its function, if it does.
func through(t trail) string {
	if len(t.calls) == 0 {
		return ""
	}
	return naming.Function(t.calls[0].Callee.Function)
}
