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

func (r relation) has(from, to int) bool { return r.row(from).has(to) }
func (r relation) add(from, to int)      { r.row(from).add(to) }
func (r relation) isEmpty() bool         { return r.bits.isEmpty() }

func (r relation) meets(other relation) bool {
	for i, word := range other.bits {
		if r.bits[i]&word != 0 {
			return true
		}
	}
	return false
}

func (r relation) clone() relation {
	return relation{r.size, slices.Clone(r.bits)}
}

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
	result, width := newRelation(r.size), words(r.size)
	for start := 0; start < len(r.bits); start += width {
		row := result.bits[start : start+width]
		for i, word := range r.bits[start : start+width] {
			for ; word != 0; word &= word - 1 {
				middle := (64*i + bits.TrailingZeros64(word)) * width
				row.addAll(next.bits[middle : middle+width])
			}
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

// closure is one step or more. Most edges lead to later events, so a few passes from the end settle it.
func (r relation) closure() relation {
	result, covered := r.clone(), make(set, words(r.size))
	for grew := true; grew; {
		grew = false
		for from := r.size - 1; from >= 0; from-- {
			clear(covered)
			grew = result.extend(from, covered) || grew
		}
	}
	return result
}

// extend adds to a row those of its members, and reports whether it grew. It skips the members
// that a later event's row covers, since that row is extended first.
func (r relation) extend(from int, covered set) (grew bool) {
	row := r.row(from)
	for i := range row {
		for left := row[i] &^ covered[i]; left != 0; left = row[i] &^ covered[i] {
			middle := 64*i + bits.TrailingZeros64(left)
			covered.add(middle)
			for j, word := range r.row(middle) {
				grew = grew || word&^row[j] != 0
				if row[j] |= word; middle > from {
					covered[j] |= word
				}
			}
		}
	}
	return grew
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
