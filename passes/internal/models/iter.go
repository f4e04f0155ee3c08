package models

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

var iterModels = map[string]Model{"Pull": pull, "Pull2": pull}

// The sequence of a Pull runs in a goroutine, which takes turns with the callers of next and stop.
// These are the fields of what they share.
const (
	pullResume   = iota // a channel on which next asks for a value, and which stop closes
	pullValues          // a channel that is closed once the sequence has ended
	pullSequence        // the function
	pullOver            // whether a caller knows that it has ended
	pullReturned        // whether it ended normally
	pullPanic           // else its panic, or nil for Goexit
)

func pull(c *call) ir.Operand {
	yield := c.firstParam().Underlying().(*types.Signature).Params().At(0).Type().Underlying().(*types.Signature)
	var parts []*types.Var
	for i := range yield.Params().Len() {
		parts = append(parts, types.NewField(0, nil, "KV"[i:i+1], yield.Params().At(i).Type(), false))
	}
	values := c.Type(types.NewChan(types.SendRecv, types.NewStruct(parts, nil)))
	nextResult := c.Results(c.firstResult().(*types.Signature))
	next := c.Helper("iter.Pull.next", values, func(b repr.Builder) ir.Operand {
		return pullNext(b, b.Env(b.PointerTo(b.Record(
			repr.Member{Name: "resume", Type: doneType(b)}, repr.Member{Name: "values", Type: values}, repr.Member{Name: "sequence", Type: b.Word},
			repr.Member{Name: "over", Type: ir.Bool}, repr.Member{Name: "returned", Type: ir.Bool}, repr.Member{Name: "panic", Type: b.Word},
		))), nextResult)
	})
	state := c.Value(next.Env.Typ, &ir.Alloc{Elem: next.Env.Typ.Elem, Name: "the iterator", Heap: true, Zeroed: true})
	c.Store(c.Field(state, pullResume), c.NewChannel(doneType(c.Builder), c.Number(0)), ir.Hidden)
	c.Store(c.Field(state, pullValues), c.NewChannel(values, c.Number(0)), ir.Hidden)
	c.Store(c.Field(state, pullSequence), c.args[0], ir.Hidden)
	// It runs under whatever locks those callers hold, so only an execution can show that it races.
	run := closure(c.Builder, "iter.Pull", state, runSequence)
	c.Emit(&ir.Spawn{Target: repr.Dynamic(run), Assumed: true, Remote: true})
	c.WhenExecuted("iter.Pull.start", nil, func(b repr.Builder, params []ir.Operand) ir.Operand {
		b.Spawn(repr.Dynamic(params[0]))
		return nil
	}, run)
	return c.Pack(c.result, c.Tagged(c.Word, state, next.Tag()), closure(c.Builder, "iter.Pull.stop", state, pullStop))
}

// resumed waits for next or stop, and yields whether it was next.
func resumed(b repr.Builder, state ir.Operand) ir.Operand {
	return b.Part(b.Receive(b.Peek(state, pullResume)), 1)
}

func runSequence(b repr.Builder, state ir.Operand) ir.Operand {
	guarded := closure(b, "iter.Pull.call", state, func(b repr.Builder, state ir.Operand) ir.Operand {
		catching(b, func() {
			b.When(resumed(b, state), func() {
				b.Call(nil, repr.Dynamic(b.Peek(state, pullSequence), closure(b, "iter.Pull.yield", state, pullYield)))
			})
			b.Store(b.Field(state, pullReturned), ir.IntConst(ir.Bool, 1), ir.Hidden)
		}, func(cause ir.Operand) { b.Store(b.Field(state, pullPanic), cause, ir.Hidden) })
		return nil
	})
	b.Finally(func() { b.Call(nil, repr.Dynamic(guarded)) }, func() {
		b.Emit(&ir.Signal{Kind: ir.Latch, Addr: b.Peek(state, pullValues), Internal: true})
	})
	return nil
}

func pullYield(b repr.Builder, state ir.Operand) ir.Operand {
	values := b.Peek(state, pullValues)
	var parts []ir.Operand
	for _, part := range values.Type().Elem.Elem.Fields {
		parts = append(parts, b.Param("", part.Type))
	}
	b.Emit(&ir.Send{Chan: values, Value: b.Pack(values.Type().Elem.Elem, parts...)})
	return resumed(b, state)
}

// isRunning starts a call of next or stop, which must not overlap another.
func isRunning(b repr.Builder, state ir.Operand, verb string) ir.Operand {
	b.Emit(&ir.Touch{Addr: b.Field(state, pullOver), Size: b.Number(1), Write: true, Verb: verb})
	return b.Compare(ir.Eq, b.Peek(state, pullOver), ir.Zero(ir.Bool))
}

func pullNext(b repr.Builder, state ir.Operand, result *ir.Type) ir.Operand {
	return b.OrZero(result, isRunning(b, state, "next"), func() ir.Operand {
		resume := b.Peek(state, pullResume)
		b.Emit(&ir.Send{Chan: resume, Value: ir.Zero(resume.Type().Elem.Elem)})
		message := b.Receive(b.Peek(state, pullValues))
		value, ok := b.Part(message, 0), b.Part(message, 1)
		b.When(b.Compare(ir.Eq, ok, ir.Zero(ir.Bool)), func() { endAsSequence(b, state) })
		var parts []ir.Operand
		for i := range value.Type().Fields {
			parts = append(parts, b.Part(value, i))
		}
		return b.Pack(result, append(parts, ok)...)
	})
}

func pullStop(b repr.Builder, state ir.Operand) ir.Operand {
	b.When(isRunning(b, state, "stop"), func() {
		b.Emit(&ir.Signal{Kind: ir.Latch, Addr: b.Peek(state, pullResume), Internal: true})
		b.While(func() ir.Operand { return b.Part(b.Receive(b.Peek(state, pullValues)), 1) }, func(ir.Operand) {})
		endAsSequence(b, state)
	})
	return nil
}

// endAsSequence passes on to the caller a panic or Goexit that ended the sequence.
func endAsSequence(b repr.Builder, state ir.Operand) {
	b.Store(b.Field(state, pullOver), ir.IntConst(ir.Bool, 1), ir.Hidden)
	b.When(b.Compare(ir.Eq, b.Peek(state, pullReturned), ir.Zero(ir.Bool)), func() {
		cause := b.Peek(state, pullPanic)
		b.When(b.IsSet(cause), func() { b.End(&ir.Raise{Kind: ir.Panic, Value: cause}) })
		b.End(&ir.Raise{Kind: ir.ExitThread})
	})
}
