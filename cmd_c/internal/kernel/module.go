package kernel

import (
	"errors"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/harness"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// ErrNotModule is the error for a program that the kernel would never call.
var ErrNotModule = errors.New("there is no module_init, no initcall and nothing that other files could use")

// Module sets the parameters and runs init. If that succeeds, other modules may
// call the exported functions, and exit may run.
func Module(e *lower.Emitter) error {
	offered := offeredSymbols(e.Tree)
	if len(initFunctions(e.Tree))+len(offered) == 0 {
		return ErrNotModule
	}
	prepareStatics(e)
	fillForeignTables(e)
	offerHooks(e)
	offerParameters(e)
	runInits(e)
	for _, symbol := range offered {
		offerSymbol(e, symbol)
	}
	if e.Tree.Function("cleanup_module") != nil {
		e.Maybe(func() { runExit(e) })
	}
	e.End(&ir.Raise{Kind: ir.ExitThread}) // the callbacks go on
	return nil
}

func runInits(e *lower.Emitter) {
	for _, function := range initFunctions(e.Tree) {
		status := e.CallSymbol(e.Int, function, scene{}.arguments(e, function.Type)...)
		if function == e.Tree.Function("init_module") {
			e.When(e.BinaryConst(ir.Lt, status, 0), func() { e.End(&ir.Raise{Kind: ir.ExitThread}) })
		}
	}
}

func runExit(e *lower.Emitter) {
	if exit := e.Tree.Function("cleanup_module"); exit != nil {
		drain(e, moduleUsers(e.Unit))
		holding(e, moduleLock(e.Unit), ir.Exclusive, func() { e.CallSymbol(nil, exit) })
	}
}

// moduleLock is held shared by whoever has a reference to the module, and by exit alone.
func moduleLock(u *lower.Unit) ir.Operand { return token(u, "the module") }

// moduleUsers counts the open files and the callers that have such a reference. So what they start is started before exit.
func moduleUsers(u *lower.Unit) ir.Operand { return token(u, "the module's users") }

// token returns an object of the kernel's own, to lock or to count on.
func token(u *lower.Unit, name string) ir.Operand { return u.Shared(name, ir.Int64) }

// holding runs body under a lock that the kernel takes, and the module does not. The lock may be nil.
func holding(e *lower.Emitter, lock ir.Operand, mode ir.LockMode, body func()) {
	if lock == nil {
		body()
		return
	}
	acquire := internal(mode)
	acquire.Addr = lock
	e.Emit(&acquire)
	body()
	e.Emit(&ir.Unlock{Addr: lock, Mode: mode})
}

// named returns the symbol whose address an initialiser is, or nil.
func named(x tree.Expr) *tree.Symbol {
	switch x := x.(type) {
	case *tree.Cast:
		return named(x.X)
	case *tree.AddressOf:
		return named(x.X)
	case *tree.Ref:
		return x.Symbol.Resolved()
	}
	return nil
}

// inSections lists the variables in the sections whose names start with a prefix.
func inSections(program *tree.Program, prefix string) []*tree.Symbol {
	return slices.DeleteFunc(slices.Clone(program.Symbols), func(symbol *tree.Symbol) bool {
		return !symbol.Defined || symbol.IsFunction() || !strings.HasPrefix(section(symbol), prefix)
	})
}

// listed returns what the first value of each of some variables names.
func listed(entries []*tree.Symbol) []*tree.Symbol {
	var found []*tree.Symbol
	for _, entry := range entries {
		if len(entry.Init) > 0 {
			if symbol := named(entry.Init[0].Value); symbol != nil && symbol.Defined {
				found = append(found, symbol)
			}
		}
	}
	return found
}

// exportedSymbols reads EXPORT_SYMBOL, which newer kernels write with __ADDRESSABLE.
func exportedSymbols(program *tree.Program) []*tree.Symbol {
	return listed(slices.Concat(inSections(program, "___ksymtab"), inSections(program, ".discard.addressable")))
}

// isUnused reports whether a definition can only be there for files that were not given.
func isUnused(program *tree.Program, symbol *tree.Symbol) bool {
	return symbol.Public && symbol.Resolved().Defined && !symbol.Inline && symbol.Mentions == 0 &&
		symbol.Name != "init_module" && symbol.Name != "cleanup_module" && program.Source.InInput(symbol.Resolved().Pos)
}

func runsAtBoot(symbol *tree.Symbol) bool { return section(symbol) == ".init.text" }

// initFunctions lists what runs once: what other files call at boot, the initcalls by level, and the module's init.
func initFunctions(program *tree.Program) []*tree.Symbol {
	var found []*tree.Symbol
	for _, symbol := range program.Symbols {
		if symbol.Body != nil && runsAtBoot(symbol) && isUnused(program, symbol) {
			found = append(found, symbol)
		}
	}
	calls := inSections(program, ".initcall")
	level := func(symbol *tree.Symbol) string {
		return strings.NewReplacer("early", "", "rootfs", "5z").Replace(section(symbol))
	}
	slices.SortStableFunc(calls, func(a, b *tree.Symbol) int { return strings.Compare(level(a), level(b)) })
	found = append(found, listed(calls)...)
	if function := program.Function("init_module"); function != nil {
		found = append(found, function)
	}
	return found
}

// offeredSymbols lists the functions and tables that the rest of the kernel may use at any time.
func offeredSymbols(program *tree.Program) []*tree.Symbol {
	exported, exit := exportedSymbols(program), program.Function("cleanup_module")
	inits := initFunctions(program)
	var found []*tree.Symbol
	for _, symbol := range program.Symbols {
		target := symbol.Resolved()
		unused := isUnused(program, symbol) && (target.Body != nil || section(symbol) == "")
		if (unused || slices.Contains(exported, symbol)) && target != exit && !slices.Contains(inits, target) && !slices.Contains(found, target) {
			found = append(found, target)
		}
	}
	return found
}

// offerSymbol lets other code use a symbol. A module that does so holds a reference to this one.
func offerSymbol(e *lower.Emitter, symbol *tree.Symbol) {
	typ := symbol.Type
	for typ.Kind == ctypes.Array {
		typ = typ.Elem
	}
	switch {
	case symbol.Body != nil:
		scene{}.until(moduleUsers(e.Unit)).startMany(e, "a caller of "+symbol.Name, func(e *lower.Emitter, s scene) {
			holding(e, moduleLock(e.Unit), ir.Shared, func() {
				harness.Keep(e, e.CallSymbol(e.Type(typ.Elem), symbol, s.arguments(e, typ)...))
			})
		})
	case typ.Kind == ctypes.Struct:
		scene{}.pinnedBy(e.Address(symbol)).serve(e, object{typ, e.Address(symbol)})
	}
}

// prepareStatics gives each semaphore and completion that is declared with a count that count.
func prepareStatics(e *lower.Emitter) {
	for _, symbol := range e.Tree.Symbols {
		for _, initial := range symbol.Init {
			count, isConstant := initial.Value.(*tree.Int)
			if !isConstant || len(initial.Path) == 0 {
				continue
			}
			last := initial.Path[len(initial.Path)-1]
			if last.Member == nil {
				continue
			}
			if name := recordName(last.Within) + "." + last.Member.Name; name == "semaphore.count" || name == "completion.done" {
				at := e.Displace(e.Address(symbol), initial.Offset-last.Member.Offset)
				e.Emit(&ir.Prepare{Kind: ir.Semaphore, Addr: at, Count: ir.IntConst(e.Int, count.Value)})
			}
		}
	}
}
