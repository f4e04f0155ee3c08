package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// Each byte of an object has a few cells of state, for the lock or other primitive that starts there.
const (
	lockOwner   = iota // one more than the holder's ID
	lockDepth          // how often the holder has taken it, or how many readers have
	lockChecked        // the holder took it as a mutex that knows its owner
	onceDone
	syncCount // of a latch, counter, semaphore or barrier
	cellsPerLock
)

// A primitive is the state of one synchronisation object.
type primitive struct {
	*object
	first int64
}

func (mem *memory) primitiveAt(at Address) primitive {
	return primitive{mem.objects[at.Object], at.Offset * cellsPerLock}
}

func (p primitive) get(cell int64) int64 { return int64(p.state(p.first + cell).bits) }

func (p primitive) owner() ThreadID { return ThreadID(p.get(lockOwner) - 1) }

func (mem *memory) set(p primitive, cell, n int64) {
	mem.setState(p.object, p.first+cell, Value{bits: uint64(n)})
}

// resetLocks forgets the state of the primitives in a range that is overwritten.
func (mem *memory) resetLocks(o *object, offset, size int64) {
	if !o.hasState {
		return
	}
	for index := range o.cells {
		if at := (index - o.Size) / cellsPerLock; index >= o.Size && at >= offset && at < offset+size {
			mem.put(o, index, Value{})
		}
	}
}

// Owner returns the thread that holds a lock exclusively, or NoThread.
func (m *Machine) Owner(lock Address) ThreadID { return m.memory.primitiveAt(lock).owner() }

func (m *Machine) relock(t *thread) int64 { return int64(m.terms.resolve(m.get(t, t.instr().b)).bits) }

// Misuses reports whether a thread is about to lock again a mutex that will refuse it.
func (m *Machine) Misuses(id ThreadID) bool {
	t := m.threads.all[id]
	return t.op.Kind == Lock && m.Owner(t.op.Address) == id && m.relock(t) == ir.RelockFails
}

// canLock reports whether a Lock would get past its lock now.
func (m *Machine) canLock(t *thread, lock *ir.Lock) bool {
	p := m.memory.primitiveAt(t.op.Address)
	switch owner := p.owner(); {
	case owner == NoThread:
		return p.get(lockDepth) == 0 || lock.Mode == ir.Shared && (t.op.Kind != Lock || m.WriterAt(t.id) == NoThread)
	case owner != t.id || lock.Mode != ir.Exclusive:
		return false
	}
	relock := m.relock(t)
	return relock != ir.RelockBlocks && (relock != ir.RelockFails || !lock.Try)
}

// tryWays counts the ways of an operation that may give up. A proof lets it do so for no reason.
func (m *Machine) tryWays(ready, try bool) int {
	if try {
		return 1 + ir.Bit(ready && m.Cover)
	}
	return ir.Bit(ready)
}

// givesUp reports whether the given one of those ways does so.
func (m *Machine) givesUp(ready bool, way int) bool {
	m.doubtful = m.doubtful || way > 0
	m.outcome.Failed = !ready || way > 0
	return m.outcome.Failed
}

func (m *Machine) lockWays(t *thread) int {
	lock := t.op.Instr.(*ir.Lock)
	return m.tryWays(m.canLock(t, lock), lock.Try)
}

func (m *Machine) lock(t *thread, in *instr, way int) {
	lock, p := in.source.(*ir.Lock), m.memory.primitiveAt(t.op.Address)
	relock := m.relock(t)
	if m.givesUp(m.canLock(t, lock), way) || lock.Mode == ir.Once && p.get(onceDone) != 0 || p.owner() == t.id && relock == ir.RelockFails {
		m.outcome.Failed = true
		t.finish(in, boolean(false))
		return
	}
	m.memory.set(p, lockDepth, p.get(lockDepth)+1)
	if lock.Mode != ir.Shared {
		m.memory.set(p, lockOwner, int64(t.id)+1)
		m.memory.set(p, lockChecked, int64(ir.Bit(relock != ir.RelockBlocks)))
	}
	if t.op.Exclusive && !m.Interruptible {
		m.exclusive, m.section = t.id, t.op.Address
	}
	t.holds = append(t.holds, Hold{t.op.Address, lock.Mode, t.pos(), t.top().source.Role})
	t.finish(in, boolean(true))
}

func (m *Machine) unlock(t *thread, in *instr) {
	at, unlock := t.op.Address, in.source.(*ir.Unlock)
	p, holder := m.memory.primitiveAt(at), m.holder(t, at)
	switch {
	case unlock.AnyOwner && (holder == nil || (unlock.Mode == ir.Shared) != (p.owner() == NoThread)):
		m.stick(t, "it unlocks a lock that is not held")
		m.outcome.Repeat = true
		return
	case holder == nil || holder != t && !unlock.AnyOwner && p.get(lockChecked) != 0:
		m.outcome.Failed = true
		t.finish(in, boolean(false))
		return
	case holder != t && !unlock.AnyOwner && !m.Cover:
		m.stick(t, "it unlocks a lock that another thread holds")
		m.outcome.Repeat = true
		return
	case holder != t:
		m.doubtful = m.doubtful || !unlock.AnyOwner
		m.outcome.Others = append(m.outcome.Others, holder.id)
		m.threads.save(holder)
	}
	m.outcome.Shared = p.owner() == NoThread
	m.release(holder, at)
	t.finish(in, boolean(true))
}

// holder returns a thread that holds a lock, which is the given one if that does, or nil.
func (m *Machine) holder(t *thread, lock Address) *thread {
	if p := m.memory.primitiveAt(lock); p.get(lockDepth) == 0 {
		return nil
	} else if t.holdIndex(lock) >= 0 {
		return t
	}
	m.steps += len(m.threads.all)
	for _, other := range m.threads.all {
		if other.holdIndex(lock) >= 0 {
			return other
		}
	}
	return nil
}

func (m *Machine) release(holder *thread, lock Address) {
	p, i := m.memory.primitiveAt(lock), holder.holdIndex(lock)
	if holder.holds[i].Mode == ir.Once {
		m.memory.set(p, onceDone, 1)
	}
	holder.holds, holder.hashed = slices.Delete(holder.holds, i, i+1), false
	if m.memory.set(p, lockDepth, p.get(lockDepth)-1); p.get(lockDepth) > 0 {
		return
	}
	m.memory.set(p, lockOwner, 0)
	m.memory.set(p, lockChecked, 0)
	if m.exclusive == holder.id && lock == m.section {
		m.exclusive = NoThread
	}
}
