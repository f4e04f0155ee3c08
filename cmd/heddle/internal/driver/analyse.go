package driver

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/types"
	"os"
	"reflect"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/system/progress"
)

func (u *unit) read() (sources [][]byte, err error) {
	sources = make([][]byte, len(u.CompiledGoFiles))
	for i, name := range u.CompiledGoFiles {
		if sources[i], err = os.ReadFile(name); err != nil {
			return nil, err
		}
	}
	return sources, nil
}

func (r *runner) parse(u *unit, sources [][]byte, mode parser.Mode) (files []*ast.File, errs []error) {
	for i, name := range u.CompiledGoFiles {
		file, err := parser.ParseFile(r.fset, name, sources[i], mode|parser.SkipObjectResolution)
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

// typeCheck checks only the declarations if there is no info to fill in.
func (r *runner) typeCheck(u *unit, files []*ast.File, info *types.Info) (checked *types.Package, errs []error) {
	for _, imported := range u.imports {
		imported.hurry()
	}
	config := &types.Config{
		Importer: u, Sizes: u.TypesSizes, GoVersion: u.goVersion(), IgnoreFuncBodies: info == nil,
		Error: func(err error) { errs = append(errs, err) },
	}
	checked, _ = config.Check(u.PkgPath, r.fset, files, info) // the errors are in errs
	return checked, errs
}

// These guess from the size of the source how large the type checker's tables will grow.
const (
	bytesPerExpression = 16
	bytesPerUse        = 32
)

// newPass returns a pass whose exported facts go to a set. With none, it is not to make them.
func (r *runner) newPass(u *unit, sources [][]byte, exported factSet) (*analysis.Pass, []error) {
	defer progress.Phase("type-check")()
	size := 0
	for _, source := range sources {
		size += len(source)
	}
	pass := &analysis.Pass{
		Fset: r.fset, TypesSizes: u.TypesSizes,
		TypesInfo: &types.Info{
			Types:        make(map[ast.Expr]types.TypeAndValue, size/bytesPerExpression),
			Defs:         map[*ast.Ident]types.Object{},
			Uses:         make(map[*ast.Ident]types.Object, size/bytesPerUse),
			Implicits:    map[ast.Node]types.Object{},
			Instances:    map[*ast.Ident]types.Instance{},
			Scopes:       map[ast.Node]*types.Scope{},
			Selections:   map[*ast.SelectorExpr]*types.Selection{},
			FileVersions: map[*ast.File]string{},
		},
		ResultOf: map[*analysis.Analyzer]any{},
		Report:   func(analysis.Diagnostic) {}, // the result says more
	}
	if exported != nil {
		pass.ExportPackageFact = func(fact analysis.Fact) { exported[reflect.TypeOf(fact)] = fact }
	}
	if u.Module != nil {
		pass.Module = &analysis.Module{Path: u.Module.Path, Version: u.Module.Version, GoVersion: u.Module.GoVersion}
	}
	var errs []error
	if pass.Files, errs = r.parse(u, sources, parser.ParseComments); len(errs) > 0 {
		return nil, errs
	}
	pass.Pkg, errs = r.typeCheck(u, pass.Files, pass.TypesInfo)
	imported := map[string]factSet{}
	for _, dependency := range u.imports {
		facts, err := dependency.facts()
		if imported[dependency.PkgPath] = facts; err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", dependency.PkgPath, err))
		}
	}
	pass.ImportPackageFact = func(pkg *types.Package, into analysis.Fact) bool {
		fact, ok := imported[pkg.Path()][reflect.TypeOf(into)]
		if ok {
			reflect.ValueOf(into).Elem().Set(reflect.ValueOf(fact).Elem())
		}
		return ok
	}
	return pass, errs
}

// summarise runs what the analyzers require, which exports the facts.
func (r *runner) summarise(pass *analysis.Pass) error {
	defer progress.Phase("summarise")()
	for _, analyzer := range r.Analyzers {
		if err := runAll(pass, analyzer.Requires); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) check(pass *analysis.Pass) (*report.Report, error) {
	if err := r.Prepare(); err != nil {
		return nil, err
	}
	if err := runAll(pass, r.Analyzers); err != nil {
		return nil, err
	}
	var reports []*report.Report
	for _, analyzer := range r.Analyzers {
		reports = append(reports, pass.ResultOf[analyzer].(*report.Report))
	}
	return report.Merge(reports...), nil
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
