package domain

import (
	"cmp"
	"slices"
)

// An Address is a place in an abstract object.
type Address struct {
	Object uint32
	Tag    uint32 // 0 for a plain pointer
	// Recent means the object's current instance, a single piece of memory, where
	// otherwise it may be any instance (Balakrishnan and Reps, 2006).
	Recent bool
	Offset Offset
}

func (a Address) compareBase(b Address) int {
	if a.Object != b.Object {
		return cmp.Compare(a.Object, b.Object)
	}
	if a.Tag != b.Tag {
		return cmp.Compare(a.Tag, b.Tag)
	}
	switch {
	case a.Recent == b.Recent:
		return 0
	case a.Recent:
		return 1
	}
	return -1
}

func (a Address) compare(b Address) int {
	if order := a.compareBase(b); order != 0 {
		return order
	}
	return a.Offset.compare(b.Offset)
}

// Addresses is an immutable, sorted set of addresses. Nil is the empty set.
type Addresses []Address

// maxOffsets is how many offsets into one object a set keeps apart.
const maxOffsets = 6

// NewAddresses returns the set of the given addresses. It takes over the slice.
func NewAddresses(list ...Address) Addresses {
	if len(list) > 1 {
		slices.SortFunc(list, Address.compare)
	}
	return normalise(list)
}

// normalise rewrites a sorted list in place, so that each object has few offsets
// and none lies within another.
func normalise(sorted []Address) Addresses {
	result := sorted[:0]
	for start := 0; start < len(sorted); {
		end := groupEnd(sorted, start)
		first := len(result)
		for _, address := range sorted[start:end] {
			result = absorb(result, first, address)
		}
		if len(result)-first > maxOffsets {
			result[first].Offset = joinOffsets(result[first:])
			result = result[:first+1]
		}
		start = end
	}
	return result
}

func absorb(list []Address, first int, address Address) []Address {
	if covered(address, list[first:]) {
		return list
	}
	kept := slices.DeleteFunc(list[first:], func(a Address) bool { return a.Offset.Leq(address.Offset) })
	return append(list[:first+len(kept)], address)
}

func groupEnd(list []Address, start int) int {
	end := start + 1
	for end < len(list) && list[end].compareBase(list[start]) == 0 {
		end++
	}
	return end
}

func joinOffsets(group []Address) Offset {
	offset := group[0].Offset
	for _, address := range group[1:] {
		offset = offset.Join(address.Offset)
	}
	return offset
}

// covered reports whether the group at the head of list has the address.
func covered(address Address, list []Address) bool {
	for i := range list {
		if list[i].compareBase(address) != 0 {
			break
		}
		if address.Offset.Leq(list[i].Offset) {
			return true
		}
	}
	return false
}

func (s Addresses) identical(other Addresses) bool {
	return len(s) == len(other) && (len(s) == 0 || &s[0] == &other[0])
}

// Equal reports whether the sets list the same addresses.
func (s Addresses) Equal(other Addresses) bool { return s.identical(other) || slices.Equal(s, other) }

// Leq reports whether other has every address of s.
func (s Addresses) Leq(other Addresses) bool {
	if s.identical(other) {
		return true
	}
	for _, address := range s {
		if other = other.from(address); !covered(address, other) {
			return false
		}
	}
	return true
}

// from drops the addresses whose objects come before another's.
func (s Addresses) from(address Address) Addresses {
	const near = 8
	if len(s) > near && s[near].compareBase(address) < 0 {
		at, _ := slices.BinarySearchFunc(s, address, Address.compareBase)
		return s[at:]
	}
	for len(s) > 0 && s[0].compareBase(address) < 0 {
		s = s[1:]
	}
	return s
}

// withNewObject adds a lone address if s has none in its object, as when a table is filled.
func (s Addresses) withNewObject(other Addresses) (Addresses, bool) {
	if len(s) == 0 || len(other) != 1 {
		return nil, false
	}
	after := s.from(other[0])
	if len(after) > 0 && after[0].compareBase(other[0]) == 0 {
		return nil, false
	}
	return slices.Concat(s[:len(s)-len(after)], other, after), true
}

// Join returns the union.
func (s Addresses) Join(other Addresses) Addresses {
	if len(other) == 0 || other.Leq(s) {
		return s
	}
	if s.Leq(other) {
		return other
	}
	if joined, ok := s.withNewObject(other); ok {
		return joined
	}
	merged := make([]Address, 0, len(s)+len(other))
	for len(s) > 0 && len(other) > 0 {
		if s[0].compare(other[0]) <= 0 {
			merged, s = append(merged, s[0]), s[1:]
		} else {
			merged, other = append(merged, other[0]), other[1:]
		}
	}
	return normalise(append(append(merged, s...), other...))
}

// Widen is a Join that stops a pointer from walking through an object for ever.
func (s Addresses) Widen(next Addresses) Addresses {
	if joined, ok := s.withNewObject(next); ok {
		return joined
	}
	joined := s.Join(next)
	if joined.identical(s) {
		return s
	}
	var result Addresses
	for start := 0; start < len(joined); {
		end := groupEnd(joined, start)
		group := joined[start:end]
		if at, found := slices.BinarySearchFunc(s, group[0], Address.compareBase); found {
			if before := s[at:groupEnd(s, at)]; !group.Leq(before) {
				widened := group[0]
				widened.Offset = joinOffsets(before).Widen(joinOffsets(group))
				group = Addresses{widened}
			}
		}
		result, start = append(result, group...), end
	}
	return result
}

// Transform maps each address, and drops those for which f returns false. It
// returns s itself if nothing changes.
func (s Addresses) Transform(f func(Address) (Address, bool)) Addresses {
	var changed []Address
	for i, address := range s {
		mapped, keep := f(address)
		if changed == nil {
			if keep && mapped == address {
				continue
			}
			changed = append(make([]Address, 0, len(s)), s[:i]...)
		}
		if keep {
			changed = append(changed, mapped)
		}
	}
	if changed == nil {
		return s
	}
	return NewAddresses(changed...)
}

// Extend is Join for one address in an object after all of a long list's. It uses the list's spare room if
// no other list has, so that a table of n pointers is built in linear time. Lists that share
// memory must not be extended concurrently. It reports false if other is not such an address.
func (s Addresses) Extend(other Addresses) (Addresses, bool) {
	const long = 64
	if len(s) < long || len(other) != 1 || other[0].Object <= s[len(s)-1].Object {
		return nil, false
	}
	if len(s) < cap(s) && s[:len(s)+1][len(s)] != (Address{}) {
		s = slices.Clip(s)
	}
	return append(s, other[0]), true
}
