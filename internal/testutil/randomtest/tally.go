package randomtest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A cause is a form, with the programs whose outcome it is blamed for, the simplest first.
type cause struct {
	part   string
	trials []*trial
	tried  int // the programs with this form that could have had the outcome, less those blamed earlier
}

// causes explains an outcome greedily: it blames the form whose programs have it most
// surely, sets those programs aside, and goes on until none with the outcome is left.
func causes(trials []*trial, result outcome) []cause {
	left := slices.DeleteFunc(slices.Clone(trials), func(r *trial) bool {
		return result != crashed && r.raceFree != (result == falseWitness || result == falseAlarm)
	})
	slices.SortStableFunc(left, func(a, b *trial) int { return cmp.Compare(len(a.parts), len(b.parts)) })
	var found []cause
	for slices.ContainsFunc(left, func(r *trial) bool { return r.outcome() == result }) {
		byPart := map[string]cause{}
		for _, r := range left {
			matches := r.outcome() == result
			for _, part := range r.suspects() {
				c := byPart[part]
				if c.part, c.tried = part, c.tried+1; matches {
					c.trials = append(c.trials, r)
				}
				byPart[part] = c
			}
		}
		worst := slices.MaxFunc(slices.Collect(maps.Values(byPart)), func(a, b cause) int {
			return cmp.Or(cmp.Compare(a.guilt(), b.guilt()), strings.Compare(a.part, b.part))
		})
		found = append(found, worst)
		left = slices.DeleteFunc(left, func(r *trial) bool { return slices.Contains(r.suspects(), worst.part) && r.outcome() == result })
	}
	return found
}

// suspects returns the forms that may be to blame, each once.
func (r *trial) suspects() []string {
	if len(r.parts) == 0 {
		return []string{"the plain forms"}
	}
	return slices.Compact(slices.Sorted(slices.Values(r.parts)))
}

// guilt is the rate of the outcome, damped so that one program in one does not outweigh nine in ten.
func (c cause) guilt() float64 { return float64(len(c.trials)) / float64(c.tried+2) }

// accomplices names the other forms of the simplest program.
func (c cause) accomplices() string {
	others := slices.DeleteFunc(c.trials[0].suspects(), func(part string) bool { return part == c.part })
	if len(others) == 0 {
		return ""
	}
	return ", with " + strings.Join(others, "; ")
}

// tabulate counts the outcomes, and lists the causes of faults, false alarms and incomplete answers.
func tabulate(trials []*trial) string {
	counts := map[outcome]int{}
	for _, r := range trials {
		counts[r.outcome()]++
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%d programs\n", len(trials))
	for _, result := range slices.Concat([]outcome{witnessed, reported, unobserved, quiet, suspected, falseAlarm, undecided}, faults) {
		fmt.Fprintf(&text, "%5d  %s\n", counts[result], result)
		if result != falseAlarm && result != undecided && !slices.Contains(faults, result) {
			continue
		}
		for _, c := range causes(trials, result) {
			fmt.Fprintf(&text, "%11d of %-4d %-44s seed %d%s\n", len(c.trials), c.tried, c.part, c.trials[0].seed, c.accomplices())
		}
	}
	return text.String()
}
