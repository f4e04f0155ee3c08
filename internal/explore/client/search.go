package client

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
)

// What it costs to write a client and to compile one, in steps.
const (
	writeCost = 2_000
	buildCost = 20_000
)

// horizon is the longest wait of which a reproducer sees the end.
const horizon = 1500 * time.Millisecond

// A search looks for a client in which two given calls show a candidate.
type search struct {
	*Runner
	Candidate
	ctx        context.Context
	steps      *budget.Budget
	calls      []ir.ClientCall
	seen       map[string]bool
	repeats    bool
	searches   int    // how many clients have had their schedules searched
	isSearched bool   // some client has had all its aimed walks
	problem    string // with the last client that could not be written
	shown      *Outcome
}

// A step is a change that may be made to a trial.
type step struct {
	from   *trial
	change ir.Change
	cost   float64
}

func (s *search) find(calls []ir.ClientCall) Outcome {
	s.calls, s.seen = calls, map[string]bool{}
	for side := range calls {
		calls[side].ByCaller = s.Sides[side].Pos == calls[side].Entry.Pos
	}
	best := s.try(s.learnt)
	if best == nil {
		return Outcome{Reason: NoClient, Detail: s.problem}
	}
	first := best
	if first.isHopeless {
		return s.judge(first)
	}
	// Other candidates on the same object are spared a search that made nothing of its set-up.
	defer func() { first.isHopeless = !best.Returned && s.steps.Spent() >= budget.ClientCandidateSteps/4 }()
	s.finish(best)
	steps := sorted(s.stepsFrom(best))
	var harmless []ir.Change // optional ones that did nothing for the best trial
	for idle := 0; !s.isOver(); {
		var t *trial
		var next step
		switch isSpent := len(steps) == 0 || idle >= best.patience(); {
		case len(harmless) == budget.ClientCombined || isSpent && len(harmless) > 1:
			t, harmless = s.try(slices.Concat(best.made, harmless)), nil
		case isSpent:
			return s.judge(best)
		default:
			next, steps = steps[0], steps[1:]
			t = s.try(append(slices.Clip(next.from.made), next.change))
		}
		if t == nil {
			continue
		}
		s.finish(t)
		switch idle++; s.gain(t, best, next.change) {
		case -1:
			if !best.Returned && t.Returned {
				s.learnt = t.made
			}
			best, idle, steps, harmless = t, 0, sorted(s.stepsFrom(t)), nil
		case 0:
			if next.from == best && next.change.Optional && next.change.Rank == 1 && s.index.isCall(next.change) {
				harmless = append(harmless, next.change)
			}
			if next.from != nil {
				steps = sorted(append(steps, s.stepsAside(t, next)...))
			}
		}
	}
	if s.shown != nil {
		return *s.shown
	}
	if outcome := s.judge(best); outcome.Verdict() != Refuted {
		return outcome
	}
	return Outcome{Reason: NoBudget} // a change that was not tried may open a path with no lock
}

// gain is negative if a change has made a better trial than the best, and positive if it is a dead end.
func (s *search) gain(t, best *trial, change ir.Change) int {
	switch {
	case t.Apart && !t.meets: // that two objects do not race refutes nothing
		return 1
	case !t.Returned && !best.Returned && (change.Key == "" || change.Optional && s.index.isCall(change)): // any call enters more blocks
		return max(t.compare(best), 0)
	}
	return t.compare(best)
}

func (s *search) isOver() bool {
	return s.shown != nil || s.steps.Left() == 0 || s.ctx.Err() != nil
}

// try writes and runs a client. It returns nil if that fails, or if this search has had the same one.
func (s *search) try(changes []ir.Change) *trial {
	s.steps.Spend(writeCost)
	client, err := s.program.Client(ir.ClientPlan{Calls: s.calls, Repeats: s.repeats, Changes: changes})
	if err != nil {
		s.problem = err.Error()
		return nil
	}
	if s.seen[client.Text] {
		return nil
	}
	s.seen[client.Text] = true
	own := s.runOf(client)
	if own == nil {
		return nil
	}
	t := &trial{Client: client, run: own, made: changes}
	s.measure(t)
	t.shows = t.meets && t.survived() && t.exit() == "" && s.races(t)
	return t
}

// runOf surveys a client, unless one has been that does the same, or that fails in the same set-up.
func (s *search) runOf(client *ir.Client) *run {
	if own, known := s.runs[client.Text]; known || s.failures[client.SetUp] != nil {
		return cmp.Or(own, s.failures[client.SetUp])
	}
	s.runs[client.Text] = nil
	code := s.build(client)
	if code == nil {
		return nil
	}
	own := &run{Survey: s.explorer.Survey(s.ctx, code, sc.Goals{Kinds: sc.Race, Horizon: horizon, Budget: budget.ClientSurveySteps}), code: code}
	s.index.addWritten(own.Functions)
	s.steps.Spend(own.Steps)
	if s.runs[client.Text] = own; !own.Returned {
		s.failures[client.SetUp] = own
	}
	return own
}

func (s *search) build(client *ir.Client) *ir.ClientCode {
	s.steps.Spend(buildCost)
	code, err := client.Build(s.freeName(s.Subject), message.Claim(s.Subject, report.Locate(s.program, s.Sides[0].Pos), report.Locate(s.program, s.Sides[1].Pos)))
	if err != nil {
		s.problem = err.Error()
	}
	return code
}
