package sc

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// A Survey is what a few random executions of an entry did.
type Survey struct {
	Result
	// ByMain and ByOthers have the blocks that the main thread entered, and those that any other did.
	// Of code that the user did not write, they have only the first.
	ByMain, ByOthers map[*ir.Block]bool
	// Functions lists those that were entered.
	Functions []*ir.Function
	// Exits has the calls that first led to each of those that leave the process, innermost first.
	Exits [][]ir.Pos
	// Visits has some of the accesses that threads other than main made at each place.
	Visits map[ir.Pos][]Visit
	// Stops lists where threads were left that had not ended.
	Stops []Stop
	// Returned says that main came to its end in some execution.
	Returned bool
	// Crashed says that a thread ended the program in a serial execution.
	Crashed bool
	// Cut says that every execution was given up while threads could still move.
	Cut bool
	// Latest has the last few blocks of the user's code that main entered in the first execution, the latest first.
	Latest []*ir.Block
	// Overdue says that a timer or a sleep was beyond the horizon.
	Overdue bool

	serial map[faultKey]bool
}

// A Visit is one access by one thread.
type Visit struct {
	machine.Access
	Thread machine.ThreadID
	Fresh  bool // the object was made after the thread began
}

// A Stop is a thread that waits, is stuck or has crashed.
type Stop struct {
	Thread machine.ThreadID
	Kind   machine.Kind
	Pos    ir.Pos
	Reason string
	Calls  []ir.Pos // that lead there, innermost first
}

// Crashes reports whether the thread ends the program.
func (s Stop) Crashes() bool {
	return s.Kind == machine.Panic || s.Kind == machine.Fail || s.Kind == machine.Halt
}

// Raced reports whether an execution seemed to have a race between two places.
func (r *Result) Raced(a, b ir.Pos) bool { return r.suspects[keyOf(Race, a, b)] }

// RacedAnywhere reports whether one did at a place that passes a test.
func (r *Result) RacedAnywhere(passes func(ir.Pos) bool) bool {
	for key := range r.suspects {
		if key.kind == Race && (passes(key.least) || passes(key.most)) {
			return true
		}
	}
	return false
}

// RacedSerially reports whether a serial execution did.
func (s *Survey) RacedSerially(a, b ir.Pos) bool { return s.serial[keyOf(Race, a, b)] }

// A prologue is the part with which all of a program's clients start.
type prologue struct {
	end        machine.Mark
	isMarked   bool // the machine has not been restarted since it ran
	hasChoices bool // it starts a thread or takes an input, so it has no one end
	steps      int
}

// PrologueSteps returns what it cost to run a client's prologue.
func (x *Explorer) PrologueSteps() int { return x.prologue.steps }

// skipPrologue has the search start where a client's prologue ends, if that is always the same.
func (s *search) skipPrologue(client *ir.ClientCode) {
	if p := &s.prologue; !p.isMarked && !p.hasChoices {
		s.m.Options = machine.Options{}
		for s.m.Restart(client.Prologue); s.spent() < budget.ClientPrologueSteps && s.isForced(); {
			s.m.Perform(0, 0)
		}
		*p = prologue{end: s.m.Mark(), isMarked: hasReturned(s.m), hasChoices: !hasReturned(s.m), steps: s.spent()}
		s.Budget += p.steps
	}
	if s.prologue.isMarked {
		s.body = client.Body
	} else {
		s.Budget += s.prologue.steps
	}
}

func hasReturned(m *machine.Machine) bool {
	_, returns := m.Op(0).Instr.(*ir.Return)
	return returns && m.Op(0).Kind == machine.Halt
}

// Survey makes a few executions of a client, the same ones each time.
// It witnesses only the faults that are at all the places of a target.
func (x *Explorer) Survey(ctx context.Context, client *ir.ClientCode, goals Goals) *Survey {
	goals.Entry, goals.Exact = client.Entry, true
	s := newSearch(ctx, x, goals)
	if len(goals.Targets) == 0 {
		s.skipPrologue(client)
	}
	survey := &Survey{ByMain: map[*ir.Block]bool{}, ByOthers: map[*ir.Block]bool{}, Visits: map[ir.Pos][]Visit{}}
	w, began := newWalker(s), s.spent()
	w.surveyor = &surveyor{Survey: survey, m: x.m, leaves: client.Leaves}
	for i, plan := range plansFor(goals.Targets) {
		isDear := plan.order == 0 && len(goals.Targets) == 0 && s.spent()-began > budget.ClientDearSteps
		if s.spent() >= s.Budget || s.isOver() || isDear {
			break
		}
		w.surveyor.plan, s.random = plan, rand.New(rand.NewPCG(1, plan.seed))
		w.surveyor.isFirst = i == 0
		ended := w.walk(class{moves: classes[2].moves, threads: classes[1].threads}, s.Budget)
		survey.Cut = !ended && (!w.cut || s.spent() >= s.Budget) && (i == 0 || survey.Cut)
		returned, crashed := survey.noteStops(x.m)
		survey.Returned = survey.Returned || returned
		if plan.order != 0 && plan.held < 0 {
			survey.Crashed, survey.serial = survey.Crashed || crashed, maps.Clone(s.suspects)
		}
		if s.confirm(); len(s.schedule) == len(s.prefix) || i == 1 && !survey.Returned {
			break // there was no choice, or none that helps
		}
	}
	survey.Overdue = x.m.Overdue
	s.Steps = s.spent()
	survey.Result = s.Result
	return survey
}

