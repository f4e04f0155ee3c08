package kernel

import (
	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

// A job is a kind of struct whose function runs later, once for each time that it is armed.
type job struct {
	record, function string
	// restarts means that the function may ask to run again by its result.
	restarts bool
}

var (
	timer        = job{record: "timer_list", function: "function"}
	preciseTimer = job{record: "hrtimer", function: "function", restarts: true}
	work         = job{record: "work_struct", function: "func"}
	tasklet      = job{record: "tasklet_struct", function: "func"}
	poller       = job{record: "napi_struct", function: "poll", restarts: true}
)

func addDeferred(t *models.Table) {
	t.Add(`init_timer_key init_timer_on_stack_key`, func(c *lower.Call) {
		if len(c.Types) > 1 && isCallback(c.Types[1]) {
			argument(c, 0).set(c.Emitter, "function", c.Arg(1))
		}
	})
	t.Add("add_timer add_timer_on mod_timer mod_timer_pending mod_timer_pinned timer_reduce", timer.arms(0), boolean)
	t.Add("del_timer_sync timer_delete_sync timer_shutdown_sync", unregisters(0), boolean)
	t.Add("del_timer timer_delete try_to_del_timer_sync timer_pending set_timer_slack destroy_timer_on_stack")
	t.Add("hrtimer_start hrtimer_start_range_ns hrtimer_start_expires hrtimer_restart", preciseTimer.arms(0))
	t.Add("hrtimer_cancel", unregisters(0), boolean)
	t.Add("hrtimer_init hrtimer_try_to_cancel hrtimer_active hrtimer_forward hrtimer_forward_now hrtimer_get_remaining")

	t.Add("tasklet_init", func(c *lower.Call) {
		argument(c, 0).set(c.Emitter, "func", c.Arg(1))
		argument(c, 0).set(c.Emitter, "data", c.Arg(2))
	})
	t.Add("tasklet_schedule tasklet_hi_schedule __tasklet_schedule __tasklet_hi_schedule", tasklet.arms(0))
	t.Add("tasklet_kill", unregisters(0))
	t.Add("tasklet_disable tasklet_disable_nosync tasklet_enable")

	t.Add("netif_napi_add", func(c *lower.Call) {
		argument(c, 1).set(c.Emitter, "poll", c.Arg(2))
		argument(c, 1).set(c.Emitter, "dev", c.Arg(0))
	})
	t.Add("napi_schedule __napi_schedule napi_schedule_irqoff napi_reschedule", poller.arms(0))
	t.Add("napi_disable", unregisters(0))
	t.Add("napi_enable napi_complete napi_complete_done __napi_complete napi_schedule_prep netif_napi_del")

	addWork(t)
	t.Add("kthread_create_on_node kthread_create_on_cpu kthread_create kthread_run kernel_thread", startsThread)
	t.Add("kthread_stop", unregisters(0))
	t.Add("kthread_should_stop kthread_should_park kthread_freezable_should_stop", boolean)
	t.Add("kthread_bind kthread_parkme set_freezable")
	t.Add("do_exit kthread_exit", endsThread)
	t.Add("on_each_cpu smp_call_function", runsElsewhere(0))
	t.Add("smp_call_function_single smp_call_function_many on_each_cpu_mask work_on_cpu", runsElsewhere(1))
}

func addWork(t *models.Table) {
	system := func(c *lower.Call) ir.Operand { return token(c.Unit, "the system's work queue") }
	given := func(arg int) func(*lower.Call) ir.Operand {
		return func(c *lower.Call) ir.Operand { return keyOf(c.Emitter, c.Pointer(arg)) }
	}
	queues := func(arg int, queue func(*lower.Call) ir.Operand) lower.Effect {
		return func(c *lower.Call) { work.arm(c.Emitter, c.Pointer(arg), queue(c)) }
	}
	t.Add("schedule_work", queues(0, system), boolean)
	t.Add("schedule_work_on", queues(1, system), boolean)
	t.Add("queue_work", queues(1, given(0)), boolean)
	t.Add("queue_work_on", queues(2, given(1)), boolean)
	// A struct delayed_work starts with its work. Flushing its queue does not wait for the delay.
	t.Add("schedule_delayed_work", work.arms(0), boolean)
	t.Add("schedule_delayed_work_on queue_delayed_work mod_delayed_work", work.arms(1), boolean)
	t.Add("queue_delayed_work_on mod_delayed_work_on", work.arms(2), boolean)
	t.Add("cancel_work_sync cancel_delayed_work_sync", unregisters(0), boolean)
	t.Add("flush_work flush_delayed_work", func(c *lower.Call) { drain(c.Emitter, c.Displace(c.Pointer(0), queuedAt)) }, boolean)
	t.Add("flush_scheduled_work", func(c *lower.Call) { drain(c.Emitter, system(c)) })
	t.Add("flush_workqueue __flush_workqueue drain_workqueue destroy_workqueue", unregisters(0))
	t.Add("__alloc_workqueue_key alloc_workqueue", provides)
	t.Add("cancel_delayed_work work_busy __init_work destroy_work_on_stack delayed_work_timer_fn")
}

func (j job) arms(arg int) lower.Effect {
	return func(c *lower.Call) { j.arm(c.Emitter, c.Pointer(arg)) }
}

// A job that arms itself runs again on the same thread, which keeps the number of threads small.
func runningJob(u *lower.Unit) ir.Operand {
	return u.Owned(ir.Global{Name: "the running job", Typ: u.Opaque, ThreadLocal: true})
}

func rearmed(u *lower.Unit) ir.Operand {
	return u.Owned(ir.Global{Name: "whether the running job is armed", Typ: ir.Bool, ThreadLocal: true})
}

// arm has a job run. Cancelling it waits for all its runs, and flushing it or a queue only for the first.
func (j job) arm(e *lower.Emitter, addr ir.Operand, queues ...ir.Operand) {
	e.Choose(nil, e.Binary(ir.Eq, e.Load(e.Opaque, runningJob(e.Unit), ir.Hidden), addr),
		func() ir.Operand { e.Store(rearmed(e.Unit), ir.IntConst(ir.Bool, 1), ir.Hidden); return nil },
		func() ir.Operand {
			s := scene{certain: true}.until(keyOf(e, addr)).under(e.Displace(addr, runningAt))
			for _, key := range append(queues, e.Displace(addr, queuedAt)) {
				count(e, 1, key)
				s = s.with(object{nil, key})
			}
			s.with(object{record(e.Unit, j.record), addr}).start(e, "a run of a "+j.record, j.run)
			return nil
		})
}

func (j job) run(e *lower.Emitter, s scene) {
	o := s.latest()
	once := func() {
		function := o.follow(e, j.function)
		if function.typ == nil || function.typ.Kind != ctypes.Function {
			return
		}
		args := s.arguments(e, function.typ)
		if _, hasData := o.member(e, "data"); hasData && len(args) == 1 && function.typ.Params[0].Kind == ctypes.Integer {
			args[0] = o.get(e, "data")
		}
		s.invoke(e, nil, function.addr, args...)
	}
	e.Store(runningJob(e.Unit), o.addr, ir.Hidden)
	once()
	for _, flush := range s.objects[:len(s.objects)-1] {
		count(e, -1, flush.addr)
	}
	e.Repeat(func() {
		if !j.restarts {
			e.Emit(&ir.Assume{Cond: e.Load(ir.Bool, rearmed(e.Unit), ir.Hidden)})
		}
		once()
	})
}

// startsThread starts a kernel thread as soon as it is made, which is before it is woken.
func startsThread(c *lower.Call) {
	task := scene{}.provided(c.Emitter, record(c.Unit, "task_struct"))
	s := scene{certain: true}.until(keyOf(c.Emitter, task.addr)).passing(c.Pointer(1)).with(object{nil, c.Pointer(0)})
	s.start(c.Emitter, "a kernel thread", func(e *lower.Emitter, s scene) {
		if e.Uses("do_exit", "kthread_exit", "complete_and_exit", "kthread_complete_and_exit") {
			e.OnUnwind(func() { count(e, -1, s.keys...) })
		}
		e.Invoke(nil, s.latest().addr, s.data)
	})
	if c.ResultType != nil && c.ResultType.Kind == ir.Pointer {
		c.Result = task.addr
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
