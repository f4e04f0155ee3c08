package kernel

import (
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

func addInterrupts(t *models.Table) {
	t.Add("request_irq", mayFail(requestsLine(0, 4, 1))).Forks = true
	t.Add("request_any_context_irq", mayFail(requestsLine(0, 4, 1), boolean)).Forks = true // it says in which context
	t.Add("request_threaded_irq", mayFail(requestsLine(0, 5, 1, 2))).Forks = true
	t.Add("devm_request_irq", mayFail(requestsLine(1, 5, 2))).Forks = true
	t.Add("devm_request_any_context_irq", mayFail(requestsLine(1, 5, 2), boolean)).Forks = true
	t.Add("devm_request_threaded_irq", mayFail(requestsLine(1, 6, 2, 3))).Forks = true
	t.Add("free_irq", freesLine(1))
	t.Add("devm_free_irq", freesLine(2))
	t.Add(`enable_irq disable_irq disable_irq_nosync synchronize_irq irq_set_irq_wake irq_set_irq_type irq_set_affinity_hint
		probe_irq_on probe_irq_off irq_of_parse_and_map irq_create_mapping irq_find_mapping irq_dispose_mapping
		arch_local_irq_* arch_local_save_flags arch_irqs_disabled* native_irq_* local_bh_* __local_bh_* preempt_count* __preempt_count_*
		preempt_schedule* trace_hardirqs_* touch_nmi_watchdog touch_softlockup_watchdog`)
}

const maxLines = 1 << 16

// lineEnded returns the semaphore that is posted when an interrupt of a device is handled no more.
// A device may have several lines, so only the last free_irq comes after every handler.
func lineEnded(c *lower.Call, device int) ir.Operand {
	if _, isNumber := c.Arg(device).(*ir.Const); isNumber {
		return token(c.Unit, "the interrupts with no device")
	}
	return c.Displace(c.Pointer(device), handledAt)
}

// requestsLine starts a thread for each handler, which runs it one interrupt at a time.
func requestsLine(line, device int, handlers ...int) lower.Effect {
	return func(c *lower.Call) {
		ended := lineEnded(c, device)
		c.Emit(&ir.Prepare{Kind: ir.Semaphore, Addr: ended, Count: ir.Zero(c.Int)})
		s := scene{}.passing(c.Pointer(device)).with(object{nil, c.Integer(line)}, object{nil, ended})
		if strings.HasPrefix(c.Name, "devm_") {
			s = s.until(managedKey(c.Emitter, argument(c, 0)))
		}
		for _, handler := range handlers {
			s = s.with(object{nil, c.Pointer(handler)})
		}
		s.start(c.Emitter, "an interrupt", func(e *lower.Emitter, s scene) {
			number, ended, first := s.objects[0].addr, s.objects[1].addr, s.objects[2]
			threaded := e.Value(e.Opaque, &ir.Alloc{Elem: ir.Int64, Heap: true})
			if len(handlers) > 1 {
				s.until(threaded).start(e, "an interrupt's thread", func(e *lower.Emitter, s scene) {
					e.Repeat(func() { handle(e, s, s.latest().addr) })
				})
			}
			lines := e.Shared("the interrupt lines", e.ArrayOf(ir.Byte, maxLines))
			lock := e.Value(e.Opaque, &ir.IndexAddr{X: lines, Index: number, Stride: 1, Len: maxLines})
			e.Repeat(func() { handle(e, s.under(lock), first.addr) })
			drain(e, threaded)
			e.Emit(&ir.Signal{Kind: ir.Semaphore, Addr: ended})
		})
	}
}

func handle(e *lower.Emitter, s scene, handler ir.Operand) {
	unlessNull(e, handler, func() {
		s.invoke(e, nil, handler, e.Convert(s.objects[0].addr, e.Int), s.data)
	})
}

func freesLine(device int) lower.Effect {
	return func(c *lower.Call) { c.Emit(&ir.Wait{Kind: ir.Semaphore, Addr: lineEnded(c, device)}) }
}
