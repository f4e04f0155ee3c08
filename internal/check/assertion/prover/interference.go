package prover

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/system/memo"
)

// interference is how threads affect each other under sequential consistency, with all
// that they may do joined.
//
// It rests on one fact. Any set of cells is either as a thread last saw it, or as the
// latest write to one of them left it. So a writer publishes its relation after each
// write, and again as it releases each lock that it wrote under. A reader takes those
// that were published under none of the locks it holds. Where one lock guards the cells,
// that is a relational invariant for the lock, made at unlock and used at lock (Mukherjee
// et al., 2017). The fact is used for several clusters of cells at once (Schwarz et al.,
// 2023), and needs no freedom from races.
//
//	lock(&m); x++; y++; unlock(&m);  |  lock(&m); assert(x == y); unlock(&m);
//
// Here x == y+1 is published under m, and so is hidden from the reader.
type interference struct {
	clusters   []cluster // the first has every shared cell
	concurrent writeSet  // the writes to shared cells that another thread may see happen
	guarded    writeSet  // those under a lock
	floating   writeSet  // those of shared frames
	planned    map[*flow.Routine]bool

	exposures memo.Map[exposureKey, writeSet]
	outcomes  memo.Map[outcomeKey, []disjunct]
	version   int // of the publications that outcomes come from
}

// A cluster is a set of shared cells, with those that stay as they are once threads run.
type cluster struct {
	vars   domain.Set
	writes writeSet
}

type exposureKey struct {
	pause *flow.Pause
	locks domain.Lockset
}

type outcomeKey struct {
	writes writeSet
	locks  domain.Lockset
}

func (s *solver) newInterference() interference {
	in := interference{
		planned:    map[*flow.Routine]bool{},
		concurrent: s.selectWrites(func(w *flow.Write) bool { return w.Cell.IsShared() && !w.Early }),
		floating:   s.selectWrites(func(w *flow.Write) bool { return w.Floating }),
		guarded:    s.selectWrites(func(w *flow.Write) bool { return w.Cell.IsShared() && !w.Floating && !w.Locks.IsEmpty() }),
	}
	for _, pl := range s.plans {
		in.planned[pl.Routine] = true
	}
	add := func(member func(*flow.Cell) bool) {
		c := cluster{vars: s.shared}
		for _, cell := range s.cells {
			if writes := s.writesTo[cell].intersect(in.concurrent); member(cell) {
				c.writes = c.writes.union(writes)
			} else if writes != "" {
				c.vars = c.vars.Remove(cell.Var)
			}
		}
		if c.writes != "" && !slices.ContainsFunc(in.clusters, func(other cluster) bool { return other.writes == c.writes }) {
			in.clusters = append(in.clusters, c)
		}
	}
	add(func(*flow.Cell) bool { return true })
	for hold := range s.locksOf(in.concurrent).All() {
		add(func(cell *flow.Cell) bool { return isGuardedBy(cell, hold.Lock) })
	}
	for _, cell := range s.cells {
		add(func(other *flow.Cell) bool { return other == cell })
	}
	return in
}

func (s *solver) locksOf(writes writeSet) domain.Lockset {
	var all domain.Lockset
	for i := range writes.all() {
		all = all.Union(s.writes[i].Locks)
	}
	return all
}

func isGuardedBy(cell *flow.Cell, lock uint32) bool {
	return !slices.ContainsFunc(cell.Writes, func(w *flow.Write) bool { return !w.Locks.Has(lock) && !w.Early })
}

// excludes reports whether a thread cannot hold some locks while another runs with its own.
func (s *solver) excludes(held, running domain.Lockset) bool {
	return held.Any(func(hold domain.Hold) bool { return s.program.Uninterrupted.Has(hold.Lock) }) ||
		locks.MustShare(s.graph.Result, held, running, s.graph.Result.Root)
}

// exposure returns the writes that other threads may make during a pause.
func (s *solver) exposure(pause *flow.Pause, locks domain.Lockset) writeSet {
	const stepsPerWrite = 20
	return s.exposures.Get(exposureKey{pause, locks}, func() (writes writeSet) {
		for i := range s.concurrent.all() {
			if w := s.writes[i]; !s.excludes(locks, w.Locks) && s.mayOverlap(pause.Points, w.Points) {
				writes = writes.with(i)
			}
		}
		s.Spend(stepsPerWrite * len(s.writes))
		return writes
	})
}

func (s *solver) mayOverlap(some, others []*order.Point) bool {
	const stepsPerPair = 20
	if pairs := len(some) * len(others); pairs == 0 || pairs > budget.PointPairsPerOverlap {
		return true
	}
	s.asking.Lock()
	defer s.asking.Unlock()
	return slices.ContainsFunc(some, func(a *order.Point) bool {
		return slices.ContainsFunc(others, func(b *order.Point) bool {
			s.Spend(stepsPerPair) // and not what the graph spends, which depends on who has asked before
			return s.graph.Overlap(a, b, s.graph.Result.Root) != order.Never
		})
	})
}

