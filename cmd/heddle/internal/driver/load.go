package driver

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/heddle/heddle/internal/system/interrupt"
	"github.com/heddle/heddle/internal/system/progress"
)

// load lists the packages to analyse, each after those that it imports.
func load(ctx context.Context, config Config) ([]*unit, error) {
	defer progress.Phase("list packages")()
	const mode = packages.NeedName | packages.NeedFiles | packages.NeedCompiledGoFiles | packages.NeedImports |
		packages.NeedDeps | packages.NeedModule | packages.NeedTypesSizes | packages.NeedForTest
	request := &packages.Config{Mode: mode, Tests: config.Tests}
	if config.Tags != "" {
		request.BuildFlags = []string{"-tags=" + config.Tags}
	}
	roots, err := list(ctx, request, config.Patterns)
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
		if err := CheckVersion(pkg.PkgPath, u.goVersion()); err != nil {
			return nil, err
		}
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
	linkVariants(units)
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

var (
	commandFailure = regexp.MustCompile(`^err: exit status \d+: stderr: `)
	newerGoLine    = regexp.MustCompile(`requires go >= (\S+)`)
)

// list runs the go command, and gives its errors as it wrote them.
func list(ctx context.Context, request *packages.Config, patterns []string) ([]*packages.Package, error) {
	ctx, cancel := interrupt.Context(ctx)
	defer cancel()
	defer interrupt.Postpone()()
	request.Context = ctx
	roots, err := packages.Load(request, patterns...)
	if err == nil {
		return roots, nil
	}
	text := strings.TrimSpace(commandFailure.ReplaceAllString(err.Error(), ""))
	if match := newerGoLine.FindStringSubmatch(text); match != nil {
		if err := CheckVersion("the module", "go"+match[1]); err != nil {
			return nil, fmt.Errorf("%w\n%s", err, text)
		}
	}
	return nil, errors.New(text)
}
