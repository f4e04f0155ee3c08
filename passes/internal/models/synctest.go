package models

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

var synctestModels = map[string]Model{"Test": bubble, "Wait": settle}

// bubble runs its body as a subtest, with an exact clock, and then waits for all that this has started.
func bubble(c *call) ir.Operand {
	c.WhenExecuted("synctest.Test", nil, func(b repr.Builder, _ []ir.Operand) ir.Operand {
		b.Effect("clock.exact")
		return nil
	})
	RunTest(c.Builder, c.args[0], c.args[0].Type(), c.args[1])
	return settle(c)
}

// settle waits until the other goroutines rest.
func settle(c *call) ir.Operand {
	return sampled("synctest.Wait", func(c *call) ir.Operand {
		c.Emit(&ir.Wait{Kind: ir.Handover, Addr: c.State("the bubble", ir.Byte), Settles: true, Internal: true})
		return nil
	}, effect("clock.settle"))(&call{Builder: c.Builder, signature: noArguments})
}

var noArguments = types.NewSignatureType(nil, nil, nil, nil, nil, false)
