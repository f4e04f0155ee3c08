package library

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// length counts the calls that the user has written.
func length(c *chain) int {
	count := 0
	for ; c != nil; c = c.Next {
		if c.Call.Head().Pos != ir.NoPos && !c.Callee.Approximate {
			count++
		}
	}
	return count
}

// A long way to an unlocked access is seldom feasible, and more seldom still if it goes through
// several functions that are otherwise called with the lock.
const (
	maxChainCalls   = 3
	maxChainHelpers = 2
)

func (c *code) isDirect(calls *chain, n need) bool {
	helpers := 0
	for link := calls; link != nil; link = link.Next {
		if !link.Callee.Approximate && c.isHelper(link.Callee, n) {
			helpers++
		}
	}
	return length(calls) <= maxChainCalls && helpers <= maxChainHelpers
}

// An entryKey is a function, with the parameter that holds the accessed object.
type entryKey struct {
	parameter
	need
}

// entriesOf returns the functions of the threads that come to an access without a lock,
// and on an object that they have not just made. Each has its shortest chain.
func (c *code) entriesOf(access site, n need) map[*ir.Function]*chain {
	start, open := c.enter(access, addressOf(access.Instr), n)
	if !open {
		return nil
	}
	if known, ok := c.entries[start]; ok {
		return known
	}
	entries, chains := map[*ir.Function]*chain{}, map[entryKey]*chain{start: nil}
	note := func(function *ir.Function, calls *chain) {
		if _, known := entries[function]; !known {
			entries[function] = calls
		}
	}
	for work := []entryKey{start}; len(work) > 0; work = work[1:] {
		at := work[0]
		if c.startsThread(at.function, n) {
			note(at.function, chains[at])
		}
		for _, call := range c.Callers[at.function] {
			next, open := c.enter(call, at.argument(call), n)
			if c.isClientStub(call.Function) {
				if !c.leavesToClient(at) {
					note(call.Function, &chain{Call: call.Instr, Callee: at.function, Next: chains[at]})
				}
			} else if _, seen := chains[next]; open && !seen {
				chains[next], work = &chain{Call: call.Instr, Callee: at.function, Next: chains[at]}, append(work, next)
			}
		}
	}
	c.entries[start] = entries
	return entries
}

// enter reports whether a site may be reached with no lock on a shared object, and what
// is then to be asked of its function's callers.
func (c *code) enter(at site, pointer ir.Operand, n need) (entryKey, bool) {
	owner := c.ownerOf(at.Function, pointer)
	return entryKey{parameterOf(at.Function, owner), n}, !c.mayHeld.At(at, n) && !c.hasNew(at.Function, pointer, owner)
}

// leavesToClient reports whether an exported function expects the lock to be held already:
// the package calls it so, the accessed object does not lead to the lock, or no method takes it.
func (c *code) leavesToClient(at entryKey) bool {
	if c.isHelper(at.function, at.need) {
		return true
	}
	holder := at.Class.Owner
	if at.index < 0 || holder == nil || at.Class.IsLoose() {
		return false
	}
	typ := at.function.Params[at.index].Typ
	if typ.Kind == ir.Pointer {
		typ = typ.Elem
	}
	return typ != nil && (!leadsTo(typ, holder, maxHolderDistance) || typ == holder && !c.locksItself(holder, at.Class))
}

// maxHolderDistance is how many pointers may lie between an object and the lock that guards it.
const maxHolderDistance = 2

// leadsTo reports whether a type is another, or holds it or a few pointers to it.
func leadsTo(typ, other *ir.Type, pointers int) bool {
	return typ == other || typ.Kind == ir.Pointer && typ.Elem != nil && pointers > 0 && leadsTo(typ.Elem, other, pointers-1) ||
		slices.ContainsFunc(typ.Fields, func(field *ir.Field) bool { return leadsTo(field.Type, other, pointers) })
}

// locksItself reports whether any method of a type takes its lock, rather than only its users.
func (c *code) locksItself(typ *ir.Type, class lockClass) bool {
	return slices.ContainsFunc(c.functions, func(function *ir.Function) bool {
		if len(function.Params) == 0 || function.Pos == ir.NoPos {
			return false
		}
		receiver := function.Params[0].Typ
		return (receiver == typ || receiver.Elem == typ) && c.mayHeld.In(function, need{Class: class}).Takes
	})
}

// startsThread reports whether a thread may begin in a function, with no lock of its caller.
func (c *code) startsThread(function *ir.Function, n need) bool {
	threads := c.Threads[function]
	if slices.ContainsFunc(threads, func(t *engine.Thread) bool { return t.Spawn != nil || !t.Registered }) {
		return !slices.ContainsFunc(c.values[function], func(made site) bool { return c.isUnderLock(made, n) && ir.Contains(made.Function, blocks) })
	}
	// Unseen code that is given a callback under a lock may well call it there and then.
	return len(threads) > 0 && !c.isHelper(function, n) && !slices.ContainsFunc(c.values[function], func(made site) bool {
		return c.isUnderLock(made, n) && !c.mayHeld.In(function, n).Takes || c.goesToLocker(made, n)
	})
}

func (c *code) isUnderLock(at site, n need) bool {
	return c.mayHeld.At(at, n) || c.isHelper(at.Function, n)
}

// blocks reports whether an instruction waits, as a function does that holds a lock on behalf of its threads.
func blocks(instr ir.Instr) bool {
	_, receives := instr.(*ir.Receive)
	return receives || awaitsCounter(instr)
}

func awaitsCounter(instr ir.Instr) bool {
	wait, ok := instr.(*ir.Wait)
	return ok && wait.Kind == ir.Counter
}

// goesToLocker reports whether a closure is passed to a function that calls its argument under the lock.
func (c *code) goesToLocker(made site, n need) bool {
	return ir.Contains(made.Function, func(instr ir.Instr) bool {
		call, ok := instr.(*ir.Call)
		if !ok || call.Static() == nil {
			return false
		}
		at, callee := slices.Index(call.Args, ir.Operand(made.Instr.Head().Dst)), call.Static()
		return at >= 0 && at < len(callee.Params) && ir.Contains(callee, func(inner ir.Instr) bool {
			back, ok := inner.(*ir.Call)
			return ok && back.Callee == callee.Params[at] && c.mayHeld.At(site{Function: callee, Instr: inner}, n)
		})
	})
}
