package facts

import (
	"go/ast"
	"go/types"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"

	"github.com/heddle/heddle/internal/analysis/summary"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower"
)

// eachPackage makes the facts of some packages and their dependencies, and then calls visit on each.
func eachPackage(t testing.TB, visit func(*analysis.Pass, *Result), patterns ...string) {
	t.Helper()
	roots, err := packages.Load(&packages.Config{Mode: packages.LoadAllSyntax | packages.NeedModule}, patterns...)
	if err != nil || packages.PrintErrors(roots) > 0 {
		t.Fatalf("loading %v: %v", patterns, err)
	}
	var mu sync.Mutex
	analyzer := *Analyzer
	analyzer.Run = func(pass *analysis.Pass) (any, error) {
		result := run(pass)
		mu.Lock()
		defer mu.Unlock()
		visit(pass, result)
		return result, nil
	}
	if _, err := checker.Analyze([]*analysis.Analyzer{&analyzer}, roots, nil); err != nil {
		t.Fatal(err)
	}
}

// summarise returns the printed summary and the comment of each exported function.
func summarise(pass *analysis.Pass) (printed, comments map[string]string) {
	l := newLinker(readImports(pass))
	l.unit = lower.Exports(pass.Fset, pass.Pkg, pass.Files, pass.TypesInfo, pass.TypesSizes, l, exploreAPI(pass.Pkg).functions)
	summarizer := summary.NewSummarizer(l)
	printed, comments = map[string]string{}, map[string]string{}
	for _, decl := range pass.Files[0].Decls {
		if decl, ok := decl.(*ast.FuncDecl); ok && decl.Name.IsExported() {
			printed[decl.Name.Name] = summarizer.Of(l.unit.Function(pass.TypesInfo.Defs[decl.Name].(*types.Func))).String()
			comment := strings.ReplaceAll(strings.TrimPrefix(decl.Doc.Text(), "Summary:\n"), "\n\t", "\n")
			comments[decl.Name.Name] = strings.TrimPrefix(comment, "\n")
		}
	}
	return printed, comments
}

func TestSummaries(t *testing.T) {
	var want, direct, imported map[string]string
	eachPackage(t, func(pass *analysis.Pass, _ *Result) {
		switch pass.Pkg.Name() {
		case "effects":
			direct, want = summarise(pass)
		case "client":
			imported, _ = summarise(pass)
		}
	}, "./testdata/client")
	if diff := cmp.Diff(want, direct); diff != "" || len(want) == 0 {
		t.Errorf("summaries (-want +got):\n%s", diff)
	}
	// Encoding, expanding and summarising again loses only what is never exported.
	for name := range want {
		want[name] = strings.NewReplacer("@", "@effects.", "obscure p0\n", "").Replace(want[name])
	}
	if diff := cmp.Diff(want, imported); diff != "" {
		t.Errorf("summaries through an import (-want +got):\n%s", diff)
	}
}

func TestStandardLibrary(t *testing.T) {
	const maxInstructions = 300
	collect := func() map[string]Summaries {
		all := map[string]Summaries{}
		eachPackage(t, func(pass *analysis.Pass, result *Result) {
			var fact Summaries
			if !pass.ImportPackageFact(pass.Pkg, &fact) {
				return
			}
			all[pass.Pkg.Path()] = fact
			program, _ := result.Program()
			for _, gap := range program.Gaps {
				if gap.Kind == ir.InternalError {
					t.Errorf("%s: %s", pass.Pkg.Path(), gap.Reason)
				}
			}
			for _, f := range program.Functions {
				if !f.Approximate || f == program.Main {
					continue
				}
				if err := ir.Verify(f); err != nil {
					t.Errorf("%s: %v", pass.Pkg.Path(), err)
				}
				if size := strings.Count(f.String(), "\n") - len(f.Blocks); size > maxInstructions {
					t.Errorf("%s: %s expands to %d instructions", pass.Pkg.Path(), f.Name, size)
				}
			}
		}, "log", "encoding/json", "regexp")
		return all
	}
	first := collect()
	if len(first["log"].Libraries) == 0 {
		t.Fatal("package log has no summaries")
	}
	if !cmp.Equal(first, collect(), cmpopts.IgnoreUnexported(Library{})) {
		t.Error("two runs made different facts")
	}
}

func TestPanicBecomesAnError(t *testing.T) {
	if err := Protect(func() { panic("lost") }); err == nil || err.Error() != "internal error: lost" {
		t.Errorf("got %v", err)
	}
}
