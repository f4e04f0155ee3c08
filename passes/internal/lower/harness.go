package lower

import (
	"go/ast"
	"go/types"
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
		if b.Function.Approximate {
			l.offerScenarios(entries)
		}
		if hasTests {
			b.Maybe(func() {
				l.runTests(b, entries)
				b.Return(nil)
			})
		}
		if entries.main != nil {
			b.Call(nil, b.Static(l.function(entries.main)))
		}
		l.openVariables(b)
		l.runClients(b, entries.api, sources)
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
	tests := make([]*ir.Function, len(entries.tests))
	for i, test := range entries.tests {
		tests[i] = l.function(test)
	}
	runEach(b, tests, b.Maybe)
}

// runEach emits the run of each test within what choose emits.
func runEach(b repr.Builder, tests []*ir.Function, choose func(run func())) {
	var root ir.Operand
	for _, code := range tests {
		if len(code.Params) == 0 {
			choose(func() { b.Call(nil, b.Static(code)) })
			continue
		}
		if root == nil {
			root = b.New(code.Params[0].Typ.Elem)
		}
		choose(func() { models.RunTest(b, root, code.Params[0].Typ, b.Code(code)) })
	}
	if root != nil {
		models.FinishTest(b, root)
	}
}
