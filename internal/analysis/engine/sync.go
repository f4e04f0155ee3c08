package engine

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// synchronise runs an instruction that involves other threads, and reports whether
// the step goes on.
func (r *run) synchronise(instr ir.Instr) bool {
	switch instr := instr.(type) {
	case *ir.Lock:
		r.lock(instr)
		return false
	case *ir.Unlock:
		return r.unlock(instr)
	case *ir.Spawn:
		r.spawn(instr)
	case *ir.Join:
		r.join(instr)
	case *ir.Prepare:
		r.prepareSync(instr)
	case *ir.Signal:
		r.signal(instr)
	case *ir.Wait:
		r.wait(instr)
	case *ir.Send:
		return r.sendMessage(instr)
	case *ir.Receive:
		return r.receive(instr)
	default:
		return r.control(instr)
	}
	return true
}

func (r *run) syncOn(instr ir.Instr, op SyncOp, kind ir.SyncKind, operand ir.Operand) *Sync {
	return &Sync{Instr: instr, Op: op, Kind: kind, Object: r.bulkPointer(operand, operand.Type().Elem), Amount: exactly(1)}
}

// capacitySpan is where a queue keeps its capacity, out of the way of what the program stores.
func capacitySpan(a domain.Address) domain.Span {
	return domain.Span{Offset: a.Offset.Plus(-payloadOffset), Size: 1}
}

func (r *run) prepareSync(instr *ir.Prepare) {
	event := r.syncOn(instr, Prepares, instr.Kind, instr.Addr)
	event.Amount = r.value(instr.Count)
	r.emit(event)
	if instr.Kind == ir.Queue {
		for _, a := range event.Object.Addrs {
			r.memory.writeAt(a, capacitySpan(a), event.Amount.plain(), len(event.Object.Addrs) == 1)
		}
	}
}

func (mem *memory) buffered(instr *ir.Buffered, pointer Value) Value {
	counts := limits(instr.Dst.Typ).Above(domain.Exactly(0), false)
	if instr.Capacity && pointer.Int.IsEmpty() && IsExact(pointer.Addrs) {
		a := pointer.Addrs[0]
		if known := counts.Meet(mem.readAt(a, capacitySpan(a), instr.Dst.Typ).value.Int); !known.IsEmpty() {
			return number(known)
		}
	}
	return number(counts)
}

func (r *run) signal(instr *ir.Signal) {
	event := r.syncOn(instr, Signals, instr.Kind, instr.Addr)
	if instr.Amount != nil {
		event.Amount = r.value(instr.Amount)
	}
	if instr.Kind == ir.Latch || instr.Kind == ir.Counter && event.Amount.numbers().Lo() < 0 {
		r.mayTrap()
	}
	r.memory.release()
	r.emit(event)
}

// addition returns the addition to a counter that a touch belongs to, if there is one.
func (r *run) addition(touch *ir.Touch) *ir.Signal {
	if r.done+1 < len(r.step.instrs) && !touch.Write {
		if signal, ok := r.step.instrs[r.done+1].(*ir.Signal); ok && signal.Kind == ir.Counter &&
			r.value(signal.Addr).plain().equal(r.value(touch.Addr).plain()) {
			return signal
		}
	}
	return nil
}

func (r *run) wait(instr *ir.Wait) {
	event := r.syncOn(instr, Waits, instr.Kind, instr.Addr)
	if instr.Kind == ir.Barrier {
		r.memory.release()
	}
	if !instr.Try || instr.Kind == ir.Condition {
		r.emit(event)
		r.define(instr.Dst, truth(instr.Try, true))
	} else if instr.Dst != nil {
		r.assign(instr.Dst, r.outcome(instr, 0, event))
	}
}

// outcome returns a flag whose value, once tested, shows that a wait took place.
//
//	v, ok := <-c
//	if !ok { use(data) } // after close(c)
func (r *run) outcome(instr ir.Instr, leaf int, wait *Sync) Value {
	wait.Inferred = true
	flag := truth(true, true)
	flag.term = derived(r.path.symbol(instr.Head().Dst, leaf), &origin{instr: instr, from: wait.Object.plain(), outcome: wait}, nil)
	return flag
}

func payload(channel Value) domain.Addresses {
	return moved(channel, func(o domain.Offset) domain.Offset { return o.Plus(payloadOffset) }).Addrs
}

func (r *run) sendMessage(instr *ir.Send) bool {
	event := r.syncOn(instr, Sends, ir.Queue, instr.Chan)
	if len(event.Object.Addrs) == 0 {
		return r.frame.Function.Approximate
	}
	r.mayTrap()
	r.memory.writeLeaves(payload(event.Object), instr.Value.Type(), r.value(instr.Value), false)
	r.memory.release()
	r.emit(event)
	return true
}

func (r *run) receive(instr *ir.Receive) bool {
	event := r.syncOn(instr, Receives, ir.Queue, instr.Chan)
	if len(event.Object.Addrs) == 0 && !r.frame.Function.Approximate {
		return false
	}
	r.memory.release()
	if len(event.Object.Addrs) > 0 {
		r.emit(event)
	}
	if instr.Dst != nil {
		closed := &Sync{Instr: instr, Op: Waits, Kind: ir.Latch, Object: event.Object, Amount: exactly(1)}
		message := r.memory.readValue(payload(event.Object), instr.Dst.Typ.Fields[0].Type)
		r.defineTuple(instr.Dst, message, r.outcome(instr, -1, closed))
	}
	return true
}
