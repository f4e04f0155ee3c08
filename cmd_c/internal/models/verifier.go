package models

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// atomicPrefix starts the name of a function that runs without interruption.
const atomicPrefix = "__VERIFIER_atomic_"

func addVerifier(t *Table) {
	t.Add("__assert_fail __assert_perror_fail __assert __assert_rtn __assert_func __assert2 BUG", fails).Asserts = true
	reach := t.Add("reach_error __VERIFIER_error", fails)
	reach.Overrides, reach.Asserts = true, true
	t.Add("assert __VERIFIER_assert", Asserts(true)).Asserts = true
	t.Add("BUG_ON", Asserts(false)).Asserts = true
	assume := t.Add("__VERIFIER_assume", assumes)
	assume.Overrides, assume.Tests = true, true
	t.Add("assume_abort_if_not __builtin_assume", assumes).Tests = true
	t.Add("__VERIFIER_nondet_*", Input).Overrides = true
	t.Add("__VERIFIER_nondet_bool", func(c *lower.Call) { c.Result = c.Unknown(ir.Bool, ir.Input) }).Overrides = true
	t.Add(atomicPrefix+"begin", func(c *lower.Call) { beginAtomic(c.Emitter) }).Overrides = true
	t.Add(atomicPrefix+"end", func(c *lower.Call) { endAtomic(c.Emitter) }).Overrides = true
	t.Add("fence", Fences(ir.AllPairs))
	t.Add("lwfence", Fences(ir.AllPairs&^ir.StoreLoad))
}

func fails(c *lower.Call) {
	c.Emit(&ir.Assert{Cond: ir.Zero(ir.Bool)})
	Halts(c)
}

// Asserts claims that the first argument is true, or that it is false.
func Asserts(holds bool) lower.Effect {
	return func(c *lower.Call) {
		cond := condition(c)
		if !holds {
			cond = c.BinaryConst(ir.Eq, cond, 0)
		}
		c.Emit(&ir.Assert{Cond: cond})
	}
}

func assumes(c *lower.Call) {
	cond := condition(c)
	if _, known := cond.(*ir.Const); !known { // a branch, since an execution takes a model's assumption on trust
		c.When(c.BinaryConst(ir.Eq, cond, 0), func() { c.Emit(&ir.Assume{Cond: ir.Zero(ir.Bool)}) })
	} else if isNull(cond) {
		c.Emit(&ir.Assume{Cond: cond})
	}
}

// condition returns the truth of the first argument, which is the comparison itself if it is one.
func condition(c *lower.Call) ir.Operand {
	if widened := ir.Definition[*ir.Convert](c.Arg(0)); widened != nil && widened.X.Type() == ir.Bool {
		return widened.X
	}
	return c.Truth(c.Arg(0))
}

func atomicSection(e *lower.Emitter) ir.Operand { return state(e.Unit, "an atomic section") }

func beginAtomic(e *lower.Emitter) {
	e.Emit(&ir.Lock{Addr: atomicSection(e), Relock: ir.IntConst(e.Int, ir.RelockUninterrupted)})
}

func endAtomic(e *lower.Emitter) { e.Emit(&ir.Unlock{Addr: atomicSection(e)}) }
