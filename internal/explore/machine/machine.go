package machine

import (
	"time"

	"github.com/heddle/heddle/internal/ir"
)

// Options configures a [Machine]. A driver may change them between executions.
type Options struct {
	// Cover prefers ways that include every real behaviour, and perhaps others, to guesses and
	// to being stuck. It suits a search for a proof. An execution that takes one is doubtful.
	Cover bool
	// ShareAll makes every access to memory visible, even before another thread can reach it.
	ShareAll bool
	// Interruptible lets other threads run during an exclusive section, which is then only a lock.
	Interruptible bool
	// Hints are the values to guess for an input, after the smallest ones.
	Hints []int64
	// Inputs, unless nil, gives each input its value. One that it lacks is zero.
	Inputs Inputs
	// OnPrivate, unless nil, is told of a thread that is about to make an access which is invisible,
	// since no other thread can reach its object. The thread's Op describes it.
	OnPrivate func(ThreadID)
	// OnBlock, unless nil, is told of each block that a thread enters.
	OnBlock func(ThreadID, *ir.Function, *ir.Block)
	// TaintOf, unless nil, gives the marks to add to what a visible Load or Update reads.
	TaintOf func(Address) Taint
	// OnInput, unless nil, is told when a thread takes a value that Inputs lists. The event has it as what was read.
	// It is also told, as the Reason, what a thread takes the world outside the program to be.
	OnInput func(Event)
}

// A Machine is one state of a program, with the means to go back to earlier ones. It gives each
// instruction its meaning, and leaves the state to its parts. A part uses only those listed before it.
type Machine struct {
	Options
	Program *ir.Program
	// Horizon, unless 0, is the longest that a timer or a sleep may be and still end. The machine sets Overdue at a longer one.
	Horizon time.Duration
	Overdue bool
	// Hangs has the machine note what decides whether a thread is stuck, and lets a waiting writer hold readers up.
	Hangs bool
	// Punctual leaves it to the driver when a sleep or a timer ends, whatever the Horizon.
	Punctual bool

	values  valueTable
	terms   termTable
	memory  memory
	code    loader
	threads threadTable
	eval    evaluator
	maps    mapIndex
	hasher  hasher
	setups  setups

	summary
	initial Mark
	steps   int // the parts add to it too
	missed  string
	outcome Outcome
	scratch scratch
}

// A summary is the part of the state that a [Mark] copies.
type summary struct {
	exclusive ThreadID
	section   Address // the lock that makes it so
	alive     int
	now       int64         // nanoseconds since the start
	woke      time.Duration // the latest end of a Punctual sleep
	wakings   int32         // how many of those have ended
	isExact   bool          // the clock has no jitter
	draws     uint64        // how many random numbers have been drawn
	doubtful  bool
	abridged  bool
}

// scratch holds buffers that no operation keeps.
type scratch struct {
	values    []Value
	answers   []answer
	exchanges []exchange
}

// New returns a machine whose main thread rests at its first visible operation.
func New(program *ir.Program, options Options) *Machine {
	m := &Machine{Options: options, Program: program, summary: summary{exclusive: NoThread}}
	m.values = valueTable{steps: &m.steps}
	m.terms = termTable{steps: &m.steps}
	m.memory = memory{steps: &m.steps, values: &m.values, objects: []*object{{}}}
	m.code = loader{
		steps: &m.steps, values: &m.values, memory: &m.memory, program: program,
		functions: map[*ir.Function]*function{}, globals: map[globalKey]ObjectID{}, constants: []Value{{}},
	}
	m.threads = threadTable{steps: &m.steps, all: []*thread{{}}}
	m.eval = evaluator{&m.steps, &m.values, &m.terms, &m.memory}
	m.maps = mapIndex{&m.steps, &m.values, &m.memory, &m.eval}
	m.hasher = hasher{steps: &m.steps, values: &m.values, terms: &m.terms, memory: &m.memory}
	m.setups = setups{globals: map[*ir.Global]*importedGlobal{}, results: map[*ir.Setup]*setupResult{}}
	m.values.tags.number(nil)
	m.code.findGaps()
	m.initial = m.Mark()
	m.Restart(program.Main)
	return m
}

// Restart begins a new execution of a function that takes nothing. Earlier marks are lost.
func (m *Machine) Restart(entry *ir.Function) {
	m.Undo(m.initial)
	main := m.threads.all[0]
	m.start(main, ir.NoPos)
	m.enter(main, entry, Value{}, nil, false)
	m.advance(main)
}

