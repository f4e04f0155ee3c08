package race

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
)

// maySeemUnguarded reports whether two accesses of a program with no stated intent may meet only on a path that no run takes.
func (c *checker) maySeemUnguarded(a, b side) bool {
	either := func(holds func(a, b side) bool) bool { return holds(a, b) || holds(b, a) }
	return c.Program.Entries == nil && (c.mayBeOneThread(a, b) || haveOwnObjects(a, b) ||
		either(c.mayBeDone) || either(c.mayPrecedeState) || either(c.isInOtherProcess) ||
		locks.MayShare(c.Result, c.sometimesHeld(a), c.sometimesHeld(b)))
}

// haveOwnObjects reports whether two threads come of one spawn, and an object of the loop that it is in.
//
//	for (;;) { struct client *c = admit(); pthread_create(&c->thread, NULL, c->protocol->serve, c); }
func haveOwnObjects(a, b side) bool {
	t, u := a.Point.Thread, b.Point.Thread
	isTurns := a.Object.Alloc != nil && !a.Object.Scope.IsRoot() && t.Parent != nil && a.Object.Scope.Thread == t.Parent
	return isTurns && t.Spawn == u.Spawn && t.Path.Parent == u.Path.Parent && (t != u || a.Member() == b.Member())
}

// isInOtherProcess reports whether an access is in the child of a fork, and not in a daemon that goes on to start the other's thread.
func (c *checker) isInOtherProcess(a, b side) bool {
	return c.owners.IsInChild(a.Instr, a.Frame.Function, a.Frame.Path) && (a.Point.Thread.Parent != nil || !c.owners.StartsInChild(b.Point.Thread))
}

// mayBeOneThread reports whether two threads that run the same code may really be one.
func (c *checker) mayBeOneThread(a, b side) bool {
	isForOne := func(s side) bool { return c.owners.IsForOneWorker(s.Instr, s.Frame.Function, s.Frame.Path) }
	isAlike := func(t, u *engine.Thread) bool { return t.Spawn == u.Spawn && t.Function == u.Function }
	t, u := a.Point.Thread, b.Point.Thread
	if isAlike(t, u) && isForOne(a) && isForOne(b) {
		return true
	}
	for ; t.Parent != nil && u.Parent != nil && isAlike(t, u); t, u = t.Parent, u.Parent {
		if c.owners.IsStartedOnce(t) || t == u && c.isFromTable(t) {
			return true
		}
		if t.Scope != t.Parent.Scope {
			break
		}
	}
	return false
}

// mayBeDone reports whether a write is for the first use of something, which has most often been made before there are threads.
func (c *checker) mayBeDone(a, _ side) bool {
	return a.Write && c.owners.IsFirstUse(a.Instr, a.Frame.Function, a.Frame.Path)
}

// mayPrecedeState reports whether a parent sets up once what its child uses under a lock, and only in a state that comes later.
func (c *checker) mayPrecedeState(a, b side) bool {
	parent := a.Point.Thread
	return a.Write && b.Point.Thread.Parent == parent && a.Point.Path().Scope == parent.Scope && !b.Held.IsEmpty() &&
		c.owners.IsInState(b.Instr, b.Frame.Function, b.Frame.Path)
}

// isFromTable reports whether the loop that starts a thread starts other functions too, and so perhaps each once.
//
//	for (int i = 0; tasks[i]; i++) pthread_create(&ids[i], NULL, tasks[i], NULL);
func (c *checker) isFromTable(t *engine.Thread) bool {
	return t.Spawn.Static() == nil && slices.ContainsFunc(c.Threads, func(other *engine.Thread) bool {
		return other.Spawn == t.Spawn && other.Function != t.Function && other.Path.Parent == t.Path.Parent
	})
}

// sometimesHeld returns the locks that one call holds at an access on any path. A setting that turns them off turns off the threads too.
//
//	if (options.threads > 1) pthread_mutex_lock(&mu);
//	total += size;
func (c *checker) sometimesHeld(a side) domain.Lockset {
	held := a.Held
	for twin := range c.twinsOf(a) {
		for _, context := range twin.Contexts {
			if twin.Frame.Path != nil || slices.Contains(context.Points, a.Point) {
				held = held.Union(twin.Event.(*engine.Access).Locks).Union(context.Ambient)
			}
		}
	}
	return held
}
