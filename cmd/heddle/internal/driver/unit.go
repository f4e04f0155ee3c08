package driver

import (
	"fmt"
	"go/types"
	"maps"
	"reflect"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/packages"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
	"github.com/heddle/heddle/internal/report"
)

// A unit is one package, or one test variant of it.
type unit struct {
	*packages.Package
	imports []*unit          // by path
	byPath  map[string]*unit // as the source spells it
	wanted  bool             // otherwise it is only a dependency
	users   int              // the importers that are not done
	holders int              // the importers that may yet be asked for their types

	done, failed bool
	face         face
	// After a hit in the cache, these two do their work only if an importer has to be analysed.
	types  func() (*types.Package, error)
	facts  func() (factSet, error)
	report *report.Report
	errs   []error
}

// A face is the hashes of all that importers see of a package.
type face struct {
	Declarations cache.Key // with those of all its imports
	Facts        cache.Key
}

type factSet map[reflect.Type]analysis.Fact

func newUnit(pkg *packages.Package, units map[*packages.Package]*unit) *unit {
	u := &unit{Package: pkg, byPath: map[string]*unit{}}
	for _, path := range slices.Sorted(maps.Keys(pkg.Imports)) {
		if dependency := units[pkg.Imports[path]]; dependency != nil { // nil in an import cycle, which is an error
			u.byPath[path], u.imports = dependency, append(u.imports, dependency)
			dependency.users++
			dependency.holders++
		}
	}
	return u
}

func (u *unit) goVersion() string {
	if u.Module == nil || u.Module.GoVersion == "" {
		return ""
	}
	return "go" + u.Module.GoVersion
}

func (u *unit) isReady() bool {
	return !slices.ContainsFunc(u.imports, func(imported *unit) bool { return !imported.done })
}

// finish frees what no later unit will use.
func (u *unit) finish() {
	u.done = true
	for _, imported := range u.imports {
		if imported.users--; imported.users == 0 {
			imported.facts = nil
		}
	}
	if u.holders == 0 {
		u.release()
	}
}

func (u *unit) release() {
	u.types, u.facts = nil, nil
	for _, imported := range u.imports {
		if imported.holders--; imported.holders == 0 {
			imported.release()
		}
	}
}

// Import implements [types.Importer].
func (u *unit) Import(path string) (*types.Package, error) {
	if imported := u.byPath[path]; imported != nil && imported.types != nil {
		return imported.types()
	}
	return nil, fmt.Errorf("package %s was not loaded", path)
}
