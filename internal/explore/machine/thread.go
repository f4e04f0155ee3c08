package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

const maxCallDepth = 2000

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
	op       Op
	origin   Origin
	question question
	result   Value
	control  Taint
	woken    bool
	elected  bool // it has just opened a barrier
	hashed   bool // hash and hasSymbols are up to date
	symbols  bool
	hash     uint64
	// How many of each it has made.
	spawned, allocated, stackTop, inputs int32
	turns                                int32 // of loops since its last visible operation
}

// An Origin says how a thread began.
type Origin struct {
	Parent ThreadID
	Pos    ir.Pos       // of the spawn
	Entry  *ir.Function // the first of its functions that the user wrote, or nil
}

type frame struct {
	*function
	pc, base, stackBase int32
	deferred            bool
	exiting             bool
	panic               *cause
}

// Origin says how a thread began.
func (m *Machine) Origin(id ThreadID) Origin { return m.threads[id].origin }

// Holds lists the locks that a thread holds, in the order in which it took them.
func (m *Machine) Holds(id ThreadID) []Hold { return m.threads[id].holds }

// Pos returns the place in the user's code at which a thread rests. For a Panic that is where it began.
func (m *Machine) Pos(id ThreadID) ir.Pos { return m.threads[id].pos() }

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
	frames := m.threads[id].frames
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
	return m.constant(t, s)
}

func (m *Machine) constant(t *thread, s slot) Value {
	v := m.constants[^s]
	if v.kind == perThread {
		v.kind, v.ref = pointer, uint32(m.global(m.threadLocals.keys[v.ref], t.id))
	}
	return v
}

func (m *Machine) start(t *thread, parent ThreadID, pos ir.Pos) {
	m.save(t)
	t.threadState = threadState{op: Op{Kind: running}, origin: Origin{Parent: parent, Pos: pos}}
	t.frames, t.holds = t.frames[:0], t.holds[:0]
	m.alive++
}

// enter pushes a frame. Missing arguments are opaque.
func (m *Machine) enter(t *thread, callee *ir.Function, env Value, args []Value, deferred bool) {
	if callee.Sample != nil {
		m.miss("only some behaviours of " + callee.Name + " are known")
		callee = callee.Sample
	}
	switch {
	case len(callee.Blocks) == 0 || callee.Approximate:
		m.stick(t, "it calls "+callee.Name+", whose code is not seen")
		return
	case len(t.frames) == maxCallDepth:
		m.stick(t, "its calls nest too deeply")
		return
	}
	var base int32
	if len(t.frames) > 0 {
		base = t.top().base + int32(t.top().source.NumRegs)
	}
	if short := int(base) + callee.NumRegs - len(t.registers); short > 0 {
		m.steps += short / 4
		t.registers = append(t.registers, make([]Value, short)...)
	}
	registers := t.registers[base:]
	if callee.Env != nil {
		registers[callee.Env.ID] = env
	}
	for i, param := range callee.Params {
		registers[param.ID] = unknown
		if i < len(args) {
			registers[param.ID] = args[i]
		}
	}
	if t.origin.Entry == nil && callee.Pos != ir.NoPos {
		t.origin.Entry = callee
	}
	t.frames = append(t.frames, frame{function: m.function(callee), base: base, stackBase: t.stackTop, deferred: deferred})
}

// target evaluates what a call or spawn runs. The arguments are valid until the next instruction.
func (m *Machine) target(t *thread, in *instr, target *ir.Target) (callee *ir.Function, env Value, args []Value) {
	env, ok := m.known(t, m.get(t, in.a))
	if !ok {
		return nil, env, nil
	}
	t.control |= env.Taint
	tag := m.Tag(env)
	env.tag, args = 0, m.scratch.values[:0]
	switch {
	case tag == nil && env.isZero():
		m.fault(t, nilDereference)
		return nil, env, nil
	case tag != nil && target.Method == "":
		callee = tag.Code
	case tag != nil:
		callee, args = tag.Methods[target.Method], append(args, env)
	}
	if callee == nil {
		m.stick(t, "it calls code that is not seen")
		return nil, env, nil
	}
	for i, s := range in.args {
		arg := m.get(t, s)
		if len(args) < len(callee.Params) {
			arg = m.coerce(arg, target.Args[i].Type(), callee.Params[len(args)].Typ)
		}
		args = append(args, arg)
	}
	m.scratch.values = args
	return callee, env, args
}

