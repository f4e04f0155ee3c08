package models

import (
	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// Linux's error numbers, and the results of C11 threads.
const (
	ePermission  = 1
	eIntr        = 4
	eBusy        = 16
	eInvalid     = 22
	eDeadlock    = 35
	eTimedOut    = 110
	thrdBusy     = 1
	thrdError    = 2
	thrdTimedOut = 4
)

func addLocks(t *Table) {
	addMutexes(t)
	read := ir.Lock{Mode: ir.Shared, Relock: ir.IntConst(ir.Byte, ir.RelockNests)}
	t.Add("pthread_rwlock_rdlock", func(c *lower.Call) {
		if MayPassNonZero(c.Unit, "pthread_rwlockattr_setkind_np", 1) { // a waiting writer may then block a second read
			Locks(ir.Lock{Mode: ir.Shared})(c)
		} else {
			Locks(read)(c)
		}
	}, succeeds)
	t.Add("pthread_rwlock_tryrdlock", TriesLock(read, 0, eBusy))
	t.Add("pthread_rwlock_timedrdlock pthread_rwlock_clockrdlock", getsDeadline, TriesLock(read, 0, eTimedOut))
	t.Add("pthread_rwlock_wrlock pthread_spin_lock", Locks(ir.Lock{}), succeeds)
	t.Add("pthread_rwlock_trywrlock pthread_spin_trylock", TriesLock(ir.Lock{}, 0, eBusy))
	t.Add("pthread_rwlock_timedwrlock pthread_rwlock_clockwrlock", getsDeadline, TriesLock(ir.Lock{}, 0, eTimedOut))
	t.Add("pthread_rwlock_unlock pthread_spin_unlock", Unlocks(ir.Exclusive), succeeds)

	t.Add("pthread_cond_wait cnd_wait", func(c *lower.Call) { waitsOnCondition(c, false) }, succeeds)
	t.Add("pthread_cond_timedwait pthread_cond_clockwait", getsDeadline, waitsUntilDeadline, succeeds, Or(ir.Input, eTimedOut))
	t.Add("cnd_timedwait", getsDeadline, waitsUntilDeadline, succeeds, Or(ir.Input, thrdTimedOut))
	t.Add("pthread_cond_signal cnd_signal", Signals(ir.Condition), succeeds)
	t.Add("pthread_cond_broadcast cnd_broadcast", Broadcasts, succeeds)

	t.Add("pthread_barrier_init", Prepares(ir.Barrier, 2), succeeds)
	t.Add("pthread_barrier_wait", Waits(ir.Barrier), func(c *lower.Call) { yieldEither(c, c.Unknown(ir.Bool, ir.Elected), -1, 0) })
	t.Add("sem_init", preparesSemaphore, succeeds)
	t.Add("sem_post", Signals(ir.Semaphore), succeeds)
	t.addInterruptible("sem_wait", Waits(ir.Semaphore))
	t.addFallible("sem_trywait", TriesWait(ir.Semaphore, 0, -1))
	t.addFallible("sem_timedwait sem_clockwait", getsDeadline, TriesWait(ir.Semaphore, 0, -1))
	t.Add("sem_getvalue", Sets(1), succeeds)
	t.addFallible("sem_open", Reads(0), opensSemaphore, orNull)
	t.addFallible("sem_unlink", Reads(0), status)
	t.Add("pthread_once call_once", callsOnce, succeeds)

	t.Add(`pthread_mutex_destroy pthread_mutex_consistent mtx_destroy pthread_rwlock_init pthread_rwlock_destroy
		pthread_spin_init pthread_spin_destroy pthread_cond_init pthread_cond_destroy cnd_init cnd_destroy
		pthread_barrier_destroy sem_destroy sem_close`, succeeds)
	t.Add(Variants("pthread_", "mutex rwlock cond barrier", "attr_*"), changesAttribute, succeeds)
	t.Add(Variants("pthread_", "mutex rwlock cond barrier", "attr_get*"), Gets(0), Sets(1), succeeds)
}

func addMutexes(t *Table) {
	t.Add("pthread_mutex_lock", locksMutex)
	t.Add("pthread_mutex_unlock", unlocksMutex)
	t.Add("mtx_lock", func(c *lower.Call) { Locks(mutexLock(c, 0))(c) }, succeeds)
	t.Add("mtx_unlock", Unlocks(ir.Exclusive), succeeds)
	tries := func(failure int64) lower.Effect {
		return func(c *lower.Call) { TriesLock(mutexLock(c, 0), 0, failure)(c) }
	}
	t.Add("pthread_mutex_trylock", tries(eBusy))
	t.Add("pthread_mutex_timedlock pthread_mutex_clocklock", getsDeadline, tries(eTimedOut), orRefused)
	t.Add("mtx_trylock", tries(thrdBusy))
	t.Add("mtx_timedlock", getsDeadline, tries(thrdTimedOut))
	t.Add("pthread_mutex_init", func(c *lower.Call) { setKind(c, kindInAttribute(c)) }, succeeds)
	t.Add("mtx_init", func(c *lower.Call) { setKind(c, c.BinaryConst(ir.And, c.Convert(c.Arg(1), c.Int), ir.RelockNests)) }, succeeds)
	t.Add("pthread_mutexattr_setrobust pthread_mutexattr_setrobust_np", func(c *lower.Call) {
		if !isNull(c.Arg(1)) {
			c.Skip(ir.Gap{Pos: c.Pos, Reason: "heddle does not follow how a robust mutex passes on when its owner dies"})
		}
	}, succeeds)
	t.Add("pthread_mutexattr_init", changesAttribute, func(c *lower.Call) { c.Store(c.Pointer(0), ir.Zero(c.Int), ir.Hidden) }, succeeds)
	t.Add("pthread_mutexattr_settype pthread_mutexattr_setkind_np", changesAttribute,
		func(c *lower.Call) { c.Store(c.Pointer(0), c.Convert(c.Arg(1), c.Int), ir.Hidden) }, succeeds)
}

// locksMutex yields EDEADLK if an error-checking mutex refuses its holder.
func locksMutex(c *lower.Call) {
	lock := mutexLock(c, 0)
	lock.Addr = c.Pointer(0)
	c.Result = numberIf(c, c.BinaryConst(ir.Eq, c.Value(ir.Bool, &lock), 0), eDeadlock)
}

// orRefused lets a timed lock of an error-checking mutex fail with EDEADLK, as it does for the holder.
func orRefused(c *lower.Call) {
	if result, kind := c.Result, mutexLock(c, 0).Relock; kind != nil {
		mayRefuse := c.Binary(ir.And, c.Truth(result), c.BinaryConst(ir.Eq, kind, ir.RelockFails))
		c.Result = c.Choose(c.Int, mayRefuse,
			func() ir.Operand { Or(ir.Unseen, eDeadlock)(c); return c.Result },
			func() ir.Operand { return result })
	}
}

// unlocksMutex yields EPERM if a mutex that knows its owner is not held.
func unlocksMutex(c *lower.Call) {
	knowsOwner := ir.Operand(ir.Zero(ir.Bool))
	if kind := mutexLock(c, 0).Relock; kind != nil {
		knowsOwner = c.Truth(kind)
	}
	held := c.Value(ir.Bool, &ir.Unlock{Addr: c.Pointer(0)})
	c.Result = numberIf(c, c.Binary(ir.Gt, knowsOwner, held), ePermission)
}

// numberIf yields a number if a condition holds, and else zero. It does not branch, so it costs nothing if it is not used.
func numberIf(c *lower.Call, cond ir.Operand, number int64) ir.Operand {
	return c.BinaryConst(ir.Mul, c.Convert(cond, c.Int), number)
}

// getsDeadline reads the last argument of a timed wait.
func getsDeadline(c *lower.Call) { Gets(max(len(c.Args)-1, 0))(c) }

// Locks acquires the lock that the first argument points to, in the way that like does.
func Locks(like ir.Lock) lower.Effect {
	return func(c *lower.Call) {
		lock := like
		lock.Addr = c.Pointer(0)
		c.Emit(&lock)
	}
}

// TriesLock is Locks, but it may fail. It yields one of two numbers.
func TriesLock(like ir.Lock, success, failure int64) lower.Effect {
	return func(c *lower.Call) {
		lock := like
		lock.Addr, lock.Try = c.Pointer(0), true
		yieldEither(c, c.Value(ir.Bool, &lock), success, failure)
	}
}

func yieldEither(c *lower.Call, cond ir.Operand, then, otherwise int64) {
	c.Result = c.Pick(c.Int, cond, ir.IntConst(c.Int, then), ir.IntConst(c.Int, otherwise))
}

// Unlocks releases the lock that the first argument points to.
func Unlocks(mode ir.LockMode) lower.Effect {
	return func(c *lower.Call) { c.Emit(&ir.Unlock{Addr: c.Pointer(0), Mode: mode}) }
}

// Prepares sets the count of the object that the first argument points to.
func Prepares(kind ir.SyncKind, count int) lower.Effect {
	return func(c *lower.Call) { c.Emit(&ir.Prepare{Kind: kind, Addr: c.Pointer(0), Count: c.Integer(count)}) }
}

// Signals wakes one thread that waits on the object that the first argument points to.
func Signals(kind ir.SyncKind) lower.Effect {
	return func(c *lower.Call) { c.Emit(&ir.Signal{Kind: kind, Addr: c.Pointer(0)}) }
}

// Broadcasts wakes all that wait on a condition.
func Broadcasts(c *lower.Call) {
	c.Emit(&ir.Signal{Kind: ir.Condition, Addr: c.Pointer(0), Amount: ir.IntConst(ir.Int64, -1)})
}

// Count adds to counters that say how many threads are running.
func Count(e *lower.Emitter, amount int64, keys ...ir.Operand) {
	for _, key := range keys {
		e.Emit(&ir.Signal{Kind: ir.Counter, Addr: key, Amount: ir.IntConst(e.Int, amount), Internal: true})
	}
}

// Waits blocks on the object that the first argument points to.
func Waits(kind ir.SyncKind) lower.Effect {
	return func(c *lower.Call) { c.Emit(&ir.Wait{Kind: kind, Addr: c.Pointer(0)}) }
}

// TriesWait is Waits, but it may give up. It yields one of two numbers.
func TriesWait(kind ir.SyncKind, success, failure int64) lower.Effect {
	return func(c *lower.Call) {
		yieldEither(c, c.Value(ir.Bool, &ir.Wait{Kind: kind, Addr: c.Pointer(0), Try: true}), success, failure)
	}
}

func waitsUntilDeadline(c *lower.Call) { waitsOnCondition(c, true) }

func waitsOnCondition(c *lower.Call, timed bool) {
	lock := mutexLock(c, 1)
	lock.Addr = c.Pointer(1)
	c.Emit(&ir.Unlock{Addr: lock.Addr})
	c.Emit(&ir.Wait{Kind: ir.Condition, Addr: c.Pointer(0), Try: true, Timed: timed})
	usesPrimitive(1)(c)
	c.Emit(&lock)
	cancellationPoint(c)
}

// preparesSemaphore leaves the count open if another process may post.
func preparesSemaphore(c *lower.Call) {
	count := c.Integer(2)
	if !isNull(c.Arg(1)) && c.Uses("mmap", "mmap64", "shmat") {
		count = c.Unknown(c.SizeT, ir.Unseen)
	}
	c.Emit(&ir.Prepare{Kind: ir.Semaphore, Addr: c.Pointer(0), Count: count})
}

// opensSemaphore gives all names one semaphore, which other processes may post at any time.
func opensSemaphore(c *lower.Call) {
	c.Result = state(c.Unit, "a named semaphore")
	c.Emit(&ir.Prepare{Kind: ir.Semaphore, Addr: c.Result, Count: c.Unknown(c.SizeT, ir.Unseen)})
}

func callsOnce(c *lower.Call) {
	control := c.Pointer(0)
	c.When(c.Value(ir.Bool, &ir.Lock{Addr: control, Mode: ir.Once}), func() {
		c.Invoke(nil, c.Pointer(1))
		c.Emit(&ir.Unlock{Addr: control, Mode: ir.Once})
	})
	leaves := func(function *ir.Function) bool {
		return ir.Contains(function, func(raise *ir.Raise) bool { return raise.Kind != ir.Resume })
	}
	flagCallback(c.Unit, c.Pointer(1), func(typ *ctypes.Type) bool { return len(typ.Params) == 0 }, leaves, func(name string) string {
		return name + " may be cancelled, end its thread or jump, and heddle does not follow how " + c.Name + " then runs it again"
	})
}

// glibc numbers its kinds of mutex as the IR does, but for a fourth that acts like the first.
const mutexKinds = 3

// mutexLock returns a Lock that obeys the kind of the mutex in an argument.
func mutexLock(c *lower.Call, arg int) ir.Lock {
	var kind ir.Operand
	if offset, ok := kindOffset(c.Unit); ok {
		kind = c.Load(c.Int, c.Displace(c.Pointer(arg), offset), ir.Hidden)
	} else if c.Uses("pthread_mutexattr_settype", "mtx_init") {
		kind = c.Unknown(c.Int, ir.Unseen)
	} else {
		return ir.Lock{}
	}
	return ir.Lock{Relock: c.BinaryConst(ir.Rem, c.Convert(kind, c.Unsigned(c.Int.Size)), mutexKinds)}
}

func setKind(c *lower.Call, kind ir.Operand) {
	if offset, ok := kindOffset(c.Unit); ok {
		c.Store(c.Displace(c.Pointer(0), offset), kind, ir.Hidden)
	}
}

func kindInAttribute(c *lower.Call) ir.Operand {
	attribute, plain := c.Pointer(1), func() ir.Operand { return ir.Zero(c.Int) }
	if isNull(attribute) || !c.Uses("pthread_mutexattr_settype", "pthread_mutexattr_setkind_np") {
		return plain()
	}
	return c.Choose(c.Int, c.Truth(attribute), func() ir.Operand { return c.Load(c.Int, attribute, ir.Hidden) }, plain)
}

// kindOffset finds where the program's own headers put the kind of a mutex, as their static initialisers do.
func kindOffset(u *lower.Unit) (int64, bool) {
	if mutex := u.Tree.Typedefs["pthread_mutex_t"]; mutex != nil {
		return findKind(mutex)
	}
	return 0, u.Tree.Typedefs["mtx_t"] != nil && u.Tree.Typedefs["mtx_t"].Size() >= u.Int.Size
}

func findKind(typ *ctypes.Type) (int64, bool) {
	if typ.Kind != ctypes.Struct {
		return 0, false
	}
	for _, member := range typ.Record.Members {
		if member.Name == "__kind" || member.Name == "__m_kind" {
			return member.Offset, true
		}
		if offset, ok := findKind(member.Type); ok {
			return member.Offset + offset, true
		}
	}
	return 0, false
}
