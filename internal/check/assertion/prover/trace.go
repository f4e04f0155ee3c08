package prover

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/memmodel"
)

// A trace lists events that have certainly run, each at its latest run, in order. It has a
// rune for each, so that equal traces are ==. Leaving any event out is sound.
type trace string

// common returns some of what two traces agree on, and all of t if other contains it.
func (t trace) common(other trace) trace {
	if t == other {
		return t
	}
	var kept []rune
	rest := string(other)
	for _, event := range t {
		if _, after, found := strings.Cut(rest, string(event)); found {
			kept, rest = append(kept, event), after
		}
	}
	return trace(kept)
}

func (tr *tracer) decode(t trace) []*flow.Event {
	events := make([]*flow.Event, 0, len(t)+1)
	for _, number := range t {
		events = append(events, tr.events[number])
	}
	return events
}

func (tr *tracer) encode(events []*flow.Event) trace {
	numbers := make([]rune, len(events))
	for i, e := range events {
		numbers[i] = rune(tr.numberOf[e])
	}
	return trace(numbers)
}

// retrace gives a disjunct another trace, and forgets the values of the events that it lacks.
func (tr *tracer) retrace(w disjunct, events []*flow.Event, except *flow.Event) disjunct {
	var gone []flow.Ghost
	for _, e := range tr.decode(w.trace) {
		if e == except || !slices.Contains(events, e) {
			gone = append(gone, e.Ghosts()...)
		}
	}
	if except != nil {
		gone = append(gone, except.Ghosts()...)
	}
	if w.trace = tr.encode(events); len(gone) > 0 {
		w.Relation = w.Project(func(v flow.Ghost) bool { return !slices.Contains(gone, v) })
	}
	return w
}

// after returns a disjunct once an event has run.
func (tr *tracer) after(w disjunct, e *flow.Event) disjunct {
	events := slices.DeleteFunc(tr.decode(w.trace), func(old *flow.Event) bool {
		return old == e || old.Kind == memmodel.Load && e.Kind == memmodel.Load && old.Access == e.Access
	})
	if n := len(events) - 1; n >= 0 && e.Kind == memmodel.Sync && events[n].Kind == memmodel.Sync && len(tr.awaits(events[n])) == 0 {
		events = events[:n] // one fence does for two in a row
	}
	if e.Kind == memmodel.Store {
		w.stored = w.stored.with(tr.numberOf[e])
	}
	return tr.retrace(w, append(tr.shorten(w, events), e), e)
}

// shorten makes room for one more event, by dropping the oldest that is of little use.
func (tr *tracer) shorten(w disjunct, events []*flow.Event) []*flow.Event {
	values := 0
	for _, e := range events {
		if tr.has(e.Cell) {
			values++
		}
	}
	if values < budget.ValuesPerTrace && len(events) < budget.EventsPerTrace {
		return events
	}
	oldest := slices.IndexFunc(events, func(e *flow.Event) bool {
		return len(tr.awaits(e)) == 0 && !tr.isLatest(w, e) && (values < budget.ValuesPerTrace || tr.has(e.Cell))
	})
	oldest = max(oldest, 0)
	return slices.Delete(events, oldest, oldest+1)
}

// isLatest reports whether an event is certainly the thread's latest store to its cell.
func (tr *tracer) isLatest(w disjunct, e *flow.Event) bool {
	if e.Kind != memmodel.Store || !tr.has(e.Cell) {
		return false
	}
	for i := range w.last.intersect(tr.writesTo[e.Cell]).all() {
		if tr.writes[i].Event != e {
			return false
		}
	}
	return true
}

// beginTurn keeps the traces at a loop's head few. Of the loop's events it keeps those of
// the last turn, and from earlier turns each cell's latest store and the fences after that.
//
//	for (;;) { x = i++; fence(); ready = 1; }  // an earlier turn's x still precedes this turn's ready
func (tr *tracer) beginTurn(w disjunct, inLoop func(*flow.Event) bool, stores writeSet) disjunct {
	events := tr.decode(w.trace)
	turn := len(events)
	for turn > 0 && inLoop(events[turn-1]) && (turn == len(events) || tr.numberOf[events[turn-1]] < tr.numberOf[events[turn]]) {
		turn--
	}
	var kept []*flow.Event
	pending := false
	for i, e := range events {
		latest := inLoop(e) && tr.isLatest(w, e)
		if i >= turn || !inLoop(e) || latest || pending && e.Access == nil {
			kept, pending = append(kept, e), pending || latest
		}
	}
	w.stored = w.stored.union(stores)
	return tr.retrace(w, kept, nil)
}
