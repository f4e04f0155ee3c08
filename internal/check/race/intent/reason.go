package intent

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// reason says why two accesses are meant to overlap, and which lock the first then lacks, given
// the guard of each. It gives none where the second is the one to repair, since that is asked in its turn.
func (j *Judge) reason(a, b Side, mine, theirs *sharing.Place) (finding.Reason, *sharing.Place) {
	isOwn := func(lock *sharing.Place) bool { return lock != nil && lock.Root() == a.Place.Root() }
	switch {
	case isSetUp(a, b) || isSetUp(b, a), isRequests(a) && isRequests(b):
		return 0, nil
	case a.Imported && a.Place.Root().Global != nil && a.Place.Root().Global.External && (mine != nil || theirs != nil || b.Atomic):
		return 0, nil // which its own package reports
	case theirs != nil && a.Locks.Has(theirs.ID): // both as readers
		if a.Write {
			return finding.Guarded, theirs
		}
		return 0, nil
	case b.Atomic && theirs == nil:
		return finding.Atomic, nil
	case isOwn(mine) && (!isOwn(theirs) || !b.Write):
		return 0, nil
	case theirs != nil && (b.Write || mine != nil || j.isLockedAlone(b.Access, theirs)):
		return finding.Guarded, theirs
	case b.Atomic:
		return finding.Atomic, nil
	case mine != nil && theirs == nil:
		return 0, nil
	case a.Thread.Kind == sharing.Handler && b.Thread.Kind == sharing.Handler:
		return finding.Contract, theirs
	case a.Thread.Kind >= sharing.Handler || b.Thread.Kind >= sharing.Handler, stops(a, b), stops(b, a):
		return finding.Started, theirs
	case a.Via == b.Via && a.Via.Global == nil && a.Via.Type != nil && hasPrimitive(a.Via.Type):
		return finding.BuiltForSharing, theirs
	case a.Place.Root().Global != nil && !a.Place.Root().Global.Internal:
		return finding.Global, theirs
	}
	return 0, nil
}

// isLockedAlone reports whether a function takes a lock for nothing but one read.
//
//	func (r *Router) route(name string) Handler { r.mu.RLock(); defer r.mu.RUnlock(); return r.routes[name] }
func (j *Judge) isLockedAlone(read *sharing.Access, lock *sharing.Place) bool {
	return read.Taken.Has(lock.ID) && j.lockedAlone.Get(read, func() bool {
		isWritten := func(p *sharing.Place) bool {
			return slices.ContainsFunc(j.byObject[p.Object], func(other *sharing.Access) bool { return other.Write && other.Place == p })
		}
		return !ir.Contains(read.Function, func(call *ir.Call) bool { return call.Static() == nil || call.Static().Pos != ir.NoPos }) &&
			!slices.ContainsFunc(j.byFunction[read.Function], func(other *sharing.Access) bool {
				return other.Taken.Has(lock.ID) && other.Place != read.Place && isWritten(other.Place)
			})
	})
}

// stops reports whether a method such as Close sets a flag that a call such as Serve reads, having started goroutines.
func stops(a, b Side) bool {
	return a.SetsFlag && a.Thread.Function.Role&ir.Closer != 0 && !b.Write && !b.Started.IsEmpty() && b.Thread.Function != a.Thread.Function
}

// isSetUp reports whether an initialiser or main makes an access, and has not itself started the other's thread.
func isSetUp(a, b Side) bool {
	return a.Thread.Kind == sharing.Setup && (b.Thread.Kind != sharing.Goroutine || !a.Thread.Starts(b.Thread))
}

// isRequests reports whether a handler makes an access to the kind of object that it is given for each request.
func isRequests(a Side) bool {
	params := a.Thread.Function.Params
	return a.Thread.Kind == sharing.Handler && a.Thread.IsGiven && a.Place.Root().IsOf(params[len(params)-1].Typ.Elem)
}

// hasPrimitive reports whether a type has a lock, an atomic or a channel.
func hasPrimitive(typ *ir.Type) bool {
	return slices.ContainsFunc(typ.Fields, func(field *ir.Field) bool {
		if elem := field.Type.Elem; field.Type.Kind == ir.Pointer {
			return elem != nil && (elem.Kind == ir.Channel || elem.Sealed && elem.IsConcurrent())
		}
		return field.Type.Sealed && field.Type.IsConcurrent() || hasPrimitive(field.Type)
	})
}
