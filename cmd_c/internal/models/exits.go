package models

import (
	"cmp"
	"math"
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

func addExits(t *Table) {
	exits := func(c *lower.Call) { Exit(c.Emitter) }
	t.Add("abort _exit _Exit __stack_chk_fail", Halts)
	t.Add("exit", exits)
	t.Add("err errx", Prints(1), exits)
	t.Add("verr verrx", PrintsList(1), exits)
	t.Add("error", Prints(2), func(c *lower.Call) { c.When(c.Truth(c.Arg(0)), func() { exits(c) }) })
	t.Add("quick_exit", func(c *lower.Call) { quickExitHandlers.run(c.Emitter) }, Halts)
	t.Add("atexit on_exit", exitHandlers.add, succeeds)
	t.Add("at_quick_exit", quickExitHandlers.add, succeeds)
}

// A handlerStack is a list of functions to run when the program ends, the latest first.
type handlerStack struct {
	name       string
	registrars []string
}

var (
	exitHandlers      = handlerStack{"exit handlers", []string{"atexit", "on_exit"}}
	quickExitHandlers = handlerStack{"quick exit handlers", []string{"at_quick_exit"}}
)

const maxHandlers = 1 << 16

func (h handlerStack) height(u *lower.Unit) ir.Operand {
	return u.Shared("the number of "+h.name, u.Int)
}

func (h handlerStack) slots(e *lower.Emitter, index ir.Operand) (function, argument ir.Operand) {
	slot := func(name string) ir.Operand {
		return e.Index(e.Shared(name+h.name, e.ArrayOf(e.Opaque, maxHandlers)), index, e.Opaque)
	}
	return slot("the "), slot("the arguments of ")
}

func (h handlerStack) add(c *lower.Call) {
	function, argument := h.slots(c.Emitter, count(c.Emitter, h.height(c.Unit)))
	c.Store(function, c.Pointer(0), ir.Hidden)
	c.Store(argument, c.Pointer(1), ir.Hidden)
}

// run pops each handler before it calls it, since a handler may add another or exit again.
func (h handlerStack) run(e *lower.Emitter) {
	if !e.Uses(h.registrars...) {
		return
	}
	var height ir.Operand
	e.LoopWhile(func() ir.Operand {
		height = e.Load(e.Int, h.height(e.Unit), ir.Hidden)
		return e.BinaryConst(ir.Gt, height, 0)
	}, func() {
		top := e.BinaryConst(ir.Sub, height, 1)
		e.Store(h.height(e.Unit), top, ir.Hidden)
		function, argument := h.slots(e, top)
		e.Invoke(nil, e.Load(e.Opaque, function, ir.Hidden), e.Unknown(e.Int, ir.Unseen), e.Load(e.Opaque, argument, ir.Hidden))
	})
}

// WithAttribute lists the functions that are constructors, or destructors, by rising priority.
func WithAttribute(program *tree.Program, attribute string) []*tree.Symbol {
	var found []*tree.Symbol
	for _, symbol := range program.Symbols {
		if symbol.Has(attribute) && symbol.Body != nil {
			found = append(found, symbol)
		}
	}
	priority := func(symbol *tree.Symbol) int64 { return cmp.Or(symbol.Attributes[attribute].Value, math.MaxInt32) }
	slices.SortStableFunc(found, func(a, b *tree.Symbol) int {
		return cmp.Or(cmp.Compare(priority(a), priority(b)), cmp.Compare(a.Pos, b.Pos))
	})
	return found
}

// HasExitCode reports whether anything runs when the program exits.
func HasExitCode(u *lower.Unit) bool {
	return u.Uses(exitHandlers.registrars...) || len(WithAttribute(u.Tree, "destructor")) > 0
}

// RunExitCode runs the handlers given to atexit, and then the destructors.
func RunExitCode(e *lower.Emitter) {
	e.Invoke(nil, e.FuncValue(e.Helper("the end of the program", func(e *lower.Emitter) {
		exitHandlers.run(e)
		for _, destructor := range slices.Backward(WithAttribute(e.Tree, "destructor")) {
			e.CallSymbol(nil, destructor)
		}
	})))
}

// Exit ends the program as exit does.
func Exit(e *lower.Emitter) {
	if HasExitCode(e.Unit) {
		RunExitCode(e)
	}
	e.End(&ir.Halt{})
}

// RunsLater lets the environment call a function any number of times, on threads of its own.
func RunsLater(e *lower.Emitter, function ir.Operand, args ...ir.Operand) {
	e.RepeatAs(ir.Optional, func() { e.Emit(&ir.Spawn{Target: ir.Target{Callee: function, Args: args}, Assumed: true}) })
}
