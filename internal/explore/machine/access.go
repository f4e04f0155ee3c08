package machine

import "github.com/heddle/heddle/internal/ir"

const (
	// nilPage is how far a field or element of a nil pointer may lie, for its use to be a fault.
	nilPage = 1 << 12
	// maxMove is the most bytes that one instruction may move.
	maxMove = 1 << 22
)

// locate returns the bytes that a pointer leads to. If it fails, the thread has been dealt with.
func (m *Machine) locate(t *thread, v Value, size int64) (at Address, ok bool) {
	if v.kind == symbolic {
		if set, ok := m.truth(t, v); !ok {
			return at, false
		} else if !set {
			v = Value{}
		}
	}
	at, ok = v.Address()
	switch {
	case v.isNumber() && v.bits < nilPage:
		t.control |= v.Taint
		m.fault(t, nilDereference)
	case !ok:
		m.stick(t, "it follows a pointer that is not known")
	case !m.objects[at.Object].contains(at.Offset, size):
		m.stick(t, "it accesses memory outside any object")
	default:
		return at, true
	}
	return at, false
}

func (o *object) contains(offset, size int64) bool {
	return o.exists && offset >= 0 && size >= 0 && size <= o.Size-offset
}

func (m *Machine) awaitAccess(t *thread, in *instr, kind Kind) {
	addr, size := m.get(t, in.a), in.typ.Size
	if addr.kind == opaque && isLeak(in) {
		t.next()
		return
	}
	if size > maxMove {
		m.stick(t, "it moves too much memory at once")
		return
	}
	at, ok := m.locate(t, addr, size)
	if !ok {
		return
	}
	o := m.objects[at.Object]
	if kind != Load && o.Global != nil && o.constant {
		m.stick(t, "it writes to a constant")
		return
	}
	op := t.rest(kind, in)
	op.Access = Access{Address: at, Size: size, Sure: size, Write: kind != Load, Order: in.order}
	op.Type, op.Value, op.AddressTaint = in.typ, m.get(t, in.b), addr.Taint
	if !m.isVisible(o) || size == 0 {
		m.accessUnseen(t, in)
	}
}

// isLeak recognises a store by which a model hands a value to unseen code, which never runs here.
func isLeak(in *instr) bool {
	if store, ok := in.source.(*ir.Store); ok && store.Order == ir.Hidden {
		if reg, ok := store.Addr.(*ir.Reg); ok {
			_, ok = reg.Def.(*ir.Unknown)
			return ok
		}
	}
	return false
}

// accessUnseen does at once the access that the thread's op describes.
func (m *Machine) accessUnseen(t *thread, in *instr) {
	if m.OnPrivate != nil && t.op.Size > 0 && t.op.Order != ir.Hidden && !m.objects[t.op.Object].constant {
		m.OnPrivate(t.id)
	}
	t.op.Kind = running
	m.move(t, in, new(Outcome))
}

func (m *Machine) move(t *thread, in *instr, outcome *Outcome) {
	op := &t.op
	o := m.objects[op.Object]
	switch in.source.(type) {
	case *ir.Load:
		outcome.Read = m.read(t, o, op.Offset, in.typ)
		t.finish(in, outcome.Read.tainted(op.AddressTaint|m.taintOf(o, op.Address)))
	case *ir.Store:
		outcome.Written = op.Value
		m.write(o, op.Offset, in.typ, op.Value)
		t.next()
	case *ir.Update:
		old := m.read(t, o, op.Offset, in.typ).tainted(m.taintOf(o, op.Address))
		written, cond := m.updated(t, in, old)
		writes, ok := m.truth(t, cond)
		if outcome.Read, outcome.Failed, outcome.Repeat = old, !writes, !ok; !ok {
			return
		}
		if writes {
			outcome.Written = written
			m.write(o, op.Offset, in.typ, written)
		}
		t.finish(in, old)
	default:
		m.bulk(t, in)
	}
}

func (m *Machine) taintOf(o *object, at Address) Taint {
	if m.TaintOf == nil || !m.isVisible(o) {
		return 0
	}
	return m.TaintOf(at)
}

// updated returns what an Update writes if it reads old, and the condition under which it does.
func (m *Machine) updated(t *thread, in *instr, old Value) (written, cond Value) {
	old, operand := m.resolve(old), m.resolve(m.get(t, in.b))
	switch op := in.source.(*ir.Update).Op; op {
	case ir.Exchange:
		return operand, boolean(true)
	case ir.CompareExchange:
		return operand, m.equal(in.typ, old, m.get(t, in.c))
	default:
		return m.apply(op, in.typ, old, operand), boolean(true)
	}
}
