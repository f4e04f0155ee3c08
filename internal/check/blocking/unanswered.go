package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// checkNil finds a send or a receive on a channel that is never made.
func (c *checker) checkNil(wait *waits.Op) {
	if wait.Kind != waits.Send && wait.Kind != waits.Receive || isTested(wait) {
		return
	}
	if _, isNil := ir.FirstOperand(wait.Instr).(*ir.Const); isNil || c.IsNeverSet(wait) {
		t := chief(wait, wait.Visit.Threads)
		n := c.nominate(wait, t, finding.NilChannel)
		if _, path := waits.Origin(ir.FirstOperand(wait.Instr)); len(path) > 0 {
			n.cause = cause{path[len(path)-1].Pos}
		}
		n.doubtIf(isConditional(t, wait), finding.Conditional)
		n.doubtIf(isMain(t) && wait.Kind == waits.Receive, finding.Meant)
	}
}

// checkUnanswered finds a wait for what nothing in the program ever does.
func (c *checker) checkUnanswered(wait *waits.Op) {
	if wait.IsOpen() || len(wait.Parts()) == 0 || len(wait.Visit.Threads) == 0 {
		return
	}
	t := chief(wait, wait.Visit.Threads)
	switch answers := wait.Answers(); {
	case len(answers) == 0 && !wait.MayBuffer():
		// A receive that no one could end is a common way to park a thread for good.
		if isParked := wait.Kind == waits.Receive && isLocal(wait); !isParked || !isMain(t) {
			n := c.nominate(wait, t, finding.Unanswered)
			n.doubtIf(isConditional(t, wait), finding.Conditional)
			n.doubtIf(isParked && !t.IsStarted() || wait.Kind != waits.Send && !isLocal(wait) || wait.Kind == waits.Wait, finding.Meant)
		}
	case wait.Drains() && len(wait.Beside(waits.Close)) == 0 && isLocal(wait):
		c.checkNeverClosed(wait, t, answers)
	}
}

// checkNeverClosed finds a range over a local channel whose senders all end.
//
//	go func() {
//		for _, name := range names {
//			found <- name
//		}
//	}()
//	for name := range found {
func (c *checker) checkNeverClosed(wait *waits.Op, t *waits.Thread, sends []*waits.Op) {
	makes := wait.Beside(waits.Make)
	if len(makes) == 0 {
		return
	}
	for _, sender := range waits.ThreadsOf(sends) {
		root := sender.Root
		if own := sender.Own(makes); len(own) > 0 {
			root = own[0].Visit
		} else if !sender.IsStarted() {
			return
		}
		trace := waits.Trace[bool]{Graph: c.Graph, Ops: sends, Step: func(bool, *waits.Op) (bool, bool) { return true, true }}
		if len(trace.Run(root, false)) == 0 || isMain(sender) && root.Function == sender.Function || !sender.Runs(makes[0]) && isStartedEndlessly(sender) {
			return
		}
	}
	n := c.nominate(wait, t, finding.Unanswered)
	c.mention(n, sends[0], finding.WouldAnswer)
	c.involve(n, makes[0], chief(makes[0], makes[0].Visit.Threads))
	n.doubtIf(!t.Runs(makes[0]) && runsOnceFromMain(makes[0]), finding.Exiting)
	n.doubtIf(slices.ContainsFunc(sends, func(send *waits.Op) bool { return !send.IsUnder(makes) }), finding.Meant)
}

// isStartedEndlessly reports whether a loop that has no ordinary end starts a thread, as a server's does.
func isStartedEndlessly(t *waits.Thread) bool {
	return slices.ContainsFunc(t.Spawns, func(spawn *waits.Op) bool {
		return spawn.InLoop() && !slices.ContainsFunc(spawn.Exits(), waits.Branch.EndsLoop)
	})
}
