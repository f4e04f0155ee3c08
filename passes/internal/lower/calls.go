package lower

import (
	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/models"
)

// callInputs lists what a call evaluates: the callee, unless it is named, and the arguments.
func callInputs(call *ssa.CallCommon) []ssa.Value {
	switch call.Value.(type) {
	case *ssa.Function, *ssa.Builtin:
		return call.Args
	}
	return append([]ssa.Value{call.Value}, call.Args...)
}

// call makes a call from its evaluated inputs. Builtins and models are inlined.
func (b *body) call(call *ssa.CallCommon, inputs []ir.Operand, deferred bool) ir.Operand {
	b.assertArgument(call, inputs)
	switch callee := call.Value.(type) {
	case *ssa.Builtin:
		if deferred && callee.Name() == "recover" {
			return nil // only a function that is itself deferred can recover
		}
		return b.builtin(callee.Name(), call, inputs)
	case *ssa.Function:
		if model := b.unit.model(callee); model != nil {
			if models.IsReplaced(declaration(callee)) {
				b.lowerAgain()
			}
			return model.Apply(b.Builder, callee.Signature, inputs)
		}
	}
	return b.Yield(b.Results(call.Signature()), &ir.Call{Target: b.target(call, inputs), Deferred: deferred})
}

func (b *body) target(call *ssa.CallCommon, inputs []ir.Operand) ir.Target {
	// Each instruction needs its own list, since ir.Finish rewrites operands in place.
	inputs = append([]ir.Operand(nil), inputs...)
	if call.IsInvoke() {
		receiver := inputs[0]
		if repr.IsParameter(call.Value.Type()) && receiver.Type() != b.Word {
			b.Leak(receiver)
			receiver = b.Unknown(b.Word)
		}
		return b.Method(receiver, call.Method.Id(), inputs[1:]...)
	}
	if callee, ok := call.Value.(*ssa.Function); ok {
		return b.Static(b.unit.function(callee), inputs...)
	}
	return repr.Dynamic(inputs[0], inputs[1:]...)
}

func (b *body) spawn(call *ssa.CallCommon) {
	inputs := b.valueList(callInputs(call))
	b.assertArgument(call, inputs)
	builtin, ok := call.Value.(*ssa.Builtin)
	if !ok {
		b.Spawn(b.target(call, inputs))
		return
	}
	thunk := b.Define(builtin.Name(), func(inner repr.Builder) ir.Operand {
		inner.Pos = b.Pos
		for _, input := range inputs {
			inner.Param("", input.Type())
		}
		(&body{Builder: inner, unit: b.unit}).builtin(builtin.Name(), call, operands(inner.Function.Params))
		return nil
	})
	b.Spawn(b.Static(thunk, inputs...))
}
