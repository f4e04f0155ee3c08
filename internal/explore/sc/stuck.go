package sc

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// Two questions are kept apart. Can a wait ever end? Not if nothing that can still run can reach what it waits
// for, which is how the Go runtime's leak profile decides it. Is that a fault? Not if the
// thread only lacks work from an owner that lives: see excuse.go.

// A waiter is a thread that waits.
type waiter struct {
	id        machine.ThreadID
	pos       ir.Pos
	kind      finding.WaitKind
	awaited   []machine.ObjectID
	frames    []machine.Frame
	isUsers   bool // the user wrote the wait, or a call that leads to it
	isIdle    bool // it waits for work, again and again
	isDenied  bool
	isHelpers bool // a helper of the tests has made what it waits for, and so should end it
	isExcused bool
	closer    *ir.Function   // that has closed its owner
	heldUpBy  []*waiter      // set once it is in a knot
	reach     *machine.Reach // of its own variables, once that is needed
}

// A standstill is a state in which some threads will never move again.
type standstill struct {
	*search
	stranded []*waiter
	isTotal  bool // no thread will
}

// A knot is threads that are stuck on each other's account. The first is the one to report.
type knot []*waiter

// inspectStuck proposes the threads that are stuck in the state in hand.
func (s *search) inspectStuck() {
	if s.Kinds&Stuck == 0 || s.m.Doubtful() {
		return
	}
	var shape uint64
	for thread := range machine.ThreadID(s.m.Threads()) {
		if s.m.Waits(thread) {
			shape += (s.m.Site(thread) + uint64(s.m.Pos(0))) * 0x9e3779b97f4a7c15
		}
	}
	if s.overhead += s.m.Threads(); shape == 0 || s.judged[shape] >= budget.JudgementsPerShape {
		return
	}
	s.judged[shape]++
	for _, k := range s.findKnots() {
		s.propose(keyOf(Stuck, k[0].pos), k[0].id)
	}
}

// findKnots returns the threads that are stuck and at fault.
func (s *search) findKnots() []knot {
	st := &standstill{search: s}
	if st.findStranded(); !slices.ContainsFunc(st.stranded, func(w *waiter) bool { return w.isUsers }) {
		return nil
	}
	st.excuse()
	return st.knots()
}

// findStranded starts from the threads that can run, and takes out each waiter that those can reach.
func (st *standstill) findStranded() {
	waiters, running, ok := st.sortThreads()
	if !ok || !slices.ContainsFunc(waiters, func(w *waiter) bool { return w.isUsers }) {
		return
	}
	live, isLive := st.m.NewReach(), map[machine.ThreadID]bool{}
	if st.isTotal = len(running) == 0; !st.isTotal {
		live.AddGlobals()
	}
	for len(running) > 0 {
		for _, thread := range running {
			live.AddThread(thread)
			if isLive[thread] = true; isTesting(st.m, thread) {
				live.AddKept(ir.TestCode)
			}
		}
		running = running[:0]
		waiters = slices.DeleteFunc(waiters, func(w *waiter) bool {
			wakes := slices.ContainsFunc(w.awaited, live.Has) || live.HasHandle(w.id) || w.kind == finding.OnJoin && isLive[st.m.Op(w.id).Target]
			if wakes {
				running = append(running, w.id)
			}
			return wakes
		})
	}
	st.stranded = waiters
}

// sortThreads is not ok if the program has crashed or been ended from aside, or if a thread that is not there may yet act.
func (st *standstill) sortThreads() (waiters []*waiter, running []machine.ThreadID, ok bool) {
	m := st.m
	for thread := range machine.ThreadID(m.Threads()) {
		switch op := m.Op(thread); {
		case op.Kind == machine.Absent, op.Kind == machine.Done, thread == 0 && hasReturned(m):
		case op.Kind == machine.Panic, op.Kind == machine.Fail, op.Kind == machine.Halt && thread != 0:
			return nil, nil, false
		case op.Kind == machine.Stuck && len(m.Frames(thread)) == 0: // what it was given is lost
			return nil, nil, false
		case m.Waits(thread) && !hasNoCase(m, thread):
			waiters = append(waiters, st.newWaiter(thread))
		default:
			running = append(running, thread)
		}
	}
	return waiters, running, !m.Abridged() && m.Exclusive() == machine.NoThread
}

