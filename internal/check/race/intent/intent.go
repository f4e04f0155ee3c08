// Package intent finds the races on memory that a program's author means to share.
//
// In a library or a server, no main shows which calls overlap. So two questions are asked apart.
// A [finding.Reason] says that two accesses are meant to be able to overlap. A [finding.Doubt]
// says that the code may keep them apart all the same. A race with a reason and no doubt is likely.
package intent

import (
	"cmp"
	"context"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Side is one access of a race, as one thread makes it.
type Side struct {
	*sharing.Access
	sharing.Way
}

// A Race is two accesses that no lock keeps apart. The first is the one to repair.
type Race struct {
	A, B   Side
	Reason finding.Reason
	Doubt  finding.Doubt
	Guard  *sharing.Place // the lock that the first lacks, if the second holds one

	cause cause
}

// A Judge compares the accesses of one program.
type Judge struct {
	*sharing.Result
	byObject     map[*sharing.Place][]*sharing.Access
	byPos        map[ir.Pos][]*sharing.Access
	byFunction   map[*ir.Function][]*sharing.Access
	beginsThread map[*ir.Function]bool
	// offersLock is the types that export a lock which none of their methods takes.
	offersLock  map[*sharing.Place]bool
	awaitable   memo.Map[*sharing.Place, domain.Set]
	lockedAlone memo.Map[*sharing.Access, bool]
	joining     ir.CallSearch
	unlocked    memo.Map[lockedStance, []*sharing.Access] // the rivals that a lock does not keep out
	rivals      memo.Map[stance, []*sharing.Access]
	named       memo.Map[mention, bool]
	used        memo.Map[*sharing.Place, usage]
}

// New returns a judge of what has been read off a program.
func New(shared *sharing.Result) *Judge {
	j := &Judge{
		Result: shared, byObject: map[*sharing.Place][]*sharing.Access{}, byPos: map[ir.Pos][]*sharing.Access{},
		byFunction: map[*ir.Function][]*sharing.Access{}, beginsThread: map[*ir.Function]bool{}, offersLock: offeredLocks(shared),
	}
	for _, t := range shared.Threads {
		j.beginsThread[t.Function] = true
	}
	for _, a := range shared.Accesses {
		j.byFunction[a.Function] = append(j.byFunction[a.Function], a)
		if j.byPos[a.Pos] = append(j.byPos[a.Pos], a); !isOthersAffair(a) {
			j.byObject[a.Place.Object] = append(j.byObject[a.Place.Object], a)
		}
	}
	return j
}

// isOthersAffair reports whether imported code makes an access to a global of its own, or within a type that it has built for sharing.
// An internal package's globals are judged in its importers, which alone can call it.
func isOthersAffair(a *sharing.Access) bool {
	for p := a.Place; p != nil; p = p.Outer() {
		if p.Type != nil && (p.Type.Sharing == ir.Imported && (a.Imported || p.Type.Sealed) || p.Type.Pool && a.Imported) && a.Pool == nil {
			return true
		}
	}
	global := a.Place.Root().Global
	return a.Imported && global != nil && global.External && !global.Internal
}

// Races returns the surest race of each access that has one. It passes over the pairs that are ruled out.
func (j *Judge) Races(ctx context.Context, isRuledOut func(a, b ir.Pos) bool) (races []Race) {
	for _, a := range j.Accesses {
		if ctx.Err() != nil {
			break
		}
		if !a.Atomic && !isOthersAffair(a) {
			if race := j.surestRace(a, isRuledOut); race.Reason != 0 {
				races = append(races, race)
			}
		}
	}
	return races
}

// A stance is all that decides which memory an access may conflict on.
type stance struct {
	place *sharing.Place
	write bool
}

type lockedStance struct {
	stance
	hold domain.Hold
}

// rivalsOf lists the accesses that may conflict with one, less most of those that share a lock with it.
func (j *Judge) rivalsOf(a *sharing.Access) []*sharing.Access {
	own := stance{a.Place, a.Write}
	all := j.rivals.Get(own, func() (all []*sharing.Access) {
		for _, b := range j.byObject[a.Place.Object] {
			if (a.Write || b.Write) && (a.Place.Covers(b.Place) || b.Place.Covers(a.Place)) {
				all = append(all, b)
			}
		}
		return all
	})
	fewest := all
	for hold := range a.Locks.All() {
		lacking := j.unlocked.Get(lockedStance{own, hold}, func() (lacking []*sharing.Access) {
			for _, b := range all {
				if theirs, holds := b.Locks.Get(hold.Lock); !holds || theirs.Shared && hold.Shared {
					lacking = append(lacking, b)
				}
			}
			return lacking
		})
		if len(lacking) < len(fewest) {
			fewest = lacking
		}
	}
	return fewest
}

func (j *Judge) surestRace(a *sharing.Access, isRuledOut func(a, b ir.Pos) bool) (best Race) {
	j.eachRace(a, isRuledOut, func(race Race) {
		if best.Reason != 0 && compareRaces(race, best) >= 0 {
			return
		}
		if race.Reason != finding.Pooled {
			race.Doubt = j.doubt(race)
		}
		if best.Reason == 0 || compareRaces(race, best) < 0 {
			best = race
		}
	})
	return best
}

// eachRace visits the races that have a reason, and in which an access is the one to repair.
func (j *Judge) eachRace(a *sharing.Access, isRuledOut func(a, b ir.Pos) bool, visit func(Race)) {
	if a.Pool != nil {
		visit(Race{A: Side{a, a.Ways[0]}, B: Side{a, a.Ways[0]}, Reason: finding.Pooled})
		return
	}
	ownGuard := j.guardOf(a)
	rivals := j.rivalsOf(a)
	// Of more than its share, it meets a sample from all over the program.
	stride := 1 + len(rivals)/max(budget.SharedPairs/len(j.Accesses), budget.SharedLeastPairs)
	for i := 0; i < len(rivals); i += stride {
		b := rivals[i]
		if b.Pool != nil || a.Appends != b.Appends || j.shareLock(a, b) || isRuledOut(a.Pos, b.Pos) {
			continue
		}
		otherGuard := j.guardOf(b)
		for _, mine := range a.Ways {
			for _, theirs := range b.Ways {
				race := Race{A: Side{a, mine}, B: Side{b, theirs}}
				if race.Reason, race.Guard = j.reason(race.A, race.B, ownGuard, otherGuard); race.Reason != 0 && !j.isInOnceBefore(race.A, race.B) && !j.isInOnceBefore(race.B, race.A) {
					visit(race)
				}
			}
		}
	}
}

// compareRaces puts first the surest, and then the one that is simplest to show.
func compareRaces(a, b Race) int {
	if order := cmp.Or(cmp.Compare(a.Doubt, b.Doubt), cmp.Compare(a.Reason, b.Reason)); order != 0 {
		return order
	}
	threads := func(r Race) int { return r.A.Thread.Depth() + r.B.Thread.Depth() }
	return cmp.Or(threads(a)-threads(b), a.A.Calls.Depth()+a.B.Calls.Depth()-b.A.Calls.Depth()-b.B.Calls.Depth())
}

// shareLock reports whether two accesses may hold one lock, and not both as readers. A lock
// that is known only as what a pointer leads to may be any.
func (j *Judge) shareLock(a, b *sharing.Access) bool {
	return a.Locks.Shares(b.Locks, func(x, y uint32) bool {
		p, q := j.Places[x], j.Places[y]
		return p == q || !p.IsOnce() && !q.IsOnce() && (p.Object.Holder != nil || q.Object.Holder != nil)
	})
}

// isInOnceBefore reports whether an access is in a Once that the other has passed.
func (j *Judge) isInOnceBefore(a, b Side) bool {
	return a.Locks.Any(func(hold domain.Hold) bool { return j.Places[hold.Lock].IsOnce() && b.Awaited.Has(hold.Lock) })
}

// AreLocked reports whether the code at two places always seems to share a lock.
func (j *Judge) AreLocked(a, b ir.Pos) bool {
	return len(j.byPos[a]) > 0 && len(j.byPos[b]) > 0 && !slices.ContainsFunc(j.byPos[a], func(x *sharing.Access) bool {
		return slices.ContainsFunc(j.byPos[b], func(y *sharing.Access) bool { return !j.shareLock(x, y) })
	})
}

// guardOf returns the lock that an access holds for the sake of its memory, or nil. One that is
// taken further up, and belongs to another object, may only happen to be held.
func (j *Judge) guardOf(a *sharing.Access) (guard *sharing.Place) {
	isFromGlobal := a.Via != nil && a.Via.Global != nil
	for hold := range a.Locks.All() {
		lock := j.Places[hold.Lock]
		switch root := lock.Root(); {
		case lock.IsOnce():
		case root == a.Place.Root():
			return lock
		case root == a.Via || a.Taken.Has(lock.ID) && (!a.Element || isFromGlobal) || root.Global != nil && isFromGlobal:
			guard = lock
		}
	}
	return guard
}
