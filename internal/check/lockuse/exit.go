package lockuse

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// checkExitedOwners reports the acquisitions of a lock that a thread may have ended with.
func (c *checker) checkExitedOwners() {
	for _, h := range c.holds {
		for _, v := range h.owners {
			t := v.Thread
			if t == nil || t.Frame != v.Frame || v.suspect || v.followsSuspect() || t.IsAssumed() && t.Parent != nil {
				continue
			}
			for _, d := range v.departures {
				// When the main thread returns, the program ends.
				if unwinds := v.Exits[d.exit].Unwinds; (unwinds || t != c.Threads[0]) && d.name != nil && h.mode != ir.Once {
					c.checkExitedOwner(h, v, !d.doubtful && !unwinds && !t.IsAssumed())
				}
			}
		}
	}
}

func (c *checker) checkExitedOwner(h *hold, v *visit, certain bool) {
	certain = certain && h.isExact() && !c.isReleasedElsewhere(h.operation)
	if !certain && !c.wantsPossible() || !c.isShared(h.operation) {
		return
	}
	exit, taking, name := c.Order.Exit(v.Thread), h.taking(v), c.spelling(h.operation)
	for _, op := range c.takes {
		if op.try || !excludes(op.mode, h.mode) || !c.MayAlias(op.addrs(), h.addrs()) || c.stopped(op) {
			continue
		}
		overlap, scope := order.Never, c.scopeOf(op, h.operation)
		for _, p := range op.where() {
			overlap = max(overlap, c.Order.Overlap(exit, p, scope))
		}
		if overlap == order.Never {
			continue
		}
		likely := certain && overlap == order.Started && c.sameClass(op, h.operation)
		waiter := c.site(op.userPos(), finding.Waits)
		c.report(draft{
			pos: taking.pos(), likely: likely, subjects: []string{name}, apart: "exit", detail: finding.ExitHolding{Waiter: waiter.Place},
			sites: slices.Concat(c.steps(taking, h.as(finding.Locks)), []finding.Site{waiter}, c.spawns(v.Thread)),
		})
	}
}
