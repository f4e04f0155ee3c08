package kernel

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

const (
	threadExits     = "do_exit kthread_exit __module_put_and_exit __module_put_and_kthread_exit"
	completingExits = "complete_and_exit kthread_complete_and_exit"
	// sleepingThreads make a thread that sleeps until it is woken or stopped.
	sleepingThreads = "kthread_create_on_node kthread_create_on_cpu kthread_create"
)

// The bytes of a task at which its start is arranged.
const (
	wokenAt   = handledAt // the semaphore that it first waits for
	stoppedAt = runningAt // not zero once it is told to stop
)

func addThreads(t *models.Table) {
	t.Add(sleepingThreads, startsThread(true))
	t.Add("kthread_run kernel_thread", startsThread(false))
	t.Add("wake_up_process wake_up_state kthread_unpark", wakesThread, boolean)
	t.Add("kthread_stop", func(c *lower.Call) {
		c.Store(c.Displace(c.Pointer(0), stoppedAt), ir.IntConst(ir.Byte, 1), ir.Hidden)
	}, wakesThread, unregisters(0))
	t.Add("kthread_should_stop kthread_should_park kthread_freezable_should_stop", boolean)
	t.Add("kthread_bind kthread_parkme set_freezable")
	t.Add(threadExits, endsThread)
	t.Add(completingExits, func(c *lower.Call) {
		unlessNull(c.Emitter, c.Pointer(0), func() { posts(c) })
	}, endsThread)
	t.Add("on_each_cpu smp_call_function", runsElsewhere(0))
	t.Add("smp_call_function_single smp_call_function_many on_each_cpu_mask work_on_cpu", runsElsewhere(1))
}

// startsThread follows kthread() in kernel/kthread.c: a thread that is stopped
// before it gets to run never calls its function.
func startsThread(asleep bool) lower.Effect {
	return func(c *lower.Call) {
		task := scene{}.provided(c.Emitter, record(c.Unit, "task_struct"))
		c.Store(c.Displace(task.addr, stoppedAt), ir.Zero(ir.Byte), ir.Hidden)
		if asleep {
			c.Emit(&ir.Prepare{Kind: ir.Semaphore, Addr: c.Displace(task.addr, wokenAt), Count: ir.Zero(c.Int)})
		}
		s := scene{certain: true}.until(keyOf(c.Emitter, task.addr)).passing(c.Pointer(1)).with(task, object{nil, c.Pointer(0)})
		s.start(c.Emitter, "a kernel thread", func(e *lower.Emitter, s scene) {
			task := s.objects[0].addr
			if mentions(e.Unit, threadExits+" "+completingExits) {
				e.OnUnwind(func() { models.Count(e, -1, s.keys...) })
			}
			if asleep {
				e.Emit(&ir.Wait{Kind: ir.Semaphore, Addr: e.Displace(task, wokenAt), Internal: true})
			}
			stopped := e.Load(ir.Byte, e.Displace(task, stoppedAt), ir.Hidden)
			e.When(e.BinaryConst(ir.Eq, stopped, 0), func() { e.Invoke(nil, s.latest().addr, s.data) })
		})
		if c.ResultType != nil && c.ResultType.Kind == ir.Pointer {
			c.Result = task.addr
		}
	}
}

func wakesThread(c *lower.Call) {
	if mentions(c.Unit, sleepingThreads) {
		c.Emit(&ir.Signal{Kind: ir.Semaphore, Addr: c.Displace(c.Pointer(0), wokenAt), Internal: true})
	}
}

func endsThread(c *lower.Call) { c.End(&ir.Raise{Kind: ir.ExitThread}) }

// runsElsewhere runs a function on some processors, and waits for them unless the argument after its own is zero.
func runsElsewhere(function int) lower.Effect {
	return func(c *lower.Call) {
		key := c.Value(c.Opaque, &ir.Alloc{Elem: ir.Int64, Heap: true})
		s := scene{}.until(key).passing(c.Pointer(function + 1)).with(object{nil, c.Pointer(function)})
		start := s.startMany
		if among("smp_call_function_single work_on_cpu", c.Name) {
			start = s.start
		}
		start(c.Emitter, "another processor", func(e *lower.Emitter, s scene) { e.Invoke(nil, s.latest().addr, s.data) })
		if len(c.Args) <= function+2 {
			drain(c.Emitter, key)
		} else {
			c.When(c.Truth(c.Arg(function+2)), func() { drain(c.Emitter, key) })
		}
	}
}
