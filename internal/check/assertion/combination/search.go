package combination

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/memmodel"
)

// A Question says under which models to look for a combination.
type Question struct {
	Models []*memmodel.Model // in the order of [memmodel.All]
	// Within reports whether the second model allows all that the first does.
	Within func(strong, weak *memmodel.Model) bool
	// Unfiltered leaves out the feasibility rules, so that only values rule out a combination.
	Unfiltered bool
}

type search struct {
	*Table
	Question
	open []*memmodel.Model // those under which no combination has been found
}

// Impossible returns the models under which no combination leads through a fragment.
func (t *Table) Impossible(failure *Fragment, q Question) []*memmodel.Model {
	s := &search{t, q, slices.Clone(q.Models)}
	start := &combination{values: relation.Top(), nextFree: t.FirstFree}
	start.place(t, 0, failure, 0)
	s.extend(start, q.Models)
	return s.open
}

// extend tries each way to meet one obligation of a combination that some models allow.
func (s *search) extend(comb *combination, models []*memmodel.Model) {
	if models = s.allowing(comb, models); len(models) == 0 {
		return
	}
	at, choices := s.mostConstrained(comb)
	if at < 0 || len(comb.runs) > budget.EventsPerCombination || !s.Budget.Spend(cost(comb)) {
		s.open = slices.DeleteFunc(s.open, func(m *memmodel.Model) bool { return slices.Contains(models, m) })
		return
	}
	for _, c := range choices {
		if !slices.ContainsFunc(models, s.isOpen) {
			return
		}
		next := comb.clone()
		next.obligations = slices.Delete(next.obligations, at, at+1)
		s.apply(next, comb.obligations[at], c)
		s.Budget.Spend(cost(next))
		s.extend(next, models)
	}
}

func (s *search) isOpen(m *memmodel.Model) bool { return slices.Contains(s.open, m) }

func cost(comb *combination) int {
	values, runs := comb.values.Size()+4, len(comb.runs)+4
	return 16*values*values + 16*runs*runs
}

// allowing returns those of some models that are still open, and whose rules pass a combination.
func (s *search) allowing(comb *combination, models []*memmodel.Model) []*memmodel.Model {
	if comb.values.IsBottom() {
		return nil
	}
	x := comb.execution(s.Table)
	var allowed []*memmodel.Model
	for _, m := range models {
		implied := s.Unfiltered || slices.ContainsFunc(allowed, func(strong *memmodel.Model) bool { return s.Within(strong, m) })
		if s.isOpen(m) && (implied || m.Feasible(x)) {
			allowed = append(allowed, m)
		}
	}
	return allowed
}

// A choice is one way to meet an obligation.
type choice struct {
	write    *flow.Write // nil for a signal, and for the initial value
	run      int         // if the combination has it, or memmodel.Initial
	fragment *Fragment   // otherwise, the way to it
	thread   int
}

// mostConstrained returns the obligation that is likeliest to rule a combination out, or -1, with its choices.
func (s *search) mostConstrained(comb *combination) (at int, choices []choice) {
	const perDepth, ifAnyValue = 3, 1000
	at, best := -1, 0
	for i, o := range comb.obligations {
		if o.depth > budget.CombinationDepth || o.signals != nil && s.Unfiltered {
			continue
		}
		found, narrowed := s.choices(comb, o)
		score := len(found) + perDepth*o.depth
		if !narrowed && len(found) > 1 {
			score += ifAnyValue
		}
		if len(found) == 0 {
			return i, nil
		} else if at < 0 || score < best {
			at, choices, best = i, found, score
		}
	}
	return at, choices
}

// choices also reports whether the obligation is more than a load whose value may be any.
func (s *search) choices(comb *combination, o obligation) (found []choice, narrowed bool) {
	for _, signal := range o.signals {
		for _, thread := range comb.candidates(signal.Routine) {
			found = append(found, s.waysTo(comb, signal, thread)...)
		}
	}
	if o.signals != nil {
		return found, true
	}
	load := comb.runs[o.run]
	wanted := comb.values.Bounds(relation.Of(load.ghosts[0]))
	if narrowed = wanted.Meet(load.cell.Initial).IsEmpty(); !narrowed {
		found = append(found, choice{run: memmodel.Initial})
	}
	for _, w := range load.cell.Writes {
		for _, c := range s.sources(comb, o.run, w) {
			c.write = w
			if wanted.Meet(c.values(comb).Bounds(relation.Of(c.variable(comb)))).IsEmpty() {
				narrowed = true
			} else {
				found = append(found, c)
			}
		}
	}
	return found, narrowed
}

func (c choice) values(comb *combination) relation.Relation {
	if c.fragment != nil {
		return c.fragment.Values
	}
	return comb.values
}

func (c choice) variable(comb *combination) relation.Var {
	if c.fragment != nil {
		return c.write.Ghost
	}
	return comb.written(c.run, c.write)
}

// sources returns the runs of a write that a load may read.
func (s *search) sources(comb *combination, load int, w *flow.Write) []choice {
	var found []choice
	for _, thread := range comb.candidates(w.Event.Routine) {
		if thread == comb.runs[load].thread {
			if !s.MayReadOwn(comb.runs[load].event, w) {
				continue
			} else if own := comb.runBefore(load, w.Event); own >= 0 && w.Certain {
				found = append(found, choice{run: own})
				continue
			}
		}
		found = append(found, s.waysTo(comb, w.Event, thread)...)
	}
	return found
}

// waysTo returns the ways in which a thread can have run an event.
func (s *search) waysTo(comb *combination, e *flow.Event, thread int) []choice {
	if known := comb.finalRun(thread, e); known >= 0 && !e.Repeats() {
		return []choice{{run: known}}
	}
	var found []choice
	for _, f := range s.Fragments[e] {
		if comb.admits(thread, f) {
			found = append(found, choice{fragment: f, thread: thread})
		}
	}
	return found
}

func (s *search) apply(comb *combination, o obligation, c choice) {
	if c.fragment != nil {
		c.run, c.fragment = comb.place(s.Table, c.thread, c.fragment, o.depth), nil
	}
	if o.signals != nil {
		comb.links = append(comb.links, link{c.run, o.run})
		return
	}
	load := comb.runs[o.run]
	source := load.cell.Var
	if c.write == nil {
		comb.values = comb.values.Confine(source, load.cell.Initial)
	} else if source = c.variable(comb); comb.runs[c.run].cell == nil {
		comb.runs[c.run].cell = load.cell
	}
	// A store to several cells is an event on just one, and gives the others only a value.
	if c.write == nil || comb.runs[c.run].cell == load.cell {
		comb.links = append(comb.links, link{c.run, o.run})
	}
	comb.values = comb.values.AssumeZero(relation.Of(load.ghosts[0]).Sub(relation.Of(source)))
}
