package lockuse

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A cause is what one finding is about. Each frame of a function may show it again.
type cause struct {
	kind string
	pos  ir.Pos
	what string
}

// A draft is a finding before it is given its places.
type draft struct {
	cause
	likely           bool
	subject, message string
	related          []report.Related
}

// report adds a finding, unless its cause has one that is as certain.
func (c *checker) report(d draft) {
	level := report.Possible
	if d.likely {
		level = report.Likely
	}
	if d.pos == ir.NoPos {
		return
	}
	finding := report.Finding{Check: Name, Kind: d.kind, Level: level, Subject: d.subject, Message: d.message, Position: c.place(d.pos)}
	at, known := c.reported[d.cause]
	switch {
	case !known:
		at, c.reported[d.cause], c.findings = len(c.findings), len(c.findings), append(c.findings, finding)
	case !c.findings[at].Level.AtLeast(level):
		c.findings[at] = finding
	case c.findings[at].Level != level:
		return
	}
	listed := &c.findings[at].Related
	for _, related := range d.related {
		isListed := func(r report.Related) bool { return r.Position == related.Position }
		if pos := related.Position.Pos; pos != ir.NoPos && pos != d.pos && !slices.ContainsFunc(*listed, isListed) {
			*listed = append(*listed, related)
		}
	}
}

func (c *checker) place(pos ir.Pos) report.Place {
	return report.Place{Position: c.Program.Locate(pos), Pos: pos}
}

func (c *checker) related(role report.Role, pos ir.Pos, message string) report.Related {
	if pos == ir.NoPos {
		return report.Related{}
	}
	return report.Related{Role: role, Position: c.place(pos), Message: message}
}

func (c *checker) short(pos ir.Pos) string {
	if pos == ir.NoPos {
		return "a place in imported code"
	}
	position := c.Program.Locate(pos)
	return fmt.Sprintf("%s:%d", filepath.Base(position.File), position.Line)
}

func (c *checker) comparePos(a, b ir.Pos) int {
	p, q := c.Program.Locate(a), c.Program.Locate(b)
	return cmp.Or(cmp.Compare(p.File, q.File), cmp.Compare(p.Line, q.Line), cmp.Compare(p.Column, q.Column))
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

// steps lists a trail, with a message for the lock at its end.
func (c *checker) steps(t trail, message string) []report.Related {
	steps := []report.Related{c.related(report.RoleLock, t.end(), message)}
	for _, site := range slices.Backward(t.calls) {
		steps = append(steps, c.related(report.RoleCall, site.Instr.Pos, "call of "+shortName(site.Callee.Function)))
	}
	return steps
}

// spawns tells where the user's code starts a thread, perhaps through a library.
func (c *checker) spawns(t *engine.Thread) []report.Related {
	if t == nil || t.Spawn == nil {
		return nil
	}
	pos := t.Spawn.Pos
	for path := t.Path; pos == ir.NoPos && path != nil && (path == t.Path || path.Callee == nil || path.Callee.Pos == ir.NoPos); path = path.Parent {
		if path.Site != nil {
			pos = path.Site.Head().Pos
		}
	}
	return []report.Related{c.related(report.RoleSpawn, pos, c.Program.ThreadNoun+" started here")}
}

// locked says what an acquisition does.
func locked(op *operation) string {
	switch op.mode {
	case ir.Shared:
		return "read-locked"
	case ir.Once:
		return "entered"
	default:
		return "locked"
	}
}

// through names the call by which a trail leaves its function, if it does.
func through(t trail) string {
	if len(t.calls) == 0 {
		return ""
	}
	return " through " + shortName(t.calls[0].Callee.Function)
}

// shortName leaves out the folders of a qualified name.
func shortName(f *ir.Function) string { return folders.ReplaceAllString(f.Name, "") }

var folders = regexp.MustCompile(`[\w.~/-]+/`)

// either picks one of two wordings.
func either(cond bool, then, otherwise string) string {
	if cond {
		return then
	}
	return otherwise
}
