package facts

import (
	"go/types"
	"strings"
)

// typeKey spells a type so that any package can find it, or returns "" if it cannot.
func typeKey(typ types.Type) string {
	prefixed := func(prefix string, elem types.Type) string {
		if key := typeKey(elem); key != "" {
			return prefix + key
		}
		return ""
	}
	switch typ := types.Unalias(typ).(type) {
	case *types.Basic:
		if typ.Kind() != types.UnsafePointer {
			return types.Typ[typ.Kind()].Name()
		}
	case *types.Pointer:
		return prefixed("*", typ.Elem())
	case *types.Slice:
		return prefixed("[]", typ.Elem())
	case *types.Named:
		object := typ.Obj()
		if object.Pkg() != nil && object.Pkg().Scope().Lookup(object.Name()) == object && typ.TypeParams() == nil {
			return object.Pkg().Path() + "." + object.Name()
		}
	}
	return ""
}

// parseType undoes [typeKey]. It returns nil for a type that this package cannot
// see, or whose methods it has no summaries of.
func (l *linker) parseType(key string) types.Type {
	if rest, ok := strings.CutPrefix(key, "*"); ok {
		if elem := l.parseType(rest); elem != nil {
			return types.NewPointer(elem)
		}
		return nil
	}
	if rest, ok := strings.CutPrefix(key, "[]"); ok {
		if elem := l.parseType(rest); elem != nil {
			return types.NewSlice(elem)
		}
		return nil
	}
	if basic, ok := types.Universe.Lookup(key).(*types.TypeName); ok {
		return basic.Type()
	}
	if object, ok := l.lookup(key).(*types.TypeName); ok {
		if named, ok := object.Type().(*types.Named); ok && l.canCall(named) {
			return named
		}
	}
	return nil
}

func (l *linker) canCall(named *types.Named) bool {
	path := named.Obj().Pkg().Path()
	if named.NumMethods() == 0 || assumptionFor(path) != nil {
		return named.Obj().Exported()
	}
	library := l.Library(path)
	if library == nil {
		return false
	}
	for method := range named.Methods() {
		if library.Has(functionKey(method)) {
			return true
		}
	}
	return named.Obj().Exported()
}
