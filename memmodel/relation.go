package memmodel

import (
	"iter"
	"math/bits"
	"slices"
)

// A set holds events, one bit for each.
type set []uint64

func words(size int) int { return (size + 63) / 64 }

func (s set) has(i int) bool { return s[i/64]&(1<<(i%64)) != 0 }
func (s set) add(i int)      { s[i/64] |= 1 << (i % 64) }

func (s set) addAll(other set) {
	for i, word := range other {
		s[i] |= word
	}
}

func (s set) isEmpty() bool {
	return !slices.ContainsFunc(s, func(word uint64) bool { return word != 0 })
}

func (s set) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// A relation is a square matrix of bits. Its methods that return one leave their operands alone.
type relation struct {
	size int
	bits set
}

func newRelation(size int, edges ...edge) relation {
	r := relation{size, make(set, size*words(size))}
	for _, e := range edges {
		r.add(e.from, e.to)
	}
	return r
}

func (r relation) row(from int) set {
	width := words(r.size)
	return r.bits[from*width : (from+1)*width]
}

func (r relation) has(from, to int) bool     { return r.row(from).has(to) }
func (r relation) add(from, to int)          { r.row(from).add(to) }
func (r relation) isEmpty() bool             { return r.bits.isEmpty() }
func (r relation) clone() relation           { return relation{r.size, slices.Clone(r.bits)} }
func (r relation) equal(other relation) bool { return slices.Equal(r.bits, other.bits) }
func (r relation) meets(other relation) bool { return !r.and(other).isEmpty() }

func (r relation) or(others ...relation) relation {
	result := r.clone()
	for _, other := range others {
		result.bits.addAll(other.bits)
	}
	return result
}

func (r relation) and(other relation) relation {
	result := r.clone()
	for i, word := range other.bits {
		result.bits[i] &= word
	}
	return result
}

func (r relation) without(other relation) relation {
	result := r.clone()
	for i, word := range other.bits {
		result.bits[i] &^= word
	}
	return result
}

// between keeps the edges that lead from one set to another.
func (r relation) between(from, to set) relation {
	result := newRelation(r.size)
	for i := range from.all() {
		row := result.row(i)
		for j, word := range r.row(i) {
			row[j] = word & to[j]
		}
	}
	return result
}

// where keeps the edges that pass a test.
func (r relation) where(keep func(from, to int) bool) relation {
	result := newRelation(r.size)
	for from := range r.size {
		for to := range r.row(from).all() {
			if keep(from, to) {
				result.add(from, to)
			}
		}
	}
	return result
}

// then is one step of r and one of next.
func (r relation) then(next relation) relation {
	result := newRelation(r.size)
	for from := range r.size {
		row := result.row(from)
		for middle := range r.row(from).all() {
			row.addAll(next.row(middle))
		}
	}
	return result
}

func (r relation) inverse() relation {
	result := newRelation(r.size)
	for from := range r.size {
		for to := range r.row(from).all() {
			result.add(to, from)
		}
	}
	return result
}

// optional is no step or one.
func (r relation) optional() relation {
	result := r.clone()
	for i := range r.size {
		result.add(i, i)
	}
	return result
}

// closure is one step or more.
func (r relation) closure() relation {
	result, width := r.clone(), words(r.size)
	for middle := range r.size {
		onward := result.row(middle)
		if onward.isEmpty() {
			continue
		}
		word, bit := middle/64, uint64(1)<<(middle%64)
		for start := 0; start < len(result.bits); start += width {
			if result.bits[start+word]&bit != 0 {
				result.bits[start:].addAll(onward)
			}
		}
	}
	return result
}

// repeated is any number of steps.
func (r relation) repeated() relation { return r.closure().optional() }

func (r relation) isIrreflexive() bool {
	for i := range r.size {
		if r.has(i, i) {
			return false
		}
	}
	return true
}

func (r relation) isAcyclic() bool { return r.closure().isIrreflexive() }
