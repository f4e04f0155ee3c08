package source_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/passes/internal/source"
)

// locate writes a package "lib" of one file, and returns a set that knows it and the file's name.
func locate(t *testing.T, text string) (*source.Set, string) {
	t.Helper()
	name, fset := filepath.Join(t.TempDir(), "lib.go"), token.NewFileSet()
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := parser.ParseFile(fset, name, nil, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	files, info := []*ast.File{file}, &types.Info{}
	pkg, _ := (&types.Config{FakeImportC: true}).Check("lib", fset, files, info)
	location := source.Locate(fset, pkg, files, info, false)
	return source.NewSet(map[string]*source.Location{"lib": &location}, types.SizesFor("gc", "amd64")), name
}

func TestOnlyTheAnalysedFilesAreLoaded(t *testing.T) {
	for name, c := range map[string]struct {
		edit  func(string) error
		loads bool
	}{
		"kept":    {func(string) error { return nil }, true},
		"removed": {os.Remove, false},
		"changed": {func(name string) error {
			return os.WriteFile(name, []byte("package lib; func F() int { return 2 }"), 0o600)
		}, false},
	} {
		set, file := locate(t, "package lib; func F() int { return 1 }")
		if err := c.edit(file); err != nil {
			t.Fatal(err)
		}
		if loads := set.Load("lib") != nil; loads != c.loads {
			t.Errorf("%s: loaded is %t", name, loads)
		}
	}
}

func TestFunctionsThatCannotRunHaveNoBody(t *testing.T) {
	set, _ := locate(t, `package lib
import "C"
const limit = C.LIMIT
var size C.int
func Plain() int { return 1 }
func Calls() { C.work() }
func Constant() int { return limit }
func Variable() int { return int(size) }
//go:norace
func Unwatched() {}`)
	got := map[string]bool{}
	want := map[string]bool{"Plain": true, "Calls": false, "Constant": false, "Variable": false, "Unwatched": false}
	for name := range want {
		got[name] = len(set.Load("lib").SSA.Func(name).Blocks) > 0
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("has a body (-want +got):\n%s", diff)
	}
}

func TestVariablesNeedOnlyTheirOwnSteps(t *testing.T) {
	set, _ := locate(t, `package lib
var alone = []int{1}
var alias = alone
var zero int
var names = map[int]string{}
var first = names[0]
func init() { names[0] = "zero" }
func Count() { zero++ }`)
	type plan struct {
		Steps int
		Fixed bool
	}
	got, want := map[string]plan{}, map[string]plan{"alone": {1, true}, "alias": {1, true}, "zero": {0, false}, "names": {3, true}, "first": {3, true}}
	for name := range want {
		variable := set.Load("lib").Variable(name)
		p := plan{Fixed: variable.Fixed}
		if variable.Group != nil {
			p.Steps = len(variable.Group.Steps)
		}
		got[name] = p
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAStandardNumberThatNobodyAssignsHasNoRegistrars(t *testing.T) {
	lib, _ := locate(t, "package lib\nvar Fixed, Set = 1, 2\nfunc Register() { Set++ }")
	for _, c := range []struct {
		variable string
		assigns  []string
		want     int
	}{{"Fixed", nil, 0}, {"Set", nil, 1}, {"Fixed", []string{"lib"}, 1}} {
		set := source.NewSet(map[string]*source.Location{
			"lib":              {Path: "lib", Standard: true},
			"example.com/user": {Path: "example.com/user", Imports: []string{"lib"}, Registers: []string{"lib"}, Assigns: c.assigns},
		}, nil)
		if got := set.Registrars("lib", lib.Load("lib").Variable(c.variable)); len(got) != c.want {
			t.Errorf("%s, with assignments to %v, has the registrars %v", c.variable, c.assigns, got)
		}
	}
}
