package engine

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// callUnseen applies what code with neither body nor model may do.
func (mem *memory) callUnseen(instr ir.Instr, args []Value, result *ir.Type) Value {
	var pointers domain.Addresses
	for _, arg := range args {
		pointers = pointers.Join(arg.pointers())
	}
	mem.env.exposeStatics()
	mem.keeper.escapeAll(mem.state, pointers)
	mem.release()
	mem.loads = nil
	mem.effects.clobbers = true
	mem.handOver(instr, pointers, true)
	mem.emit(&Sync{Instr: instr, Op: Opaque})
	mem.emit(&Access{
		Instr: instr, Pointer: Value{Addrs: pointers}, Size: domain.Endless, Extent: ir.Reachable,
		Write: true, Guess: true, Unseen: true, Locks: mem.held(), Stored: garbage(),
	})
	if result == nil {
		return Value{}
	}
	return mem.objects.unknown(result, instr)
}

// handOver gives pointers to unseen code.
func (mem *memory) handOver(instr ir.Instr, pointers domain.Addresses, statics bool) {
	mem.env.exposeAll(pointers)
	mem.spawned = mem.spawned.Add(unknownChild)
	mem.emit(&Exposure{Instr: instr, Pointers: pointers, Statics: statics})
}

// returnToUnseen hands over the result of a callback.
func (r *run) returnToUnseen(instr *ir.Return) {
	if t := r.frame.Thread; t == nil || t.Frame != r.frame || r.callbacks[t.Function] != t {
		return
	}
	if pointers := r.value(instr.Value).pointers(); len(pointers) > 0 {
		r.keeper.escapeAll(&r.state, pointers)
		r.memory.handOver(nil, pointers, false)
	}
}

// thinned returns a value in which no pointer has more targets than are worth following.
func (mem *memory) thinned(value Value) Value {
	if value.parts == nil && len(value.Addrs) <= budget.PointerTargets {
		return value
	}
	return value.mapLeaves(func(_ int, v Value) Value {
		if !mem.env.isCrowded(v.Addrs) {
			return v
		}
		v, replaced := mem.env.thin(v)
		if len(replaced) > 0 {
			mem.keeper.escapeAll(mem.state, replaced)
			mem.handOver(nil, replaced, false)
		}
		return v
	})
}
