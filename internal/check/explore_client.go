package check

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/client"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// runClients confirms the races that a generated client shows, and casts doubt on those that it refutes.
// The likely ones have the first claim on the budget.
func (x *exploration) runClients(r *results) {
	var likely, doubted []*finding.Finding
	for _, list := range [][]finding.Finding{r.findings, r.hidden} {
		for i, f := range list {
			if race, ok := f.Detail.(finding.Race); ok && f.Level == report.Likely {
				likely = append(likely, &list[i])
			} else if ok && f.Level == report.Possible && race.Reason != 0 && race.Doubt.YieldsToWitness() {
				doubted = append(doubted, &list[i])
			}
		}
	}
	hangs := hangsForClients(r)
	if x.program.Client == nil || len(likely)+len(doubted)+len(hangs) == 0 {
		return
	}
	defer x.survive()
	runner, steps := client.NewRunner(x.program, sc.New(x.program)), budget.New(x.ctx, budget.ClientSteps)
	runAll := func(findings []*finding.Finding, own *budget.Budget) {
		for i, f := range findings {
			share := fairShare(own, len(findings)-i)
			x.runClient(runner, f, share)
			own.Spend(share.Spent())
		}
		steps.Spend(own.Spent())
	}
	runAll(likely, steps.Part(budget.ClientSteps-min(budget.ClientDoubtedSteps, len(doubted)*budget.ClientLeastSteps)))
	runAll(doubted, steps.Part(budget.ClientDoubtedSteps))
	r.findings, r.hidden = slices.Concat(r.findings, r.hidden), nil // to be hidden anew
	x.runHangClients(r, runner, hangs)
}

// fairShare gives the first of some candidates about twice its even part, since many need less than theirs.
func fairShare(steps *budget.Budget, candidates int) *budget.Budget {
	return steps.Part(max(budget.ClientLeastSteps, 2*steps.Left()/(candidates+1)))
}

func (x *exploration) runClient(runner *client.Runner, f *finding.Finding, steps *budget.Budget) {
	race := f.Detail.(finding.Race)
	candidate := client.Candidate{Subject: strings.Join(f.Subjects, ", ")}
	for i, side := range []finding.Side{race.First, race.Second} {
		candidate.Sides[i] = client.Side{Pos: side.Place.Pos, Calls: callsFor(side, race.Reason, runner.CallsTo(side.Place.Pos))}
	}
	switch outcome := runner.Try(x.ctx, candidate, steps); {
	case outcome.Reason == client.Shown:
		f.Level, f.Witness, f.Client = report.Confirmed, outcome.Fault.Witness, outcome.Client
	case outcome.Reason == client.Outside && race.Doubt != 0: // running has settled the doubt, though there is no test to show for it
		race.Doubt = 0
		f.Level, f.Detail = report.Likely, race
	case outcome.Verdict() == client.Refuted && race.Reason != 0 && f.Level == report.Likely:
		race.Doubt = finding.Ordered
		f.Level, f.Detail = report.Possible, race
	}
}

// callsFor lists the calls with which a client may make one side of a race. To
// overlap others than those that the reason covers would be to misuse the package.
func callsFor(side finding.Side, reason finding.Reason, nearest []ir.ClientCall) []ir.ClientCall {
	if side.Call.Entry == nil {
		return nearest
	}
	return preferring(side.Call, slices.DeleteFunc(nearest, func(call ir.ClientCall) bool {
		return reason == finding.Contract && call.Entry.Contract == "" || reason == finding.Started && call.Starts != side.Call.Starts
	}))
}

// preferring puts a call before some others, in place of any of the same function.
func preferring(first ir.ClientCall, others []ir.ClientCall) []ir.ClientCall {
	return append([]ir.ClientCall{first}, slices.DeleteFunc(others, func(call ir.ClientCall) bool { return call.Entry == first.Entry })...)
}
