package models

import (
	"cmp"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// sampled emits one model for the analyses, and another for the explorer. The first stays
// inline, as precise as its caller. It follows a call that, to the analyses, says to go on.
func sampled(name string, analysed, executed Model) Model {
	return func(c *call) ir.Operand {
		const wasExecuted, result = 0, 1
		outcome := c.Tuple(ir.Bool, cmp.Or(c.result, ir.Bool))
		gate := c.Helper(name, nil, repr.Routine(func(repr.Builder, []ir.Operand) ir.Operand { return ir.Zero(outcome) }).Taking(c.args...))
		gate.Sample = c.Sample(name, nil, repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand {
			return b.Pack(outcome, ir.IntConst(ir.Bool, 1), orFalse(executed.Apply(b, c.signature, params)))
		}).Taking(c.args...))
		sample := c.Call(outcome, c.Static(gate, c.args...))
		return c.Choose(outcome.Fields[result].Type, c.Part(sample, wasExecuted),
			func() ir.Operand { return c.Part(sample, result) },
			func() ir.Operand { return orFalse(analysed.Apply(c.Builder, c.signature, c.args)) })
	}
}

func orFalse(value ir.Operand) ir.Operand { return cmp.Or[ir.Operand](value, ir.Zero(ir.Bool)) }

// zero yields the zero value.
func zero(c *call) ir.Operand { return ir.Zero(c.result) }

// exclusively makes a sample's bookkeeping one step for the other threads.
func exclusively(b repr.Builder, lock ir.Operand, body func()) {
	b.Emit(&ir.Lock{Addr: lock, Internal: true})
	body()
	b.Emit(&ir.Unlock{Addr: lock})
}
