package machine

import "github.com/heddle/heddle/internal/ir"

const nilDereference = "nil pointer dereference"

// runtimeError tags the value of a panic that the program did not raise itself.
var runtimeError = &ir.Tag{Name: "runtime error", Partial: true}

// A cause is a panic.
type cause struct {
	value  Value
	instr  ir.Instr
	pos    ir.Pos
	reason string // empty if the program raised it
}

// fault starts a panic on behalf of the language.
func (m *Machine) fault(t *thread, reason string) {
	m.unwind(t, &cause{m.values.tagged(Value{}, runtimeError), t.instr().source, t.pos(), reason}, false)
}

func (m *Machine) raise(t *thread, in *instr) {
	f, raise := t.top(), in.source.(*ir.Raise)
	switch raise.Kind {
	case ir.Panic:
		m.unwind(t, &cause{value: m.get(t, in.a), instr: raise, pos: t.pos()}, false)
	case ir.ExitThread:
		t.result = m.get(t, in.a)
		m.unwind(t, nil, true)
	case ir.Resume:
		if f.panic == nil && !f.exiting {
			m.stick(t, "it resumes an unwinding that has stopped")
			return
		}
		m.unwind(t, f.panic, f.exiting)
	}
}

// exitValue is the type of what a thread that unwinds hands to a join.
var exitValue = &ir.Type{Kind: ir.Pointer, Size: 8}

// unwind moves control to the nearest handler. A panic does not stop a thread from exiting.
func (m *Machine) unwind(t *thread, why *cause, exiting bool) {
	for {
		f := t.top()
		f.panic, f.exiting = why, exiting || f.exiting
		if handler := f.code[f.pc].block.unwind; handler != nil {
			m.follow(t, handler)
			return
		}
		if len(t.frames) == 1 {
			break
		}
		exiting = f.exiting
		m.leave(t)
	}
	if why == nil {
		m.end(t, t.result, exitValue)
		return
	}
	t.op = Op{Kind: Panic, Instr: why.instr, Reason: why.reason, ControlTaint: t.control}
}

func (m *Machine) recovered(t *thread) Value {
	if !t.top().deferred {
		return Value{}
	}
	caller := &t.frames[len(t.frames)-2]
	stopped := caller.panic
	if stopped == nil {
		return Value{}
	}
	caller.panic = nil
	if stopped.value.isZero() {
		return m.values.tagged(Value{}, runtimeError)
	}
	return stopped.value
}
