package weak

import (
	"cmp"

	"github.com/heddle/heddle/internal/explore/clock"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// An execution is one run of the machine, and the events that it has made so far. Its driver
// says which thread moves, and what each load reads.
type execution struct {
	m                 *machine.Machine
	model             *memmodel.Model
	heedsDependencies bool
	seeksRaces        bool
	layout            layout
	overdrawn         map[machine.Address]bool // the counters that may go below zero
	detector          clock.Detector
	work              int // in steps, beside the machine's
	deadline          int // the steps at which to give up
	history
}

// A history is the part of an execution that each run starts without.
type history struct {
	threads  []*thread
	objects  []*object
	cells    []*cell
	events   []event
	marks    []int // by bit, the load that has it
	script   []move
	turns    map[resource][]turn
	sections []section

	missed   string // why it cannot count towards a proof
	outdated bool   // it ran past what the layout now has
	mixed    bool   // it has a race that no piece accounts for
	unmarked bool   // some load got no mark, so dependencies are missing
}

// A move is one step of a thread.
type move struct {
	stamp
	way int
}

type thread struct {
	stamp           // of the step that it takes next
	periods []stamp // by period of the detector: its last step
	loaded  []int   // the loads of its next step that have their source
	// hasEvents and fenced say whether a processor's fence is owed before its next event.
	hasEvents, fenced bool
	loads             machine.Taint // its own
	gate              machine.Taint // those that all its later stores wait for
	// released is its last fence that releases, and unacquired the releases that its next one that acquires comes after.
	released          *stamp
	unacquired        []stamp
	section           *machine.Address // the lock of the exclusive section that it is in
	offers            []claim          // the channels at which it rests
	selects, selected bool             // it rests at a Select, and did before its last step
	schedule
}

func newExecution(program *ir.Program, model *memmodel.Model) *execution {
	return &execution{
		m: machine.New(program, machine.Options{}), model: model, layout: layout{}, overdrawn: map[machine.Address]bool{},
		heedsDependencies: model.IsHardware() && model.BuffersLoads(),
	}
}

// reset forgets all that has happened, as if the machine's state were the initial one.
func (x *execution) reset() {
	clear(x.objects)
	x.history = history{
		threads: x.threads[:0], objects: x.objects, events: x.events[:0], marks: x.marks[:0], script: x.script[:0],
		turns: map[resource][]turn{},
	}
	x.detector.Reset()
	x.noteOffers(x.thread(0))
}

func (x *execution) miss(reason string) { x.missed = cmp.Or(x.missed, reason) }

func (x *execution) thread(id machine.ThreadID) *thread {
	for int(id) >= len(x.threads) {
		x.threads = append(x.threads, &thread{stamp: stamp{thread: machine.ThreadID(len(x.threads)), time: 1}})
	}
	return x.threads[id]
}

// newEvent returns an event of a thread's next step.
func (t *thread) newEvent(kind memmodel.Kind, order ir.Order) event {
	return event{Event: memmodel.Event{Kind: kind, Thread: int(t.thread), Order: order.InModel()}, stamp: t.stamp}
}

// readyForEvent adds the one full fence that stands for all of a thread's synchronisation since its last event.
func (x *execution) readyForEvent(t *thread) {
	if t.fenced && t.hasEvents && x.model.IsHardware() {
		x.events, t.gate = append(x.events, t.newEvent(memmodel.Sync, ir.Plain)), t.loads
	}
	t.hasEvents, t.fenced = true, false
}

// perform takes a thread's next step, once each cell that it reads has a source.
func (x *execution) perform(t *thread, p *plan, way int) machine.Event {
	const cost = 12
	x.work += cost
	e := x.m.Pending(t.thread)
	checksRaces := x.seeksRaces && e.Kind.IsAccess()
	if checksRaces {
		for access := range e.Accesses {
			x.object(access.Object) // while it still exists
		}
	}
	if len(p.reads)+len(p.writes) > 0 {
		e.Outcome = x.access(t, p)
	} else {
		e.Outcome = x.m.Perform(t.thread, way).Keep()
	}
	defer x.noteOffers(t)
	if e.Outcome.Repeat || e.Kind == machine.Decide || e.Kind == machine.Yield {
		return e // a replay has no such step
	}
	for _, other := range e.Outcome.Others {
		x.thread(other)
	}
	if e.Kind == machine.Fence {
		x.fence(t, e.Instr.(*ir.Fence))
	}
	p.claims = x.settled(t, &e, p.claims)
	if synchronises(e.Kind) {
		x.synchronise(t, &e)
	}
	x.takeTurn(t, p.claims)
	for _, other := range e.Outcome.Others {
		x.threads[other].follow(&t.stamp, informed)
	}
	if checksRaces {
		x.checkRaces(t, &e)
	}
	for _, u := range p.uses {
		u.stamp = t.stamp
		x.watch(u.object, u.use)
	}
	x.script = append(x.script, move{t.stamp, way})
	t.time++
	return e
}

func synchronises(kind machine.Kind) bool { return kind >= machine.Lock && kind <= machine.Channel }

func (x *execution) fence(t *thread, fence *ir.Fence) {
	x.readyForEvent(t)
	e := t.newEvent(memmodel.Fence, fence.Order)
	e.Pairs = fence.Pairs
	x.events = append(x.events, e)
	if fence.Order > ir.Relaxed || fence.Pairs&ir.LoadStore != 0 {
		t.gate = t.loads
	}
	if fence.InC().Acquires() {
		for i := range t.unacquired {
			t.follow(&t.unacquired[i], ordered)
		}
		x.work, t.unacquired = x.work+len(t.view)*len(t.unacquired), nil
	}
	if fence.InC().Releases() {
		t.released = new(t.stamp)
	}
}

// synchronise gives the threads of an operation what the language says happens before them.
func (x *execution) synchronise(t *thread, e *machine.Event) {
	t.fenced = true
	x.endPeriod(t, t.time)
	for _, id := range e.Outcome.Others {
		other := x.threads[id]
		other.fenced = true
		x.endPeriod(other, other.time-1)
	}
	if e.Kind == machine.Join {
		x.endPeriod(x.threads[e.Target], x.threads[e.Target].time-1)
	}
	x.detector.Observe(e, 0)
	x.catchUp(t)
	for _, id := range e.Outcome.Others {
		x.catchUp(x.threads[id])
	}
	x.noteSection(t, e)
}

func (x *execution) endPeriod(t *thread, time int32) {
	period := int(x.detector.Knows(t.thread)[t.thread])
	for len(t.periods) < period {
		t.periods = append(t.periods, stamp{})
	}
	t.periods[period-1] = stamp{t.thread, time, t.view}
}

func (x *execution) catchUp(t *thread) {
	for id, period := range x.detector.Knows(t.thread) {
		if other := x.threads[id]; other != t && period > 0 {
			if end := &other.periods[period-1]; !t.follows(end, synchronised) || end.time == 0 {
				x.work += len(end.view)
				t.follow(end, synchronised)
			}
		}
	}
}

// used counts the steps of all work so far.
func (x *execution) used() int { return x.m.Steps() + x.work + x.detector.Work }
