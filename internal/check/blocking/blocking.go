// Package blocking nominates the waits that may never end, and the channels that may be used once closed.
// The explorer then looks for a run that shows each.
package blocking

import (
	"cmp"
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/internal/system/memo"
)

// Concerns reports whether a program closes a channel, or waits for anything but a lock.
func Concerns(program *ir.Program) bool { return waitsBeside(program, finding.OnLock) }

// hasRules is Concerns, less joins. With locks alone, those are a matter for lockuse.
func hasRules(program *ir.Program) bool { return waitsBeside(program, finding.OnLock, finding.OnJoin) }

func waitsBeside(program *ir.Program, kinds ...finding.WaitKind) bool {
	return slices.ContainsFunc(program.Functions, func(f *ir.Function) bool {
		return ir.Contains(f, func(instr ir.Instr) bool {
			signal, isSignal := instr.(*ir.Signal)
			kind, waits := finding.WaitKindOf(instr)
			return instr.Head().Pos != ir.NoPos && (waits && !slices.Contains(kinds, kind) || isSignal && signal.Kind == ir.Latch)
		})
	})
}

type checker struct {
	*waits.Graph
	nominations []*nomination
	outlasting  memo.Map[relay, bool]
}

// Check returns the nominations of every level, and what it left undecided. It leaves out those that another check has reported.
func Check(ctx context.Context, known *facts.Facts, reported []finding.Finding) ([]finding.Finding, []ir.Gap) {
	if !hasRules(known.Program) {
		return nil, nil
	}
	c := &checker{Graph: known.Waits(ctx)}
	for _, op := range c.Ops {
		if c.Unread == 0 && op.Pos() != ir.NoPos && c.Work.Stopped() == 0 {
			c.judge(op)
		}
	}
	if len(known.Program.Entries) == 0 { // no client can be written to settle a doubt, and main is run in any case
		c.nominations = slices.DeleteFunc(c.nominations, func(n *nomination) bool { return n.doubt != 0 })
	}
	if stop := cmp.Or(c.Work.Stopped(), c.Unread); stop != 0 {
		return c.findings(reported), []ir.Gap{stop.Gap(c.Program.Start(), "following waits")}
	}
	return c.findings(reported), nil
}

func (c *checker) judge(op *waits.Op) {
	if op.Kind == waits.Close {
		c.checkClosedTwice(op)
		c.checkSendsAfter(op)
	}
	if !op.Blocks() {
		return
	}
	c.checkCycle(op)
	switch protocol := op.Protocol(); {
	case op.Kind == waits.Join || protocol == ir.Barrier:
	case protocol == ir.Counter:
		c.checkOwnAnswer(op)
		c.checkMissedDone(op)
		c.checkUnstarted(op)
	case protocol == ir.Condition:
		c.checkUnanswered(op)
		c.checkUnwoken(op)
	default:
		c.checkNil(op)
		c.checkUnanswered(op)
		c.checkOwnAnswer(op)
		c.checkAbandoned(op)
		c.checkDeserted(op)
		c.checkOutlivesOwner(op)
		c.checkStoppedTicker(op)
		c.checkKeptSlot(op)
	}
}
