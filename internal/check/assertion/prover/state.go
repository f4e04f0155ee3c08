package prover

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/check/assertion/relation"
)

// A world is one case of a state.
type world struct {
	relation.Relation
	history
}

// history is how a world came about. Worlds that differ in it are kept apart for as long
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

func (w world) with(r relation.Relation) world { return world{r, w.history} }

func (w world) covers(other world) bool {
	return w.union(other.history) == w.history && other.Leq(w.Relation)
}

func (w world) join(other world) world {
	return world{w.Join(other.Relation), w.union(other.history)}
}

// A state is what a thread knows at one place. With no world, the place is not reached.
type state struct {
	worlds []world
	standing
}

// standing is the part of a state that says how it relates to other threads.
type standing struct {
	locks  domain.Lockset
	missed writeSet // what others may have done since the worlds were up to date
	// acquired means that it may have taken a lock since then.
	acquired bool
}

func (a standing) merge(b standing) standing {
	return standing{a.locks.Join(b.locks), a.missed.union(b.missed), a.acquired || b.acquired}
}

func (st state) isBottom() bool { return len(st.worlds) == 0 }

func hull(worlds []world) relation.Relation {
	var all relation.Relation
	for _, w := range worlds {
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
	return state{s.tidy(slices.Concat(a.worlds, b.worlds)), a.merge(b.standing)}
}

// distinct drops the worlds that add nothing. It may reuse the slice.
func (s *solver) distinct(worlds []world) []world {
	kept := worlds[:0]
	for _, w := range worlds {
		if w.IsBottom() || slices.ContainsFunc(kept, func(k world) bool { return k.history == w.history && w.Leq(k.Relation) }) {
			continue
		}
		s.charge(w.Relation)
		kept = append(slices.DeleteFunc(kept, func(k world) bool { return k.history == w.history && k.Leq(w.Relation) }), w)
	}
	return kept
}

// tidy also joins worlds until few enough are left.
func (s *solver) tidy(worlds []world) []world {
	kept := s.distinct(worlds)
	for len(kept) > s.maxWorlds {
		into, from := closest(kept)
		s.charge(kept[from].Relation)
		kept[into] = kept[into].join(kept[from])
		kept = slices.Delete(kept, from, from+1)
	}
	return kept
}

// closest returns two worlds to join: if it can, the last two with the same history.
func closest(worlds []world) (into, from int) {
	for from := len(worlds) - 1; from > 0; from-- {
		for into := from - 1; into >= 0; into-- {
			if worlds[into].history == worlds[from].history {
				return into, from
			}
		}
	}
	return len(worlds) - 2, len(worlds) - 1
}

// byHistory joins the worlds that have the same history.
func byHistory(worlds []world) []world {
	var joined []world
	for _, w := range worlds {
		if at := slices.IndexFunc(joined, func(j world) bool { return j.history == w.history }); at >= 0 {
			joined[at] = joined[at].join(w)
		} else {
			joined = append(joined, w)
		}
	}
	return joined
}

// widen grows the state at a loop's head to include next, and reports whether it had to.
// The head has one world for each history.
func (s *solver) widen(head, next state, pass int) (grown state, changed bool) {
	if head.isBottom() || next.isBottom() {
		return s.join(head, state{byHistory(next.worlds), next.standing}), !next.isBottom()
	}
	grown = state{slices.Clone(head.worlds), head.merge(next.standing)}
	changed = grown.standing != head.standing
	for _, w := range byHistory(next.worlds) {
		if slices.ContainsFunc(grown.worlds, func(g world) bool { return g.covers(w) }) {
			continue
		}
		changed = true
		s.charge(w.Relation)
		at := slices.IndexFunc(grown.worlds, func(g world) bool { return g.history == w.history })
		if at < 0 && len(grown.worlds) < s.maxWorlds {
			grown.worlds = append(grown.worlds, w)
			continue
		}
		old := &grown.worlds[max(at, 0)]
		*old = world{s.grow(old.Relation, w.Relation, pass), old.union(w.history)}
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
