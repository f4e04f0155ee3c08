package lockuse

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// acquisitions calls visit on each blocking acquisition under a hold that no finding explains.
func (c *checker) acquisitions(visit func(*meeting)) {
	for _, h := range c.holds {
		for _, m := range h.meetings {
			if m.isBlocking() && !m.explained && !m.visit.followsLeak() {
				visit(m)
			}
		}
	}
}

func (c *checker) checkRelocks() {
	c.acquisitions(func(m *meeting) {
		if !m.isOwnLock() {
			return
		}
		m.explained = true
		likely := m.isCertain() && (!m.offered || !c.isHandedOver(m.hold.operation))
		switch {
		case !likely && m.visit.followsSuspect():
		case m.op.mode == ir.Shared && m.hold.mode == ir.Shared:
			c.checkNestedRead(m, likely)
		case m.op.Effect == engine.Relocks || !mayNest(m.op):
			c.reportRelock(m, likely)
		case m.op.MayBlock || m.name == nil && !alwaysNests(m.op):
			c.reportRelock(m, false)
		}
	})
}

// mayNest reports whether the lock may be of a kind that its holder can take again.
func mayNest(op *operation) bool {
	_, varies := op.Instr.(*ir.Lock).Relock.(*ir.Reg)
	return varies || alwaysNests(op)
}

func alwaysNests(op *operation) bool { return op.Instr.(*ir.Lock).RelocksAs(ir.RelockNests) }

// isCertain reports whether the way from a hold to a meeting rests on no guess.
func (m *meeting) isCertain() bool {
	if m.doubtful || m.visit.owner.restores || m.op != nil && m.op.mode == ir.Once && m.visit.Function.Approximate {
		return false
	}
	node := m.node
	for v := m.visit; v != v.owner; v, node = v.from, v.site.node {
		if v.hangsOnFlag(node) || isUnbalancedSummary(v.frame) {
			return false
		}
	}
	return !isUnbalancedSummary(m.visit.owner.frame)
}

// isUnbalancedSummary reports whether a frame stands for code that releases its caller's
// locks. A summary does not keep the order of that and what else the code does.
func isUnbalancedSummary(f *frame) bool {
	return f.Function.Approximate && ir.Contains(f.Function, func(unlock *ir.Unlock) bool { return unlock.AnyOwner })
}

func (c *checker) reportRelock(m *meeting, likely bool) {
	d, relock := c.draftRelock(m, likely, finding.LocksAgain)
	relock.MayNest = mayNest(m.op)
	relock.EarlierPass = relock.Since.Pos == d.pos && m.op.Instr == m.hold.Instr
	d.detail = relock
	c.report(d)
}

// draftRelock returns what every kind of relock has in common.
func (c *checker) draftRelock(m *meeting, likely bool, second finding.Part) (draft, finding.Relock) {
	first, again := m.hold.taking(m.visit.owner), m.trail()
	return draft{
		pos: again.pos(), likely: likely, subjects: []string{c.spelling(m.hold.operation)},
		sites: slices.Concat(c.steps(first, m.hold.as(finding.LocksFirst)), c.steps(again, m.op.as(second))),
	}, finding.Relock{Mode: m.op.mode, Through: through(again), Since: c.place(first.pos())}
}

// checkNestedRead looks for a writer that can come between two read locks. It then
// waits for the first, and the second waits for it.
func (c *checker) checkNestedRead(m *meeting, certain bool) {
	if mayNest(m.op) || !certain && !c.wantsPossible() {
		return
	}
	reader := c.edgeOf(m)
	var writer *operation
	likely := false
	for _, op := range c.takes {
		if op.mode != ir.Exclusive || op.try || !c.MayAlias(op.addrs(), m.op.addrs()) {
			continue
		}
		other, scope := &edge{inner: op, points: op.where(), held: op.held()}, c.scopeOf(m.op, op)
		if certain && c.sameClass(m.op, op) && c.meet(reader, other, scope, true) {
			writer, likely = op, true
			break
		}
		if writer == nil && c.wantsPossible() && c.meet(reader, other, scope, false) {
			writer = op
		}
	}
	if writer != nil {
		d, relock := c.draftRelock(m, likely, finding.LocksAgain)
		between := c.site(writer.userPos(), finding.LocksToWrite)
		relock.Writer = &between.Place
		d.detail, d.sites = relock, append(d.sites, between)
		c.report(d)
	}
}

// checkAliasedRelocks reports the acquisitions that may be of the held lock under another name.
func (c *checker) checkAliasedRelocks() {
	if !c.wantsPossible() {
		return
	}
	c.acquisitions(func(m *meeting) {
		if !c.MayAlias(m.op.addrs(), m.hold.addrs()) || areApart(m.op, m.hold.operation) || m.visit.followsSuspect() {
			return
		}
		if !excludes(m.op.mode, m.hold.mode) {
			c.checkNestedRead(m, false)
		} else if !alwaysNests(m.op) {
			c.reportAliasedRelock(m)
		}
	})
}

// areApart reports whether two operations are at different distances from one pointer.
func areApart(a, b *operation) bool {
	x, _ := a.Pointer.Form()
	y, _ := b.Pointer.Form()
	return x.Root != nil && x.Root == y.Root && x.Index == y.Index && x.Stride == y.Stride && !x.Loose && !y.Loose && x.Add != y.Add
}

func (c *checker) reportAliasedRelock(m *meeting) {
	d, relock := c.draftRelock(m, false, finding.Locks)
	relock.HeldAs = c.spelling(m.hold.operation)
	d.detail, d.subjects = relock, []string{c.spelling(m.op)}
	c.report(d)
}
