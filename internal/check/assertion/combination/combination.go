package combination

import (
	"slices"

	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/memmodel"
)

// A combination is part of an execution: fragments of some threads, and what ties them together.
type combination struct {
	threads     []*flow.Routine // each is certainly not any other, unless it is a shared frame
	runs        []run
	placements  []placement
	links       []link
	obligations []obligation
	values      relation.Relation
	nextFree    relation.Var
}

// A run is one execution of an event.
type run struct {
	event  *flow.Event
	thread int
	cell   *flow.Cell // nil if it is not known
	// final means that it is the event's last run in its thread, by which two fragments
	// can know it. Any other may or may not be one that the combination already has.
	final  bool
	ghosts []relation.Var // what the event's ghosts are called for this run
}

// A placement is a fragment in a thread.
type placement struct {
	*Fragment
	thread int
	runs   []int // by place in the trace
}

// A link leads from a store to a load that reads it, or from a signal to a wait.
type link struct{ from, to int }

// An obligation is a load that has no store yet, or a wait that has no signal.
type obligation struct {
	run     int
	signals []*flow.Event // nil for a load
	depth   int           // how many uncertain runs lead to it
}

func (s *combination) clone() *combination {
	c := *s
	c.threads, c.placements, c.links = slices.Clip(s.threads), slices.Clip(s.placements), slices.Clip(s.links)
	c.runs, c.obligations = slices.Clone(s.runs), slices.Clone(s.obligations)
	return &c
}

func isUnique(r *flow.Routine) bool { return r.Thread != nil && r.Thread.Scope.IsRoot() }

// candidates returns the threads that may be running a routine: those that the combination has,
// and one more, which is len(s.threads).
func (s *combination) candidates(r *flow.Routine) []int {
	var found []int
	for i, known := range s.threads {
		if known == r && r.Thread != nil {
			found = append(found, i)
		}
	}
	if len(found) == 0 || !isUnique(r) {
		found = append(found, len(s.threads))
	}
	return found
}

// finalRun returns a thread's last run of an event, or -1 if the combination lacks it.
func (s *combination) finalRun(thread int, e *flow.Event) int {
	return slices.IndexFunc(s.runs, func(r run) bool { return r.final && r.event == e && r.thread == thread })
}

// runBefore returns the latest run of an event before another run, or -1 if no fragment has both.
func (s *combination) runBefore(later int, e *flow.Event) int {
	for _, p := range s.placements {
		if at := slices.Index(p.runs, later); at > 0 {
			if i := slices.Index(p.Trace[:at], e); i >= 0 {
				return p.runs[i]
			}
		}
	}
	return -1
}

// admits reports whether a thread can have taken the way of a fragment, beside those that it has.
//
//	if (c) x = 1; else y = 1;  // no two loads read both stores of one such thread
func (s *combination) admits(thread int, f *Fragment) bool {
	return !slices.ContainsFunc(s.placements, func(p placement) bool {
		return p.thread == thread && (bypasses(p.Fragment, f) || bypasses(f, p.Fragment))
	})
}

func bypasses(f, other *Fragment) bool {
	return slices.ContainsFunc(other.Trace, func(e *flow.Event) bool { return e.Precedes(f.End) && f.Skipped(e) })
}

// place adds a fragment to a thread, and returns the run of its last event.
func (s *combination) place(t *Table, thread int, f *Fragment, depth int) int {
	if thread == len(s.threads) {
		s.threads = append(s.threads, f.End.Routine)
	}
	if !isUnique(f.End.Routine) || f.End.Repeats() {
		depth++
	}
	p, names := placement{f, thread, make([]int, len(f.Trace))}, map[relation.Var]relation.Var{}
	for i, e := range f.Trace {
		final := e.Routine.Thread != nil && (!e.Repeats() || e.Precedes(f.End))
		if p.runs[i] = s.finalRun(thread, e); !final || p.runs[i] < 0 {
			p.runs[i] = s.addRun(t, run{event: e, thread: thread, cell: e.Cell, final: final}, depth)
		}
		for j, ghost := range e.Ghosts() {
			names[ghost] = s.runs[p.runs[i]].ghosts[j]
		}
	}
	s.placements = append(s.placements, p)
	s.values = s.values.Meet(f.Values.Rename(func(v relation.Var) relation.Var { return names[v] }))
	if len(p.runs) == 0 {
		return -1
	}
	return p.runs[len(p.runs)-1]
}

func (s *combination) addRun(t *Table, r run, depth int) int {
	for range r.event.Ghosts() {
		r.ghosts, s.nextFree = append(r.ghosts, s.nextFree), s.nextFree+1
	}
	id := len(s.runs)
	s.runs = append(s.runs, r)
	if r.event.Kind == memmodel.Load && t.Follows(r.cell) {
		s.obligations = append(s.obligations, obligation{id, nil, depth})
	}
	for _, signals := range t.Awaits(r.event) {
		s.obligations = append(s.obligations, obligation{id, signals, depth})
	}
	return id
}

// written returns the variable for what a run of a store gives to one cell.
func (s *combination) written(store int, w *flow.Write) relation.Var {
	return s.runs[store].ghosts[slices.Index(w.Event.Ghosts(), w.Ghost)]
}
