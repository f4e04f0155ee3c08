package engine

import (
	"fmt"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// execute runs one instruction, and reports whether the step goes on.
func (r *run) execute(instr ir.Instr) bool {
	if value, pure := r.evaluate(instr); pure {
		r.define(instr.Head().Dst, value)
		return !value.isEmpty()
	}
	switch instr := instr.(type) {
	case *ir.Alloc:
		r.allocate(instr)
	case *ir.Load:
		return r.load(instr)
	case *ir.Store:
		return r.store(instr)
	case *ir.Update:
		return r.update(instr)
	case *ir.Copy:
		r.copyElements(instr)
	case *ir.Fill:
		r.fill(instr)
	case *ir.Touch:
		r.touch(instr)
	case *ir.Table:
		r.table(instr)
	case *ir.Fence:
		r.fence(instr)
	default:
		return r.synchronise(instr)
	}
	return true
}

func (r *run) control(instr ir.Instr) bool {
	succs := r.step.block.Succs
	switch instr := instr.(type) {
	case *ir.Call:
		if r.value(instr.Callee).mayBeZero() && !r.frame.Function.Approximate {
			r.mayTrap()
		}
		r.call(instr)
	case *ir.Assume:
		return r.assume(r.value(instr.Cond), true)
	case *ir.Assert:
		cond := r.value(instr.Cond)
		r.emit(&Claim{Instr: instr, MayFail: cond.mayBeZero()})
		return instr.Survives || r.assume(cond, true)
	case *ir.Check:
		cond := r.value(instr.Cond)
		if cond.mayBeZero() {
			r.mayTrap()
		}
		return r.assume(cond, true)
	case *ir.Recover:
		r.recoverPanic(instr)
		return true
	case *ir.Jump, *ir.Select:
		for _, succ := range succs {
			r.flowTo(r.plan.first(succ))
		}
	case *ir.If:
		r.branch(instr, true, succs[0])
		r.branch(instr, false, succs[1])
	case *ir.Return:
		r.returnToUnseen(instr)
		r.leave(false, r.value(instr.Value))
	case *ir.Raise:
		r.raise(instr)
	case *ir.Halt:
	default:
		panic(fmt.Sprintf("no rule for %T", instr))
	}
	return false
}

func (r *run) branch(instr *ir.If, taken bool, to *ir.Block) {
	cond := r.value(instr.Cond)
	if taken && !cond.mayBeNonZero() || !taken && !cond.mayBeZero() {
		return
	}
	turn := r.countTurn(instr, taken)
	r.fork(func() {
		if r.returned = returnedAnything; turn != nil {
			r.emit(turn)
		}
		if r.assume(cond, taken) {
			r.flowTo(r.plan.first(to))
		}
	})
}

// value evaluates an operand, which may be nil.
func (r *run) value(operand ir.Operand) Value {
	if reg, ok := operand.(*ir.Reg); ok {
		return *r.regs[reg.ID]
	}
	return r.env.constant(operand)
}

// define assigns a register. A scalar that has no term gets a symbol of its own.
func (r *run) define(reg *ir.Reg, value Value) {
	if reg == nil {
		return
	}
	if value = r.memory.thinned(value); value.term == nil && value.parts == nil && reg.Typ.Kind != ir.Float {
		if _, isConstant := value.constant(); !isConstant {
			value.term = symbolic(r.path.symbol(reg, 0))
		}
	}
	r.assign(reg, value)
}

// evaluate computes an instruction that has no effect on the state.
func (r *run) evaluate(instr ir.Instr) (Value, bool) {
	switch instr := instr.(type) {
	case *ir.Binary:
		return r.binary(instr), true
	case *ir.Convert:
		return r.eval.convert(r.value(instr.X), instr.X.Type(), instr.Dst.Typ), true
	case *ir.Primitive:
		if instr.Op == ir.TextLen {
			return number(r.value(instr.Args[0]).Int), true
		}
		return anyNumbers(instr.Dst), true
	case *ir.Unknown:
		if instr.Source == ir.Uninitialised {
			return anyNumbers(instr.Dst), true
		}
		return r.objects.unknown(instr.Dst.Typ, instr), true
	case *ir.Pack:
		return r.pack(instr), true
	case *ir.Extract:
		return extract(r.value(instr.X), instr.Field), true
	case *ir.FieldAddr:
		return r.eval.fieldAddress(r.value(instr.X), instr.Field), true
	case *ir.IndexAddr:
		return r.indexAddress(instr), true
	case *ir.Tagged:
		return r.eval.tagged(r.value(instr.X), instr.Tag), true
	case *ir.Untag:
		return r.eval.untagged(r.value(instr.X), instr.Tag, instr.Dst.Typ), true
	case *ir.HasTag:
		return r.hasTag(instr), true
	case *ir.Buffered:
		return r.memory.buffered(instr, r.value(instr.Chan)), true
	case *ir.Unwinding:
		return truth(r.unwinding == running || r.unwinding == maybeRecovered, r.unwinding != running), true
	}
	return Value{}, false
}

func anyNumbers(dst *ir.Reg) Value {
	if dst == nil {
		return garbage()
	}
	return build(dst.Typ, func(_ int, leaf ir.Leaf) Value { return number(limits(leaf.Type)) })
}

// reshape makes a value fit a type, whatever type it was passed as.
func reshape(value Value, typ *ir.Type) Value {
	count := typ.LeafCount()
	if typ.IsAggregate() && value.parts != nil && len(*value.parts) == count {
		return value
	}
	return build(typ, func(i int, leaf ir.Leaf) Value { return fit(value.leaf(i, count), leaf.Type) })
}

func (r *run) pack(instr *ir.Pack) Value {
	leaves := make([]Value, 0, instr.Dst.Typ.LeafCount())
	for _, part := range instr.Parts {
		value, count := r.value(part), part.Type().LeafCount()
		for i := range count {
			leaves = append(leaves, value.leaf(i, count))
		}
	}
	return assemble(instr.Dst.Typ, leaves)
}

// mayTrap notes that the current instruction may fail at run time. Unless something
// can recover, that ends the program, and only a small program's handlers are followed on the way.
func (r *run) mayTrap() {
	if r.isCatching() && (!r.large || !r.trapped) {
		r.trapped = true
		r.fork(func() {
			r.unwinding = panicking
			r.unwind()
		})
		r.branchOff()
	}
}

func (r *run) isCatching() bool {
	handles := r.frame.Function.Recovers || r.thorough && r.Program.TrapsUnwind && r.frame.Function.Pos != ir.NoPos
	return r.frame.catching || handles && r.step.block != nil && r.step.block.Unwind != nil
}

func (r *run) unwind() {
	if r.unwinding != exiting && !r.isCatching() && !r.thorough {
		return
	}
	if handler := r.step.block.Unwind; handler != nil {
		r.flowTo(r.plan.first(handler))
	} else {
		r.leave(true, Value{})
	}
}

func (r *run) raise(instr *ir.Raise) {
	value := r.value(instr.Value)
	if addrs := value.pointers(); len(addrs) > 0 {
		r.keeper.escapeAll(&r.state, addrs)
	}
	if !value.isEmpty() {
		r.writes.record(r.objects.exited, raisedSpan(instr.Kind), value.leaf(0, 1), writer{})
	}
	if instr.Kind == ir.ExitThread {
		r.unwinding = exiting
	} else if instr.Kind == ir.Panic || r.unwinding != exiting {
		r.unwinding = panicking
	}
	r.unwind()
}

// raisedSpan keeps the values of panics apart from the results of threads.
func raisedSpan(kind ir.RaiseKind) domain.Span {
	if kind == ir.ExitThread {
		return resultSpan
	}
	return domain.Span{Offset: domain.At(resultSpan.Size), Size: resultSpan.Size}
}

func (r *run) recoverPanic(instr *ir.Recover) {
	value := exactly(0)
	if r.unwinding == panicking || r.unwinding == maybeRecovered {
		r.unwinding = maybeRecovered
		value = r.objects.unknownScalar(&ir.Type{Kind: ir.Pointer}, outsideKey{})
		value = join.values(value, r.memory.readAt(domain.Address{Object: r.objects.exited.ID}, raisedSpan(ir.Panic), nil).value)
	}
	r.define(instr.Dst, value)
}
