package machine

import (
	"github.com/heddle/heddle/internal/ir"
)

const maxCallDepth = 2000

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
