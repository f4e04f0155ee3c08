package machine

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A valueSet is a set of bit patterns, as rising spans that do not touch. It is never changed.
type valueSet []span

type span struct{ low, high uint64 }

var (
	zeroAndOne  = valueSet{{0, 1}}
	allButZero  = valueSet{{1, ^uint64(0)}}
	allPatterns = [...]valueSet{1: {{0, mask(1)}}, 2: {{0, mask(2)}}, 4: {{0, mask(4)}}, 8: {{0, mask(8)}}}
)

func only(n uint64) valueSet { return valueSet{{n, n}} }

// normalised sorts spans and merges those that touch.
func normalised(spans []span) valueSet {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.low, b.low) })
	set := spans[:0]
	for _, s := range spans {
		if last := len(set) - 1; last >= 0 && (s.low <= set[last].high || s.low-1 == set[last].high) {
			set[last].high = max(set[last].high, s.high)
		} else {
			set = append(set, s)
		}
	}
	return set
}

func (set valueSet) contains(n uint64) bool {
	return slices.ContainsFunc(set, func(s span) bool { return s.low <= n && n <= s.high })
}

func (set valueSet) single() (n uint64, ok bool) {
	return set[0].low, len(set) == 1 && set[0].low == set[0].high
}

// atMost reports whether the set has no more than so many members.
func (set valueSet) atMost(limit uint64) bool {
	for _, s := range set {
		if s.high-s.low >= limit {
			return false
		}
		limit -= s.high - s.low + 1
	}
	return true
}

func (set valueSet) members(yield func(uint64) bool) {
	for _, s := range set {
		for n := s.low; ; n++ {
			if !yield(n) {
				return
			} else if n == s.high {
				break
			}
		}
	}
}

func (set valueSet) intersect(other valueSet) valueSet {
	var both valueSet
	for _, a := range set {
		for _, b := range other {
			if low, high := max(a.low, b.low), min(a.high, b.high); low <= high {
				both = append(both, span{low, high})
			}
		}
	}
	return both
}

func (set valueSet) complement() valueSet {
	var rest valueSet
	next := uint64(0)
	for _, s := range set {
		if s.low > next {
			rest = append(rest, span{next, s.low - 1})
		}
		if next = s.high + 1; next == 0 {
			return rest
		}
	}
	return append(rest, span{next, ^uint64(0)})
}

// shifted adds a number to each member that has a width, and wraps around.
func (set valueSet) shifted(amount uint64, size int64) valueSet {
	var spans []span
	top := mask(size)
	for _, s := range set.intersect(allPatterns[size]) {
		if low, high := (s.low+amount)&top, (s.high+amount)&top; low <= high {
			spans = append(spans, span{low, high})
		} else {
			spans = append(spans, span{low, top}, span{0, high})
		}
	}
	return normalised(spans)
}

// satisfying returns the x of a type for which x op n.
func satisfying(op ir.Op, typ *ir.Type, n uint64) valueSet {
	var bias uint64 // moves the order of signed numbers onto that of their bits
	if typ.Signed {
		bias = mask(typ.Size)/2 + 1
	}
	n = (n + bias) & mask(typ.Size)
	var set valueSet
	switch op {
	case ir.Eq, ir.Ne:
		set = only(n)
	case ir.Le, ir.Gt:
		set = valueSet{{0, n}}
	default:
		set = valueSet{{n, mask(typ.Size)}}
	}
	if op == ir.Ne || op == ir.Gt || op == ir.Lt {
		set = set.complement()
	}
	return set.shifted(bias, typ.Size)
}

// smallest returns a member that is as near to zero as any, and not negative if that is as near.
func (set valueSet) smallest(size int64) uint64 {
	low, high := set[0].low, set[len(set)-1].high
	if low > 1 && mask(size)-high < low-1 {
		return high
	}
	return low
}
