package machine

import "github.com/heddle/heddle/internal/ir"

// A threadTable holds the threads, and a trail of the states that they have left.
type threadTable struct {
	steps *int
	all   []*thread // it only grows, so that an ID means the same in every execution
	epoch int       // changes at each mark, after which a thread is saved again before it moves
	saved []savedThread
	// The parts of the saved threads.
	frames    []frame
	registers []Value
	holds     []Hold

	lastWaiters []ThreadID
}

type savedThread struct {
	thread                   *thread
	state                    threadState
	frames, registers, holds int // where its parts begin
}

// nextChild returns the thread that a thread will start next.
func (ts *threadTable) nextChild(t *thread) *thread {
	if int(t.spawned) == len(t.children) {
		const cost = 200
		*ts.steps += cost
		id := ThreadID(len(ts.all))
		t.children, ts.all = append(t.children, id), append(ts.all, &thread{id: id})
	}
	return ts.all[t.children[t.spawned]]
}

// waiters lists the other threads that wait, unwoken, at a thread's condition or barrier.
func (ts *threadTable) waiters(t *thread) []ThreadID {
	*ts.steps += len(ts.all) / 2
	waiters := ts.lastWaiters[:0]
	for _, other := range ts.all {
		if other != t && other.op.Kind == Sync && other.op.Address == t.op.Address && !other.woken {
			if _, waits := other.op.Instr.(*ir.Wait); waits {
				waiters = append(waiters, other.id)
			}
		}
	}
	ts.lastWaiters = waiters
	return waiters
}

// save must come before any change to a thread.
func (ts *threadTable) save(t *thread) {
	if t.savedAt == ts.epoch {
		return
	}
	const cost = 8
	t.savedAt = ts.epoch
	ts.saved = push(ts.saved, savedThread{t, t.threadState, len(ts.frames), len(ts.registers), len(ts.holds)})
	ts.frames, ts.holds = append(ts.frames, t.frames...), append(ts.holds, t.holds...)
	for register := range t.live {
		ts.registers = append(ts.registers, *register)
	}
	*ts.steps += cost + len(ts.registers) - ts.saved[len(ts.saved)-1].registers + len(t.frames)
}

func (ts *threadTable) restore(s *savedThread) {
	t := s.thread
	t.threadState = s.state
	t.frames, t.holds = append(t.frames[:0], ts.frames[s.frames:]...), append(t.holds[:0], ts.holds[s.holds:]...)
	next := s.registers
	for register := range t.live {
		*register = ts.registers[next]
		next++
	}
	ts.frames, ts.registers, ts.holds = ts.frames[:s.frames], ts.registers[:s.registers], ts.holds[:s.holds]
}

func (ts *threadTable) mark() int {
	ts.epoch++
	return len(ts.saved)
}

func (ts *threadTable) undo(mark int) {
	ts.epoch++
	for i := len(ts.saved) - 1; i >= mark; i-- {
		ts.restore(&ts.saved[i])
	}
	ts.saved = ts.saved[:mark]
}

// release drops what was saved since the latest mark, if all those threads were saved since the earlier one.
func (ts *threadTable) release(latest, earlier int) {
	needed := false
	for i := latest; i < len(ts.saved); i++ {
		if t := ts.saved[i].thread; t.keptAt < earlier || t.keptAt >= latest || ts.saved[t.keptAt].thread != t {
			t.keptAt, needed = i, true
		}
	}
	if !needed && latest < len(ts.saved) {
		first := ts.saved[latest]
		ts.saved, ts.frames = ts.saved[:latest], ts.frames[:first.frames]
		ts.registers, ts.holds = ts.registers[:first.registers], ts.holds[:first.holds]
	}
}
