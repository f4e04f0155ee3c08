package lower

import (
	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/internal/ir"
)

// An Emitter writes the body of one function, for the lowering and for models alike.
type Emitter struct {
	*ir.Builder
	*Unit

	entry    *ir.Block // holds the stack slots
	atReturn []func()
	onUnwind []func()
}

// build runs body, then closes and finishes the function.
func (u *Unit) build(function *ir.Function, body func(*Emitter)) {
	e := &Emitter{Builder: ir.NewBuilder(function), Unit: u}
	e.entry = e.Block
	start := e.NewBlock()
	e.Block = start
	body(e)
	if e.Block != nil {
		e.Return(nil)
	}
	e.addHandler()
	e.Block = e.entry
	e.Jump(start)
	ir.Finish(function)
}

// Local makes a stack slot that lives as long as the call.
func (e *Emitter) Local(typ *ir.Type, name string) *ir.Reg {
	current := e.Block
	e.Block = e.entry
	slot := e.Value(e.PointerTo(typ), &ir.Alloc{Elem: typ, Name: name})
	slot.Name, slot.AddressOf = name, name != ""
	e.Block = current
	return slot
}

// AtReturn has emit run before each later return of the function.
func (e *Emitter) AtReturn(emit func()) { e.atReturn = append(e.atReturn, emit) }

// OnUnwind adds code to the function's handler. The unwinding goes on unless that code jumps away.
func (e *Emitter) OnUnwind(emit func()) { e.onUnwind = append(e.onUnwind, emit) }

func (e *Emitter) addHandler() {
	if len(e.onUnwind) == 0 {
		return
	}
	covered := e.Function.Blocks[1:]
	handler := e.NewBlock()
	e.Block = handler
	for _, emit := range e.onUnwind {
		emit()
	}
	e.End(&ir.Raise{Kind: ir.Resume})
	for _, block := range covered {
		block.Unwind = handler
	}
}

// Return leaves the function. With no value, one that has a result yields an arbitrary one.
func (e *Emitter) Return(value ir.Operand) {
	for _, emit := range e.atReturn {
		emit()
	}
	switch result := e.Function.Result; {
	case result == nil:
		value = nil
	case value == nil:
		value = e.Unknown(result, ir.Uninitialised)
	default:
		value = e.Convert(value, result)
	}
	e.End(&ir.Return{Value: value})
}

// Skip stands for code that cannot be lowered. It leaves an instruction there, at which an execution stops.
func (e *Emitter) Skip(gap ir.Gap) {
	e.Gap(gap)
	e.Emit(&ir.Assume{Header: ir.Header{Pos: gap.Pos}, Cond: ir.IntConst(ir.Bool, 1)})
}

// Unknown yields any value of a type.
func (e *Emitter) Unknown(typ *ir.Type, source ir.Source) ir.Operand {
	return e.Value(typ, &ir.Unknown{Source: source})
}

// Load reads memory.
func (e *Emitter) Load(typ *ir.Type, addr ir.Operand, order ir.Order) ir.Operand {
	return e.Value(typ, &ir.Load{Addr: addr, Order: order})
}

// Store writes memory.
func (e *Emitter) Store(addr, value ir.Operand, order ir.Order) {
	e.Emit(&ir.Store{Addr: addr, Value: value, Order: order})
	if order.IsAtomic() {
		e.wroteAtomically(value.Type())
	}
}

// Index returns the address of an element of type elem, counted from base.
func (e *Emitter) Index(base, index ir.Operand, elem *ir.Type) ir.Operand {
	return e.Value(e.PointerTo(elem), &ir.IndexAddr{X: base, Index: index, Stride: elem.Size})
}

// Displace returns the address that lies some bytes after base.
func (e *Emitter) Displace(base ir.Operand, bytes int64) ir.Operand {
	if bytes == 0 {
		return base
	}
	return e.Value(e.Opaque, &ir.IndexAddr{X: base, Index: ir.IntConst(e.Word, bytes), Stride: 1})
}

// Binary applies an operator that wraps around. A comparison yields a Bool.
func (e *Emitter) Binary(op ir.Op, x, y ir.Operand) ir.Operand {
	typ := x.Type()
	if op.IsComparison() {
		typ = ir.Bool
	}
	return e.Value(typ, &ir.Binary{Op: op, X: x, Y: y})
}

// BinaryConst is Binary with a constant on the right.
func (e *Emitter) BinaryConst(op ir.Op, x ir.Operand, y int64) ir.Operand {
	return e.Binary(op, x, ir.IntConst(x.Type(), wrap(x.Type(), y)))
}

// Truth yields a Bool that says whether a scalar is not zero.
func (e *Emitter) Truth(x ir.Operand) ir.Operand {
	if x.Type() == ir.Bool {
		return x
	}
	if constant, ok := x.(*ir.Const); ok {
		if constant.Int != 0 || constant.Float != 0 {
			return ir.IntConst(ir.Bool, 1)
		}
		return ir.Zero(ir.Bool)
	}
	return e.Binary(ir.Ne, x, ir.Zero(x.Type()))
}

