package source

import (
	"errors"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/system/memo"
)

// A Package is an imported package with the bodies of its functions. It never changes.
type Package struct {
	SSA *ssa.Package

	entry *entry // which is kept for as long as its code is
	size  int    // of its source, in bytes
	files []*ast.File
	info  *types.Info
	start
}

// parse fails unless the files are those that were analysed.
func (e *entry) parse(mode parser.Mode) (files []*ast.File, ok bool) {
	if e.Path == Intrinsics {
		return standInsFor(e.Path), true
	}
	texts, sum, err := e.read()
	if err != nil || sum != e.Sum {
		return nil, false
	}
	for i, text := range texts {
		file, err := parser.ParseFile(fset, e.file(i), text, mode|parser.SkipObjectResolution)
		if err != nil {
			return nil, false
		}
		files = append(files, file)
	}
	return files, true
}

// Import implements [types.Importer].
func (e *entry) Import(spelled string) (*types.Package, error) {
	if spelled == "unsafe" {
		return types.Unsafe, nil
	}
	if imported := e.imports[e.resolve(spelled)]; imported != nil && imported.declarations() != nil {
		return imported.declarations(), nil
	}
	return nil, errors.New("its source is not at hand")
}

// check goes on past errors, and lists where they are. They come of cgo, of an import that
// is missing, or of a stand-in that does not fit this version of Go.
func (e *entry) check(files []*ast.File, info *types.Info) (pkg *types.Package, faults []token.Pos) {
	config := &types.Config{Importer: e, Sizes: e.sizes, GoVersion: e.GoVersion, IgnoreFuncBodies: info == nil, Error: func(err error) {
		if fault, ok := errors.AsType[types.Error](err); ok && !fault.Soft {
			faults = append(faults, fault.Pos)
		}
	}}
	pkg, _ = config.Check(e.Path, fset, files, info)
	return pkg, faults
}

func (e *entry) checkDeclarations() *types.Package {
	files, ok := e.parse(0)
	if !ok {
		return nil
	}
	e.prune(files)
	pkg, _ := e.check(files, nil)
	return pkg
}

func (e *entry) build() (p *Package) {
	if e.Path == "runtime" { // whose work is the machine's own
		return nil
	}
	files, ok := e.parse(parser.ParseComments)
	if !ok {
		return nil
	}
	if e.Path != Intrinsics && (e.Standard || strings.HasPrefix(e.Path, "golang.org/")) {
		files = withStandIns(e.Path, files)
	}
	p = &Package{entry: e, files: files, info: newInfo()}
	for _, file := range files {
		p.size += int(file.FileEnd - file.FileStart)
	}
	pkg, faults := e.check(files, p.info)
	p.addInitialisers(pkg)
	p.dropBodies(faults, slices.ContainsFunc(pkg.Imports(), func(imported *types.Package) bool { return !imported.Complete() }))
	defer func() {
		if recover() != nil { // go/ssa expects a package with no errors
			p = nil
		}
	}()
	p.SSA = p.create()
	p.SSA.Build()
	p.planStart()
	p.keepOnlyGenerics()
	return p
}

func newInfo() *types.Info {
	return &types.Info{
		Types:        map[ast.Expr]types.TypeAndValue{},
		Defs:         map[*ast.Ident]types.Object{},
		Uses:         map[*ast.Ident]types.Object{},
		Implicits:    map[ast.Node]types.Object{},
		Instances:    map[*ast.Ident]types.Instance{},
		Selections:   map[*ast.SelectorExpr]*types.Selection{},
		FileVersions: map[*ast.File]string{},
	}
}

// create puts the package in a program of its own, unbuilt.
func (p *Package) create() *ssa.Package { return Create(fset, p.types, p.files, p.info) }

func (p *Package) functions(yield func(*ast.FuncDecl) bool) {
	for _, file := range p.files {
		for _, decl := range file.Decls {
			if function, ok := decl.(*ast.FuncDecl); ok && !yield(function) {
				return
			}
		}
	}
}

// dropBodies makes unseen code of the functions that have errors, and of those that the race detector does not watch.
func (p *Package) dropBodies(faults []token.Pos, lacksImport bool) {
	var isInvalid memo.Map[types.Type, bool]
	for function := range p.functions {
		body := function.Body
		if body == nil {
			continue
		}
		isInside := func(pos token.Pos) bool { return pos >= function.Pos() && pos < body.End() }
		if hasDirective(function.Doc, "//go:norace") || slices.ContainsFunc(faults, isInside) || (lacksImport || len(faults) > 0) && p.lacksTypes(body, &isInvalid) {
			function.Body = nil
		}
	}
}

// lacksTypes finds the errors that go/types keeps quiet about, since they follow from another.
func (p *Package) lacksTypes(body *ast.BlockStmt, isInvalid *memo.Map[types.Type, bool]) (lacks bool) {
	ast.Inspect(body, func(node ast.Node) bool {
		var typ types.Type = types.Typ[types.Int]
		switch node := node.(type) {
		case *ast.SelectorExpr:
			typ = p.info.TypeOf(node.Sel)
		case *ast.CallExpr, *ast.CompositeLit, *ast.StarExpr, *ast.IndexExpr:
			typ = p.info.TypeOf(node.(ast.Expr))
		case *ast.Ident:
			switch object := p.info.ObjectOf(node).(type) {
			case *types.Var:
				typ = object.Type()
			case *types.Const:
				lacks = lacks || object.Val().Kind() == constant.Unknown
			}
		}
		lacks = lacks || typ == nil || isInvalid.Get(typ, func() bool { return strings.Contains(typ.String(), "invalid type") })
		return !lacks
	})
	return lacks
}

