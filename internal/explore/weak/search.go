package weak

import (
	"cmp"
	"context"
	"hash/maphash"
	"math"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

const spentBudget = "the budget is spent"

// A round is one search through the executions within some bounds.
type round struct {
	departures int   // what the options of one execution may cost
	laps       int   // how often a thread may come to one instruction that is shared
	steps      int32 // of a thread
	share      int   // of the budget that is left, in percent
}

// everything is the round that can give a proof. It ends as soon as it cannot.
var everything = round{departures: math.MaxInt / 2, laps: 200, steps: 50_000, share: 75}

// hunts are the rounds that look for a witness where that one fails. Most faults need few departures.
var hunts = []round{
	{2, 3, 2_000, 15}, {2, 100, 50_000, 15}, {4, 3, 2_000, 25}, {6, 3, 2_000, 30}, {4, 12, 10_000, 30},
	{10, 4, 2_000, 50}, {everything.departures, 4, 2_000, 100},
}

// A search looks for the failures of some assertions, under one model.
type search struct {
	*execution
	idleness
	ctx        context.Context
	hints      []int64
	outcomes   map[ir.Pos]Outcome
	suspects   map[ir.Pos]bool // those that may have failed
	foundAt    map[ir.Pos]int  // the steps used by the time of the first witness
	takesFirst bool            // witness, and looks for no simpler one
	pending    int             // how many have no witness

	budget   int
	entry    *ir.Function
	prologue int          // how many steps the main thread takes before anything can differ
	start    machine.Mark // the state after them
	round    round

	trail
	isMoot   bool // other runs do all that could follow in this one
	seed     maphash.Seed
	planned  plan
	laps     map[uint64]int
	open     []int // the loads whose guess no store has fulfilled
	failures []failure
}

// A failure is a thread at an assertion that is false.
type failure struct {
	stamp
	pos ir.Pos
}

func (s *search) isSpent() bool { return s.used() >= s.deadline }

// decide searches the executions, and says why it could not search them all, if so.
func (s *search) decide() (limit string) {
	limit = s.explore(everything, s.used()+s.budget)
	end := s.used() + s.budget/100*(100-everything.share)
	for _, r := range hunts {
		if s.pending > 0 && (limit != "" || s.hasSuspects()) {
			s.explore(r, end)
		}
	}
	return limit
}

func (s *search) hasSuspects() bool {
	for pos := range s.suspects {
		if s.outcomes[pos].Verdict != report.Violated {
			return true
		}
	}
	return false
}

// explore goes through the executions of a round, and says why it left any out.
func (s *search) explore(r round, end int) (limit string) {
	s.round, s.trail = r, newTrail(r.departures)
	s.deadline = s.used() + (end-s.used())/100*r.share
	s.m.ForgetMissed()
	s.begin()
	for s.pending > 0 || !s.takesFirst && s.wantsSimpler() {
		s.run()
		if s.isSpent() || s.ctx.Err() != nil {
			return spentBudget
		}
		if s.outdated {
			s.trail = newTrail(r.departures)
			continue
		}
		limit = cmp.Or(limit, s.missed, s.m.Missed())
		if s.judge(); s.isSpent() {
			return spentBudget
		}
		if limit != "" && r == everything || !s.backtrack() {
			break
		}
	}
	return limit
}

// begin runs the main thread for as long as it is alone, and has no choice. That is the initial state.
func (s *search) begin() {
	s.m.Options = machine.Options{ShareAll: true, Interruptible: true, Cover: s.round == everything, Hints: s.hints}
	s.m.Restart(s.entry)
	for s.prologue = 0; s.m.Ways(0) == 1 && isSetUp(s.m.Op(0)) && !s.isSpent(); {
		if kind := s.m.Op(0).Kind; !s.m.Perform(0, 0).Repeat && kind != machine.Yield {
			s.prologue++
		}
	}
	s.start = s.m.Mark()
}

// isSetUp reports whether all that later steps need of an operation is the state that it leaves.
func isSetUp(op *machine.Op) bool {
	if signal, ok := op.Instr.(*ir.Signal); ok && signal.Kind == ir.Counter || op.Exclusive {
		return false
	}
	return op.Kind != machine.Spawn && op.Kind != machine.Channel && op.Kind != machine.Decide && op.Kind != machine.Refute
}

func (s *search) noteFailure(t *thread) {
	pos := s.m.Pos(t.thread)
	if s.isWanted(pos) {
		s.failures = append(s.failures, failure{t.stamp, pos})
	}
}

// judge looks for a witness in the execution that has just ended.
func (s *search) judge() {
	for _, t := range s.threads {
		if s.m.Op(t.thread).Kind == machine.Fail {
			s.noteFailure(t)
		}
	}
	if len(s.open) > 0 || len(s.failures) == 0 {
		return
	}
	var certificates []*certificate
	for _, f := range s.failures {
		if s.suspects[f.pos] = true; !s.m.Doubtful() && !s.mixed {
			certificates = append(certificates, s.certify(f))
		}
	}
	for _, c := range certificates {
		if !s.isWanted(c.pos) {
			continue
		}
		if outcome, ok := s.replay(c); ok {
			s.keep(c.pos, outcome)
		}
	}
	if len(certificates) > 0 && !s.isSpent() {
		s.begin()
	}
}

func (o Outcome) isSimple() bool {
	const fewSteps = 30
	return o.oddities <= 1 && len(o.Witness) <= fewSteps
}

// isWanted reports whether an assertion has no witness, or a recent one that could be simpler.
func (s *search) isWanted(pos ir.Pos) bool {
	outcome, isOpen := s.outcomes[pos]
	return isOpen && (outcome.Witness == nil || !outcome.isSimple() && s.used() < s.foundAt[pos]+budget.SimplerWitnessSteps)
}

func (s *search) wantsSimpler() bool {
	for pos := range s.foundAt {
		if s.isWanted(pos) {
			return true
		}
	}
	return false
}

func (s *search) keep(pos ir.Pos, outcome Outcome) {
	known := s.outcomes[pos]
	if known.Witness == nil {
		s.pending, s.foundAt[pos] = s.pending-1, s.used()
	}
	if known.Witness == nil || cmp.Or(outcome.oddities-known.oddities, len(outcome.Witness)-len(known.Witness)) < 0 {
		s.outcomes[pos] = outcome
	}
}
