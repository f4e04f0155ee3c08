package models

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// A longjmp is a panic that the frame of its setjmp recovers from. The buffer
// holds the address of a slot in that frame, by which the frame knows the panic
// for its own. glibc builds pthread_cleanup_push on setjmp.
func addJumps(t *Table) {
	t.Add("setjmp _setjmp sigsetjmp __sigsetjmp __sigsetjmp_cancel", setsJump)
	t.Add("longjmp _longjmp siglongjmp __longjmp_chk", func(c *lower.Call) {
		value := c.Convert(c.Arg(1), c.Int)
		one := func() ir.Operand { return ir.IntConst(c.Int, 1) }
		longJump(c.Emitter, c.Pointer(0), c.Choose(c.Int, c.Truth(value), func() ir.Operand { return value }, one))
	})
	for _, name := range cleanupRegistrars {
		t.Add(name, pushesCleanup)
	}
	t.Add("__pthread_unregister_cancel __pthread_unregister_cancel_restore", func(c *lower.Call) { popCleanup(c.Emitter, c.Pointer(0)) })
	t.Add("__pthread_unwind_next", func(c *lower.Call) {
		exitThread(c.Emitter, c.Load(c.Opaque, perThread(c.Unit, "the thread's result", c.Opaque), ir.Hidden))
	})
	t.Add("getcontext setcontext makecontext swapcontext _pthread_cleanup_push", func(c *lower.Call) {
		c.Skip(c.Pos, c.Name+" moves control in a way that heddle does not follow")
	})
}

func jumpTarget(u *lower.Unit) ir.Operand { return perThread(u, "the target of longjmp", u.Opaque) }

func jumpValue(u *lower.Unit) ir.Operand { return perThread(u, "the value of longjmp", u.Int) }

func setsJump(c *lower.Call) {
	mark, result := c.Local(ir.Byte, ""), c.Local(c.Int, "")
	c.Store(c.Pointer(0), mark, ir.Plain)
	c.Store(result, ir.Zero(c.Int), ir.Plain)
	landing := c.NewBlock()
	c.Jump(landing)
	c.Block = landing
	c.Result = c.Load(c.Int, result, ir.Plain)
	if !c.Uses("longjmp", "_longjmp", "siglongjmp", "__longjmp_chk", "__builtin_longjmp", "pthread_exit", "thrd_exit", "pthread_cancel") {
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
	e.Store(jumpTarget(e.Unit), e.Load(e.Opaque, buffer, ir.Plain), ir.Hidden)
	e.Store(jumpValue(e.Unit), value, ir.Hidden)
	e.End(&ir.Raise{Kind: ir.Panic})
}

var cleanupRegistrars = []string{"__pthread_register_cancel", "__pthread_register_cancel_defer"}

// cleanupStack points to the latest handler's buffer. The second word of each buffer points to the one before.
func cleanupStack(u *lower.Unit) ir.Operand { return perThread(u, "the cleanup handlers", u.Opaque) }

func pushesCleanup(c *lower.Call) {
	buffer, top := c.Pointer(0), cleanupStack(c.Unit)
	c.Store(c.Displace(buffer, c.Opaque.Size), c.Load(c.Opaque, top, ir.Hidden), ir.Hidden)
	c.Store(top, buffer, ir.Hidden)
}

func popCleanup(e *lower.Emitter, buffer ir.Operand) {
	e.Store(cleanupStack(e.Unit), e.Load(e.Opaque, e.Displace(buffer, e.Opaque.Size), ir.Hidden), ir.Hidden)
}

// cancellationPoints are the modelled functions at which POSIX says that a thread may be cancelled.
const cancellationPoints = `pthread_testcancel pthread_join pthread_timedjoin_np sem_wait sem_timedwait
	sleep usleep nanosleep clock_nanosleep pause sigsuspend sigwait sigwaitinfo sigtimedwait wait waitpid waitid system
	open openat creat close read readv pread write writev pwrite fcntl fsync fdatasync msync tcdrain lockf
	accept accept4 connect recv recvfrom recvmsg send sendto sendmsg poll ppoll select pselect epoll_wait epoll_pwait
	fopen fclose fflush fread fwrite fgets fgetc getc getchar getline fputs fputc putc putchar puts perror
	printf fprintf vprintf vfprintf scanf fscanf syslog getaddrinfo gethostbyname opendir readdir closedir`

// Once any thread has been asked to end, each may at its next cancellation point.
func addCancellation(t *Table) {
	t.Add("pthread_cancel", func(c *lower.Call) {
		c.Store(cancelRequested(c.Unit), ir.IntConst(ir.Byte, 1), ir.Hidden)
	}, succeeds)
	t.Add("pthread_setcancelstate", outputsFlag(1), succeeds)
	t.Add("pthread_setcanceltype", func(c *lower.Call) {
		c.Store(cancelsAtOnce(c.Unit), c.Convert(c.Arg(0), c.Int), ir.Hidden)
	}, outputsFlag(1), succeeds)
	t.Add("pthread_testcancel")
	t.prepend(cancellationPoints, cancellationPoint)
}

func outputsFlag(arg int) lower.Effect {
	return func(c *lower.Call) { output(c, arg, c.Convert(c.Unknown(ir.Bool, ir.Unseen), c.Int)) }
}

func cancelRequested(u *lower.Unit) ir.Operand { return state(u, "a request to cancel") }

func cancelsAtOnce(u *lower.Unit) ir.Operand { return perThread(u, "the type of cancellation", u.Int) }

func mayCancel(e *lower.Emitter) {
	e.Invoke(nil, e.FuncValue(e.Helper("a cancellation point", func(e *lower.Emitter) {
		const cancelled = -1 // PTHREAD_CANCELED
		e.When(e.Truth(e.Load(ir.Byte, cancelRequested(e.Unit), ir.Hidden)), func() {
			e.Maybe(func() { exitThread(e, e.Convert(ir.IntConst(e.Int, cancelled), e.Opaque)) })
		})
	})))
}

func cancellationPoint(c *lower.Call) {
	if c.Uses("pthread_cancel") {
		mayCancel(c.Emitter)
	}
}

// mayCancelAtOnce makes each statement a cancellation point, for the threads that ask for that.
func mayCancelAtOnce(e *lower.Emitter) {
	if e.Uses("pthread_cancel") && mayPassNonZero(e.Unit, "pthread_setcanceltype", 0) {
		e.When(e.Truth(e.Load(e.Int, cancelsAtOnce(e.Unit), ir.Hidden)), func() { mayCancel(e) })
	}
}
