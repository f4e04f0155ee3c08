package domain

import "iter"

// A Set is a persistent set of uint32. The zero value is empty. As with a [Map],
// an operation that changes nothing returns the very same set.
type Set struct{ members Map[unit] }

type unit = struct{}

// IsEmpty reports whether the set has no member.
func (s Set) IsEmpty() bool { return s.members.IsEmpty() }

// Len returns the number of members, in constant time.
func (s Set) Len() int { return s.members.Len() }

// Has reports whether key is a member.
func (s Set) Has(key uint32) bool {
	_, ok := s.members.Get(key)
	return ok
}

// Add returns the set with key.
func (s Set) Add(key uint32) Set { return Set{s.members.Set(key, unit{})} }

// Remove returns the set without key.
func (s Set) Remove(key uint32) Set { return Set{s.members.Delete(key)} }

// Union returns the members of either set.
func (s Set) Union(other Set) Set {
	return Set{s.members.Union(other.members, func(unit, unit) unit { return unit{} })}
}

// Intersect returns the members of both sets.
func (s Set) Intersect(other Set) Set {
	drop := func(*node[unit]) *node[unit] { return nil }
	c := combiner[unit]{onlyA: drop, onlyB: drop}
	return Set{Map[unit]{c.combine(s.members.root, other.members.root)}}
}

// SubsetOf reports whether every member is one of other.
func (s Set) SubsetOf(other Set) bool {
	return s.members.Leq(other.members, func(unit, unit) bool { return true })
}

// Equal reports whether the sets have the same members.
func (s Set) Equal(other Set) bool { return s.Len() == other.Len() && s.SubsetOf(other) }

// All yields the members in ascending order.
func (s Set) All() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		s.members.root.each(func(key uint32, _ unit) bool { return yield(key) })
	}
}
