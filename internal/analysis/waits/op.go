package waits

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// Kind says what an operation does.
type Kind uint8

// The kinds of operation.
const (
	ignored Kind = iota
	Call
	Spawn
	Set      // gives a flag a constant
	end      // a call that does not return
	announce // stores the handle of the thread that was just started

	Make // a channel, or gives a semaphore or a barrier its count
	Lock
	Send
	Receive
	Select
	Close
	Add
	Done
	Signal // a condition or a semaphore
	Wait   // on a counter, a condition, a semaphore or a barrier
	Join
)

func (k Kind) isSynchronisation() bool { return k >= Make }

func kindOf(instr ir.Instr) Kind {
	switch i := instr.(type) {
	case *ir.Prepare:
		return Make
	case *ir.Lock:
		if !i.Internal && !i.Try {
			return Lock
		}
	case *ir.Send:
		return Send
	case *ir.Receive:
		return Receive
	case *ir.Select:
		return Select
	case *ir.Join:
		return Join
	case *ir.Signal:
		return kindOfSignal(i)
	case *ir.Wait:
		if !i.Internal && i.Kind != ir.Handover && i.Kind != ir.Latch {
			return Wait
		}
	case *ir.Store:
		if i.Announces {
			return announce
		}
		return Set
	case *ir.Update:
		return Set
	}
	return ignored
}

func kindOfSignal(signal *ir.Signal) Kind {
	switch amount, fixed := signal.Amount.(*ir.Const); {
	case signal.Internal || signal.Kind == ir.Handover:
		return ignored
	case signal.Kind == ir.Latch:
		return Close
	case signal.Kind != ir.Counter:
		return Signal
	case fixed && amount.Int < 0:
		return Done
	}
	return Add
}

// An Op is one instruction in one visit. One that may run several functions is an Op for each.
type Op struct {
	Kind  Kind
	Instr ir.Instr
	Visit *Visit
	On    []*Object      // none if it is not known
	Held  domain.Lockset // on every path

	Callee    *Visit  // of a Call
	Starts    *Thread // of a Spawn
	HasRivals bool    // the instruction may run another function instead
	Cases     []*Op   // of a Select
	Select    *Op     // of one of those

	point
	id      int
	mayHold domain.Lockset
}

// Pos returns where the user wrote the operation, or NoPos.
func (op *Op) Pos() ir.Pos { return op.Instr.Head().Pos }

// Protocol returns that of the object of a Wait or a Signal, and Queue for any other operation.
func (op *Op) Protocol() ir.SyncKind {
	switch i := op.Instr.(type) {
	case *ir.Wait:
		return i.Kind
	case *ir.Signal:
		return i.Kind
	}
	return ir.Queue
}

// Blocks reports whether a thread can wait at the operation for ever, for something other than a lock.
func (op *Op) Blocks() bool {
	switch i := op.Instr.(type) {
	case *ir.Send, *ir.Receive:
		return op.Select == nil
	case *ir.Select:
		return !i.Default
	case *ir.Wait:
		return op.Kind == Wait && (!i.Try || i.Kind == ir.Condition && !i.Timed) // which may wake for no reason, but need not
	}
	return op.Kind == Join
}

// Parts returns the cases of a select, and else the operation itself.
func (op *Op) Parts() []*Op {
	if op.Kind == Select {
		return op.Cases
	}
	return []*Op{op}
}

// Whole returns the select of a case, and else the operation itself.
func (op *Op) Whole() *Op {
	if op.Select != nil {
		return op.Select
	}
	return op
}

// Next returns the operation that follows this one with no branch between, or nil.
func (op *Op) Next() *Op {
	ops := op.Visit.opsIn(op.block)
	if at, _ := slices.BinarySearchFunc(ops, op.index+1, func(other *Op, index int) int { return other.index - index }); at < len(ops) {
		return ops[at]
	}
	return nil
}

// Shares reports whether two operations may be on one object.
func (op *Op) Shares(other *Op) bool {
	return slices.ContainsFunc(op.On, func(o *Object) bool { return slices.Contains(other.On, o) })
}

// Beside lists the operations of some kinds on the objects of this one.
func (op *Op) Beside(kinds ...Kind) (ops []*Op) {
	for _, part := range op.Cases {
		ops = append(ops, part.Beside(kinds...)...)
	}
	for i, object := range op.On {
		for _, other := range object.All(kinds...) {
			if !slices.ContainsFunc(op.On[:i], func(earlier *Object) bool { return slices.Contains(other.On, earlier) }) {
				ops = append(ops, other)
			}
		}
	}
	return ops
}

