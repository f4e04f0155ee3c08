package models

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// sampled makes a model a function of its own, in whose place the explorer runs another.
func sampled(name string, analysed, executed Model) Model {
	return func(c *call) ir.Operand {
		body := func(model Model) func(repr.Builder) ir.Operand {
			return repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand { return model.Apply(b, c.signature, params) }).Taking(c.args...)
		}
		function := c.Helper(name, nil, body(analysed))
		function.Sample = c.Sample(name, nil, body(executed))
		return c.Call(c.result, c.Static(function, c.args...))
	}
}

// unexecutable ends an execution at a call whose effect the model leaves out.
func unexecutable(name string) Model {
	return func(c *call) ir.Operand { return c.WhenExecuted(name, c.result, nil) }
}

// zero yields the zero value.
func zero(c *call) ir.Operand { return ir.Zero(c.result) }

// exclusively makes a sample's bookkeeping one step for the other threads.
func exclusively(b repr.Builder, lock ir.Operand, body func()) {
	b.Emit(&ir.Lock{Addr: lock, Internal: true})
	body()
	b.Emit(&ir.Unlock{Addr: lock})
}

// plainError yields an error that equals no other, and has the given text.
func plainError(b repr.Builder, typ *ir.Type, text ir.Operand) ir.Operand {
	tag := b.ModelTag("errors.errorString", func(tag *ir.Tag) {
		tag.Elem = b.Text
		tag.Methods["Error"] = b.Sample("errors.errorString.Error", nil, func(b repr.Builder) ir.Operand {
			return b.Load(b.Param("", b.PointerTo(b.Text)), ir.Hidden)
		})
	})
	object := b.New(b.Text)
	b.Store(object, text, ir.Hidden)
	return b.Tagged(typ, object, tag)
}
