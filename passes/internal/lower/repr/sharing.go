package repr

import (
	"go/types"
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// sharing tells from its fields whether a named struct is meant for concurrent use.
func (w *World) sharing(named *types.Named) ir.Sharing {
	switch _, isStruct := named.Underlying().(*types.Struct); {
	case !isStruct:
		return ir.Undeclared
	case !Synchronises(named) && !w.concurrent[named.Obj()]:
		return ir.Owned
	case named.Obj().Pkg() != w.local:
		return ir.Imported
	}
	return ir.Concurrent
}

// MarkConcurrent says that some types of the package, in all their instances, are meant for concurrent use.
func (w *World) MarkConcurrent(names map[*types.TypeName]bool) {
	w.concurrent = names
	for typ, source := range w.sources {
		if named, ok := source.(*types.Named); ok && typ.Sharing == ir.Owned {
			typ.Sharing = w.sharing(named)
		}
	}
}

// Synchronises reports whether a value holds a lock or an atomic, or points to one.
func Synchronises(typ types.Type) bool { return synchronises(typ, map[types.Type]bool{}) }

func synchronises(typ types.Type, seen map[types.Type]bool) bool {
	if seen[typ] {
		return false
	}
	seen[typ] = true
	if named := NamedBase(typ); named != nil && isLockOrAtomic(named.Obj()) {
		return true
	}
	switch typ := typ.Underlying().(type) {
	case *types.Array:
		return synchronises(typ.Elem(), seen)
	case *types.Struct:
		for field := range typ.Fields() {
			if synchronises(field.Type(), seen) {
				return true
			}
		}
	}
	return false
}

func isLockOrAtomic(name *types.TypeName) bool {
	if name.Pkg() == nil {
		return false
	}
	path := name.Pkg().Path()
	return path == "sync/atomic" || path == "sync" && slices.Contains([]string{"Mutex", "RWMutex", "Locker", "Cond", "Map"}, name.Name())
}
