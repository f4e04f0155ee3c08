package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// assume narrows the state to the executions in which cond is, or is not, non-zero.
// It reports whether there may be any.
func (r *run) assume(cond Value, holds bool) bool {
	if holds {
		return r.narrow(cond, Value{Int: cond.Int.Without(0), Addrs: cond.Addrs})
	}
	return r.narrow(cond, number(cond.Int.Meet(domain.Exactly(0))))
}

var negations = map[ir.Op]ir.Op{ir.Eq: ir.Ne, ir.Ne: ir.Eq, ir.Lt: ir.Ge, ir.Ge: ir.Lt, ir.Le: ir.Gt, ir.Gt: ir.Le}

// narrow records that a value is within a smaller set, wherever a copy of it is kept.
func (r *run) narrow(value, to Value) bool {
	if to.isEmpty() {
		return false
	}
	t := value.term
	if !t.isNumeric() {
		return true
	}
	if t.origin != nil {
		r.observe(t.origin, shifted(to, -t.Add), !to.equal(value.plain()))
	}
	if !to.equal(value.plain()) && !r.narrowCopies(t, to) {
		return false
	}
	if t.test == nil || t.Add != 0 {
		return true
	}
	op, x, y := t.test.op, t.test.x, t.test.y
	if op == ir.Add {
		before := to.Int.Sub(y.Int).Wrap(t.test.typ.Size, t.test.typ.Signed)
		return len(x.Addrs) > 0 || r.narrow(x, number(x.Int.Meet(before)))
	}
	if to.mayBeZero() == to.mayBeNonZero() {
		return true
	}
	if to.mayBeZero() {
		op = negations[op]
	}
	if op == ir.Eq {
		r.observeEqual(x, y)
		r.observeEqual(y, x)
	}
	return r.narrow(x, r.satisfying(x, op, y)) && r.narrow(y, r.satisfying(y, op.Mirrored(), x))
}

func shifted(v Value, by int64) Value {
	if by == 0 {
		return v
	}
	return Value{Int: v.Int.Add(domain.Exactly(by)), Addrs: v.Addrs}
}

// satisfying returns the part of x for which x op y may hold.
func (r *run) satisfying(x Value, op ir.Op, y Value) Value {
	if op == ir.Ne && x.owner != nil {
		x.Addrs = r.memory.withoutHead(x, y)
	}
	x = x.plain()
	switch op {
	case ir.Eq:
		x.Int = x.Int.Meet(y.numbers())
		if y.IsZero() {
			x.Addrs = nil
		} else if y.Int.IsEmpty() && len(y.Addrs) == 1 {
			x.Addrs = x.Addrs.Transform(func(a domain.Address) (domain.Address, bool) { return a, r.eval.mayBeOne(a, y.Addrs[0]) })
		}
	case ir.Ne:
		if n, ok := y.constant(); ok {
			x.Int = x.Int.Without(n)
		} else if len(x.Addrs) > 1 {
			x.Addrs = x.Addrs.Transform(func(a domain.Address) (domain.Address, bool) {
				return a, !r.eval.mustEqual(Value{Addrs: domain.Addresses{a}}, y)
			})
		}
	case ir.Lt, ir.Le:
		if len(x.Addrs) == 0 && len(y.Addrs) == 0 {
			x.Int = x.Int.Below(y.Int, op == ir.Lt)
		}
	default:
		if len(x.Addrs) == 0 && len(y.Addrs) == 0 {
			x.Int = x.Int.Above(y.Int, op == ir.Gt)
		}
	}
	return x
}

// narrowCopies narrows the registers and remembered loads that share a term's symbol.
func (r *run) narrowCopies(t *term, to Value) bool {
	feasible := true
	narrowed := func(_ int, v Value) Value {
		if !v.term.isNumeric() || v.term.Root != t.Root {
			return v
		}
		switch {
		case v.term.Add == t.Add:
			v.Int, v.Addrs = v.Int.Meet(to.Int), commonAddresses(v.Addrs, to.Addrs)
		case len(v.Addrs) == 0 && len(to.Addrs) == 0 && !v.IsZero() && !to.IsZero():
			v.Int = v.Int.Meet(shifted(to, v.term.Add-t.Add).Int)
		case len(to.Addrs) > 0 && len(v.Addrs) > 1:
			v.Addrs = r.eval.inObjectsOf(v.Addrs, to.Addrs)
		}
		feasible = feasible && !v.isEmpty()
		return v
	}
	for _, id := range r.step.window {
		if reg := r.regs[id]; (reg.parts != nil || reg.term != nil && reg.term.Root == t.Root) && r.isDefined(id) {
			r.change(id, reg.mapLeaves(narrowed))
		}
	}
	if t.origin != nil {
		r.memory.narrow(t.origin, narrowed)
	}
	return feasible
}

// isDefined reports whether a register of the step's window has been assigned yet.
func (r *run) isDefined(id int) bool {
	return !slices.ContainsFunc(r.step.instrs[r.done:], func(instr ir.Instr) bool {
		dst := instr.Head().Dst
		return dst != nil && dst.ID == id
	})
}

func commonAddresses(a, b domain.Addresses) domain.Addresses {
	if b.Leq(a) {
		return b
	}
	return a
}

func (mem *memory) narrow(from *origin, narrowed func(int, Value) Value) {
	if addrs := from.from.Addrs; IsExact(addrs) {
		v := mem.view(addrs[0].Object)
		if cell := v.strong(domain.Span{Offset: addrs[0].Offset, Size: from.size}); cell != nil {
			if value := narrowed(0, cell.value); !value.equal(cell.value) {
				mem.setView(addrs[0].Object, v.put(cell.holding(value)))
			}
		}
	} else if form, ok := from.from.Form(); ok {
		if i := findLoad(mem.loads, form, from.size); i >= 0 {
			load := *mem.loads[i]
			load.value, mem.loads = narrowed(0, load.value), slices.Clone(mem.loads)
			mem.loads[i] = &load
		}
	}
}

// observe notes the order that is implied by having read one of some values.
//
//	while (!atomic_load(&ready)) {}
//	use(data); // after some store that made ready non-zero
func (r *run) observe(from *origin, seen Value, learned bool) {
	if from.outcome != nil {
		if _, receives := from.instr.(*ir.Receive); seen.IsZero() == receives && seen.mayBeZero() == receives {
			r.emit(from.outcome)
		}
		return
	}
	if from.contended && learned {
		r.emit(&Sync{
			Instr: from.instr, Op: Observes, Object: from.from, Amount: seen, Inferred: true,
			Size: from.size, Order: from.order, Locks: from.locks,
		})
	}
}
