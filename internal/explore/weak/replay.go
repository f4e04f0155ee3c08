package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/explore/witness"
	"github.com/heddle/heddle/memmodel"
)

// A certificate is all that is needed to repeat a failure.
type certificate struct {
	failure
	inputs   machine.Inputs
	prologue int
	script   []move
	sources  map[access]source
}

// An access names a load or a store within a certificate. The zero access is the initial value.
type access struct {
	thread machine.ThreadID
	time   int32
	at     machine.Address
}

func (e *event) access() access { return access{e.thread, e.time, e.cell.at} }

type source struct {
	store access
	guess machine.Value // if the store comes later in the script
}

// certify cuts the execution down to the steps that a failure needs.
func (s *search) certify(f failure) *certificate {
	needed := stamp{thread: machine.NoThread}
	needed.follow(&stamp{f.thread, f.time - 1, f.view}, informed)
	for size := -1; size != len(s.moves(&needed)); {
		size = len(s.moves(&needed))
		s.extend(&needed, f.thread)
	}
	c := &certificate{f, s.m.Inputs(), s.prologue, s.moves(&needed), map[access]source{}}
	for i := range s.events {
		if e := &s.events[i]; e.Kind == memmodel.Load && e.source >= 0 {
			c.sources[e.access()] = source{s.events[e.source].access(), e.value}
		}
	}
	return c
}

func (x *execution) moves(needed *stamp) []move {
	return slices.DeleteFunc(slices.Clone(x.script), func(m move) bool { return !needed.follows(&m.stamp, informed) })
}

// extend adds the stores that fulfil the guesses of the needed steps, and the ends of their exclusive sections.
func (x *execution) extend(needed *stamp, failing machine.ThreadID) {
	for i := range x.events {
		if e := &x.events[i]; e.guess != nil && needed.follows(&e.stamp, informed) {
			needed.follow(&x.events[e.source].stamp, informed)
		}
	}
	for _, s := range x.sections {
		if s.thread != failing && needed.latest(s.thread, informed) >= s.first {
			if i := slices.IndexFunc(x.script, func(m move) bool { return m.thread == s.thread && m.time == s.last }); i >= 0 {
				needed.follow(&x.script[i].stamp, informed)
			}
		}
	}
}

// A replay runs a certificate, and trusts nothing in it.
type replay struct {
	*execution
	certificate *certificate
	narrator    *witness.Narrator
	stores      map[access]int
	lines       []line
	isStandIn   map[int]bool // by event
	pending     []line       // the inputs that have been taken since the last step
}

// replay reports whether a certificate is an execution of the model that ends in its failure, and tells it.
func (s *search) replay(c *certificate) (Outcome, bool) {
	x := s.execution
	defer func(deadline int) { x.deadline = deadline }(x.deadline)
	x.deadline = x.used() + max(s.budget, budget.SimplerWitnessSteps)
	r := &replay{execution: x, certificate: c, narrator: witness.New(x.m), stores: map[access]int{{}: initial}, isStandIn: map[int]bool{}}
	x.m.Options = machine.Options{ShareAll: true, Interruptible: true, Inputs: c.inputs, OnInput: r.noteInput}
	x.m.Restart(s.entry)
	if !r.run() {
		return Outcome{}, false
	}
	story := r.story()
	whole := x.complete(story.events)
	if whole == nil {
		return Outcome{}, false
	}
	strict := whole.Clone()
	if x.heedsDependencies {
		assumeDependencies(strict, story.events)
	}
	place := placesInCoherence(whole, story.events)
	isBroken := func(s section) bool { return !r.keepWhole(s, strict, story.events, place) }
	if slices.ContainsFunc(r.sections, isBroken) || !x.model.Consistent(strict) {
		return Outcome{}, false
	}
	return story.tell(whole), true
}

func (r *replay) run() bool {
	for range r.certificate.prologue {
		if !r.canMove(0, 0) {
			return false
		}
		r.m.Perform(0, 0)
	}
	r.reset()
	for _, m := range r.certificate.script {
		if !r.canMove(m.thread, m.way) || !r.step(r.thread(m.thread), m.way) {
			return false
		}
	}
	failing := r.certificate.thread
	r.skipYields(failing)
	if kind := r.m.Op(failing).Kind; kind != machine.Fail && kind != machine.Refute || r.m.Pos(failing) != r.certificate.pos {
		return false
	}
	t := r.thread(failing)
	r.placeInputs()
	r.addLine(t.stamp, line{Event: r.m.Pending(failing)})
	return r.linkGuesses() && !r.outdated && !r.mixed && !r.m.Doubtful()
}

func (r *replay) skipYields(id machine.ThreadID) {
	for r.m.Op(id).Kind == machine.Yield && r.used() < r.deadline {
		r.m.Perform(id, 0)
	}
}

// canMove runs a thread up to its next step, and reports whether that can go in some way.
func (r *replay) canMove(id machine.ThreadID, way int) bool {
	r.skipYields(id)
	kind := r.m.Op(id).Kind
	return kind != machine.Decide && kind != machine.Yield && way < r.m.Ways(id)
}

func (r *replay) step(t *thread, way int) bool {
	var p plan
	if !r.plan(t, &p) {
		return false
	}
	r.placeInputs()
	first := len(r.events)
	for _, c := range p.reads {
		from := r.certificate.sources[access{t.thread, t.time, c.at}]
		if store, isMade := r.stores[from.store]; isMade {
			r.load(t, c, store, r.valueOf(t, c, store))
		} else {
			r.load(t, c, future, from.guess)
		}
	}
	e := r.perform(t, &p, way)
	var accesses []int
	for id := first; id < len(r.events); id++ {
		if r.events[id].Kind == memmodel.Store {
			r.stores[r.events[id].access()] = id
		}
		if r.events[id].Kind != memmodel.Sync {
			accesses = append(accesses, id)
		}
	}
	r.addLines(stamp{t.thread, t.time - 1, t.view}, e, p.whole, accesses)
	return !e.Outcome.Repeat
}

// linkGuesses gives each load that went ahead its store, which must have the value that it took.
func (r *replay) linkGuesses() bool {
	for i := range r.events {
		if e := &r.events[i]; e.Kind == memmodel.Load && e.cell != nil && e.source == future {
			store, isMade := r.stores[r.certificate.sources[e.access()].store]
			if !isMade || r.events[store].value != e.value {
				return false
			}
			e.source = store
		}
	}
	return true
}

// placesInCoherence numbers the accesses so that, on one cell, each store comes after those
// that it overwrites, and just before the loads that read it.
func placesInCoherence(whole *memmodel.Execution, events []event) []int {
	place := make([]int, len(events))
	for rank, store := range whole.Stores() {
		place[store] = 2 * (rank + 1)
	}
	for i := range events {
		if e := &events[i]; e.Kind == memmodel.Load && e.source >= 0 {
			place[i] = place[e.source] + 1
		}
	}
	return place
}

func (r *replay) noteInput(e machine.Event) {
	r.pending = append(r.pending, line{Event: e, isInput: true})
}

// assumeDependencies makes up for the loads that got no mark: all that follows one depends on it.
func assumeDependencies(whole *memmodel.Execution, events []event) {
	for load := range events {
		if e := &events[load]; e.Kind == memmodel.Load && e.cell != nil && e.mark == 0 {
			for later := load + 1; later < len(events); later++ {
				if events[later].thread == e.thread && events[later].cell != nil {
					whole.Depend(load, later, memmodel.Address|memmodel.Data)
				}
			}
		}
	}
}
