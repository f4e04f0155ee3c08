package machine

import (
	"cmp"
	"slices"
	"time"

	"github.com/heddle/heddle/internal/ir"
)

// An intrinsic is a primitive that looks at its operands as they are, known or not, or that has an effect.
// It reports whether the thread goes on.
type intrinsic func(m *Machine, t *thread, in *instr) (result Value, ok bool)

func intrinsicFor(op ir.PrimitiveOp) intrinsic {
	switch op {
	case "machine.known":
		return func(m *Machine, t *thread, in *instr) (Value, bool) {
			return boolean(m.isKnown(m.get(t, in.args[0]))), true
		}
	case "machine.judgestest":
		return func(m *Machine, _ *thread, _ *instr) (Value, bool) {
			isTest := func(f frame) bool { return f.source.Role&ir.TestCode != 0 }
			return boolean(m.Hangs && slices.ContainsFunc(m.threads.all, func(t *thread) bool { return t.op.Kind != Absent && slices.ContainsFunc(t.frames, isTest) })), true
		}
	case "machine.depth":
		return func(_ *Machine, t *thread, _ *instr) (Value, bool) { return count(len(t.frames)), true }
	case "machine.miss":
		return func(m *Machine, t *thread, in *instr) (Value, bool) {
			reason, _ := m.Text(m.get(t, in.args[0]))
			m.miss(reason)
			return Value{}, true
		}
	case ir.Suppose:
		return func(m *Machine, t *thread, in *instr) (Value, bool) {
			what, _ := m.Text(m.get(t, in.args[0]))
			m.suppose(t, what)
			return Value{}, true
		}
	case "address.order":
		return (*Machine).orderAddresses
	case "machine.random":
		return (*Machine).draw
	case "min", "max":
		return (*Machine).extreme
	case "text.load":
		return (*Machine).loadText
	case "text.store":
		return (*Machine).storeText
	case ir.Abandon:
		return (*Machine).abandon
	case "clock.sleep":
		return (*Machine).sleep
	case "clock.settle":
		return func(m *Machine, t *thread, in *instr) (Value, bool) { return Value{}, m.sleepFor(t, in, 0) }
	case "clock.exact":
		return (*Machine).makeExact
	case "clock.timed":
		return func(m *Machine, t *thread, in *instr) (Value, bool) {
			return boolean(m.isTimed(m.get(t, in.args[0]))), true
		}
	case "clock.advance":
		return (*Machine).advanceClock
	case "clock.after":
		return (*Machine).deadline
	case "clock.read":
		return (*Machine).readClock
	}
	return nil
}

// isKnown reports whether a value has no part that is opaque or symbolic.
func (m *Machine) isKnown(v Value) bool {
	if v = m.terms.resolve(v); v.kind == aggregate {
		return !slices.ContainsFunc(m.values.scalarsOf(v), func(part Part) bool { return !m.isKnown(part.Value) })
	}
	return v.kind != opaque && v.kind != symbolic
}

func (m *Machine) isOpaque(v Value) bool {
	return v.kind == opaque || slices.ContainsFunc(m.values.scalarsOf(v), func(part Part) bool { return part.Value.kind == opaque })
}

func (m *Machine) suppose(t *thread, what string) {
	if m.miss("it is supposed that " + what); m.OnInput != nil {
		m.OnInput(Event{Thread: t.id, Pos: t.pos(), Op: Op{Reason: what}})
	}
}

// orderAddresses yields -1, 0 or 1. It lays objects out in the order of their IDs.
func (m *Machine) orderAddresses(t *thread, in *instr) (Value, bool) {
	x, y := m.terms.resolve(m.get(t, in.args[0])), m.terms.resolve(m.get(t, in.args[1]))
	if x.kind != y.kind || x.kind > pointer {
		return unknown, true
	}
	if x.ref != y.ref {
		m.miss("objects may lie in any order")
	}
	return Number(in.typ, int64(cmp.Or(cmp.Compare(x.ref, y.ref), cmp.Compare(x.bits, y.bits)))), true
}

// bytesAt returns the object that holds some bytes, unless the driver may be keeping that memory itself.
func (m *Machine) bytesAt(first, length Value) (o *object, offset int64, ok bool) {
	at, ok := first.Address()
	o = m.memory.objects[at.Object]
	return o, at.Offset, ok && length.isNumber() && o.contains(at.Offset, int64(length.bits)) && (!m.ShareAll || !m.isVisible(o))
}

