package intent

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// Doubts about whether something puts one access before the other.

// isUnreturned reports whether a call has made the object, which so far only the threads that it has started can have.
//
//	c := &Conn{}
//	go c.read()
//	c.ready = true // races with read, but not with a call of c.Ready
func (j *Judge) isUnreturned(a, b Side) bool {
	isQueued := a.Place.Object.Alloc != nil && b.Thread.Kind == sharing.Goroutine                           // a variable, whose closure a worker may be running
	isGiven := a.Via.Given && !a.Started.IsEmpty() && !a.Locks.IsEmpty() && b.Thread.Kind == sharing.Client // to a callback, on a goroutine
	return a.Made && !isQueued && !isGiven && (!j.MayHaveStarted(a.Started, b.Thread) || waitsAtLock(b, a))
}

// waitsAtLock reports whether a thread has had to take a lock that its parent has held since before it started it.
func waitsAtLock(child, parent Side) bool {
	return parent.Locks.Join(child.Thread.HeldAtStart).Any(func(hold domain.Hold) bool { return child.Awaited.Has(hold.Lock) })
}

// isStartedAfter reports whether one access comes before its thread starts the other's. Where the memory is evidently shared,
// that holds only of a write that sets it up: a second call would read or update it while the first one's goroutine runs.
func (j *Judge) isStartedAfter(r Race) bool {
	precedes := func(a, b Side) bool {
		isRepeated := a.Thread.Kind == sharing.Client && !a.Made && (!a.Write || a.Place.Type != nil && a.Place.Type.Kind == ir.Map)
		return j.startsAfterwards(a, b) && !(r.Reason.IsEvident() && isRepeated)
	}
	return precedes(r.A, r.B) || precedes(r.B, r.A)
}

// startsAfterwards reports whether an access comes before its thread starts the other's.
//
//	s.done = make(chan bool)
//	go s.loop()
func (j *Judge) startsAfterwards(a, b Side) bool {
	return slices.Contains(a.Precedes, b.Thread.Function) || a.Thread != b.Thread && a.Thread.StartsLike(b.Thread) && !j.MayHaveStartedLike(a.Started, b.Thread)
}

// isOneStream reports whether both read a connection, or both write it. It has one reader and one writer.
func (*Judge) isOneStream(r Race) bool {
	a, b := r.A, r.B
	return a.Thread.Function == b.Thread.Function && a.Thread.Function.Stream || a.Function == b.Function && a.Function.Stream
}

// isOneThread reports whether both accesses are a goroutine's of which each object may have one.
// What a global leads to is the same for all objects, and so is a server for all the goroutines of its loop.
func (*Judge) isOneThread(r Race) bool {
	a, b := r.A, r.B
	isCommon := a.Via.Global != nil && a.Place.Root().Global == nil && a.Thread.Parent != nil && a.Thread.Parent.Kind == sharing.Client
	isCommon = isCommon || a.Via == a.Place.Root() && a.Thread.Common.Has(a.Via.ID)
	return a.Thread.Function == b.Thread.Function && a.Thread.Kind >= sharing.Goroutine && b.Thread.Kind >= sharing.Goroutine && !isCommon
}

// mayFollowProtocol reports whether a goroutine takes part, which the program may start, join and message in an order that
// only running shows. No such order holds against a handler, and none is looked for behind a closure that has been sent away.
func (j *Judge) mayFollowProtocol(r Race) bool {
	a, b := r.A, r.B
	isSentAway := a.Place.Object.Alloc != nil && !a.Thread.Starts(b.Thread) && !b.Thread.Starts(a.Thread)
	areMany := a.Thread == b.Thread && a.Thread.Common.Has(a.Place.Root().ID)
	isHanded := func(s Side) bool { return s.Thread.Kind == sharing.Client && s.Thread.IsHanded }
	return r.Reason == finding.Started && (isHanded(a) || isHanded(b) || !isSentAway && !areMany && !j.comesAnyTime(a, b) && !j.comesAnyTime(b, a))
}

// comesAnyTime reports whether an access is a handler's, a getter's, a background write, or a client's word to stop.
// A call that has started the writer may well collect its results.
func (j *Judge) comesAnyTime(a, b Side) bool {
	isWord := a.SetsFlag && a.Thread.Kind == sharing.Client && a.Via == a.Place.Root()
	return a.Thread.Kind == sharing.Handler || isBareGetter(a) || isBackgroundWrite(a) && !j.MayHaveStarted(b.Started, a.Thread) || isWord
}

// isBareGetter reports whether a client's call reads and takes no part in any protocol: it starts, signals and waits for nothing.
func isBareGetter(a Side) bool {
	t := a.Thread
	return !a.Write && t.Kind == sharing.Client && len(t.Children) == 0 && t.Signals.IsEmpty() && a.Awaited.SubsetOf(t.Locks)
}

// isBackgroundWrite reports whether goroutines, and only they, write a field of an object that is built for sharing.
func isBackgroundWrite(a Side) bool {
	root := a.Place.Root()
	return a.Write && a.Via == root && root.Type.IsConcurrent() && !a.Element &&
		!slices.ContainsFunc(a.Ways, func(way sharing.Way) bool { return way.Thread.Kind != sharing.Goroutine })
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

// isMadeOnce reports whether a write is in a Once, or behind a flag in a call that the reader makes too.
//
//	t.parse() // takes t.mu, and sets t.table unless t.parsed
//	return t.table[i]
func (j *Judge) isMadeOnce(a, b Side) bool {
	if !a.Write || b.Write || a.Locks.IsEmpty() {
		return false
	}
	if a.Locks.Any(func(hold domain.Hold) bool { return j.Places[hold.Lock].IsOnce() }) {
		return true
	}
	if !a.Tested.IsEmpty() && a.Passes(func(f *ir.Function) bool { return j.HasPassed(b.History, f) }) {
		return true
	}
	isBehindFlag := false
	for flag := range a.Tested.All() {
		isBehindFlag = isBehindFlag || a.Set.Has(flag) && flag != a.Place.ID
	}
	return isBehindFlag && !a.Updates && j.Runs(b.Thread, a.Function)
}

// awaits reports whether an access comes after a wait for something that the other's thread has yet to signal.
//
//	<-task.done
//	return task.err
func (*Judge) awaits(a, b Side) bool {
	// What a worker receives orders it after one client's call, and not before the next.
	isWorker := a.Write && a.Thread.Kind == sharing.Goroutine && b.Thread.Kind == sharing.Client && !b.Made && a.Place.Root().Type.IsConcurrent()
	hasReply := a.Made && a.Received && a.Place.Object.Alloc != nil // from the worker that ran its closure, by whatever channel
	return hasReply || !isWorker && waitsFor(a.Awaited, b)
}

// mayAwaitFirst reports whether a client can first wait for the other thread, with a call that does only that.
//
//	token.Wait()
//	token.Result()
func (j *Judge) mayAwaitFirst(a, b Side) bool {
	object := a.Place.Root()
	return a.Thread.Kind == sharing.Client && !a.Write && a.Awaited.SubsetOf(a.Thread.Locks) && waitsFor(j.awaitable.Get(object, func() (awaited domain.Set) {
		for _, t := range j.Threads {
			if t.Kind == sharing.Client && t.Signals.IsEmpty() && object.IsReceiverOf(t.Function) {
				awaited = awaited.Union(t.Awaits)
			}
		}
		return awaited
	}), b)
}

func waitsFor(awaited domain.Set, b Side) bool {
	for on := range awaited.All() {
		if b.Thread.Signals.Has(on) && !b.Signalled.Has(on) {
			return true
		}
	}
	return false
}
