// Package lower translates a typed C program to the IR.
//
// It knows the language and no library. A [Library] says what external functions
// do, and a [Harness] says how the program is entered. Only what the harness
// reaches is lowered.
package lower

import (
	"fmt"
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A Library gives meaning to the names that a program uses but need not define.
type Library interface {
	// Model returns the model of a function, or nil.
	Model(name string) *Model
	// Enter is called at the start of each function that the program defines.
	Enter(e *Emitter, name string)
	// Step is called before each expression statement and each label.
	Step(e *Emitter)
	// Unseen is called after each direct call of a function with neither body nor model.
	Unseen(e *Emitter)
	// Dialect says where the environment departs from plain C.
	Dialect() Dialect
}

// A Dialect is how an environment departs from plain C. The zero Dialect does not.
type Dialect struct {
	// VolatileIsAtomic makes each volatile access to a scalar an atomic one. It is relaxed, but for
	// a load of a pointer, and a store of one after a barrier.
	VolatileIsAtomic bool
	// PrintsPointees makes %p follow its pointer if a letter comes next, as in %pM.
	PrintsPointees bool
	// Supplies reports whether a definition is the environment's. A model replaces such
	// a function, and without one what it does is reported at its call.
	Supplies func(*tree.Symbol) bool
	// Adjust may change any global as it is made.
	Adjust func(*Unit, *tree.Symbol, *ir.Global)
	// Repoints is called after each atomic write of a pointer.
	Repoints func(*Emitter)
	// InHandler yields whether the thread is a signal handler, or is nil if the program has none.
	InHandler func(*Emitter) ir.Operand
}

func (d Dialect) supplies(symbol *tree.Symbol) bool { return d.Supplies != nil && d.Supplies(symbol) }

// A Harness emits the body of the program's entry.
type Harness func(*Emitter) error

// A Unit is a program being lowered.
type Unit struct {
	Tree                     *tree.Program
	Int, SizeT, Word, Opaque *ir.Type // int, size_t, ptrdiff_t and void *

	program    *ir.Program
	library    Library
	dialect    Dialect
	types      typeTable
	functions  map[*tree.Symbol]*ir.Function
	globals    map[*tree.Symbol]*ir.Global
	helpers    map[string]*ir.Function
	owned      map[string]*ir.Global
	texts      map[string]*ir.Global
	counters   map[string]int64
	footprints map[tree.Expr]footprint
	bodies     map[*tree.Symbol]footprint
	pending    []func()
	finally    []func()
	last       ir.Pos // of the latest function or global that was begun
}

// Program lowers what the harness reaches.
func Program(linked *tree.Program, library Library, harness Harness) (program *ir.Program, err error) {
	u := newUnit(linked, library)
	defer u.Tree.Source.Catch(&err, &u.last)
	u.program.Main = u.Helper("start", func(e *Emitter) {
		e.SkipUnmodelled()
		if err := harness(e); err != nil {
			source.Fail(err)
		}
	})
	for len(u.pending)+len(u.finally) > 0 {
		queue := &u.pending
		if len(u.pending) == 0 {
			queue = &u.finally
		}
		next := (*queue)[0]
		*queue = (*queue)[1:]
		next()
	}
	u.listAssertions()
	return u.program, nil
}

// SkipUnmodelled lists the gaps that belong to no function. No execution gets past them.
func (e *Emitter) SkipUnmodelled() {
	for _, gap := range e.Tree.Gaps {
		e.Skip(gap)
	}
	for _, text := range e.Tree.Assembly {
		e.skipHidden(readAssembly(text))
	}
}

func newUnit(source *tree.Program, library Library) *Unit {
	u := &Unit{
		Tree: source, library: library, dialect: library.Dialect(), types: newTypeTable(source),
		program:   &ir.Program{ThreadNoun: "thread", Locate: source.Source.Locate},
		functions: map[*tree.Symbol]*ir.Function{}, globals: map[*tree.Symbol]*ir.Global{},
		helpers: map[string]*ir.Function{}, owned: map[string]*ir.Global{}, texts: map[string]*ir.Global{},
		counters: map[string]int64{}, footprints: map[tree.Expr]footprint{}, bodies: map[*tree.Symbol]footprint{},
	}
	abi := source.ABI
	u.Int, u.SizeT, u.Word, u.Opaque = u.Type(abi.Int), u.Type(abi.SizeT), u.Type(abi.PtrdiffT), u.PointerTo(nil)
	return u
}

// Fail stops the lowering with an error in the program.
func (u *Unit) Fail(pos ir.Pos, format string, args ...any) {
	source.Fail(u.Tree.Source.Errorf(pos, format, args...))
}

// Gap records code that could not be lowered faithfully.
func (u *Unit) Gap(gap ir.Gap) {
	if !slices.Contains(u.program.Gaps, gap) {
		u.program.Gaps = append(u.program.Gaps, gap)
	}
}

// Dialect returns that of the library.
func (u *Unit) Dialect() Dialect { return u.dialect }

// Finally has inspect run once every function has its body. Any that it reaches get theirs before the next one runs.
func (u *Unit) Finally(inspect func()) { u.finally = append(u.finally, inspect) }

// Uses reports whether the program refers to any of the external names.
func (u *Unit) Uses(names ...string) bool { return u.Tree.Uses(names...) }

// IsReached reports whether the code that has been lowered refers to a function.
func (u *Unit) IsReached(function *tree.Symbol) bool { return u.functions[function.Resolved()] != nil }

// Next counts the calls with one key, from 0.
func (u *Unit) Next(key string) int64 {
	u.counters[key]++
	return u.counters[key] - 1
}

// Helper returns the generated function of a name. The first call has build write it.
func (u *Unit) Helper(name string, build func(*Emitter)) *ir.Function {
	if u.helpers[name] == nil {
		u.helpers[name] = &ir.Function{Name: name}
		u.program.Functions = append(u.program.Functions, u.helpers[name])
		u.build(u.helpers[name], build)
	}
	return u.helpers[name]
}

// NewHelper is Helper for a function that only one place needs, whose name may repeat.
func (u *Unit) NewHelper(name string, build func(*Emitter)) *ir.Function {
	if earlier := u.Next(name); earlier > 0 {
		name = fmt.Sprintf("%s (%d)", name, earlier+1)
	}
	return u.Helper(name, build)
}

// Owned returns the address of a model's own global. The first call with a name adds it to the program.
func (u *Unit) Owned(global ir.Global) *ir.Address {
	if u.owned[global.Name] == nil {
		u.owned[global.Name] = &global
		u.program.Globals = append(u.program.Globals, &global)
	}
	return u.addressOf(u.owned[global.Name])
}

// Shared is Owned for a zeroed variable.
func (u *Unit) Shared(name string, typ *ir.Type) ir.Operand {
	return u.Owned(ir.Global{Name: name, Typ: typ})
}

// PerThread is Shared for a variable of which each thread has its own.
func (u *Unit) PerThread(name string, typ *ir.Type) ir.Operand {
	return u.Owned(ir.Global{Name: name, Typ: typ, ThreadLocal: true})
}

func (u *Unit) addressOf(global *ir.Global) *ir.Address {
	return &ir.Address{Typ: u.PointerTo(global.Typ), Global: global}
}

// Address returns a pointer to a function or to a variable with static storage.
func (u *Unit) Address(symbol *tree.Symbol) ir.Operand {
	if symbol.IsFunction() {
		return u.FuncValue(u.function(symbol))
	}
	return u.addressOf(u.global(symbol))
}

// mayBeAbsent reports whether a symbol is weak and has no definition, so that its address may be null.
func (u *Unit) mayBeAbsent(symbol *tree.Symbol) bool {
	symbol = symbol.Resolved()
	return !symbol.Defined && symbol.Has("weak") && u.library.Model(symbol.Name) == nil
}

// FuncValue returns a pointer to a function.
func (u *Unit) FuncValue(function *ir.Function) *ir.FuncValue {
	return &ir.FuncValue{Typ: u.Opaque, Function: function}
}

// modelOf returns the model that stands for a function, or nil. The user's own definition
// comes first, but a header's inline version of a library function does not.
func (u *Unit) modelOf(symbol *tree.Symbol) *Model {
	model := u.library.Model(symbol.Name)
	if model == nil || symbol.Body == nil || model.Overrides {
		return model
	}
	if u.Tree.Source.InSystemHeader(symbol.Pos) || symbol.Public && symbol.Inline && symbol.Has("gnu_inline") || u.dialect.supplies(symbol) {
		return model
	}
	return nil
}

func (u *Unit) function(symbol *tree.Symbol) *ir.Function {
	symbol = symbol.Resolved()
	if function := u.functions[symbol]; function != nil {
		return function
	}
	function := &ir.Function{Name: symbol.Name, Result: u.Type(symbol.Type.Elem)}
	u.functions[symbol] = function
	u.program.Functions = append(u.program.Functions, function)
	model := u.modelOf(symbol)
	if model == nil {
		function.Pos = symbol.Pos
	}
	if symbol.Name == "main" {
		function.Role = ir.Main
	}
	if model == nil && symbol.Body != nil {
		for _, param := range symbol.Body.Params {
			function.AddParam(param.Name, u.Type(param.Type))
		}
		u.pending = append(u.pending, func() { u.lowerBody(function, symbol) })
	} else {
		u.declareExternal(function, symbol, model)
	}
	if symbol.Type.Variadic {
		function.AddParam("", u.Opaque)
	}
	return function
}

// declareExternal gives its parameters to a function that is unseen, or that a model stands for.
func (u *Unit) declareExternal(function *ir.Function, symbol *tree.Symbol, model *Model) {
	types := symbol.Type.Params
	if !symbol.Type.Prototyped && len(symbol.Calls) > 0 {
		types = argumentTypes(symbol.Calls[0])
	}
	for _, typ := range types {
		function.AddParam("", u.Type(typ))
	}
	if model != nil {
		u.pending = append(u.pending, func() { u.wrapModel(function, model, types) })
	}
}

func argumentTypes(call *tree.Call) []*ctypes.Type {
	types := make([]*ctypes.Type, len(call.Args))
	for i, arg := range call.Args {
		types[i] = arg.Type()
	}
	return types
}

// listAssertions lists those in the user's code, whether or not it was lowered.
func (u *Unit) listAssertions() {
	var found []ir.Pos
	for _, symbol := range u.Tree.Symbols {
		if len(symbol.Calls) == 0 {
			continue
		}
		if model := u.modelOf(symbol); model == nil || !model.Asserts {
			continue
		}
		for _, call := range symbol.Calls {
			if call.Caller != nil && u.modelOf(call.Caller) == nil && !u.Tree.Source.InSystemHeader(call.Pos()) {
				found = append(found, call.Pos())
			}
		}
	}
	slices.Sort(found)
	u.program.Assertions = slices.Compact(found)
}