// loadText takes an address and a length.
func (m *Machine) loadText(t *thread, in *instr) (Value, bool) {
	first, length := m.terms.resolve(m.get(t, in.args[0])), m.terms.resolve(m.get(t, in.args[1]))
	if length.isZero() {
		return Value{}, true
	}
	if _, isAddress := first.Address(); !isAddress {
		return unknown, true
	}
	o, offset, ok := m.bytesAt(first, length)
	if !ok {
		return unknown, true
	}
	text := make([]byte, length.bits)
	for _, part := range m.memory.readParts(o, offset, int64(len(text))) {
		v := m.terms.resolve(part.Value)
		if !v.isNumber() {
			return unknown, true
		}
		for i := range part.Size() {
			text[part.Offset+i] = byte(v.bits >> (8 * i))
		}
	}
	return m.values.textValue(string(text)), true
}

// storeText takes an address, a text and a length.
func (m *Machine) storeText(t *thread, in *instr) (Value, bool) {
	first, length := m.terms.resolve(m.get(t, in.args[0])), m.terms.resolve(m.get(t, in.args[2]))
	if length.isZero() {
		return Value{}, true
	}
	if _, ok := m.locate(t, first, 0); !ok {
		return Value{}, false
	}
	o, offset, ok := m.bytesAt(first, length)
	text, known := m.Text(m.get(t, in.args[1]))
	if !ok || !known {
		m.stick(t, "it copies a text that is not known")
		return Value{}, false
	}
	m.memory.erase(o, offset, int64(length.bits))
	for i, char := range []byte(text[:length.bits]) {
		m.memory.put(o, offset+int64(i), count(int(char)).sized(1))
	}
	m.steps += int(length.bits)
	return Value{}, true
}

// The clock is no part of the hash, so no proof rests on what is read from it.

// lostTime is the clock after a sleep whose length is not known.
const lostTime = -1

const century = 100 * 365 * 24 * time.Hour

func (m *Machine) deadline(t *thread, in *instr) (Value, bool) {
	duration, known := m.terms.resolve(m.get(t, in.args[0])).Int(ir.Int64)
	if !known || m.now == lostTime {
		return unknown, true
	}
	return Number(ir.Int64, m.now+min(max(duration, 0), int64(century))), true
}

func (m *Machine) advanceClock(t *thread, in *instr) (Value, bool) {
	const latest = 1 << 62
	if m.isTimed(m.get(t, in.args[0])) {
		return Value{}, true // it has been waited out
	}
	deadline, _ := m.deadline(t, in)
	if deadline.kind != opaque && m.isBeyondHorizon(int64(deadline.bits)-m.now) {
		t.rest(Dropped, in)
		return Value{}, false
	}
	if m.now = int64(deadline.bits); deadline.kind == opaque || m.now > latest {
		m.now = lostTime
	}
	return Value{}, true
}

func (m *Machine) isBeyondHorizon(duration int64) bool {
	isBeyond := m.Horizon > 0 && !m.Punctual && time.Duration(duration) > m.Horizon
	if isBeyond {
		m.Overdue = true
		m.miss("a long wait may end")
	}
	return isBeyond
}

func (m *Machine) readClock(*thread, *instr) (Value, bool) {
	const tick = 100 * time.Microsecond
	if m.miss("the clock may show any time"); m.now == lostTime {
		return unknown, true
	}
	if !m.isExact {
		m.now += int64(tick)
	}
	return Number(ir.Int64, m.now), true
}

// draw yields numbers that pass for random ones, where an input would be split at each of its bits.
func (m *Machine) draw(*thread, *instr) (Value, bool) {
	m.miss("a random number may be any")
	m.draws++
	return Value{bits: mix(m.draws, 0)}, true
}

// extreme yields the least or the greatest of some texts or real numbers.
func (m *Machine) extreme(t *thread, in *instr) (Value, bool) {
	best, least := m.get(t, in.args[0]), in.source.(*ir.Primitive).Op == "min"
	for _, s := range in.args[1:] {
		next := m.get(t, s)
		below, above := m.eval.apply(ir.Lt, in.typ, next, best), m.eval.apply(ir.Gt, in.typ, next, best)
		switch {
		case !below.isNumber() || below.isZero() && above.isZero() && !next.same(best): // a NaN, or zeros of two signs
			return unknown, true
		case below.isZero() != least:
			best = next
		}
	}
	return best, true
}
