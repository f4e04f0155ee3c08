package models

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A longjmp is a panic that the frame of its setjmp recovers from. The buffer
// holds the address of a slot in that frame, by which the frame knows the panic
// for its own. glibc builds pthread_cleanup_push on setjmp.
func addJumps(t *Table) {
	t.Add("setjmp _setjmp sigsetjmp __sigsetjmp __sigsetjmp_cancel", setsJump)
	t.Add(jumps, func(c *lower.Call) {
		value := c.Convert(c.Arg(1), c.Int)
		longJump(c.Emitter, c.Pointer(0), c.Pick(c.Int, c.Truth(value), value, ir.IntConst(c.Int, 1)))
	})
	t.Add(cleanupRegistrars, pushesCleanup)
	t.Add("__pthread_unregister_cancel __pthread_unregister_cancel_restore", func(c *lower.Call) { popCleanup(c.Emitter, c.Pointer(0)) })
	t.Add("__pthread_unwind_next", func(c *lower.Call) {
		exitThread(c.Emitter, c.Load(c.Opaque, c.PerThread("the thread's result", c.Opaque), ir.Hidden))
	})
	t.Add("getcontext setcontext makecontext swapcontext _pthread_cleanup_push", func(c *lower.Call) {
		c.Skip(ir.Gap{Pos: c.Pos, Reason: c.Name + " moves control in a way that heddle does not follow"})
	})
}

const jumps = "longjmp _longjmp siglongjmp __longjmp_chk"

func callsLongjmp(u *lower.Unit, function *ir.Function) bool {
	return slices.ContainsFunc(callsOf(u, jumps), func(call *tree.Call) bool { return call.Caller != nil && call.Caller.Pos == function.Pos })
}

func jumpTarget(u *lower.Unit) ir.Operand { return u.PerThread("the target of longjmp", u.Opaque) }

func jumpValue(u *lower.Unit) ir.Operand { return u.PerThread("the value of longjmp", u.Int) }

func setsJump(c *lower.Call) {
	mark, result := c.Local(ir.Byte, ""), c.Local(c.Int, "")
	c.Store(c.Pointer(0), mark, ir.Plain)
	c.Store(result, ir.Zero(c.Int), ir.Plain)
	landing := c.NewBlock()
	c.Continue(landing)
	c.Result = c.Load(c.Int, result, ir.Plain)
	if !usesSetjmp(c.Unit) && !c.Uses("__builtin_longjmp", "pthread_exit", "thrd_exit", "pthread_cancel") {
		return
	}
	c.Function.Recovers = true
	c.OnUnwind(func() {
		c.When(c.Binary(ir.Eq, c.Load(c.Opaque, jumpTarget(c.Unit), ir.Hidden), mark), func() {
			stop := c.Helper("the end of a longjmp", func(e *lower.Emitter) { e.Value(e.Opaque, &ir.Recover{}) })
			c.Emit(&ir.Call{Target: ir.Target{Callee: c.FuncValue(stop)}, Deferred: true})
			c.Store(jumpTarget(c.Unit), ir.Zero(c.Opaque), ir.Hidden)
			c.Store(result, c.Load(c.Int, jumpValue(c.Unit), ir.Hidden), ir.Plain)
			c.Jump(landing)
		})
	})
}

func longJump(e *lower.Emitter, buffer, value ir.Operand) {
	jumpTo(e, e.Load(e.Opaque, buffer, ir.Plain), value)
}

func jumpTo(e *lower.Emitter, mark, value ir.Operand) {
	e.Store(jumpTarget(e.Unit), mark, ir.Hidden)
	e.Store(jumpValue(e.Unit), value, ir.Hidden)
	e.End(&ir.Raise{Kind: ir.Panic})
}

func usesSetjmp(u *lower.Unit) bool { return u.Uses("setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp") }

// mayJump lets unseen code jump to a buffer that it knows of, as libpng does on an error.
func mayJump(e *lower.Emitter) {
	if usesSetjmp(e.Unit) {
		e.Maybe(func() {
			value := e.Unknown(e.Int, ir.Unseen)
			e.Emit(&ir.Assume{Cond: e.Truth(value)})
			jumpTo(e, e.Unknown(e.Opaque, ir.Unseen), value)
		})
	}
}

const cleanupRegistrars = "__pthread_register_cancel __pthread_register_cancel_defer"

// cleanupStack points to the latest handler's buffer. The second word of each buffer points to the one before.
func cleanupStack(u *lower.Unit) ir.Operand { return u.PerThread("the cleanup handlers", u.Opaque) }

func pushesCleanup(c *lower.Call) {
	buffer, top := c.Pointer(0), cleanupStack(c.Unit)
	c.Store(c.Displace(buffer, c.Opaque.Size), c.Load(c.Opaque, top, ir.Hidden), ir.Hidden)
	c.Store(top, buffer, ir.Hidden)
}

func popCleanup(e *lower.Emitter, buffer ir.Operand) {
	e.Store(cleanupStack(e.Unit), e.Load(e.Opaque, e.Displace(buffer, e.Opaque.Size), ir.Hidden), ir.Hidden)
}
