package prover

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
)

// cases is a disjunction, some of whose members may be empty.
type cases = []relation.Relation

// each replaces every disjunct by the cases that f makes of it.
func (s *solver) each(disjuncts []disjunct, f func(relation.Relation) cases) []disjunct {
	result := make([]disjunct, 0, len(disjuncts))
	for _, w := range disjuncts {
		for _, r := range f(w.Relation) {
			if s.charge(w.Relation); !r.IsBottom() {
				result = append(result, w.with(r))
			}
		}
	}
	return result
}

// restrict forgets the variables that are not live.
func (s *solver) restrict(disjuncts []disjunct, live domain.Set) []disjunct {
	var dead writeSet
	for _, cell := range s.cells {
		if cell.Index != 0 && !live.Has(cell.Var) {
			dead = dead.union(s.writesTo[cell])
		}
	}
	result := make([]disjunct, len(disjuncts))
	for i, w := range disjuncts {
		w.last = w.last.minus(dead)
		result[i] = w.with(w.Project(live.Has))
	}
	return s.bounded(result)
}

func (s *solver) assuming(disjuncts []disjunct, c flow.Condition) []disjunct {
	return s.each(disjuncts, func(r relation.Relation) cases { return assume(r, c) })
}

func assume(r relation.Relation, c flow.Condition) cases {
	switch {
	case c.Expr.IsUnknown():
		return cases{r}
	case c.Test == flow.NonPositive:
		return cases{r.AssumeNonPositive(c.Expr)}
	case c.Test == flow.Zero:
		return cases{r.AssumeZero(c.Expr)}
	}
	return cases{r.AssumeNonPositive(c.Expr.Plus(1)), r.AssumeNonPositive(c.Expr.Scale(-1).Plus(1))}
}

// compute runs an op that involves no other thread.
func (r *run) compute(op flow.Op) {
	switch op := op.(type) {
	case *flow.Assume:
		r.disjuncts = r.assuming(r.disjuncts, op.Condition)
	case *flow.Decide:
		r.disjuncts = append(r.decide(op.Dst, op.Condition, 1), r.decide(op.Dst, op.Not(), 0)...)
	case *flow.Choose:
		r.disjuncts = r.each(r.disjuncts, func(in relation.Relation) cases { return cases{in.Choose(op.Dst, op.Values)} })
	case *flow.Assign:
		r.disjuncts = r.each(r.disjuncts, func(in relation.Relation) cases { return r.assign(in, op.Dst, op.Value, op.Fits) })
	case *flow.Compute:
		r.disjuncts = r.each(r.disjuncts, func(in relation.Relation) cases { return r.arithmetic(in, op) })
	case *flow.Reset:
		r.disjuncts = r.each(r.disjuncts, func(in relation.Relation) cases { return cases{initialised(in, op.Cell)} })
		for i := range r.disjuncts {
			r.disjuncts[i].last = r.disjuncts[i].last.minus(r.writesTo[op.Cell])
		}
	}
}

// resume goes on after a shared frame. It forgets the thread's own cells that this may have
// written, and leaves the other writes to the regime.
func (r *run) resume(op *flow.Resume, shared func(*flow.Write)) {
	for _, w := range op.Writes {
		switch {
		case !r.has(w.Cell):
		case w.Cell.IsShared():
			shared(w)
		default:
			r.compute(&flow.Choose{Dst: w.Cell.Var, Values: r.variables[w.Cell.Var].Limits()})
		}
	}
}

func (r *run) decide(dst relation.Var, c flow.Condition, outcome int64) []disjunct {
	return r.each(r.assuming(r.disjuncts, c), func(in relation.Relation) cases {
		return cases{in.Assign(dst, relation.Constant(outcome))}
	})
}

func initialised(r relation.Relation, cell *flow.Cell) relation.Relation {
	if cell.Index != 0 {
		r = r.Choose(cell.Index, cell.Indices)
	}
	return r.Choose(cell.Var, cell.Initial)
}

