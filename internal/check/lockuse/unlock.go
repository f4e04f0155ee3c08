package lockuse

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

func (c *checker) checkUnlocks() {
	for _, op := range c.strays {
		if !op.matched && !c.followsRelock(op) {
			c.checkStray(op)
		}
	}
	for _, h := range c.holds {
		for _, m := range h.meetings {
			if m.op != nil && !m.op.acquires() && m.isOwnLock() {
				c.checkMode(m)
			}
		}
		for _, op := range h.presumed {
			if !op.Frame.Function.Approximate {
				c.reportPresumed(h, op)
			}
		}
	}
}

// reportPresumed reports a release that is not known to be of the lock that is held.
//
//	p.mu.Lock()
//	p = p.next
//	p.mu.Unlock()
func (c *checker) reportPresumed(h *hold, op *operation) {
	c.report(draft{
		pos: op.userPos(), subjects: []string{c.spelling(op)},
		detail: finding.Unlock{Fault: finding.OtherLock, Earlier: c.place(h.userPos())},
	})
}

// followsRelock reports whether a release may be the pair of a relock that the engine did
// not count: one that it let pass, or one that is nested very deeply.
func (c *checker) followsRelock(stray *operation) bool {
	return slices.ContainsFunc(c.takes, func(op *operation) bool {
		held, _ := op.Held.Get(op.Lock.ID)
		uncounted := op.MayBlock || op.Effect == engine.Relocks || held.Nested > 0
		t, u := op.Frame.Thread, stray.Frame.Thread
		return uncounted && len(op.Node.Succs) > 0 && samePlaces(op.addrs(), stray.addrs()) && (t == u || t == nil || u == nil)
	})
}

// checkMode reports a release in the wrong mode. Only a lock that any thread may
// release needs to be told its mode.
func (c *checker) checkMode(m *meeting) {
	if m.op.mode == m.hold.mode || m.op.mode == ir.Exclusive && !m.op.anyOwner {
		return
	}
	taking := m.hold.taking(m.visit.owner)
	c.report(draft{
		pos: m.trail().pos(), likely: m.isCertain(), subjects: []string{c.spelling(m.op)},
		detail: finding.Unlock{Fault: finding.OtherMode, Earlier: c.place(taking.pos()), Mode: m.op.mode, Held: m.hold.mode},
		sites:  c.steps(taking, m.hold.as(finding.Locks)),
	})
}

// A past is what a search backwards from a stray release finds, on paths that need no guess.
type past struct {
	stray    *operation
	seen     map[*engine.Node]bool
	released ir.Pos // an earlier release of the lock
	trail    trail  // from the function that made it
	// threads have not touched the lock since they started.
	threads []*engine.Thread
	entered bool // nor has the stray's own frame
}

func (c *checker) checkStray(op *operation) {
	p := &past{stray: op, seen: map[*engine.Node]bool{}}
	own := trail{last: op.pos()}
	c.searchBack(p, c.frames[op.Frame], op.Node, own)
	certain := !op.Node.Unwinding && !op.Frame.Function.Approximate
	d := draft{pos: op.userPos(), subjects: []string{c.spelling(op)}}
	switch {
	case p.released != ir.NoPos:
		d.pos, d.likely = p.trail.pos(), certain
		d.detail = finding.Unlock{Fault: finding.Twice, Earlier: c.place(p.released), Through: through(p.trail)}
		d.sites = append(c.steps(p.trail, finding.Site{Part: finding.UnlocksAgain}), c.site(p.released, finding.UnlocksFirst))
	case c.twins[placeOf(op)] && !c.isRetaken(op):
		d.likely = certain && p.entered && !c.isGivenAway(op) && c.hasTwinInFrame(op) && c.countAt(op.Frame.EntryLocks(), op.addrs()) == 0
		d.detail = finding.Unlock{Fault: finding.OnSomePaths}
	default:
		op.handover = true
		if !c.judgeOrphan(&d, p, certain) {
			return
		}
	}
	c.report(d)
}