// isTesting reports whether a thread is in a test, or has failed one. Until a test has passed, what its code leaves waiting may be due to a failure:
//
//	select { case <-done: case <-time.After(time.Second): t.Fatal("timed out") }
func isTesting(m *machine.Machine, thread machine.ThreadID) bool {
	return m.Op(thread).Kind == machine.Dropped || slices.ContainsFunc(m.Frames(thread), func(f machine.Frame) bool { return f.Role == ir.Lasting|ir.TestCode })
}

// hasNoCase recognises select {}, which is meant to wait for ever. In a fake it stands for a peer that may yet speak.
func hasNoCase(m *machine.Machine, thread machine.ThreadID) bool {
	_, selects := m.Op(thread).Instr.(*ir.Select)
	if selects {
		for range m.Offers(thread) {
			return false
		}
	}
	return selects
}

func (st *standstill) newWaiter(thread machine.ThreadID) *waiter {
	e := st.m.Pending(thread)
	w := &waiter{id: thread, pos: e.Pos, awaited: st.m.Awaited(thread), frames: st.m.Frames(thread)}
	w.kind, _ = finding.WaitKindOf(e.Instr)
	w.isUsers = e.Pos != ir.NoPos && !isInternal(&event{Event: e}) && slices.ContainsFunc(w.frames, isWritten)
	st.overhead += len(w.frames)
	return w
}

func isWritten(f machine.Frame) bool { return f.Pos != ir.NoPos }

// holdUp lists the stranded threads that would have to move for a waiter to.
func (st *standstill) holdUp(w *waiter) []*waiter {
	if w.kind == finding.OnLock || w.kind == finding.OnJoin {
		needed := blockers(st.m, w.id)
		return slices.DeleteFunc(slices.Clone(st.stranded), func(other *waiter) bool { return !slices.Contains(needed, other.id) })
	}
	isGlobal := slices.ContainsFunc(w.awaited, func(id machine.ObjectID) bool { return st.m.Object(id).Global != nil })
	return slices.DeleteFunc(slices.Clone(st.stranded), func(other *waiter) bool {
		if other.reach == nil {
			other.reach = st.m.NewReach()
			other.reach.AddThread(other.id)
		}
		return other == w || !isGlobal && !slices.ContainsFunc(w.awaited, other.reach.Has)
	})
}

// knots groups the threads that are at fault with those that they wait for.
func (st *standstill) knots() (knots []knot) {
	var seen []*waiter
	for _, first := range st.stranded {
		if first.isExcused || !first.isUsers || slices.ContainsFunc(seen, func(w *waiter) bool { return w.pos == first.pos }) {
			continue
		}
		k := knot{first}
		for i := 0; i < len(k) && len(k) < budget.DeadlockThreads; i++ {
			for _, other := range st.tiedTo(k[i]) {
				if other.isUsers && !slices.Contains(k, other) {
					k = append(k, other)
				}
			}
		}
		seen = append(seen, k...)
		slices.SortStableFunc(k, func(a, b *waiter) int { return cmp.Or(a.rank()-b.rank(), cmp.Compare(a.pos, b.pos)) })
		knots = append(knots, slices.CompactFunc(k, func(a, b *waiter) bool { return a.pos == b.pos && a.kind != finding.OnLock }))
	}
	return knots
}

// tiedTo lists those that hold a waiter up, and those at fault that it holds up. An idle worker is only tied to a wait for its end.
func (st *standstill) tiedTo(w *waiter) []*waiter {
	w.heldUpBy = st.holdUp(w)
	tied := slices.DeleteFunc(slices.Clone(w.heldUpBy), func(other *waiter) bool { return other.isExcused && other.isIdle && !w.awaitsThreads() })
	for _, other := range st.stranded {
		if !other.isExcused && other.pos != w.pos && !slices.Contains(tied, other) && slices.Contains(st.holdUp(other), w) {
			tied = append(tied, other)
		}
	}
	return tied
}

func (w *waiter) awaitsThreads() bool {
	return w.kind == finding.OnLock || w.kind == finding.OnJoin || w.kind == finding.OnGroup
}

// rank is lower for a wait that is more likely to be the cause of the others.
func (w *waiter) rank() int {
	switch {
	case w.kind == finding.OnLock:
		return 4
	case w.awaitsThreads():
		return 3
	case w.isIdle:
		return 2
	}
	return ir.Bit(w.kind != finding.OnSend)
}
