package order

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
)

// A guardedFlag is a word whose stores all hold one lock, so that a store which finds it zero is as good as a swap.
// If it is cleared again it may be a [spinLock]. If it never is, it parts what is done once from all that comes after:
//
//	lock(m);
//	if (!ready) { table = build(); ready = 1; }
//	unlock(m);
//	use(table);
type guardedFlag struct {
	guard domain.Lockset
	blank domain.Interval // the values that count as zero, such as -1 for a number that is not yet known
	sets  []use           // the stores that find it zero
	// clear has the points at which a thread holds the lock, has seen zero, and goes on to set the word.
	clear *pointSet
	// notSet has, if the word is never cleared, the points at which each thread may not know that it is set.
	notSet map[*engine.Thread]*pointSet
}

// parts reports whether the word is still zero at one point, and has been set for good at another.
func (f *guardedFlag) parts(before, after *Point) bool {
	notSet := f.notSet[after.Thread]
	return notSet != nil && f.clear.has(before) && !notSet.has(after)
}

func (f *guardedFlag) isBlank(v engine.Value) bool { return len(v.Addrs) == 0 && v.Int.Leq(f.blank) }

func (f *guardedFlag) mayBeBlank(v engine.Value, size int64) bool {
	return mayShareBits(v.Int, f.blank, size) || len(v.Addrs) > 0 && f.blank != domain.Exactly(0)
}

func (f *guardedFlag) mayBeClearedBy(op *operation) bool {
	if f.blank == domain.Exactly(0) {
		return op.mayClear()
	}
	return op.vague || op.access.Stored.Int.IsEmpty() || f.mayBeBlank(op.access.Stored, op.access.Size)
}

func setsGuardedFlag(op *operation) bool {
	return op.role == stores && op.exact && !op.access.Replaced.IsEmpty()
}

// asGuardedFlag returns nil unless a word is one.
func (g *Graph) asGuardedFlag(o *syncObject) *guardedFlag {
	f := &guardedFlag{clear: &pointSet{}}
	writes := slices.DeleteFunc(slices.Clone(o.uses()), func(u use) bool { return u.op.role != stores || u.point.Alone })
	for i, u := range writes {
		if held := locks.Exclusive(u.op.access.Locks); i == 0 {
			f.guard = held
		} else {
			f.guard = f.guard.Join(held)
		}
		if !u.exact || !locks.MustShare(g.Result, f.guard, f.guard, o.Scope) {
			return nil
		}
		if replaced := u.op.access.Replaced; f.blank.IsEmpty() || replaced == domain.Exactly(0) {
			f.blank = replaced
		}
	}
	for _, u := range writes {
		if setsGuardedFlag(u.op) && u.op.access.Replaced.Leq(f.blank) && !f.mayBeClearedBy(u.op) {
			f.sets = append(f.sets, u)
		}
	}
	if len(f.sets) == 0 {
		return nil
	}
	changesGuard := g.lockOpsOn(f.guard)
	for _, u := range f.sets {
		f.clear.addAll(f.clearBefore(u.point, o, changesGuard))
	}
	if !slices.ContainsFunc(writes, func(u use) bool { return f.mayBeClearedBy(u.op) }) {
		f.notSet = g.beforeSet(o, f)
	}
	return f
}

// lockOpsOn returns the points at which any of some locks may be taken or released.
func (g *Graph) lockOpsOn(held domain.Lockset) *pointSet {
	points := &pointSet{}
	for _, occurrence := range g.Occurrences {
		if op, ok := occurrence.Event.(*engine.LockOp); ok && g.Result.MayHold(held, op.Pointer.Addrs) {
			points.addAll(setOf(occurrence.Points()))
		}
	}
	return points
}

// clearBefore returns the points from a test that shows zero to the store that sets the word, unless a way
// leaves them early or lets go of the lock. The engine knows that the word is zero at the end, and so it is throughout.
func (f *guardedFlag) clearBefore(store *Point, o *syncObject, changesGuard *pointSet) *pointSet {
	isOn := func(p *Point, what role) bool {
		return slices.ContainsFunc(p.ops, func(op *operation) bool { return op.role == what && op.isOn(o) })
	}
	var members []*Point
	region := search(store.preds, func(p *Point) []*Point {
		if members = append(members, p); !p.floating && isOn(p, observes) && p.ops[0].exact && f.isBlank(p.ops[0].sync.Amount) {
			return nil
		}
		return p.preds
	})
	for _, p := range members {
		leaves := slices.ContainsFunc(p.succs, func(next *Point) bool { return next != store && !region.has(next) })
		if leaves || len(p.preds) == 0 || changesGuard.has(p) || isOn(p, stores) {
			return &pointSet{}
		}
	}
	return region
}

// beforeSet returns where each thread that uses a word may neither have set it nor, under its lock, seen it set.
func (g *Graph) beforeSet(o *syncObject, f *guardedFlag) map[*engine.Thread]*pointSet {
	known, before := &pointSet{}, map[*engine.Thread]*pointSet{}
	for _, u := range o.uses() {
		sees := u.op.role == observes && !f.mayBeBlank(u.op.sync.Amount, o.span.Size) && locks.MustShare(g.Result, f.guard, u.op.sync.Locks, o.Scope)
		if u.exact && !u.point.Alone && (sees || u.op.role == stores) {
			known.add(u.point)
			before[u.point.Thread] = nil
		}
	}
	for t := range before {
		before[t] = g.reachedWithout(t, known, func(*operation) bool { return false })
	}
	return before
}
