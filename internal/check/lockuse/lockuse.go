// Package lockuse finds deadlocks and misused locks in what the engine and the order
// graph know.
//
// Each acquisition is followed forwards through the engine's nodes, into callees and
// out to callers, until it is released. What that walk meets is the evidence for every
// kind of finding: the same lock again is a relock, another lock or a join is an edge of
// the lock-order graph, a return may be a leak, and a release that no walk meets is of a
// lock that is not held.
//
// A finding is possible if any walk shows it. It is likely if the walk never had to
// guess: at which lock a pointer means, at which function a call runs, or at a branch
// that may be testing whether the lock is held.
package lockuse

import (
	"context"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

type checker struct {
	*facts.Facts
	level report.Level

	frames     map[*engine.Frame]*frame
	operations map[*engine.LockOp]*operation
	takes      []*operation          // every acquisition
	strays     []*operation          // the releases of what the engine does not know to be held
	twins      map[engine.Place]bool // where a lock that is held is released
	holds      []*hold
	waitPoints map[*engine.Sync][]*order.Point
	waiters    map[*engine.Thread]bool // the threads that ever wait for another
	findings   []finding.Finding
	reported   map[cause]int // indices into findings

	work *budget.Budget
	gaps []ir.Gap
}

// Check reports all the findings at or above a level, those below it that it comes across, and
// what it left undecided.
func Check(ctx context.Context, known *facts.Facts, level report.Level) ([]finding.Finding, []ir.Gap) {
	c := &checker{
		Facts: known, level: level, work: budget.New(ctx, budget.LockSteps),
		frames: map[*engine.Frame]*frame{}, operations: map[*engine.LockOp]*operation{},
		twins: map[engine.Place]bool{}, waitPoints: map[*engine.Sync][]*order.Point{}, waiters: map[*engine.Thread]bool{},
		reported: map[cause]int{},
	}
	if c.collectOperations(); len(c.operations) == 0 {
		return nil, nil
	}
	c.indexFrames()
	for _, op := range c.takes {
		if !op.Held.Has(op.Lock.ID) && !c.stopped(op) {
			c.holds = append(c.holds, c.follow(op))
		}
	}
	// Until every hold has been followed, any release may still find its acquisition.
	if len(c.gaps) == 0 {
		c.checkUnlocks()
	}
	c.checkLeaks()
	c.checkRelocks()
	if len(c.Program.Entries) > 0 {
		c.checkIndirectRelocks(c.Waits(ctx))
	}
	c.checkCycles()
	c.checkAliasedRelocks()
	c.checkExitedOwners()
	return c.findings, c.gaps
}

// stopped counts a step, and reports whether the check must end.
func (c *checker) stopped(at *operation) bool {
	if !c.work.Spend(1) && len(c.gaps) == 0 {
		c.gaps = append(c.gaps, c.work.Stopped().Gap(at.userPos(), "following locks"))
	}
	return len(c.gaps) > 0
}

func (c *checker) wantsPossible() bool { return c.level == report.Possible }
