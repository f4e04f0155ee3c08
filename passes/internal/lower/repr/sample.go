package repr

import "github.com/heddle/heddle/internal/ir"

// A model that is sound to analyse often cannot be executed, since it allows more than
// the library does. It then has a sample: code that the explorer runs in its place.

// Sample is [World.Helper] for a function that is only ever executed.
func (w *World) Sample(name string, variant *ir.Type, body func(Builder) ir.Operand) *ir.Function {
	key := helperKey{name + "$sample", variant}
	function := w.helpers[key]
	if function == nil {
		function = &ir.Function{Name: name}
		w.helpers[key], w.Samples = function, append(w.Samples, function)
		w.define(function, body)
	}
	return function
}

// A Routine emits the body of a function, and yields its result or nil.
type Routine func(b Builder, params []ir.Operand) ir.Operand

// Taking turns a routine into a body whose parameters have the types of args.
func (r Routine) Taking(args ...ir.Operand) func(Builder) ir.Operand {
	return func(b Builder) ir.Operand {
		params := make([]ir.Operand, len(args))
		for i, arg := range args {
			params[i] = b.Param("", arg.Type())
		}
		return r(b, params)
	}
}

// WhenExecuted calls a routine that analyses take to do nothing, and to yield any value of the
// result's type, which may be nil. There is one such function for each name and first argument's type.
func (b Builder) WhenExecuted(name string, result *ir.Type, sample Routine, args ...ir.Operand) ir.Operand {
	var variant *ir.Type
	if len(args) > 0 {
		variant = args[0].Type()
	}
	function := b.Helper(name, variant, Routine(func(b Builder, _ []ir.Operand) ir.Operand {
		if result == nil {
			return nil
		}
		return b.Unknown(result)
	}).Taking(args...))
	function.Sample = b.Sample(name, variant, sample.Taking(args...))
	return b.Call(result, b.Static(function, args...))
}

// Loop emits body for each value of a counter that starts at zero and stays below limit.
func (b Builder) Loop(limit ir.Operand, body func(counter ir.Operand)) {
	counter := b.Slot(b.Int)
	b.While(func() ir.Operand { return b.Compare(ir.Lt, b.Load(counter, ir.Hidden), limit) }, func(ir.Operand) {
		at := b.Load(counter, ir.Hidden)
		body(at)
		b.Store(counter, b.Arithmetic(ir.Add, at, b.Number(1)), ir.Hidden)
	})
}

// Select emits a select statement. Each case starts with a send or a receive, but for a last one that is the default.
func (b Builder) Select(hasDefault bool, cases ...func()) {
	start, done := b.Current(), b.NewBlock()
	succs := make([]*ir.Block, len(cases))
	for i, emit := range cases {
		b.Block = start
		succs[i] = b.NewBlock()
		b.Block = succs[i]
		emit()
		b.Jump(done)
	}
	b.Block = start
	b.End(&ir.Select{Default: hasDefault}, succs...)
	b.Block = done
}

// State returns the address of a variable that only samples use.
func (w *World) State(name string, typ *ir.Type) *ir.Address {
	return w.states.Get(name, func() *ir.Address {
		return &ir.Address{Typ: w.PointerTo(typ), Global: &ir.Global{Name: name, Typ: typ}}
	})
}
