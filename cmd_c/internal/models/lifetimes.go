package models

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// addLifetimes says how locks, conditions, semaphores and barriers access their own memory. A use
// reads it atomically, and so races only with what initialises, destroys, overwrites or frees it.
//
// The read comes before the operation, since POSIX lets the thread that this releases go on to free the object:
//
//	job->done = 1; pthread_mutex_unlock(&job->mutex);   // then another locks, unlocks and frees
//	pthread_cond_signal(&job->finished);                // but this is too late
func addLifetimes(t *Table) {
	t.prepend(`pthread_mutex_lock pthread_mutex_trylock pthread_mutex_timedlock pthread_mutex_clocklock pthread_mutex_unlock
		pthread_mutex_consistent mtx_lock mtx_trylock mtx_timedlock mtx_unlock
		pthread_rwlock_rdlock pthread_rwlock_tryrdlock pthread_rwlock_timedrdlock pthread_rwlock_clockrdlock pthread_rwlock_unlock
		pthread_rwlock_wrlock pthread_rwlock_trywrlock pthread_rwlock_timedwrlock pthread_rwlock_clockwrlock
		pthread_spin_lock pthread_spin_trylock pthread_spin_unlock
		pthread_cond_wait pthread_cond_timedwait pthread_cond_clockwait pthread_cond_signal pthread_cond_broadcast
		cnd_wait cnd_timedwait cnd_signal cnd_broadcast pthread_barrier_wait pthread_once call_once
		sem_post sem_wait sem_trywait sem_timedwait sem_clockwait sem_getvalue`, usesPrimitive(0))
	objects := "pthread_mutex pthread_rwlock pthread_spin pthread_cond pthread_barrier mtx cnd sem"
	t.prepend(Variants("-", objects, "_init _destroy"), OnPrimitive(0, ir.Touch{Write: true}))
	t.prepend("pthread_mutex_init pthread_rwlock_init pthread_cond_init pthread_barrier_init", Gets(1))
}

func usesPrimitive(arg int) lower.Effect { return OnPrimitive(arg, ir.Touch{Order: ir.Relaxed}) }

// OnPrimitive accesses the lock or the like that an argument points to, in the name of the call.
func OnPrimitive(arg int, like ir.Touch) lower.Effect {
	return func(c *lower.Call) {
		access := like
		access.Verb, access.Size = c.Name, ir.IntConst(c.SizeT, 1)
		if pointee := c.Pointee(arg); pointee != nil && access.Write {
			access.Size = ir.IntConst(c.SizeT, pointee.Size)
		}
		touch(c, arg, access)
	}
}
