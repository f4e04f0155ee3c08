package driver

import (
	"fmt"
	"go/types"
	"maps"
	"slices"
	"sync/atomic"

	"golang.org/x/tools/go/packages"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
	"github.com/heddle/heddle/internal/report"
)

// A unit is one package, or one test variant of it.
type unit struct {
	*packages.Package
	imports []*unit          // by path
	byPath  map[string]*unit // as the source spells it
	plain   *unit            // see [linkVariants]
	needs   []*unit          // the imports, and plain
	wanted  bool             // otherwise it is only a dependency
	used    bool             // another unit needs it
	holders int              // the units that need it, and may yet be asked for their types or facts

	done, failed bool
	source       cache.Key
	outline
	// After a hit in the cache, these two do their work only if an importer has to be analysed.
	types   func() (*types.Package, error)
	facts   func() (factSet, error)
	hurried atomic.Bool
	report  *report.Report
	errs    []error
}

func newUnit(pkg *packages.Package, units map[*packages.Package]*unit) *unit {
	u := &unit{Package: pkg, byPath: map[string]*unit{}}
	for _, path := range slices.Sorted(maps.Keys(pkg.Imports)) {
		if dependency := units[pkg.Imports[path]]; dependency != nil { // nil in an import cycle, which is an error
			u.byPath[path], u.imports = dependency, append(u.imports, dependency)
			u.need(dependency)
		}
	}
	return u
}

func (u *unit) need(other *unit) {
	u.needs, other.used = append(u.needs, other), true
	other.holders++
}

// below returns all that a unit imports, however indirectly, by path.
func (u *unit) below() map[string]*unit {
	found := map[string]*unit{}
	for work := slices.Clone(u.imports); len(work) > 0; work = work[1:] {
		if next := work[0]; found[next.PkgPath] == nil {
			found[next.PkgPath], work = next, append(work, next.imports...)
		}
	}
	return found
}

// hurry has another core start on the types, which an importer is about to wait for.
func (u *unit) hurry() {
	if types := u.types; types != nil && !u.hurried.Swap(true) {
		go func() { _, _ = types() }() // the importer gets the error
	}
}

func (u *unit) goVersion() string {
	if u.Module == nil || u.Module.GoVersion == "" {
		return ""
	}
	return "go" + u.Module.GoVersion
}

func (u *unit) isReady() bool {
	return !slices.ContainsFunc(u.needs, func(needed *unit) bool { return !needed.done })
}

// finish frees what no later unit will use.
func (u *unit) finish() {
	if u.done = true; u.holders == 0 {
		u.release()
	}
}

func (u *unit) release() {
	u.types, u.facts = nil, nil
	for _, needed := range u.needs {
		if needed.holders--; needed.holders == 0 {
			needed.release()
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
