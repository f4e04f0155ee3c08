package models

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// Keys are not compared, so any call of a Group's functions may follow another, or take its results.
var singleflightModels = map[string]Model{
	"Group.Do":     sequence(using("Do"), func(c *call) ir.Operand { return fly(c.Builder, c.args[0], c.args[2], c.result) }),
	"Group.DoChan": sequence(using("DoChan"), flyInBackground),
	"Group.Forget": using("Forget"),
}

// fly yields {value, error, shared}. The group's first cell points to any earlier results.
func fly(b repr.Builder, group, function ir.Operand, result *ir.Type) ir.Operand {
	pair := b.Tuple(result.Fields[0].Type, result.Fields[1].Type)
	slot := b.As(b.PointerTo(b.PointerTo(pair)), cell(b, group, 0))
	b.Emit(&ir.Wait{Kind: ir.Handover, Addr: group})
	results := b.Choose(pair, b.Unknown(ir.Bool), func() ir.Operand {
		own := b.Call(pair, repr.Dynamic(function))
		b.Emit(&ir.Signal{Kind: ir.Handover, Addr: group})
		b.Store(slot, b.Box(own), ir.Hidden)
		return own
	}, func() ir.Operand {
		others := b.Load(slot, ir.Hidden)
		b.Emit(&ir.Assume{Cond: b.IsSet(others)})
		return b.Load(others, ir.Hidden)
	})
	return b.Pack(result, b.Part(results, 0), b.Part(results, 1), b.Unknown(ir.Bool))
}

func flyInBackground(c *call) ir.Operand {
	args := []ir.Operand{c.NewChannel(c.result, c.Number(1)), c.args[0], c.args[2]}
	worker := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand {
		b.Emit(&ir.Send{Chan: params[0], Value: fly(b, params[1], params[2], c.result.Elem.Elem)})
		return nil
	})
	c.Spawn(c.Static(c.Helper("singleflight.Group.DoChan", c.result, worker.Taking(args...)), args...))
	return args[0]
}
