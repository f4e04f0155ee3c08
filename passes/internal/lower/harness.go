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

// A harness writes the entries of a program.
type harness struct {
	world                *repr.World
	init, main, testMain *ir.Function // any may be nil in a [division], and the last two in the whole
	tests                []*ir.Function
	clients              []client
}

// enter gives the program its entries.
func (l *lowering) enter(sources []*ssa.Function) {
	entries := l.findEntryPoints(sources)
	h := &harness{world: l.World, init: l.function(l.pkg.Func("init"))}
	for _, test := range entries.tests {
		h.tests = append(h.tests, l.function(test))
	}
	if entries.testMain != nil {
		h.testMain = l.function(entries.testMain)
	}
	if entries.main != nil {
		h.main = l.function(entries.main)
	}
	program := l.Program
	program.Entries = l.listEntries(h, entries.api)
	program.IsLibrary = slices.ContainsFunc(program.Entries, func(e ir.Entry) bool { return e.Exported })
	program.Main = l.Define(mainName, func(b repr.Builder) ir.Operand {
		h.start(b, h.runTests)
		l.openVariables(b, program.Globals)
		h.clients = l.makeClients(b, entries.api, sources)
		runClients(b, h.clients)
		return nil
	})
	if program.Main.Approximate {
		program.Cases, program.Scenario = h.cases(), h.scenario
	}
	program.Parts = func(yield func(*ir.Program) bool) { l.parts(h, yield) }
	if (len(entries.api) > 0 || entries.main != nil) && l.pkg.Pkg.Path() != "command-line-arguments" { // which no test can import
		program.Client = l.clientWriter()
	}
}

// start runs the package's initialiser, and then either the tests or main.
func (h *harness) start(b repr.Builder, runTests func(repr.Builder)) {
	if h.init != nil {
		b.Call(nil, b.Static(h.init))
	}
	hasTests := len(h.tests) > 0 || h.testMain != nil
	b.Function.Approximate = hasTests || h.main == nil
	if hasTests {
		b.Maybe(func() {
			runTests(b)
			b.Return(nil)
		})
	}
	if h.main != nil {
		b.Call(nil, b.Static(h.main))
	}
}

// later makes an entry once the program is complete, with any helpers that it needs.
func (h *harness) later(name string, body func(repr.Builder)) *ir.Function {
	finished := len(h.world.Samples)
	entry := h.world.Sample(name, nil, func(b repr.Builder) ir.Operand {
		body(b)
		return nil
	})
	for _, function := range h.world.Samples[finished:] {
		ir.Finish(function)
	}
	return entry
}

func (l *lowering) findEntryPoints(sources []*ssa.Function) (entries entryPoints) {
	for _, source := range sources {
		name, isMethod := source.Name(), source.Signature.Recv() != nil
		switch inTests := strings.HasSuffix(l.fset.File(source.Pos()).Name(), "_test.go"); {
		case inTests && !isMethod && name == "TestMain" && takesTestingType(source.Signature, "M"):
			entries.testMain = source
		case inTests:
			if isTest(name, source.Signature) {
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
func isTest(name string, signature *types.Signature) bool {
	named := func(prefix string) bool {
		rest, ok := strings.CutPrefix(name, prefix)
		first, _ := utf8.DecodeRuneInString(rest)
		return ok && signature.Recv() == nil && !unicode.IsLower(first)
	}
	return named("Test") && takesTestingType(signature, "T") ||
		named("Benchmark") && takesTestingType(signature, "B") ||
		named("Fuzz") && takesTestingType(signature, "F") ||
		named("Example") && signature.Params().Len() == 0
}

func takesTestingType(signature *types.Signature, name string) bool {
	params := signature.Params()
	return params.Len() == 1 && types.TypeString(types.Unalias(params.At(0).Type()), nil) == "*testing."+name
}

// runTests runs any of the tests in turn, as the subtests of one root.
func (h *harness) runTests(b repr.Builder) {
	if h.testMain == nil {
		runAny(b, h.tests)
		return
	}
	tests := h.world.Define("$tests", func(b repr.Builder) ir.Operand {
		runAny(b, h.tests)
		return nil
	})
	b.Call(nil, b.Static(h.testMain, models.NewRunner(b, h.testMain.Params[0].Typ, tests)))
}

// A phase is a kind of test. go test ends each, parallel tests and all, before it starts the next.
type phase uint8

const (
	plainTests phase = iota
	fuzzTests
	examples
	benchmarks
	phases
)

func phaseOf(test *ir.Function) phase {
	if len(test.Params) == 0 {
		return examples
	}
	return map[string]phase{"testing.T": plainTests, "testing.F": fuzzTests, "testing.B": benchmarks}[test.Params[0].Typ.Elem.Name]
}

// runAny runs any of the tests. A benchmark runs again and again, as b.N grows.
func runAny(b repr.Builder, tests []*ir.Function) {
	runEach(b, tests, func(current phase, run func()) {
		if current == benchmarks {
			b.Repeat(run)
		} else {
			b.Maybe(run)
		}
	})
}

// runEach emits the run of each test within what choose emits.
func runEach(b repr.Builder, tests []*ir.Function, choose func(current phase, run func())) {
	for current := range phases {
		var root ir.Operand
		for _, code := range tests {
			switch {
			case phaseOf(code) != current:
			case current == examples:
				choose(current, func() { b.Call(nil, b.Static(code)) })
			default:
				if root == nil {
					root = b.New(code.Params[0].Typ.Elem)
				}
				choose(current, func() { models.RunTest(b, root, code.Params[0].Typ, b.Code(code)) })
			}
		}
		if root != nil {
			models.FinishTest(b, root)
		}
	}
}
