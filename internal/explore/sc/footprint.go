package sc

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// An exhaustive search switches threads only before an operation that is contended: another
// thread, which may be running then and holds none of the same locks, makes a conflicting one.
// What is contended is learnt during the search, which starts again if it has run past something
// that turns out to be. A search that learns nothing of the kind has missed nothing, since the first
// contention of any execution also shows in one that switches only so.

// maxThreads is how many threads an exhaustive search can follow.
const maxThreads = 64

// A threadSet or a lockSet has a bit for each member.
type (
	threadSet uint64
	lockSet   uint64
)

func (set threadSet) has(thread machine.ThreadID) bool { return set>>thread&1 != 0 }

// A use sums up the accesses of one kind that one thread makes to one range.
type use struct {
	thread      machine.ThreadID
	write       bool
	first, end  int64
	locks, sole lockSet   // always held, and always held exclusively
	unjoined    threadSet // the threads that it had not always joined
	started     threadSet // those of them that had sometimes been started
	contended   bool
	skipped     int // the last round in which the search ran past it
}

// A zone is a word of an object, or a lock, or the whole object for what is wider than a word.
type zone struct {
	object machine.ObjectID
	word   int32
}

const (
	wordSize = 8
	wideZone = -1
	lockZone = -2
)

type footprints struct {
	m       *machine.Machine
	zones   map[zone][]*use
	objects map[machine.ObjectID][]*use // all but those of locks
	locks   []machine.Address
	parents [maxThreads]machine.ThreadID
	round   int
	stale   bool // this round has run past something contended
	work    int
}

func newFootprints(m *machine.Machine) *footprints {
	return &footprints{m: m, zones: map[zone][]*use{}, objects: map[machine.ObjectID][]*use{}}
}

// A standing is what keeps a thread's present operation apart from those of others.
type standing struct {
	thread          machine.ThreadID
	locks, sole     lockSet
	joined, started threadSet
}

func (f *footprints) standing(thread machine.ThreadID, joined, started threadSet) standing {
	s := standing{thread: thread, joined: joined, started: started}
	for _, hold := range f.m.Holds(thread) {
		i := slices.Index(f.locks, hold.Address)
		if i < 0 && len(f.locks) < 64 {
			i, f.locks = len(f.locks), append(f.locks, hold.Address)
		}
		if i >= 0 {
			if s.locks |= 1 << i; hold.Mode != ir.Shared {
				s.sole |= 1 << i
			}
		}
	}
	return s
}

// note learns of an access, and returns its use.
func (f *footprints) note(s standing, access machine.Access, isLock bool) *use {
	const cost = 6
	f.work += cost
	z := zone{access.Object, int32(access.Offset / wordSize)}
	if isLock {
		z.word = lockZone - z.word
	} else if (access.Offset+access.Size-1)/wordSize != int64(z.word) {
		z.word = wideZone
	}
	u := f.find(z, use{thread: s.thread, write: access.Write, first: access.Offset, end: access.Offset + access.Size, locks: s.locks, sole: s.sole})
	before := *u
	u.locks, u.sole = u.locks&s.locks, u.sole&s.sole
	u.unjoined, u.started = u.unjoined|^s.joined, u.started|s.started&^s.joined
	if *u != before {
		f.compare(u, z)
	}
	return u
}

func (f *footprints) find(z zone, like use) *use {
	uses := f.zones[z]
	for _, u := range uses {
		if u.thread == like.thread && u.write == like.write && u.first == like.first && u.end == like.end {
			return u
		}
	}
	u := new(like)
	if f.zones[z] = append(uses, u); z.word >= wideZone {
		f.objects[z.object] = append(f.objects[z.object], u)
	}
	return u
}

func (f *footprints) compare(u *use, z zone) {
	others := f.zones[z]
	if z.word == wideZone {
		others = f.objects[z.object]
	} else if z.word > wideZone {
		others = slices.Concat(others, f.zones[zone{z.object, wideZone}])
	}
	f.work += len(others)
	for _, other := range others {
		if (u.write || other.write) && u.first < other.end && other.first < u.end &&
			u.sole&other.locks == 0 && u.locks&other.sole == 0 && f.mayMeet(u, other.thread) && f.mayMeet(other, u.thread) {
			f.contend(u)
			f.contend(other)
		}
	}
}

// mayMeet reports whether another thread may be running at a use.
func (f *footprints) mayMeet(u *use, other machine.ThreadID) bool {
	if other != 0 && f.parents[other] == u.thread {
		return u.started.has(other)
	}
	return other != u.thread && u.unjoined.has(other)
}

func (f *footprints) contend(u *use) {
	f.stale = f.stale || !u.contended && u.skipped == f.round
	u.contended = true
}

// isContended learns of a thread's operation. If that is not contended, the search must run past it.
func (f *footprints) isContended(s standing, op *machine.Op) bool {
	contended := false
	visit := func(access machine.Access, isLock bool) {
		u := f.note(s, access, isLock)
		if contended = contended || u.contended; !u.contended {
			u.skipped = f.round
		}
	}
	if op.Kind == machine.Lock {
		visit(machine.Access{Address: op.Address, Size: 1, Write: true}, true)
	}
	for access := range op.Accesses {
		visit(access, false)
	}
	return contended
}
