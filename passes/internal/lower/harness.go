package lower

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/models"
)

const mainName = "$main"

// entryPoints are the functions of a package that something outside it calls.
type entryPoints struct {
	main, testMain *ssa.Function
	tests, api     []*ssa.Function
}

// harness writes the program's entry. After the package's initialiser it runs either
// the tests, or else main or the clients of a library.
func (l *lowering) harness(sources []*ssa.Function) *ir.Function {
	entries := l.findEntryPoints(sources)
	return l.world.Define(mainName, func(b repr.Builder) ir.Operand {
		b.Call(nil, b.Static(l.function(l.pkg.Func("init"))))
		hasTests := len(entries.tests) > 0 || entries.testMain != nil
		b.Function.Approximate = hasTests || entries.main == nil
		if hasTests {
			b.Maybe(func() {
				l.runTests(b, entries)
				b.Return(nil)
			})
		}
		if entries.main != nil {
			b.Call(nil, b.Static(l.function(entries.main)))
		}
		l.runClients(b, entries.api, concurrentTypes(sources))
		return nil
	})
}

func (l *lowering) findEntryPoints(sources []*ssa.Function) (entries entryPoints) {
	for _, source := range sources {
		name, isMethod := source.Name(), source.Signature.Recv() != nil
		switch inTests := strings.HasSuffix(l.fset.File(source.Pos()).Name(), "_test.go"); {
		case inTests && !isMethod && name == "TestMain" && takesTestingType(source, "M"):
			entries.testMain = source
		case inTests:
			if !isMethod && isTest(source) {
				entries.tests = append(entries.tests, source)
			}
		case l.pkg.Pkg.Name() == "main":
			if !isMethod && name == "main" {
				entries.main = source
			}
		case ast.IsExported(name) && len(source.Blocks) > 0:
			entries.api = append(entries.api, source)
		}
	}
	return entries
}

// isTest follows the rules of go test.
func isTest(source *ssa.Function) bool {
	named := func(prefix string) bool {
		rest, ok := strings.CutPrefix(source.Name(), prefix)
		first, _ := utf8.DecodeRuneInString(rest)
		return ok && !unicode.IsLower(first)
	}
	return named("Test") && takesTestingType(source, "T") ||
		named("Benchmark") && takesTestingType(source, "B") ||
		named("Fuzz") && takesTestingType(source, "F") ||
		named("Example") && source.Signature.Params().Len() == 0
}

func takesTestingType(source *ssa.Function, name string) bool {
	params := source.Signature.Params()
	return params.Len() == 1 && types.TypeString(types.Unalias(params.At(0).Type()), nil) == "*testing."+name
}

// runTests runs any of the tests in turn, as the subtests of one root.
func (l *lowering) runTests(b repr.Builder, entries entryPoints) {
	if entries.testMain != nil {
		code := l.function(entries.testMain)
		b.Maybe(func() {
			thread := b.Value(b.Word, &ir.Spawn{Target: b.Static(code, b.Unknown(code.Params[0].Typ))})
			b.Emit(&ir.Join{Handle: thread})
		})
	}
	var root ir.Operand
	for _, test := range entries.tests {
		code := l.function(test)
		if len(code.Params) == 0 {
			b.Maybe(func() { b.Call(nil, b.Static(code)) })
			continue
		}
		if root == nil {
			root = b.New(code.Params[0].Typ.Elem)
		}
		b.Maybe(func() { models.RunTest(b, root, code.Params[0].Typ, b.Code(code)) })
	}
	if root != nil {
		models.FinishTest(b, root)
	}
}

// runClients starts any number of calls of each exported function. Those with no sign
// that they are meant for concurrent use hold one nameless lock: the caller serialises them.
func (l *lowering) runClients(b repr.Builder, api []*ssa.Function, concurrent map[*types.TypeName]bool) {
	var serial ir.Operand
	for _, source := range api {
		var lock ir.Operand
		if !concurrent[receiverName(source)] {
			if serial == nil {
				global := &ir.Global{Typ: ir.Int64}
				l.Program.Globals = append(l.Program.Globals, global)
				serial = &ir.Address{Typ: b.PointerTo(global.Typ), Global: global}
			}
			lock = serial
		}
		client := l.client(l.function(source), lock)
		b.Repeat(func() { b.Emit(&ir.Spawn{Target: b.Static(client), Assumed: true}) })
	}
}

// client calls a function with unknown arguments, and gives its results to unseen code.
func (l *lowering) client(code *ir.Function, lock ir.Operand) *ir.Function {
	return l.world.Define(code.Name+"$client", func(b repr.Builder) ir.Operand {
		b.Function.Approximate = true
		if lock != nil {
			b.Emit(&ir.Lock{Addr: lock})
		}
		args := make([]ir.Operand, len(code.Params))
		for i, param := range code.Params {
			args[i] = b.Unknown(param.Typ)
		}
		if result := b.Call(code.Result, b.Static(code, args...)); result != nil && repr.HasPointers(code.Result) {
			b.Call(nil, b.Static(b.Unseen(), result))
		}
		if lock != nil {
			b.Emit(&ir.Unlock{Addr: lock})
		}
		return nil
	})
}

func receiverName(source *ssa.Function) *types.TypeName {
	if receiver := source.Signature.Recv(); receiver != nil {
		return namedBase(receiver.Type()).Obj()
	}
	return nil
}

// concurrentTypes finds the types that hold a mutex or an atomic, or whose methods start goroutines.
func concurrentTypes(sources []*ssa.Function) map[*types.TypeName]bool {
	concurrent := map[*types.TypeName]bool{}
	for _, source := range sources {
		name := receiverName(source)
		if name == nil {
			continue
		}
		if _, seen := concurrent[name]; !seen {
			concurrent[name] = synchronises(name.Type())
		}
		concurrent[name] = concurrent[name] || startsGoroutine(source)
	}
	return concurrent
}

func synchronises(typ types.Type) bool {
	if named := namedBase(typ); named != nil && models.IsLockOrAtomic(named.Obj()) {
		return true
	}
	switch typ := typ.Underlying().(type) {
	case *types.Array:
		return synchronises(typ.Elem())
	case *types.Struct:
		for field := range typ.Fields() {
			if synchronises(field.Type()) {
				return true
			}
		}
	}
	return false
}

func startsGoroutine(source *ssa.Function) bool {
	for _, block := range source.Blocks {
		for _, instr := range block.Instrs {
			if _, ok := instr.(*ssa.Go); ok {
				return true
			}
		}
	}
	return slices.ContainsFunc(source.AnonFuncs, startsGoroutine)
}