// load relates a register, which is free so far, to what it reads.
func (r *run) load(op *flow.Load) {
	scalar, element := r.has(op.Scalar), r.has(op.Element)
	if scalar && r.isStale(op.Scalar) || element && r.isStale(op.Element) {
		r.catchUp()
	}
	r.disjuncts = r.each(r.disjuncts, func(in relation.Relation) cases {
		if scalar {
			return r.read(in, op.Dst, op.Scalar)
		}
		return cases{in.Choose(op.Dst, r.variables[op.Dst].Limits())}
	})
	if element {
		r.loadElement(op)
	}
}

func (r *run) read(in relation.Relation, dst relation.Var, cell *flow.Cell) cases {
	to, from := r.variables[dst], r.variables[cell.Var]
	return r.assign(in, dst, relation.Of(cell.Var), to.Signed == from.Signed)
}

// loadElement uses that the disjuncts together hold for every index, and so for this one.
func (r *run) loadElement(op *flow.Load) {
	cell := op.Element
	known := r.each(r.disjuncts, func(in relation.Relation) cases {
		found := r.read(in.AssumeZero(op.Index.Sub(relation.Of(cell.Index))), op.Dst, cell)
		found = append(found, in.AssumeNonPositive(op.Index.Plus(1)))
		if last := relation.Constant(cell.Indices.Hi()); !last.IsUnknown() {
			found = append(found, in.AssumeNonPositive(last.Sub(op.Index).Plus(1)))
		}
		return found
	})
	value := hull(known).Project(func(v relation.Var) bool { return v != cell.Var && v != cell.Index })
	r.disjuncts = r.each(r.disjuncts, func(in relation.Relation) cases { return cases{in.Meet(value)} })
}

func (r *run) store(op *flow.Store, live domain.Set) {
	var shared writeSet
	for _, w := range op.Writes {
		if r.has(w.Cell) && w.Cell.IsShared() {
			shared = shared.with(r.numbers[w])
		} else if live.Has(w.Cell.Var) {
			r.write(w, w.Certain)
		}
	}
	if op.Between != nil && len(op.Writes) > 1 && shared.meets(r.concurrent) {
		r.storePiecemeal(shared, op.Between)
		return
	}
	for i := range shared.all() {
		r.catchUp()
		r.write(r.writes[i], r.writes[i].Certain)
	}
	r.announce(shared)
}

// storePiecemeal makes some of the writes, and then all, with other threads running in between.
func (r *run) storePiecemeal(writes writeSet, between *flow.Pause) {
	for _, final := range []bool{false, true} {
		for i := range writes.all() {
			r.pause(between)
			r.catchUp()
			r.write(r.writes[i], final && r.writes[i].Certain)
			r.announce(writeSet("").with(i))
		}
	}
}

func (r *run) claim(op *flow.Claim) {
	if r.acquired {
		r.catchUp() // a lock's invariant may rule out what was read before
	}
	if len(r.assuming(r.disjuncts, op.Not())) > 0 {
		r.failed = append(r.failed, op.Event)
	}
}

func (r *run) write(w *flow.Write, certain bool) {
	hit, missed := r.disjuncts, []disjunct(nil)
	if w.Cell.Index != 0 {
		same := flow.Condition{Test: flow.Zero, Expr: w.Index.Sub(relation.Of(w.Cell.Index))}
		hit, missed = r.assuming(r.disjuncts, same), r.assuming(r.disjuncts, same.Not())
	}
	if !certain {
		missed = r.disjuncts
	}
	hit = r.each(hit, func(in relation.Relation) cases { return r.assign(in, w.Cell.Var, w.Value, w.Fits) })
	for i := range hit {
		if w.Cell.IsShared() || w.Cell.Index != 0 {
			hit[i].last = hit[i].last.minus(r.writesTo[w.Cell]).with(r.numbers[w])
		}
	}
	r.disjuncts = r.bounded(append(hit, missed...))
}
