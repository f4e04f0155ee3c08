package locks

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A Class is a lock by its place in a type, or in a global. The mu of every Cache is one class:
//
//	type Cache struct{ mu sync.Mutex }
type Class struct {
	Owner  *ir.Type
	global *engine.Object
	offset int64
}

// AddClasses adds the classes of the locks at some addresses.
func AddClasses(classes []Class, r *engine.Result, addrs domain.Addresses) []Class {
	for _, a := range addrs {
		o := r.Objects[a.Object]
		class := Class{Owner: o.Type, offset: a.Offset.Base}
		if o.Global != nil {
			class = Class{global: o, offset: a.Offset.Base}
		} else if o.Type != nil && o.Type.Size > 0 {
			class.offset %= o.Type.Size
		}
		if !slices.Contains(classes, class) {
			classes = append(classes, class)
		}
	}
	return classes
}

// ClassInType returns the one place in one type that all the addresses have, be they in globals or not.
func ClassInType(r *engine.Result, addrs domain.Addresses) (Class, bool) {
	var found Class
	for i, a := range addrs {
		at := Class{Owner: r.Objects[a.Object].Type, offset: a.Offset.Base}
		if !a.Offset.IsConstant() || at.Owner == nil || i > 0 && at != found {
			return Class{}, false
		}
		found = at
	}
	return found, true
}

// mayBe reports whether two classes may have a lock in common. Types that are declared in
// terms of each other share their fields.
func (l Class) mayBe(other Class) bool {
	if l == other || l.IsLoose() || other.IsLoose() {
		return true
	}
	return l.offset == other.offset && l.Owner != nil && other.Owner != nil && len(l.Owner.Fields) > 0 && len(other.Owner.Fields) > 0 &&
		l.Owner.Fields[0].Pos != ir.NoPos && l.Owner.Fields[0].Pos == other.Owner.Fields[0].Pos
}

// IsLoose reports whether the lock is known only as what some pointer leads to.
func (l Class) IsLoose() bool { return l.global == nil && (l.Owner == nil || l.Owner.Sealed) }

// A Held is a held lock, as a member of one class.
type Held struct {
	Class  Class
	Shared bool
	Lock   *engine.Lock
}
