package models

import (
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
	"Fatal":   sequence(readOperands, halt),
	"Fatalf":  sequence(readOperands, halt),
	"Fatalln": sequence(readOperands, halt),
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

// unboxFunction yields the function value that an interface holds.
func unboxFunction(b repr.Builder, iface ir.Operand) ir.Operand {
	return b.Load(b.Value(b.PointerTo(b.Word), &ir.Untag{X: iface}), ir.Hidden)
}

// setFinalizer does not pass the object, which no one else can reach when the finalizer runs.
func setFinalizer(c *call) ir.Operand {
	if _, removed := c.args[1].(*ir.Const); !removed {
		c.Emit(&ir.Spawn{Target: repr.Dynamic(unboxFunction(c.Builder, c.args[1])), Assumed: true})
	}
	return nil
}

func addCleanup(c *call) ir.Operand {
	c.Emit(&ir.Spawn{Target: repr.Dynamic(c.args[1], c.args[2]), Assumed: true})
	return nil
}
