package machine

import (
	"slices"
	"time"

	"github.com/heddle/heddle/internal/ir"
)

type thread struct {
	id ThreadID
	threadState
	frames    []frame
	registers []Value
	holds     []Hold
	savedAt   int // the epoch in which it was last saved
	keptAt    int // where in the history it may have been saved

	// These name what the thread makes, in every execution.
	children    []ThreadID
	heap, stack []ObjectID
}

// A threadState is the part of a thread that is copied whole.
type threadState struct {
	op        Op
	origin    Origin
	question  question
	result    Value
	control   Taint
	woken     bool
	ticket    int32 // its place among the waiters of a condition, on which no proof rests
	elected   bool  // it has just opened a barrier
	hashed    bool  // hash and symbols are up to date
	symbols   bool
	hash      uint64
	startedAt int           // in the machine's steps
	due       time.Duration // when its Punctual sleep ends
	isAsleep  bool
	since     int32 // the wakings before it came to its operation on channels
	// How many of each it has made.
	spawned, allocated, stackTop, inputs int32
	turns                                int32 // of loops since its last visible operation
}

// An Origin says how a thread began.
type Origin struct {
	Pos   ir.Pos       // of the spawn
	Entry *ir.Function // the first of its functions that the user wrote, or nil
}

type frame struct {
	*function
	pc, base, stackBase int32
	deferred            bool
	exiting             bool
	panic               *cause
}

// Origin says how a thread began.
func (m *Machine) Origin(id ThreadID) Origin { return m.threads.all[id].origin }

// Holds lists the locks that a thread holds, in the order in which it took them.
func (m *Machine) Holds(id ThreadID) []Hold { return m.threads.all[id].holds }

// Pos returns the place in the user's code at which a thread rests. For a Panic that is where it began.
func (m *Machine) Pos(id ThreadID) ir.Pos { return m.threads.all[id].pos() }

func (t *thread) pos() ir.Pos {
	if t.op.Kind == Panic {
		return t.frames[0].panic.pos
	}
	for i := len(t.frames) - 1; i >= 0; i-- {
		if pos := t.frames[i].code[t.frames[i].pc].pos; pos != ir.NoPos {
			return pos
		}
	}
	return t.origin.Pos
}

// Calls lists the places of the calls that a thread is in, innermost first.
func (m *Machine) Calls(id ThreadID) []ir.Pos {
	var calls []ir.Pos
	frames := m.threads.all[id].frames
	for i := len(frames) - 2; i >= 0; i-- {
		if pos := frames[i].code[frames[i].pc].pos; pos != ir.NoPos {
			calls = append(calls, pos)
		}
	}
	return calls
}

func (t *thread) top() *frame { return &t.frames[len(t.frames)-1] }

func (t *thread) instr() *instr {
	f := t.top()
	return &f.code[f.pc]
}

func (t *thread) next() { t.top().pc++ }

// finish gives an instruction its result, and moves past it.
func (t *thread) finish(in *instr, result Value) {
	f := t.top()
	if in.dst != noSlot {
		t.registers[f.base+int32(in.dst)] = result
	}
	f.pc++
}

// rest stops the thread at an operation, which the caller describes further.
func (t *thread) rest(kind Kind, in *instr) *Op {
	t.op = Op{Kind: kind, Instr: in.source, ControlTaint: t.control}
	return &t.op
}

func (m *Machine) stick(t *thread, reason string) {
	m.miss(reason)
	t.op = Op{Kind: Stuck, Reason: reason}
	if len(t.frames) > 0 {
		t.op.Instr = t.instr().source
	}
}

func (m *Machine) get(t *thread, s slot) Value {
	if s >= 0 {
		return t.registers[t.top().base+int32(s)]
	}
	v := m.code.constant(t.id, s)
	if v.kind == imported {
		v.kind, v.ref = pointer, uint32(m.useImported(t, m.code.imported.keys[v.ref]))
	}
	return v
}

func (m *Machine) start(t *thread, pos ir.Pos) {
	m.threads.save(t)
	t.threadState = threadState{op: Op{Kind: running}, origin: Origin{Pos: pos}, startedAt: m.steps}
	t.frames, t.holds = t.frames[:0], t.holds[:0]
	m.alive++
}

func (m *Machine) end(t *thread, result Value, typ *ir.Type) {
	m.memory.share(result)
	for len(t.frames) > 0 {
		m.leave(t)
	}
	t.result, t.op = result, Op{Kind: Done, Type: typ}
	m.alive--
	if m.exclusive == t.id {
		m.exclusive = NoThread
	}
}

func (m *Machine) spawn(t *thread, in *instr) {
	spawn := in.source.(*ir.Spawn)
	callee, env, args := m.target(t, in, &spawn.Target)
	if callee == nil {
		m.outcome.Repeat = t.op.Kind != running
		return
	}
	child := m.threads.nextChild(t)
	t.spawned++
	m.memory.share(env)
	for _, arg := range args {
		m.memory.share(arg)
	}
	m.start(child, t.pos())
	m.enter(child, callee, env, args, false)
	t.finish(in, Value{kind: handle, ref: uint32(child.id)})
	m.outcome.Others = append(m.outcome.Others, child.id)
	m.advance(child)
}

func (m *Machine) awaitJoin(t *thread, in *instr) {
	if v := m.get(t, in.a); v.kind == handle && ThreadID(v.ref) == t.id {
		m.stick(t, "it joins itself")
	} else if v.kind == handle {
		t.rest(Join, in).Target = ThreadID(v.ref)
	} else {
		m.stick(t, "it joins what is not a thread")
	}
}

func (m *Machine) joined(t *thread, in *instr) Value {
	ended := m.threads.all[t.op.Target]
	return m.terms.coerce(ended.result, ended.op.Type, in.typ)
}

func (t *thread) holdIndex(lock Address) int {
	return slices.IndexFunc(t.holds, func(h Hold) bool { return h.Address == lock })
}
