package repr

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// Imported code is type-checked apart from the package under analysis, so go/types has several
// objects for one type, such as time.Time. Once such code is lowered, types are also told by a key.

// ForExecution runs work, whose types, tags and functions only the explorer will see. It returns the functions that this made.
func (w *World) ForExecution(work func()) (made []*ir.Function) {
	if w.byKey == nil {
		w.byKey = map[string]*ir.Type{}
		w.identical.Iterate(func(source types.Type, typ any) {
			if !IsGeneric(source) {
				w.byKey[string(appendKey(nil, source))] = typ.(*ir.Type)
			}
		})
	}
	functions, samples, outer := len(w.Functions), len(w.Samples), w.executing
	w.executing = true
	work()
	w.executing = outer
	made = slices.Concat(w.Functions[functions:], w.Samples[samples:])
	w.Functions, w.Samples = w.Functions[:functions], w.Samples[:samples]
	return made
}

// appendKey spells a type so that identical ones, and only those, are spelled alike.
func appendKey(key []byte, typ types.Type) []byte {
	switch typ := types.Unalias(typ).(type) {
	case *types.Basic:
		return append(key, types.Typ[typ.Kind()].Name()...)
	case *types.Named:
		if object := typ.Obj(); object.Pkg() == nil || object.Pkg().Scope().Lookup(object.Name()) != object {
			key = fmt.Appendf(key, "%p", object) // which has one form only
		} else {
			key = append(key, object.Pkg().Path()+"."+object.Name()...)
		}
		for argument := range typ.TypeArgs().Types() {
			key = appendPart(key, "", argument)
		}
	case *types.Pointer:
		return appendPart(key, "*", typ.Elem())
	case *types.Slice:
		return appendPart(key, "[]", typ.Elem())
	case *types.Array:
		return appendPart(key, fmt.Sprint(typ.Len()), typ.Elem())
	case *types.Chan:
		return appendPart(key, fmt.Sprint("chan", typ.Dir()), typ.Elem())
	case *types.Map:
		return appendPart(appendPart(key, "map", typ.Key()), "", typ.Elem())
	case *types.Signature:
		return appendPart(appendPart(key, fmt.Sprint("func", typ.Variadic()), typ.Params()), "", typ.Results())
	case *types.Tuple:
		for variable := range typ.Variables() {
			key = appendPart(key, ",", variable.Type())
		}
	case *types.Struct:
		key = append(key, "struct"...)
		for i := range typ.NumFields() {
			key = appendPart(key, fmt.Sprintf(" %s %t %q", typ.Field(i).Id(), typ.Field(i).Embedded(), typ.Tag(i)), typ.Field(i).Type())
		}
	case *types.Interface:
		key = append(key, "interface"...)
		for method := range typ.Methods() {
			key = appendPart(key, " "+method.Id(), method.Type())
		}
	default:
		return fmt.Appendf(key, "%p", typ)
	}
	return key
}

func appendPart(key []byte, role string, part types.Type) []byte {
	return append(appendKey(append(key, role+"("...), part), ')')
}
