package randomtest

import (
	"fmt"
	"slices"
	"testing"

	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/explore/weak"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

// Explorers requires that the explorers, which skip schedules, agree with a visit of every state.
func (s Suite) Explorers(t *testing.T) {
	met := s.forEach(t, Concurrent(s.Language), 100, func(t *testing.T, source string, _ int, met *tally) string {
		truth := consult(s.lower(t, source))
		goals := sc.Goals{Kinds: sc.Race | sc.Deadlock | sc.Assertion, Budget: searchBudget / 5}
		result := sc.New(truth.Program).Search(t.Context(), goals)
		if met.Programs++; result.Exhaustive {
			met.Exhausted++
		}
		switch {
		case result.Excludes(sc.Race) && len(truth.races) > 0:
			return "race is ruled out, but happens"
		case result.Excludes(sc.Deadlock) && len(truth.deadlocks) > 0:
			return "deadlock is ruled out, but happens"
		}
		return judgeVerdicts(t, truth, result)
	})
	if met.Exhausted == 0 {
		t.Error("no proof was put to the test")
	}
}

func judgeVerdicts(t *testing.T, truth *oracle, result *sc.Result) string {
	assertions := truth.Program.Assertions
	if len(assertions) == 0 {
		return ""
	}
	outcomes := weak.Assertions(t.Context(), truth.Program, weak.Goals{Model: memmodel.SC, Assertions: assertions, Budget: searchBudget})
	for _, pos := range assertions {
		witnessed := slices.ContainsFunc(result.Faults, func(f sc.Fault) bool { return f.Kind == sc.Assertion && f.Sites[0].Pos == pos })
		switch fails, holds := truth.failures[pos], !truth.failures[pos] && truth.isExhaustive(); {
		case fails && result.Holds(pos), holds && witnessed:
			return fmt.Sprintf("explorer is wrong about line %d, where failing is %v", truth.line(pos), fails)
		case fails && outcomes[pos].Verdict == report.Proved, holds && outcomes[pos].Verdict == report.Violated:
			return fmt.Sprintf("weak explorer is wrong about line %d, where failing is %v", truth.line(pos), fails)
		}
	}
	return ""
}
