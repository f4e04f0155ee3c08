package facts

import (
	"go/token"
	"go/types"
	"hash/crc32"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/heddle/heddle/internal/analysis/summary"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/passes/internal/lower"
	"github.com/heddle/heddle/passes/internal/source"
)

// A linker joins summaries, which know no language, to one lowered Go package.
type linker struct {
	pass       *analysis.Pass
	unit       *lower.Unit
	importer   *summary.Importer
	known      map[string]Library
	opened     memo.Map[string, *summary.Library]
	damaged    []ir.Gap
	packages   map[string]*types.Package // all that are imported, however indirectly
	lookalikes []string                  // see [Summaries]
	locations  map[string]*source.Location
	methods    map[methodKey]*ir.Function
	methodSets typeutil.MethodSetCache
}

func newLinker(pass *analysis.Pass) *linker {
	l := &linker{pass: pass, known: map[string]Library{}, packages: map[string]*types.Package{}}
	l.methods, l.locations = map[methodKey]*ir.Function{}, map[string]*source.Location{}
	l.importer = summary.NewImporter(l)
	for _, imported := range pass.Pkg.Imports() {
		lower.AddPackage(l.packages, imported)
		var fact Summaries
		pass.ImportPackageFact(imported, &fact)
		for _, library := range fact.Libraries {
			l.known[library.Path] = library
		}
		l.lookalikes = append(l.lookalikes, fact.Lookalikes...)
		var sources Sources
		pass.ImportPackageFact(imported, &sources)
		for _, location := range sources.Locations {
			l.locations[location.Path] = location
		}
	}
	if module := pass.Module; module != nil && module.Path != "" && module.Path != "std" && looksStandard(pass.Pkg.Path()) {
		l.lookalikes = append(l.lookalikes, pass.Pkg.Path())
	}
	slices.Sort(l.lookalikes)
	l.lookalikes = slices.Compact(l.lookalikes)
	return l
}

// closure returns some libraries and all that they need.
func (l *linker) closure(paths []string) []Library {
	found := map[string]Library{}
	for i := 0; i < len(paths); i++ {
		if library, ok := l.known[paths[i]]; ok && found[library.Path].Data == nil {
			found[library.Path], paths = library, append(paths, library.Needs...)
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b Library) int { return strings.Compare(a.Path, b.Path) })
}

// Import implements [lower.Importer].
func (l *linker) Import(unit *lower.Unit, callee *types.Func, _ *types.Signature, stub *ir.Function) {
	l.unit = unit
	if callee.Pkg() == nil {
		return
	}
	if assume := assumptionFor(callee.Pkg().Path()); assume != nil {
		assume(callee.Name()).write(stub, l)
	} else if library := l.Library(callee.Pkg().Path()); library != nil {
		l.importer.Expand(library, functionKey(callee), stub)
	}
}

// Library implements [summary.Linker].
func (l *linker) Library(path string) *summary.Library {
	return l.opened.Get(path, func() *summary.Library {
		known := l.known[path]
		if known.Sum != crc32.ChecksumIEEE(known.Data) {
			l.damaged = append(l.damaged, ir.Gap{Pos: ir.Pos(l.pass.Files[0].Package), Reason: "the cached summaries of " + path + " are damaged"})
			return nil
		}
		library, _ := summary.Open(known.Data) // with none, the package is unseen code
		return library
	})
}

// Global implements [summary.Linker].
func (l *linker) Global(key string, layout *ir.Type) *ir.Global {
	if variable, ok := l.lookup(key).(*types.Var); ok && variable.Exported() {
		layout = l.unit.Type(variable.Type())
	}
	return l.unit.Global(key, layout)
}

func splitKey(key string) (path, name string) {
	dot := strings.LastIndexByte(key, '.')
	return key[:max(dot, 0)], key[dot+1:]
}

func (l *linker) lookup(key string) types.Object {
	path, name := splitKey(key)
	if pkg := l.packages[path]; pkg != nil {
		return pkg.Scope().Lookup(name)
	}
	return nil
}

// Tag implements [summary.Linker].
func (l *linker) Tag(key string) *ir.Tag {
	if typ := l.parseType(key); typ != nil {
		return l.unit.Tag(typ)
	}
	return nil
}

// IsFunction implements [summary.Linker].
func (l *linker) IsFunction(typ *ir.Type) bool {
	source := l.unit.GoType(typ)
	if source == nil {
		return false
	}
	_, ok := source.Underlying().(*types.Signature)
	return ok
}

// NeedMethod implements [summary.Linker].
func (l *linker) NeedMethod(name string) { l.unit.NeedMethod(name) }

// AddFunction implements [summary.Linker].
func (l *linker) AddFunction(f *ir.Function) {
	ir.Finish(f) // the lowering may be over
	l.unit.Functions = append(l.unit.Functions, f)
}

// GlobalKey implements [summary.Namer].
func (l *linker) GlobalKey(global *ir.Global) string { return l.unit.GlobalKey(global) }

// TagKey implements [summary.Namer].
func (l *linker) TagKey(tag *ir.Tag) string { return typeKey(l.unit.TagType(tag)) }

// Portable implements [summary.Policy].
func (l *linker) Portable(tag *ir.Tag) bool {
	typ := l.unit.TagType(tag)
	return typ == nil || typeKey(typ) != ""
}

// Exposure implements [summary.Policy]. The standard library is trusted to guard
// what only it can name, and nobody assigns to its error values.
func (l *linker) Exposure(global *ir.Global) summary.Exposure {
	path, name := splitKey(l.unit.GlobalKey(global))
	switch {
	case !l.IsStandard(path):
		return summary.Followed
	case !token.IsExported(name) || global.Typ.Name == "error" || strings.Contains(path, "internal/"):
		return summary.Trusted
	}
	return summary.Shallow
}

// IsStandard implements [lower.Importer]. A driver gives the standard library no module.
func (l *linker) IsStandard(path string) bool {
	return looksStandard(path) && !slices.Contains(l.lookalikes, path)
}

func looksStandard(path string) bool {
	first, _, _ := strings.Cut(path, "/")
	return !strings.Contains(first, ".")
}
