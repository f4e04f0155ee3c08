package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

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
	if wait.IsOpen() || len(answers) == 0 {
		return
	}
	servers, makes := waits.ThreadsOf(answers), wait.Beside(waits.Make)
	if !isLocal(wait) || slices.ContainsFunc(servers, func(t *waits.Thread) bool { return len(t.Own(makes)) == 0 }) {
		c.checkServers(wait, answers, servers)
	} else if slices.ContainsFunc(answers, func(answer *waits.Op) bool { return !answer.IsWithin(makes) }) {
		for _, server := range servers { // each has had a channel of its own returned to it
			c.checkServers(wait, answers, []*waits.Thread{server})
		}
	}
}

func (c *checker) checkServers(wait *waits.Op, answers []*waits.Op, servers []*waits.Thread) {
	tried := map[sharing.Kind]bool{} // clients differ little, and may be many
	for _, t := range wait.Visit.Threads {
		if slices.Contains(servers, t) || tried[t.Kind] {
			continue
		}
		if n := c.checkWaiter(wait, t, answers, servers); n != nil && n.doubt == 0 {
			return
		}
		tried[t.Kind] = t.Kind == sharing.Client && t.SurelyRuns(wait)
	}
}

func (c *checker) checkWaiter(wait *waits.Op, t *waits.Thread, answers []*waits.Op, servers []*waits.Thread) *nomination {
	var chosen []departure
	for _, server := range servers {
		options := c.finalDepartures(server, t, wait, answers)
		if at := slices.IndexFunc(options, func(d departure) bool { return c.leavesBehind(d, t, wait) }); at >= 0 {
			chosen = append(chosen, options[at])
		} else if server.Kind != sharing.Client || isServer(server, answers) {
			return nil
		}
	}
	// The rest are calls that the user may make, or may not.
	hasCallers := len(chosen) < len(servers)
	if hasCallers && !slices.ContainsFunc(chosen, func(d departure) bool { return d.by.IsFailure() && d.thread.IsStarted() }) {
		return nil
	}
	n := c.reportDeserted(wait, t, answers, chosen)
	n.doubtIf(hasCallers, finding.Relieved)
	return n
}

// finalDepartures lists those after which no thread like a server will answer a waiter.
func (c *checker) finalDepartures(server, waiter *waits.Thread, wait *waits.Op, answers []*waits.Op) []departure {
	// A server that alone starts the waiter, or else makes the channel, owes nothing before that.
	var since []*waits.Op
	if makes := wait.Beside(waits.Make); waiter.IsStarted() && leadsToAll(server, waiter.Spawns) {
		since = server.Own(c.SpawnsOf([]*waits.Op{wait}))
	} else if leadsToAll(server, makes) {
		since = server.Own(makes)
	}
	switch {
	case isServer(server, answers) || isLocal(wait) && len(since) > 0:
		return c.departures(server, answers, since)
	case server.Kind == sharing.Client && wait.Kind == waits.Send && slices.ContainsFunc(server.Own(answers), yieldsToClose):
		// A call such as Accept can be made again, until its object is closed.
		return slices.DeleteFunc(c.departures(server, answers, nil), func(d departure) bool { return d.by.Case() == nil || !isClosing(d.by.Case()) })
	}
	return nil
}

// leadsToAll reports whether a thread, or one that it starts, runs the instruction of each of some operations.
func leadsToAll(t *waits.Thread, ops []*waits.Op) bool {
	return !slices.ContainsFunc(ops, func(op *waits.Op) bool {
		return !slices.ContainsFunc(ops, func(twin *waits.Op) bool { return twin.Instr == op.Instr && t.Leads(twin) })
	})
}

// isServer reports whether a thread answers on its own initiative: the program starts it, or it is
// a call such as Run, which loops around a select or makes the channel that it will signal.
func isServer(t *waits.Thread, answers []*waits.Op) bool {
	return t.IsStarted() && !isModel(t) || t.Kind == sharing.Client && slices.ContainsFunc(t.Own(answers), func(op *waits.Op) bool {
		return op.Kind == waits.Receive && op.Select != nil && op.Select.InLoop() || op.Kind != waits.Receive && !isLocal(op) && len(t.Own(op.Beside(waits.Make))) > 0
	})
}

// isClosing reports whether an operation receives from a channel that a Close or a Stop closes.
func isClosing(op *waits.Op) bool {
	return op.Kind == waits.Receive &&
		slices.ContainsFunc(waits.ThreadsOf(op.Beside(waits.Close)), func(t *waits.Thread) bool { return t.Function.Role&ir.Closer != 0 })
}

func yieldsToClose(op *waits.Op) bool {
	return op.Select != nil && slices.ContainsFunc(op.Select.Cases, isClosing)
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
		n.cause = cause{n.stuck.At.Pos}
		n.doubtIf(d.thread.IsMany() && d.by.Case() == nil || c.isRestarted(d.thread), finding.Relieved)
		n.doubtIf(isMain(d.thread), finding.Exiting)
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
	isByMain := len(stoppers) > 0 && !slices.ContainsFunc(stoppers, func(u *waits.Thread) bool { return !isMain(u) && !isModel(u) })
	// What main has set up once is stopped when the program ends, even if that has handlers or a goroutine for signals.
	makes := n.op.Beside(waits.Make)
	isMains := len(makes) > 0 && isLocal(n.op) && !slices.ContainsFunc(makes, func(op *waits.Op) bool { return !runsOnceFromMain(op) })
	n.doubtIf(isByMain && isMainProgram(c) || isMains && (isByMain || stop.IsCancellation()), finding.Exiting)
	n.doubtIf(stop.Kind == waits.Receive && len(stop.Beside(waits.Send)) > 0 && !t.IsStarted(), finding.Turns)
	if t.IsStarted() || len(stoppers) == 0 && isLocal(n.op) {
		return
	}
	// A context is not its user's word that no call will follow: Stop is still due, and a publisher knows nothing of a subscriber's.
	if stop.IsCancellation() && len(stoppers) == 0 && (t.Function.Role&ir.Closer != 0 || slices.ContainsFunc(n.op.On, (*waits.Object).IsCollected)) {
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
	if slices.ContainsFunc(send.On, (*waits.Object).IsCollected) {
		return false // each turn may have another channel, as with the replies to pending requests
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
