package lower_test

import (
	"flag"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower"
)

var update = flag.Bool("update", false, "rewrite the expected IR in testdata")

var (
	fset     = token.NewFileSet()
	standard = importer.ForCompiler(fset, "gc", nil)
)

// libraries holds the packages that a test declares, in front of the standard ones.
type libraries map[string]*types.Package

func (l libraries) Import(path string) (*types.Package, error) {
	if pkg := l[path]; pkg != nil {
		return pkg, nil
	}
	return standard.Import(path)
}

func (l libraries) check(t *testing.T, path string, sources ...txtar.File) (*types.Package, []*ast.File, *types.Info) {
	t.Helper()
	var files []*ast.File
	for _, source := range sources {
		file, err := parser.ParseFile(fset, source.Name, source.Data, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	info := &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Instances:    map[*ast.Ident]types.Instance{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		FileVersions: map[*ast.File]string{},
	}
	pkg, err := (&types.Config{Importer: l, GoVersion: "go1.26"}).Check(path, fset, files, info)
	if err != nil {
		t.Fatal(err)
	}
	return pkg, files, info
}

// lowerFiles lowers and verifies one package. A file in a folder is a library with that path.
func lowerFiles(t *testing.T, imports lower.Importer, sources ...txtar.File) (*lower.Unit, *types.Package) {
	t.Helper()
	known := libraries{}
	var own []txtar.File
	for _, source := range sources {
		if folder := path.Dir(source.Name); folder != "." {
			known[folder], _, _ = known.check(t, folder, source)
		} else {
			own = append(own, source)
		}
	}
	pkg, files, info := known.check(t, "example", own...)
	unit := lower.Package(fset, pkg, files, info, types.SizesFor("gc", "amd64"), imports)
	for _, function := range unit.Program.Functions {
		if err := ir.Verify(function); err != nil {
			t.Error(err)
		}
		if function.Sample != nil {
			if err := ir.Verify(function.Sample); err != nil {
				t.Error(err)
			}
		}
	}
	return unit, pkg
}

func lowerSource(t *testing.T, imports lower.Importer, source string) (*lower.Unit, *types.Package) {
	t.Helper()
	return lowerFiles(t, imports, txtar.File{Name: "example.go", Data: []byte(source)})
}

// TestPrintedIR lowers the Go files of each archive. Its last file is the expected IR
// of the functions that match that file's name, a regular expression.
func TestPrintedIR(t *testing.T) {
	names, err := filepath.Glob("testdata/*/*.txtar")
	if err != nil || len(names) == 0 {
		t.Fatalf("no archives: %v", err)
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			archive, err := txtar.ParseFile(name)
			if err != nil {
				t.Fatal(err)
			}
			want := &archive.Files[len(archive.Files)-1]
			unit, _ := lowerFiles(t, nil, archive.Files[:len(archive.Files)-1]...)
			got := printMatching(unit.Program, regexp.MustCompile(want.Name))
			if *update {
				want.Data = []byte(got)
				if err := os.WriteFile(name, txtar.Format(archive), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			if diff := cmp.Diff(string(want.Data), got); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

var typeNote = regexp.MustCompile(` ; .*`)

func printMatching(program *ir.Program, pattern *regexp.Regexp) string {
	var parts []string
	for _, function := range program.Functions {
		if pattern.MatchString(function.Name) {
			parts = append(parts, typeNote.ReplaceAllString(function.String(), ""))
		}
	}
	for _, gap := range program.Gaps {
		parts = append(parts, "gap: "+gap.Reason+"\n")
	}
	return strings.Join(parts, "\n")
}
