package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

func (m *Machine) awaitBulk(t *thread, in *instr) {
	var accesses []Access
	var ok bool
	switch source := in.source.(type) {
	case *ir.Copy:
		accesses, ok = m.ranges(t, source.Count.Type(), in.c, source.Elem.Size, in.a, in.b)
	case *ir.Fill:
		accesses, ok = m.ranges(t, source.Size.Type(), in.c, 1, in.a)
	case *ir.Touch:
		accesses, ok = m.touched(t, in, source)
	case *ir.Table:
		accesses, ok = m.tableAccess(t, in, source)
	}
	if !ok {
		return
	}
	op := t.rest(Bulk, in)
	if op.AddressTaint = m.get(t, in.a).Taint; len(accesses) > 0 {
		op.Access, op.Others = accesses[0], accesses[1:]
	}
	if !slices.ContainsFunc(accesses, func(a Access) bool { return m.isVisible(m.memory.objects[a.Object]) }) {
		m.accessUnseen(t, in)
	}
}

// ranges returns a write of some elements at the first address, and a read at any other.
func (m *Machine) ranges(t *thread, typ *ir.Type, elements slot, stride int64, addrs ...slot) (accesses []Access, ok bool) {
	n, ok := m.knownInt(t, elements, typ)
	if !ok || n == 0 || stride == 0 {
		return nil, ok
	}
	if n < 0 || n > budget.MovedBytes/stride {
		m.stick(t, "it moves too much memory at once")
		return nil, false
	}
	for i, addr := range addrs {
		at, ok := m.locate(t, m.get(t, addr), n*stride)
		if !ok {
			return nil, false
		}
		accesses = append(accesses, Access{Address: at, Size: n * stride, Sure: n * stride, Write: i == 0})
	}
	return accesses, true
}

func (m *Machine) touched(t *thread, in *instr, touch *ir.Touch) (accesses []Access, ok bool) {
	size := m.get(t, in.b)
	if size.kind == symbolic {
		if size, ok = m.known(t, size); !ok {
			return nil, false
		}
	}
	for _, v := range m.eval.pointersIn(m.get(t, in.a), touch.Addr.Type()) {
		at, isAddress := v.Address()
		switch {
		case isAddress && m.memory.objects[at.Object].contains(at.Offset, 0):
			accesses = m.appendTouched(accesses, touch, at, size)
		case v.kind == number && v.bits < nilPage || v.kind == handle:
		case touch.Clobber:
			m.stick(t, "a library writes through a pointer that is not known")
			return nil, false
		default:
			m.miss("a library follows a pointer that is not known")
		}
	}
	return accesses, true
}

func (ev *evaluator) pointersIn(v Value, typ *ir.Type) []Value {
	switch {
	case typ.Kind == ir.Pointer || v.kind == pointer:
		return []Value{ev.terms.resolve(v)}
	case !typ.IsAggregate():
		return nil
	}
	var pointers []Value
	for _, part := range ev.values.partsOf(v, typ.Size) {
		if part.Value.kind == pointer || part.Value.kind == opaque {
			pointers = append(pointers, part.Value)
		}
	}
	return pointers
}

func (m *Machine) appendTouched(accesses []Access, touch *ir.Touch, at Address, size Value) []Access {
	o := m.memory.objects[at.Object]
	access := Access{Address: at, Size: o.Size - at.Offset, Write: touch.Write, Order: touch.Order}
	switch touch.Extent {
	case ir.Bytes:
		if size.isNumber() {
			access.Size = int64(min(size.bits, uint64(access.Size)))
			access.Sure = access.Size
		}
		if touch.Clobber { // a call such as read may fill less than its buffer
			access.Sure = min(access.Sure, 1)
		}
	case ir.Rest:
		if access.Sure = 1; touch.Size != nil && size.isNumber() {
			access.Size = int64(min(size.bits, uint64(access.Size)))
		}
	case ir.Whole:
		access.Offset, access.Size, access.Sure = 0, o.Size, o.Size
	case ir.Reachable:
		return m.appendReachable(accesses, access)
	}
	if touch.Guess || touch.IfIdle && m.memory.primitiveAt(at).get(syncCount) != 0 {
		access.Sure = 0
	}
	if access.Size == 0 {
		return accesses
	}
	return append(accesses, access)
}

// appendReachable adds an access like the given one to each object that it leads to. None is sure.
func (m *Machine) appendReachable(accesses []Access, like Access) []Access {
	seen := map[*object]bool{}
	m.memory.reach(Value{kind: pointer, ref: uint32(like.Object)}, func(o *object) bool {
		if seen[o] || !o.exists {
			return false
		}
		if seen[o] = true; o.Size > 0 && !o.constant {
			accesses = append(accesses, Access{Address: Address{Object: o.id}, Size: o.Size, Write: like.Write, Order: like.Order})
		}
		if m.isVisible(o) { // what it leads to may change before the access is made
			m.miss("a library follows pointers in shared memory")
		} else if o.holdsOpaque() {
			m.miss("a library follows a pointer that is not known")
		}
		return true
	})
	return accesses
}

func (m *Machine) bulk(t *thread, in *instr) {
	op := &t.op
	o := m.memory.objects[op.Object]
	switch source := in.source.(type) {
	case *ir.Table:
		m.table(t, in, source)
		return
	case *ir.Copy:
		for _, from := range op.Others {
			parts := m.memory.readParts(m.memory.objects[from.Object], from.Offset, from.Size)
			for i := 0; o.shared && i < len(parts); i++ {
				m.memory.share(parts[i].Value)
			}
			m.memory.writeParts(o, op.Offset, op.Size, parts)
		}
	case *ir.Fill:
		if op.Size > 0 {
			word := slice(m.terms.resolve(m.get(t, in.b)), 0, 1)
			word.bits *= 0x0101010101010101
			m.memory.fill(o, op.Offset, op.Size, word)
			m.memory.resetLocks(o, op.Offset, op.Size)
		}
	case *ir.Touch:
		for access := range op.Accesses {
			if source.Clobber && !m.memory.clobber(m.memory.objects[access.Object], access, source.Numbers) {
				m.stick(t, "a library changes a map or a channel")
				return
			}
		}
	}
	t.next()
}
