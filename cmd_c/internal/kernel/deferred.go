package kernel

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

// A job is a kind of struct whose function runs later, once for each time that it is armed.
type job struct {
	record, function string
	// restarts means that the function may ask to run again by its result.
	restarts bool
	// local means that it runs on the processor that armed it, unless it or that processor's soft
	// interrupts are disabled. None of that is followed, so no witness shows it running.
	local bool
	// cancellers may keep a run that was asked for from taking place.
	cancellers string
}

var (
	timer = job{record: "timer_list", function: "function",
		cancellers: "del_timer timer_delete timer_shutdown del_timer_sync timer_delete_sync timer_shutdown_sync try_to_del_timer_sync"}
	preciseTimer = job{record: "hrtimer", function: "function", restarts: true, cancellers: "hrtimer_cancel hrtimer_try_to_cancel"}
	work         = job{record: "work_struct", function: "func", cancellers: "cancel_work cancel_work_sync cancel_delayed_work cancel_delayed_work_sync"}
	tasklet      = job{record: "tasklet_struct", function: "func", local: true}
	poller       = job{record: "napi_struct", function: "poll", restarts: true, local: true}
)

func addDeferred(t *models.Table) {
	t.Add(`init_timer_key init_timer_on_stack_key`, resets(0), func(c *lower.Call) {
		if len(c.Types) > 1 && isCallback(c.Types[1]) {
			argument(c, 0).set(c.Emitter, "function", c.Arg(1))
		}
	})
	t.Add("add_timer add_timer_on mod_timer mod_timer_pinned timer_reduce", timer.arms(0), boolean)
	t.Add("del_timer_sync timer_delete_sync hrtimer_cancel", uses(0), unregisters(0), boolean)
	t.Add("timer_shutdown_sync", uses(0), unregisters(0), marks("function", 0), boolean)
	t.Add("try_to_del_timer_sync hrtimer_try_to_cancel", uses(0), mayFail(unregisters(0), boolean)).Forks = true
	// mod_timer_pending only moves a run that was asked for.
	t.Add("del_timer timer_delete timer_pending mod_timer_pending hrtimer_active", uses(0), boolean)
	t.Add("hrtimer_start hrtimer_start_range_ns hrtimer_start_expires hrtimer_restart", preciseTimer.arms(0))
	t.Add("hrtimer_init", resets(0))
	t.Add("set_timer_slack destroy_timer_on_stack hrtimer_forward hrtimer_forward_now hrtimer_get_remaining", uses(0))

	t.Add("tasklet_init", resets(0), assigns(0, "func", 1), assigns(0, "data", 2), marks("use_callback", 0))
	t.Add("tasklet_setup", resets(0), assigns(0, "callback", 1), marks("use_callback", 1))
	t.Add("tasklet_schedule tasklet_hi_schedule __tasklet_schedule __tasklet_hi_schedule", tasklet.arms(0))
	t.Add("tasklet_kill napi_disable", uses(0), unregisters(0))
	t.Add("tasklet_disable tasklet_disable_nosync tasklet_enable napi_enable napi_schedule_prep netif_napi_del", uses(0))

	t.Add("netif_napi_add netif_napi_add_weight", resets(1), assigns(1, "poll", 2), assigns(1, "dev", 0))
	t.Add("napi_schedule __napi_schedule napi_schedule_irqoff napi_reschedule", poller.arms(0))
	// The next poll may start while this one is still on its way out.
	t.Add("napi_complete napi_complete_done __napi_complete", uses(0), func(c *lower.Call) {
		c.Emit(&ir.Unlock{Addr: c.Displace(c.Pointer(0), runningAt)})
	}, boolean)
}

// A request asks for a run of a job.
type request struct {
	addr    ir.Operand
	running int64        // the byte of the job whose lock keeps these runs apart, or 0 for none
	cancel  int64        // the byte whose counter is held until the last run ends
	flushes []ir.Operand // the counters that are held until the first run ends
	queue   ir.Operand   // the counter of a queue, or nil
	runner  ir.Operand   // the module's own work queue, or nil
}

