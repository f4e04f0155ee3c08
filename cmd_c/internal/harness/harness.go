// Package harness writes the code that enters a C program or library.
package harness

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/heddle/heddle/cmd_c/internal/client"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// Hosted runs main. If there is none, or if entries are named, it lets clients call the program as a library.
func Hosted(entries []string) lower.Harness {
	return func(e *lower.Emitter) error {
		load(e)
		if main := e.Tree.Function("main"); main != nil && (len(entries) == 0 || slices.Equal(entries, []string{"main"})) {
			e.Finally(func() { allowCallsByName(e.Unit, main) })
			e.Finally(func() { markSynchronisers(e.Unit) })
			runMain(e, main)
			return nil
		}
		functions, err := entryPoints(e.Tree, entries)
		serve(e, functions)
		e.Finally(func() {
			prologue := sync.OnceValue(func() *ir.Function { return e.Aside("start", func(e *lower.Emitter) { e.SkipUnmodelled(); load(e) }) })
			client.Offer(e.Unit, functions, len(entries) > 0, prologue)
		})
		e.End(&ir.Raise{Kind: ir.ExitThread}) // the clients go on
		return err
	}
}

// load does what comes before main.
func load(e *lower.Emitter) {
	skipSections(e)
	for _, constructor := range models.WithAttribute(e.Tree, "constructor") {
		e.CallSymbol(nil, constructor)
	}
}

func runMain(e *lower.Emitter, main *tree.Symbol) {
	var args []ir.Operand
	if params := main.Body.Params; slices.ContainsFunc(params, func(param *tree.Symbol) bool { return param.Mentions > 0 }) {
		count, words := stringList(e, "argv", 1)
		args = []ir.Operand{count, words}
		if len(params) > len(args) {
			_, environment := stringList(e, "envp", 0)
			args = append(args, environment)
		}
	}
	if models.HasExitCode(e.Unit) && e.Uses("pthread_exit", "thrd_exit") {
		// If main's thread ends first, the last thread to end runs the exit code.
		e.OnUnwind(func() { models.RunExitCode(e) })
	}
	e.CallSymbol(nil, main, args...)
	models.Exit(e)
}

// stringList makes at least some strings, in an array that ends with a null pointer.
func stringList(e *lower.Emitter, name string, least int64) (count, list ir.Operand) {
	const most = 1 << 24
	between := func(low int64) ir.Operand { return models.IntBetween(e, ir.Input, low, most) }
	text := e.PointerTo(e.Type(e.Tree.ABI.Char))
	count = between(least)
	list = e.Value(e.PointerTo(text), &ir.Alloc{Elem: text, Count: e.BinaryConst(ir.Add, count, 1), Name: name, Heap: true, Zeroed: true})
	e.Loop(count, func(i ir.Operand) {
		word := e.Value(text, &ir.Alloc{Elem: text.Elem, Count: between(1), Name: "a string in " + name, Heap: true})
		e.Store(e.Index(list, i, text), word, ir.Hidden)
	})
	return count, list
}

// entryPoints returns the named functions or, with no names, all that other files could call.
func entryPoints(program *tree.Program, names []string) ([]*tree.Symbol, error) {
	var found []*tree.Symbol
	for _, symbol := range program.Symbols {
		offered := symbol.Public && !program.Source.InSystemHeader(symbol.Pos) && (!symbol.Inline || !symbol.Has("gnu_inline"))
		if symbol.Resolved().Body != nil && (len(names) == 0 && offered || slices.Contains(names, symbol.Name)) {
			found = append(found, symbol)
		}
	}
	for _, name := range names {
		if !slices.ContainsFunc(found, func(symbol *tree.Symbol) bool { return symbol.Name == name }) {
			return nil, fmt.Errorf("-entry: the program defines no function %s", name)
		}
	}
	if len(found) == 0 {
		return nil, ErrNoEntry
	}
	return found, nil
}

// ErrNoEntry is the error for a program in which nothing can be called.
var ErrNoEntry = errors.New("there is no main and no function that is not static; name where to start with -entry")

// serve lets clients call some functions. The exit code runs after their calls, but beside the library's own threads.
func serve(e *lower.Emitter, functions []*tree.Symbol) {
	var clients []ir.Operand
	for _, function := range functions {
		clients = append(clients, caller(e.Unit, function.Resolved()))
	}
	if models.HasThreadState(e.Unit) {
		clients = []ir.Operand{returningClient(e.Unit, clients)}
	}
	if !models.HasExitCode(e.Unit) {
		for _, client := range clients {
			models.RunsLater(e, client)
		}
		return
	}
	running := e.Shared("the running clients", ir.Int64)
	for _, client := range clients {
		counted := e.NewHelper("a client", func(e *lower.Emitter) {
			e.Invoke(nil, client)
			models.Count(e, -1, running)
		})
		e.RepeatAs(ir.Optional, func() {
			models.Count(e, 1, running)
			e.Emit(&ir.Spawn{Target: ir.Target{Callee: e.FuncValue(counted)}, Assumed: true})
		})
	}
	e.Emit(&ir.Wait{Kind: ir.Counter, Addr: running, Internal: true})
	models.RunExitCode(e)
}

// returningClient returns a function that makes any calls on one thread, which then ends.
func returningClient(u *lower.Unit, calls []ir.Operand) ir.Operand {
	return u.FuncValue(u.NewHelper("a client", func(e *lower.Emitter) {
		e.Repeat(func() {
			for _, call := range calls {
				e.Maybe(func() { e.Invoke(nil, call) })
			}
		})
		models.RunDestructors(e)
	}))
}

// caller returns a function that calls another with arguments that unseen code chooses.
func caller(u *lower.Unit, function *tree.Symbol) ir.Operand {
	return u.FuncValue(u.NewHelper("a caller of "+function.Name, func(e *lower.Emitter) {
		var args []ir.Operand
		for _, param := range function.Body.Params {
			args = append(args, e.Unknown(e.Type(param.Type), ir.Unseen))
		}
		if function.Type.Variadic {
			e.Invoke(nil, e.Address(function), append(args, e.Unknown(e.Opaque, ir.Unseen))...)
			return
		}
		Keep(e, e.CallSymbol(e.Type(function.Type.Elem), function, args...))
	}))
}

// Keep gives a function's result to the client, who may pass it back in.
func Keep(e *lower.Emitter, result ir.Operand) {
	if result != nil && (result.Type().Kind == ir.Pointer || result.Type().IsAggregate()) {
		e.Store(e.Unknown(e.Opaque, ir.Unseen), result, ir.Hidden)
	}
}
