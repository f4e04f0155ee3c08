package domain

import (
	"encoding/binary"
	"iter"
)

// A Hold is one lock that is certainly held.
type Hold struct {
	Lock   uint32
	Shared bool  // as a reader
	Nested uint8 // acquisitions beyond the first
}

// A Lockset is an immutable set of holds, at most one for each lock. It is a must
// set: the fewer locks, the higher in the lattice. Equal sets compare equal with ==.
type Lockset struct{ packed string }

const holdBytes = 6

// Len returns the number of locks held.
func (s Lockset) Len() int { return len(s.packed) / holdBytes }

// IsEmpty reports whether no lock is held.
func (s Lockset) IsEmpty() bool { return s.packed == "" }

func (s Lockset) at(i int) Hold {
	b := s.packed[i*holdBytes:]
	lock := uint32(b[0])<<24 | uint32(b[1])<<16 | uint32(b[2])<<8 | uint32(b[3])
	return Hold{Lock: lock, Shared: b[4] != 0, Nested: b[5]}
}

// All yields the holds by rising lock.
func (s Lockset) All() iter.Seq[Hold] {
	return func(yield func(Hold) bool) {
		for i := range s.Len() {
			if !yield(s.at(i)) {
				return
			}
		}
	}
}

// Get returns the hold of a lock.
func (s Lockset) Get(lock uint32) (Hold, bool) {
	if i, found := s.search(lock); found {
		return s.at(i), true
	}
	return Hold{}, false
}

// Has reports whether a lock is held, in either mode.
func (s Lockset) Has(lock uint32) bool {
	_, found := s.search(lock)
	return found
}

// Any reports whether some hold passes a test.
func (s Lockset) Any(test func(Hold) bool) bool {
	for i := range s.Len() {
		if test(s.at(i)) {
			return true
		}
	}
	return false
}

func (s Lockset) search(lock uint32) (index int, found bool) {
	for i := range s.Len() {
		if held := s.at(i).Lock; held >= lock {
			return i, held == lock
		}
	}
	return s.Len(), false
}

// With adds a hold, or replaces that of the same lock.
func (s Lockset) With(hold Hold) Lockset {
	i, found := s.search(hold.Lock)
	rest := s.packed[i*holdBytes:]
	if found {
		rest = rest[holdBytes:]
	}
	var b [holdBytes]byte
	binary.BigEndian.PutUint32(b[:], hold.Lock)
	if hold.Shared {
		b[4] = 1
	}
	b[5] = hold.Nested
	return Lockset{s.packed[:i*holdBytes] + string(b[:]) + rest}
}

// Without removes a lock.
func (s Lockset) Without(lock uint32) Lockset {
	if i, found := s.search(lock); found {
		return Lockset{s.packed[:i*holdBytes] + s.packed[(i+1)*holdBytes:]}
	}
	return s
}

// Filter keeps the holds for which keep is true.
func (s Lockset) Filter(keep func(Hold) bool) Lockset {
	kept := s
	for i := range s.Len() {
		if hold := s.at(i); !keep(hold) {
			kept = kept.Without(hold.Lock)
		}
	}
	return kept
}

// Union returns the holds of s, and those of other on further locks.
func (s Lockset) Union(other Lockset) Lockset {
	if s.IsEmpty() {
		return other
	}
	for hold := range other.All() {
		if !s.Has(hold.Lock) {
			s = s.With(hold)
		}
	}
	return s
}

// Join returns what is held on both of two paths, in the weaker of the two ways.
func (s Lockset) Join(other Lockset) Lockset {
	if s == other {
		return s
	}
	var joined Lockset
	for a := range s.All() {
		if b, held := other.Get(a.Lock); held {
			joined = joined.With(Hold{Lock: a.Lock, Shared: a.Shared || b.Shared, Nested: min(a.Nested, b.Nested)})
		}
	}
	return joined
}

// Shares reports whether the two sets hold one lock, and not both as readers. Which locks are one is for same to say.
func (s Lockset) Shares(other Lockset, same func(a, b uint32) bool) bool {
	for a := range s.All() {
		for b := range other.All() {
			if !(a.Shared && b.Shared) && same(a.Lock, b.Lock) {
				return true
			}
		}
	}
	return false
}

// Leq reports whether s holds all that other does, at least as strongly.
func (s Lockset) Leq(other Lockset) bool { return s.Join(other) == other }
