package kernel

import (
	"math"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

const (
	layers      = "- raw_ _raw_ __raw_ do_raw_ arch_"
	lockForms   = "- _irq _irqsave _bh _nested _irqsave_nested _nest_lock"
	unlockForms = "- _irq _irqrestore _bh"
)

func addLocks(t *models.Table) {
	add := func(names string, effects ...lower.Effect) {
		t.Add(names, append([]lower.Effect{uses(0)}, effects...)...)
	}
	exclusive, shared := ir.Lock{}, ir.Lock{Mode: ir.Shared}
	unlocks, unlocksShared := models.Unlocks(ir.Exclusive), models.Unlocks(ir.Shared)
	add(models.Variants(layers, "spin_lock write_lock", lockForms), models.Locks(exclusive))
	add(models.Variants(layers, "read_lock", lockForms), models.Locks(shared))
	add(models.Variants(layers, "spin_trylock write_trylock", lockForms), models.TriesLock(exclusive, 1, 0))
	add(models.Variants(layers, "read_trylock", lockForms), models.TriesLock(shared, 1, 0))
	add(models.Variants(layers, "spin_unlock write_unlock", unlockForms), unlocks)
	add(models.Variants(layers, "read_unlock", unlockForms), unlocksShared)
	add("__cond_resched_lock __cond_resched_rwlock_write", func(c *lower.Call) {
		c.Maybe(func() { unlocks(c); models.Locks(exclusive)(c) })
	}, boolean)
	add("__cond_resched_rwlock_read", func(c *lower.Call) { c.Maybe(func() { unlocksShared(c); models.Locks(shared)(c) }) }, boolean)
	t.Add("spinlock_check", models.Returns(0)) // the raw lock is at the start of a spinlock_t
	t.Add(models.Variants("- _", "atomic_dec_and_lock atomic_dec_and_raw_lock refcount_dec_and_lock", "- _irqsave")+
		" atomic_dec_and_mutex_lock refcount_dec_and_mutex_lock", dropsCountAndLocks)

	add(models.Variants("- _ rt_", "mutex_lock", "- _nested _nest_lock _io")+" down_write down_write_nested", models.Locks(exclusive))
	add(models.Variants("- rt_", "mutex_lock_interruptible mutex_lock_killable down_write_killable", "- _nested"), mayFail(models.Locks(exclusive)))
	add("mutex_trylock rt_mutex_trylock down_write_trylock", models.TriesLock(exclusive, 1, 0))
	add("mutex_unlock rt_mutex_unlock up_write", unlocks)
	add("down_read down_read_nested", models.Locks(shared))
	add("down_read_killable down_read_interruptible", mayFail(models.Locks(shared)))
	add("down_read_trylock", models.TriesLock(shared, 1, 0))
	add("up_read", unlocksShared)
	// No writer can get in between these two, so no witness may.
	add("downgrade_write", func(c *lower.Call) { endWitness(c.Emitter) }, unlocks, models.Locks(shared))

	// A reader of a seqlock takes no lock, and throws away what it read if a writer came between.
	add(models.Variants("-", "write_seqlock read_seqlock_excl", lockForms)+" __write_seqlock_irqsave __read_seqlock_excl_irqsave", models.Locks(exclusive))
	add(models.Variants("-", "write_sequnlock read_sequnlock_excl", unlockForms), unlocks)
	add("read_seqbegin", beginsReading(ir.Shared))
	add("read_seqretry", unlocksShared, boolean)
	// A bare counter keeps readers from writers but not writers from each other, so here the writers share.
	add("write_seqcount_begin write_seqcount_begin_nested", models.Locks(internal(ir.Shared)))
	add("write_seqcount_end", unlocksShared)
	add("read_seqcount_begin", beginsReading(ir.Exclusive))
	add("read_seqcount_retry", unlocks, boolean)

	t.Add("mutex_init mutex_destroy spin_lock_init __mutex_init __rt_mutex_init __init_rwsem __raw_spin_lock_init __rwlock_init __seqcount_init", resets(0))
	add("mutex_is_locked spin_is_locked arch_spin_is_locked rwsem_is_locked spin_unlock_wait")
	t.Add("lockdep_* lock_is_held lock_acquire lock_release debug_locks_off")
}

// dropsCountAndLocks takes a count to zero only under the lock, which it then keeps.
func dropsCountAndLocks(c *lower.Call) {
	c.Result = c.Choose(ir.Bool, c.Unknown(ir.Bool, ir.Unseen), func() ir.Operand {
		uses(1)(c)
		c.Emit(&ir.Lock{Addr: c.Pointer(1)})
		dropsCount(one)(c)
		return c.Choose(ir.Bool, c.Result,
			func() ir.Operand { return ir.IntConst(ir.Bool, 1) },
			func() ir.Operand { c.Emit(&ir.Unlock{Addr: c.Pointer(1)}); return ir.Zero(ir.Bool) })
	}, func() ir.Operand {
		counter.Updates(ir.Sub, one, models.Always(ir.Release))(c)
		c.Emit(&ir.Assume{Cond: c.BinaryConst(ir.Ne, c.Result, 1)})
		return ir.Zero(ir.Bool)
	})
}

// internal is a lock that only says what cannot overlap. Nobody waits for it, so it nests.
func internal(mode ir.LockMode) ir.Lock {
	return ir.Lock{Mode: mode, Internal: true, Relock: ir.IntConst(ir.Byte, ir.RelockNests)}
}

func takes(c *lower.Call) {
	uses(0)(c)
	models.Waits(ir.Semaphore)(c)
	uses(0)(c)
}

func posts(c *lower.Call) {
	uses(0)(c)
	models.Signals(ir.Semaphore)(c)
}

func addWaits(t *models.Table) {
	timeLeft := models.Between(ir.Unseen, 1, math.MaxInt32)
	t.Add("sema_init", resets(0), models.Prepares(ir.Semaphore, 1))
	t.Add("down wait_for_completion wait_for_completion_io", takes)
	t.Add("down_interruptible down_killable down_timeout wait_for_completion_interruptible wait_for_completion_killable", uses(0), mayFail(takes)).Forks = true
	t.Add("down_trylock", tries(models.Yields(0), models.Yields(1))).Forks = true
	t.Add("try_wait_for_completion", tries(models.Yields(1), models.Yields(0))).Forks = true
	t.Add("wait_for_completion_timeout wait_for_completion_io_timeout", tries(timeLeft, models.Between(ir.Unseen, 0, 0))).Forks = true
	t.Add("wait_for_completion_interruptible_timeout wait_for_completion_killable_timeout", tries(timeLeft, models.Between(ir.Unseen, -maxErrno, 0))).Forks = true
	t.Add("up complete", posts)
	t.Add("complete_all", uses(0), func(c *lower.Call) { c.Repeat(func() { models.Signals(ir.Semaphore)(c) }) })
	t.Add("init_completion __init_completion reinit_completion", resets(0), func(c *lower.Call) {
		c.Emit(&ir.Prepare{Kind: ir.Semaphore, Addr: c.Pointer(0), Count: ir.Zero(c.Int)})
	})
	t.Add("completion_done", uses(0), boolean)

	// A sleeper may wake for no reason, so only the condition that it tests orders anything.
	t.Add("__wake_up __wake_up_sync __wake_up_locked __wake_up_locked_key __wake_up_sync_key", uses(0), models.Broadcasts)
	t.Add("add_wait_queue add_wait_queue_exclusive", uses(0), func(c *lower.Call) {
		if mentions(c.Unit, "init_waitqueue_func_entry") {
			exposes(1)(c)
		}
	})
	t.Add("init_waitqueue_head __init_waitqueue_head", resets(0))
	t.Add(`remove_wait_queue prepare_to_wait prepare_to_wait_exclusive prepare_to_wait_event finish_wait abort_exclusive_wait
		waitqueue_active wait_on_bit`, uses(0))
	t.Add("init_waitqueue_entry init_wait_entry default_wake_function autoremove_wake_function woken_wake_function wait_woken wake_up_bit")
}

// tries takes a semaphore and has one result, or fails to and has the other.
func tries(success, failure lower.Effect) lower.Effect {
	return func(c *lower.Call) {
		c.Result = c.Choose(c.Int, c.Succeeds(),
			func() ir.Operand { takes(c); success(c); return c.Result },
			func() ir.Operand { uses(0)(c); failure(c); return c.Result })
	}
}