// outcome returns what memory may be, for a thread with some locks, if the latest write
// is one of the given ones.
func (s *solver) outcome(writes writeSet, locks domain.Lockset) []disjunct {
	if s.version != s.published.version {
		s.version, s.outcomes = s.published.version, nil
	}
	return s.outcomes.Get(outcomeKey{writes, locks}, func() (disjuncts []disjunct) {
		for i := range writes.all() {
			for _, n := range s.published.publications[topic{write: s.writes[i]}] {
				if !s.excludes(n.locks, locks) {
					disjuncts = s.bounded(append(disjuncts, disjunct{Relation: n.Relation}))
				}
			}
		}
		return disjuncts
	})
}

// since returns what a cluster may be, given a relation that held once and the writes
// that may have come since.
func (r *run) since(once relation.Relation, writes writeSet, c cluster) relation.Relation {
	r.charge(once)
	return once.Join(hull(r.outcome(writes.intersect(c.writes), r.locks))).Project(c.vars.Has)
}

// announce publishes the writes that were just made.
func (r *run) announce(writes writeSet) { r.report(writes, r.locks) }

// report publishes the disjuncts in which each write is the latest to its cell, and stops
// following one that no lock hides any more.
func (r *run) report(writes writeSet, held domain.Lockset) {
	var done writeSet
	for i := range writes.all() {
		w := r.writes[i]
		hiding := w.Locks.Filter(func(hold domain.Hold) bool {
			now, still := held.Get(hold.Lock)
			return still && now == hold && !w.Floating
		})
		if !w.Early {
			latest := slices.DeleteFunc(slices.Clone(r.disjuncts), func(in disjunct) bool { return !in.last.has(i) })
			r.publish(publication{topic: topic{write: w}, locks: hiding}, latest, r.shared)
		}
		if (hiding.IsEmpty() || w.Early) && w.Cell.Index == 0 {
			done = done.with(i)
		}
	}
	if done != "" {
		r.disjuncts = slices.Clone(r.disjuncts)
		for i := range r.disjuncts {
			r.disjuncts[i].last = r.disjuncts[i].last.minus(done)
		}
	}
}

// isStale reports whether catching up may change what is known of a cell.
func (r *run) isStale(cell *flow.Cell) bool {
	return cell.IsShared() && (r.acquired || r.missed.meets(r.writesTo[cell]))
}

// catchUp makes the disjuncts describe the memory as it is now.
func (r *run) catchUp() {
	if r.missed != "" {
		exposed := slices.DeleteFunc(slices.Clone(r.disjuncts), func(w disjunct) bool { return !w.accompanied && !r.missed.meets(r.floating) })
		r.disjuncts = r.bounded(slices.Concat(r.disjuncts, r.each(exposed, r.overwritten)))
	}
	if r.acquired && !r.locks.IsEmpty() && r.Thread != nil {
		r.confine(r.published.about(topic{}).Relation, r.concurrent)
	}
	r.missed, r.acquired = "", false
}

// overwritten returns what a relation becomes if some of the missed writes took place.
//
//	x = 42; ready = 1;  |  if (ready) assert(x == 42);  // the write to ready publishes x == 42 with it
func (r *run) overwritten(before relation.Relation) cases {
	var changed domain.Set
	for _, cell := range r.cells {
		if r.missed.meets(r.writesTo[cell]) {
			changed = changed.Add(cell.Var)
		}
	}
	kept := before.Project(func(v relation.Var) bool { return !changed.Has(v) })
	after := kept
	for _, c := range r.clusters[1:] {
		if writes := r.missed.intersect(c.writes); writes != "" && writes != r.missed {
			untouched := before.Project(func(v relation.Var) bool { return !changed.Has(v) || c.vars.Has(v) })
			after = after.Meet(untouched.Join(kept.Meet(r.since(relation.Relation{}, writes, c))))
			r.charge(before)
			r.charge(before)
		}
	}
	var found cases
	for _, latest := range r.outcome(r.missed, r.locks) {
		found = append(found, after.Meet(latest.Relation))
	}
	return found
}

// confine narrows the disjuncts by a relation that held once, and the writes since. It
// cannot where the latest write may be this thread's, and hidden by its own locks.
func (r *run) confine(once relation.Relation, writes writeSet) {
	disjuncts := slices.Clone(r.disjuncts)
	for _, c := range r.clusters {
		now := r.since(once, writes, c)
		for i, w := range disjuncts {
			if !w.alone && !w.last.meets(c.writes.intersect(r.guarded)) {
				r.charge(w.Relation)
				disjuncts[i] = w.with(w.Meet(now))
			}
		}
	}
	r.disjuncts = r.bounded(disjuncts)
}
