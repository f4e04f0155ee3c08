package check

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/client"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// runClients confirms the likely races of a library that a generated client shows.
func (x *exploration) runClients(findings []finding.Finding) {
	isOpen := func(f finding.Finding) bool { return f.Level == report.Likely && f.Detail.Kind() == report.KindRace }
	if x.program.Client == nil || !slices.ContainsFunc(findings, isOpen) {
		return
	}
	defer x.survive()
	runner, steps := client.NewRunner(x.program, sc.New(x.program)), budget.New(x.ctx, budget.ClientSteps)
	for i, f := range findings {
		if !isOpen(f) {
			continue
		}
		race := f.Detail.(finding.Race)
		candidate := client.Candidate{Subject: strings.Join(f.Subjects, ", ")}
		for side, place := range []report.Place{race.First.Place, race.Second.Place} {
			candidate.Sides[side] = client.Side{Pos: place.Pos, Calls: runner.CallsTo(place.Pos)}
		}
		if outcome := runner.Try(x.ctx, candidate, steps); outcome.Verdict() == client.Confirmed {
			findings[i].Level, findings[i].Witness, findings[i].Client = report.Confirmed, outcome.Fault.Witness, outcome.Client
		}
	}
}
