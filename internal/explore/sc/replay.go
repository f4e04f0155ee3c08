package sc

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/explore/witness"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/internal/system/memo"
)

// A role is what an event of a trace is.
type role uint8

const (
	isMove role = iota
	isPrivate
	isInput
	isEnding // where a thread of the fault comes to rest
)

type event struct {
	machine.Event
	role role
	way  int32
	// waitsFor is the next thread of a deadlock, or NoThread.
	waitsFor machine.ThreadID
}

// A replay is the plain checker. It follows one schedule from the start, with a value for every
// input, and takes nothing on trust from the search.
type replay struct {
	*search
	key      faultKey
	trace    []event
	culprits []int // indices into trace
	racing   [2]machine.Access
	supposed []string // of the world outside the program

	// These are for a stuck thread.
	offers  memo.Map[machine.ThreadID, *choice] // of the threads that rest at a select
	choices []choice
	knot    knot
	turning int // the event after which its wait could not end, if one is known

	// These are for the last replay, which tells the events that are shown.
	shown    []bool
	narrator *witness.Narrator
	fault    Fault
}

// witness checks a candidate, and returns its fault with the steps that matter.
func (s *search) witness(c candidate) (Fault, bool) {
	r, trimmed := &replay{search: s, key: c.key, trace: s.traces[0][:0]}, &replay{search: s, key: c.key, trace: s.traces[1][:0]}
	defer func(whole *replay) { s.traces = [2][]event{whole.trace, trimmed.trace} }(r)
	if !r.run(c) {
		return Fault{}, false
	}
	var shown []bool
	if c.key.kind == Stuck {
		shown = r.relevantToKnot()
	} else {
		short := c
		short.schedule = trim(r.trace, r.culprits)
		if len(short.schedule) < len(c.schedule) && trimmed.run(short) {
			r, c = trimmed, short
		}
		shown = relevant(r.trace, r.culprits)
	}
	told := &replay{search: s, key: c.key, trace: r.trace[:0], shown: shown, culprits: r.culprits, racing: r.racing, narrator: witness.New(s.m)}
	told.fault.Kind = c.key.kind
	if !told.run(c) || c.key.kind == Panic && !s.isAvoidable(c) {
		return Fault{}, false
	}
	return told.fault, true
}

func (r *replay) run(c candidate) bool {
	const cost = 40
	r.detector.Reset()
	r.restart(machine.Options{Inputs: c.inputs, OnInput: r.onInput, OnPrivate: r.onPrivate, TaintOf: taintOf})
	for _, next := range c.schedule {
		if int(next.thread) >= r.m.Threads() || int(next.way) >= r.m.Ways(next.thread) {
			return false
		}
		r.overhead += cost
		number := r.add(event{Event: r.m.Pending(next.thread), way: next.way})
		told := r.begin(number)
		outcome := r.m.Perform(next.thread, int(next.way))
		if outcome.Repeat {
			return false
		}
		r.trace[number].Outcome = outcome.Keep()
		if r.finish(number, told); r.key.kind == Stuck {
			r.noteOffers(number)
		}
	}
	return !r.m.Doubtful() && r.endsInFault(c.thread)
}

func (r *replay) add(e event) int {
	if len(r.trace) == cap(r.trace) { // events are large, and append would grow by a quarter
		r.trace = slices.Grow(r.trace, len(r.trace))
	}
	r.trace = append(r.trace, e)
	return len(r.trace) - 1
}

func (r *replay) onInput(e machine.Event) {
	if slices.Contains(r.supposed, e.Reason) {
		return
	}
	if e.Reason != "" {
		r.supposed = append(r.supposed, e.Reason)
	}
	r.tell(r.add(event{Event: e, role: isInput}))
}

func (r *replay) onPrivate(thread machine.ThreadID) {
	if r.key.kind == Race {
		e := r.m.Pending(thread)
		e.Outcome.Written = e.Value
		r.tell(r.add(event{Event: e, role: isPrivate}))
	}
}

func (r *replay) endsInFault(thread machine.ThreadID) bool {
	if r.key.kind == Race {
		return r.m.Exclusive() == machine.NoThread && (r.narrator != nil || r.findRace())
	}
	if r.key.kind == Stuck {
		return r.endsStuck(thread)
	}
	threads := []machine.ThreadID{thread}
	switch op := r.m.Op(thread); {
	case r.key.kind == Deadlock:
		if threads = r.certainDeadlock(thread); threads == nil {
			return false
		}
	case r.m.Pos(thread) != r.key.least, r.key.kind == Panic && op.Kind != machine.Panic, r.key.kind == Closed && !op.UsesClosedChannel(),
		r.key.kind == Assertion && op.Kind != machine.Fail && op.Kind != machine.Refute:
		return false
	case r.key.kind == Closed:
		r.fault.At = r.closedAt(thread)
	}
	r.culprits = nil
	for i, thread := range threads {
		e := event{Event: r.m.Pending(thread), role: isEnding, waitsFor: machine.NoThread}
		if e.Kind == machine.Lock {
			e.waitsFor = threads[(i+1)%len(threads)]
		}
		r.culprits = append(r.culprits, r.add(e))
		r.tell(len(r.trace) - 1)
	}
	return true
}

