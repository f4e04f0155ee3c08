package models

import (
	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

func addSignals(t *Table) {
	installs := func(c *lower.Call) { handles(c, c.Pointer(1)) }
	t.addFallible("signal bsd_signal", installs)
	t.addFallible("sigset sysv_signal __sysv_signal", installs, func(c *lower.Call) { interrupts(c, c.Pointer(1)) })
	t.addFallible("siginterrupt", func(c *lower.Call) { interrupts(c, c.Unknown(c.Opaque, ir.Unseen)) }, validated)
	t.addFallible("sigaction", installsAction, Gets(1), Sets(2), validated)
	t.Add("sigemptyset sigfillset", Sets(0), succeeds)
	t.addFallible("sigaddset sigdelset sigpending", Sets(0), validated)
	t.addFallible("sigismember", Gets(0), Between(ir.Unseen, -1, 1))
	t.addFallible("sigsuspend pause", Gets(0), Yields(-1))
	t.addFallible("sigprocmask", Gets(1), Sets(2), validated)
	t.Add("pthread_sigmask", Gets(1), Sets(2), succeeds)
	t.addFallible("sigwait sigwaitinfo sigtimedwait", Gets(0, 2), Sets(1), Receives(1), printed)
	t.addFallible("sigaltstack", Gets(0), Sets(1), validated)
	t.addFallible("raise kill killpg tgkill sigignore", validated)
	t.addFallible("sigqueue", func(c *lower.Call) { queues(c, c.Arg(2)) }, status)
	t.Add("pthread_kill alarm ualarm __libc_current_sigrtmin __libc_current_sigrtmax", length)
	t.Add("strsignal", mayChange("the buffer of strsignal"), Owned("the name of a signal"))
	t.Add("psignal", Reads(1))
}

// handles lets a signal handler run at any time, like a thread.
func handles(c *lower.Call, handler ir.Operand) {
	if _, ignored := handler.(*ir.Const); !ignored {
		run := c.Helper("a signal", func(e *lower.Emitter) {
			handler, info := e.Function.AddParam("", e.Opaque), fresh(e, nil)
			if e.Uses("sigqueue", "pthread_sigqueue", "timer_create") {
				inward.pass(e, info, true)
			}
			e.Store(isHandler(e.Unit), ir.IntConst(ir.Bool, 1), ir.Hidden)
			e.Invoke(nil, handler, IntBetween(e, ir.Input, 1, 64), info, fresh(e, nil))
		})
		RunsLater(c.Emitter, c.FuncValue(run), handler)
		needsThread := func(function *ir.Function) bool {
			return callsLongjmp(c.Unit, function) || ir.Contains(function, usesThreadLocal)
		}
		flagCallback(c.Unit, handler, fitsHandler, needsThread, func(name string) string {
			return "the signal handler " + name + " uses longjmp or a thread-local variable, which heddle does not follow"
		})
	}
}

func isHandler(u *lower.Unit) ir.Operand {
	return u.PerThread("whether the thread is a signal handler", ir.Bool)
}

func inHandler(e *lower.Emitter) ir.Operand {
	if !usesAny(e.Unit, "signal bsd_signal sigset sysv_signal __sysv_signal sigaction") {
		return nil
	}
	return e.Load(ir.Bool, isHandler(e.Unit), ir.Hidden)
}

func fitsHandler(typ *ctypes.Type) bool {
	return typ.Elem.Kind == ctypes.Void && (!typ.Prototyped || (len(typ.Params) == 1 || len(typ.Params) == 3) && typ.Params[0].Kind == ctypes.Integer)
}

// usesThreadLocal recognises what needs the thread that a handler interrupts, where the model gives it one of its own.
func usesThreadLocal(instr ir.Instr) (uses bool) {
	instr.Operands(func(operand *ir.Operand) {
		if address, ok := (*operand).(*ir.Address); ok && address.Global.ThreadLocal {
			uses = uses || address.Global.Pos != ir.NoPos || address.Global.Name == keyValues
		}
	})
	return uses
}

// installsAction reads a struct sigaction, whose first member is the handler.
func installsAction(c *lower.Call) {
	const restart = 0x10000000 // SA_RESTART
	action := c.Pointer(1)
	unlessNull(c.Emitter, action, func() {
		handler := c.Load(c.Opaque, action, ir.Hidden)
		handles(c, handler)
		if c.Uses("sem_wait") {
			c.When(c.BinaryConst(ir.Eq, c.BinaryConst(ir.And, actionFlags(c), restart), 0), func() { interrupts(c, handler) })
		}
	})
}

func actionFlags(c *lower.Call) ir.Operand {
	if typ := c.Tree.Records["struct sigaction"]; typ != nil {
		if path := typ.Record.Find("sa_flags"); len(path) == 1 {
			return c.Load(c.Int, c.Displace(c.Pointer(1), path[0].Offset), ir.Hidden)
		}
	}
	return c.Unknown(c.Int, ir.Unseen)
}

func interrupting(u *lower.Unit) ir.Operand { return state(u, "whether a signal ends a wait") }

// interrupts notes that a handler does not restart the call that it interrupts.
func interrupts(c *lower.Call, handler ir.Operand) {
	const ignore = 1 // SIG_IGN
	if c.Uses("sem_wait") {
		c.When(c.Truth(handler), func() {
			c.When(c.BinaryConst(ir.Ne, handler, ignore), func() { c.Store(interrupting(c.Unit), ir.IntConst(ir.Byte, 1), ir.Hidden) })
		})
	}
}

func mayInterrupt(u *lower.Unit) bool {
	return u.Uses("sigaction", "siginterrupt", "sigset", "sysv_signal", "__sysv_signal")
}

// addInterruptible adds a wait that fails with EINTR after such a handler.
func (t *Table) addInterruptible(names string, wait lower.Effect) {
	t.Add(names, func(c *lower.Call) {
		completes := func() ir.Operand { wait(c); return ir.Zero(c.Int) }
		if !mayInterrupt(c.Unit) {
			c.Result = completes()
			return
		}
		c.Result = c.Choose(c.Int, c.Undisturbed(), completes, func() ir.Operand {
			c.Emit(&ir.Assume{Cond: c.Truth(c.Load(ir.Byte, interrupting(c.Unit), ir.Hidden))})
			c.Store(errno(c.Unit), ir.IntConst(c.Int, eIntr), ir.Hidden)
			return ir.IntConst(c.Int, -1)
		})
	}).Disturbed = mayInterrupt
}

// queues hands the system a union sigval, if the program can get it back.
func queues(c *lower.Call, value ir.Operand) {
	if c.Uses("sigaction", "sigwaitinfo", "sigtimedwait", "signalfd") {
		sendsValue(c, value)
	}
}
