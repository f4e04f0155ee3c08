package facts

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/heddle/heddle/internal/analysis/summary"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/passes/internal/lower"
)

// imports is what a package's dependencies offer.
type imports struct {
	pass       *analysis.Pass
	known      shelf
	packages   map[string]*types.Package // all that are imported, however indirectly
	lookalikes []string                  // see [Summaries]
	locations  locations
}

func readImports(pass *analysis.Pass) *imports {
	im := &imports{pass: pass, known: shelf{}, packages: map[string]*types.Package{}, locations: locations{}}
	for _, imported := range pass.Pkg.Imports() {
		lower.AddPackage(im.packages, imported)
		var fact Summaries
		pass.ImportPackageFact(imported, &fact)
		im.known.add(&fact)
		im.lookalikes = append(im.lookalikes, fact.Lookalikes...)
		if sources := new(Sources); pass.ImportPackageFact(imported, sources) {
			im.locations.add(sources)
		}
	}
	if module := pass.Module; module != nil && module.Path != "" && module.Path != "std" && looksStandard(pass.Pkg.Path()) {
		im.lookalikes = append(im.lookalikes, pass.Pkg.Path())
	}
	slices.Sort(im.lookalikes)
	im.lookalikes = slices.Compact(im.lookalikes)
	return im
}

// A linker joins summaries, which know no language, to one lowered Go package.
type linker struct {
	*imports
	unit       *lower.Unit
	importer   *summary.Importer
	opened     memo.Map[string, *summary.Library]
	damaged    []ir.Gap
	methods    map[methodKey]*ir.Function
	methodSets typeutil.MethodSetCache
}

func newLinker(imports *imports) *linker {
	l := &linker{imports: imports, methods: map[methodKey]*ir.Function{}}
	l.importer = summary.NewImporter(l)
	return l
}

// Import implements [lower.Importer].
func (l *linker) Import(unit *lower.Unit, callee *types.Func, _ *types.Signature, stub *ir.Function) {
	l.unit = unit
	if callee.Pkg() == nil {
		return
	}
	if assume := assumptionFor(callee.Pkg().Path()); assume != nil {
		assume(callee.Name()).write(stub, l)
	} else if library := l.Library(l.known.homeOf(callee.Pkg().Path())); library != nil {
		l.importer.Expand(library, functionKey(callee), stub)
	}
}

// Library implements [summary.Linker].
func (l *linker) Library(home string) *summary.Library {
	return l.opened.Get(home, func() *summary.Library {
		if l.known[home] == nil {
			return nil
		}
		library, damaged := l.known[home].open()
		if damaged {
			l.damaged = append(l.damaged, ir.Gap{Pos: ir.Pos(l.pass.Files[0].Package), Reason: "the cached summaries of " + home + " are damaged"})
		}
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
func (im *imports) IsStandard(path string) bool {
	return looksStandard(path) && !slices.Contains(im.lookalikes, path)
}

func looksStandard(path string) bool {
	first, _, _ := strings.Cut(path, "/")
	return !strings.Contains(first, ".")
}
