package lockuse

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A frame is one of the engine's, with what it takes to walk it in both directions.
type frame struct {
	*engine.Frame
	callers       []callSite
	takes, strays []*operation
	// matters and signals say that it, or a callee, locks or waits, and lets another thread act.
	matters, signals bool
	strayLocks       domain.Addresses // of its strays and its callees'

	*layout // made on demand
}

// A callSite is a [calls.Site] between frames of this package.
type callSite struct {
	*engine.Call
	caller *frame
	node   *engine.Node
}

type layout struct {
	preds   [][]*engine.Node // by node
	returns []callSite       // by node: the call that it returns from
	exits   [][]int          // by node: the exits that it leads to
	// mixed marks the two-way branches that are reached under several locksets.
	mixed []bool
	// uncertain has the calls that may run more than one function.
	uncertain map[ir.Instr]bool
}

func (c *checker) indexFrames() {
	for _, f := range c.Calls.Frames {
		indexed := &frame{Frame: f}
		c.frames[f] = indexed
		for _, event := range f.Events {
			indexed.matters = indexed.matters || c.operationOf(event) != nil || isWait(event)
			indexed.signals = indexed.signals || isSignal(event)
		}
	}
	for f, indexed := range c.frames {
		for _, site := range c.Calls.Callers(f) {
			indexed.callers = append(indexed.callers, callSite{site.Call, c.frames[site.Caller], site.Node})
		}
	}
	for _, op := range c.takes {
		c.frames[op.Frame].takes = append(c.frames[op.Frame].takes, op)
	}
	for _, op := range c.strays {
		f := c.frames[op.Frame]
		f.strays, f.strayLocks = append(f.strays, op), f.strayLocks.Join(op.addrs())
	}
	for _, f := range c.Calls.Frames {
		c.frames[f].tellCallers()
	}
}

func (f *frame) tellCallers() {
	for _, site := range f.callers {
		caller := site.caller
		strayLocks := caller.strayLocks.Widen(f.strayLocks)
		if f.matters && !caller.matters || f.signals && !caller.signals || !strayLocks.Equal(caller.strayLocks) {
			caller.matters, caller.signals, caller.strayLocks = caller.matters || f.matters, caller.signals || f.signals, strayLocks
			caller.tellCallers()
		}
	}
}

// isWait reports whether an event waits for other threads to finish.
func isWait(event engine.Event) bool {
	sync, ok := event.(*engine.Sync)
	return ok && !sync.Inferred && (sync.Op == engine.Joins || sync.Op == engine.Waits && sync.Kind == ir.Counter)
}

// isSignal reports whether an event may tell another thread, or unseen code, to release a lock.
func isSignal(event engine.Event) bool {
	if sync, ok := event.(*engine.Sync); ok {
		return sync.Op == engine.Signals || sync.Op == engine.Sends || sync.Op == engine.Opaque
	}
	_, starts := event.(*engine.Start)
	return starts
}

// laidOut returns the frame with its layout made.
func (f *frame) laidOut() *frame {
	if f.layout != nil {
		return f
	}
	size := len(f.Nodes)
	f.layout = &layout{preds: make([][]*engine.Node, size), returns: make([]callSite, size), exits: make([][]int, size)}
	for _, node := range f.Nodes {
		for _, next := range calls.Successors(node) {
			f.preds[next.Index] = append(f.preds[next.Index], node)
		}
		for _, call := range node.Calls {
			for _, back := range call.Returns {
				f.returns[back.To.Index] = callSite{call, f, node}
			}
		}
	}
	for i := range f.Exits {
		for _, node := range f.Exits[i].From {
			f.exits[node.Index] = append(f.exits[node.Index], i)
		}
	}
	f.findMixedBranches()
	f.findUncertainCalls()
	return f
}

// branchOf returns the branch that ends a node, or nil.
func branchOf(node *engine.Node) *ir.If {
	if len(node.Instrs) == 0 {
		return nil
	}
	branch, _ := node.Instrs[len(node.Instrs)-1].(*ir.If)
	return branch
}

// isOpenBranch reports whether a node ends in a branch that may go either way.
func isOpenBranch(node *engine.Node) bool {
	return branchOf(node) != nil && len(node.Succs) == 2 && len(node.Succs[0].Succs) > 0 && len(node.Succs[1].Succs) > 0
}

func (f *frame) findMixedBranches() {
	copies := map[engine.Place]int{}
	for _, node := range f.Nodes {
		if branch := branchOf(node); branch != nil && !node.Unwinding {
			copies[engine.Place{Path: node.Path, Instr: branch}]++
		}
	}
	f.mixed = make([]bool, len(f.Nodes))
	for i, node := range f.Nodes {
		f.mixed[i] = isOpenBranch(node) && copies[engine.Place{Path: node.Path, Instr: branchOf(node)}] > 1
	}
}