// A plan says how one walk of a survey goes.
type plan struct {
	order int    // as in a strategy; 0 for a random walk
	held  ir.Pos // where a thread is held up, or -1
	seed  uint64
}

// plansFor starts with two serial walks, since a real execution nearly always is one: a thread runs until it waits.
// Then a thread waits at each place of a target until the others have done all that they can:
//
//	mu.Lock(); mu.Unlock()
//	use(s.hooks)            // races only with a write that comes just now
//	mu.Lock(); mu.Unlock()
func plansFor(targets []Target) (plans []plan) {
	held := []ir.Pos{-1}
	for _, target := range targets {
		held = append(held, target.Places...)
	}
	for _, place := range slices.Compact(held) {
		plans = append(plans, plan{order: 1, held: place}, plan{order: -1, held: place})
	}
	for seed := range uint64(budget.ClientRandomWalks) {
		plans = append(plans, plan{seed: seed})
	}
	return plans
}

// A surveyor follows the walks of a survey. A nil one does nothing.
type surveyor struct {
	*Survey
	m       *machine.Machine
	plan    // of the walk in hand
	leaves  func(*ir.Function) bool
	isFirst bool
	made    map[operation]bool
	began   map[machine.ThreadID]int // the machine's steps when each thread did
	repeats map[machine.ThreadID]int // how many waits and sleeps in a row were ones that the thread had made before
	now     time.Duration
}

type operation struct {
	thread machine.ThreadID
	instr  ir.Instr
	at     machine.Address
}

func (s *surveyor) begin() machine.Options {
	if s == nil {
		return machine.Options{}
	}
	s.made, s.repeats = map[operation]bool{}, map[machine.ThreadID]int{}
	s.began = map[machine.ThreadID]int{}
	return machine.Options{OnBlock: s.enter}
}

func (s *surveyor) observe(e *machine.Event, now time.Duration) {
	if s == nil || e.Thread == 0 {
		return
	}
	const sleep = 500 * time.Microsecond // and not just a look at the clock
	own, slept := operation{e.Thread, e.Instr, e.Address}, now-s.now > sleep
	s.visit(e)
	if s.now = now; slept {
		own.at = machine.Address{}
	} else if e.Kind.IsAccess() {
		return
	}
	if s.made[own] {
		s.repeats[e.Thread]++
	} else {
		s.made[own], s.repeats[e.Thread] = true, 0
	}
}

// isWeary recognises a thread that only goes round, as on a ticker. Its states are all new, since the clock moves.
func (s *surveyor) isWeary(thread machine.ThreadID) bool {
	const rounds = 6
	return s != nil && s.repeats[thread] > rounds
}

func (s *surveyor) enter(thread machine.ThreadID, function *ir.Function, block *ir.Block) {
	if block.Index == 0 && !s.ByMain[block] && !s.ByOthers[block] {
		if s.Functions = append(s.Functions, function); function.Pos == ir.NoPos && s.leaves(function) {
			s.Exits = append(s.Exits, append([]ir.Pos{s.m.Pos(thread)}, s.m.Calls(thread)...))
		}
	}
	if block.Index == 0 && thread != 0 && s.began[thread] == 0 {
		s.began[thread] = s.m.Steps()
	}
	switch {
	case function.Pos == ir.NoPos && block.Index > 0:
	case thread == 0:
		if s.ByMain[block] = true; s.isFirst && function.Pos != ir.NoPos {
			s.noteLatest(block)
		}
	default:
		s.ByOthers[block] = true
	}
}

func (s *Survey) noteLatest(block *ir.Block) {
	const most = 16
	if !slices.Contains(s.Latest, block) {
		s.Latest = slices.Insert(s.Latest[:min(len(s.Latest), most-1)], 0, block)
	}
}

func (s *surveyor) visit(e *machine.Event) {
	const mostPerThread = 16
	for access := range e.Accesses {
		visit, known, own := Visit{access, e.Thread, e.Born >= s.began[e.Thread]}, s.Visits[e.Pos], 0
		for _, other := range known {
			own += ir.Bit(other.Thread == e.Thread)
		}
		if access.Order != ir.Hidden && own < mostPerThread && !slices.Contains(known, visit) {
			s.Visits[e.Pos] = append(known, visit)
		}
	}
}

func (s *Survey) noteStops(m *machine.Machine) (returned, crashed bool) {
	returned = hasReturned(m)
	for thread := range machine.ThreadID(m.Threads()) {
		op := m.Op(thread)
		if op.Kind == machine.Absent || op.Kind == machine.Done || thread == 0 && returned || m.Ways(thread) > 0 {
			continue
		}
		stop := Stop{thread, op.Kind, m.Pos(thread), op.Reason, m.Calls(thread)}
		if _, isUnlock := op.Instr.(*ir.Unlock); isUnlock && op.Kind == machine.Stuck {
			stop.Kind = machine.Fail // to unlock what is not locked is fatal
		}
		if crashed = crashed || stop.Crashes(); !slices.ContainsFunc(s.Stops, func(other Stop) bool { return other.Kind == stop.Kind && other.Pos == stop.Pos }) {
			s.Stops = append(s.Stops, stop)
		}
	}
	return returned, crashed
}