// coerce passes a value where C lets the two sides disagree about its type.
func (m *Machine) coerce(v Value, from, to *ir.Type) Value {
	switch {
	case from == nil || to == nil:
		return unknown
	case from.Kind == to.Kind && (from.Size == to.Size || from.Kind == ir.Pointer):
		return v
	case (from.Kind == ir.Int || from.Kind == ir.Pointer) && (to.Kind == ir.Int || to.Kind == ir.Pointer):
		return m.convert(v, from, to)
	}
	return unknown
}

func (m *Machine) call(t *thread, in *instr) {
	call := in.source.(*ir.Call)
	if callee, env, args := m.target(t, in, &call.Target); callee != nil {
		m.enter(t, callee, env, args, call.Deferred)
	}
}

func (m *Machine) ret(t *thread, in *instr) {
	result, typ := m.get(t, in.a), t.top().source.Result
	switch {
	case len(t.frames) > 1:
		m.leave(t)
		call := t.instr()
		t.finish(call, m.coerce(result, typ, call.typ))
	case t.id == 0:
		t.rest(Halt, in)
	default:
		m.end(t, result, typ)
	}
}

// leave pops a frame. Its variables go with it, unless another thread can reach them.
func (m *Machine) leave(t *thread) {
	base := t.top().stackBase
	for _, id := range t.stack[base:t.stackTop] {
		if o := m.objects[id]; o.exists && !o.shared {
			m.remove(o)
		}
	}
	t.stackTop, t.frames = base, t.frames[:len(t.frames)-1]
}

func (m *Machine) end(t *thread, result Value, typ *ir.Type) {
	m.share(result)
	for len(t.frames) > 0 {
		m.leave(t)
	}
	t.result, t.op = result, Op{Kind: Done, Type: typ}
	m.alive--
	if m.exclusive == t.id {
		m.exclusive = NoThread
	}
}

// nextChild returns the thread that a thread will start next.
func (m *Machine) nextChild(t *thread) *thread {
	if int(t.spawned) == len(t.children) {
		const cost = 200
		m.steps += cost
		id := ThreadID(len(m.threads))
		t.children, m.threads = append(t.children, id), append(m.threads, &thread{id: id})
	}
	return m.threads[t.children[t.spawned]]
}

func (m *Machine) spawn(t *thread, in *instr) {
	spawn := in.source.(*ir.Spawn)
	callee, env, args := m.target(t, in, &spawn.Target)
	if callee == nil {
		m.outcome.Repeat = t.op.Kind != running
		return
	}
	child := m.nextChild(t)
	t.spawned++
	m.share(env)
	for _, arg := range args {
		m.share(arg)
	}
	m.start(child, t.id, t.pos())
	m.enter(child, callee, env, args, false)
	t.finish(in, Value{kind: handle, ref: uint32(child.id)})
	m.outcome.Others = append(m.outcome.Others, child.id)
	m.advance(child)
}

func (m *Machine) awaitJoin(t *thread, in *instr) {
	if v := m.get(t, in.a); v.kind == handle {
		t.rest(Join, in).Target = ThreadID(v.ref)
	} else {
		m.stick(t, "it joins what is not a thread")
	}
}

func (m *Machine) joined(t *thread, in *instr) Value {
	ended := m.threads[t.op.Target]
	return m.coerce(ended.result, ended.op.Type, in.typ)
}

func (t *thread) holdIndex(lock Address) int {
	return slices.IndexFunc(t.holds, func(h Hold) bool { return h.Address == lock })
}
