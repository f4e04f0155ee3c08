package models

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// cancellationPoints are the modelled functions at which POSIX says that a thread may be cancelled.
const cancellationPoints = `pthread_testcancel pthread_join pthread_timedjoin_np pthread_clockjoin_np sem_wait sem_timedwait sem_clockwait
	thrd_join thrd_sleep wait4 open64 openat64 creat64 pread64 pwrite64 preadv pwritev fcntl64 recvmmsg sendmmsg getrandom
	sleep usleep nanosleep clock_nanosleep pause sigsuspend sigwait sigwaitinfo sigtimedwait wait waitpid waitid system
	open openat creat close read readv pread write writev pwrite fcntl fsync fdatasync msync tcdrain lockf
	accept accept4 connect recv recvfrom recvmsg send sendto sendmsg poll ppoll select pselect epoll_wait epoll_pwait
	fopen fclose fflush fread fwrite fgets fgetc getc getchar getline fputs fputc putc putchar puts perror
	printf fprintf vprintf vfprintf scanf fscanf syslog getaddrinfo gethostbyname opendir readdir closedir
	fopen64 popen getdelim __getdelim gets vscanf vfscanf dprintf vdprintf vsyslog __printf_chk __fprintf_chk __vprintf_chk __vfprintf_chk
	getc_unlocked getchar_unlocked fgetc_unlocked fgets_unlocked fread_unlocked ioctl getnameinfo`

// Once any thread has been asked to end, each may at its next cancellation point.
func addCancellation(t *Table) {
	t.Add("pthread_cancel", func(c *lower.Call) {
		c.Emit(&ir.Primitive{Op: ir.Abandon}) // the request ends a wait, which the model's thread does not notice
		c.Store(cancelRequested(c.Unit), ir.IntConst(ir.Byte, 1), ir.Hidden)
	}, succeeds)
	t.Add("pthread_setcancelstate", func(c *lower.Call) {
		c.Store(cancelDisabled(c.Unit), c.Convert(c.Arg(0), c.Int), ir.Hidden)
	}, outputsFlag(1), succeeds)
	t.Add("pthread_setcanceltype", func(c *lower.Call) {
		if c.Uses("pthread_cancel") && !isNull(c.Arg(0)) {
			c.Gap(ir.Gap{Pos: c.Pos, Reason: "heddle follows asynchronous cancellation only between statements"})
		}
		c.Store(cancelsAtOnce(c.Unit), c.Convert(c.Arg(0), c.Int), ir.Hidden)
	}, outputsFlag(1), succeeds)
	t.Add("pthread_testcancel")
	t.prepend(cancellationPoints, cancellationPoint)
}

func outputsFlag(arg int) lower.Effect {
	return func(c *lower.Call) { output(c, arg, c.Convert(c.Unknown(ir.Bool, ir.Unseen), c.Int)) }
}

func cancelRequested(u *lower.Unit) ir.Operand { return state(u, "a request to cancel") }

func cancelsAtOnce(u *lower.Unit) ir.Operand { return u.PerThread("the type of cancellation", u.Int) }

func cancelDisabled(u *lower.Unit) ir.Operand { return u.PerThread("the state of cancellation", u.Int) }

func mayCancel(e *lower.Emitter) {
	if !e.Uses("pthread_cancel") {
		return
	}
	e.Invoke(nil, e.FuncValue(e.Helper("a cancellation point", func(e *lower.Emitter) {
		const cancelled = -1 // PTHREAD_CANCELED
		e.When(e.Truth(e.Load(e.Int, cancelDisabled(e.Unit), ir.Hidden)), func() { e.Return(nil) })
		e.When(e.Truth(e.Load(ir.Byte, cancelRequested(e.Unit), ir.Hidden)), func() {
			e.Maybe(func() {
				e.Store(cancelDisabled(e.Unit), ir.IntConst(e.Int, 1), ir.Hidden) // the cleanup handlers run to their end
				exitThread(e, e.Convert(ir.IntConst(e.Int, cancelled), e.Opaque))
			})
		})
	})))
}

func cancellationPoint(c *lower.Call) { mayCancel(c.Emitter) }

// mayCancelAtOnce makes each statement a cancellation point, for the threads that ask for that.
func mayCancelAtOnce(e *lower.Emitter) {
	if e.Uses("pthread_cancel") && MayPassNonZero(e.Unit, "pthread_setcanceltype", 0) {
		e.When(e.Truth(e.Load(e.Int, cancelsAtOnce(e.Unit), ir.Hidden)), func() { mayCancel(e) })
	}
}
