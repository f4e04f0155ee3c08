package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// checkCycle finds a wait whose answer depends on the waiting thread going on.
//
//	m.mu.Lock()
//	m.workers.Wait() // and a worker locks m.mu before its Done
func (c *checker) checkCycle(wait *waits.Op) {
	if len(wait.Visit.Threads) == 0 || wait.IsOpen() && !wait.NeedsAll() {
		return
	}
	links := c.Cycle(wait)
	if !slices.ContainsFunc(links, func(link waits.Link) bool { return link.Op.Kind != waits.Lock && link.Op.Kind != waits.Join }) {
		return
	}
	var n *nomination
	for i, link := range links {
		t := link.Thread
		if t == nil {
			t = chief(link.Op, link.Op.Visit.Threads)
		}
		blocked := c.blocked(link.Op)
		if i == 0 {
			n = c.nominate(wait, t, finding.Mutual)
		} else {
			c.involve(n, link.Op, t)
			n.sites = append(n.sites, finding.Site{Place: blocked.Place, Part: finding.AlsoWaits, Name: blocked.On})
		}
		if link.Holds != nil {
			blocked.Holds = link.Holds.Name()
			c.showHold(n, link)
		}
		if link.Owes != nil {
			c.mention(n, link.Owes, finding.WouldAnswer)
		}
		if i == 0 {
			n.stuck.Blocked = blocked
		} else {
			n.stuck.Others = append(n.stuck.Others, blocked)
		}
		c.doubtLink(n, link, t)
	}
	n.doubtIf(len(links) > 2, finding.Turns)
	n.cause = cause{min(wait.Pos(), userPos(links[1].Op)), max(wait.Pos(), userPos(links[1].Op))}
}

// showHold lists where a link's lock is taken, and the calls from there to its wait.
func (c *checker) showHold(n *nomination, link waits.Link) {
	var taken *waits.Op
	var way []*waits.Op
	for taken, way = range link.Op.Takings(link.Holds) {
		if !waits.HangsOnArgument(way) && !slices.ContainsFunc(way, func(step *waits.Op) bool { return step.HasRivals }) {
			break
		}
	}
	if taken == nil {
		return
	}
	n.sites = append(n.sites, finding.Site{Place: c.place(userPos(taken)), Part: finding.Holds, Name: link.Holds.Name()})
	c.mentionCalls(n, way)
	n.doubtIf(waits.HangsOnArgument(way), finding.Conditional)
	n.doubtIf(slices.ContainsFunc(way, func(step *waits.Op) bool { return step.HasRivals }), finding.Dispatched)
}

func (c *checker) doubtLink(n *nomination, link waits.Link, t *waits.Thread) {
	op := link.Op
	n.doubtIf(link.Loose, finding.Turns)
	n.doubtIf(op.MayBuffer(), finding.Buffer)
	n.doubtIf(link.Holds != nil && link.Holds.IsLinked(), finding.OtherInstance)
	n.doubtIf(link.Thread != nil && waits.HangsOnArgument(t.Way(op)), finding.Conditional)
	if op.Kind == waits.Lock {
		n.doubtIf(hasJustSignalled(link), finding.Turns)
		return
	}
	// The thread may have seen to its own answer, or have looked whether one is there.
	first, _ := c.Precedes(t, op.Answers(), []*waits.Op{op}, nil)
	n.doubtIf(first != nil && !op.NeedsAll() && first.Whole() != op, finding.Turns)
	n.doubtIf(op.Kind == waits.Receive && isTested(op) && op.On[0].Capacity() != 0, finding.Flagged)
	n.doubtIf(op.Kind == waits.Receive && len(op.Beside(waits.Send)) > 0 && op.On[0].Capacity() != 0 && op.Held.IsEmpty(), finding.Buffer)
}

