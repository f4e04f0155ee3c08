// Package driver runs analyzers over packages in one process. Unlike the
// general drivers, it keeps only the types and facts of a package that is done,
// and checks only the packages that were asked for.
package driver

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/packages"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// Config says what to run on what.
type Config struct {
	// Analyzers each yield a *report.Report. Those that they require use package facts only.
	Analyzers []*analysis.Analyzer
	Patterns  []string
	Tests     bool
	Prepare   func() error // called before Analyzers run on a package
}

// maxErrors bounds the errors shown.
const maxErrors = 10

// Run loads and analyses the packages. Those not begun when ctx ends are listed as incomplete.
func Run(ctx context.Context, config Config) (*report.Report, error) {
	units, err := load(config)
	if err != nil {
		return nil, err
	}
	r := &runner{Config: config, fset: token.NewFileSet()}
	schedule(units, func(u *unit) {
		switch {
		case slices.ContainsFunc(u.imports, func(imported *unit) bool { return imported.failed }):
			u.failed = true
		case ctx.Err() != nil:
			u.skip()
		default:
			u.errs = r.analyse(u)
			u.failed = len(u.errs) > 0
		}
	})
	var reports []*report.Report
	var errs []error
	for _, u := range units {
		if errs = append(errs, u.errs...); u.report != nil {
			reports = append(reports, u.report)
		}
	}
	if len(errs) > 0 {
		return nil, joinErrors(errs)
	}
	return report.Merge(reports...), nil
}

func (u *unit) skip() {
	if u.wanted && len(u.GoFiles) > 0 {
		place := report.Place{Position: ir.Position{File: u.GoFiles[0], Line: 1, Column: 1}}
		u.report = &report.Report{Incomplete: []report.Incomplete{{Position: place, Reason: "time ran out before package " + u.PkgPath}}}
	}
}

// joinErrors lists each error once, though a package and its test variant both have it.
func joinErrors(errs []error) error {
	var lines []string
	for _, err := range errs {
		if line := err.Error(); !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	if len(lines) > maxErrors {
		lines = append(lines[:maxErrors], fmt.Sprintf("and %d more errors", len(lines)-maxErrors))
	}
	return errors.New(strings.Join(lines, "\n"))
}

// load lists the packages to analyse, each after those that it imports.
func load(config Config) ([]*unit, error) {
	const mode = packages.NeedName | packages.NeedFiles | packages.NeedCompiledGoFiles | packages.NeedImports |
		packages.NeedDeps | packages.NeedModule | packages.NeedTypesSizes | packages.NeedForTest
	roots, err := packages.Load(&packages.Config{Mode: mode, Tests: config.Tests}, config.Patterns...)
	if err != nil {
		return nil, err
	}
	if len(roots) == 0 {
		return nil, fmt.Errorf("no packages match %s", strings.Join(config.Patterns, " "))
	}
	roots = withoutRepeats(roots)
	var units []*unit
	var errs []error
	byPackage := map[*packages.Package]*unit{}
	for pkg := range packages.Postorder(roots) {
		u := newUnit(pkg, byPackage)
		byPackage[pkg], units = u, append(units, u)
		for _, err := range pkg.Errors {
			errs = append(errs, errors.New(strings.TrimPrefix(err.Error(), "-: ")))
		}
	}
	if len(errs) > 0 {
		return nil, joinErrors(errs)
	}
	for _, pkg := range roots {
		byPackage[pkg].wanted = true
	}
	return units, nil
}

// withoutRepeats leaves out generated test mains, and the packages that their test variants include.
func withoutRepeats(roots []*packages.Package) []*packages.Package {
	repeats := map[string]bool{}
	for _, pkg := range roots {
		if pkg.ForTest != "" {
			repeats[pkg.ForTest+".test"] = true
		}
		if pkg.ForTest == pkg.PkgPath {
			repeats[pkg.PkgPath] = true
		}
	}
	return slices.DeleteFunc(roots, func(pkg *packages.Package) bool { return repeats[pkg.ID] })
}

// schedule does work on each unit once its imports are done, on all cores. It
// prefers the earliest unit that is ready, so that few are alive at a time.
func schedule(units []*unit, work func(*unit)) {
	var mu sync.Mutex
	progress := sync.NewCond(&mu)
	waiting := slices.Clone(units)
	next := func() *unit {
		mu.Lock()
		defer mu.Unlock()
		for ; len(waiting) > 0; progress.Wait() {
			if i := slices.IndexFunc(waiting, (*unit).isReady); i >= 0 {
				u := waiting[i]
				waiting = slices.Delete(waiting, i, i+1)
				return u
			}
		}
		return nil
	}
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for u := next(); u != nil; u = next() {
				work(u)
				mu.Lock()
				u.finish()
				mu.Unlock()
				progress.Broadcast()
			}
		})
	}
	workers.Wait()
}
