package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// A departure is a path on which a thread ends, though it could have gone on to an answer.
type departure struct {
	thread *waits.Thread
	by     waits.Branch
	end    *ir.Return
}

// checkDeserted finds a wait that only some background threads answer, if each of them can end too early.
//
//	for {
//		select {
//		case e := <-s.events: // and elsewhere, with no other case: s.events <- e
//		case <-s.stop:
//			return
func (c *checker) checkDeserted(wait *waits.Op) {
	answers := wait.Answers()
	if wait.Drains() {
		answers = wait.Beside(waits.Close)
	}
	servers := waits.ThreadsOf(answers)
	if wait.IsOpen() || len(servers) == 0 || slices.ContainsFunc(servers, func(t *waits.Thread) bool { return !isServer(t, answers) }) {
		return
	}
	var departures [][]departure
	for _, server := range servers {
		if departures = append(departures, c.departures(server, answers)); len(departures[len(departures)-1]) == 0 {
			return
		}
	}
	for _, t := range wait.Visit.Threads {
		if slices.Contains(servers, t) {
			continue
		}
		var chosen []departure
		for _, options := range departures {
			if at := slices.IndexFunc(options, func(d departure) bool { return c.leavesBehind(d, t, wait) }); at >= 0 {
				chosen = append(chosen, options[at])
			}
		}
		if len(chosen) == len(servers) && c.reportDeserted(wait, t, answers, chosen).doubt == 0 {
			return
		}
	}
}

// isServer reports whether a thread answers on its own initiative: the program starts it, or it is
// a call such as Run, which loops around a select or makes the channel that it will signal.
func isServer(t *waits.Thread, answers []*waits.Op) bool {
	return t.IsStarted() && !isModel(t) || t.Kind == sharing.Client && slices.ContainsFunc(t.Own(answers), func(op *waits.Op) bool {
		return op.Kind == waits.Receive && op.Select != nil && op.InLoop() || op.Kind != waits.Receive && !isLocal(op) && len(t.Own(op.Beside(waits.Make))) > 0
	})
}

