package models

import "github.com/heddle/heddle/internal/ir"

// Weights are not counted, so no proof rests on a semaphore: any Acquire may follow any Release.
var semaphoreModels = map[string]Model{
	"Weighted.Acquire":    sequence(using("Acquire"), watchContext, observe, failWithContext),
	"Weighted.TryAcquire": sequence(using("TryAcquire"), observe),
	"Weighted.Release":    sequence(using("Release"), mayExceed, put()),
}

func watchContext(c *call) ir.Operand { return c.Call(nil, c.Method(c.args[1], "Done")) }

// mayExceed panics, as releasing more than is held does.
func mayExceed(c *call) ir.Operand {
	c.When(c.Unknown(ir.Bool), func() { c.End(&ir.Raise{Kind: ir.Panic, Value: c.Unknown(c.Word)}) })
	return nil
}

func failWithContext(c *call) ir.Operand {
	return c.OrZero(c.result, c.Unknown(ir.Bool), func() ir.Operand { return c.Call(c.result, c.Method(c.args[1], "Err")) })
}

// using is a [touchState] of the receiver.
func using(method string) Model {
	return func(c *call) ir.Operand {
		touchState(c.Builder, c.args[0], method)
		return nil
	}
}
