package rewrite

import (
	"fmt"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A placed is a fence in an opening.
type placed struct {
	opening int
	order   ir.Order
}

type placement []placed

func fully(openings []int) (p placement) {
	for _, number := range slices.Sorted(slices.Values(openings)) {
		p = append(p, placed{number, ir.SeqCst})
	}
	return p
}

// A minimiser relies on this: what holds with some fences holds with more, or with heavier ones.
type minimiser struct {
	holds  func(placement) bool
	ladder []ir.Order // the lighter fences
	known  map[string]bool
}

func (m *minimiser) try(p placement) bool {
	key := fmt.Sprint(p)
	if _, ok := m.known[key]; !ok {
		m.known[key] = m.holds(p)
	}
	return m.known[key]
}

// minimise returns the lightest of the smallest sets among some candidates, which together suffice.
func (m *minimiser) minimise(candidates []int) placement {
	m.known = map[string]bool{}
	least := m.shrink(nil, candidates)
	best := m.lighten(fully(least))
	// A fence without which all the others fail is in every set.
	needed := slices.DeleteFunc(slices.Clone(least), func(number int) bool { return m.try(fully(without(candidates, number))) })
	optional, allowance := without(candidates, needed...), len(m.known)+budget.RepairTrials
	for size := 1; size <= len(best)-len(needed); size++ {
		subsets(optional, size, nil, func(extra []int) bool {
			if p := fully(slices.Concat(needed, extra)); m.try(p) {
				if p = m.lighten(p); len(p) < len(best) || weight(p) < weight(best) {
					best = p
				}
			}
			return len(m.known) < allowance
		})
	}
	return best
}

func without(numbers []int, unwanted ...int) []int {
	return slices.DeleteFunc(slices.Clone(numbers), func(number int) bool { return slices.Contains(unwanted, number) })
}

// shrink returns a part of some openings that suffices beside the given ones, with none to spare.
// It halves them, as Junker's QuickXplain does, and prefers the earlier.
func (m *minimiser) shrink(given, openings []int) []int {
	if len(given) > 0 && m.try(fully(given)) {
		return nil
	}
	if len(openings) <= 1 {
		return openings
	}
	early, late := openings[:len(openings)/2], openings[len(openings)/2:]
	late = m.shrink(slices.Concat(given, early), late)
	return slices.Concat(m.shrink(slices.Concat(given, late), early), late)
}

func subsets(from []int, size int, chosen []int, visit func([]int) bool) bool {
	if size == 0 {
		return visit(chosen)
	}
	for i, number := range from {
		if !subsets(from[i+1:], size-1, append(slices.Clip(chosen), number), visit) {
			return false
		}
	}
	return true
}

// lighten first does without as many full fences as it can, and then makes each as light as the others allow.
func (m *minimiser) lighten(p placement) placement {
	for _, ladder := range [][]ir.Order{m.ladder[max(len(m.ladder)-1, 0):], m.ladder} {
		for i := range p {
			for _, order := range ladder {
				trial := slices.Clone(p)
				if trial[i].order = order; weight(trial) < weight(p) && m.try(trial) {
					p = trial
				}
			}
		}
	}
	return p
}

func weight(p placement) (total int) {
	for _, fence := range p {
		total += map[ir.Order]int{ir.Acquire: 2, ir.Release: 2, ir.AcquireRelease: 3, ir.SeqCst: 8}[fence.order]
	}
	return total
}
