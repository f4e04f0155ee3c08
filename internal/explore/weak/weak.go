// Package weak explores the executions that a memory model allows, to decide assertions.
//
// The search is stateless: it runs the machine again and again, in one fixed order of threads.
// Executions differ in three kinds of choice, each of which the axioms must allow:
//
//	read   a load reads any store that has been made
//	wait   a load, or an operation on a lock or the like, lets another thread's go first
//	guess  a load goes on with the value of a store that it is needed for, as in load buffering
//
// Without guesses, that meets each read-from relation once. Waiting and guessing become options
// only when an execution shows a store that the load could have read. The order of the stores is
// not searched: it is enough that the model allows one.
//
// Only some accesses are events: the atomic ones, those to memory on which there is a race, and
// those that carry a dependency. A spin loop is a load that waits.
//
// A failure is cut down to the steps that lead to it. A replay, which knows nothing of the search,
// then runs those with plain values and puts the whole execution to the axioms.
package weak

import (
	"cmp"
	"context"
	"hash/maphash"

	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/memmodel"
)

// Goals says what to decide.
type Goals struct {
	Model      *memmodel.Model
	Assertions []ir.Pos
	// Entry runs in place of the program's Main, if it is set. Then there is no proof.
	Entry *ir.Function
	// Budget is in steps, each of about the time of one instruction.
	Budget int
}

// An Outcome is the verdict on one assertion.
type Outcome struct {
	Verdict report.Verdict
	Witness []report.Step
	// Cause is what the model allows in the witness. It is nil if the threads only take turns.
	Cause *finding.Reordering
	// Limit says why the verdict is unknown.
	Limit string

	oddities int // the accesses of the witness that are passed, or that miss a store
}

// Assertions decides some assertions. Its result depends only on the program and the goals, unless ctx ends.
func Assertions(ctx context.Context, program *ir.Program, goals Goals) map[ir.Pos]Outcome {
	s := newSearch(ctx, program, goals)
	limit := s.decide()
	if goals.Entry != nil {
		limit = cmp.Or(limit, "only one scenario was run")
	}
	for pos, outcome := range s.outcomes {
		switch {
		case outcome.Verdict == report.Violated:
		case limit != "":
			outcome.Limit = limit
		case s.suspects[pos]:
			outcome.Limit = "it fails in an execution that may not be real"
		default:
			outcome.Verdict = report.Proved
		}
		s.outcomes[pos] = outcome
	}
	return s.outcomes
}

// Breaks reports whether a few hunts find a witness against any of some assertions.
func Breaks(ctx context.Context, program *ir.Program, goals Goals) bool {
	s := newSearch(ctx, program, goals)
	s.pending, s.takesFirst = 1, true
	for _, r := range hunts {
		if s.pending > 0 {
			s.explore(r, s.budget)
		}
	}
	return s.pending <= 0
}

func newSearch(ctx context.Context, program *ir.Program, goals Goals) *search {
	s := &search{
		execution: newExecution(program, goals.Model), ctx: ctx, hints: sc.Hints(program),
		entry: cmp.Or(goals.Entry, program.Main), budget: goals.Budget,
		outcomes: map[ir.Pos]Outcome{}, suspects: map[ir.Pos]bool{}, seed: maphash.MakeSeed(), foundAt: map[ir.Pos]int{}, laps: map[uint64]int{},
	}
	for _, pos := range goals.Assertions {
		s.outcomes[pos] = Outcome{Verdict: report.Unknown}
	}
	s.pending = len(s.outcomes)
	return s
}