// Answers lists the operations that can end a wait. Those of a join are the spawns of its threads.
func (op *Op) Answers() (answers []*Op) {
	switch {
	case op.Kind == Select:
		for _, part := range op.Cases {
			answers = append(answers, part.Answers()...)
		}
	case op.Kind == Send:
		return op.Beside(Receive)
	case op.Kind == Receive:
		return op.Beside(Send, Close)
	case op.Kind == Join:
		answers = op.Visit.spawnsOf(op.Instr.(*ir.Join).Handle)
		for _, store := range op.Beside(announce) {
			answers = append(answers, store.Visit.spawnsOf(store.Instr.(*ir.Store).Value)...)
		}
	case op.Protocol() == ir.Counter:
		return op.Beside(Done)
	case op.Protocol() == ir.Barrier:
		return op.Beside(Wait)
	default:
		return op.Beside(Signal)
	}
	return answers
}

// spawnsOf lists the spawns of a visit that yield a handle.
func (v *Visit) spawnsOf(handle ir.Operand) []*Op {
	if conversion := ir.Definition[*ir.Convert](handle); conversion != nil {
		return v.spawnsOf(conversion.X)
	}
	return slices.DeleteFunc(slices.Clone(v.Ops), func(op *Op) bool { return op.Kind != Spawn || op.Instr != ir.Definition[ir.Instr](handle) })
}

// NeedsAll reports whether a wait lasts until all its answers have come, where one is enough for others.
func (op *Op) NeedsAll() bool {
	return op.Kind == Join || op.Protocol() == ir.Counter || op.Protocol() == ir.Barrier
}

// IsOpen reports whether a wait may have answers that are not listed.
func (op *Op) IsOpen() bool {
	if op.Kind == Select {
		return slices.ContainsFunc(op.Cases, (*Op).IsOpen)
	}
	return len(op.On) == 0 && op.Kind != Join || op.IsTimer() || slices.ContainsFunc(op.On, func(o *Object) bool { return o.Open })
}

// IsTimer reports whether the operation receives the time.
func (op *Op) IsTimer() bool {
	message := messageOf(op.Instr)
	return op.Kind == Receive && message != nil && message.Name == "time.Time"
}

// IsCancellation reports whether the operation receives from the channel of a context.
func (op *Op) IsCancellation() bool {
	call := ir.Definition[*ir.Call](ir.FirstOperand(op.Instr))
	return op.Kind == Receive && call != nil && call.Method == "Done"
}

// MayBuffer reports whether a send may go through with no receiver, or a wait on a semaphore with no signal.
func (op *Op) MayBuffer() bool {
	return slices.ContainsFunc(op.Parts(), func(part *Op) bool {
		return (part.Kind == Send || part.Protocol() == ir.Semaphore) && slices.ContainsFunc(part.On, func(o *Object) bool { return o.Capacity() != 0 })
	})
}

// messageOf returns the type of what an instruction's channel carries, or nil if it has none.
func messageOf(instr ir.Instr) *ir.Type {
	if channel := ir.FirstOperand(instr); channel != nil && channel.Type().Elem != nil && channel.Type().Elem.Kind == ir.Channel {
		return channel.Type().Elem.Elem
	}
	return nil
}

// InLoop reports whether the operation is in a loop of its function or, if the user did not write that, of a caller.
func (op *Op) InLoop() bool {
	return op.loop() != nil || op.Visit.Function.Pos == ir.NoPos && slices.ContainsFunc(op.Visit.Callers, func(call *Op) bool { return call.loop() != nil })
}

// Drains reports whether the operation is a receive that is repeated until its channel is closed, and no less.
//
//	for job := range jobs {
//		run(job)
//	}
func (op *Op) Drains() bool {
	loop := op.loop()
	if op.Kind != Receive || op.Select != nil || loop == nil {
		return false
	}
	for _, branch := range op.Visit.exits(loop) {
		if branch.Received() != op.Instr {
			return false
		}
	}
	return true
}

// MayShareLock reports whether two operations may hold one lock, and not both as readers.
func (op *Op) MayShareLock(other *Op) bool {
	var held domain.Lockset
	other.WayFrom(func(step *Op) bool {
		held = held.Union(step.mayHold)
		return false
	})
	return op.WayFrom(func(step *Op) bool { return step.mayHold.Shares(held, isSame) }) != nil
}

// SharesLock reports whether they always do.
func (op *Op) SharesLock(other *Op) bool { return op.Held.Shares(other.Held, isSame) }

func isSame(a, b uint32) bool { return a == b }
