package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"strconv"

	"golang.org/x/tools/go/ssa"
)

// Function returns the body of a function or method, of any form of its package, or nil.
// The type arguments are those of the function or of its receiver.
func (s *Set) Function(declared *types.Func, typeArgs []types.Type) *ssa.Function {
	p := s.Load(declared.Pkg().Path())
	if p == nil {
		return nil
	}
	if len(typeArgs) == 0 {
		return Find(p.SSA.Prog, p.types, declared, nil)
	}
	// An instance refers to the types of the package under analysis, so it is not shared.
	if s.programs[p] == nil {
		s.programs[p] = p.create().Prog
	}
	return Find(s.programs[p], p.types, declared, typeArgs)
}

// Find is [Set.Function] for a package that is in a program already.
func Find(program *ssa.Program, pkg *types.Package, declared *types.Func, typeArgs []types.Type) *ssa.Function {
	receiver := declared.Signature().Recv()
	if receiver == nil {
		function, ok := pkg.Scope().Lookup(declared.Name()).(*types.Func)
		switch {
		case !ok:
			return nil
		case len(typeArgs) > 0:
			return instantiate(program, function, typeArgs)
		}
		return portableForm(program, function)
	}
	base := types.Unalias(receiver.Type())
	pointer, byPointer := base.(*types.Pointer)
	if byPointer {
		base = types.Unalias(pointer.Elem())
	}
	named, ok := base.(*types.Named)
	if !ok || pkg.Scope().Lookup(named.Obj().Name()) == nil {
		return nil
	}
	if base = pkg.Scope().Lookup(named.Obj().Name()).Type(); len(typeArgs) > 0 {
		base, _ = types.Instantiate(nil, base, typeArgs, false) // which fails only if it validates
	}
	if byPointer {
		base = types.NewPointer(base)
	}
	if method := program.MethodSets.MethodSet(base).Lookup(pkg, declared.Name()); method != nil {
		return program.MethodValue(method)
	}
	return nil
}

// portableForm returns a function, or the Go that its package uses where it has no assembly.
//
//	func feMul(v, a, b *Element) // in fe_amd64.s
//	func feMulGeneric(v, a, b *Element) { ... }
func portableForm(program *ssa.Program, function *types.Func) *ssa.Function {
	own := program.FuncValue(function)
	for _, suffix := range []string{"Generic", "_generic", "Go", "_g"} {
		if twin, ok := function.Pkg().Scope().Lookup(function.Name() + suffix).(*types.Func); ok && own != nil && len(own.Blocks) == 0 && types.Identical(twin.Type(), function.Type()) {
			return program.FuncValue(twin)
		}
	}
	return own
}

// instantiate has go/ssa build an instance, which it does only for code that mentions one:
//
//	func instance() any { return F[T0, T1] }
func instantiate(program *ssa.Program, generic *types.Func, typeArgs []types.Type) *ssa.Function {
	pkg, name := types.NewPackage("instance", "instance"), ast.NewIdent(generic.Name())
	pkg.Scope().Insert(types.NewFunc(token.NoPos, pkg, generic.Name(), generic.Signature()))
	mention := &ast.IndexListExpr{X: name}
	for i, typ := range typeArgs {
		alias := types.NewTypeName(token.NoPos, pkg, "·"+strconv.Itoa(i), typ)
		pkg.Scope().Insert(alias)
		mention.Indices = append(mention.Indices, ast.NewIdent(alias.Name()))
	}
	files := []*ast.File{{Name: ast.NewIdent(pkg.Name()), Decls: []ast.Decl{&ast.FuncDecl{
		Name: ast.NewIdent("·"),
		Type: &ast.FuncType{Params: &ast.FieldList{}, Results: &ast.FieldList{List: []*ast.Field{{Type: &ast.InterfaceType{Methods: &ast.FieldList{}}}}}},
		Body: &ast.BlockStmt{List: []ast.Stmt{&ast.ReturnStmt{Results: []ast.Expr{mention}}}},
	}}}}
	info := newInfo()
	// A constraint may seem unmet, since its types are of another form of their package.
	_ = types.NewChecker(&types.Config{Error: func(error) {}}, fset, pkg, info).Files(files)
	info.Uses[name] = generic
	built := program.CreatePackage(pkg, files, info, false)
	built.Build()
	return built.Func("·").Blocks[0].Instrs[0].(*ssa.MakeInterface).X.(*ssa.Function)
}
