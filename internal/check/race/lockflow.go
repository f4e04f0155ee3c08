package race

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A need is the lock that an access lacks. The zero need is no lock at all.
type need struct {
	class     lockClass
	exclusive bool // a read lock does not meet it
	once      bool // it is met by running within any Once
}

type flowKey struct {
	function *ir.Function
	need
}

// A flow says where in one function a lock may be held, if its callers do not hold it.
type flow struct {
	held     map[ir.Instr]bool
	takes    bool // it locks, itself or through a wrapper
	reaches  bool // it, or any callee, locks
	expects  bool // it unlocks what it has not locked, so it is entered with the lock
	leftHeld bool
}

func (c *code) flowOf(function *ir.Function, n need) *flow {
	key := flowKey{function, n}
	if known := c.flows[key]; known != nil {
		return known
	}
	// A recursive call is taken to change nothing.
	c.flows[key] = &flow{}
	f := &flow{}
	if n != (need{}) && len(function.Blocks) > 0 {
		if c.spread(f, function, n, false); c.unlocksUnheld(f, function, n) {
			f.expects = true
			c.spread(f, function, n, true)
		}
		f.leftHeld = f.leftHeld && (f.expects && f.takes || !f.expects && slices.Contains(c.keeps[function], n.class))
	}
	c.flows[key] = f
	return f
}

// spread follows every path from a function's entry.
func (c *code) spread(f *flow, function *ir.Function, n need, held bool) {
	type state struct {
		block *ir.Block
		held  bool
	}
	seen := map[state]bool{}
	for work := []state{{function.Blocks[0], held}}; len(work) > 0; {
		at := work[len(work)-1]
		if work = work[:len(work)-1]; seen[at] {
			continue
		}
		seen[at] = true
		for _, instr := range at.block.Instrs {
			if at.held && f.held == nil {
				f.held = map[ir.Instr]bool{}
			}
			if _, returns := instr.(*ir.Return); at.held {
				f.held[instr], f.leftHeld = true, f.leftHeld || returns
			}
			at.held = c.after(f, instr, n, at.held)
		}
		for _, next := range at.block.Succs {
			work = append(work, state{next, at.held})
		}
		if at.block.Unwind != nil && at.held {
			work = append(work, state{at.block.Unwind, true})
		}
	}
}

// after returns whether the lock may be held once an instruction has run.
func (c *code) after(f *flow, instr ir.Instr, n need, held bool) bool {
	if lock, ok := instr.(*ir.Lock); ok && c.names(instr, lock.Mode, n) {
		f.takes, f.reaches = true, true
		return true
	}
	for _, function := range c.callees[instr] {
		callee := c.flowOf(function, n)
		if f.reaches = f.reaches || callee.reaches; callee.leftHeld {
			f.takes = true
			return true
		}
	}
	return held && !c.releases(instr, n)
}

func (c *code) names(instr ir.Instr, mode ir.LockMode, n need) bool {
	if n.once {
		return mode == ir.Once
	}
	return !(n.exclusive && mode == ir.Shared) && slices.Contains(c.locks[instr], n.class)
}

// releases reports whether an instruction lets go of the lock, if only for a while.
func (c *code) releases(instr ir.Instr, n need) bool {
	if unlock, ok := instr.(*ir.Unlock); ok {
		return c.names(instr, unlock.Mode, n)
	}
	callees := c.callees[instr]
	return len(callees) == 1 && c.flowOf(callees[0], n).expects
}

func (c *code) unlocksUnheld(f *flow, function *ir.Function, n need) bool {
	return slices.ContainsFunc(reachableBlocks(function, nil), func(block *ir.Block) bool {
		return slices.ContainsFunc(block.Instrs, func(instr ir.Instr) bool { return !f.held[instr] && c.releases(instr, n) })
	})
}

// reachableBlocks lists the blocks that run without a panic, and without taking a closed edge.
func reachableBlocks(function *ir.Function, closed func(from *ir.Block, succ int) bool) []*ir.Block {
	blocks, seen := []*ir.Block{function.Blocks[0]}, make([]bool, len(function.Blocks))
	seen[0] = true
	for i := 0; i < len(blocks); i++ {
		for succ, next := range blocks[i].Succs {
			if !seen[next.Index] && (closed == nil || !closed(blocks[i], succ)) {
				blocks, seen[next.Index] = append(blocks, next), true
			}
		}
	}
	return blocks
}

func (c *code) mayHold(at site, n need) bool { return c.flowOf(at.function, n).held[at.instr] }

// isHelper reports whether the package itself calls a function with the lock held. It
// could not take the lock then, and leaves that to any caller.
func (c *code) isHelper(function *ir.Function, n need) bool {
	key := flowKey{function, n}
	helper, known := c.helpers[key]
	if known {
		return helper
	}
	seen := map[*ir.Function]bool{}
	var calledHeld func(*ir.Function) bool
	calledHeld = func(callee *ir.Function) bool {
		if seen[callee] || c.flowOf(callee, n).takes && !c.flowOf(callee, n).expects {
			return false
		}
		seen[callee] = true
		return slices.ContainsFunc(c.callers[callee], func(call site) bool { return c.mayHold(call, n) || calledHeld(call.function) })
	}
	c.helpers[key] = calledHeld(function)
	return c.helpers[key]
}

// isDeliberate reports whether a function, or one that calls it, takes the lock. One that
// is taken further up may only happen to be held.
func (c *code) isDeliberate(function *ir.Function, n need) bool {
	return c.flowOf(function, n).takes || slices.ContainsFunc(c.callers[function], func(call site) bool {
		return c.mayHold(call, n) || function.Approximate && slices.ContainsFunc(c.callers[call.function], func(outer site) bool { return c.mayHold(outer, n) })
	})
}
