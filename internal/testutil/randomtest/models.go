package randomtest

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/explore/weak"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

// searchBudget is the steps that an explorer gets for one program.
const searchBudget = 1_000_000

// MemoryModels requires that no assertion that is proved under a model fails in an execution which the model allows.
func (s Suite) MemoryModels(t *testing.T) {
	if met := s.forEach(t, Concurrent(s.Language), 80, s.judgeModels); met.Programs >= 20 && met.Exhausted == 0 {
		t.Error("no proof was put to the test")
	}
}

func (s Suite) models() []*memmodel.Model {
	own := memmodel.C11
	if s.Language == Go {
		own = memmodel.Go
	}
	return []*memmodel.Model{memmodel.SC, memmodel.TSO, memmodel.PSO, memmodel.RMO, memmodel.POWER, memmodel.ARM64, own}
}

func (s Suite) judgeModels(t *testing.T, source string, seed int, met *tally) string {
	if !strings.Contains(source, "\nassert(") {
		return ""
	}
	met.Programs++
	program, options := s.lower(t, source), check.Options{Checks: []string{check.Assertion}, Level: report.Possible}
	for _, model := range s.models() {
		options.Models = append(options.Models, model.String())
	}
	own := len(program.Functions)
	program.Functions = append(program.Functions, ballast(seed)...)
	result := check.Run(t.Context(), program, options)
	if program.Functions = program.Functions[:own]; len(result.Incomplete) > 0 {
		return "incomplete because " + result.Incomplete[0].Reason
	}
	for _, model := range s.models() {
		var proved []ir.Pos
		for _, assertion := range result.Assertions {
			if assertion.Verdicts[model.String()] == report.Proved {
				proved = append(proved, assertion.Position.Pos)
			}
		}
		if len(proved) == 0 {
			continue
		}
		outcomes := weak.Assertions(t.Context(), program, weak.Goals{Model: model, Assertions: proved, Budget: searchBudget})
		for _, pos := range slices.Sorted(maps.Keys(outcomes)) {
			switch met.Proved++; outcomes[pos].Verdict {
			case report.Proved:
				met.Exhausted++
			case report.Violated:
				return fmt.Sprintf("%s has a proof and a witness for line %d:%s", model, program.Locate(pos).Line, told(outcomes[pos].Witness))
			}
		}
	}
	return ""
}

func told(witness []report.Step) string {
	var text strings.Builder
	for _, step := range witness {
		fmt.Fprintf(&text, "\n%s, line %d: %s", step.Thread, step.Position.Line, step.Message)
	}
	return text.String()
}