// departures lists the surest first. Of a thread that answers once, it lists only those before the answer.
func (c *checker) departures(t *waits.Thread, answers []*waits.Op) (found []departure) {
	type progress struct {
		due  bool // the channel has been made
		left waits.Branch
	}
	trace := waits.Trace[progress]{Graph: c.Graph, Goals: t.Own(answers)}
	for _, answer := range trace.Goals {
		trace.Ops = append(trace.Ops, t.Own(answer.Beside(waits.Make))...)
	}
	trace.Step = func(_ progress, op *waits.Op) (progress, bool) {
		return progress{due: true}, op.Kind == waits.Make || op.Kind != waits.Close && slices.ContainsFunc(t.Way(op), (*waits.Op).InLoop)
	}
	trace.Forgo = func(p progress, branch waits.Branch) progress {
		// A caller may only be passing on what its callee has decided.
		if p.due && (p.left.Visit == nil || p.left.Visit == branch.Visit || branch.Case() != nil) {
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

// isEndOf reports whether a branch is taken because the channel of one of some receives has been closed.
func isEndOf(b waits.Branch, receives []*waits.Op) bool {
	return slices.ContainsFunc(receives, func(op *waits.Op) bool { return op.Instr == b.Received() })
}

// isSpontaneous reports whether a branch may be taken though no one has asked the program to stop.
func isSpontaneous(b waits.Branch) bool {
	return b.IsFailure() || b.Case() != nil && b.Case().IsTimer()
}

// leavesBehind reports whether a departure may come while a thread has yet to pass a wait.
func (c *checker) leavesBehind(d departure, t *waits.Thread, wait *waits.Op) bool {
	stop := d.by.Case()
	if stop == nil || stop.IsTimer() || len(stop.Answers()) == 0 && stop.IsOpen() {
		return true
	}
	stops := stop.Answers()
	if first, _ := c.Precedes(t, stops, []*waits.Op{wait}, stop.Beside(waits.Make)); first != nil && first.Kind == waits.Close && first.Visit == wait.Visit && first.Dominates(wait) {
		return true
	}
	return slices.ContainsFunc(waits.ThreadsOf(stops), func(u *waits.Thread) bool {
		return u != t && (u.Kind == sharing.Client || !u.Runs(wait)) && !c.comesAfter(u, stops, t, wait, 1)
	})
}

func (c *checker) reportDeserted(wait *waits.Op, t *waits.Thread, answers []*waits.Op, departures []departure) *nomination {
	n := c.nominate(wait, t, finding.Returned)
	for _, d := range slices.Backward(departures) {
		answer := d.thread.Own(answers)[0]
		c.giveUp(n, d.by, d.end, d.thread.Function)
		c.mention(n, answer, finding.WouldAnswer)
		c.involve(n, answer, d.thread)
		n.cause = cause{answer.Pos(), n.stuck.At.Pos}
		n.doubtIf(d.thread.IsMany() && d.by.Case() == nil || c.isRestarted(d.thread), finding.Relieved)
		c.doubtStop(n, t, d)
	}
	n.doubtIf(wait.MayBuffer() && !c.fillsUp(t, wait), finding.Buffer)
	n.doubtIf(c.isInStepWithFlag(t, wait) || slices.ContainsFunc(t.Way(wait), isGuardedByOnce) && wait.MayBuffer(), finding.Flagged)
	n.doubtIf(waits.HangsOnArgument(t.Way(wait)), finding.Conditional)
	n.doubtIf(isReply(wait, departures[0].thread), finding.Turns)
	return n
}

// doubtStop doubts a departure that only some other part of the program brings about.
func (c *checker) doubtStop(n *nomination, t *waits.Thread, d departure) {
	stop := d.by.Case()
	if stop == nil || stop.IsTimer() {
		return
	}
	stoppers := waits.ThreadsOf(stop.Answers())
	n.doubtIf(len(stoppers) > 0 && !slices.ContainsFunc(stoppers, func(u *waits.Thread) bool { return !isMain(u) && !isModel(u) }) && isMainProgram(c), finding.Exiting)
	n.doubtIf(stop.Kind == waits.Receive && len(stop.Beside(waits.Send)) > 0 && !t.IsStarted(), finding.Turns)
	if t.IsStarted() || len(stoppers) == 0 && isLocal(n.op) {
		return
	}
	// That the author guards the same operation elsewhere shows that it may overlap the stop.
	isCareful := func(op *waits.Op) bool { return op.Select != nil && slices.ContainsFunc(op.Select.Cases, stop.Shares) }
	n.doubtIf(!isLocal(n.op) && !slices.ContainsFunc(n.op.Beside(n.op.Kind), isCareful), finding.LateCall)
}

func isMainProgram(c *checker) bool {
	return !slices.ContainsFunc(c.Threads, func(t *waits.Thread) bool { return t.Kind == sharing.Client })
}

// isLocal reports whether only variables hold the channels of a wait.
func isLocal(wait *waits.Op) bool {
	return !slices.ContainsFunc(wait.Parts(), func(part *waits.Op) bool {
		return slices.ContainsFunc(part.On, func(o *waits.Object) bool { return o.Home() != nil })
	})
}

// isRestarted reports whether a thread may start its own successor.
func (c *checker) isRestarted(t *waits.Thread) bool { return slices.ContainsFunc(t.Spawns, t.Runs) }

// fillsUp reports whether background threads send again and again, and either the channel has room for one value or their end is waited for.
func (c *checker) fillsUp(t *waits.Thread, send *waits.Op) bool {
	if !t.IsStarted() || send.Kind != waits.Send || !send.InLoop() && (send.Visit != t.Root || !isStartedEndlessly(t)) {
		return false
	}
	if slices.ContainsFunc(send.Exits(), func(exit waits.Branch) bool { return exit.Select() != nil || exit.Received() != nil }) {
		return false // the loop is fed or stopped by a channel, and may well end before it has sent twice
	}
	return !slices.ContainsFunc(send.On, func(o *waits.Object) bool { return o.Capacity() != 1 }) ||
		slices.ContainsFunc(t.Root.Ops, func(done *waits.Op) bool { return done.Kind == waits.Done && len(done.Beside(waits.Wait)) > 0 })
}

// isReply reports whether a wait comes after a request that a server has taken, or a signal on which it acts.
func isReply(wait *waits.Op, server *waits.Thread) bool {
	return wait.Kind != waits.Send && slices.ContainsFunc(wait.Visit.Ops, func(request *waits.Op) bool {
		return request.Kind == waits.Send && request.Dominates(wait) && len(server.Own(request.Answers())) > 0
	})
}

// isInStepWithFlag reports whether a wait comes after a test of a flag or of its channel, and holds a lock under which that may be changed.
//
//	c.mu.Lock()
//	if c.running {
//		c.add <- entry
func (c *checker) isInStepWithFlag(t *waits.Thread, wait *waits.Op) bool {
	return !wait.Held.IsEmpty() && isTested(wait) || slices.ContainsFunc(flagsOn(t, wait), func(flag waits.Flag) bool {
		return slices.ContainsFunc(c.Setters(flag), func(set *waits.Op) bool { return set.SharesLock(wait) })
	})
}
