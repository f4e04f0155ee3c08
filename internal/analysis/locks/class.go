package locks

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A Class is a lock by its place in a type. The mu of every Cache is one class:
//
//	type Cache struct{ mu sync.Mutex }
type Class struct {
	Owner  *ir.Type
	offset int64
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
