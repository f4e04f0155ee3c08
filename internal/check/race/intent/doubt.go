package intent

import (
	"go/token"
	"slices"
	"strings"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// doubt returns the gravest doubt about a race, or none.
func (j *Judge) doubt(r Race) finding.Doubt {
	a, b, evident := r.A, r.B, r.Reason.IsEvident()
	either := func(holds func(a, b Side) bool) bool { return holds(a, b) || holds(b, a) }
	switch {
	case r.Reason == finding.BuiltForSharing && r.Guard == nil && j.isForOtherFields(a, b):
		return finding.Unshared
	case !evident && either(j.isSetting):
		return finding.Setting
	case j.offersLock[a.Place.Root()] && a.Thread.Kind == sharing.Client, r.Guard != nil && j.leavesLockToCallers(a, r.Guard):
		return finding.CallersLock
	case either(j.isUnreturned):
		return finding.Unreturned
	case either(j.startsAfterwards):
		return finding.StartedAfter
	case isOneThread(a, b):
		return finding.OneThread
	case either(resetsObject), either(j.isPrecondition), !evident && either(startsObject):
		return finding.StartUp
	case a.Via != b.Via && a.Place.Root().Global == nil && !a.Place.Root().Type.IsConcurrent(), !evident && a.Element && b.Element && !a.Appends, either(isImportedElement),
		r.Reason == finding.Global && either(writesThroughAlias):
		return finding.Elsewhere
	case (a.Dispatched || b.Dispatched && !evident) && (r.Guard == nil || r.Guard.Root() != a.Place.Root()):
		return finding.Dispatch
	case r.Reason == finding.Started && mayFollowProtocol(a, b) && !either(isBareGetter):
		return finding.Protocol
	case r.Reason == finding.Guarded && j.isIncidental(r):
		return finding.Incidental
	case a.Appends:
		return finding.Capacity
	case either(j.isTurnedAway), either(j.isMadeOnce):
		return finding.Flag
	case either(awaits), !evident && either(j.mayAwaitFirst):
		return finding.Signalled
	}
	return 0
}

// isForOtherFields reports whether an object's synchronisation is in use, but not for this memory, which may then belong
// to one thread. That is not believed of a field that is tested and then set, unless the call passes over the object's lock.
func (j *Judge) isForOtherFields(a, b Side) bool {
	object := a.Place.Root()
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

// closesItsGate reports whether a write's function also sets a flag that it has tested, so that it runs but once.
func (j *Judge) closesItsGate(a Side) bool {
	return slices.ContainsFunc(j.byObject[a.Place.Object], func(other *sharing.Access) bool {
		return other.Function == a.Function && other.Write && a.Tested.Has(other.Place.ID)
	})
}

// A usage is what threads do with an object's locks and channels.
type usage struct{ locks, signals bool }

// mayFollowProtocol reports whether a goroutine takes part, which the program may start, join and message in an order that
// only running shows. No such order holds against a handler, and none is looked for behind a closure that has been sent away.
func mayFollowProtocol(a, b Side) bool {
	isSentAway := a.Place.Object.Alloc != nil && !a.Thread.Starts(b.Thread) && !b.Thread.Starts(a.Thread)
	return a.Thread.Kind != sharing.Handler && b.Thread.Kind != sharing.Handler && !isSentAway
}

// isBareGetter reports whether a client's call reads and takes no part in any protocol: it starts, signals and waits for nothing.
func isBareGetter(a, _ Side) bool {
	t := a.Thread
	return !a.Write && t.Kind == sharing.Client && len(t.Children) == 0 && t.Signals.IsEmpty() && a.Awaited.SubsetOf(t.Locks)
}

// isIncidental reports whether the guarded access may only happen to be under a lock that its callers take: the lock is
// another object's, the other access has one of its own, or not all callers take it though the other's call does.
func (j *Judge) isIncidental(r Race) bool {
	object := r.A.Place.Root()
	if r.B.Taken.Has(r.Guard.ID) {
		return false
	}
	return r.Guard.Root() != object && object.Global == nil || r.A.Locks.Any(func(hold domain.Hold) bool { return j.Places[hold.Lock].Root() == object }) ||
		r.A.Thread.Locks.Has(r.Guard.ID) && slices.ContainsFunc(j.byPos[r.B.Pos], func(other *sharing.Access) bool {
			return other.Place == r.B.Place && !other.Locks.Has(r.Guard.ID)
		})
}

// writesThroughAlias reports whether a global is written by a function that does not name it, and may well test for it.
func writesThroughAlias(a, _ Side) bool {
	return a.Write && !ir.Contains(a.Function, func(instr ir.Instr) (names bool) {
		instr.Operands(func(operand *ir.Operand) {
			address, ok := (*operand).(*ir.Address)
			names = names || ok && address.Global == a.Place.Root().Global
		})
		return names
	})
}

// isMadeOnce reports whether a write is in a Once, or behind a flag in a call that the reader makes too.
//
//	t.parse() // takes t.mu, and sets t.table unless t.parsed
//	return t.table[i]
func (j *Judge) isMadeOnce(a, b Side) bool {
	if !a.Write || b.Write {
		return false
	}
	for hold := range a.Locks.All() {
		if j.Places[hold.Lock].IsOnce() && !hold.Shared {
			return true
		}
		isFlag := a.Tested.Has(a.Place.ID) // which must not be read before the lock has been passed
		if j.anyIn(a.Tested, j.Places[hold.Lock].Root()) && (isFlag && b.Awaited.Has(hold.Lock) || !isFlag && !a.Updates && (b.Awaited.Has(hold.Lock) || j.closesItsGate(a))) &&
			slices.ContainsFunc(j.byObject[a.Place.Object], func(other *sharing.Access) bool { return other.Pos == a.Pos && other.Threads.Has(b.Thread.ID) }) {
			return true
		}
	}
	return false
}

func (j *Judge) anyIn(places domain.Set, object *sharing.Place) bool {
	for id := range places.All() {
		if root := j.Places[id].Root(); root == object || slices.ContainsFunc(object.Fields(), func(f *ir.Field) bool { return root.IsOf(f.Type) }) {
			return true
		}
	}
	return false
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
		ir.Contains(a.Function, func(call *ir.Call) bool { return call.Callee == read || len(call.Args) > 0 && call.Args[0] == read })
}

// isImportedElement reports whether imported code writes an element, which for all that its summary says is one that it appends.
func isImportedElement(a, _ Side) bool { return a.Imported && a.Write && a.Element }

// mayAwaitFirst reports whether a client can first wait for the other thread, with a call that does only that.
//
//	token.Wait()
//	token.Result()
func (j *Judge) mayAwaitFirst(a, b Side) bool {
	object := a.Place.Root()
	return a.Thread.Kind == sharing.Client && !a.Write && waitsFor(j.awaitable.Get(object, func() (awaited domain.Set) {
		for _, t := range j.Threads {
			if t.Kind == sharing.Client && t.Signals.IsEmpty() && j.anyIn(t.Awaits, object) {
				awaited = awaited.Union(t.Awaits)
			}
		}
		return awaited
	}), b)
}

// isSetting reports whether a client's call only stores what it is given, with no sign that it expects company.
//
//	func (c *Client) SetTimeout(d time.Duration) { c.timeout = d }
func (j *Judge) isSetting(a, _ Side) bool {
	t := a.Thread
	if !a.Write || t.Kind != sharing.Client || len(t.Children) > 0 || !t.Signals.IsEmpty() {
		return false
	}
	for lock := range t.Locks.All() {
		if root := j.Places[lock].Root(); root == a.Place.Root() || root == a.Via || root.Global != nil && a.Via.Global != nil {
			return false
		}
	}
	return !a.Updates && !a.Appends || t.IsGiven && (t.Function.Result == nil || t.Function.Result == t.Function.Params[0].Typ)
}

// leavesLockToCallers reports whether the program only ever calls a function with the lock held,
// and its other callers can be expected to as well: the lock is exported, or is not its receiver's.
//
//	func (q *Queue) LenLocked() int { return len(q.items) } // Queue embeds sync.Mutex
func (j *Judge) leavesLockToCallers(a Side, guard *sharing.Place) bool {
	entry := a.Thread.Function
	if !j.CallersHold(entry).Has(guard.ID) {
		return false
	}
	return a.Thread.Kind != sharing.Client || guard.Field != nil && token.IsExported(guard.Field.Name) ||
		len(entry.Params) == 0 || !guard.Root().IsOf(entry.Params[0].Typ.Elem)
}

func offeredLocks(shared *sharing.Result) map[*sharing.Place]bool {
	offers := map[*sharing.Place]bool{}
	for _, p := range shared.Places {
		offers[p] = p.Object == p && p.IsOf(p.Type) && slices.ContainsFunc(p.Type.Fields, func(field *ir.Field) bool {
			return token.IsExported(field.Name) && field.Type.Sealed && field.Type.IsConcurrent() && strings.HasSuffix(field.Type.Name, "Mutex")
		})
	}
	for _, t := range shared.Threads {
		for lock := range t.Locks.All() {
			if root := shared.Places[lock].Root(); len(t.Function.Params) > 0 && root.IsOf(t.Function.Params[0].Typ.Elem) {
				delete(offers, root)
			}
		}
	}
	return offers
}

// isUnreturned reports whether a call has made the object, which so far only the threads that it has started can have.
//
//	c := &Conn{}
//	go c.read()
//	c.ready = true // races with read, but not with a call of c.Ready
func (j *Judge) isUnreturned(a, b Side) bool {
	isQueued := a.Place.Object.Alloc != nil && b.Thread.Kind == sharing.Goroutine // a variable, whose closure a worker may be running
	return a.Made && !isQueued && (!j.MayHaveStarted(a.Started, b.Thread) || waitsAtLock(b, a))
}

// waitsAtLock reports whether a thread has had to take a lock that its parent has held since before it started it.
func waitsAtLock(child, parent Side) bool {
	return parent.Locks.Join(child.Thread.HeldAtStart).Any(func(hold domain.Hold) bool { return child.Awaited.Has(hold.Lock) })
}

// startsAfterwards reports whether an access comes before its thread starts the other's.
//
//	s.done = make(chan bool)
//	go s.loop()
func (j *Judge) startsAfterwards(a, b Side) bool {
	return a.Thread != b.Thread && a.Thread.Starts(b.Thread) && !j.MayHaveStarted(a.Started, b.Thread)
}

// isOneThread reports whether both accesses are a goroutine's of which each object may have one.
// What a global leads to is the same for all objects. A stream has one reader and one writer, and imported
// code may call in turn the methods that it is given together.
func isOneThread(a, b Side) bool {
	if a.Thread.Function == b.Thread.Function && a.Thread.Function.Stream || a.Function == b.Function && a.Function.Stream {
		return true
	}
	if a.Thread.Kind == sharing.Callback && b.Thread.Kind == sharing.Callback && a.Thread.Start == b.Thread.Start {
		return true
	}
	isCommon := a.Via.Global != nil && a.Place.Root().Global == nil && a.Thread.Parent != nil && a.Thread.Parent.Kind == sharing.Client
	return a.Thread.Function == b.Thread.Function && a.Thread.Kind >= sharing.Goroutine && b.Thread.Kind >= sharing.Goroutine && !isCommon
}

// resetsObject reports whether a write replaces a whole object, lock and all, which is done only to one that is not in use.
func resetsObject(a, _ Side) bool {
	return a.Write && a.Place.Parent == nil && a.Place.Type.IsConcurrent() && len(a.Place.Type.Fields) > 1
}

// startsObject reports whether a write is part of a call such as Start or Dial, which goes on to
// start goroutines. Clients make such calls one at a time, and before those that rely on them.
func startsObject(a, b Side) bool {
	starts := func(s Side) bool { return s.Thread.Kind == sharing.Client && len(s.Thread.Children) > 0 }
	return a.Write && starts(a) && (starts(b) || a.Started.IsEmpty() && !a.Updates)
}

// awaits reports whether an access comes after a wait for something that the other's thread has yet to signal.
//
//	<-task.done
//	return task.err
func awaits(a, b Side) bool {
	// What a worker receives orders it after one client's call, and not before the next.
	isWorker := a.Write && a.Thread.Kind == sharing.Goroutine && b.Thread.Kind == sharing.Client && !b.Made && a.Place.Root().Type.IsConcurrent()
	hasReply := a.Made && a.Received && a.Place.Object.Alloc != nil // from the worker that ran its closure, by whatever channel
	return hasReply || !isWorker && waitsFor(a.Awaited, b)
}

func waitsFor(awaited domain.Set, b Side) bool {
	for on := range awaited.All() {
		if b.Thread.Signals.Has(on) && !b.Signalled.Has(on) {
			return true
		}
	}
	return false
}

// isTurnedAway reports whether an access depends on a field that the other's thread has set beforehand,
// and either holds a lock or has claimed that field too.
//
//	c.mu.Lock()
//	if !c.running { // Start sets it, under c.mu, before its goroutine takes the entries over
//		c.entries = append(c.entries, e)
//	}
func (j *Judge) isTurnedAway(a, b Side) bool {
	if a.SetsFlag || b.SetsFlag { // the race is on a flag
		return false
	}
	for flag := range a.Tested.All() {
		if b.Set.Has(flag) && j.Places[flag] != a.Place && (!a.Locks.IsEmpty() || a.Set.Has(flag) && b.Tested.Has(flag)) {
			return true
		}
	}
	return false
}
