package intent

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// isPresumed reports whether a race rests on the presumption that a C library's users may make a call at any time. Many a library keeps
// most calls to one thread, and its casts make one type pass for another. So it takes the plainest case: two functions
// name one field or variable, one writes it under a lock, and the other's call never takes that lock.
//
//	int queue_length(struct queue *q) { return q->length; }
func (j *Judge) isPresumed(r Race) bool {
	if !isOfPresumed(r.A.Thread) && !isOfPresumed(r.B.Thread) {
		return false
	}
	return r.Reason != finding.Guarded || r.A.Thread.Locks.Has(r.Guard.ID) || !namesPlace(r.A.Access) || !namesPlace(r.B.Access)
}

func isOfPresumed(t *sharing.Thread) bool {
	return t.Kind == sharing.Client && t.Function.Role&ir.Presumed != 0
}

// namesPlace reports whether an access spells out a global, or a member of the struct that is shared and not of a part such as a list's link.
func namesPlace(a *sharing.Access) (names bool) {
	a.Instr.Operands(func(operand *ir.Operand) {
		if global, ok := (*operand).(*ir.Address); ok {
			names = names || global.Global == a.Place.Root().Global
		} else if at := ir.Definition[*ir.FieldAddr](*operand); at != nil {
			names = names || at.Field == a.Place.Field && a.Place.Parent == a.Place.Root() && at.Field.Owner.IsConcurrent()
		}
	})
	return names
}

// isLeftToUsers reports whether a C library has a call that returns with the missing lock held, or holds it whenever it makes the call itself.
//
//	list_lock(l);
//	first = list_first(l);
//	list_unlock(l);
func (j *Judge) isLeftToUsers(r Race) bool {
	if r.Guard == nil || !isOfPresumed(r.A.Thread) || r.A.Thread.Locks.Has(r.Guard.ID) {
		return false
	}
	return j.CallersHold(r.A.Thread.Function).Has(r.Guard.ID) ||
		slices.ContainsFunc(j.Threads, func(t *sharing.Thread) bool { return t.Kind == sharing.Client && t.Keeps().Has(r.Guard.ID) })
}

// mayTearDown reports whether a call that no other overlaps makes an access below a join, which it skips only if there is no thread.
//
//	if (log->is_async) pthread_join(log->writer, NULL);
//	close(log->fd);
func (j *Judge) mayTearDown(a, b Side) bool {
	if a.Thread.Kind != sharing.Setup || b.Thread.Kind != sharing.Goroutine || a.Thread.Function.Role&ir.Presumed == 0 {
		return false
	}
	joinsBefore := func(function *ir.Function, pos ir.Pos) bool {
		return ir.Contains(function, func(instr ir.Instr) bool { return instr.Head().Pos < pos && j.joining.Finds(instr, ir.Is[*ir.Join]) })
	}
	pos := a.Pos
	for call := a.Calls; call != nil; pos, call = call.Pos, call.Outer {
		if joinsBefore(call.Callee, pos) {
			return true
		}
	}
	return joinsBefore(a.Thread.Function, pos)
}

// fillsIn reports whether a library's call uses what it has made, while its thread has yet to find a field that users set.
//
//	pthread_create(&pool->thread, NULL, work, pool);   ||   while (!pool->closed) wait(&pool->wake);
//	pool->live++;                                      ||   pool->live--;
func (*Judge) fillsIn(a, b Side) bool {
	return a.Made && isOfPresumed(a.Thread) && b.Thread.Kind == sharing.Goroutine && !b.Tested.IsEmpty()
}
