package lower

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A Model says what a function does. Its effects are emitted in order at each call.
type Model struct {
	Effects []Effect
	// Overrides makes the model stand even for a function that the program defines, such as a header's inline one.
	Overrides bool
	// Asserts marks a function whose calls are the user's assertions.
	Asserts bool
	// Tests marks a function of one argument that only asks whether it is zero.
	Tests bool
	// Forks marks a function whose effects ask [Call.Succeeds], so that a test of the result knows which took place.
	Forks bool
	// Disturbed says whether, in a program, the effects depend on [Call.Undisturbed]. Nil means never.
	Disturbed func(*Unit) bool
}

// An Effect emits one part of a [Model].
type Effect func(*Call)

// A Call is a call that a model is being emitted for.
type Call struct {
	*Emitter
	Name       string
	Args       []ir.Operand
	Types      []*ctypes.Type // of the arguments, as passed
	ResultType *ir.Type       // nil for void
	Result     ir.Operand     // of any scalar type; unknown if no effect sets it

	Syntax   *tree.Call   // nil in a call through a pointer
	Wanted   *ctypes.Type // the pointer type that the result is converted to, or nil
	Variadic bool         // the last argument points to a pack of further ones

	outcome ir.Operand
}

// Succeeds yields whether a call that may fail does not. See [Model.Forks].
func (c *Call) Succeeds() ir.Operand {
	if c.outcome == nil {
		c.outcome = c.Unknown(ir.Bool, ir.Unseen)
	}
	return c.outcome
}

// Undisturbed is Succeeds for a call that fails only if the environment acts, which it does not in an execution.
func (c *Call) Undisturbed() ir.Operand {
	if c.outcome == nil {
		c.outcome = c.leftAlone()
	}
	return c.outcome
}

func (e *Emitter) leftAlone() ir.Operand {
	return e.BinaryConst(ir.Eq, e.Unknown(ir.Bool, ir.Optional), 0)
}

// Arg returns an argument. One that a sloppy call left out is a null pointer.
func (c *Call) Arg(i int) ir.Operand {
	if i >= len(c.Args) {
		return ir.Zero(c.Opaque)
	}
	return c.Args[i]
}

// Pointer returns an argument as a pointer.
func (c *Call) Pointer(i int) ir.Operand { return c.Convert(c.Arg(i), c.Opaque) }

// Integer returns an argument as an integer.
func (c *Call) Integer(i int) ir.Operand {
	if arg := c.Arg(i); arg.Type().Kind == ir.Int {
		return arg
	}
	return c.Convert(c.Arg(i), c.Word)
}

// Pointee returns the type that an argument points to, or nil if it has no size.
func (c *Call) Pointee(i int) *ir.Type {
	if i >= len(c.Types) || c.Types[i].Kind != ctypes.Pointer {
		return nil
	}
	for _, elem := range []*ir.Type{c.Type(c.Types[i].Elem), c.Args[i].Type().Elem} {
		if elem != nil && elem.Size > 0 {
			return elem
		}
	}
	return nil
}

// Run emits a model for the call, and returns its result in the call's type.
func (c *Call) Run(model *Model) ir.Operand {
	for _, effect := range model.Effects {
		effect(c)
	}
	switch {
	case c.ResultType == nil:
		return nil
	case c.Result == nil:
		return c.Unknown(c.ResultType, ir.Unseen)
	}
	return c.Convert(c.Result, c.ResultType)
}

// wrapModel writes the function that a pointer to a modelled one leads to.
func (u *Unit) wrapModel(function *ir.Function, model *Model, types []*ctypes.Type) {
	u.build(function, func(e *Emitter) {
		call := &Call{Emitter: e, Name: function.Name, Types: types, ResultType: function.Result, Variadic: len(function.Params) > len(types)}
		for _, param := range function.Params {
			call.Args = append(call.Args, param)
		}
		e.Return(call.Run(model))
	})
}

func (b *body) call(x *tree.Call, wanted *ctypes.Type) ir.Operand {
	symbol, result := x.Direct(), b.Type(x.Type())
	if symbol == nil {
		operands := b.unsequenced(append(slices.Clip(x.Args), x.Callee), fromRight)
		callee, args := operands[len(x.Args)], operands[:len(x.Args)]
		b.Pos = x.Pos()
		if typ := x.Callee.Type().Elem; typ.Variadic {
			args = b.pack(args, len(typ.Params))
		}
		return b.Invoke(result, callee, args...)
	}
	symbol = symbol.Resolved()
	if len(x.Args) != 1 || !b.onlyTests(symbol, x.Args[0].Type()) {
		return b.directCall(x, symbol, wanted, b.unsequenced(x.Args, fromRight))
	}
	// A call on each side of a branch lets the code after it know what the condition said.
	with := func(truth int64) func() ir.Operand {
		return func() ir.Operand {
			return b.directCall(x, symbol, wanted, []ir.Operand{ir.IntConst(b.Type(x.Args[0].Type()), truth)})
		}
	}
	return b.choose(result, x.Args[0], with(1), with(0))
}