func (j job) arms(arg int) lower.Effect {
	return func(c *lower.Call) {
		uses(arg)(c)
		j.arm(c.Emitter, request{addr: c.Pointer(arg), running: runningAt, cancel: registeredAt})
	}
}

// runningJob holds the lock of the run on this thread. A job that arms itself runs again on
// the same thread, which keeps the number of threads small.
func runningJob(u *lower.Unit) ir.Operand { return u.PerThread("the running job", u.Opaque) }

func rearmed(u *lower.Unit) ir.Operand {
	return u.PerThread("whether the running job is armed", ir.Bool)
}

// arm has a job run. Cancelling it waits for all its runs, and flushing it or a queue only for the first.
func (j job) arm(e *lower.Emitter, r request) {
	s := scene{certain: true, queue: r.runner}.until(e.Displace(r.addr, r.cancel))
	start := func(flushes ...ir.Operand) {
		s := s
		models.Count(e, 1, flushes...)
		for _, key := range flushes {
			s = s.with(object{nil, key})
		}
		s.passing(r.queue).with(object{record(e.Unit, j.record), r.addr}).start(e, "a run of a "+j.record, j.run)
	}
	enqueue := func() { joinQueue(e, r.queue, func(keys ...ir.Operand) { start(append(keys, r.flushes...)...) }) }
	if r.running == 0 {
		enqueue()
		return
	}
	s = s.under(e.Displace(r.addr, r.running))
	e.Either(e.Binary(ir.Eq, e.Load(e.Opaque, runningJob(e.Unit), ir.Hidden), s.lock),
		func() { e.Store(rearmed(e.Unit), ir.IntConst(ir.Bool, 1), ir.Hidden) }, enqueue)
}

// run is the thread of a request. The scene's data is its queue, and the objects before the job are its flushes.
func (j job) run(e *lower.Emitter, s scene) {
	o, flushes := s.latest(), s.objects[:len(s.objects)-1]
	if s.data != nil {
		e.Store(runningQueue(e.Unit), s.data, ir.Hidden)
	}
	if s.lock != nil {
		e.Store(runningJob(e.Unit), s.lock, ir.Hidden)
	}
	if j.local {
		endWitness(e)
	}
	once := func(first bool) {
		holding(e, s.lock, ir.Exclusive, func() {
			if first {
				uses(0)(&lower.Call{Emitter: e, Name: "run", Args: []ir.Operand{o.addr}})
			}
			inTurn(e, s.queue, func() { j.call(e, o) })
		})
	}
	if mentions(e.Unit, j.cancellers) {
		e.When(e.BinaryConst(ir.Eq, e.Unknown(ir.Bool, ir.Optional), 0), func() { once(true) })
	} else {
		once(true)
	}
	for _, flush := range flushes {
		models.Count(e, -1, flush.addr)
	}
	e.Repeat(func() {
		if !j.restarts {
			e.Emit(&ir.Assume{Cond: e.Load(ir.Bool, rearmed(e.Unit), ir.Hidden)})
		}
		once(false)
	})
}

// call gives the function the job's data if it takes that, and otherwise the job.
func (j job) call(e *lower.Emitter, o object) {
	s := scene{}.with(o)
	withData := func() {
		function := o.follow(e, j.function)
		if !isFunction(function) {
			return
		}
		args := s.arguments(e, function.typ)
		if hasMember(o, "data") && len(args) == 1 && recordName(pointee(function.typ.Params[0])) == "" {
			args[0] = o.get(e, "data")
		}
		unlessNull(e, function.addr, func() { e.Invoke(nil, function.addr, args...) })
	}
	if !hasMember(o, "use_callback") {
		withData()
		return
	}
	e.Either(e.Truth(o.get(e, "use_callback")), func() { s.call(e, o.follow(e, "callback")) }, withData)
}
