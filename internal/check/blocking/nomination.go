package blocking

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// A nomination is an operation at which a thread may wait for ever, or panic. With no doubt it is likely.
type nomination struct {
	op     *waits.Op
	stuck  finding.Stuck
	closed *finding.Closed // in place of stuck
	doubt  finding.WaitDoubt
	sites  []finding.Site
	calls  []ir.ClientCall
	// cause is the same for the nominations that one repair would end, if it is set.
	cause cause
}

// A cause is the places of what several waits may have in common.
type cause [2]ir.Pos

// nominate starts a nomination, in which a thread comes to an operation.
func (c *checker) nominate(op *waits.Op, t *waits.Thread, cause finding.Cause) *nomination {
	n := &nomination{op: op, stuck: finding.Stuck{Blocked: c.blocked(op), Cause: cause}}
	c.nominations = append(c.nominations, n)
	c.involve(n, op, t)
	return n
}

func (n *nomination) doubtIf(holds bool, doubt finding.WaitDoubt) {
	if holds {
		n.doubt = max(n.doubt, doubt)
	}
}

func (c *checker) place(pos ir.Pos) report.Place { return report.Locate(c.Program, pos) }

func (c *checker) blocked(op *waits.Op) finding.Blocked {
	kind, _ := finding.WaitKindOf(op.Instr)
	b := finding.Blocked{Place: c.place(userPos(op)), Kind: kind}
	if len(op.Parts()) == 1 {
		b.On = nameOf(op.Parts()[0])
	}
	return b
}

// nameOf names the object of an operation as a witness does, or else by where it is kept.
func nameOf(op *waits.Op) string {
	if name := naming.Spelling(ir.FirstOperand(op.Instr)); name != "" && op.Pos() != ir.NoPos || len(op.On) == 0 {
		return name
	}
	return op.On[0].Name()
}

// userPos returns the place of an operation, or of the call by which the user's code comes to it.
func userPos(op *waits.Op) ir.Pos {
	if way := op.WayFrom(func(step *waits.Op) bool { return step.Pos() != ir.NoPos }); way != nil {
		return way[0].Pos()
	}
	return ir.NoPos
}

func (c *checker) mention(n *nomination, op *waits.Op, part finding.Part) {
	n.sites = append(n.sites, finding.Site{Place: c.place(userPos(op)), Part: part})
}

func (c *checker) mentionCalls(n *nomination, way []*waits.Op) {
	for _, call := range slices.Backward(way[:len(way)-1]) {
		n.sites = append(n.sites, finding.Site{Place: c.place(call.Pos()), Part: finding.Calls, Name: naming.Function(call.Callee.Function)})
	}
}

// involve lists how a thread comes to an operation, and doubts a way that may not be taken.
func (c *checker) involve(n *nomination, op *waits.Op, t *waits.Thread) {
	c.mentionCalls(n, t.Way(op))
	if t.Kind >= sharing.Goroutine {
		n.sites = append(n.sites, finding.Site{Place: c.place(t.Start), Part: finding.Spawns})
	}
	n.doubtIf(!t.SurelyRuns(op), finding.Dispatched)
	outermost := t.Thread
	for outermost.Kind >= sharing.Goroutine {
		outermost = outermost.Parent
	}
	isUsers := outermost.Kind != sharing.Setup || outermost.Function.Role&ir.Presumed != 0 // as a C library's destructor is
	if call := (ir.ClientCall{Entry: outermost.Function, Starts: outermost != t.Thread}); isUsers && !slices.Contains(n.calls, call) {
		n.calls = append(n.calls, call)
	}
}

// chief returns the thread that shows an operation best: one that surely comes to it, and then one that the program starts.
func chief(op *waits.Op, threads []*waits.Thread) *waits.Thread {
	rank := func(t *waits.Thread) int { return 2*ir.Bit(t.SurelyRuns(op)) + ir.Bit(t.IsStarted()) }
	return slices.MaxFunc(threads, func(a, b *waits.Thread) int { return cmp.Or(rank(a)-rank(b), b.Depth()-a.Depth()) })
}

// findings keeps the surest nomination of each place and cause.
func (c *checker) findings(reported []finding.Finding) (findings []finding.Finding) {
	slices.SortStableFunc(c.nominations, func(a, b *nomination) int { return cmp.Or(int(a.doubt)-int(b.doubt), int(a.op.Pos()-b.op.Pos())) })
	places, causes := map[[2]int]bool{}, map[cause]int{}
	for _, n := range c.nominations {
		f, place := c.finding(n), [2]int{int(n.op.Pos()), ir.Bit(n.closed != nil)}
		if places[place] {
			continue
		}
		places[place] = true
		if at, known := causes[n.cause]; known && findings[at].Level == f.Level {
			part := finding.AlsoWaits
			if n.closed != nil {
				part = finding.AlsoPanics
			}
			findings[at].Mention(finding.Site{Place: f.Place, Part: part, Name: n.stuck.On})
		} else if !slices.ContainsFunc(reported, func(other finding.Finding) bool { return covers(other, f) }) {
			if findings = append(findings, f); n.cause != (cause{}) {
				causes[n.cause] = len(findings) - 1
			}
		}
	}
	return findings
}

func (c *checker) finding(n *nomination) finding.Finding {
	f := finding.Finding{Check: report.CheckBlocking, Level: report.Likely, Place: c.place(n.op.Pos())}
	if n.doubt != 0 {
		f.Level = report.Possible
	}
	if n.stuck.On != "" {
		f.Subjects = []string{n.stuck.On}
	}
	if n.stuck.Doubt, n.stuck.Calls = n.doubt, n.calls; n.closed != nil {
		n.closed.Doubt, n.closed.Calls = n.doubt, n.calls
		f.Detail = *n.closed
	} else {
		f.Detail = n.stuck
	}
	for _, site := range n.sites {
		if site.Place.Pos != f.Place.Pos {
			f.Mention(site)
		}
	}
	return f
}

// covers reports whether another check's finding is of the same fault, and as sure: a deadlock with that wait in it, or a race with that close.
func covers(other, f finding.Finding) bool {
	if !other.Level.AtLeast(f.Level) {
		return false
	}
	if closed, ok := f.Detail.(finding.Closed); ok {
		return other.Check == report.CheckDataRace && slices.ContainsFunc(other.Places(), func(pos ir.Pos) bool {
			return pos == closed.By.Pos
		})
	}
	return other.Detail.Kind() == report.KindDeadlock && slices.Contains(other.Places(), f.Place.Pos)
}
