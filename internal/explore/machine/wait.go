package machine

import (
	"iter"
	"slices"
	"time"

	"github.com/heddle/heddle/internal/ir"
)

// Waits reports whether a thread can move only once another has. A wake-up that nothing causes need never come.
func (m *Machine) Waits(id ThreadID) bool {
	switch op := m.Op(id); op.Kind {
	case Sync:
		return m.Ways(id) == 0 || m.Spurious(id) && !op.Instr.(*ir.Wait).Timed
	case Lock, Join, Channel:
		return m.Ways(id) == 0
	}
	return false
}

// Awaited lists the objects by which another thread could end a thread's wait. A join has none.
func (m *Machine) Awaited(id ThreadID) (objects []ObjectID) {
	switch op := m.Op(id); op.Kind {
	case Lock, Sync:
		return []ObjectID{op.Object}
	case Channel:
		for channel := range m.Channels(id) {
			objects = append(objects, channel)
		}
	}
	return objects
}

// Offers yields the sends and receives of a thread's operation on channels, each with its channel, or 0 for nil.
func (m *Machine) Offers(id ThreadID) iter.Seq2[ir.Instr, ObjectID] {
	return func(yield func(ir.Instr, ObjectID) bool) {
		t := m.threads.all[id]
		n, _ := options(t.instr())
		for i := range n {
			if !yield(t.option(i).source, m.channel(t, t.option(i)).id) {
				return
			}
		}
	}
}

// A Frame is a call that a thread is in.
type Frame struct {
	*ir.Function
	Block *ir.Block
}

// Frames lists those of a thread, outermost first.
func (m *Machine) Frames(id ThreadID) (frames []Frame) {
	for _, f := range m.threads.all[id].frames {
		frames = append(frames, Frame{f.source, f.code[f.pc].block.source})
	}
	return frames
}

// WriterAt returns a thread that waits to write-lock what another is about to read-lock, and so holds that one up, or NoThread.
func (m *Machine) WriterAt(reader ThreadID) ThreadID {
	op := m.Op(reader)
	if lock := op.Instr.(*ir.Lock); !m.Hangs || lock.Mode != ir.Shared || lock.Relock != nil || m.memory.primitiveAt(op.Address).get(lockDepth) == 0 {
		return NoThread
	}
	m.steps += len(m.threads.all) / 2
	return ThreadID(slices.IndexFunc(m.threads.all, func(t *thread) bool {
		lock, _ := t.op.Instr.(*ir.Lock)
		return t.op.Kind == Lock && t.op.Address == op.Address && lock.Mode == ir.Exclusive && !lock.Try
	}))
}

// A test may rely on time, and a hang that needs a goroutine to be held up for all of this sleep is none:
//
//	go queue.Pop()
//	time.Sleep(50 * time.Millisecond)
//	queue.WakeAll()
//
// So in a Punctual machine a thread rests in its sleep, and the driver wakes it once the others have done all that they can.

// Jitter returns the longest time that even a Punctual machine may take for none.
func (m *Machine) Jitter() time.Duration {
	if m.isExact {
		return 0
	}
	return time.Millisecond
}

// Due returns when a thread's sleep ends, if it is asleep.
func (m *Machine) Due(id ThreadID) (due time.Duration, isAsleep bool) {
	t := m.threads.all[id]
	return t.due, t.isAsleep && t.op.Kind == Yield
}

// isTimed reports whether a duration is one that the machine waits out.
func (m *Machine) isTimed(duration Value) bool {
	length, known := m.terms.resolve(duration).Int(ir.Int64)
	return m.Punctual && known && time.Duration(length) > m.Jitter()
}

func (m *Machine) sleep(t *thread, in *instr) (Value, bool) {
	if duration := m.get(t, in.args[0]); m.isTimed(duration) {
		return Value{}, m.sleepFor(t, in, min(time.Duration(m.terms.resolve(duration).bits), century))
	}
	return m.advanceClock(t, in)
}

// sleepFor puts a thread to sleep, and reports whether it has woken when it is next run.
func (m *Machine) sleepFor(t *thread, in *instr, duration time.Duration) bool {
	if t.isAsleep = !t.isAsleep; t.isAsleep {
		t.due = m.woke + duration
		t.rest(Yield, in)
		return false
	}
	if t.due > m.woke && m.now != lostTime {
		m.now += int64(t.due - m.woke)
	}
	m.woke, m.wakings = max(m.woke, t.due), m.wakings+1
	return true
}

// makeExact starts a clock that moves only when all threads rest, as that of package synctest does.
func (m *Machine) makeExact(t *thread, _ *instr) (Value, bool) {
	if m.isExact = m.Punctual; !m.Punctual {
		m.stick(t, "it needs a clock that keeps time")
	}
	return Value{}, m.Punctual
}

func (m *Machine) abandon(t *thread, in *instr) (Value, bool) {
	if m.Hangs {
		t.rest(Dropped, in)
	}
	return Value{}, !m.Hangs
}
