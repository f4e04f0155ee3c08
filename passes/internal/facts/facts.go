// Package facts lowers each package to the IR, and passes the summaries of its
// functions on to the packages that import it.
package facts

import (
	"errors"
	"fmt"
	"go/types"
	"hash/crc32"
	"reflect"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/analysis/summary"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/message"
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
}

// Summaries is the fact that the analyses need of a package. Drivers pass on only the facts of
// direct imports, so it also holds the other libraries that an importer may need.
type Summaries struct {
	Libraries []Library // by path
	// Lookalikes lists the package and those below it that belong to a module with no dot in its path, such as "shop".
	Lookalikes []string
}

// A Library is the summaries of one package's functions.
type Library struct {
	Path  string
	Data  []byte   // for [summary.Open]
	Sum   uint32   // of Data, which has been through caches and is trusted once it is opened
	Needs []string // the libraries that it refers to
}

// AFact implements [analysis.Fact].
func (*Summaries) AFact() {}

func (s *Summaries) String() string { return fmt.Sprintf("summaries of %d packages", len(s.Libraries)) }

func run(pass *analysis.Pass) *Result {
	l := newLinker(pass)
	lowered := sync.OnceValues(func() (unit *lower.Unit, err error) {
		if isRuntime(pass.Pkg.Path()) {
			return nil, fmt.Errorf("package %s is part of the runtime, which heddle does not analyse", pass.Pkg.Path())
		}
		err = Protect(func() { unit = lower.Package(pass.Fset, pass.Pkg, pass.Files, pass.TypesInfo, pass.TypesSizes, l) })
		return unit, err
	})
	if isImportable(pass.Pkg) {
		l.exportSources()
	}
	var faults []ir.Gap
	if isImportable(pass.Pkg) && assumptionFor(pass.Pkg.Path()) == nil {
		if unit, err := lowered(); err == nil {
			l.unit = unit
			faults = l.export()
		}
	}
	return &Result{Program: sync.OnceValues(func() (*ir.Program, error) {
		unit, err := lowered()
		if err != nil {
			return nil, err
		}
		unit.Program.Gaps = slices.Concat(unit.Program.Gaps, faults, l.damaged)
		return unit.Program, nil
	})}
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
	pkg := l.pass.Pkg
	api := exploreAPI(pkg)
	summarizer := summary.NewSummarizer(l)
	encoder := summary.NewEncoder(pkg.Path(), summarizer, l.importer, l)
	attempt := func(pos ir.Pos, work func()) {
		if crash, ok := errors.AsType[CrashError](Protect(work)); ok {
			summarizer.Abandon()
			faults = append(faults, ir.Gap{Pos: pos, Kind: ir.InternalError, Work: "the summary for importers", Reason: string(crash)})
		}
	}
	isTest := map[*ir.Function]bool{} // an importer that does call one calls unseen code
	for _, test := range l.unit.Program.Cases {
		isTest[test] = true
	}
	for _, declared := range api.functions {
		attempt(ir.Pos(declared.Pos()), func() {
			if f := l.unit.Function(declared); f != nil && !isTest[f] {
				encoder.Add(functionKey(declared), f)
			}
		})
	}
	attempt(ir.NoPos, func() {
		own := Library{Path: pkg.Path()}
		own.Data, own.Needs = encoder.Finish()
		own.Sum = crc32.ChecksumIEEE(own.Data)
		l.known[own.Path] = own
		l.pass.ExportPackageFact(&Summaries{l.closure(append(api.packages, own.Path)), l.lookalikes})
	})
	return faults
}
