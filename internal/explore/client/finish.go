package client

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// races reports whether a client whose threads meet has the race. For the first few, it tries more schedules than the survey's.
func (s *search) races(t *trial) bool {
	if t.Raced(s.Sides[0].Pos, s.Sides[1].Pos) || s.searches == budget.ClientSearches {
		return t.Raced(s.Sides[0].Pos, s.Sides[1].Pos)
	}
	s.searches++
	return s.findFault(t, t.code) != nil
}

// findFault aims a survey at the race, and then searches further schedules.
func (s *search) findFault(t *trial, code *ir.ClientCode) *sc.Fault {
	target, prologue := sc.Target{Kind: sc.Race, Places: []ir.Pos{s.Sides[0].Pos, s.Sides[1].Pos}}, 2*s.explorer.PrologueSteps()
	goals := sc.Goals{Kinds: sc.Race, Targets: []sc.Target{target}, Exact: true, Entry: code.Entry, Horizon: horizon, Budget: prologue + 2*budget.ClientSurveySteps}
	result := &s.explorer.Survey(s.ctx, code, goals).Result
	s.isSearched = s.isSearched || result.Steps < goals.Budget
	if s.steps.Spend(result.Steps); len(result.Faults) == 0 && (t.shows || s.searches == 1) {
		goals.Budget = prologue + budget.ClientScheduleSteps
		result = s.explorer.Search(s.ctx, goals)
		s.steps.Spend(result.Steps)
	}
	if len(result.Faults) == 0 {
		return nil
	}
	return &result.Faults[0]
}

// finish makes a test of a client, if it shows the race. If that takes one call to fall within
// a short stretch of the other, each is made over and over, unless the library will not have that.
func (s *search) finish(t *trial) {
	if !t.isFit() {
		return
	}
	if t = s.shrink(t, (*trial).isFit); s.isNarrow(t) {
		s.repeats, s.searches = true, 0
		if again := s.try(t.made); again != nil && again.isFit() {
			t = again
		}
		s.repeats = false
	}
	s.shown = s.witness(t)
}

func (s *search) isNarrow(t *trial) bool {
	if s.Hang != nil {
		return t.fault.IsLockCycle && len(t.fault.Sites) > 1
	}
	return !t.RacedSerially(s.Sides[0].Pos, s.Sides[1].Pos)
}

// shrink takes back each change without which a client is still good enough.
func (s *search) shrink(t *trial, isGood func(*trial) bool) *trial {
	defer func(searches int) { s.searches = searches }(s.searches)
	for i := range slices.Backward(t.made) {
		s.searches = budget.ClientSearches - 1
		if smaller := s.try(slices.Delete(slices.Clone(t.made), i, i+1)); smaller != nil && isGood(smaller) {
			t = smaller
		}
	}
	return t
}

// witness builds a client under its own name, and runs it again for the steps that lead to the race.
func (s *search) witness(t *trial) *Outcome {
	if s.Hang != nil {
		return s.hangWitness(t)
	}
	code := s.build(t.Client)
	if code == nil {
		return nil
	}
	return s.outcomeOf(code, s.findFault(t, code))
}

func (s *search) outcomeOf(code *ir.ClientCode, fault *sc.Fault) *Outcome {
	if fault == nil {
		return nil
	}
	s.names[strings.ToLower(s.freeName(s.Subject))] = true
	client := report.Client{Outline: code.Outline, Reproducer: code.Source, ReproducerFile: s.program.Locate(code.Body.Pos).File}
	return &Outcome{Reason: Shown, Fault: s.withoutLinesOf(client.ReproducerFile, *fault), Client: client}
}

// withoutLinesOf takes the client's own lines out of a fault's sites, since no file has them yet.
func (s *search) withoutLinesOf(file string, fault sc.Fault) *sc.Fault {
	isOwn := func(pos ir.Pos) bool { return s.program.Locate(pos).File == file }
	for i := range fault.Sites {
		site := &fault.Sites[i]
		if site.Calls = slices.DeleteFunc(site.Calls, isOwn); isOwn(site.Start) {
			site.Start = ir.NoPos
		}
	}
	return &fault
}
