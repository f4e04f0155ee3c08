package client

import (
	"go/types"
	"go/version"
	"regexp"
	"slices"
	"strings"
)

func pointee(typ types.Type) types.Type {
	if pointer, ok := types.Unalias(typ).(*types.Pointer); ok {
		return pointer.Elem()
	}
	return typ
}

func isPointer(typ types.Type) bool { return is[*types.Pointer](types.Unalias(typ)) }

func is[T types.Type](typ types.Type) bool {
	_, ok := typ.(T)
	return ok
}

// namedBase returns the named type that a type is or points to, or nil.
func namedBase(typ types.Type) *types.Named {
	named, _ := types.Unalias(pointee(typ)).(*types.Named)
	return named
}

// declaredAs returns the name of the type that a type is, points to or instantiates, or nil.
func declaredAs(typ types.Type) *types.TypeName {
	if named := namedBase(typ); named != nil {
		return named.Obj()
	}
	return nil
}

// handle returns the type that has all the methods of a variable of the given type.
func handle(typ types.Type) types.Type {
	if isPointer(typ) || types.IsInterface(typ) {
		return typ
	}
	return types.NewPointer(typ)
}

func isError(typ types.Type) bool { return types.Identical(typ, types.Universe.Lookup("error").Type()) }

func fullName(typ types.Type) string { return types.TypeString(types.Unalias(typ), nil) }

func instantiateType(typ types.Type) types.Type {
	if generic, ok := typ.(interface{ TypeParams() *types.TypeParamList }); ok {
		typ, _ = instantiate(typ, generic.TypeParams())
	}
	return typ
}

// instantiate gives each type parameter the plainest type that it takes. The choice depends only
// on the constraint, so a generic option fits its generic constructor. It returns nil if none fits.
func instantiate(generic types.Type, params *types.TypeParamList) (types.Type, []types.Type) {
	if params.Len() == 0 {
		return generic, nil
	}
	var args []types.Type
	for param := range params.TypeParams() {
		constraint := param.Constraint().Underlying().(*types.Interface)
		plain := []types.Type{types.Typ[types.String], types.Typ[types.Int], types.Typ[types.Int64], types.Typ[types.Uint64], types.Typ[types.Float64]}
		if i := slices.IndexFunc(plain, func(typ types.Type) bool { return types.Satisfies(typ, constraint) }); i >= 0 {
			args = append(args, plain[i])
		} else if constraint.IsMethodSet() {
			args = append(args, param.Constraint())
		} else {
			args = append(args, types.NewSlice(plain[0]))
		}
	}
	instance, err := types.Instantiate(nil, generic, args, true)
	if err != nil {
		return nil, nil
	}
	return instance, args
}

// canName reports whether a client can write a type down.
func (l *Library) canName(typ types.Type) bool {
	switch typ := typ.(type) {
	case *types.Basic:
		return typ.Kind() != types.UnsafePointer
	case *types.Alias:
		return l.canNameDeclared(typ.Obj(), typ.TypeArgs())
	case *types.Named:
		return l.canNameDeclared(typ.Obj(), typ.TypeArgs())
	case *types.Map:
		return l.canName(typ.Key()) && l.canName(typ.Elem())
	case interface{ Elem() types.Type }:
		return l.canName(typ.Elem())
	case *types.Signature:
		return !slices.ContainsFunc(slices.Concat(variables(typ.Params()), variables(typ.Results())), func(v *types.Var) bool { return !l.canName(v.Type()) })
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(typ.Fields()), func(f *types.Var) bool { return !f.Exported() || !l.canName(f.Type()) })
	case *types.Interface:
		return !slices.ContainsFunc(slices.Collect(typ.Methods()), func(m *types.Func) bool { return !m.Exported() || !l.canName(m.Type()) })
	}
	return false
}

func (l *Library) canNameDeclared(name *types.TypeName, args *types.TypeList) bool {
	return (name.Pkg() == nil || l.isPublic(name) && l.mayImport(name.Pkg()) && name.Parent() == name.Pkg().Scope()) &&
		!slices.ContainsFunc(slices.Collect(args.Types()), func(arg types.Type) bool { return !l.canName(arg) })
}

func variables(tuple *types.Tuple) []*types.Var { return slices.Collect(tuple.Variables()) }

// spell writes a type that [Library.canName] allows, and imports what that needs.
func (d *draft) spell(typ types.Type) string {
	text := types.TypeString(typ, d.qualifier)
	if goVersion := d.pkg.GoVersion(); goVersion != "" && version.Compare(goVersion, "go1.18") < 0 {
		return anyWord.ReplaceAllString(text, "interface{}")
	}
	return text
}

var anyWord = regexp.MustCompile(`\bany\b`)

// isObject reports whether the values of a type have an identity that calls can share.
func (l *Library) isObject(typ types.Type) bool {
	_, isStruct := pointee(typ).Underlying().(*types.Struct)
	return l.owns(typ) && (isStruct || types.IsInterface(typ)) && len(l.methodsOf(handle(typ))) > 0
}

func (l *Library) methodsOf(owner types.Type) []*member {
	return slices.DeleteFunc(slices.Clone(l.membersOf(owner)), func(m *member) bool { return m.signature() == nil })
}

// method returns a type's method of some name, or nil.
func (l *Library) method(owner types.Type, name string) *member {
	for _, m := range l.membersOf(handle(owner)) {
		if m.object.Name() == name && m.signature() != nil {
			return m
		}
	}
	return nil
}

// lowerFirst turns the name of a type, such as HTTPClient, into that of a variable.
func lowerFirst(name string) string {
	capitals := len(name) - len(strings.TrimLeft(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
	if capitals > 1 && capitals < len(name) {
		capitals--
	}
	return strings.ToLower(name[:capitals]) + name[capitals:]
}