// Continue has the main thread, which has come to its end, go on with another function that takes nothing.
func (m *Machine) Continue(entry *ir.Function) {
	main := m.threads.all[0]
	m.resume(main)
	m.leave(main)
	m.enter(main, entry, Value{}, nil, false)
	m.advance(main)
}

// Threads returns a number above every ThreadID so far. Some below it may be [Absent].
func (m *Machine) Threads() int { return len(m.threads.all) }

// Alive returns how many threads have started and are not [Done].
func (m *Machine) Alive() int { return m.alive }

// Op returns the operation at which a thread rests. It changes when the thread moves.
func (m *Machine) Op(id ThreadID) *Op { return &m.threads.all[id].op }

// Now returns how far the clock has moved.
func (m *Machine) Now() time.Duration { return time.Duration(m.now) }

// Steps returns how much work the machine has done, in about the time of one instruction each.
func (m *Machine) Steps() int { return m.steps }

// Missed says why some real behaviour has been left out since [Machine.ForgetMissed], or is empty.
func (m *Machine) Missed() string { return m.missed }

// ForgetMissed begins a new count of what is left out.
func (m *Machine) ForgetMissed() { m.missed = "" }

func (m *Machine) miss(reason string) {
	if m.missed == "" {
		m.missed = reason
	}
}

// Doubtful reports whether the execution so far may be one that the real program does not have.
func (m *Machine) Doubtful() bool { return m.doubtful }

// Abridged reports whether the execution lacks a thread that the environment may start.
func (m *Machine) Abridged() bool { return m.abridged }

// Exclusive returns the thread that is in a section in which no other runs, or NoThread.
func (m *Machine) Exclusive() ThreadID { return m.exclusive }

// Ways returns in how many ways a thread's operation can go now. It is 0 if the thread cannot move.
func (m *Machine) Ways(id ThreadID) int {
	t := m.threads.all[id]
	if t.op.Kind.IsFinal() || m.exclusive != NoThread && m.exclusive != id {
		return 0
	}
	switch t.op.Kind {
	case Lock:
		return m.lockWays(t)
	case Join:
		return ir.Bit(m.threads.all[t.op.Target].op.Kind == Done)
	case Sync:
		return m.syncWays(t)
	case Channel:
		return len(m.exchanges(t))
	case Decide:
		return len(m.answers(t))
	}
	return 1
}

// Perform does a thread's operation in one of its [Machine.Ways], and runs every thread that
// this moves up to its next visible operation.
func (m *Machine) Perform(id ThreadID, way int) *Outcome {
	t := m.threads.all[id]
	kind := m.resume(t)
	in := t.instr()
	switch kind {
	case Load, Store, Update, Bulk:
		m.move(t, in, &m.outcome)
	case Fence, Refute:
		t.next()
	case Lock:
		m.lock(t, in, way)
	case Unlock:
		m.unlock(t, in)
	case Spawn:
		m.spawn(t, in)
	case Join:
		t.finish(in, m.joined(t, in))
	case Sync:
		m.sync(t, in, way)
	case Channel:
		m.communicate(t, in, way)
	case Decide:
		m.decide(t, way)
	}
	if kind != Decide && !m.outcome.Repeat {
		t.turns = 0
	}
	m.advance(t)
	return &m.outcome
}

// resume readies a thread to move, and returns the kind of operation at which it rested.
func (m *Machine) resume(t *thread) Kind {
	const cost = 4
	m.steps += cost
	m.threads.save(t)
	m.outcome = Outcome{Others: m.outcome.Others[:0]}
	kind := t.op.Kind
	t.op.Kind = running
	return kind
}

// An Object describes a variable or an allocation. It has a Global or an Alloc.
type Object struct {
	Global *ir.Global
	Alloc  *ir.Alloc
	Size   int64
	MadeBy ir.Role // of the function that allocated it
	Born   int     // tells apart the variables that have had one ID in turn
}

// Object describes an object that exists in this execution.
func (m *Machine) Object(id ObjectID) Object { return m.memory.objects[id].Object }

// Text returns the value as a string, if it is a known one.
func (m *Machine) Text(v Value) (s string, ok bool) { return m.values.text(v) }

// Tag returns the tag that a value carries, or nil.
func (m *Machine) Tag(v Value) *ir.Tag { return m.values.tag(v) }
