package message

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

func line(n int) report.Place {
	return report.Place{Position: ir.Position{File: "src/a.go", Line: n}, Pos: ir.Pos(n)}
}

func TestARaceIsWordedByItsLevel(t *testing.T) {
	read := finding.Access{Held: []finding.Lock{{Name: "c.mu", Shared: true}}}
	f := finding.Finding{Subjects: []string{"hits"}, Detail: finding.Race{
		First:  finding.Side{Access: finding.Access{Operation: finding.Operation{Write: true}}, Place: line(1), Start: line(3)},
		Second: finding.Side{Access: read, Place: line(2)},
	}}
	for level, verb := range map[report.Level]string{report.Possible: "may race", report.Likely: "races", report.Confirmed: "races"} {
		f.Level = level
		want := "write to hits without c.mu " + verb + " with the read at a.go:2 (goroutine started at a.go:3)"
		if got := Finding(f, "goroutine").Message; got != want {
			t.Errorf("%s: got %q, want %q", level, got, want)
		}
	}
}

// Baselines keep the guard, and fixes go by the locks that are held.
func TestAReadLockDoesNotGuardAWrite(t *testing.T) {
	write := finding.Access{Operation: finding.Operation{Write: true}, Held: []finding.Lock{{Name: "z"}, {Name: "rw", Shared: true}, {Name: "a"}}}
	f := finding.Finding{Detail: finding.Race{}, Sites: []finding.Site{{Place: line(2), Part: finding.Races, Access: write}}}
	want := []report.Related{{
		Role: report.RoleAccess, Position: line(2), Message: "write, holding z and rw (read lock) and a", Guard: "a and z", Held: []string{"z", "rw", "a"},
	}}
	if diff := cmp.Diff(want, Finding(f, "thread").Related); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestOnlyTheKindMakesAGapAFault(t *testing.T) {
	program := &ir.Program{Locate: func(ir.Pos) ir.Position { return ir.Position{} }}
	for want, gap := range map[string]ir.Gap{
		"#pragma internal error is not modelled":            {Reason: "#pragma internal error is not modelled"},
		"f: internal error: broken":                         {Kind: ir.InternalError, Function: "f", Reason: "broken"},
		"f: the analysis budget for this function is spent": {Kind: ir.OutOfSteps, Function: "f"},
		"the budget for following locks is spent":           {Kind: ir.OutOfSteps, Work: "following locks"},
		"the time limit ran out, so cycles may be missing":  {Kind: ir.OutOfTime, Work: "searching", Missing: "cycles"},
	} {
		r := report.Report{Incomplete: Incomplete(program, gap)}
		if got := r.Incomplete[0].Reason; got != want || (r.Fault() != nil) != (gap.Kind == ir.InternalError) {
			t.Errorf("got %q with the fault %v, want %q", got, r.Fault(), want)
		}
	}
}
