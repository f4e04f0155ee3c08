package facts

import (
	"go/types"

	"github.com/heddle/heddle/passes/internal/lower"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// An api is what the importers of a package can call.
type api struct {
	pkg       *types.Package
	functions []*types.Func // of the package itself
	packages  []string      // that declare the types in it, with repeats
	seen      map[*types.Named]bool
}

func exploreAPI(pkg *types.Package) *api {
	a := &api{pkg: pkg, seen: map[*types.Named]bool{}}
	for _, name := range pkg.Scope().Names() {
		if object := pkg.Scope().Lookup(name); object.Exported() {
			if function, ok := object.(*types.Func); ok {
				a.functions = append(a.functions, function)
			}
			a.visit(object.Type())
		}
	}
	return a
}

func (a *api) visit(typ types.Type) {
	switch typ := types.Unalias(typ).(type) {
	case *types.Named:
		for argument := range typ.TypeArgs().Types() {
			a.visit(argument)
		}
		a.visitNamed(typ.Origin())
	case *types.Signature:
		for _, tuple := range []*types.Tuple{typ.Params(), typ.Results()} {
			for variable := range tuple.Variables() {
				a.visit(variable.Type())
			}
		}
	case *types.Interface:
		for method := range typ.Methods() {
			a.visit(method.Type())
		}
	default:
		for part := range lower.Parts(typ) {
			a.visit(part)
		}
	}
}

func (a *api) visitNamed(named *types.Named) {
	owner := named.Obj().Pkg()
	if a.seen[named] || owner == nil {
		return
	}
	a.seen[named] = true
	if named.NumMethods() > 0 {
		a.packages = append(a.packages, owner.Path())
	}
	for method := range named.Methods() {
		if owner == a.pkg { // a callback may reach even an unexported method
			a.functions = append(a.functions, method)
		}
		if method.Exported() {
			a.visit(method.Type())
		}
	}
	a.visit(named.Underlying())
}

// functionKey names a function or method within its package.
func functionKey(function *types.Func) string {
	receiver := function.Signature().Recv()
	if receiver == nil {
		return function.Name()
	}
	if named := repr.NamedBase(receiver.Type()); named != nil {
		return named.Obj().Name() + "." + function.Name()
	}
	return "." + function.Name()
}
