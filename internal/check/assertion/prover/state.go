package prover

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/check/assertion/relation"
)

// A disjunct is one case of a state. One relation could not say !ready || x == 42.
type disjunct struct {
	relation.Relation
	history
}

// history is how a disjunct came about. Disjuncts that differ in it are kept apart for as long
// as possible.
type history struct {
	// last holds the thread's own latest writes, while they are under a lock or to an array.
	last writeSet
	// There may be no other thread yet, and there may be one.
	alone, accompanied bool

	// Only a tracer keeps these. To it, last has every own write that may be the latest.
	trace  trace
	stored writeSet // the numbers of the stores that may have run
}

func (h history) union(other history) history {
	return history{
		h.last.union(other.last), h.alone || other.alone, h.accompanied || other.accompanied,
		h.trace.common(other.trace), h.stored.union(other.stored),
	}
}

func (w disjunct) with(r relation.Relation) disjunct { return disjunct{r, w.history} }

func (w disjunct) covers(other disjunct) bool {
	return w.union(other.history) == w.history && other.Leq(w.Relation)
}

func (w disjunct) join(other disjunct) disjunct {
	return disjunct{w.Join(other.Relation), w.union(other.history)}
}

// A state is what a thread knows at one place. With no disjunct, the place is not reached.
type state struct {
	disjuncts []disjunct
	interferenceState
}

// interferenceState is the part of a state that says how it relates to other threads.
type interferenceState struct {
	locks  domain.Lockset
	missed writeSet // what others may have done since the disjuncts were up to date
	// acquired means that it may have taken a lock since then.
	acquired bool
}

func (a interferenceState) merge(b interferenceState) interferenceState {
	return interferenceState{a.locks.Join(b.locks), a.missed.union(b.missed), a.acquired || b.acquired}
}

func (st state) isBottom() bool { return len(st.disjuncts) == 0 }

func hull(disjuncts []disjunct) relation.Relation {
	var all relation.Relation
	for _, w := range disjuncts {
		all = all.Join(w.Relation)
	}
	return all
}

func (s *solver) join(a, b state) state {
	switch {
	case b.isBottom():
		return a
	case a.isBottom():
		return b
	}
	return state{s.bounded(slices.Concat(a.disjuncts, b.disjuncts)), a.merge(b.interferenceState)}
}

// distinct drops the disjuncts that add nothing. It may reuse the slice.
func (s *solver) distinct(disjuncts []disjunct) []disjunct {
	kept := disjuncts[:0]
	for _, w := range disjuncts {
		if w.IsBottom() || slices.ContainsFunc(kept, func(k disjunct) bool { return k.history == w.history && w.Leq(k.Relation) }) {
			continue
		}
		s.charge(w.Relation)
		kept = append(slices.DeleteFunc(kept, func(k disjunct) bool { return k.history == w.history && k.Leq(w.Relation) }), w)
	}
	return kept
}

// bounded also joins disjuncts until few enough are left.
func (s *solver) bounded(disjuncts []disjunct) []disjunct {
	kept := s.distinct(disjuncts)
	for len(kept) > s.maxDisjuncts {
		into, from := mostAlike(kept)
		s.charge(kept[from].Relation)
		kept[into] = kept[into].join(kept[from])
		kept = slices.Delete(kept, from, from+1)
	}
	return kept
}

// mostAlike returns two disjuncts to join: if it can, the last two with the same history.
func mostAlike(disjuncts []disjunct) (into, from int) {
	for from := len(disjuncts) - 1; from > 0; from-- {
		for into := from - 1; into >= 0; into-- {
			if disjuncts[into].history == disjuncts[from].history {
				return into, from
			}
		}
	}
	return len(disjuncts) - 2, len(disjuncts) - 1
}

// byHistory joins the disjuncts that have the same history.
func byHistory(disjuncts []disjunct) []disjunct {
	var joined []disjunct
	for _, w := range disjuncts {
		if at := slices.IndexFunc(joined, func(j disjunct) bool { return j.history == w.history }); at >= 0 {
			joined[at] = joined[at].join(w)
		} else {
			joined = append(joined, w)
		}
	}
	return joined
}

// widen grows the state at a loop's head to include next, and reports whether it had to.
// The head has one disjunct for each history.
func (s *solver) widen(head, next state, pass int) (grown state, changed bool) {
	if head.isBottom() || next.isBottom() {
		return s.join(head, state{byHistory(next.disjuncts), next.interferenceState}), !next.isBottom()
	}
	grown = state{slices.Clone(head.disjuncts), head.merge(next.interferenceState)}
	changed = grown.interferenceState != head.interferenceState
	for _, w := range byHistory(next.disjuncts) {
		if slices.ContainsFunc(grown.disjuncts, func(g disjunct) bool { return g.covers(w) }) {
			continue
		}
		changed = true
		s.charge(w.Relation)
		at := slices.IndexFunc(grown.disjuncts, func(g disjunct) bool { return g.history == w.history })
		if at < 0 && len(grown.disjuncts) < s.maxDisjuncts {
			grown.disjuncts = append(grown.disjuncts, w)
			continue
		}
		old := &grown.disjuncts[max(at, 0)]
		*old = disjunct{s.grow(old.Relation, w.Relation, pass), old.union(w.history)}
	}
	return grown, changed
}

func (s *solver) grow(old, next relation.Relation, changes int) relation.Relation {
	switch {
	case changes < budget.ProverJoins:
		return old.Join(next)
	case changes < budget.ProverJoins+budget.ProverWidenings:
		return old.Widen(next, s.thresholds)
	}
	return old.Widen(next, []int64{0})
}
