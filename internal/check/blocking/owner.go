package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// checkUnwoken finds a thread that sets the flag for which a condition's waiters loop, and wakes none of them.
//
//	for len(q.items) == 0 && !q.closed {
//		q.nonEmpty.Wait() // and Close only sets q.closed
//	}
func (c *checker) checkUnwoken(wait *waits.Op) {
	signals := wait.Answers()
	if wait.IsOpen() || len(signals) == 0 {
		return
	}
	for _, exit := range wait.Exits() {
		v, isZero := exit.Tested()
		if _, compares := ir.Definition[ir.Instr](v).(*ir.Binary); compares || len(exit.Flags()) != 1 {
			continue
		}
		for _, set := range c.Setters(exit.Flags()[0]) {
			if value, fixed := set.Sets(); fixed && value != 0 && !isZero && set.Pos() != ir.NoPos {
				c.checkSetter(wait, set, signals)
			}
		}
	}
}

func (c *checker) checkSetter(wait, set *waits.Op, signals []*waits.Op) {
	for _, t := range set.Visit.Threads {
		// A thread that signals at all, starts one that does, or tells one to, is taken to have thought of it.
		if t.Runs(wait) || slices.ContainsFunc(signals, t.Leads) || c.prompts(t, signals) || set.IsInitial() {
			continue
		}
		n := c.nominate(wait, chief(wait, wait.Visit.Threads), finding.OwnerClosed)
		n.stuck.Name, n.stuck.At = naming.Function(t.Function), c.place(t.Function.Pos)
		c.mention(n, set, finding.GivesUp)
		c.involve(n, set, t)
		n.doubtIf(slices.ContainsFunc(waits.ThreadsOf(signals), (*waits.Thread).IsStarted), finding.Relieved)
		n.doubtIf(isMain(t), finding.Turns)
	}
}

// prompts reports whether a thread answers a wait of a background thread that makes one of some operations afterwards.
func (c *checker) prompts(t *waits.Thread, ops []*waits.Op) bool {
	return slices.ContainsFunc(waits.ThreadsOf(ops), func(u *waits.Thread) bool {
		var prompted []*waits.Op
		for _, wait := range u.Waits {
			for _, part := range wait.Parts() {
				if len(t.Own(part.Answers())) > 0 {
					prompted = append(prompted, part)
				}
			}
		}
		first, _ := c.Precedes(u, prompted, ops, nil)
		return u.IsStarted() && first != nil
	})
}

// checkOutlivesOwner finds a wait on an object's own channels that the object's Close or Stop does nothing to end.
//
//	go func() {
//		for job := range p.jobs { // and Close does not close p.jobs
func (c *checker) checkOutlivesOwner(wait *waits.Op) {
	parts, answers := wait.Parts(), wait.Answers()
	if len(parts) == 0 || wait.IsOpen() || len(wait.Visit.Threads) == 0 || len(answers) == 0 || slices.ContainsFunc(parts, func(part *waits.Op) bool {
		return part.Kind != waits.Receive || part.On[0].Home() == nil || len(part.Beside(waits.Close)) > 0
	}) {
		return
	}
	owner, t := parts[0].On[0].Home().Root(), chief(wait, wait.Visit.Threads)
	for _, closer := range c.Threads {
		f := closer.Function
		if closer.Kind != sharing.Client || f.Role&ir.Closer == 0 || !owner.IsReceiverOf(f) {
			continue
		}
		if closer.Runs(wait) || slices.ContainsFunc(answers, closer.Leads) || c.prompts(closer, answers) {
			return
		}
		isEndless := t.IsStarted() && wait.InLoop() && !slices.ContainsFunc(wait.Exits(), func(exit waits.Branch) bool { return exit.Received() == nil })
		isExpected := slices.ContainsFunc(flagsOn(t, wait), func(flag waits.Flag) bool { return len(closer.Own(c.Setters(flag))) > 0 })
		n := c.nominateAfter(wait, t, f)
		n.doubtIf(!isEndless && !isExpected, finding.Conditional)
		n.doubtIf(!isEndless && slices.ContainsFunc(answers, isParting), finding.Relieved)
		isAskedFor := !isEndless && slices.ContainsFunc(waits.ThreadsOf(answers), func(server *waits.Thread) bool { return isReply(wait, server) })
		n.doubtIf(isAskedFor || slices.ContainsFunc(parts, isToken), finding.Turns)
		return
	}
}

func (c *checker) nominateAfter(wait *waits.Op, t *waits.Thread, closer *ir.Function) *nomination {
	n := c.nominate(wait, t, finding.OwnerClosed)
	n.stuck.Name, n.stuck.At = naming.Function(closer), c.place(closer.Pos)
	n.sites, n.calls = append(n.sites, finding.Site{Place: n.stuck.At, Part: finding.GivesUp}), append(n.calls, ir.ClientCall{Entry: closer})
	return n
}

// checkStoppedTicker finds a range over a ticker that its owner stops, which does not close the channel.
//
//	for range p.ticker.C { // and Stop calls p.ticker.Stop
func (c *checker) checkStoppedTicker(wait *waits.Op) {
	_, path := waits.Origin(ir.FirstOperand(wait.Instr))
	if !wait.IsTimer() || !wait.Drains() || len(path) < 2 || slices.Contains(path, nil) || !path[len(path)-1].Owner.Foreign {
		return
	}
	t, ticker := chief(wait, wait.Visit.Threads), path[len(path)-2]
	for _, closer := range c.Threads {
		f := closer.Function
		if t.IsStarted() && f.Role&ir.Closer != 0 && ticker.Pos != ir.NoPos && ir.Contains(f, func(at *ir.FieldAddr) bool { return at.Field.Pos == ticker.Pos }) {
			c.nominateAfter(wait, t, f).stuck.On = ticker.Owner.Name + "." + ticker.Name + "." + path[len(path)-1].Name
		}
	}
}

// isParting reports whether a send may be how a background thread says that it has failed, as it will once its connection is closed.
func isParting(send *waits.Op) bool {
	return slices.ContainsFunc(send.Visit.Threads, func(t *waits.Thread) bool {
		return t.IsStarted() && slices.ContainsFunc(t.Way(send), func(step *waits.Op) bool {
			return !step.InLoop() && slices.ContainsFunc(step.Guards(), waits.Branch.IsFailure)
		})
	})
}

// isToken reports whether a channel serves as a lock or a pool, from which a thread takes what it later gives back.
func isToken(op *waits.Op) bool {
	return op.On[0].Capacity() != 0 && slices.ContainsFunc(op.Visit.Threads, func(t *waits.Thread) bool { return len(t.Own(op.Answers())) > 0 })
}
