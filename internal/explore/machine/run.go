package machine

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// advance runs a thread up to its next visible operation. An instruction that cannot
// go on yet leaves the thread where it is, and is run again from its start.
func (m *Machine) advance(t *thread) {
	for t.op.Kind == running {
		m.steps++
		switch in := t.instr(); in.opcode {
		case opBinary:
			m.binary(t, in)
		case opConvert:
			t.finish(in, m.terms.convert(m.get(t, in.a), in.from, in.typ))
		case opField:
			t.finish(in, displace(m.terms.resolve(m.get(t, in.a)), in.amount))
		case opIndex:
			m.index(t, in)
		case opLoad:
			m.awaitAccess(t, in, Load)
		case opStore:
			m.awaitAccess(t, in, Store)
		case opJump:
			m.follow(t, &in.block.succs[0])
		case opIf:
			if holds, ok := m.truth(t, m.get(t, in.a)); ok {
				m.follow(t, &in.block.succs[ir.Bit(!holds)])
			}
		case opCall:
			if m.call(t, in); t.op.Kind == running {
				t.turn()
			}
		case opReturn:
			m.ret(t, in)
		case opNameThread:
			t.finish(in, Value{kind: handle, ref: uint32(m.threads.nextChild(t).id)})
		case opGap:
			m.stick(t, m.code.gapAt(in.pos))
		default:
			m.other(t, in)
		}
	}
	t.hashed = false
}

func (t *thread) turn() {
	if t.turns++; t.turns >= budget.TurnsBeforeYield {
		t.rest(Yield, t.instr())
	}
}

func (m *Machine) follow(t *thread, e *edge) {
	f := t.top()
	if len(e.to) > 0 {
		values := m.scratch.values[:0]
		for _, s := range e.from {
			values = append(values, m.get(t, s))
		}
		for i, s := range e.to {
			t.registers[f.base+int32(s)] = values[i]
		}
		m.scratch.values = values
	}
	if m.OnBlock != nil {
		m.OnBlock(t.id, f.source, f.code[e.pc].block.source)
	}
	if f.pc = e.pc; e.backward {
		t.turn()
	}
}

func (m *Machine) other(t *thread, in *instr) {
	switch source := in.source.(type) {
	case *ir.Assume, *ir.Assert, *ir.Check:
		m.claim(t, in)
	case *ir.Alloc:
		m.alloc(t, in, source)
	case *ir.Update:
		m.awaitAccess(t, in, Update)
	case *ir.Copy, *ir.Fill, *ir.Touch, *ir.Table:
		m.awaitBulk(t, in)
	case *ir.Lock, *ir.Unlock, *ir.Prepare, *ir.Signal, *ir.Wait:
		m.awaitSync(t, in)
	case *ir.Send, *ir.Receive, *ir.Select, *ir.Buffered:
		m.awaitChannel(t, in)
	case *ir.Fence:
		t.rest(Fence, in).Order = source.Order
	case *ir.Spawn:
		if source.Assumed {
			m.abridge()
			t.finish(in, unknown)
		} else {
			t.rest(Spawn, in)
		}
	case *ir.Join:
		m.awaitJoin(t, in)
	case *ir.Raise:
		m.raise(t, in)
	case *ir.Halt:
		t.rest(Halt, in)
	case *ir.Primitive:
		m.primitive(t, in, source)
	default:
		t.finish(in, m.compute(t, in))
	}
}

// compute returns the result of an instruction that always goes on.
func (m *Machine) compute(t *thread, in *instr) Value {
	x := m.get(t, in.a)
	switch source := in.source.(type) {
	case *ir.Unknown:
		return m.unknown(t, in.typ, source.Source)
	case *ir.Pack:
		values := m.scratch.values[:0]
		for _, s := range in.args {
			values = append(values, m.get(t, s))
		}
		m.scratch.values = values
		return m.values.pack(in.typ, values...)
	case *ir.Extract:
		return m.values.extract(x, source.Field.Offset, in.typ)
	case *ir.Tagged:
		return m.values.tagged(m.terms.resolve(x), source.Tag)
	case *ir.Untag:
		x.tag = 0
		return x
	case *ir.HasTag:
		return m.values.hasTag(m.terms.resolve(x), source).tainted(x.Taint)
	case *ir.Recover:
		return m.recovered(t)
	case *ir.Unwinding:
		return boolean(t.top().panic != nil && !source.ByExit || t.top().exiting)
	}
	return unknown
}

