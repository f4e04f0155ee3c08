package prover

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// A tracer is the regime that holds under every memory model. A load may see any store
// (Miné, 2011), and a state says nothing of memory that threads share. Instead each disjunct
// has a trace of its events, and relates the values that they read and wrote, so that
// package combination can later match loads with stores.
type tracer struct {
	*pack
	events   []*flow.Event // each routine's in order
	numberOf map[*flow.Event]int
	planned  map[*flow.Routine]bool
	awaited  map[*flow.Event]bool
	// own has the writes that may be a thread's latest to the cell, at each of its loads.
	own map[*flow.Event]writeSet
}

// A mark is the disjuncts in which a routine has run an event, or has broken a claim.
type mark struct {
	event     *flow.Event
	claim     *flow.Claim
	disjuncts []disjunct
}

// maxEvents keeps an event's number within the runes that a string can hold.
const maxEvents = 10_000

// newTracer returns nil if the program has too many events that bear on some variables.
func (p *Prover) newTracer(vars domain.Set) *tracer {
	for v := range vars.All() {
		if cell := p.program.Variables[v].Cell; cell != nil && cell.IsShared() && !cell.IsSharedScalar() {
			vars = vars.Remove(v)
		}
	}
	tr := &tracer{
		pack: newPack(p.program, vars), numberOf: map[*flow.Event]int{}, planned: map[*flow.Routine]bool{},
		awaited: map[*flow.Event]bool{}, own: map[*flow.Event]writeSet{},
	}
	tr.traced = func(e *flow.Event) bool { _, numbered := tr.numberOf[e]; return numbered }
	for _, routine := range p.program.Routines {
		events := routine.Events()
		for _, e := range events {
			if tr.addGhosts(e) || p.mayOrder(e, len(events)) {
				tr.numberOf[e], tr.events = len(tr.events), append(tr.events, e)
			}
			for _, signal := range slices.Concat(e.Awaits...) {
				tr.awaited[signal] = true
			}
		}
	}
	if len(tr.events) > maxEvents {
		return nil
	}
	return tr
}

// addGhosts adds the values that an event moves to or from the pack, and reports whether there are any.
func (tr *tracer) addGhosts(e *flow.Event) (added bool) {
	add := func(cell *flow.Cell, ghost flow.Ghost) {
		if tr.has(cell) && ghost != 0 {
			tr.vars, tr.shared, added = tr.vars.Add(ghost), tr.shared.Add(ghost), true
		}
	}
	add(e.Cell, e.Value)
	for _, w := range e.Writes {
		add(w.Cell, w.Ghost)
	}
	return added
}

// mayOrder reports whether an event may keep others in order, whatever it accesses.
func (p *Prover) mayOrder(e *flow.Event, eventsInRoutine int) bool {
	if e.Access == nil || e.Order != memmodel.Plain {
		return true
	}
	return eventsInRoutine <= budget.EventsToTraceAddresses && p.graph.Dependencies.HowAny(e.Access)&memmodel.Address != 0
}

// awaits leaves out the threads that do nothing of interest.
func (tr *tracer) awaits(e *flow.Event) [][]*flow.Event {
	return slices.DeleteFunc(slices.Clone(e.Awaits), func(signals []*flow.Event) bool { return !tr.planned[signals[0].Routine] })
}

func (tr *tracer) prepare(s *solver) {
	for _, pl := range s.plans {
		tr.planned[pl.Routine] = true
	}
}

func (tr *tracer) entry(s *solver, routine *flow.Routine) state {
	start := s.published.about(topic{entry: routine}).Relation
	if t := routine.Thread; t != nil && t.Parent == nil {
		start = relation.Top()
	}
	return state{disjuncts: s.bounded([]disjunct{{Relation: start}})}
}

func (tr *tracer) atHead(r *run, loop *ir.Loop, in state) state {
	inLoop := func(e *flow.Event) bool { return e.Routine == r.Routine && loop.Contains(e.Block) }
	var stores writeSet
	for i, e := range tr.events {
		if e.Kind == memmodel.Store && inLoop(e) {
			stores = stores.with(i)
		}
	}
	in.disjuncts = slices.Clone(in.disjuncts)
	for i, w := range in.disjuncts {
		in.disjuncts[i] = tr.beginTurn(w, inLoop, stores)
	}
	return in
}