// judgeOrphan judges a release of a lock that its thread has never taken. It reports
// false if a library's client is simply expected to hold the lock.
func (c *checker) judgeOrphan(d *draft, p *past, certain bool) bool {
	op := p.stray
	started := slices.ContainsFunc(p.threads, func(t *engine.Thread) bool { return !t.IsAssumed() || t == c.Threads[0] })
	given := c.mayBeGiven(op)
	visible := slices.ContainsFunc(op.addrs(), func(a domain.Address) bool { return c.Objects[a.Object].Exposed })
	if !started && len(p.threads) > 0 && (given || visible) {
		return false
	}
	d.likely = certain && len(p.threads) > 0 && op.isExact() && !visible && (!given || started && !op.anyOwner)
	d.detail = finding.Unlock{Fault: finding.NeverTaken}
	if op.handover = !d.likely; len(p.threads) > 0 {
		d.sites = c.spawns(p.threads[0])
	}
	return true
}

func placeOf(op *operation) engine.Place { return engine.Place{Path: op.Node.Path, Instr: op.Instr} }

// isRetaken reports whether a stray release's frame takes the lock again and returns with it.
func (c *checker) isRetaken(stray *operation) bool {
	return slices.ContainsFunc(c.holds, func(h *hold) bool {
		return slices.ContainsFunc(h.owners, func(v *visit) bool { return v.retakes == stray && len(v.departures) > 0 })
	})
}

// hasTwinInFrame reports whether the frame also makes the release with the lock held.
func (c *checker) hasTwinInFrame(op *operation) bool {
	return slices.ContainsFunc(op.Frame.Nodes, func(node *engine.Node) bool {
		return slices.ContainsFunc(node.Events, func(event engine.Event) bool {
			twin := c.operationOf(event)
			return twin != nil && twin.Instr == op.Instr && twin.Effect == engine.Releases
		})
	})
}

// mayBeGiven reports whether some thread may leave the lock for another to release.
func (c *checker) mayBeGiven(op *operation) bool {
	return slices.ContainsFunc(c.holds, func(h *hold) bool {
		return c.MayAlias(h.addrs(), op.addrs()) && (h.offered || slices.ContainsFunc(h.owners, (*visit).endsThread))
	})
}

func (v *visit) endsThread() bool {
	return v.Thread != nil && v.Thread.Frame == v.Frame && len(v.departures) > 0
}

// isReleasedElsewhere reports whether a thread that has not taken the lock may release it.
func (c *checker) isReleasedElsewhere(taken *operation) bool {
	return slices.ContainsFunc(c.strays, func(op *operation) bool { return op.handover && c.MayAlias(op.addrs(), taken.addrs()) })
}

// isHandedOver is isReleasedElsewhere, but for a plain wrapper that clients pair with another.
func (c *checker) isHandedOver(taken *operation) bool {
	paired := slices.ContainsFunc(c.holds, func(h *hold) bool {
		return c.isClientWrapper(h.operation) && h.mode == taken.mode && samePlaces(h.addrs(), taken.addrs()) &&
			len(h.meetings) == 0 && slices.ContainsFunc(h.owners, (*visit).endsThread)
	})
	return slices.ContainsFunc(c.strays, func(op *operation) bool {
		return op.handover && c.MayAlias(op.addrs(), taken.addrs()) && (!paired || !c.isClientWrapper(op))
	})
}

// isClientWrapper reports whether a client calls an operation's function, and that has no branch.
func (c *checker) isClientWrapper(op *operation) bool {
	f := c.frames[op.Frame]
	return len(f.Function.Blocks) == 1 && slices.ContainsFunc(f.callers, func(site callSite) bool {
		t := site.caller.Thread
		return t != nil && t.Spawn != nil && t.Spawn.Assumed && t.Frame == site.caller.Frame
	})
}

// searchBack looks for the last thing that the thread did to the stray's lock.
func (c *checker) searchBack(p *past, f *frame, from *engine.Node, t trail) {
	f.laidOut().search(from, func(node *engine.Node) []*engine.Node {
		if p.seen[node] || c.stopped(p.stray) || f.mixed[node.Index] || node.Unwinding || c.renews(node, p.stray) {
			return nil
		}
		if p.seen[node] = true; c.endsSearch(p, node, t) || c.callEndsSearch(p, f.returns[node.Index], t) {
			return nil
		}
		if node.Index == 0 {
			c.searchCallers(p, f, from, t)
		}
		return f.preds[node.Index]
	})
}

