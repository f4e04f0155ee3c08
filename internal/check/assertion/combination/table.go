// Package combination decides whether an assertion can fail under some combination of
// interferences: a choice of a store for each load (Kusano and Wang, 2017, section 5).
//
// Each thread has been analysed alone. That leaves a [Fragment] for each way to reach a
// store, a signal or a failure: the events on the way, and a relation between their values.
// The search starts from a failure and picks a store for one of its loads. That brings in
// the store's own fragment, with more loads, so it spreads over any number of threads. A
// choice is dropped as soon as the values disagree or the model's rules reject the events.
// A load that the budget leaves without a store keeps the joined value of them all.
//
//	x = 5; ready = 1;  |  if (ready) assert(x == 5);
//
// To fail, ready must be read from its store, and x from its initial value. Under sc and tso
// the rules (their section 4.4) reject that combination. Under pso they allow it.
package combination

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/depend"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/memmodel"
)

// A Fragment is one way for a routine to get from its start to a spot.
type Fragment struct {
	End flow.Spot
	// Trace lists some of the events that have run, each at its latest run, in order.
	Trace []*flow.Event
	// Values relates the ghosts of the trace.
	Values relation.Relation
	// Skipped reports whether a store has certainly not run.
	Skipped func(*flow.Event) bool
	// Latest lists the stores of the trace after which the thread has left their cell alone.
	Latest []*flow.Event

	dependencies []dependency
	traced       bool
}

// A dependency joins two places in a trace.
type dependency struct {
	load, access int
	how          memmodel.Dependency
}

// A Table is what the analysis of each thread has found, for some cells.
type Table struct {
	// Fragments has all the ways to reach each store to those cells, and each signal.
	Fragments map[*flow.Event][]*Fragment
	// Follows reports whether a cell is one of them.
	Follows func(*flow.Cell) bool
	// Awaits returns those of an event's awaited sets whose fragments are known.
	Awaits func(*flow.Event) [][]*flow.Event
	// MayReadOwn reports whether a write may be its thread's latest to the cell at a load.
	MayReadOwn func(load *flow.Event, w *flow.Write) bool

	Dependencies *depend.Graph
	FirstFree    relation.Var // no variable from here on is in use
	Budget       *budget.Budget
}

func (t *Table) dependenciesOf(f *Fragment) []dependency {
	if f.traced {
		return f.dependencies
	}
	f.traced = true
	for i, load := range f.Trace {
		for j := i + 1; j < len(f.Trace) && load.Kind == memmodel.Load; j++ {
			access := f.Trace[j]
			if access.Access == nil || access.Access == load.Access {
				continue
			}
			how := t.Dependencies.How(load.Access, access.Access)
			if access.Kind == memmodel.Load {
				how &^= memmodel.Data // of an update, only the store uses data
			}
			if how != 0 {
				f.dependencies = append(f.dependencies, dependency{i, j, how})
			}
		}
	}
	return f.dependencies
}
