package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// codeOf returns what runs for a call of a function, or nil.
func (m *Machine) codeOf(callee *ir.Function, args []Value) *ir.Function {
	if callee.Actual != nil && (callee.Sample == nil || !slices.ContainsFunc(args, m.isOpaque)) {
		if code := callee.Actual(); code != nil || callee.Sample == nil {
			m.loadOnce(code)
			return code
		}
	}
	if callee.Sample != nil {
		m.miss("only some behaviours of " + callee.Name + " are known")
		return callee.Sample
	}
	return callee
}

// loadOnce decodes code at no charge, so that what a search finds does not hang on how much of a library it is the first to enter.
func (m *Machine) loadOnce(code *ir.Function) {
	if steps := m.steps; code != nil {
		m.code.function(code)
		m.steps = steps
	}
}

// enter pushes a frame. Missing arguments are opaque.
func (m *Machine) enter(t *thread, callee *ir.Function, env Value, args []Value, deferred bool) {
	name, callee := callee.Name, m.codeOf(callee, args)
	switch {
	case callee == nil || len(callee.Blocks) == 0 || callee.Approximate:
		m.stick(t, "it calls "+name+", whose code is not seen")
		return
	case len(t.frames) == budget.CallDepth:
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
	if m.Hangs && callee.Role != 0 {
		clear(registers[:callee.NumRegs])
	}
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
	if m.OnBlock != nil {
		m.OnBlock(t.id, callee, callee.Blocks[0])
	}
	t.frames = append(t.frames, frame{function: m.code.function(callee), base: base, stackBase: t.stackTop, deferred: deferred})
}

// target evaluates what a call or spawn runs. The arguments are valid until the next instruction.
func (m *Machine) target(t *thread, in *instr, target *ir.Target) (callee *ir.Function, env Value, args []Value) {
	env, ok := m.known(t, m.get(t, in.a))
	if !ok {
		return nil, env, nil
	}
	t.control |= env.Taint
	tag := m.values.tag(env)
	env.tag, args = 0, m.scratch.values[:0]
	switch {
	case tag == nil && env.isZero():
		m.fault(t, nilDereference)
		return nil, env, nil
	case tag != nil && target.Method == "":
		callee = tag.Code
	case tag != nil:
		callee, args = tag.Methods[target.Method], append(args, env)
		if callee == nil && tag.Find != nil {
			callee = tag.Find(tag, target.Method)
		}
	}
	if callee == nil {
		m.stick(t, "it calls code that is not seen")
		return nil, env, nil
	}
	for i, s := range in.args {
		arg := m.get(t, s)
		if len(args) < len(callee.Params) {
			arg = m.terms.coerce(arg, target.Args[i].Type(), callee.Params[len(args)].Typ)
		}
		args = append(args, arg)
	}
	m.scratch.values = args
	return callee, env, args
}

func (m *Machine) call(t *thread, in *instr) {
	call := in.source.(*ir.Call)
	if callee, env, args := m.target(t, in, &call.Target); callee != nil {
		m.enter(t, callee, env, args, call.Deferred)
	}
}

func (m *Machine) ret(t *thread, in *instr) {
	result, typ := m.get(t, in.a), t.top().source.Result
	if m.Hangs {
		m.noteReturn(t, result)
	}
	switch {
	case len(t.frames) > 1:
		m.leave(t)
		call := t.instr()
		t.finish(call, m.terms.coerce(result, typ, call.typ))
	case t.id == 0:
		t.rest(Halt, in)
	default:
		m.end(t, result, typ)
	}
}

// leave pops a frame. Its variables go with it, unless another thread can reach them.
func (m *Machine) leave(t *thread) {
	if f := t.top(); m.Hangs && f.source.Role&keepers != 0 {
		for _, v := range t.variables(f) {
			m.keep(v, f.source.Role)
		}
	}
	base := t.top().stackBase
	for _, id := range t.stack[base:t.stackTop] {
		if o := m.memory.objects[id]; o.exists && !o.shared {
			m.memory.remove(o)
		}
	}
	t.stackTop, t.frames = base, t.frames[:len(t.frames)-1]
}

func (m *Machine) alloc(t *thread, in *instr, alloc *ir.Alloc) {
	elements := int64(1)
	if alloc.Count != nil {
		var ok bool
		if elements, ok = m.knownInt(t, in.a, alloc.Count.Type()); !ok {
			return
		}
	}
	if elements < 0 || elements > maxObjectSize/max(alloc.Elem.Size, 1) {
		m.stick(t, "it allocates too much")
		return
	}
	h := header{Object: Object{Alloc: alloc, Size: elements * alloc.Elem.Size, MadeBy: t.top().source.Role, Born: m.steps}, exists: true, constant: alloc.Constant}
	if isContainer(alloc.Elem) {
		h.Size = 1
	}
	if !alloc.Zeroed {
		h.background = uninitialised
	}
	var o *object
	if alloc.Heap {
		o = m.memory.nextObject(&t.heap, &t.allocated)
	} else {
		for o == nil || o.exists { // one that was shared outlives its frame
			o = m.memory.nextObject(&t.stack, &t.stackTop)
		}
	}
	m.memory.setHeader(o, h)
	t.finish(in, Value{kind: pointer, ref: uint32(o.id)})
}

func isContainer(typ *ir.Type) bool { return typ.Kind == ir.Map || typ.Kind == ir.Channel }