// renews reports whether a node begins a turn of a loop in which an operation means another lock.
func (c *checker) renews(node *engine.Node, op *operation) bool {
	form, _ := op.Pointer.Form()
	if node.Repeats == nil {
		return false
	}
	return slices.ContainsFunc([]*engine.Symbol{form.Root, form.Index}, func(s *engine.Symbol) bool {
		return s != nil && (!s.Scope.IsCounted() || node.Repeats.Encloses(s.Scope))
	})
}

func (c *checker) searchCallers(p *past, f *frame, from *engine.Node, t trail) {
	if p.entered = true; f.Thread != nil && f.Thread.Frame == f.Frame {
		p.threads = append(p.threads, f.Thread)
	}
	if len(f.callers) == 0 || f.hangsOnFlag(from) {
		return
	}
	for _, site := range f.callers {
		if !site.caller.laidOut().uncertain[site.Instr] {
			outer := trail{last: t.last}
			outer.add(site)
			outer.calls = append(outer.calls, t.calls...)
			c.searchBack(p, site.caller, site.node, outer)
		}
	}
}

// endsSearch reports whether a node's own events touch the lock.
func (c *checker) endsSearch(p *past, node *engine.Node, t trail) bool {
	events := node.Events
	if node == p.stray.Node {
		events = events[:slices.Index(events, engine.Event(p.stray.LockOp))]
	}
	for _, event := range slices.Backward(events) {
		if op := c.operationOf(event); op != nil && c.MayAlias(op.addrs(), p.stray.addrs()) {
			if op.Effect == engine.Releases && op.mode == p.stray.mode && sameLock(op, p.stray) && p.released == ir.NoPos {
				p.released, p.trail = op.pos(), t
			}
			return true
		}
		// Unseen code may take a lock that it can reach, and another thread may hand one over.
		if sync, ok := event.(*engine.Sync); ok && sync.Op != engine.Observes && sync.Op != engine.Signals && c.mayBeGiven(p.stray) {
			return true
		}
	}
	return false
}

// callEndsSearch reports whether a call may have taken or released the lock.
func (c *checker) callEndsSearch(p *past, site callSite, t trail) bool {
	if site.Call == nil {
		return false
	}
	addrs := p.stray.addrs()
	before := c.countAt(site.Callee.EntryLocks(), addrs)
	least, most := c.heldAtExits(site.Callee, addrs)
	if before == 1 && most == 0 && p.released == ir.NoPos && !site.Callee.Function.Approximate && !site.caller.uncertain[site.Instr] {
		form, _ := p.stray.Pointer.Form()
		for held := range site.Callee.EntryLocks().All() {
			if lock := c.Locks[held.Lock]; lock.Addrs.Equal(addrs) && (lock.IsExact() || lock.Form.Root != nil && lock.Form == form &&
				c.releasesFirst(c.frames[site.Callee], addrs, map[*frame]bool{})) {
				p.released, p.trail = site.Instr.Pos, t
			}
		}
	}
	return least != before || most != before || site.Callee.Function.Approximate && c.mayTakeQuietly(site.Callee, addrs)
}

// mayTakeQuietly reports whether a summary notes a lock that its function takes on some paths only.
func (c *checker) mayTakeQuietly(f *engine.Frame, addrs domain.Addresses) bool {
	return slices.ContainsFunc(f.Nodes, func(node *engine.Node) bool {
		return slices.ContainsFunc(node.Events, func(event engine.Event) bool {
			access, ok := event.(*engine.Access)
			return ok && access.Order.Acquires() && c.MayAlias(access.Pointer.Addrs, addrs)
		})
	})
}

func (c *checker) hasStray(addrs domain.Addresses) bool {
	return slices.ContainsFunc(c.strays, func(op *operation) bool { return op.anyOwner && c.MayAlias(op.addrs(), addrs) })
}

// isGivenAway reports whether some function starts a thread, and returns with the lock still held.
func (c *checker) isGivenAway(op *operation) bool {
	return slices.ContainsFunc(c.holds, func(h *hold) bool {
		return h.given && len(h.owners[0].departures) > 0 && c.MayAlias(h.addrs(), op.addrs())
	})
}
