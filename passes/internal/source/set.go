// Package source loads the source of imported packages, so that the explorer can run them.
//
// Facts carry only a [Location] for each dependency. A package is parsed, type-checked and built
// when a function of it is first entered, against the bare declarations of its imports. Both
// forms depend on nothing but the files, and the passes of one process share them.
//
// One package thus has several go/types forms, and a type must be known by its name. What the
// machine cannot run, such as assembly, is replaced by the Go files under _standins.
package source

import (
	"crypto/sha256"
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"sync"
	"weak"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Set is the dependencies of one package under analysis. It is not safe for concurrent use.
type Set struct {
	locations map[string]*Location
	order     []string // of their paths, once it is needed
	sizes     types.Sizes
	entries   map[string]*entry
	loaded    memo.Map[string, *Package]
	programs  map[*Package]*ssa.Program // in which generic code is instantiated
}

// NewSet loads nothing yet.
func NewSet(locations map[string]*Location, sizes types.Sizes) *Set {
	s := &Set{locations: maps.Clone(locations), sizes: sizes, entries: map[string]*entry{}, programs: map[*Package]*ssa.Program{}}
	if s.locations == nil {
		s.locations = map[string]*Location{}
	}
	s.locations[Intrinsics] = &Location{Path: Intrinsics, Name: "machine", Standard: true}
	return s
}

// An entry is one version of a package, over one version of each of its imports.
type entry struct {
	*Location
	key     [sha256.Size]byte
	sizes   types.Sizes
	imports map[string]*entry // nil for one whose source is not known

	declarations func() *types.Package

	building sync.Mutex
	built    weak.Pointer[Package]
	hasNone  bool // it could not be built
}

// fset is common to all loaded packages, since go/ssa tells local types from others by position.
var fset = token.NewFileSet()

// shared keeps the standard library's declarations for good, and all else for as long as a pass uses it, or has lately.
var shared = struct {
	sync.Mutex
	entries  map[[sha256.Size]byte]weak.Pointer[entry]
	standard []*entry
	recent   []*Package // the latest first
}{entries: map[[sha256.Size]byte]weak.Pointer[entry]{}}

func (s *Set) entry(path string) *entry {
	location := s.locations[path]
	if known, ok := s.entries[path]; ok || location == nil {
		return known
	}
	s.entries[path] = nil // ends a cycle, which only damaged facts have
	e := &entry{Location: location, sizes: s.sizes, imports: map[string]*entry{}}
	identity := fmt.Appendln(nil, e.Path, e.Dir, e.Sum, e.GoVersion, e.Standard, e.sizes)
	for _, imported := range append(slices.Clip(e.Imports), Intrinsics) {
		if e.imports[imported] = s.entry(imported); e.imports[imported] != nil {
			identity = append(identity, e.imports[imported].key[:]...)
		}
	}
	e.key = sha256.Sum256(identity)
	s.entries[path] = share(e)
	return s.entries[path]
}

func share(e *entry) *entry {
	shared.Lock()
	defer shared.Unlock()
	if known := shared.entries[e.key].Value(); known != nil {
		return known
	}
	e.declarations = sync.OnceValue(e.checkDeclarations)
	if shared.entries[e.key] = weak.Make(e); e.Standard {
		shared.standard = append(shared.standard, e)
	}
	return e
}

// Load returns the code of a package, or nil if its files are missing or have changed.
func (s *Set) Load(path string) *Package {
	return s.loaded.Get(path, func() *Package {
		if e := s.entry(path); e != nil {
			return e.code()
		}
		return nil
	})
}

func (e *entry) code() *Package {
	e.building.Lock()
	defer e.building.Unlock()
	p := e.built.Value()
	if p == nil && !e.hasNone {
		p = e.build()
		e.built, e.hasNone = weak.Make(p), p == nil
	}
	if p != nil {
		keepRecent(p)
	}
	return p
}

func keepRecent(p *Package) {
	shared.Lock()
	defer shared.Unlock()
	room := budget.KeptSourceBytes - p.size
	shared.recent = slices.Insert(slices.DeleteFunc(shared.recent, func(other *Package) bool {
		if other != p {
			room -= other.size
		}
		return other == p || room < 0
	}), 0, p)
}

// Declarations returns what a package exports, or nil.
func (s *Set) Declarations(path string) *types.Package {
	if e := s.entry(path); e != nil {
		return e.declarations()
	}
	return nil
}

// IsStandard reports whether a package is of the standard library.
func (s *Set) IsStandard(path string) bool {
	return s.locations[path] != nil && s.locations[path].Standard
}