func (tr *tracer) execute(r *run, s step) {
	switch op := s.op.(type) {
	case *flow.Pause, *flow.Hold, *flow.Branch, *flow.Join, *flow.Exit:
		return
	case *flow.Event:
		tr.record(r, op)
	case *flow.Enter:
		r.publish(publication{topic: topic{entry: op.Routine}}, r.disjuncts, setOf(op.Routine.Inputs))
	case *flow.Resume:
		r.resume(op, func(w *flow.Write) { tr.noteWrite(r, w, false) })
	case *flow.Load:
		tr.load(r, op)
	case *flow.Store:
		tr.store(r, op, s.live)
	case *flow.Claim:
		if failing := r.assuming(r.disjuncts, op.Not()); len(failing) > 0 {
			r.failed, r.marks = append(r.failed, op.Event), append(r.marks, mark{claim: op, disjuncts: failing})
		}
	case *flow.Compute:
		r.disjuncts = r.each(r.disjuncts, func(in relation.Relation) cases { return r.byOperands(in, op) })
		r.compute(op)
	default:
		r.compute(op)
	}
	r.disjuncts = r.restrict(r.disjuncts, s.live)
}

func setOf(vars []relation.Var) (set domain.Set) {
	for _, v := range vars {
		set = set.Add(v)
	}
	return set
}

func (tr *tracer) record(r *run, e *flow.Event) {
	r.disjuncts = slices.Clone(r.disjuncts)
	for i, w := range r.disjuncts {
		r.disjuncts[i] = tr.after(w, e)
	}
	if tr.awaited[e] {
		r.marks = append(r.marks, mark{event: e, disjuncts: r.disjuncts})
	}
}

func (tr *tracer) noteWrite(r *run, w *flow.Write, certain bool) {
	r.disjuncts = slices.Clone(r.disjuncts)
	for i := range r.disjuncts {
		last := &r.disjuncts[i].last
		if certain {
			*last = last.minus(tr.writesTo[w.Cell])
		}
		*last = last.with(tr.numbers[w])
	}
}

func (tr *tracer) load(r *run, op *flow.Load) {
	cell, ghost := op.Event.Cell, op.Event.Value
	if !tr.has(cell) {
		r.load(op)
		return
	}
	var disjuncts []disjunct
	for _, w := range r.disjuncts {
		values := tr.visible(r, w, cell)
		disjuncts = append(disjuncts, r.each([]disjunct{w}, func(in relation.Relation) cases {
			return r.assign(in.Choose(ghost, values), op.Dst, relation.Of(ghost), tr.variables[op.Dst].Signed == tr.variables[ghost].Signed)
		})...)
		tr.own[op.Event] = tr.own[op.Event].union(w.last.intersect(tr.writesTo[cell]))
	}
	r.disjuncts = disjuncts
}

// visible joins what a load may see: all but the stores that its own thread has yet to make,
// or has overwritten.
func (tr *tracer) visible(r *run, in disjunct, cell *flow.Cell) domain.Interval {
	var values domain.Interval
	if !slices.ContainsFunc(tr.decode(in.trace), func(e *flow.Event) bool { return e.Kind == memmodel.Store && e.Cell == cell }) {
		values = cell.Initial
	}
	alone := r.Thread != nil && r.Thread.Scope.IsRoot()
	for _, w := range cell.Writes {
		if made := r.published.about(topic{write: w}); !made.IsBottom() && (!alone || w.Event.Routine != r.Routine || in.last.has(tr.numbers[w])) {
			values = values.Join(made.Bounds(relation.Of(w.Ghost)))
		}
	}
	r.Spend(len(cell.Writes))
	return values.Meet(tr.variables[cell.Var].Limits())
}

func (tr *tracer) store(r *run, op *flow.Store, live domain.Set) {
	var event *flow.Event
	for _, w := range op.Writes {
		switch {
		case tr.has(w.Cell) && w.Cell.IsShared():
			r.disjuncts = r.each(r.disjuncts, func(in relation.Relation) cases { return r.assign(in, w.Ghost, w.Value, w.Fits) })
			tr.noteWrite(r, w, w.Certain)
			r.publish(publication{topic: topic{write: w}}, r.disjuncts, domain.Set{}.Add(w.Ghost))
			event = w.Event
		case live.Has(w.Cell.Var):
			r.write(w, w.Certain)
		}
	}
	if event != nil {
		r.marks = append(r.marks, mark{event: event, disjuncts: r.disjuncts})
	}
}
