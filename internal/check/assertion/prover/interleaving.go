package prover

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
)

// interleaving is the regime of sequential consistency, in which a state describes all of
// memory at one moment. Its method is that of [interference].
type interleaving struct{}

func (interleaving) prepare(s *solver) { s.interference = s.newInterference() }

func (interleaving) entry(s *solver, routine *flow.Routine) state {
	var start relation.Relation
	begins, past := interferenceState{acquired: true}, history{accompanied: true}
	switch t := routine.Thread; {
	case routine == s.program.Routines[0]:
		start, past = relation.Top(), history{alone: true}
		for _, cell := range s.cells {
			if cell.IsShared() {
				start = initialised(start, cell)
			}
		}
	case t != nil && t.Parent == nil:
		start, begins.missed = s.published.about(topic{}).Relation, s.concurrent
	default:
		start = s.published.about(topic{entry: routine}).Relation
	}
	return state{s.bounded([]disjunct{{start, past}}), begins}
}

func (interleaving) atHead(_ *run, _ *ir.Loop, in state) state { return in }

func (interleaving) execute(r *run, s step) {
	switch op := s.op.(type) {
	case *flow.Pause:
		r.pause(op)
		return
	case *flow.Hold:
		r.hold(op)
		return
	case *flow.Branch:
		r.branch(op)
	case *flow.Enter:
		r.enter(op.Routine)
	case *flow.Resume:
		// What a shared frame writes is like the writes of another thread.
		r.resume(op, func(w *flow.Write) { r.missed = r.missed.with(r.numbers[w]) })
	case *flow.Join:
		r.awaitEnd(op.Routine)
	case *flow.Exit:
		r.exit()
	case *flow.Load:
		r.load(op)
	case *flow.Store:
		r.store(op, s.live)
	case *flow.Claim:
		r.claim(op)
	default:
		r.compute(op)
	}
	r.disjuncts = r.restrict(r.disjuncts, s.live)
}

func (r *run) pause(op *flow.Pause) {
	throughout := r.locks
	if op.KnowsLocks {
		// A lock that came with no event of its own may have come at the very end.
		throughout = throughout.Join(op.Locks)
		r.setLocks(op.Locks)
	}
	r.missed = r.missed.union(r.exposure(op, throughout))
}

func (r *run) setLocks(locks domain.Lockset) {
	r.acquired, r.locks = r.acquired || r.locks.Union(locks) != r.locks, locks
}

func (r *run) hold(op *flow.Hold) {
	if op.Releases {
		var pending writeSet
		for _, w := range r.disjuncts {
			pending = pending.union(w.last.intersect(r.guarded))
		}
		r.report(pending, op.Locks)
		if !r.locks.IsEmpty() {
			r.catchUp() // while the locks still hide what they can
		}
	}
	r.setLocks(op.Locks)
}

func (r *run) branch(op *flow.Branch) {
	r.publish(publication{}, slices.DeleteFunc(slices.Clone(r.disjuncts), func(w disjunct) bool { return !w.alone }), r.shared)
	r.disjuncts = slices.Clone(r.disjuncts)
	for i := range r.disjuncts {
		r.disjuncts[i].alone, r.disjuncts[i].accompanied = r.disjuncts[i].alone && !op.Certain, true
	}
}

func (r *run) enter(routine *flow.Routine) {
	r.catchUp()
	keep := r.shared
	for _, input := range routine.Inputs {
		keep = keep.Add(input)
	}
	r.publish(publication{topic: topic{entry: routine}}, r.disjuncts, keep)
}

func (r *run) exit() {
	r.publish(publication{topic: topic{exit: r.Routine}, missed: r.missed}, r.disjuncts, r.shared)
}

// awaitEnd takes in the last state of a thread that has ended.
//
//	result = n;  |  pthread_join(t, 0); assert(result == n);
func (r *run) awaitEnd(routine *flow.Routine) {
	if r.planned[routine] {
		end := r.published.about(topic{exit: routine})
		r.catchUp()
		r.confine(end.Relation, end.missed)
	}
}
