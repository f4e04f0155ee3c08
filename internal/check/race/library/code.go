package library

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/ir"
)

// code is the program's call graph, with what has been read off its functions.
type code struct {
	functions []*ir.Function
	*calls.Functions
	mayHeld *locks.MayHeld

	sentOn      map[*ir.Field]bool      // those whose channels are sent on
	closed      map[*ir.Field]bool      // the fields whose channels are closed somewhere
	values      map[*ir.Function][]site // where a function is used as a value
	assigned    map[*ir.Field][]site    // where a field is given a value other than nil
	assignments map[assignment]bool     // those in assigned

	writers   map[*ir.Function]bool
	helpers   map[flowKey]bool
	entries   map[entryKey]map[*ir.Function]*chain
	sidelines map[lockClass]bool
	newParams map[parameter]bool
	newValues map[result]bool
}

type site = calls.Place

type flowKey struct {
	function *ir.Function
	need
}

func readCode(known *facts.Facts) *code {
	c := &code{
		functions: known.Program.Functions, Functions: known.Calls.ByFunction(), mayHeld: known.MayHeld(),
		writers: map[*ir.Function]bool{}, values: map[*ir.Function][]site{},
		assignments: map[assignment]bool{}, assigned: map[*ir.Field][]site{}, helpers: map[flowKey]bool{},
		entries: map[entryKey]map[*ir.Function]*chain{}, sentOn: map[*ir.Field]bool{}, closed: map[*ir.Field]bool{},
		newParams: map[parameter]bool{}, sidelines: map[lockClass]bool{}, newValues: map[result]bool{},
	}
	for _, function := range c.functions {
		for instr := range instrsOf(function) {
			c.addInstr(site{Function: function, Instr: instr})
		}
	}
	return c
}

type assignment struct {
	field *ir.Field
	pos   ir.Pos
}

func (c *code) addInstr(at site) {
	if tagged, ok := at.Instr.(*ir.Tagged); ok && tagged.Tag.Code != nil {
		c.values[tagged.Tag.Code] = append(c.values[tagged.Tag.Code], at)
	}
	if signal, ok := at.Instr.(*ir.Signal); ok && signal.Kind == ir.Latch {
		c.closed[loadedField(signal.Addr)] = true
	}
	if send, ok := at.Instr.(*ir.Send); ok {
		c.sentOn[loadedField(send.Chan)] = true
	}
	if store, ok := at.Instr.(*ir.Store); ok && !isNil(store.Value) {
		if field := fieldAt(store.Addr); field != nil && !c.assignments[assignment{field, store.Pos}] {
			c.assignments[assignment{field, store.Pos}] = true
			c.assigned[field] = append(c.assigned[field], at)
		}
	}
}

func instrsOf(function *ir.Function) func(yield func(ir.Instr) bool) {
	return func(yield func(ir.Instr) bool) {
		for _, block := range function.Blocks {
			for _, instr := range block.Instrs {
				if !yield(instr) {
					return
				}
			}
		}
	}
}

// definition returns the instruction that yields an operand, if any.
func definition(operand ir.Operand) ir.Instr {
	if reg, ok := operand.(*ir.Reg); ok && reg != nil {
		return reg.Def
	}
	return nil
}

// isClientStub reports whether a function is the generated code by which a client calls the library.
func (c *code) isClientStub(function *ir.Function) bool {
	return function.Approximate && slices.ContainsFunc(c.Threads[function], func(t *engine.Thread) bool {
		return t.Spawn != nil && t.Spawn.Assumed
	})
}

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
		if seen[callee] || c.mayHeld.In(callee, n).Takes && !c.mayHeld.In(callee, n).Expects {
			return false
		}
		seen[callee] = true
		return slices.ContainsFunc(c.Callers[callee], func(call site) bool { return c.mayHeld.At(call, n) || calledHeld(call.Function) })
	}
	c.helpers[key] = calledHeld(function)
	return c.helpers[key]
}

// isDeliberate reports whether a function, or one that calls it, takes the lock. One that
// is taken further up may only happen to be held.
func (c *code) isDeliberate(function *ir.Function, n need) bool {
	return c.mayHeld.In(function, n).Takes || slices.ContainsFunc(c.Callers[function], func(call site) bool {
		return c.mayHeld.At(call, n) || function.Approximate && slices.ContainsFunc(c.Callers[call.Function], func(outer site) bool { return c.mayHeld.At(outer, n) })
	})
}
