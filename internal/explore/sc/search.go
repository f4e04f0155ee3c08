package sc

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// A move is one choice of the scheduler. A Decide is none, since a replay has no inputs to split.
type move struct {
	thread machine.ThreadID
	way    int32
}

// A faultKey tells faults apart: by their kind, and by the least and greatest of their places.
type faultKey struct {
	kind        Kind
	least, most ir.Pos
}

func keyOf(kind Kind, places ...ir.Pos) faultKey {
	return faultKey{kind, slices.Min(places), slices.Max(places)}
}

// A candidate is a schedule that seems to end in a fault.
type candidate struct {
	key      faultKey
	thread   machine.ThreadID // one that takes part, but for a race
	schedule []move
	inputs   machine.Inputs
}

// A search is what the walks, the exhaustive search and the replays share.
type search struct {
	*Explorer
	Goals
	Result
	ctx      context.Context
	random   *rand.Rand
	began    int // the machine's and the detector's steps before the search
	overhead int // steps spent outside them

	schedule   []move // of the execution in hand
	candidates []candidate
	attempts   map[faultKey]int
	judged     map[uint64]int // how often threads have been found waiting at just these places
	open       []Target
	// start is the state at which threads first have a choice, and prefix the moves that lead to it.
	start    machine.Mark
	prefix   []move
	hasStart bool
	// body, if set, runs from the end of the prologue in place of Entry. Its schedules cannot be replayed.
	body *ir.Function

	traces [2][]event // the memory of earlier replays
}

func newSearch(ctx context.Context, x *Explorer, goals Goals) *search {
	x.m.Horizon, x.m.Overdue = goals.Horizon, false
	x.m.Hangs, x.m.Punctual = goals.Kinds&Stuck != 0, goals.Punctual
	return &search{
		Explorer: x, Goals: goals, ctx: ctx, random: rand.New(rand.NewPCG(1, 1)), began: x.m.Steps() + x.detector.Work,
		Result:   Result{suspects: map[faultKey]bool{}, unsure: ^goals.Kinds},
		attempts: map[faultKey]int{}, judged: map[uint64]int{}, open: slices.Clone(goals.Targets),
	}
}

func (s *search) spent() int { return s.m.Steps() + s.detector.Work - s.began + s.overhead }

func (s *search) isOver() bool {
	isAimed := len(s.Targets) > 0 && (s.Kinds&Stuck == 0 || s.Exact) // most hangs are foretold by none
	return isAimed && len(s.open) == 0 || len(s.Faults) >= budget.WitnessedFaults || s.ctx.Err() != nil
}

// restart begins an execution from the very start.
func (s *search) restart(options machine.Options) {
	s.m.Options, s.hasStart = options, false
	if s.body != nil {
		s.m.Undo(s.prologue.end)
		s.m.Continue(s.body)
		return
	}
	s.prologue.isMarked = false
	s.m.Restart(cmp.Or(s.Entry, s.m.Program.Main))
}

// rewind begins an execution at the first choice. What main does before that is the same every time.
func (s *search) rewind(options machine.Options) {
	if !s.hasStart || options.Cover != s.m.Cover {
		s.restart(machine.Options{Cover: options.Cover, OnBlock: options.OnBlock})
		for s.prefix = s.prefix[:0]; len(s.prefix) < budget.SharedPrefix && s.spent() < s.Budget && s.isForced(); {
			s.note(&s.prefix, 0, 0)
		}
		s.start, s.hasStart = s.m.Mark(), true
	}
	s.m.Undo(s.start)
	s.m.Options, s.schedule = options, append(s.schedule[:0], s.prefix...)
}

func (s *search) isForced() bool {
	kind := s.m.Op(0).Kind
	return kind != machine.Spawn && kind != machine.Refute && kind != machine.Decide && !s.m.Op(0).Exclusive && s.m.Ways(0) == 1 && !s.m.Spurious(0)
}

// note performs a move, and adds it to a schedule.
func (s *search) note(schedule *[]move, thread machine.ThreadID, way int) *machine.Outcome {
	decides := s.m.Op(thread).Kind == machine.Decide
	outcome := s.m.Perform(thread, way)
	if outcome.Repeat = outcome.Repeat || decides; !outcome.Repeat {
		*schedule = append(*schedule, move{thread, int32(way)})
	}
	return outcome
}

func (s *search) perform(thread machine.ThreadID, way int) *machine.Outcome {
	return s.note(&s.schedule, thread, way)
}

// wants reports whether a witness of a fault is still worth having.
func (s *search) wants(key faultKey) bool {
	if key.kind == Assertion && len(s.Targets) > 0 && !s.isTarget(key.least) {
		return false
	}
	if s.Exact && key.kind < Stuck && !slices.ContainsFunc(s.Targets, func(t Target) bool { return keyOf(t.Kind, t.Places...) == key }) {
		return false
	}
	return s.Kinds&key.kind != 0 && s.attempts[key] < budget.ReplaysPerFault && len(s.Faults)+len(s.candidates) < budget.WitnessedFaults &&
		!slices.ContainsFunc(s.candidates, func(c candidate) bool { return c.key == key })
}

func (s *search) isTarget(pos ir.Pos) bool {
	return slices.ContainsFunc(s.Targets, func(t Target) bool { return slices.Contains(t.Places, pos) })
}

// propose notes that the execution in hand has reached a fault.
func (s *search) propose(key faultKey, thread machine.ThreadID) {
	if s.suspects[key] = true; !s.m.Doubtful() && s.wants(key) {
		s.overhead += len(s.schedule) / 8
		s.candidates = append(s.candidates, candidate{key, thread, slices.Clone(s.schedule), s.m.Inputs()})
	}
}

// inspect proposes the fault, if any, at which a thread has come to rest.
func (s *search) inspect(thread machine.ThreadID) {
	switch op := s.m.Op(thread); {
	case op.Kind == machine.Fail || op.Kind == machine.Refute:
		pos := s.m.Pos(thread)
		if s.propose(keyOf(Assertion, pos), thread); op.Instr.Head().Pos == ir.NoPos && !s.isTarget(pos) {
			s.unsure |= Assertion // it may count as any of its callers'
		}
	case s.Kinds&Closed != 0 && op.UsesClosedChannel():
		s.propose(keyOf(Closed, s.m.Pos(thread)), thread)
	case op.Kind == machine.Panic && op.Reason != "":
		s.propose(keyOf(Panic, s.m.Pos(thread)), thread)
	}
}

// confirm replays the candidates. The execution in hand is lost if there are any.
func (s *search) confirm() {
	for _, c := range s.candidates {
		s.attempts[c.key]++
		if s.isOver() && len(s.Faults) > 0 && s.spent() > s.Budget {
			break
		}
		if fault, ok := s.witness(c); ok {
			s.attempts[c.key] = witnessed
			s.Faults = append(s.Faults, fault)
			s.open = slices.DeleteFunc(s.open, fault.Hits)
		}
	}
	s.candidates = s.candidates[:0]
}

// witnessed is the count of attempts for a fault that needs no more.
const witnessed = 1 << 20

// hasOpenSuspects reports whether walks may find a witness that an exhaustive search has not.
// They alone find the races that show only in what happens before what.
func (s *search) hasOpenSuspects() bool {
	for key := range s.suspects {
		if s.wants(key) || key.kind == Race && s.Kinds&Race != 0 {
			return true
		}
	}
	return s.Kinds&s.unsure&Race != 0
}
