package ownership

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// HasPolled reports whether an instruction comes after a loop that only looks under a lock, until another thread has handed over.
//
//	while (jobs_left(pool) > 0)
//	    usleep(1000);
//	print(total);
func (f *Finder) HasPolled(instr ir.Instr, function *ir.Function, path *engine.Path) bool {
	site := instr
	for at := framesOf(function, path); at != nil; site, at = at.call, at.caller {
		l := f.layoutOf(at.function)
		isBefore := func(loop *ir.Loop) bool {
			return !loop.Contains(l.blocks[site]) && l.Dominates(loop.Head, l.blocks[site])
		}
		if l.blocks[site] != nil && (slices.ContainsFunc(f.pollsOf(at.function), isBefore) ||
			slices.ContainsFunc(f.pollingCallsOf(at.function), func(call ir.Instr) bool { return call != site && l.precedes(call, site) })) {
			return true
		}
	}
	return false
}

func (f *Finder) pollingCallsOf(function *ir.Function) []ir.Instr {
	return f.pollingCalls.Get(function, func() (calls []ir.Instr) {
		for instr := range function.Instrs {
			if _, ok := instr.(*ir.Call); ok && f.polling.Finds(instr, f.callsPoller) {
				calls = append(calls, instr)
			}
		}
		return calls
	})
}

func (f *Finder) callsPoller(instr ir.Instr) bool {
	call, ok := instr.(*ir.Call)
	return ok && call.Static() != nil && len(f.pollsOf(call.Static())) > 0
}

// pollsOf lists a function's loops that take a lock, and neither wait for a signal nor change shared memory.
func (f *Finder) pollsOf(function *ir.Function) []*ir.Loop {
	return f.polls.Get(function, func() []*ir.Loop {
		if len(function.Blocks) == 0 {
			return nil
		}
		loops := f.LoopsOf(function)
		return slices.DeleteFunc(slices.Clone(loops.All), func(loop *ir.Loop) bool {
			has := func(search *ir.CallSearch, matches func(ir.Instr) bool) bool {
				return slices.ContainsFunc(loops.Order[loop.First:loop.Last+1], func(block *ir.Block) bool {
					return slices.ContainsFunc(block.Instrs, func(instr ir.Instr) bool { return search.Finds(instr, matches) })
				})
			}
			return !has(&f.locking, takesLock) || has(&f.working, works)
		})
	})
}

func takesLock(instr ir.Instr) bool {
	lock, ok := instr.(*ir.Lock)
	return ok && !lock.Internal
}

func works(instr ir.Instr) bool {
	switch instr := instr.(type) {
	case *ir.Wait:
		return !instr.Internal
	case *ir.Store:
		_, isGlobal := rootOf(instr.Addr).(*ir.Address)
		return instr.Pos != ir.NoPos && instr.Order != ir.Hidden && (isGlobal || ir.Definition[*ir.Load](rootOf(instr.Addr)) != nil)
	}
	return false
}
