package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// giveUp says in a nomination that the other side leaves by a branch, and then by a return.
func (c *checker) giveUp(n *nomination, by waits.Branch, end *ir.Return, function *ir.Function) {
	taken := by.Case()
	switch {
	case taken == nil:
		n.stuck.Cause, n.stuck.Name, n.stuck.At = finding.Returned, naming.Function(function), c.place(returnPos(by, end, function))
		n.doubtIf(by.Visit != nil && !by.IsFailure(), finding.Conditional)
		n.sites = append(n.sites, finding.Site{Place: n.stuck.At, Part: finding.GivesUp})
		return
	case taken.IsTimer():
		n.stuck.Cause = finding.TimedOut
	case taken.IsCancellation():
		n.stuck.Cause = finding.Cancelled
	default:
		n.stuck.Cause = finding.OtherCase
	}
	n.stuck.At = c.place(userPos(taken.Select))
	c.mention(n, taken, finding.GivesUp)
}

// returnPos returns the place of a return, or else of the branch that leads to it, for one at the end of a function has none.
func returnPos(by waits.Branch, end *ir.Return, function *ir.Function) ir.Pos {
	if end != nil && end.Pos != ir.NoPos && function.Pos != ir.NoPos {
		return end.Pos
	}
	if by.Visit != nil && by.Pos() != ir.NoPos {
		return by.Pos()
	}
	return function.Pos
}

// isDeparture reports whether a branch cuts something short, and is not the way in which it ends once all is done.
func isDeparture(b waits.Branch) bool { return b.Visit != nil && !b.EndsLoop() }

// outlasts reports whether a wait cannot end before a thread has passed an operation. The thread answers it
// from there on, or else one that has waited for the thread does.
//
//	go func() { defer wg.Done(); results <- work() }()
//	go func() { wg.Wait(); close(done) }()
//	<-done
func (c *checker) outlasts(wait *waits.Op, t *waits.Thread, op *waits.Op) bool {
	return c.outlastsWithin(wait, t, op, 1)
}

// A relay is a question of [checker.outlasts], with how many threads may pass the word on.
type relay struct {
	wait, op ir.Instr
	on       *waits.Object
	thread   *waits.Thread
	relays   int
}

func (c *checker) outlastsWithin(wait *waits.Op, t *waits.Thread, op *waits.Op, relays int) bool {
	if len(wait.On) == 0 {
		return false
	}
	return c.outlasting.Get(relay{wait.Instr, op.Instr, wait.On[0], t, relays}, func() bool { return c.findRelays(wait, t, op, relays) })
}

func (c *checker) findRelays(wait *waits.Op, t *waits.Thread, op *waits.Op, relays int) bool {
	if wait.Kind == waits.Join {
		return slices.Contains(wait.Answerers(), t)
	}
	answers := slices.DeleteFunc(wait.Answers(), func(answer *waits.Op) bool { return answer.Instr == op.Instr })
	if len(t.Own(answers)) > 0 && wait.NeedsAll() {
		return true
	}
	threads := slices.DeleteFunc(waits.ThreadsOf(answers), isModel)
	return len(threads) > 0 && !slices.ContainsFunc(threads, func(u *waits.Thread) bool {
		return u != t && (relays == 0 || !c.comesAfter(u, answers, t, op, relays-1))
	})
}

// comesAfter reports whether a thread makes some operations only once it has waited for another to pass one.
func (c *checker) comesAfter(u *waits.Thread, ops []*waits.Op, t *waits.Thread, op *waits.Op, relays int) bool {
	var awaits []*waits.Op
	for _, wait := range u.Waits {
		if slices.ContainsFunc(wait.Parts(), func(part *waits.Op) bool { return c.outlastsWithin(part, t, op, relays) }) {
			awaits = append(awaits, wait)
		}
	}
	first, _ := c.Precedes(u, awaits, ops, nil)
	return first != nil
}

// isModel reports whether a thread runs none of the user's code, as the one that ends a context at its deadline.
func isModel(t *waits.Thread) bool { return t.Function.Pos == ir.NoPos }

// isMain reports whether a thread lasts as long as the process.
func isMain(t *waits.Thread) bool { return t.Kind == sharing.Setup }

// runsOnceFromMain reports whether only main comes to an operation, and in no loop.
func runsOnceFromMain(op *waits.Op) bool {
	return !slices.ContainsFunc(op.Visit.Threads, func(t *waits.Thread) bool { return !isMain(t) }) && op.WayFrom((*waits.Op).InLoop) == nil
}

// flagsOn lists the flags that are tested on a thread's way to an operation.
func flagsOn(t *waits.Thread, op *waits.Op) (flags []waits.Flag) {
	for _, step := range t.Way(op) {
		for _, guard := range step.Guards() {
			flags = append(flags, guard.Flags()...)
		}
	}
	return flags
}

// isTested reports whether a test of the channel, or of how much it holds, comes before an operation on it.
func isTested(op *waits.Op) bool {
	_, path := waits.Origin(ir.FirstOperand(op.Instr))
	return slices.ContainsFunc(op.Guards(), func(guard waits.Branch) bool {
		v, _ := guard.Tested()
		if compared := ir.Definition[*ir.Binary](v); compared != nil {
			v = compared.X
		}
		_, tested := waits.Origin(v)
		return ir.Definition[*ir.Buffered](v) != nil || v != nil && v == ir.FirstOperand(op.Instr) || len(path) > 0 && slices.Equal(path, tested)
	})
}
