package client

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
)

// A Hang is what a candidate stands for, if that is a thread that waits for ever or the use of a closed channel. Its
// sides are then the operation and whatever else it takes, such as the return that abandons it. The search is
// that for a race, but a client need only come to both, and is then run on time until its threads rest.
type Hang struct {
	Target sc.Target
	// IsOneCall says that the first side's call leads to both.
	IsOneCall bool
	// IsLikely lets the calls panic even when they are made one after the other.
	IsLikely bool
	// Accepts reports whether a fault at the target is the candidate's, and not the client's own.
	Accepts func(*sc.Fault) bool
	// Claim says what a test of the fault shows.
	Claim func(*sc.Fault) ir.Claim
}

// CanReach reports whether a search can steer towards a place.
func (r *Runner) CanReach(pos ir.Pos) bool { return len(r.index.blocks[pos]) > 0 }

// plan asks for a client of the search's calls.
func (s *search) plan(changes []ir.Change) ir.ClientPlan {
	plan := ir.ClientPlan{Calls: s.calls, Repeats: s.repeats, Changes: changes, ForHang: s.Hang != nil && s.Hang.Target.Kind == sc.Stuck}
	if s.Hang != nil && s.Hang.IsOneCall {
		plan.Calls = s.calls[:1]
	}
	return plan
}

// assessHang measures a trial, and looks for the fault if that has come to both sides.
func (s *search) assessHang(t *trial) {
	mayMeet := true // on another schedule, if only a select has turned the threads away
	for side := range s.Sides {
		nearest, distance := s.frontier(t, side)
		t.distance[side] = distance - 1
		mayMeet = mayMeet && (distance == 1 || distance == 2 && slices.ContainsFunc(nearest, endsInSelect))
	}
	t.meets = t.isThere()
	isSound := t.survived() || s.Hang.IsLikely && s.Hang.Target.Kind == sc.Closed && t.Returned
	if mayMeet && isSound && t.exits() == 0 {
		t.fault = s.findHang(t.code)
	}
	t.shows = t.fault != nil
}

func endsInSelect(block *ir.Block) bool {
	_, selects := block.Terminator().(*ir.Select)
	return selects
}

func (s *search) findHang(code *ir.ClientCode) *sc.Fault {
	result := s.explorer.Search(s.ctx, sc.Goals{
		Kinds: sc.Stuck | sc.Closed, Targets: []sc.Target{s.Hang.Target}, Exact: true, Entry: code.Entry, Punctual: true, Horizon: horizon,
		Budget: 2*s.explorer.PrologueSteps() + budget.ClientScheduleSteps,
	})
	s.steps.Spend(result.Steps)
	if i := slices.IndexFunc(result.Faults, func(f sc.Fault) bool { return f.Hits(s.Hang.Target) && s.Hang.Accepts(&f) }); i >= 0 {
		return &result.Faults[i]
	}
	return nil
}

// hangWitness builds a client as a test that looks for what a trial has left waiting, and runs that for its steps.
func (s *search) hangWitness(t *trial) *Outcome {
	code := s.buildAs(t.Client, s.Hang.Claim(t.fault))
	if code == nil {
		return nil
	}
	return s.outcomeOf(code, s.findHang(code))
}

// mayHang reports whether an instruction can be a side of a hang, and is no access or call.
func mayHang(instr ir.Instr) bool {
	switch instr.(type) {
	case *ir.Send, *ir.Receive, *ir.Select, *ir.Wait, *ir.Signal, *ir.Lock, *ir.Return:
		return true
	}
	return false
}
