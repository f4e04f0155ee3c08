package intent

import (
	"go/token"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// Doubts about whether two calls are meant to overlap.

// isForOtherFields reports whether an object's synchronisation is in use, but not for this memory, which may then belong
// to one thread. That is not believed of a field that is tested and then set, unless the call passes over the object's lock.
func (j *Judge) isForOtherFields(r Race) bool {
	if r.Reason != finding.BuiltForSharing || r.Guard != nil {
		return false
	}
	a, b := r.A, r.B
	object := a.Via
	if holder := a.Place.Object.Holder; holder != nil && slices.ContainsFunc(j.byObject[holder.Object], func(other *sharing.Access) bool {
		return other.Write && other.Place == holder.Declared() && j.guardOf(other) != nil
	}) { // the field that leads to it is guarded
		return false
	}
	used := j.used.Get(object, func() (u usage) {
		for _, t := range j.Threads {
			u.locks, u.signals = u.locks || j.anyIn(t.Locks, object), u.signals || j.anyIn(t.Signals, object)
		}
		return u
	})
	testsAndSets := func(s Side) bool {
		return s.Write && s.Tested.Has(s.Place.ID) && (!used.locks || j.anyIn(s.Thread.Locks, object))
	}
	return (used.locks || used.signals) && !testsAndSets(a) && !testsAndSets(b)
}

// A usage is what threads do with an object's locks and channels.
type usage struct{ locks, signals bool }

func (j *Judge) anyIn(places domain.Set, object *sharing.Place) bool {
	for id := range places.All() {
		if root := j.Places[id].Root(); root == object || slices.ContainsFunc(object.Fields(), func(f *ir.Field) bool { return root.IsOf(f.Type) }) {
			return true
		}
	}
	return false
}

// isSetting reports whether a client's call only stores what it is given, with no sign that it expects company.
// A flag that a goroutine reads is no setting if more than such calls write it.
//
//	func (c *Client) SetTimeout(d time.Duration) { c.timeout = d }
func (j *Judge) isSetting(a, b Side) bool {
	isOtherWrite := func(other *sharing.Access) bool {
		return other.Write && other.Place == a.Place && !other.Made && !j.onlySets(Side{other, other.Ways[0]})
	}
	isFlag := a.SetsFlag && b.Thread.Kind == sharing.Goroutine
	return j.onlySets(a) && (!isFlag || !slices.ContainsFunc(j.byObject[a.Place.Object], isOtherWrite))
}

func (j *Judge) onlySets(a Side) bool {
	t := a.Thread
	if !a.Write || t.Kind != sharing.Client || len(t.Children) > 0 || !t.Signals.IsEmpty() || t.Function.Role&ir.Closer != 0 {
		return false
	}
	for lock := range t.Locks.All() {
		if root := j.Places[lock].Root(); root == a.Place.Root() || root == a.Via || root.Global != nil && a.Via.Global != nil {
			return false
		}
	}
	if !a.Updates && !a.Appends || !t.IsGiven {
		return !a.Updates && !a.Appends
	}
	result := t.Function.Result // none, the receiver for a chain of calls, or a registry's refusal
	return result == nil || result == t.Function.Params[0].Typ || result.Name == "error" && a.Place.Root().Global != nil
}

// isOffered reports whether clients are meant to take a lock that the type exports and never takes itself.
func (j *Judge) isOffered(r Race) bool {
	return j.offersLock[r.A.Place.Root()] && r.A.Thread.Kind == sharing.Client
}

// offeredLocks finds the types that export a lock which none of their methods takes.
func offeredLocks(shared *sharing.Result) map[*sharing.Place]bool {
	offers := map[*sharing.Place]bool{}
	for _, p := range shared.Places {
		offers[p] = p.Object == p && p.IsOf(p.Type) && slices.ContainsFunc(p.Type.Fields, func(field *ir.Field) bool {
			return token.IsExported(field.Name) && field.Type.Mutex
		})
	}
	takes := func(method *ir.Function, lock uint32) {
		if root := shared.Places[lock].Root(); root.IsReceiverOf(method) {
			delete(offers, root)
		}
	}
	for _, a := range shared.Accesses {
		for hold := range a.Taken.All() {
			takes(a.Function, hold.Lock)
		}
	}
	for _, t := range shared.Threads {
		for lock := range t.Locks.All() {
			takes(t.Function, lock)
		}
	}
	return offers
}

// leavesLockToCallers reports whether the program only ever calls a function with the lock held,
// and its other callers can be expected to as well: the lock is exported, or is not its receiver's.
//
//	func (q *Queue) LenLocked() int { return len(q.items) } // Queue embeds sync.Mutex
func (j *Judge) leavesLockToCallers(r Race) bool {
	a, guard, entry := r.A, r.Guard, r.A.Thread.Function
	if guard == nil || !j.CallersHold(entry).Has(guard.ID) {
		return false
	}
	return a.Thread.Kind != sharing.Client || guard.Field != nil && token.IsExported(guard.Field.Name) || !guard.Root().IsReceiverOf(entry)
}

// resetsObject reports whether a write replaces a whole object, lock and all, which is done only to one that is not in use.
func (*Judge) resetsObject(a, _ Side) bool {
	return a.Write && a.Place.Parent == nil && a.Place.Type.IsConcurrent() && len(a.Place.Type.Fields) > 1
}

// isPrecondition reports whether a client's call is all that ever sets a pointer, which the other access uses untested.
//
//	func (c *Conn) Open(w io.Writer) { c.out = w }
//	func (c *Conn) Send(p []byte)    { c.out.Write(p) } // would panic before Open
func (j *Judge) isPrecondition(a, b Side) bool {
	p := a.Place
	return a.Write && !b.Write && a.Thread.Kind == sharing.Client && !a.Thread.Starts(b.Thread) && b.Place == p &&
		!p.Initialised && !b.Tested.Has(p.ID) && followsPointer(b.Access) &&
		p.Field != nil && p.Object.Holder == nil && p.Type != nil && p.Type.Kind == ir.Pointer && !token.IsExported(p.Field.Name) &&
		!slices.ContainsFunc(j.byObject[p.Object], func(other *sharing.Access) bool { return other.Write && other.Place == p && other.Pos != a.Pos })
}

// followsPointer reports whether what an access reads is then called, or has a field or a method taken of it.
func followsPointer(a *sharing.Access) bool {
	read := ir.Operand(a.Instr.Head().Dst)
	return ir.Contains(a.Function, func(field *ir.FieldAddr) bool { return field.X == read }) ||
		ir.Contains(a.Function, func(call *ir.Call) bool {
			return call.Callee == read || len(call.Args) > 0 && call.Args[0] == read && read.Type().Elem != nil
		})
}

// startsObject reports whether a write is part of a call such as Start or Dial, which goes on to
// start goroutines. Clients make such calls one at a time, and before those that rely on them.
// That protects neither a flag that a goroutine reads, nor a global that is filled on first use.
func (*Judge) startsObject(a, b Side) bool {
	if !a.Write || a.SetsFlag && b.Thread.Kind == sharing.Goroutine || a.Place.Root().Global != nil && a.Tested.Has(a.Place.ID) {
		return false
	}
	starts := func(s Side) bool { return s.Thread.Kind == sharing.Client && len(s.Thread.Children) > 0 }
	return starts(a) && (starts(b) || a.Started.IsEmpty() && !a.Updates)
}

// isIncidental reports whether the guarded access may only happen to be under a lock, which its own function does not take.
func (j *Judge) isIncidental(r Race) bool {
	object, guard := r.A.Place.Root(), r.Guard
	if r.Reason != finding.Guarded || r.B.Taken.Has(guard.ID) || r.A.Locks.Has(guard.ID) {
		return false
	}
	isObjects := func(hold domain.Hold) bool { return j.Places[hold.Lock].Root() == object }
	isAlsoWithout := slices.ContainsFunc(j.byPos[r.B.Pos], func(other *sharing.Access) bool {
		return other.Place == r.B.Place && !other.Locks.Has(guard.ID) && (guard.Root() != object || other.Locks.Any(isObjects))
	})
	return !r.B.Near.Has(guard.ID) && !isBareGetter(r.A) || r.A.Locks.Any(isObjects) || isAlsoWithout ||
		guard.Root() != object && guard.Root() != r.A.Via && object.Global == nil
}
