package lockuse

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

func (c *checker) checkLeaks() {
	for _, h := range c.holds {
		if h.mode == ir.Once || h.lost || h.relocksItself() {
			continue
		}
		for _, v := range h.owners {
			if v.releases && len(v.departures) > 0 && !v.Function.Approximate && !v.followsLeak() {
				c.checkLeak(h, v)
			}
		}
	}
}

// relocksItself reports whether a loop comes back to the acquisition, which is then the finding.
func (h *hold) relocksItself() bool {
	return slices.ContainsFunc(h.meetings, func(m *meeting) bool {
		return m.op != nil && m.op.Instr == h.Instr && m.op.Frame == h.Frame && m.op.Effect == engine.Relocks && !m.doubtful
	})
}

// checkLeak reports an owner that returns with the lock held on some paths, and has
// released it on others.
func (c *checker) checkLeak(h *hold, v *visit) {
	kept := slices.DeleteFunc(slices.Clone(v.departures), func(d departure) bool { return v.Exits[d.exit].Unwinds || d.name == nil })
	if len(kept) == 0 || c.isGivenLock(v, h) {
		return
	}
	slices.SortStableFunc(kept, func(a, b departure) int {
		return cmp.Or(cmp.Compare(ir.Bit(a.doubtful), ir.Bit(b.doubtful)), c.comparePos(returnPos(a.node), returnPos(b.node)))
	})
	held := &v.Exits[kept[0].exit]
	freed := c.exitsAfterRelease(h, v, held)
	if len(freed) == 0 {
		return
	}
	tells, onSuccess := tellsCaller(v.Function.Result, held, freed)
	passedOn := h.isReleasedAbove(v) || c.isHandedOver(h.operation)
	if tells && (passedOn || onSuccess && (!v.hasUserCaller() || c.isReleasedElsewhere(h.operation))) {
		return
	}
	v.leaks = !kept[0].doubtful && !passedOn && !c.endsProgram(v.frame) && !c.releasesFirst(v.frame, h.addrs(), map[*frame]bool{})
	if v.suspect = true; !v.leaks && v.followsSuspect() {
		return
	}
	taking, name := h.taking(v), c.spelling(h.operation)
	c.report(draft{
		pos: cmp.Or(returnPos(kept[0].node), taking.pos()), likely: v.leaks, subjects: []string{name}, apart: name,
		detail: finding.Leak{Function: naming.Function(v.Function), Mode: h.mode, Since: c.place(taking.pos())},
		sites:  c.steps(taking, h.as(finding.Locks)),
	})
}

func returnPos(node *engine.Node) ir.Pos { return node.Block.Terminator().Head().Pos }

// isGivenLock reports whether an owner starts with the lock held, and only lets go of it for a while.
func (c *checker) isGivenLock(v *visit, h *hold) bool {
	least, most := c.heldAtExits(v.Frame, h.addrs())
	return v.retakes != nil || least < most && most <= c.countAt(v.EntryLocks(), h.addrs())
}

// releasesFirst reports whether a frame may release a lock before it has taken it, itself or
// through a wrapper. Its callers then hold the lock, even if the engine has lost track of that.
func (c *checker) releasesFirst(f *frame, addrs domain.Addresses, seen map[*frame]bool) bool {
	seen[f] = true
	found := false
	f.search(f.Nodes[0], func(node *engine.Node) []*engine.Node {
		for _, event := range node.Events {
			if op := c.operationOf(event); op != nil && c.MayAlias(op.addrs(), addrs) {
				found = found || !op.acquires()
				return nil
			}
		}
		for _, call := range node.Calls {
			callee := c.frames[call.Callee]
			found = found || !seen[callee] && callee.matters && len(callee.Nodes) > 0 && c.releasesFirst(callee, addrs, seen)
			if _, most := c.heldAtExits(call.Callee, addrs); most > c.countAt(callee.EntryLocks(), addrs) {
				return nil
			}
		}
		if c.work.Spend(1); found || node.Unwinding {
			return nil
		}
		return calls.Successors(node)
	})
	return found
}

// exitsAfterRelease returns the exits that follow the acquisition, and have given the lock up.
func (c *checker) exitsAfterRelease(h *hold, v *visit, held *engine.Exit) []*engine.Exit {
	follows := v.search(v.start, func(node *engine.Node) []*engine.Node {
		if node.Unwinding {
			return nil
		}
		return calls.Successors(node)
	})
	var freed []*engine.Exit
	for i := range v.Exits {
		exit := &v.Exits[i]
		if !exit.Unwinds && c.countAt(exit.Locks, h.addrs()) < c.countAt(held.Locks, h.addrs()) &&
			slices.ContainsFunc(exit.From, func(node *engine.Node) bool { return follows[node.Index] }) {
			freed = append(freed, exit)
		}
	}
	return freed
}

// tellsCaller reports whether a function's result can show that the lock is held, and
// whether it then reads as success: true, an object, or no error.
func tellsCaller(result *ir.Type, held *engine.Exit, freed []*engine.Exit) (tells, onSuccess bool) {
	if result == nil {
		return false, false
	}
	leaves := result.Leaves()
	for i, leaf := range leaves {
		kept := held.Result(i, len(leaves))
		apart := !slices.ContainsFunc(freed, func(exit *engine.Exit) bool {
			// An error that is read from a variable may be nil for all that the engine knows.
			other := exit.Result(i, len(leaves))
			nilOrNot := kept.IsZero() && len(other.Addrs) > 0 || other.IsZero() && len(kept.Addrs) > 0
			return other.Intersects(kept) && !nilOrNot
		})
		isStatus := leaf.Type != ir.Bool && leaf.Type.Elem == nil
		tells = tells || apart
		onSuccess = apart && kept.IsZero() == isStatus
	}
	return tells, onSuccess
}

func (f *frame) hasUserCaller() bool {
	return slices.ContainsFunc(f.callers, func(site callSite) bool { return site.Instr.Pos != ir.NoPos })
}

// endsProgram reports whether the frame is the program's main function.
func (c *checker) endsProgram(f *frame) bool {
	return len(f.callers) == 1 && f.callers[0].caller.Frame == c.Threads[0].Frame
}
