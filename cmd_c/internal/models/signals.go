package models

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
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
	t.addFallible("sigwait sigwaitinfo sigtimedwait", Gets(0, 2), Sets(1), Receives(1), descriptor)
	t.addFallible("sigaltstack", Gets(0), Sets(1), status)
	t.addFallible("raise kill killpg tgkill sigignore", status)
	t.addFallible("sigqueue", func(c *lower.Call) { queues(c, c.Arg(2)) }, status)
	t.Add("pthread_kill alarm ualarm __libc_current_sigrtmin __libc_current_sigrtmax", natural)
	t.Add("strsignal", Reuses("the buffer of strsignal"))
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
			e.Invoke(nil, handler, intBetween(e, ir.Input, 1, 64), info, fresh(e, nil))
		})
		RunsLater(c.Emitter, c.FuncValue(run), handler)
		for _, function := range handlersBehind(c.Unit, handler) {
			c.Finally(func() { checkHandler(c.Unit, function) })
		}
	}
}

// handlersBehind lists the functions that a pointer may lead to, by their type.
func handlersBehind(u *lower.Unit, handler ir.Operand) []*ir.Function {
	if value, ok := handler.(*ir.FuncValue); ok {
		return []*ir.Function{value.Function}
	}
	var found []*ir.Function
	for _, symbol := range u.Tree.Symbols {
		if symbol.Body != nil && symbol.Mentions > len(symbol.Calls) && fitsHandler(symbol) {
			if value, ok := u.Address(symbol).(*ir.FuncValue); ok {
				found = append(found, value.Function)
			}
		}
	}
	return found
}

func fitsHandler(symbol *tree.Symbol) bool {
	params := symbol.Body.Params
	return symbol.Type.Elem.Kind == ctypes.Void && (len(params) == 1 || len(params) == 3) && params[0].Type.Kind == ctypes.Integer
}

// checkHandler records a gap for a handler that needs the thread it interrupts, since the model gives it one of its own.
func checkHandler(u *lower.Unit, handler *ir.Function) {
	reached := []*ir.Function{handler}
	needsThread := func(instr ir.Instr) (needs bool) {
		if call, ok := instr.(*ir.Call); ok && call.Static() != nil && !slices.Contains(reached, call.Static()) {
			reached = append(reached, call.Static())
		}
		instr.Operands(func(operand *ir.Operand) {
			if address, ok := (*operand).(*ir.Address); ok && address.Global.ThreadLocal {
				needs = needs || address.Global.Pos != ir.NoPos
			}
		})
		return needs
	}
	for done := 0; done < len(reached); {
		function := reached[done]
		if done++; callsLongjmp(u, function) || ir.Contains(function, needsThread) {
			u.Gap(handler.Pos, "the signal handler "+handler.Name+" uses longjmp or a thread-local variable, which heddle does not follow")
			return
		}
	}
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
	}).model.Disturbed = mayInterrupt
}

// queues hands the system a union sigval, if the program can get it back.
func queues(c *lower.Call, value ir.Operand) {
	if c.Uses("sigaction", "sigwaitinfo", "sigtimedwait", "signalfd") {
		c.When(c.Unknown(ir.Bool, ir.Optional), func() { handOver(c.Emitter, value) })
	}
}
