// Package facts lowers each package to the IR, and passes the summaries of its
// functions on to the packages that import it.
package facts

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/analysis/summary"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/system/progress"
	"github.com/heddle/heddle/passes/internal/lower"
)

// Analyzer yields the package as a [*Result]. It reports nothing.
var Analyzer = &analysis.Analyzer{
	Name:       "heddlefacts",
	Doc:        "lower a package to heddle's IR and summarise its functions",
	Run:        func(pass *analysis.Pass) (any, error) { return run(pass), nil },
	ResultType: reflect.TypeFor[*Result](),
	FactTypes:  []analysis.Fact{new(Summaries), new(Sources)},
}

// A Result is a package that is ready to be checked.
type Result struct {
	// Program lowers the package at the first call, or says why it cannot.
	Program func() (*ir.Program, error)

	unit *lower.Unit
}

// SourcesRead lists the imported packages whose files the checks may have read.
func (r *Result) SourcesRead() []string {
	if r.unit == nil {
		return nil
	}
	return r.unit.SourcesRead()
}

// run lowers a package apart for its importers and for its checks, since most packages need only one of
// the two. A driver that needs no facts of a package says so with no ExportPackageFact.
func run(pass *analysis.Pass) *Result {
	var faults []ir.Gap
	imports := readImports(pass)
	if isImportable(pass.Pkg) && pass.ExportPackageFact != nil {
		if imports.exportSources(); assumptionFor(pass.Pkg.Path()) == nil {
			faults = newLinker(imports).export()
		}
	}
	l, result := newLinker(imports), &Result{}
	result.Program = sync.OnceValues(func() (*ir.Program, error) {
		if isRuntime(pass.Pkg.Path()) {
			return nil, fmt.Errorf("package %s is part of the runtime, which heddle does not analyse", pass.Pkg.Path())
		}
		defer progress.Phase("lower")()
		if err := Protect(func() { l.unit = lower.Package(pass.Fset, pass.Pkg, pass.Files, pass.TypesInfo, pass.TypesSizes, l) }); err != nil {
			return nil, err
		}
		result.unit, l.unit.Program.Gaps = l.unit, slices.Concat(l.unit.Program.Gaps, faults, l.damaged, l.backgroundGaps())
		return l.unit.Program, nil
	})
	return result
}

func isImportable(pkg *types.Package) bool {
	return pkg.Name() != "main" && !strings.HasSuffix(pkg.Name(), "_test")
}

// A CrashError is a panic in heddle itself, by what it said.
type CrashError string

func (c CrashError) Error() string {
	return message.Gap(ir.Gap{Kind: ir.InternalError, Reason: string(c)})
}

// Protect runs part of heddle, and turns a panic in it into a [CrashError].
func Protect(work func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = CrashError(fmt.Sprint(cause))
		}
	}()
	work()
	return nil
}

// export summarises all that an importer can call. A function on which that fails
// is unseen code to importers, and is returned as a gap.
func (l *linker) export() (faults []ir.Gap) {
	pass, home := l.pass, l.pass.Pkg.Path()
	if slices.ContainsFunc(pass.Files, func(file *ast.File) bool { return strings.HasSuffix(pass.Fset.File(file.FileStart).Name(), "_test.go") }) {
		home += testSuffix
	}
	api := exploreAPI(pass.Pkg)
	summarizer := summary.NewSummarizer(l)
	encoder := summary.NewEncoder(home, summarizer, l.importer, l)
	attempt := func(pos ir.Pos, work func()) {
		if crash, ok := errors.AsType[CrashError](Protect(work)); ok {
			summarizer.Abandon()
			faults = append(faults, ir.Gap{Pos: pos, Kind: ir.InternalError, Work: "the summary for importers", Reason: string(crash)})
		}
	}
	attempt(ir.NoPos, func() {
		l.unit = lower.Exports(pass.Fset, pass.Pkg, pass.Files, pass.TypesInfo, pass.TypesSizes, l, api.functions)
	})
	if len(faults) > 0 {
		return faults
	}
	faults = slices.DeleteFunc(slices.Clone(l.unit.Program.Gaps), func(gap ir.Gap) bool { return gap.Kind != ir.InternalError })
	for _, declared := range api.functions {
		attempt(ir.Pos(declared.Pos()), func() {
			if f := l.unit.Function(declared); f != nil {
				encoder.Add(functionKey(declared), f)
			}
		})
	}
	attempt(ir.NoPos, func() {
		own := &Library{Home: home, Background: !l.IsStandard(pass.Pkg.Path()) && startsInBackground(pass)}
		own.Data, own.Needs = encoder.Finish()
		own.Sum = sha256.Sum256(own.Data)
		slices.Sort(api.packages)
		fact, known := &Summaries{Home: home, Exposed: slices.Compact(api.packages), Lookalikes: l.lookalikes}, maps.Clone(l.known)
		known[home] = own
		fact.gather(known)
		pass.ExportPackageFact(fact)
	})
	return faults
}
