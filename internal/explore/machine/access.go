package machine

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

const (
	// nilPage is how far a field or element of a nil pointer may lie, for its use to be a fault.
	nilPage = 1 << 12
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
	case !m.memory.objects[at.Object].contains(at.Offset, size):
		m.stick(t, "it accesses memory outside any object")
	default:
		return at, true
	}
	return at, false
}

func (m *Machine) awaitAccess(t *thread, in *instr, kind Kind) {
	addr, size := m.get(t, in.a), in.typ.Size
	if addr.kind == opaque && isLeak(in) {
		t.next()
		return
	}
	if size > budget.MovedBytes {
		m.stick(t, "it moves too much memory at once")
		return
	}
	at, ok := m.locate(t, addr, size)
	if !ok {
		return
	}
	o := m.memory.objects[at.Object]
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
	store, ok := in.source.(*ir.Store)
	return ok && store.Order == ir.Hidden && ir.Definition[*ir.Unknown](store.Addr) != nil
}

// accessUnseen does at once the access that the thread's op describes.
func (m *Machine) accessUnseen(t *thread, in *instr) {
	if m.OnPrivate != nil && t.op.Size > 0 && t.op.Order != ir.Hidden && !m.memory.objects[t.op.Object].constant {
		m.OnPrivate(t.id)
	}
	t.op.Kind = running
	m.move(t, in, new(Outcome))
}

func (m *Machine) move(t *thread, in *instr, outcome *Outcome) {
	op := &t.op
	o := m.memory.objects[op.Object]
	switch in.source.(type) {
	case *ir.Load:
		outcome.Read = m.read(t, o, op.Offset, in.typ)
		t.finish(in, outcome.Read.tainted(op.AddressTaint|m.taintOf(o, op.Address)))
	case *ir.Store:
		outcome.Written = op.Value
		m.memory.write(o, op.Offset, in.typ, op.Value)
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
			m.memory.write(o, op.Offset, in.typ, written)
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
	old, operand := m.terms.resolve(old), m.terms.resolve(m.get(t, in.b))
	switch op := in.source.(*ir.Update).Op; op {
	case ir.Exchange:
		return operand, boolean(true)
	case ir.CompareExchange:
		return operand, m.eval.equal(in.typ, old, m.get(t, in.c))
	default:
		return m.eval.apply(op, in.typ, old, operand), boolean(true)
	}
}

func (m *Machine) read(t *thread, o *object, offset int64, typ *ir.Type) Value {
	if typ.IsAggregate() {
		return m.values.aggregate(m.memory.readParts(o, offset, typ.Size))
	}
	if cell := o.cell(offset); int64(cell.size) == typ.Size {
		return cell.sized(0)
	}
	if o.background == uninitialised && o.isEmpty(offset, typ.Size) {
		name := inputName{owner: NoThread, object: o.id, index: offset}
		if !o.shared {
			name = t.nextInput()
		}
		v := m.input(t, typ, name)
		m.memory.put(o, offset, v.sized(typ.Size))
		return v
	}
	return assemble(m.memory.readParts(o, offset, typ.Size), 0, typ.Size)
}

// isVisible reports whether accesses to an object are operations that a driver sees.
func (m *Machine) isVisible(o *object) bool { return (o.shared || m.ShareAll) && !o.constant }