func (f *frame) findUncertainCalls() {
	f.uncertain = map[ir.Instr]bool{}
	targets := map[*ir.Call]*ir.Function{}
	for _, event := range f.Events {
		if sync, ok := event.(*engine.Sync); ok && sync.Op == engine.Opaque {
			f.uncertain[sync.Instr] = true
		}
	}
	for _, call := range f.Calls {
		if other := targets[call.Instr]; other != nil && other != call.Callee.Function {
			f.uncertain[call.Instr] = true
		}
		targets[call.Instr] = call.Callee.Function
	}
}

// sureThreads returns the threads that come to a frame by calls with one target each.
func (f *frame) sureThreads() map[*engine.Thread]bool {
	threads, seen := map[*engine.Thread]bool{}, map[*frame]bool{f: true}
	for work := []*frame{f}; len(work) > 0; work = work[1:] {
		if t := work[0].Thread; t != nil && t.Frame == work[0].Frame {
			threads[t] = true
		}
		for _, site := range work[0].callers {
			if !seen[site.caller] && !site.caller.laidOut().uncertain[site.Instr] {
				seen[site.caller], work = true, append(work, site.caller)
			}
		}
	}
	return threads
}

// search visits each node that next leads to from start, once, and returns which those are.
func (f *frame) search(start *engine.Node, next func(*engine.Node) []*engine.Node) []bool {
	seen := make([]bool, len(f.Nodes))
	for work := []*engine.Node{start}; len(work) > 0; {
		node := work[len(work)-1]
		if work = work[:len(work)-1]; !seen[node.Index] {
			seen[node.Index], work = true, append(work, next(node)...)
		}
	}
	return seen
}

// strayBefore returns a release that a frame makes without the lock, on the way to a node.
func (c *checker) strayBefore(f *frame, node *engine.Node, addrs domain.Addresses) *operation {
	for _, op := range f.strays {
		if c.MayAlias(op.addrs(), addrs) && f.search(op.Node, calls.Successors)[node.Index] {
			return op
		}
	}
	return nil
}

// mayRelease reports whether the next thing done to a lock, after a node, may be to release it.
func (c *checker) mayRelease(f *frame, from *engine.Node, addrs domain.Addresses) bool {
	found := false
	f.search(from, func(node *engine.Node) []*engine.Node {
		for _, event := range node.Events {
			if op := c.operationOf(event); op != nil && node != from && c.MayAlias(op.addrs(), addrs) {
				if op.Effect == engine.Relocks {
					return nil
				}
				found = found || !op.acquires()
			}
		}
		for _, call := range node.Calls {
			least, _ := c.heldAtExits(call.Callee, addrs)
			found = found || least < c.countAt(call.Callee.EntryLocks(), addrs)
		}
		if c.work.Spend(1); found {
			return nil
		}
		return calls.Successors(node)
	})
	return found
}

// heldAtExits returns the fewest and the most locks at the addresses that a frame returns with.
func (c *checker) heldAtExits(f *engine.Frame, addrs domain.Addresses) (least, most int) {
	least, most = c.countAt(f.EntryLocks(), addrs), -1
	for i := range f.Exits {
		if exit := &f.Exits[i]; !exit.Unwinds {
			count := c.countAt(exit.Locks, addrs)
			if most < 0 {
				least = count
			}
			least, most = min(least, count), max(most, count)
		}
	}
	return least, max(least, most)
}

// hangsOnFlag reports whether a flag decides if a node is reached. The flag may well
// say whether the caller holds a lock.
func (f *frame) hangsOnFlag(target *engine.Node) bool {
	leads := f.laidOut().search(target, func(node *engine.Node) []*engine.Node { return f.preds[node.Index] })
	return slices.ContainsFunc(f.Nodes, func(node *engine.Node) bool {
		return isOpenBranch(node) && leads[node.Succs[0].Index] != leads[node.Succs[1].Index] && isFlag(branchOf(node).Cond)
	})
}

// isFlag reports whether a condition compares a stored or given integer with a constant.
func isFlag(operand ir.Operand) bool {
	reg, ok := operand.(*ir.Reg)
	if !ok || reg.Typ.Kind != ir.Int {
		return false
	}
	switch def := reg.Def.(type) {
	case nil, *ir.Load, *ir.Update:
		return true
	case *ir.Call:
		return reg.Typ == ir.Bool
	case *ir.Convert:
		return isFlag(def.X)
	case *ir.Binary:
		_, constant := def.Y.(*ir.Const)
		return constant && (def.Op == ir.Eq || def.Op == ir.Ne || def.Op == ir.And) && isFlag(def.X)
	}
	return false
}
