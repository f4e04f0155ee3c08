package client

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// Code is one round of a test, in the library's own program.
type Code struct {
	Source string // of the whole test
	Round  *ssa.Function
	Steps  []token.Pos // of its statements
	// Calls has the function literal that makes each call, with the position at which its accesses count as made, if that is not their own.
	Calls []CallCode
	Fakes []*ssa.Function
}

// A CallCode is one of [Code.Calls].
type CallCode struct {
	*ssa.Function
	At token.Pos
}

// Build compiles a test.
func (t *Test) Build(name string, claim ir.Claim) (*Code, error) {
	source, err := t.source(name, claim)
	if err != nil {
		return nil, err
	}
	l := t.library
	l.built++ // types are known by their paths and names, and two clients' fakes may differ
	pkg, text := types.NewPackage(l.pkg.Path()+"_test"+strconv.Itoa(l.built), l.pkg.Name()+"_test"), oneRound.Replace(withoutWaiterCheck(source))
	if l.isCommand() {
		pkg, text = l.twin(), strings.ReplaceAll(text, "For"+name, "For"+name+strconv.Itoa(l.built))
	}
	file, err := parser.ParseFile(l.prog.Fset, filepath.Join(l.folder(), report.ReproducerFile(name)), text, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	imports := file.Decls[0].(*ast.GenDecl)
	imports.Specs = slices.DeleteFunc(imports.Specs, func(spec ast.Spec) bool {
		return !slices.ContainsFunc(t.packages, func(p importSpec) bool { return strconv.Quote(p.pkg.Path()) == spec.(*ast.ImportSpec).Path.Value })
	})
	info := &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Instances: map[*ast.Ident]types.Instance{}, Scopes: map[ast.Node]*types.Scope{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}
	files := []*ast.File{file}
	if err := types.NewChecker(&types.Config{Importer: t, GoVersion: l.pkg.GoVersion()}, l.prog.Fset, pkg, info).Files(files); err != nil {
		return nil, err
	}
	built := l.prog.CreatePackage(pkg, files, info, false)
	built.SetDebugMode(true)
	built.Build()
	return t.code(source, built.Func(report.ReproducerPrefix+name)), nil
}

// twin returns a package in which the names of this one, even its unexported fields, mean the same.
func (l *Library) twin() *types.Package {
	twin := types.NewPackage(l.pkg.Path(), l.pkg.Name())
	for _, name := range l.pkg.Scope().Names() {
		if object := l.pkg.Scope().Lookup(name); !l.isInTests(object.Pos()) {
			twin.Scope().Insert(object)
		}
	}
	return twin
}

func (t *Test) code(source string, round *ssa.Function) *Code {
	first := len(round.AnonFuncs) - len(t.calls)
	code, fakes := &Code{Source: source, Round: round}, slices.Clone(round.AnonFuncs[:first])
	body := round.Syntax().(*ast.FuncDecl).Body.List
	for _, statement := range body[len(body)-1].(*ast.ForStmt).Body.List {
		code.Steps = append(code.Steps, statement.Pos())
	}
	for i, literal := range round.AnonFuncs[first:] {
		code.Calls, fakes = append(code.Calls, CallCode{literal, t.calls[i].at}), append(fakes, literal.AnonFuncs...)
	}
	scope := round.Pkg.Pkg.Scope()
	for _, name := range scope.Names() {
		if named, ok := scope.Lookup(name).Type().(*types.Named); ok && named.Obj().Pkg() == round.Pkg.Pkg {
			for method := range named.Methods() {
				fakes = append(fakes, round.Prog.FuncValue(method))
			}
		}
	}
	code.Fakes = closure(fakes, func(fake *ssa.Function) []*ssa.Function { return fake.AnonFuncs })
	return code
}

// folder returns where the library's files are. A line directive may name any place, so only those of cgo count.
func (l *Library) folder() string {
	for _, declared := range l.pkg.Scope().Names() {
		if object := l.pkg.Scope().Lookup(declared); l.isPublic(object) || declared == "main" {
			name := l.prog.Fset.File(object.Pos()).Name()
			if isCgoOutput := !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, ".cgo1.go"); isCgoOutput {
				name = l.prog.Fset.Position(object.Pos()).Filename
			}
			return filepath.Dir(name)
		}
	}
	return ""
}

// Import implements [types.Importer]. Of a package that the library does not import itself, it gives only the types.
func (t *Test) Import(path string) (*types.Package, error) {
	pkg := t.packages[slices.IndexFunc(t.packages, func(p importSpec) bool { return p.pkg.Path() == path })].pkg
	if pkg == t.library.pkg || t.library.imports(pkg) {
		return pkg, nil
	}
	part := types.NewPackage(path, pkg.Name())
	for _, object := range t.library.exported(pkg) {
		if _, isType := object.(*types.TypeName); isType {
			part.Scope().Insert(object)
		}
	}
	part.MarkComplete()
	return part, nil
}