func (m *Machine) unknown(t *thread, typ *ir.Type, source ir.Source) Value {
	switch source {
	case ir.Input, ir.Uninitialised:
		return m.input(t, typ, t.nextInput())
	case ir.Optional:
		m.abridge()
		return Value{}
	case ir.Unspecified:
		if !m.Cover {
			m.miss("the compiler may choose otherwise")
			return Value{}
		}
	case ir.Self:
		return Value{kind: handle, ref: uint32(t.id)}
	case ir.Elected:
		elected := t.elected
		t.elected = false
		return boolean(elected)
	}
	return unknown
}

// abridge leaves out what the environment may do, and need not.
func (m *Machine) abridge() {
	m.miss("the environment may start a thread")
	m.abridged = true
}

func (m *Machine) claim(t *thread, in *instr) {
	cond := m.get(t, in.a)
	if _, assumes := in.source.(*ir.Assume); assumes && cond.kind == opaque {
		t.next() // a model says what it knows of a value that unseen code chose
		return
	}
	holds, ok := m.truth(t, cond)
	if !ok {
		return
	}
	if holds {
		t.next()
		return
	}
	switch source := in.source.(type) {
	case *ir.Assume:
		t.rest(Dropped, in)
	case *ir.Assert:
		if source.Survives {
			t.rest(Refute, in)
		} else {
			t.rest(Fail, in)
		}
	case *ir.Check:
		m.fault(t, source.Reason)
	}
}

func displace(base Value, bytes int64) Value {
	if bytes == 0 {
		return base
	}
	if base.kind > pointer {
		return unknown.tainted(base.Taint)
	}
	base.bits += uint64(bytes)
	return base
}

func (m *Machine) index(t *thread, in *instr) {
	base, index := m.terms.resolve(m.get(t, in.a)), m.get(t, in.b)
	if index.kind == symbolic {
		var ok bool
		if index, ok = m.known(t, index); !ok {
			return
		}
	}
	if !index.isNumber() {
		base = unknown.tainted(base.Taint)
	}
	width := in.from.Size
	offset := extend(index.bits, in.from) * in.amount
	if width >= in.typ.Size { // an index as wide as a pointer wraps around with it
		offset = signExtend(uint64(offset), in.typ.Size)
	}
	result := displace(base, offset).tainted(index.Taint)
	if result.kind == number {
		result.bits &= mask(in.typ.Size)
	}
	t.finish(in, result)
}

func (m *Machine) binary(t *thread, in *instr) {
	x, y := m.terms.resolve(m.get(t, in.a)), m.terms.resolve(m.get(t, in.b))
	if (in.op == ir.Div || in.op == ir.Rem) && in.from.Kind == ir.Int && !m.checkDivisor(t, y) {
		return
	}
	if in.noOverflow && x.kind|y.kind == number && in.from.Kind == ir.Int && overflows(in.op, in.from, x.bits, y.bits) {
		m.overflow(t)
		if t.op.Kind != running {
			return
		}
	}
	t.finish(in, m.eval.apply(in.op, in.from, x, y))
}

// overflow handles what the language says does not happen. A proof also covers wrapping around.
func (m *Machine) overflow(t *thread) {
	if m.Cover {
		m.doubtful = true
	} else {
		m.stick(t, "a signed number overflows")
	}
}

func (m *Machine) checkDivisor(t *thread, divisor Value) bool {
	control := t.control
	nonZero, ok := m.truth(t, divisor)
	t.control = control // it is no branch of the program
	if ok && !nonZero {
		m.fault(t, "division by zero")
	}
	return ok && nonZero
}
