package order

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A plain store to a flag orders another thread only through a lock, so that thread also comes after
// the rest of the critical section. It may then free the primitives that the section went on to use:
//
//	job->done = 1;
//	pthread_cond_signal(&job->finished);
//	pthread_mutex_unlock(&job->mutex);
//
// Such uses are therefore placed before the store.

// hoistPrimitiveUses moves the placements of the thread that is being laid out.
func (b *builder) hoistPrimitiveUses() {
	hasLockOp := map[*Point]bool{}
	var movable []int
	for i, placed := range b.pending {
		if _, isLockOp := placed.event.(*engine.LockOp); isLockOp {
			hasLockOp[placed.point] = true
		} else if usesPrimitiveUnderLock(placed.event) && !hasLockOp[placed.point] {
			movable = append(movable, i)
		}
	}
	for _, i := range movable {
		points := beforeStores(b.pending[i].point, hasLockOp, budget.SectionTail)
		for _, p := range points[1:] {
			further := b.pending[i]
			further.point = p
			b.pending = append(b.pending, further)
		}
		b.pending[i].point = points[0]
	}
}

func usesPrimitiveUnderLock(event engine.Event) bool {
	access, ok := event.(*engine.Access)
	if !ok || access.Write || access.Order != ir.Relaxed || access.Locks.IsEmpty() {
		return false
	}
	_, touches := access.Instr.(*ir.Touch)
	return touches
}

// beforeStores returns, for each way into a point, the point before the first of the plain stores since the
// last operation on a lock or other signal. If there are none it returns just the point itself.
func beforeStores(p *Point, hasLockOp map[*Point]bool, depth int) []*Point {
	stays := []*Point{p}
	leavesTurn := func(pred *Point) bool { return pred.repeats != nil || pred.path.Scope != p.path.Scope }
	if depth == 0 || p.callee != nil || len(p.preds) == 0 || slices.ContainsFunc(p.preds, leavesTurn) || slices.ContainsFunc(p.ops, signalsAtOnce) {
		return stays
	}
	moves := slices.ContainsFunc(p.ops, func(op *operation) bool { return op.role == stores })
	var points []*Point
	for _, pred := range p.preds {
		earlier := []*Point{pred}
		if !hasLockOp[pred] {
			earlier = beforeStores(pred, hasLockOp, depth-1)
		}
		moves = moves || earlier[0] != pred || len(earlier) > 1
		for _, q := range earlier {
			if !slices.Contains(points, q) {
				points = append(points, q)
			}
		}
	}
	if !moves {
		return stays
	}
	return points
}

// signalsAtOnce reports whether a proof may take another thread to see an operation before the next unlock.
func signalsAtOnce(op *operation) bool {
	return op.role != observes && op.role != offers && (op.role != stores || op.access.Order.IsAtomic())
}
