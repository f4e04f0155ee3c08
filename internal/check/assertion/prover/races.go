package prover

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/memmodel"
)

// A Strength says how far a proof under sequential consistency carries.
type Strength uint8

// The strengths.
const (
	Unproved Strength = iota
	// Sequential is a proof that needs the order of accesses that race.
	Sequential
	// Coherent is one in which only one location races, so that it holds wherever the
	// accesses to each location alone are sequentially consistent.
	Coherent
	// Universal is one in which only sequentially consistent atomics race.
	Universal
)

// Covers reports whether a proof of this strength holds under a model.
func (s Strength) Covers(m *memmodel.Model) bool {
	return s == Universal || s == Coherent && m.IsCoherent(memmodel.Plain) || s != Unproved && m == memmodel.SC
}

// strength looks at the races on the cells of the pack. Those on other cells do not matter,
// since the proof lets them hold anything, and takes no order from them unless they release
// and acquire.
//
//	x = 1; x = 2;  |  a = x; b = x; assert(a <= b);  // Coherent: only x races
func (s *solver) strength() Strength {
	racing, relaxed := 0, false
	for _, cell := range s.cells {
		races, weakly := s.racesOn(cell)
		if relaxed = relaxed || weakly; races {
			if racing++; cell.Index != 0 {
				racing++
			}
		}
	}
	switch {
	case !relaxed:
		return Universal
	case racing == 1:
		return Coherent
	}
	return Sequential
}

// racesOn reports whether two accesses to a cell may conflict, and whether one of two such
// is less than sequentially consistent.
func (s *solver) racesOn(cell *flow.Cell) (races, weakly bool) {
	if !cell.IsShared() {
		return false, false
	}
	uses := slices.Clone(cell.Reads)
	if len(cell.Writes)*(len(cell.Writes)+len(uses)) > budget.AccessPairsPerCell {
		return true, true
	}
	for _, w := range cell.Writes {
		write := flow.Use{Points: w.Points, Locks: w.Locks, Order: w.Event.Order}
		uses = append(uses, write)
		for _, other := range uses {
			if !locks.MustShare(s.graph.Result, write.Locks, other.Locks, s.graph.Result.Root) && s.mayOverlap(write.Points, other.Points) {
				if races = true; write.Order != memmodel.SeqCst || other.Order != memmodel.SeqCst {
					return true, true
				}
			}
		}
	}
	return races, false
}
