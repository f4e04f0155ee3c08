package domain

import (
	"math"
	"slices"
)

// A dbm is a difference-bound matrix over literals. Literal 2k is vars[k], and
// 2k+1 is its negation. The cell for a and b bounds a - b from above.
type dbm struct {
	vars  []uint32 // sorted
	cells []int64
}

const (
	noLimit = math.MaxInt64
	// maxCell is the largest finite magnitude, so that two cells always add up safely.
	maxCell = 1 << 61
)

// weaken returns the nearest value that a cell can hold, and that is not less than c.
func weaken(c int64) int64 {
	if c > maxCell {
		return noLimit
	}
	return max(c, -maxCell)
}

func newDBM(vars []uint32) dbm {
	m := dbm{vars, slices.Repeat([]int64{noLimit}, 4*len(vars)*len(vars))}
	for a := range m.size() {
		m.row(a)[a] = 0
	}
	return m
}

func (m dbm) size() int         { return 2 * len(m.vars) }
func (m dbm) row(a int) []int64 { return m.cells[a*m.size():][:m.size()] }

// literal returns the literal of a term's variable and sign, or a negative number.
func (m dbm) literal(t term) int {
	k, found := slices.BinarySearch(m.vars, t.variable)
	switch {
	case !found:
		return -1
	case t.coefficient < 0:
		return 2*k + 1
	}
	return 2 * k
}

// sum returns the bound on a + b. With a == b, that is twice the bound on a.
func (m dbm) sum(a, b int) int64 {
	if a < 0 || b < 0 {
		return noLimit
	}
	return m.row(a)[b^1]
}

// limitSum adds a + b <= c, and reports whether that is news.
func (m dbm) limitSum(a, b int, c int64) bool {
	if c = weaken(c); c >= m.sum(a, b) {
		return false
	}
	m.row(a)[b^1], m.row(b)[a^1] = c, c
	return true
}

// limit adds a <= c, and reports whether that is news.
func (m dbm) limit(a int, c int64) bool {
	return weaken(c) != noLimit && m.limitSum(a, a, 2*weaken(c))
}

// over returns a copy on other variables, where the new ones are free.
func (m dbm) over(vars []uint32) dbm {
	if slices.Equal(vars, m.vars) {
		return dbm{m.vars, slices.Clone(m.cells)}
	}
	result := newDBM(vars)
	result.absorb(m, m.vars)
	return result
}

// absorb adds the constraints of other, whose variables here have the given names.
// It skips those on variables that m lacks.
func (m dbm) absorb(other dbm, names []uint32) {
	literals := make([]int, 0, other.size())
	for _, name := range names {
		literals = append(literals, m.literal(term{name, 1}), m.literal(term{name, -1}))
	}
	for from, a := range literals {
		if a < 0 {
			continue
		}
		row := m.row(a)
		for to, c := range other.row(from) {
			if b := literals[to]; b >= 0 {
				row[b] = min(row[b], c)
			}
		}
	}
}

// close makes every cell as small as the integer solutions allow, and reports
// whether there are any (Bagnara, Hill and Zaffanella, 2008). The matrix must be
// closed already, but for constraints among the changed variables.
func (m dbm) close(changed []uint32) bool {
	for _, id := range changed {
		via := m.literal(term{id, 1})
		m.shortenPaths(via)
		m.shortenPaths(via + 1)
	}
	for a := range m.size() {
		if m.sum(a, a) != noLimit {
			m.row(a)[a^1] &^= 1 // twice an integer is even
		}
	}
	for a := range m.size() {
		m.strengthen(a)
		if m.row(a)[a] < 0 {
			return false
		}
	}
	return true
}

func (m dbm) shortenPaths(via int) {
	onward := m.row(via)
	for a := range m.size() {
		row := m.row(a)
		first := row[via]
		if first == noLimit {
			continue
		}
		for b, second := range onward {
			if second != noLimit && first+second < row[b] {
				row[b] = weaken(first + second)
			}
		}
	}
}

// strengthen bounds each a - b by the separate bounds on a and -b.
func (m dbm) strengthen(a int) {
	first, row := m.sum(a, a), m.row(a)
	if first == noLimit {
		return
	}
	for b := range row {
		if second := m.sum(b^1, b^1); second != noLimit {
			row[b] = min(row[b], (first+second)/2)
		}
	}
}

// trimmed drops the variables on which there is no constraint.
func (m dbm) trimmed() dbm {
	vars := make([]uint32, 0, len(m.vars))
	for k, id := range m.vars {
		if m.constrains(2*k) || m.constrains(2*k+1) {
			vars = append(vars, id)
		}
	}
	if len(vars) == len(m.vars) {
		return m
	}
	return m.over(vars)
}

func (m dbm) constrains(a int) bool {
	for b, c := range m.row(a) {
		if b != a && c != noLimit {
			return true
		}
	}
	return false
}

func unionOf(a, b []uint32) []uint32 {
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Compact(all)
}
