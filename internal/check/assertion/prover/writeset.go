package prover

import (
	"iter"
	"strings"
)

// A writeSet is a set of the writes of a pack, as bits with no zero byte at the end. So
// equal sets are ==.
type writeSet string

func (s writeSet) has(i int) bool { return i/8 < len(s) && s[i/8]&(1<<(i%8)) != 0 }

func (s writeSet) with(i int) writeSet {
	bits := make([]byte, max(len(s), i/8+1))
	copy(bits, s)
	bits[i/8] |= 1 << (i % 8)
	return writeSet(bits)
}

func (s writeSet) combine(other writeSet, f func(a, b byte) byte) writeSet {
	bits := []byte(s)
	for i := range min(len(s), len(other)) {
		bits[i] = f(s[i], other[i])
	}
	return writeSet(strings.TrimRight(string(bits), "\x00"))
}

func (s writeSet) union(other writeSet) writeSet {
	if len(s) < len(other) {
		s, other = other, s
	}
	if s == other || other == "" {
		return s
	}
	return s.combine(other, func(a, b byte) byte { return a | b })
}

func (s writeSet) minus(other writeSet) writeSet {
	if !s.meets(other) {
		return s
	}
	return s.combine(other, func(a, b byte) byte { return a &^ b })
}

func (s writeSet) intersect(other writeSet) writeSet { return s.minus(s.minus(other)) }

func (s writeSet) meets(other writeSet) bool {
	for i := range min(len(s), len(other)) {
		if s[i]&other[i] != 0 {
			return true
		}
	}
	return false
}

func (s writeSet) within(other writeSet) bool { return s == other || s.minus(other) == "" }

func (s writeSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range 8 * len(s) {
			if s.has(i) && !yield(i) {
				return
			}
		}
	}
}
