package machine

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A thread that rests at a Wait is waiting. It gets there in the same step as the unlock
// before it, so no signal falls between the two.

func (m *Machine) awaitSync(t *thread, in *instr) {
	addr := m.get(t, in.a)
	if signal, ok := in.source.(*ir.Signal); ok && signal.Kind == ir.Latch && addr.isZero() {
		m.fault(t, "close of nil channel")
		return
	}
	at, ok := m.locate(t, addr, 0)
	if !ok {
		return
	}
	operand, ok := m.known(t, m.get(t, in.b))
	if !ok {
		return
	}
	kind := Sync
	switch in.source.(type) {
	case *ir.Lock:
		kind = Lock
	case *ir.Unlock:
		kind = Unlock
	}
	op := t.rest(kind, in)
	op.Address, op.AddressTaint = at, addr.Taint
	op.Exclusive = kind == Lock && operand.bits == ir.RelockUninterrupted
	if wait, ok := in.source.(*ir.Wait); ok && wait.Kind == ir.Condition {
		t.ticket = 0
		for _, earlier := range m.threads.waiters(t) {
			t.ticket = max(t.ticket, m.threads.all[earlier].ticket+1)
		}
	}
}

func (m *Machine) amount(t *thread, in *instr, operand ir.Operand) int64 {
	if operand == nil {
		return 1
	}
	return extend(m.terms.resolve(m.get(t, in.b)).bits, operand.Type())
}

func (m *Machine) syncWays(t *thread) int {
	switch source := t.op.Instr.(type) {
	case *ir.Signal:
		if source.Kind == ir.Condition && m.amount(t, t.instr(), source.Amount) == 1 && (m.Cover || !source.Oldest) {
			return max(len(m.threads.waiters(t)), 1)
		}
	case *ir.Wait:
		if source.Kind == ir.Condition {
			return ir.Bit(t.woken || source.Try)
		}
		return m.tryWays(m.canPass(t, source), source.Try)
	}
	return 1
}

// Spurious reports whether a thread waits at a condition that nothing has signalled, yet may wake.
func (m *Machine) Spurious(id ThreadID) bool {
	t := m.threads.all[id]
	if t.op.Kind != Sync || t.woken {
		return false
	}
	wait, ok := t.op.Instr.(*ir.Wait)
	return ok && wait.Try && wait.Kind == ir.Condition
}

func (m *Machine) canPass(t *thread, wait *ir.Wait) bool {
	n := m.memory.primitiveAt(t.op.Address).get(syncCount)
	switch wait.Kind {
	case ir.Latch, ir.Semaphore:
		return n > 0
	case ir.Counter:
		return n == 0
	case ir.Barrier:
		return t.woken || n > 0 && int64(len(m.threads.waiters(t)))+1 >= n
	case ir.Condition:
		return t.woken
	}
	return true
}

func (m *Machine) sync(t *thread, in *instr, way int) {
	p := m.memory.primitiveAt(t.op.Address)
	switch source := in.source.(type) {
	case *ir.Prepare:
		if n := m.amount(t, in, source.Count); source.Kind != ir.Queue {
			m.memory.set(p, syncCount, n)
		} else if m.memory.set(p, channelCapacity, n); n < 0 {
			m.fault(t, "channel size out of range")
			return
		}
		t.next()
	case *ir.Signal:
		m.signal(t, source, m.amount(t, in, source.Amount), way)
	case *ir.Wait:
		t.elected = false
		passes := !m.givesUp(m.canPass(t, source), way)
		if passes && source.Kind == ir.Semaphore {
			m.memory.set(p, syncCount, p.get(syncCount)-1)
		} else if passes && source.Kind == ir.Barrier && !t.woken {
			m.openBarrier(t, int(p.get(syncCount)))
			t.elected = true
		}
		t.woken = false
		t.finish(in, boolean(passes))
	}
}

func (m *Machine) openBarrier(t *thread, parties int) {
	waiters := m.threads.waiters(t)
	if len(waiters) >= parties {
		m.miss("more threads wait at a barrier than it lets through")
	}
	m.wake(waiters[:parties-1])
}

func (m *Machine) wake(waiters []ThreadID) {
	for _, id := range waiters {
		waiter := m.threads.all[id]
		m.threads.save(waiter)
		waiter.woken, waiter.hashed = true, false
	}
	m.outcome.Others = append(m.outcome.Others, waiters...)
}

func (m *Machine) signal(t *thread, signal *ir.Signal, amount int64, way int) {
	p := m.memory.primitiveAt(t.op.Address)
	n := p.get(syncCount)
	switch signal.Kind {
	case ir.Latch:
		if n != 0 && p.is(ir.Channel) {
			m.fault(t, closeOfClosed)
			return
		}
		m.memory.set(p, syncCount, 1)
	case ir.Counter:
		if m.memory.set(p, syncCount, n+amount); n+amount < 0 {
			m.fault(t, "negative WaitGroup counter")
			return
		}
	case ir.Semaphore:
		m.memory.set(p, syncCount, n+1)
	case ir.Condition:
		if waiters := m.threads.waiters(t); amount != 1 {
			m.wake(waiters)
		} else if len(waiters) > 0 {
			if signal.Oldest {
				slices.SortFunc(waiters, func(a, b ThreadID) int { return cmp.Compare(m.threads.all[a].ticket, m.threads.all[b].ticket) })
			}
			m.doubtful = m.doubtful || signal.Oldest && way > 0
			m.wake(waiters[way : way+1])
		}
	}
	t.next()
}
