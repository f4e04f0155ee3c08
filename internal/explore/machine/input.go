package machine

import "github.com/heddle/heddle/internal/ir"

// An inputName is a thread's nth input, or a byte of shared memory that was never written.
type inputName struct {
	owner  ThreadID
	object ObjectID
	index  int64
}

// Inputs gives values to the inputs of one machine's execution.
type Inputs map[inputName]uint64

// Inputs returns values under which the execution so far, unless it is doubtful, takes the same
// course with no Decide. It lists only the inputs that have mattered.
func (m *Machine) Inputs() Inputs {
	inputs := Inputs{}
	for i := range m.terms.all {
		if v := &m.terms.all[i]; v.kind == variableTerm && v.narrowed {
			root := v
			for root.alias.kind == symbolic {
				root = &m.terms.all[root.alias.ref]
			}
			inputs[v.name] = root.values.smallest(root.width)
		}
	}
	return inputs
}

func (t *thread) nextInput() inputName {
	t.inputs++
	return inputName{owner: t.id, index: int64(t.inputs)}
}

func (m *Machine) input(t *thread, typ *ir.Type, name inputName) Value {
	if typ.Kind != ir.Int && typ.Kind != ir.Pointer || typ.Size > wordSize || allPatterns[typ.Size] == nil {
		return unknown
	}
	if m.Options.Inputs != nil {
		bits, listed := m.Options.Inputs[name]
		if listed && m.OnInput != nil {
			m.OnInput(Event{Thread: t.id, Pos: t.pos(), Op: Op{Instr: t.instr().source, Type: typ}, Outcome: Outcome{Read: Value{bits: bits}}})
		}
		return Value{bits: bits}
	}
	values := allPatterns[typ.Size]
	if typ == ir.Bool {
		values = zeroAndOne
	}
	return m.terms.add(term{kind: variableTerm, typ: typ, width: typ.Size, binding: binding{values: values}, name: name})
}
