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
	return len(s.searchSchedules(t, t.entry).Faults) > 0
}

func (s *search) goals(entry *ir.Function, steps int) sc.Goals {
	target := sc.Target{Kind: sc.Race, Places: []ir.Pos{s.Sides[0].Pos, s.Sides[1].Pos}}
	return sc.Goals{Kinds: sc.Race, Targets: []sc.Target{target}, Exact: true, Entry: entry, Horizon: horizon, Budget: steps + 2*s.explorer.PrologueSteps()}
}

func (s *search) searchSchedules(t *trial, entry *ir.Function) *sc.Result {
	result := s.explorer.Search(s.ctx, s.goals(entry, budget.ClientScheduleSteps+t.Steps))
	s.steps.Spend(result.Steps)
	return result
}

// finish makes a test of a client, if it shows the race. If that takes one call to fall within
// a short stretch of the other, each is made over and over, unless the library will not have that.
func (s *search) finish(t *trial) {
	if !t.shows {
		return
	}
	if t = s.shrink(t); !t.RacedSerially(s.Sides[0].Pos, s.Sides[1].Pos) {
		s.repeats, s.searches = true, 0
		if again := s.try(t.made); again != nil && again.shows {
			t = again
		}
		s.repeats = false
	}
	s.shown = s.witness(t)
}

// shrink takes back each change without which a client still shows the race.
func (s *search) shrink(t *trial) *trial {
	for i := len(t.made) - 2; i >= 0; i-- { // the last one was needed
		if smaller := s.try(slices.Delete(slices.Clone(t.made), i, i+1)); smaller != nil && smaller.shows {
			t = smaller
		}
	}
	return t
}

// witness builds a client under its own name, and runs it again for the steps that lead to the race.
func (s *search) witness(t *trial) *Outcome {
	code := s.build(t.Client)
	if code == nil {
		return nil
	}
	result := &s.explorer.Survey(s.ctx, code, s.goals(code.Entry, budget.ClientSurveySteps)).Result
	if s.steps.Spend(result.Steps); len(result.Faults) == 0 {
		result = s.searchSchedules(t, code.Entry)
	}
	if len(result.Faults) == 0 {
		return nil
	}
	s.names[strings.ToLower(s.freeName(s.Subject))] = true
	client := report.Client{Outline: code.Outline, Reproducer: code.Source, ReproducerFile: s.program.Locate(code.Body.Pos).File}
	return &Outcome{Reason: Shown, Fault: s.withoutLinesOf(client.ReproducerFile, result.Faults[0]), Client: client}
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
