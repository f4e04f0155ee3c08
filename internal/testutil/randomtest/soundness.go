package randomtest

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/check/race"
	"github.com/heddle/heddle/internal/explore/weak"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A tally counts what a run has met, so that a test which meets nothing can fail.
type tally struct{ Programs, Exhausted, Racy, RaceFree, Deadlocked, Failing, Proved int }

// Soundness requires that the analyses miss no race, deadlock or failing assertion that some schedule has.
func (s Suite) Soundness(t *testing.T) {
	met := s.forEach(t, Concurrent(s.Language), 300, s.judge)
	if met.Programs >= 300 && min(met.Racy, met.RaceFree, met.Deadlocked, met.Failing, met.Proved) == 0 {
		t.Error("the programs are too alike to test much")
	}
	met = s.forEach(t, Ownership(s.Language), 100, s.judge)
	if met.Programs >= 100 && min(met.Racy, met.RaceFree) == 0 {
		t.Error("the programs that pass objects on are too alike to test much")
	}
}

// forEach shrinks and reports the programs in which judge finds a fault. The first word of a fault is its kind.
func (s Suite) forEach(t *testing.T, grammar *Grammar, quick int, judge func(t *testing.T, source string, seed int, met *tally) (fault string)) (met tally) {
	failed := 0
	for _, seed := range seeds(quick) {
		program := grammar.Generate(seed)
		fault := judge(t, s.aim(t, program.Source(), seed), seed, &met)
		if fault == "" {
			continue
		}
		kind, _, _ := strings.Cut(fault, " ")
		again := func(p *Program) string { return judge(t, s.aim(t, p.Source(), seed), seed, new(tally)) }
		program.Shrink(func(p *Program) bool { return strings.HasPrefix(again(p), kind+" ") })
		t.Errorf("seed %d: %s\n%s", seed, again(program), numbered(s.aim(t, program.Source(), seed)))
		if failed++; failed >= *failures {
			break
		}
	}
	t.Logf("%+v", met)
	return met
}

// judge runs only the checks that have something to miss.
func (s Suite) judge(t *testing.T, source string, seed int, met *tally) (fault string) {
	program := s.lower(t, source)
	truth := consult(program)
	met.count(truth)
	if s.Language == C && len(truth.races) > 0 && weak.IsRaceFree(t.Context(), program, searchBudget) {
		return "C11 is said to allow no race, but a schedule has one"
	}
	program.Functions = append(program.Functions, ballast(seed)...)
	options := check.Options{Level: report.Possible, Models: []string{"sc"}}
	if truth.strays { // the search for deadlocks takes an unlock that may be of a held lock to be of that one
		clear(truth.deadlocks)
	}
	if len(truth.deadlocks) > 0 {
		options.Checks = append(options.Checks, check.LockUse)
	}
	if len(truth.failures) > 0 {
		options.Checks = append(options.Checks, check.Assertion)
	}
	if len(options.Checks) > 0 {
		result := check.Run(t.Context(), program, options)
		if len(result.Incomplete) > 0 {
			return "incomplete because " + result.Incomplete[0].Reason
		}
		fault = cmp.Or(falseProof(truth, result, met), missedDeadlock(truth, result))
	}
	return cmp.Or(fault, missedRace(t.Context(), truth))
}

func falseProof(truth *oracle, result *report.Report, met *tally) string {
	for _, assertion := range result.Assertions {
		if assertion.Verdicts["sc"] != report.Proved {
			continue
		}
		if met.Proved++; truth.failures[assertion.Position.Pos] {
			return fmt.Sprintf("assertion on line %d is proved, but fails", assertion.Position.Line)
		}
	}
	return ""
}

func missedDeadlock(truth *oracle, result *report.Report) string {
	blocked := slices.Sorted(maps.Keys(truth.deadlocks))
	isReported := func(pos ir.Pos) bool {
		return slices.ContainsFunc(result.Findings, func(f report.Finding) bool { return f.Check == check.LockUse && cites(f, truth.line(pos)) })
	}
	if len(blocked) == 0 || slices.ContainsFunc(blocked, isReported) {
		return ""
	}
	return fmt.Sprintf("deadlock on line %d is missed", truth.line(blocked[0]))
}

func cites(finding report.Finding, line int) bool {
	return finding.Position.Line == line || slices.ContainsFunc(finding.Related, func(related report.Related) bool { return related.Position.Line == line })
}

// missedRace silences all pairs of lines but one at a time, so that no race can stand in for another.
func missedRace(ctx context.Context, truth *oracle) string {
	if len(truth.races) == 0 {
		return ""
	}
	program := truth.Program
	defer func() { program.Ignored = nil }()
	known := facts.Derive(ctx, program, engine.Options{Assertions: len(program.Assertions) > 0, Proofs: true})
	for _, pair := range slices.SortedFunc(maps.Keys(truth.races), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		program.Ignored = func(_ string, places []ir.Pos) bool {
			first := slices.IndexFunc(places, func(pos ir.Pos) bool { return truth.line(pos) == pair[0] })
			return first < 0 || !slices.ContainsFunc(slices.Concat(places[:first], places[first+1:]), func(pos ir.Pos) bool { return truth.line(pos) == pair[1] })
		}
		if len(race.Check(ctx, known, report.Possible).Findings) == 0 {
			return fmt.Sprintf("race of lines %d and %d is missed", pair[0], pair[1])
		}
	}
	return ""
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
