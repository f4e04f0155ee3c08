package flow

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
)

// timeline holds the events by which threads start, end and wait for each other.
type timeline struct {
	syncs  map[*engine.Sync][]*Event
	starts map[*Routine][]*Event
	ends   map[*Routine]*Event
}

// LinkThreads fills in what each wait awaits, for as long as more says.
func (p *Program) LinkThreads(graph *order.Graph, more func() bool) {
	for _, r := range p.Routines {
		for _, e := range r.Events() {
			if e.wait != nil && more() {
				for _, awaited := range graph.Awaited(e.wait) {
					if signals := p.signalsOf(awaited); signals != nil {
						e.Awaits = append(e.Awaits, signals)
					}
				}
			}
		}
		if r.Begin != nil && len(p.starts[r]) > 0 {
			r.Begin.Awaits = [][]*Event{p.starts[r]}
		}
	}
}

// signalsOf returns nil unless each signal is an event.
func (p *Program) signalsOf(awaited order.Awaited) []*Event {
	if len(awaited.Signals) == 0 {
		at := slices.IndexFunc(p.Routines, func(r *Routine) bool { return r.Thread == awaited.Thread })
		return []*Event{p.ends[p.Routines[at]]}
	}
	var events []*Event
	for _, signal := range awaited.Signals {
		copies := p.syncs[signal]
		if len(copies) == 0 {
			return nil
		}
		events = append(events, copies...)
	}
	return events
}