func wrap(typ *ir.Type, value int64) int64 { return ctypes.Wrap(value, typ.Size, typ.Signed) }

// Convert converts a value as C does. A pointer keeps its type, since the IR lets any stand for any other.
func (e *Emitter) Convert(x ir.Operand, typ *ir.Type) ir.Operand {
	from := x.Type()
	constant, isConstant := x.(*ir.Const)
	switch {
	case from == typ || from.Kind == ir.Pointer && typ.Kind == ir.Pointer:
		return x
	case from.IsAggregate() || typ.IsAggregate():
		return e.reinterpret(x, typ)
	case typ == ir.Bool:
		return e.Truth(x)
	case isConstant && from.Kind != ir.Float && typ.Kind != ir.Float && typ.Size <= 8:
		return ir.IntConst(typ, wrap(typ, constant.Int))
	}
	return e.Value(typ, &ir.Convert{X: x})
}

// Compared returns the type in which an atomic exchange compares a value. It goes by the bits, so
// that a NaN equals itself, and 0.0 does not equal -0.0.
func (u *Unit) Compared(typ *ir.Type) *ir.Type {
	if typ.Kind == ir.Float {
		return u.Unsigned(typ.Size)
	}
	return typ
}

// Bits returns a value in its [Unit.Compared] type.
func (e *Emitter) Bits(x ir.Operand) ir.Operand {
	if typ := e.Compared(x.Type()); typ != x.Type() {
		return e.reinterpret(x, typ)
	}
	return x
}

// reinterpret reads a value's bytes as another type.
func (e *Emitter) reinterpret(x ir.Operand, typ *ir.Type) ir.Operand {
	larger := typ
	if x.Type().Size > typ.Size {
		larger = x.Type()
	}
	slot := e.Local(larger, "")
	e.Store(slot, x, ir.Plain)
	return e.Load(typ, slot, ir.Plain)
}

// Choose yields one of two values, by a real branch on cond.
func (e *Emitter) Choose(typ *ir.Type, cond ir.Operand, then, otherwise func() ir.Operand) ir.Operand {
	yes, no := e.NewBlock(), e.NewBlock()
	e.branchOn(cond, yes, no)
	return e.merge(typ, yes, no, then, otherwise)
}

// Pick is Choose between two values that are computed already.
func (e *Emitter) Pick(typ *ir.Type, cond, then, otherwise ir.Operand) ir.Operand {
	return e.Choose(typ, cond, func() ir.Operand { return then }, func() ir.Operand { return otherwise })
}

// Either is Choose between two pieces of code that yield nothing.
func (e *Emitter) Either(cond ir.Operand, then, otherwise func()) {
	e.Choose(nil, cond, func() ir.Operand { then(); return nil }, func() ir.Operand { otherwise(); return nil })
}

func (e *Emitter) branchOn(cond ir.Operand, yes, no *ir.Block) {
	switch constant, known := cond.(*ir.Const); {
	case !known:
		e.Branch(cond, yes, no)
	case constant.Int != 0:
		e.Jump(yes)
	default:
		e.Jump(no)
	}
}

// merge runs each arm from its block, and joins their values. With no type there is no value.
func (e *Emitter) merge(typ *ir.Type, yes, no *ir.Block, then, otherwise func() ir.Operand) ir.Operand {
	var slot ir.Operand
	if typ != nil {
		slot = e.Local(typ, "")
	}
	done := e.NewBlock()
	arm := func(block *ir.Block, emit func() ir.Operand) {
		e.Block = block
		if value := emit(); typ != nil {
			e.Store(slot, e.Convert(value, typ), ir.Plain)
		}
		e.Jump(done)
	}
	arm(yes, then)
	arm(no, otherwise)
	e.Block = done
	if typ == nil {
		return nil
	}
	return e.Load(typ, slot, ir.Plain)
}

// Loop runs body for each index from 0 up to count.
func (e *Emitter) Loop(count ir.Operand, body func(index ir.Operand)) {
	typ := count.Type()
	counter := e.Local(typ, "")
	e.Store(counter, ir.Zero(typ), ir.Plain)
	var index ir.Operand
	e.LoopWhile(func() ir.Operand { index = e.Load(typ, counter, ir.Plain); return e.Binary(ir.Lt, index, count) }, func() {
		body(index)
		e.Store(counter, e.BinaryConst(ir.Add, index, 1), ir.Plain)
	})
}

// Invoke calls a function pointer. It yields nil if result is.
func (e *Emitter) Invoke(result *ir.Type, callee ir.Operand, args ...ir.Operand) ir.Operand {
	return e.Yield(result, &ir.Call{Target: ir.Target{Callee: callee, Args: args}})
}