func hasDirective(doc *ast.CommentGroup, directive string) bool {
	return doc != nil && slices.ContainsFunc(doc.List, func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, directive) })
}

// keepOnlyGenerics frees the syntax and the types of expressions, but for what an instance is built from.
func (p *Package) keepOnlyGenerics() {
	all, kept := p.info, newInfo()
	kept.FileVersions = all.FileVersions
	for function := range p.functions {
		if object, ok := all.Defs[function.Name].(*types.Func); !ok || object.Signature().TypeParams().Len()+object.Signature().RecvTypeParams().Len() == 0 {
			if function.Doc = nil; function.Body != nil {
				function.Body.List = nil
			}
		}
	}
	for _, file := range p.files {
		file.Comments = nil
		ast.Inspect(file, func(node ast.Node) bool {
			keep(kept.Implicits, all.Implicits, node)
			switch node := node.(type) {
			case *ast.ValueSpec:
				if isTopLevel(file, node) {
					node.Values = nil
				}
			case *ast.Ident:
				keep(kept.Defs, all.Defs, node)
				keep(kept.Uses, all.Uses, node)
				keep(kept.Instances, all.Instances, node)
			case *ast.SelectorExpr:
				keep(kept.Selections, all.Selections, node)
			}
			if expr, ok := node.(ast.Expr); ok {
				keep(kept.Types, all.Types, expr)
			}
			return true
		})
	}
	*all = *kept
}

func isTopLevel(file *ast.File, spec *ast.ValueSpec) bool {
	return slices.ContainsFunc(file.Decls, func(decl ast.Decl) bool {
		_, isGeneral := decl.(*ast.GenDecl)
		return isGeneral && decl.Pos() <= spec.Pos() && spec.Pos() < decl.End()
	})
}

func keep[K comparable, V any](into, from map[K]V, key K) {
	if value, ok := from[key]; ok {
		into[key] = value
	}
}

// prune leaves what the exported declarations mention, and only the imports that this needs.
// So to run strings it is not necessary to read all that the bodies in its imports use.
func (e *entry) prune(files []*ast.File) {
	byName := map[string][]ast.Decl{}
	var work []ast.Decl
	for _, file := range files {
		for _, decl := range file.Decls {
			for _, name := range strip(decl) {
				if byName[name] = append(byName[name], decl); token.IsExported(name) {
					work = append(work, decl)
				}
			}
		}
	}
	kept, qualifiers := map[ast.Decl]bool{}, map[string]bool{".": true}
	for ; len(work) > 0; work = work[1:] {
		if kept[work[0]] {
			continue
		}
		kept[work[0]] = true
		ast.Inspect(work[0], func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.Ident:
				work = append(work, byName[node.Name]...)
				delete(byName, node.Name)
			case *ast.SelectorExpr:
				if qualifier, ok := node.X.(*ast.Ident); ok {
					qualifiers[qualifier.Name] = true
				}
			case *ast.FuncLit:
				node.Body.List = nil
			}
			return true
		})
	}
	for _, file := range files {
		file.Decls = slices.DeleteFunc(file.Decls, func(decl ast.Decl) bool {
			imports, ok := decl.(*ast.GenDecl)
			if !ok || imports.Tok != token.IMPORT {
				return !kept[decl]
			}
			imports.Specs = slices.DeleteFunc(imports.Specs, func(spec ast.Spec) bool { return !qualifiers[e.localName(spec.(*ast.ImportSpec))] })
			return len(imports.Specs) == 0
		})
	}
}

// strip removes from a declaration what its types do not depend on. It returns the names that
// stand for it, which for a method is that of its receiver's type.
func strip(decl ast.Decl) (names []string) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Body = nil; decl.Recv != nil {
			return []string{receiverName(decl)}
		}
		return []string{decl.Name.Name}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				names = append(names, spec.Name.Name)
			case *ast.ValueSpec:
				if decl.Tok == token.VAR && spec.Type != nil {
					spec.Values = nil
				}
				for _, name := range spec.Names {
					names = append(names, name.Name)
				}
			}
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "_" })
}

// receiverName returns "" for a function.
func receiverName(function *ast.FuncDecl) (name string) {
	if function.Recv != nil && len(function.Recv.List) > 0 {
		ast.Inspect(function.Recv.List[0].Type, func(node ast.Node) bool {
			if ident, ok := node.(*ast.Ident); ok && name == "" {
				name = ident.Name
			}
			return name == ""
		})
	}
	return name
}

func (e *entry) localName(spec *ast.ImportSpec) string {
	if spec.Name != nil {
		return spec.Name.Name
	}
	spelled, _ := strconv.Unquote(spec.Path.Value)
	if imported := e.imports[e.resolve(spelled)]; imported != nil {
		return imported.Name
	}
	return spelled[strings.LastIndexByte(spelled, '/')+1:]
}
