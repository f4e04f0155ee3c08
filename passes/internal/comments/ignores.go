package comments

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/report/directive"
)

// Ignores is the fact that lists the directives on the declarations of a package, and of
// all that it imports. They hold for importers too, where a race in a callee is reported.
type Ignores struct{ List []Ignore }

// An Ignore is a directive on a function, a variable, or a type's method or field.
type Ignore struct {
	Path  string
	Names []string // from the package's scope inwards
	Text  string
}

// AFact implements [analysis.Fact].
func (*Ignores) AFact() {}

func (i *Ignores) String() string { return fmt.Sprintf("%d ignored declarations", len(i.List)) }

// declaredUnder lists the declarations that a file's directives govern. It marks as shared
// the directives on memory that importers can name.
func declaredUnder(pass *analysis.Pass, file *ast.File, comments []directive.Comment) []Ignore {
	if len(comments) == 0 || pass.Pkg.Name() == "main" {
		return nil
	}
	var found []Ignore
	eachDeclaration(file, func(name *ast.Ident, names []string) {
		line := pass.Fset.Position(name.Pos()).Line
		_, isMemory := pass.TypesInfo.Defs[name].(*types.Var)
		for i, comment := range comments {
			if comment.First <= line && line <= comment.Last && directive.IsValid(comment.Text) {
				comments[i].Shared = comment.Shared || isMemory && name.IsExported()
				found = append(found, Ignore{pass.Pkg.Path(), names, comment.Text})
			}
		}
	})
	return found
}

func eachDeclaration(file *ast.File, visit func(name *ast.Ident, names []string)) {
	var member func(outer []string, name *ast.Ident, typ ast.Expr)
	member = func(outer []string, name *ast.Ident, typ ast.Expr) {
		names := append(slices.Clip(outer), name.Name)
		visit(name, names)
		if record, ok := typ.(*ast.StructType); ok {
			for _, field := range record.Fields.List {
				for _, name := range field.Names {
					member(names, name, field.Type)
				}
			}
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			member(receiverName(node), node.Name, nil)
		case *ast.TypeSpec:
			member(nil, node.Name, node.Type)
		case *ast.ValueSpec:
			for _, name := range node.Names {
				member(nil, name, node.Type)
			}
		default:
			return true
		}
		return false
	})
}

func receiverName(function *ast.FuncDecl) []string {
	if function.Recv.NumFields() > 0 {
		for node := range ast.Preorder(function.Recv.List[0].Type) {
			if name, ok := node.(*ast.Ident); ok {
				return []string{name.Name}
			}
		}
	}
	return nil
}

func importIgnores(pass *analysis.Pass) []Ignore {
	var all []Ignore
	for _, imported := range pass.Pkg.Imports() {
		var fact Ignores
		pass.ImportPackageFact(imported, &fact)
		all = append(all, fact.List...)
	}
	compare := func(a, b Ignore) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), slices.Compare(a.Names, b.Names), cmp.Compare(a.Text, b.Text))
	}
	slices.SortFunc(all, compare)
	return slices.CompactFunc(all, func(a, b Ignore) bool { return compare(a, b) == 0 })
}

// resolve puts each imported directive on its variable or field, or on the uses of its function.
func resolve(pass *analysis.Pass, ignores []Ignore) []directive.Comment {
	if len(ignores) == 0 {
		return nil
	}
	var comments []directive.Comment
	add := func(text string, pos token.Pos) {
		at := place(pass.Fset, pos)
		comments = append(comments, directive.Comment{Text: text, Place: at, First: at.Line, Last: at.Line, Shared: true})
	}
	packages := map[string]*types.Package{}
	collect(pass.Pkg, packages)
	functions := map[*types.Func][]string{}
	for _, ignore := range ignores {
		switch object := ignore.lookup(packages[ignore.Path]).(type) {
		case *types.Var:
			add(ignore.Text, object.Pos())
		case *types.Func:
			functions[object] = append(functions[object], ignore.Text)
		}
	}
	for name, object := range pass.TypesInfo.Uses { // in any order, since these are never reported
		if function, ok := object.(*types.Func); ok {
			for _, text := range functions[function.Origin()] {
				add(text, name.Pos())
			}
		}
	}
	return comments
}

func collect(pkg *types.Package, into map[string]*types.Package) {
	if into[pkg.Path()] == nil {
		into[pkg.Path()] = pkg
		for _, imported := range pkg.Imports() {
			collect(imported, into)
		}
	}
}

// lookup returns nil for a declaration that the importer has no way to reach.
func (i Ignore) lookup(pkg *types.Package) types.Object {
	if pkg == nil || len(i.Names) == 0 {
		return nil
	}
	object := pkg.Scope().Lookup(i.Names[0])
	for _, name := range i.Names[1:] {
		if object != nil {
			object, _, _ = types.LookupFieldOrMethod(object.Type(), true, pkg, name)
		}
	}
	return object
}