// hasJustSignalled reports whether a function gives its answer first, and takes the lock so as to be parked.
//
//	arrived++; pthread_cond_signal(&all_arrived);
//	pthread_mutex_lock(&gate); pthread_mutex_unlock(&gate);
func hasJustSignalled(link waits.Link) bool {
	return link.Owes != nil && link.Owes.Protocol() == ir.Condition && link.Owes.Visit.Function == link.Op.Visit.Function &&
		link.Owes.Pos() < link.Op.Pos() && !link.Op.InLoop()
}

// checkOwnAnswer finds a thread that waits for what only it would go on to do.
//
//	defer c.workers.Done()
//	if err != nil {
//		c.Close() // which waits for c.workers
func (c *checker) checkOwnAnswer(wait *waits.Op) {
	answers := wait.Answers()
	threads := waits.ThreadsOf(answers)
	if !wait.NeedsAll() && (wait.IsOpen() || len(threads) != 1) {
		return
	}
	for _, t := range threads {
		if t.Runs(wait) && (t.IsStarted() || isMadeBy(t, wait) || wait.NeedsAll()) {
			c.checkOwnAnswerIn(t, wait, answers)
		}
	}
}

func (c *checker) checkOwnAnswerIn(t *waits.Thread, wait *waits.Op, answers []*waits.Op) {
	self := []*waits.Op{wait}
	_, answer := c.Precedes(t, self, answers, slices.Concat(wait.Beside(waits.Add), wait.Beside(waits.Make)))
	if answer == nil || answer.Whole() == wait || wait.MayBuffer() && isMadeBy(t, wait) || wait.NeedsAll() && (isMadeBy(t, wait) || !t.IsStarted()) {
		return
	}
	// What it has already done may be what it waits for, unless no channel could have kept that.
	if keeps := wait.Kind != waits.Send && (wait.NeedsAll() || len(wait.Beside(waits.Close)) > 0 || answer.MayBuffer()); keeps {
		if earlier, _ := c.Precedes(t, answers, self, nil); earlier != nil {
			return
		}
	}
	// Several threads that run this code on one channel answer each other.
	if !wait.NeedsAll() && t.IsStarted() && !isMadeBy(t, wait) && (t.IsMany() || len(t.Spawns) > 1 && isLocal(wait)) || isMadeBy(t, wait) && !isLocal(wait) {
		return
	}
	n := c.nominate(wait, t, finding.OwnGroup)
	if !wait.NeedsAll() {
		n.stuck.Cause, n.stuck.At = finding.OwnAnswer, c.place(userPos(answer))
	}
	c.mention(n, answer, finding.WouldAnswer)
	way := t.Way(wait)
	n.doubtIf(wait.MayBuffer(), finding.Buffer)
	n.doubtIf(!wait.NeedsAll() && slices.ContainsFunc(t.Way(answer)[1:], isKept), finding.Relieved)
	n.doubtIf(waits.HangsOnArgument(way), finding.Conditional)
	n.doubtIf(slices.ContainsFunc(wait.Parts(), func(part *waits.Op) bool { return slices.ContainsFunc(part.On, (*waits.Object).IsLinked) }), finding.OtherInstance)
	n.doubtIf(t.Kind == sharing.Callback && !t.IsStarted(), finding.Relieved)
}

// isMadeBy reports whether a thread makes the channel or the variable on which it waits.
func isMadeBy(t *waits.Thread, wait *waits.Op) bool {
	return slices.ContainsFunc(wait.Parts(), func(part *waits.Op) bool {
		return len(t.Own(part.Beside(waits.Make))) > 0 || slices.ContainsFunc(part.On, func(o *waits.Object) bool {
			alloc := o.Root().Alloc
			return alloc != nil && slices.ContainsFunc(t.Way(wait), func(step *waits.Op) bool {
				return ir.Contains(step.Visit.Function, func(other *ir.Alloc) bool { return other == alloc })
			})
		})
	})
}

// isKept reports whether an operation is in a function that is called through a value in memory, where other code may find it too.
func isKept(op *waits.Op) bool {
	return slices.ContainsFunc(op.Visit.Callers, func(call *waits.Op) bool {
		return ir.Definition[*ir.Load](call.Instr.(*ir.Call).Callee) != nil
	})
}
