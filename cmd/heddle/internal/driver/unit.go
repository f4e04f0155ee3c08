package driver

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/packages"

	"github.com/heddle/heddle/internal/report"
)

// A unit is one package, or one test variant of it.
type unit struct {
	*packages.Package
	imports []*unit
	byPath  map[string]*unit // as the source spells it
	wanted  bool             // otherwise it is only a dependency
	users   int              // the importers that are not done

	done, failed bool
	checked      *types.Package
	facts        map[reflect.Type]analysis.Fact
	report       *report.Report
	errs         []error
}

func newUnit(pkg *packages.Package, units map[*packages.Package]*unit) *unit {
	u := &unit{Package: pkg, byPath: map[string]*unit{}, facts: map[reflect.Type]analysis.Fact{}}
	for path, imported := range pkg.Imports {
		if dependency := units[imported]; dependency != nil { // nil in an import cycle, which is an error
			u.byPath[path], u.imports = dependency, append(u.imports, dependency)
			dependency.users++
		}
	}
	return u
}

func (u *unit) isReady() bool {
	return !slices.ContainsFunc(u.imports, func(imported *unit) bool { return !imported.done })
}

// finish frees what no later unit will use.
func (u *unit) finish() {
	u.done = true
	release := func(u *unit) {
		if u.users == 0 {
			u.checked, u.facts = nil, nil
		}
	}
	for _, imported := range u.imports {
		imported.users--
		release(imported)
	}
	release(u)
}

// Import implements [types.Importer].
func (u *unit) Import(path string) (*types.Package, error) {
	if imported := u.byPath[path]; imported != nil && imported.checked != nil {
		return imported.checked, nil
	}
	return nil, fmt.Errorf("package %s was not loaded", path)
}

type runner struct {
	Config
	fset *token.FileSet
}

func (r *runner) analyse(u *unit) []error {
	if u.PkgPath == "unsafe" {
		u.checked = types.Unsafe
		return nil
	}
	files, errs := r.parse(u)
	if len(errs) > 0 {
		return errs
	}
	info, errs := r.typeCheck(u, files)
	if len(errs) > 0 {
		return errs
	}
	if err := r.runAnalyzers(u, files, info); err != nil {
		return []error{fmt.Errorf("%s: %w", u.PkgPath, err)}
	}
	return nil
}

func (r *runner) parse(u *unit) (files []*ast.File, errs []error) {
	for _, name := range u.CompiledGoFiles {
		file, err := parser.ParseFile(r.fset, name, nil, parser.ParseComments|parser.SkipObjectResolution)
		if list, ok := errors.AsType[scanner.ErrorList](err); ok {
			for _, err := range list {
				errs = append(errs, err)
			}
		} else if err != nil {
			errs = append(errs, err)
		}
		files = append(files, file)
	}
	return files, errs
}

func (r *runner) typeCheck(u *unit, files []*ast.File) (info *types.Info, errs []error) {
	config := &types.Config{Importer: u, Sizes: u.TypesSizes, Error: func(err error) { errs = append(errs, err) }}
	if u.Module != nil && u.Module.GoVersion != "" {
		config.GoVersion = "go" + u.Module.GoVersion
	}
	info = &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Instances:    map[*ast.Ident]types.Instance{},
		Scopes:       map[ast.Node]*types.Scope{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		FileVersions: map[*ast.File]string{},
	}
	u.checked, _ = config.Check(u.PkgPath, r.fset, files, info) // the errors are in errs
	return info, errs
}

func (r *runner) runAnalyzers(u *unit, files []*ast.File, info *types.Info) error {
	pass := analysis.Pass{
		Fset: r.fset, Files: files, Pkg: u.checked, TypesInfo: info, TypesSizes: u.TypesSizes,
		ResultOf:          map[*analysis.Analyzer]any{},
		Report:            func(analysis.Diagnostic) {}, // the result says more
		ImportPackageFact: u.importFact,
		ExportPackageFact: func(fact analysis.Fact) { u.facts[reflect.TypeOf(fact)] = fact },
	}
	if u.Module != nil {
		pass.Module = &analysis.Module{Path: u.Module.Path, Version: u.Module.Version, GoVersion: u.Module.GoVersion}
	}
	for _, analyzer := range r.Analyzers {
		if err := runAll(&pass, analyzer.Requires); err != nil {
			return err
		}
	}
	if !u.wanted {
		return nil
	}
	if err := r.Prepare(); err != nil {
		return err
	}
	if err := runAll(&pass, r.Analyzers); err != nil {
		return err
	}
	var reports []*report.Report
	for _, analyzer := range r.Analyzers {
		reports = append(reports, pass.ResultOf[analyzer].(*report.Report))
	}
	u.report = report.Merge(reports...)
	return nil
}

// runAll runs each analyzer that has not run yet, after those that it requires.
func runAll(pass *analysis.Pass, analyzers []*analysis.Analyzer) error {
	for _, analyzer := range analyzers {
		if _, ran := pass.ResultOf[analyzer]; ran {
			continue
		}
		err := runAll(pass, analyzer.Requires)
		if err == nil {
			own := *pass
			own.Analyzer = analyzer
			pass.ResultOf[analyzer], err = analyzer.Run(&own)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (u *unit) importFact(pkg *types.Package, into analysis.Fact) bool {
	for _, imported := range u.imports {
		if fact := imported.facts[reflect.TypeOf(into)]; fact != nil && imported.checked == pkg {
			reflect.ValueOf(into).Elem().Set(reflect.ValueOf(fact).Elem())
			return true
		}
	}
	return false
}
