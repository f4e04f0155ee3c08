package repr

import "github.com/heddle/heddle/internal/ir"

// A Builder emits operations on Go values.
type Builder struct {
	*ir.Builder
	*World
}

// NewBuilder starts the body of a function.
func (w *World) NewBuilder(function *ir.Function) Builder {
	return Builder{ir.NewBuilder(function), w}
}

// Param appends a parameter to the function being built.
func (b Builder) Param(name string, typ *ir.Type) ir.Operand { return b.Function.AddParam(name, typ) }

// Number returns an int literal.
func (b Builder) Number(value int64) ir.Operand { return ir.IntConst(b.Int, value) }

// Truth returns a bool literal.
func (b Builder) Truth(holds bool) ir.Operand { return ir.IntConst(ir.Bool, int64(ir.Bit(holds))) }

// Unknown yields any value of a type.
func (b Builder) Unknown(typ *ir.Type) ir.Operand { return b.Value(typ, &ir.Unknown{}) }

// Primitive yields the result of a pure operation.
func (b Builder) Primitive(typ *ir.Type, op ir.PrimitiveOp, args ...ir.Operand) ir.Operand {
	return b.Value(typ, &ir.Primitive{Op: op, Args: args})
}

// Effect emits a primitive with no result, which only an execution heeds.
func (b Builder) Effect(op ir.PrimitiveOp, args ...ir.Operand) {
	b.Emit(&ir.Primitive{Op: op, Args: args})
}

// Arithmetic yields x op y, of the type of x.
func (b Builder) Arithmetic(op ir.Op, x, y ir.Operand) ir.Operand {
	return b.Value(x.Type(), &ir.Binary{Op: op, X: x, Y: y})
}

// Compare yields the truth of x op y.
func (b Builder) Compare(op ir.Op, x, y ir.Operand) ir.Operand {
	return b.Value(ir.Bool, &ir.Binary{Op: op, X: x, Y: b.As(x.Type(), y)})
}

// IsSet yields whether a scalar is neither zero nor nil.
func (b Builder) IsSet(x ir.Operand) ir.Operand { return b.Compare(ir.Ne, x, ir.Zero(x.Type())) }

// RequireComparable panics where comparing two values that hold interfaces would.
func (b Builder) RequireComparable(x, y ir.Operand) {
	b.Emit(&ir.Check{Cond: b.Primitive(ir.Bool, "comparable", x, y), Reason: "uncomparable type"})
}

// As converts a value, if it is not of the type already.
func (b Builder) As(typ *ir.Type, x ir.Operand) ir.Operand {
	if x.Type() == typ {
		return x
	}
	switch x := x.(type) {
	case *ir.Const:
		if x.Typ.Kind == typ.Kind && x.Float == 0 && x.Int >= 0 && x.Int < 1<<7 {
			return &ir.Const{Typ: typ, Int: x.Int, Text: x.Text}
		}
	case *ir.FuncValue:
		return &ir.FuncValue{Typ: typ, Function: x.Function}
	}
	return b.Value(typ, &ir.Convert{X: x})
}

// Part yields one field of a struct value.
func (b Builder) Part(x ir.Operand, index int) ir.Operand {
	field := x.Type().Fields[index]
	if _, constant := x.(*ir.Const); constant {
		return ir.Zero(field.Type)
	}
	if pack := ir.Definition[*ir.Pack](x); pack != nil {
		return pack.Parts[index]
	}
	return b.Value(field.Type, &ir.Extract{X: x, Field: field})
}

// Pack yields a struct value.
func (b Builder) Pack(typ *ir.Type, parts ...ir.Operand) ir.Operand {
	for i, field := range typ.Fields {
		parts[i] = b.As(field.Type, parts[i])
	}
	return b.Value(typ, &ir.Pack{Parts: parts})
}

// Choose yields the result of then if cond is not zero, and else that of otherwise.
func (b Builder) Choose(typ *ir.Type, cond ir.Operand, then, otherwise func() ir.Operand) ir.Operand {
	arms, done := [2]*ir.Block{b.NewBlock(), b.NewBlock()}, b.NewBlock()
	b.Branch(cond, arms[0], arms[1])
	phi := &ir.Phi{}
	for i, arm := range [2]func() ir.Operand{then, otherwise} {
		b.Block = arms[i]
		value := b.As(typ, arm())
		phi.AddEdge(b.Current(), value)
		b.Jump(done)
	}
	b.Block = done
	return b.Value(typ, phi)
}

// OrZero yields the result of then if cond is not zero, and else the zero value.
func (b Builder) OrZero(typ *ir.Type, cond ir.Operand, then func() ir.Operand) ir.Operand {
	return b.Choose(typ, cond, then, func() ir.Operand { return ir.Zero(typ) })
}

// While emits a loop that runs body for as long as next yields a value that is not zero.
func (b Builder) While(next func() ir.Operand, body func(ir.Operand)) {
	var value ir.Operand
	b.LoopWhile(func() ir.Operand { value = next(); return b.IsSet(value) }, func() { body(value) })
}

// Protect continues in a new block with the given handler, which may be nil.
func (b Builder) Protect(handler *ir.Block) {
	next := b.NewBlock()
	next.Unwind = handler
	b.Continue(next)
}

// Finally emits body, and cleanup so that it runs however body ends.
func (b Builder) Finally(body, cleanup func()) {
	outer := b.Current().Unwind
	handler := b.NewBlock()
	b.Protect(handler)
	body()
	b.Protect(outer)
	normal := b.Block
	b.Block = handler
	cleanup()
	b.End(&ir.Raise{Kind: ir.Resume})
	b.Block = normal
	cleanup()
}

// Return leaves the function, unless the code before it never ends. The value may be nil.
func (b Builder) Return(value ir.Operand) {
	if b.Block != nil {
		b.End(&ir.Return{Value: value})
	}
}

// Call runs a target, and yields its result, or nil if the type is nil.
func (b Builder) Call(result *ir.Type, target ir.Target) ir.Operand {
	return b.Yield(result, &ir.Call{Target: target})
}

// Spawn starts a goroutine.
func (b Builder) Spawn(target ir.Target) { b.Emit(&ir.Spawn{Target: target}) }

// Leak stores the pointers in a value where unseen code keeps its own, so that an
// unknown pointer may be any of them.
func (b Builder) Leak(value ir.Operand) {
	if _, constant := value.(*ir.Const); !constant && value.Type().HasPointers() {
		b.Store(b.Unknown(b.PointerTo(value.Type())), value, ir.Hidden)
	}
}

// Static is the target that calls a known function.
func (w *World) Static(function *ir.Function, args ...ir.Operand) ir.Target {
	return Dynamic(w.Code(function), args...)
}

// Dynamic is the target that calls a function value.
func Dynamic(callee ir.Operand, args ...ir.Operand) ir.Target {
	return ir.Target{Callee: callee, Args: args}
}

// Method is the target that invokes a method of an interface value.
func (w *World) Method(receiver ir.Operand, id string, args ...ir.Operand) ir.Target {
	w.NeedMethod(id)
	return ir.Target{Callee: receiver, Method: id, Args: args}
}
