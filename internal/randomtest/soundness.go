package randomtest

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A tally counts what a run has met, so that a test which meets nothing can fail.
type tally struct{ Programs, Exhausted, Racy, RaceFree, Deadlocked, Failing, Proved int }

// Soundness requires that the analyses miss no race, deadlock or failing assertion that some schedule has.
func (s Suite) Soundness(t *testing.T) {
	var met tally
	s.forEach(t, 400, func(source string, seed int, counts bool) string {
		if !counts {
			return s.judge(t, source, seed, new(tally))
		}
		return s.judge(t, source, seed, &met)
	})
	t.Logf("%+v", met)
	if met.Programs >= 400 && min(met.Racy, met.RaceFree, met.Deadlocked, met.Failing, met.Proved) == 0 {
		t.Error("the programs are too alike to test much")
	}
}

// forEach shrinks and reports the programs in which judge finds a fault. The first word of a fault is its kind.
func (s Suite) forEach(t *testing.T, quick int, judge func(source string, seed int, original bool) (fault string)) {
	grammar, failed := Concurrent(s.Language), 0
	for seed := range seeds(quick) {
		program := grammar.Generate(seed)
		fault := judge(program.Source(), seed, true)
		if fault == "" {
			continue
		}
		kind, _, _ := strings.Cut(fault, " ")
		program.Shrink(func(p *Program) bool { return strings.HasPrefix(judge(p.Source(), seed, false), kind+" ") })
		t.Errorf("seed %d: %s\n%s", seed, judge(program.Source(), seed, false), numbered(program.Source()))
		if failed++; failed >= *failures {
			return
		}
	}
}

func (s Suite) judge(t *testing.T, source string, seed int, met *tally) (fault string) {
	program := s.lower(t, source)
	truth := consult(program)
	met.count(truth)
	// A check can be wrong only about what does happen.
	options := check.Options{Level: report.Possible, Models: []string{"sc"}}
	for name, happens := range map[string]bool{
		check.DataRace: len(truth.races) > 0, check.LockUse: len(truth.deadlocks) > 0, check.Assertion: len(truth.failures) > 0,
	} {
		if happens {
			options.Checks = append(options.Checks, name)
		}
	}
	if len(options.Checks) == 0 {
		return ""
	}
	program.Functions = append(program.Functions, ballast(seed)...)
	result := check.Run(t.Context(), program, options)
	if len(result.Incomplete) > 0 {
		return "incomplete because " + result.Incomplete[0].Reason
	}
	for _, assertion := range result.Assertions {
		if assertion.Verdicts["sc"] != report.Proved {
			continue
		}
		if met.Proved++; truth.failures[assertion.Position.Pos] {
			return fmt.Sprintf("assertion on line %d is proved, but fails", assertion.Position.Line)
		}
	}
	return missed(program, truth, result.Findings)
}

func (t *tally) count(truth *oracle) {
	add := func(n *int, met bool) {
		if met {
			*n++
		}
	}
	t.Programs++
	add(&t.Exhausted, truth.isExhaustive())
	add(&t.Racy, len(truth.races) > 0)
	add(&t.RaceFree, len(truth.races) == 0 && truth.isExhaustive())
	add(&t.Deadlocked, len(truth.deadlocks) > 0)
	add(&t.Failing, len(truth.failures) > 0)
}

func missed(program *ir.Program, truth *oracle, findings []report.Finding) (fault string) {
	line := func(pos ir.Pos) int { return program.Locate(pos).Line }
	flagged := func(name string, pos ir.Pos) bool {
		return slices.ContainsFunc(findings, func(f report.Finding) bool { return f.Check == name && cites(f, line(pos)) })
	}
	for _, pair := range slices.SortedFunc(maps.Keys(truth.races), func(a, b [2]ir.Pos) int { return slices.Compare(a[:], b[:]) }) {
		if !flagged(check.DataRace, pair[0]) || !flagged(check.DataRace, pair[1]) {
			return fmt.Sprintf("race of lines %d and %d is missed", line(pair[0]), line(pair[1]))
		}
	}
	blocked := slices.Sorted(maps.Keys(truth.deadlocks))
	if len(blocked) > 0 && !slices.ContainsFunc(blocked, func(pos ir.Pos) bool { return flagged(check.LockUse, pos) }) {
		return fmt.Sprintf("deadlock on line %d is missed", line(blocked[0]))
	}
	return ""
}

func cites(finding report.Finding, line int) bool {
	return finding.Position.Line == line || slices.ContainsFunc(finding.Related, func(related report.Related) bool {
		return related.Position.Line == line && related.Role != report.RoleSpawn && (related.Role != report.RoleCall || finding.Check == check.LockUse)
	})
}

// ballast returns functions that nothing calls. With them, some of the programs get the
// coarser treatment that the engine gives to mid-sized and to large ones.
func ballast(seed int) []*ir.Function {
	switch seed % 8 {
	case 6:
		return idleFunctions()[:100]
	case 7:
		return idleFunctions()
	}
	return nil
}

var idleFunctions = sync.OnceValue(func() []*ir.Function {
	functions := make([]*ir.Function, 500)
	for i := range functions {
		functions[i] = &ir.Function{Name: "idle"}
		b := ir.NewBuilder(functions[i])
		for range 40 {
			b.Emit(&ir.Assume{Cond: ir.IntConst(ir.Bool, 1)})
		}
		b.End(&ir.Return{})
		ir.Finish(functions[i])
	}
	return functions
})
