package source

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// Mode is how heddle has go/ssa build all code.
const Mode = ssa.InstantiateGenerics | ssa.BareInits

// Create puts a package, unbuilt, in a program of its own. That has only the members of its imports which
// the package needs, since declaring all of net/http or syscall takes longer than building most packages.
func Create(fset *token.FileSet, pkg *types.Package, files []*ast.File, info *types.Info) *ssa.Package {
	needed := map[*types.Package]*headers{}
	for _, imported := range pkg.Imports() {
		needed[imported] = newHeaders(imported)
	}
	for _, object := range info.Uses {
		if owner := object.Pkg(); owner != pkg && needed[owner] != nil && object.Parent() == owner.Scope() {
			needed[owner].declare(object)
		}
	}
	program := ssa.NewProgram(fset, Mode)
	for _, imported := range pkg.Imports() {
		program.CreatePackage(imported, []*ast.File{&needed[imported].file}, &needed[imported].info, false)
	}
	return program.CreatePackage(pkg, files, info, false)
}

// headers are made-up declarations of some of a package's members.
type headers struct {
	file     ast.File
	info     types.Info
	declared map[types.Object]bool
}

// newHeaders begins with the methods of generic types. go/ssa makes any other on demand.
func newHeaders(pkg *types.Package) *headers {
	h := &headers{info: types.Info{Defs: map[*ast.Ident]types.Object{}}, declared: map[types.Object]bool{}}
	for _, name := range pkg.Scope().Names() {
		if declared, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok && !declared.IsAlias() {
			if named, ok := declared.Type().(*types.Named); ok && named.TypeParams() != nil {
				for method := range named.Methods() {
					h.declare(method)
				}
			}
		}
	}
	return h
}

func (h *headers) declare(object types.Object) {
	if h.declared[object] {
		return
	}
	name := ast.NewIdent(object.Name())
	h.declared[object], h.info.Defs[name] = true, object
	// go/ssa takes a member's kind from its object. Only in this form does it not look for the
	// syntax and the scope of a function, which export data lacks.
	h.file.Decls = append(h.file.Decls, &ast.GenDecl{Tok: token.CONST, Specs: []ast.Spec{&ast.ValueSpec{Names: []*ast.Ident{name}}}})
}
