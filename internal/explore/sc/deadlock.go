package sc

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// blockers lists the threads of which each must move before a thread can.
func blockers(m *machine.Machine, thread machine.ThreadID) []machine.ThreadID {
	op := m.Op(thread)
	if op.Kind == machine.Join && m.Op(op.Target).Kind != machine.Done {
		return []machine.ThreadID{op.Target}
	}
	if op.Kind != machine.Lock || m.Ways(thread) > 0 {
		return nil
	}
	if owner := m.Owner(op.Address); owner != machine.NoThread {
		return []machine.ThreadID{owner}
	}
	if writer := m.WriterAt(thread); writer != machine.NoThread {
		return []machine.ThreadID{writer}
	}
	var readers []machine.ThreadID
	for other := range machine.ThreadID(m.Threads()) {
		if m.Op(other).Kind != machine.Absent && slices.ContainsFunc(m.Holds(other), func(h machine.Hold) bool { return h.Address == op.Address }) {
			readers = append(readers, other)
		}
	}
	return readers
}

// deadlockOf returns the cycle of waiting threads that a thread is on, from that one, or nil. If no
// thread at all can move, a chain that ends at any other kind of wait is as good as a cycle.
func deadlockOf(m *machine.Machine, thread machine.ThreadID, allAtRest bool) []machine.ThreadID {
	if m.Exclusive() != machine.NoThread || m.Op(thread).Kind != machine.Lock && m.Op(thread).Kind != machine.Join {
		return nil
	}
	var extend func(chain []machine.ThreadID) []machine.ThreadID
	extend = func(chain []machine.ThreadID) []machine.ThreadID {
		last := chain[len(chain)-1]
		if kind := m.Op(last).Kind; allAtRest && m.Op(thread).Kind == machine.Lock && (kind == machine.Sync || kind == machine.Channel) {
			return chain
		}
		for _, next := range blockers(m, last) {
			if next == thread {
				return chain
			} else if len(chain) < budget.DeadlockThreads && !slices.Contains(chain, next) {
				if found := extend(append(chain, next)); found != nil {
					return found
				}
			}
		}
		return nil
	}
	return extend([]machine.ThreadID{thread})
}

// isAtRest reports whether no thread will ever move again. Unless main may have ended, all are blocked or done.
func isAtRest(m *machine.Machine, mainMayEnd bool) bool {
	for thread := range machine.ThreadID(m.Threads()) {
		kind := m.Op(thread).Kind
		if ended := mainMayEnd && thread == 0 && kind == machine.Halt; kind > machine.Done && !ended || m.Ways(thread) > 0 {
			return false
		}
	}
	return !m.Abridged()
}

// certainDeadlock is deadlockOf, but where any thread may release a lock, none may be left to do so.
func (x *Explorer) certainDeadlock(thread machine.ThreadID) []machine.ThreadID {
	if x.handsOver && !isAtRest(x.m, true) {
		return nil
	}
	return deadlockOf(x.m, thread, isAtRest(x.m, false))
}

// inspectBlocked notes the cycle, if any, of a thread that cannot move.
func (s *search) inspectBlocked(thread machine.ThreadID) {
	if s.Kinds&Deadlock == 0 {
		return
	}
	if threads := deadlockOf(s.m, thread, false); threads != nil && s.handsOver {
		s.suspects[deadlockKey(s.m, threads)] = true
	} else if threads != nil {
		s.propose(deadlockKey(s.m, threads), thread)
	}
}

// inspectRest proposes the deadlocks of an execution that has ended.
func (s *search) inspectRest() {
	if s.Kinds&Deadlock == 0 || !isAtRest(s.m, true) {
		return
	}
	blocked := isAtRest(s.m, false)
	for thread := range machine.ThreadID(s.m.Threads()) {
		if threads := deadlockOf(s.m, thread, blocked); threads != nil {
			s.propose(deadlockKey(s.m, threads), thread)
		}
	}
}

func deadlockKey(m *machine.Machine, threads []machine.ThreadID) faultKey {
	var places []ir.Pos
	for _, thread := range threads {
		place := m.Pos(thread)
		for _, call := range m.Calls(thread) { // so that a wrapper's callers are told apart
			place = place*31 + call
		}
		places = append(places, place)
	}
	return keyOf(Deadlock, places...)
}

// isTangled reports whether a thread is where it could take part in a deadlock that is no cycle of
// locks and joins: at a wait with a lock held, at a read lock that a waiting writer can hold up,
// or at a second lock of a mutex that only reports the error.
func isTangled(m *machine.Machine, thread machine.ThreadID) bool {
	op := m.Op(thread)
	if op.Kind == machine.Absent || op.Kind > machine.Done || len(m.Holds(thread)) == 0 {
		return false
	}
	switch instr := op.Instr.(type) {
	case *ir.Lock:
		return instr.Mode == ir.Shared && instr.Relock == nil || m.Misuses(thread)
	case *ir.Wait:
		return true
	}
	return op.Kind == machine.Channel || op.Kind == machine.Done || op.Kind == machine.Join
}