func (r *replay) findRace() bool {
	for i := range r.trace {
		if r.trace[i].role == isInput {
			continue
		}
		for _, race := range r.detector.Observe(&r.trace[i].Event, i) {
			if keyOf(Race, race[0].Pos, race[1].Pos) == r.key {
				r.culprits, r.racing = []int{race[0].Event, i}, [2]machine.Access{race[0].Access, race[1].Access}
				return true
			}
		}
	}
	return false
}

func (r *replay) tell(number int) { r.finish(number, r.begin(number)) }

// begin keeps a place in the witness for an event that is shown, before its thread moves on. It returns that place, or -1.
func (r *replay) begin(number int) int {
	if number >= len(r.shown) || !r.shown[number] {
		return -1
	}
	e, side := &r.trace[number], slices.Index(r.culprits, number)
	r.narrator.Thread(e.Thread)
	if side >= 0 {
		r.addSite(e, side)
	}
	r.fault.Witness = append(r.fault.Witness, report.Step{})
	return len(r.fault.Witness) - 1
}

func (r *replay) finish(number, place int) {
	if place < 0 {
		return
	}
	e, step := &r.trace[number], &r.fault.Witness[place]
	switch {
	case e.role == isInput:
		*step = r.narrator.Input(&e.Event)
	case e.role == isEnding && (r.key.kind == Deadlock || r.key.kind == Stuck):
		*step = r.narrator.Blocked(&e.Event, e.waitsFor)
	default:
		*step = r.narrator.Step(&e.Event)
	}
	step.Culprit = slices.Contains(r.culprits, number)
}

func (r *replay) addSite(e *event, side int) {
	site := Site{Pos: e.Pos, Calls: r.m.Calls(e.Thread), Start: r.m.Origin(e.Thread).Pos, Instr: e.Instr, Reason: e.Reason}
	for _, f := range r.m.Frames(e.Thread) {
		if isWritten(f) {
			site.In = f.Function
		}
	}
	for _, hold := range r.m.Holds(e.Thread) {
		site.Held = append(site.Held, hold.Pos)
	}
	switch {
	case r.key.kind == Race:
		access := r.racing[side]
		site.Operation = finding.OperationOf(e.Instr, access.Write, access.Order)
		if side == 0 || access.Size < r.racing[0].Size {
			r.fault.Subject = r.narrator.Subject(access.Address, access.Size, e.Instr)
		}
		r.fault.Declarations = slices.Concat(r.fault.Declarations, naming.Declarations(e.Instr), r.narrator.Declarations(access))
	case e.Kind == machine.Lock:
		site.Lock, site.Taken = r.narrator.Primitive(&e.Event), r.takenAt(e.Address)
	case r.key.kind == Stuck || r.key.kind == Closed:
		site.Lock = r.narrator.Awaited(&e.Event)
	}
	r.fault.Sites = append(r.fault.Sites, site)
}

// takenAt returns where a lock that is held was taken.
func (r *replay) takenAt(lock machine.Address) ir.Pos {
	for thread := range machine.ThreadID(r.m.Threads()) {
		for _, hold := range r.m.Holds(thread) {
			if hold.Address == lock && r.m.Op(thread).Kind != machine.Absent {
				return hold.Pos
			}
		}
	}
	return ir.NoPos
}

// isAvoidable reports whether the inputs of a panic let the program, on another schedule, run to its end with none.
func (s *search) isAvoidable(c candidate) bool {
	w := newWalker(newSearch(s.ctx, s.Explorer, Goals{Entry: s.Entry}))
	for range budget.AvoidingWalks {
		w.begin(machine.Options{Inputs: c.inputs}, budget.WalkThreads)
		moves := classes[1].moves + 8*len(c.schedule)
		for moves > 0 && w.step() {
			moves--
		}
		ended := s.m.Op(0).Kind == machine.Halt
		for thread := range machine.ThreadID(s.m.Threads()) {
			ended = ended && s.m.Op(thread).Kind <= machine.Halt
		}
		if ended && moves > 0 {
			return true
		}
	}
	return false
}
