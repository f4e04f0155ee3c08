package models

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

var runtimeModels = map[string]Model{
	"Goexit":         exitThread,
	"Gosched":        nothing,
	"GC":             nothing,
	"KeepAlive":      nothing,
	"GOMAXPROCS":     sampled("runtime.GOMAXPROCS", positive, setProcessors),
	"NumCPU":         sampled("runtime.NumCPU", positive, func(c *call) ir.Operand { return c.Number(processors) }),
	"NumGoroutine":   positive,
	"LockOSThread":   nothing,
	"UnlockOSThread": nothing,
	"Caller":         nothing,
	"SetFinalizer":   setFinalizer,
	"AddCleanup":     addCleanup,
	"Cleanup.Stop":   nothing,
}

var logModels = map[string]Model{
	"SetOutput": setOutput,
	"Default":   defaultLogger,
	"Print":     readOperands,
	"Fatal":     sequence(readOperands, halt),
}

// setOutput lets the standard logger, which no summary follows, write at any time.
func setOutput(c *call) ir.Operand {
	writer := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand {
		b.Repeat(func() { writeText(&call{Builder: b, args: params}) })
		return nil
	})
	code := c.Helper("log.output", nil, writer.Taking(c.args...))
	c.Emit(&ir.Spawn{Target: c.Static(code, c.args...), Assumed: true, Remote: true})
	return nil
}

// defaultLogger hands out the standard logger, whose writer may then be set to any.
func defaultLogger(c *call) ir.Operand {
	setOutput(&call{Builder: c.Builder, args: []ir.Operand{c.Unknown(c.Word)}})
	return notNil(c.Builder, c.result)
}

func halt(c *call) ir.Operand {
	c.End(&ir.Halt{})
	return nil
}

func exitThread(c *call) ir.Operand {
	c.End(&ir.Raise{Kind: ir.ExitThread})
	return nil
}

func positive(c *call) ir.Operand {
	count := c.Unknown(c.result)
	c.Emit(&ir.Assume{Cond: c.Compare(ir.Gt, count, c.Number(0))})
	return count
}

// processors is how many the machine has on which the explorer runs a program.
const processors = 2

func setProcessors(c *call) ir.Operand {
	setting := c.State("GOMAXPROCS", c.Int)
	old := c.Load(setting, ir.Hidden)
	c.When(c.Compare(ir.Gt, c.args[0], c.Number(0)), func() { c.Store(setting, c.args[0], ir.Hidden) })
	return c.Choose(c.Int, c.IsSet(old), func() ir.Operand { return old }, func() ir.Operand { return c.Number(processors) })
}

// unboxPointer yields the function value that an interface holds, or the array of its slice.
func unboxPointer(b repr.Builder, iface ir.Operand) ir.Operand {
	return b.Load(b.Value(b.PointerTo(b.Word), &ir.Untag{X: iface}), ir.Hidden)
}

// setFinalizer passes a copy of the object. No one else can reach that when the finalizer
// runs, but others may reach what it points to.
func setFinalizer(c *call) ir.Operand {
	if _, removed := c.args[1].(*ir.Const); removed {
		return nil
	}
	finalizer, typ := unboxPointer(c.Builder, c.args[1]), concreteType(c.Builder, c.args[0])
	if typ == nil || !takes(concreteType(c.Builder, c.args[1]), typ) {
		c.Leak(c.args[0])
		c.Emit(&ir.Spawn{Target: repr.Dynamic(finalizer), Assumed: true})
		return nil
	}
	object := c.Unwrap(c.args[0], typ)
	finalize := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand {
		copied := b.New(params[1].Type().Elem)
		b.Store(copied, b.Load(params[1], ir.Hidden), ir.Hidden)
		return b.Call(nil, repr.Dynamic(params[0], copied))
	})
	code := c.Helper("runtime.finalize", object.Type(), finalize.Taking(finalizer, object))
	c.Emit(&ir.Spawn{Target: c.Static(code, finalizer, object), Assumed: true, Remote: true})
	return nil
}

// takes reports whether a function's one parameter is a pointer of the given type.
func takes(function, pointer types.Type) bool {
	signature, ok := function.(*types.Signature)
	_, isPointer := pointer.Underlying().(*types.Pointer)
	return ok && isPointer && signature.Params().Len() == 1 && types.Identical(signature.Params().At(0).Type(), pointer)
}

func addCleanup(c *call) ir.Operand {
	c.Emit(&ir.Spawn{Target: repr.Dynamic(c.args[1], c.args[2]), Assumed: true})
	return nil
}
