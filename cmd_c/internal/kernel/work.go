package kernel

import (
	"fmt"
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A struct delayed_work starts with its work. The calls for plain work and for queues know
// nothing of its timer, so it has counters of its own.
const (
	delayedAt      = 2 // as registeredAt
	delayedFlushAt = 4 // as queuedAt
	firstQueueAt   = 6 // as runningAt, for the first of several queues
)

const (
	queueAllocators = "__alloc_workqueue_key alloc_workqueue"
	systemQueue     = -1 // in place of the argument that is a queue
)

func addWork(t *models.Table) {
	t.Add("schedule_work", queues(systemQueue, 0, false), boolean)
	t.Add("schedule_work_on", queues(systemQueue, 1, false), boolean)
	t.Add("queue_work", queues(0, 1, false), boolean)
	t.Add("queue_work_on", queues(1, 2, false), boolean)
	t.Add("schedule_delayed_work", queues(systemQueue, 0, true), boolean)
	t.Add("schedule_delayed_work_on", queues(systemQueue, 1, true), boolean)
	t.Add("queue_delayed_work mod_delayed_work", queues(0, 1, true), boolean)
	t.Add("queue_delayed_work_on mod_delayed_work_on", queues(1, 2, true), boolean)
	t.Add("cancel_work_sync", uses(0), drains(registeredAt), boolean)
	t.Add("cancel_delayed_work_sync", uses(0), drains(registeredAt), drains(delayedAt), boolean)
	t.Add("flush_work", uses(0), drains(queuedAt), boolean)
	t.Add("flush_delayed_work", uses(0), drains(queuedAt), drains(delayedFlushAt), boolean)
	t.Add("flush_scheduled_work", func(c *lower.Call) { drain(c.Emitter, keyOf(c.Emitter, queueOf(c, systemQueue))) })
	t.Add("flush_workqueue __flush_workqueue", uses(0), drains(registeredAt))
	t.Add("drain_workqueue", uses(0), drains(queuedAt))
	t.Add("destroy_workqueue", drains(queuedAt), resets(0))
	t.Add(queueAllocators, func(c *lower.Call) {
		// The order in which a queue of one worker runs its items is not followed.
		if active, known := c.Arg(2).(*ir.Const); !known || active.Int == 1 {
			endWitness(c.Emitter)
		}
	}, allocatesQueue, orNull)
	t.Add("cancel_work cancel_delayed_work", uses(0), boolean)
	t.Add("work_busy", uses(0))
	t.Add("__init_work destroy_work_on_stack delayed_work_timer_fn")
}

// orderedFlag is __WQ_ORDERED, with which a queue runs one item at a time.
const orderedFlag = 1 << 17

// allocatesQueue notes in a queue's first byte whether its items may run beside each other.
func allocatesQueue(c *lower.Call) {
	c.Result = c.Value(c.Opaque, &ir.Alloc{Elem: ir.Byte, Count: ir.IntConst(c.SizeT, firstQueueAt), Heap: true, Zeroed: true})
	c.Store(c.Result, c.BinaryConst(ir.Eq, c.BinaryConst(ir.And, c.Integer(1), orderedFlag), 0), ir.Hidden)
}

func mayOrderQueues(u *lower.Unit) bool {
	return models.MayPassNumber(u, queueAllocators, 1, func(flags int64) bool { return flags&orderedFlag != 0 })
}

// inTurn runs an item of a queue, under a lock if that is ordered.
func inTurn(e *lower.Emitter, queue ir.Operand, run func()) {
	if queue == nil {
		run()
		return
	}
	e.Either(e.Load(ir.Bool, queue, ir.Hidden), run, func() { holding(e, e.Displace(queue, runningAt), ir.Exclusive, run) })
}

func drains(at int64) lower.Effect {
	return func(c *lower.Call) { drain(c.Emitter, c.Displace(c.Pointer(0), at)) }
}

func queueOf(c *lower.Call, arg int) ir.Operand {
	if arg == systemQueue {
		return token(c.Unit, "the system's work queue")
	}
	return c.Pointer(arg)
}

func queues(queue, item int, delayed bool) lower.Effect {
	return func(c *lower.Call) {
		if queue != systemQueue {
			uses(queue)(c)
		}
		uses(item)(c)
		r := request{addr: c.Pointer(item), running: exclusionByte(c, queue), cancel: delayedAt}
		if queue != systemQueue && mayOrderQueues(c.Unit) {
			r.runner = c.Pointer(queue)
		}
		if delayed {
			r.flushes = []ir.Operand{c.Displace(r.addr, delayedFlushAt)}
		} else {
			r.cancel, r.flushes, r.queue = registeredAt, []ir.Operand{c.Displace(r.addr, queuedAt)}, queueOf(c, queue)
		}
		work.arm(c.Emitter, r)
	}
}

// exclusionByte tells queues apart by the variable or member that holds them, since
// an item that is put on two may run beside itself.
//
//	queue_work(urgent, &item);
//	schedule_work(&item);
func exclusionByte(c *lower.Call, queue int) int64 {
	if queue == systemQueue {
		return runningAt
	}
	if c.Syntax == nil {
		return 0
	}
	name := holderName(c.Syntax.Args[queue])
	if name == "system_wq" {
		return runningAt
	}
	at := firstQueueAt + int64(slices.Index(queueHolders(c.Unit), name))
	if at < firstQueueAt || at >= record(c.Unit, work.record).Size() {
		return 0
	}
	return at
}

// queueHolders names each queue that the module puts work on.
func queueHolders(u *lower.Unit) (names []string) {
	for _, symbol := range u.Tree.Symbols {
		for _, call := range symbol.Calls {
			for _, arg := range call.Args {
				if recordName(pointee(arg.Type())) == "workqueue_struct" && !slices.Contains(names, holderName(arg)) {
					names = append(names, holderName(arg))
				}
			}
		}
	}
	return names
}

func holderName(x tree.Expr) string {
	switch x := x.(type) {
	case *tree.Cast:
		return holderName(x.X)
	case *tree.Ref:
		return x.Symbol.Name
	case *tree.Member:
		return x.Member.Name
	}
	return fmt.Sprint(x.Pos())
}

// runningQueue holds the queue whose item this thread runs, or else null.
func runningQueue(u *lower.Unit) ir.Operand { return u.PerThread("the running queue", u.Opaque) }

// joinQueue gives start the counters that a new item of a queue holds. Draining waits for
// every item. Flushing does not wait for one that another of the queue's items adds.
func joinQueue(e *lower.Emitter, queue ir.Operand, start func(keys ...ir.Operand)) {
	if queue == nil {
		start()
		return
	}
	drained := e.Displace(queue, queuedAt)
	e.Either(e.Binary(ir.Eq, e.Load(e.Opaque, runningQueue(e.Unit), ir.Hidden), queue),
		func() { start(drained) }, func() { start(drained, keyOf(e, queue)) })
}
