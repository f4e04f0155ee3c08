package client

import (
	"cmp"
	"context"
	"math"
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
	// showsOutside says that some client has had the race, but is unfit to be a test.
	showsOutside bool
}

// A step is a change that may be made to a trial.
type step struct {
	from   *trial
	change ir.Change
	cost   float64
}

func (s *search) find() Outcome {
	best := s.try(s.learnt)
	if best == nil {
		return Outcome{Reason: NoClient, Detail: s.problem}
	}
	if first := best; !first.Returned { // the candidates that need this set-up take turns to work on it
		if first.effort >= budget.ClientSetUpSteps {
			return s.judge(first)
		}
		if first.furthest != nil {
			best = cmp.Or(s.try(first.furthest), best)
		}
		defer func() {
			if first.furthest = best.made; !best.Returned {
				first.effort += s.steps.Spent()
			}
		}()
	}
	defer func() { s.bests = append(s.bests, best) }()
	s.finish(best)
	best = s.borrow(best)
	steps := sorted(s.stepsFrom(best))
	var harmless []ir.Change // optional ones that did nothing for the best trial
	for idle := 0; !s.isOver(); {
		var t *trial
		var next step
		runs := len(s.runs)
		switch isSpent := len(steps) == 0 || idle >= best.patience(); {
		case len(harmless) == budget.ClientCombined || isSpent && len(harmless) > 1:
			t, harmless = s.try(slices.Concat(best.made, harmless)), nil
		case isSpent:
			return s.judge(best)
		default:
			next, steps = steps[0], steps[1:]
			t = s.try(merge(next.from.made, []ir.Change{next.change}))
		}
		if t == nil || t.run == best.run { // the change comes after the step that fails
			continue
		}
		s.finish(t)
		switch idle += len(s.runs) - runs; s.gain(t, best, next.change) {
		case -1:
			if !best.Returned && t.Returned {
				t = s.shrink(t, func(smaller *trial) bool { return smaller.Returned && smaller.exits() <= t.exits() })
				s.learnt = t.made
			}
			best, idle, steps, harmless = t, 0, sorted(s.stepsFrom(t)), nil
		case 0:
			if next.from == best && next.change.Optional && next.change.Rank == 1 {
				harmless = append(harmless, next.change)
			}
			if next.from != nil {
				steps = sorted(append(steps, s.stepsAside(t, next)...))
			}
		default:
			if next.from == best {
				steps = sorted(append(steps, s.stepsToMend(t, next)...))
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
	case !t.Returned && !best.Returned:
		return s.compareSetUps(t, best)
	}
	if order := t.compare(best); order != 0 || t.isThere() || change.Key == "" {
		return order
	}
	// One check of several may have been passed, in the function whose result turned the thread away.
	return min(0, cmp.Compare(best.within(best.deciders), t.within(best.deciders)))
}

// borrow adds the changes with which the search for another race came nearer to one of these accesses.
func (s *search) borrow(best *trial) *trial {
	for side := range s.Sides {
		var lender *trial
		least := best.distance[side]
		for _, other := range s.bests {
			if least == 0 || !other.Returned || len(other.made) == 0 {
				continue
			}
			if _, distance := s.frontier(other, side); distance < least {
				lender, least = other, distance
			}
		}
		if lender == nil || s.isOver() {
			continue
		}
		if t := s.try(merge(best.made, lender.made)); t != nil && s.gain(t, best, ir.Change{}) < 0 {
			best = t
			s.finish(t)
		}
	}
	return best
}

// merge keeps one change for each key, which is the later.
func merge(first, second []ir.Change) []ir.Change {
	isReplaced := func(own ir.Change) bool {
		return slices.ContainsFunc(second, func(other ir.Change) bool { return other.Key == own.Key })
	}
	return append(slices.DeleteFunc(slices.Clone(first), isReplaced), second...)
}

func (s *search) isOver() bool {
	return s.shown != nil || s.steps.Left() == 0 || s.ctx.Err() != nil
}

// try writes and runs a client. It returns nil if that fails, or if this search has had the same one.
func (s *search) try(changes []ir.Change) *trial {
	s.steps.Spend(writeCost)
	client, err := s.program.Client(s.plan(changes))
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
	if s.Hang != nil {
		s.assessHang(t)
		return t
	}
	s.measure(t)
	t.shows = t.meets && t.survived() && (t.exits() == 0 || !s.showsOutside) && s.races(t)
	s.showsOutside = s.showsOutside || t.shows && t.exits() > 0
	return t
}

// runOf surveys a client, unless one has been that does the same, or that fails in the same set-up.
func (s *search) runOf(client *ir.Client) *run {
	if own, known := s.runs[client.Text]; known {
		return own
	}
	for _, text := range client.SetUp {
		if failure := s.failures[text]; failure != nil {
			return failure
		}
	}
	s.runs[client.Text] = nil
	code := s.build(client)
	if code == nil {
		return nil
	}
	own := &run{Survey: s.explorer.Survey(s.ctx, code, sc.Goals{Kinds: sc.Race, Horizon: horizon, Budget: budget.ClientSurveySteps}), code: code}
	own.isAtFault = own.RacedAnywhere(func(pos ir.Pos) bool { return s.isInClient(code, pos) })
	s.index.addWritten(own.Functions)
	s.steps.Spend(own.Steps)
	if s.runs[client.Text] = own; !own.Returned && len(client.SetUp) > 0 {
		s.failures[client.SetUp[min(s.failingStep(own), len(client.SetUp)-1)]] = own
	}
	return own
}

// failingStep returns the last step of a set-up at which main was left, or one past all if that is not known.
func (s *search) failingStep(own *run) int {
	last := ir.NoPos
	for _, stop := range own.Stops {
		for _, pos := range append([]ir.Pos{stop.Pos}, stop.Calls...) {
			if stop.Thread == 0 && s.isInClient(own.code, pos) {
				last = max(last, pos)
			}
		}
	}
	if last == ir.NoPos || own.code.Steps == nil {
		return math.MaxInt
	}
	next, _ := slices.BinarySearch(own.code.Steps, last+1)
	return max(next-1, 0)
}

func (r *Runner) isInClient(code *ir.ClientCode, pos ir.Pos) bool {
	return pos != ir.NoPos && r.program.Locate(pos).File == r.program.Locate(code.Body.Pos).File
}

func (s *search) build(client *ir.Client) *ir.ClientCode {
	return s.buildAs(client, ir.Claim{Text: message.Claim(s.Subject, report.Locate(s.program, s.Sides[0].Pos), report.Locate(s.program, s.Sides[1].Pos))})
}

func (s *search) buildAs(client *ir.Client, claim ir.Claim) *ir.ClientCode {
	s.steps.Spend(buildCost)
	code, err := client.Build(s.freeName(s.Subject), claim)
	if err != nil {
		s.problem = err.Error()
	}
	return code
}
