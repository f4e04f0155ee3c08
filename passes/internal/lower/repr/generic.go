package repr

import (
	"go/types"
	"iter"
	"slices"
)

// Core returns the underlying type that all the types in a type's set share, or nil.
func Core(typ types.Type) types.Type {
	if !IsParameter(typ) {
		return typ.Underlying()
	}
	all := terms(typ)
	if len(all) == 0 {
		return nil
	}
	for _, term := range all[1:] {
		if !types.Identical(undirected(term), undirected(all[0])) {
			return nil
		}
	}
	return all[0]
}

// NamedBase returns the named type that a type is or points to, or nil.
func NamedBase(typ types.Type) *types.Named {
	if pointer, ok := types.Unalias(typ).(*types.Pointer); ok {
		typ = pointer.Elem()
	}
	named, _ := types.Unalias(typ).(*types.Named)
	return named
}

// IsParameter reports whether the type is a type parameter.
func IsParameter(typ types.Type) bool {
	_, ok := types.Unalias(typ).(*types.TypeParam)
	return ok
}

func undirected(typ types.Type) types.Type {
	if channel, ok := typ.(*types.Chan); ok {
		return types.NewChan(types.SendRecv, channel.Elem())
	}
	return typ
}

// terms lists the underlying types that a constraint allows, or nil if it allows all.
func terms(typ types.Type) []types.Type {
	var all []types.Type
	switch typ := typ.Underlying().(type) {
	case *types.Interface:
		for embedded := range typ.EmbeddedTypes() {
			all = intersect(all, terms(embedded))
		}
	case *types.Union:
		for term := range typ.Terms() {
			some := terms(term.Type())
			if some == nil {
				return nil
			}
			all = append(all, some...)
		}
	default:
		all = append(all, typ)
	}
	return all
}

func intersect(left, right []types.Type) []types.Type {
	if left == nil || right == nil {
		return append(left, right...)
	}
	return slices.DeleteFunc(left, func(term types.Type) bool {
		return !slices.ContainsFunc(right, func(other types.Type) bool { return types.Identical(term, other) })
	})
}

// onlyBasic reports whether a type parameter stands only for numbers, strings and booleans.
func onlyBasic(parameter *types.TypeParam) bool {
	all := terms(parameter)
	return len(all) > 0 && !slices.ContainsFunc(all, func(term types.Type) bool {
		basic, ok := term.(*types.Basic)
		return !ok || basic.Kind() == types.UnsafePointer
	})
}

// IsGeneric reports whether a type mentions a type parameter.
func IsGeneric(typ types.Type) bool {
	switch typ := types.Unalias(typ).(type) {
	case *types.TypeParam:
		return true
	case *types.Named:
		return slices.ContainsFunc(slices.Collect(typ.TypeArgs().Types()), IsGeneric)
	case *types.Map:
		return IsGeneric(typ.Key()) || IsGeneric(typ.Elem())
	case interface{ Elem() types.Type }:
		return IsGeneric(typ.Elem())
	case *types.Struct:
		return anyGeneric(typ.Fields())
	case *types.Signature:
		return anyGeneric(typ.Params().Variables()) || anyGeneric(typ.Results().Variables())
	case *types.Interface:
		return anyGeneric(typ.ExplicitMethods()) || slices.ContainsFunc(slices.Collect(typ.EmbeddedTypes()), IsGeneric)
	}
	return false
}

func anyGeneric[Object types.Object](objects iter.Seq[Object]) bool {
	for object := range objects {
		if IsGeneric(object.Type()) {
			return true
		}
	}
	return false
}