// onlyTests reports whether a function, like a hand-written assert or assume, uses
// its integer argument for nothing but the condition of its only statement.
func (u *Unit) onlyTests(symbol *tree.Symbol, arg *ctypes.Type) bool {
	if model := u.modelOf(symbol); model != nil || symbol.Body == nil || arg.Kind != ctypes.Integer {
		return model != nil && model.Tests && arg.Kind == ctypes.Integer
	}
	params, stmts := symbol.Body.Params, symbol.Body.Stmts
	if len(stmts) == 2 {
		if last, ok := stmts[1].(*tree.Return); ok && last.Value == nil {
			stmts = stmts[:1]
		}
	}
	if len(params) != 1 || params[0].Mentions != 1 || params[0].Type.Name != arg.Name || len(stmts) != 1 {
		return false
	}
	test, ok := stmts[0].(*tree.If)
	return ok && isTruthOf(test.Cond, params[0])
}

func isTruthOf(cond tree.Expr, variable *tree.Symbol) bool {
	switch x := cond.(type) {
	case *tree.Ref:
		return x.Symbol == variable
	case *tree.Not:
		return isTruthOf(x.X, variable)
	}
	_, inner, ok := sameTruth(cond)
	return ok && isTruthOf(inner, variable)
}

func (b *body) directCall(x *tree.Call, symbol *tree.Symbol, wanted *ctypes.Type, args []ir.Operand) ir.Operand {
	result := b.Type(x.Type())
	b.Pos = x.Pos()
	if model := b.modelOf(symbol); model != nil {
		call := &Call{Emitter: b.Emitter, Name: symbol.Name, Args: args, Types: argumentTypes(x), ResultType: result, Syntax: x, Wanted: wanted}
		call.outcome = b.outcomes[x]
		return call.Run(model)
	}
	if strings.HasPrefix(symbol.Name, "__builtin_") && symbol.Body == nil { // even its type is a guess
		b.Skip(tree.Unmodelled(x.Pos(), symbol.Name))
	}
	if b.inlines(symbol, args) {
		return b.inline(result, symbol, args)
	}
	return b.CallSymbol(result, symbol, args...)
}

// CallSymbol calls a function of the program. It converts between the types of
// the call and of the definition, which C lets differ.
func (e *Emitter) CallSymbol(result *ir.Type, symbol *tree.Symbol, args ...ir.Operand) ir.Operand {
	symbol = symbol.Resolved()
	function := e.function(symbol)
	if symbol.Body == nil {
		value := e.Invoke(result, e.FuncValue(function), args...)
		if e.modelOf(symbol) == nil {
			e.library.Unseen(e)
		}
		if symbol.Has("noreturn") {
			e.End(&ir.Halt{})
		}
		return value
	}
	if symbol.Type.Variadic {
		args = e.pack(args, len(function.Params)-1)
	}
	for i := range min(len(args), len(function.Params)) {
		args[i] = e.Convert(args[i], function.Params[i].Typ)
	}
	if result == nil || function.Result == nil {
		e.Invoke(nil, e.FuncValue(function), args...)
		if result == nil {
			return nil
		}
		return e.Unknown(result, ir.Uninitialised)
	}
	return e.Convert(e.Invoke(function.Result, e.FuncValue(function), args...), result)
}

// argumentSlot is the unit of space in a pack of extra arguments.
const argumentSlot = 8

// pack replaces the arguments after the named ones by the address of a stack object that holds them.
func (e *Emitter) pack(args []ir.Operand, named int) []ir.Operand {
	if len(args) < named {
		return args
	}
	layout := &ir.Type{Kind: ir.Struct, Name: "extra arguments"}
	for _, arg := range args[named:] {
		layout.AddField("", layout.Size, arg.Type())
		layout.Size += ctypes.RoundUp(arg.Type().Size, argumentSlot)
	}
	object := e.Local(layout, "")
	for i, field := range layout.Fields {
		e.Store(e.fieldAddr(object, field), args[named+i], ir.Plain)
	}
	return append(args[:named:named], object)
}

func (b *body) nextArgument(x *tree.NextArgument) ir.Operand {
	list, typ := b.place(x.List), b.Type(x.Type())
	next := b.load(list)
	b.store(list, b.Displace(next, ctypes.RoundUp(typ.Size, argumentSlot)))
	return b.Load(typ, next, ir.Plain)
}
