package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/heddle/heddle/passes/internal/source"
)

// Exports lowers what some functions of a package reach, to be summarised. That leaves out the
// initialiser and the tests, and its program has no entry and no exact places.
func Exports(fset *token.FileSet, pkg *types.Package, files []*ast.File, info *types.Info, sizes types.Sizes, imports Importer, api []*types.Func) *Unit {
	l := newLowering(fset, pkg, sizes, imports)
	l.guard(packagePos(files), "package "+pkg.Name(), func() {
		api := slices.DeleteFunc(slices.Clone(api), func(function *types.Func) bool { return isTestIn(fset, function) })
		bare := *info
		bare.InitOrder, bare.FileVersions = nil, map[*ast.File]string{}
		reached := withoutUnreached(files, info, api)
		for i, file := range reached {
			bare.FileVersions[file] = info.FileVersions[files[i]]
		}
		l.pkg = source.Create(fset, pkg, reached, &bare)
		l.pkg.Build()
		l.declareGlobals(files, info)
		for _, function := range api {
			if code := l.pkg.Prog.FuncValue(function); code != nil && l.model(code) == nil {
				l.declared[function] = l.function(code)
			}
		}
		l.drain()
	})
	return l.finish()
}

// isTestIn reports whether only go test calls a function. An importer that does calls unseen code.
func isTestIn(fset *token.FileSet, function *types.Func) bool {
	return strings.HasSuffix(fset.File(function.Pos()).Name(), "_test.go") && isTest(function.Name(), function.Signature())
}

// withoutUnreached copies files, less the functions that neither a method nor the API mentions, however indirectly.
func withoutUnreached(files []*ast.File, info *types.Info, api []*types.Func) []*ast.File {
	unreached := map[types.Object]*ast.FuncDecl{}
	var work []*ast.FuncDecl
	reach := func(object types.Object) {
		if function, ok := object.(*types.Func); ok && unreached[function.Origin()] != nil {
			work = append(work, unreached[function.Origin()])
			delete(unreached, function.Origin())
		}
	}
	for _, file := range files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Recv != nil {
				work = append(work, decl)
			} else if ok {
				unreached[info.Defs[decl.Name]] = decl
			}
		}
	}
	for _, function := range api {
		reach(function)
	}
	names := map[string]bool{} // a small table, which spares most lookups in the large one
	for _, decl := range unreached {
		names[decl.Name.Name] = true
	}
	for ; len(work) > 0 && len(unreached) > 0; work = work[1:] {
		ast.Inspect(work[0], func(node ast.Node) bool {
			if name, ok := node.(*ast.Ident); ok && names[name.Name] {
				reach(info.Uses[name])
			}
			return true
		})
	}
	kept := make([]*ast.File, len(files))
	for i, file := range files {
		kept[i] = new(*file)
		kept[i].Decls = slices.DeleteFunc(slices.Clone(file.Decls), func(decl ast.Decl) bool {
			function, ok := decl.(*ast.FuncDecl)
			return ok && unreached[info.Defs[function.Name]] != nil
		})
	}
	return kept
}
