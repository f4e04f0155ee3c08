package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A departure is a path on which a thread ends, though it could have gone on to an answer.
type departure struct {
	thread *waits.Thread
	by     waits.Branch
	end    *ir.Return
}

// departures lists the surest first. Of a thread that answers once, it lists only those before the answer.
// If an answer is only due once the thread has passed one of some operations, since lists those.
func (c *checker) departures(t *waits.Thread, answers, since []*waits.Op) (found []departure) {
	type progress struct {
		due  bool
		left waits.Branch
	}
	trace := waits.Trace[progress]{Graph: c.Graph, Goals: t.Own(answers), Ops: since}
	var repeated memo.Map[*waits.Op, bool]
	trace.Step = func(p progress, op *waits.Op) (progress, bool) {
		if slices.Contains(since, op) {
			return progress{due: true}, true
		}
		return progress{due: p.due}, op.Kind != waits.Close && repeated.Get(op, func() bool { return repeats(t, op, since) })
	}
	trace.Forgo = func(p progress, branch waits.Branch) progress {
		// A caller may only be passing on what its callee has decided.
		if p.due && (p.left.Visit == nil || p.left.Case() == nil && (p.left.Visit == branch.Visit || branch.Case() != nil)) {
			p.left = branch
		}
		return p
	}
	for _, exit := range trace.Run(t.Root, progress{due: len(trace.Ops) == 0}) {
		if left := exit.State.left; isDeparture(left) && !slices.Contains(answers, left.Case()) && !isEndOf(left, answers) {
			found = append(found, departure{t, left, exit.Return})
		}
	}
	rank := func(d departure) int {
		return slices.Index([]bool{isSpontaneous(d.by), d.by.Case() != nil, true}, true)
	}
	slices.SortStableFunc(found, func(a, b departure) int { return rank(a) - rank(b) })
	return found
}

// repeats reports whether a thread may make an operation again, short of starting afresh with one of some others.
func repeats(t *waits.Thread, op *waits.Op, since []*waits.Op) bool {
	for _, step := range slices.Backward(t.Way(op)) {
		if step.InLoop() {
			return true
		}
		if slices.ContainsFunc(since, func(start *waits.Op) bool {
			return start.WayFrom(func(outer *waits.Op) bool { return outer.Visit == step.Visit }) != nil
		}) {
			break
		}
	}
	return false
}

// isEndOf reports whether a branch is taken because the channel of one of some receives has been closed.
func isEndOf(b waits.Branch, receives []*waits.Op) bool {
	return slices.ContainsFunc(receives, func(op *waits.Op) bool { return op.Instr == b.Received() })
}

// isSpontaneous reports whether a branch may be taken though no one has asked the program to stop.
func isSpontaneous(b waits.Branch) bool {
	return b.IsFailure() || b.Case() != nil && b.Case().IsTimer()
}
