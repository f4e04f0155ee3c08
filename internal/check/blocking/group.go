package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// checkMissedDone finds a thread that is counted in a group, and has a path with no Done.
//
//	go func() {
//		if err := work(); err != nil {
//			return
//		}
//		wg.Done()
//	}()
func (c *checker) checkMissedDone(wait *waits.Op) {
	dones, adds := wait.Answers(), wait.Beside(waits.Add)
	donesOf, spawnsOf := waits.ByThread(dones), waits.ByThread(c.SpawnsOf(dones))
	for _, t := range waits.ThreadsOf(dones) {
		own := donesOf[t]
		isPerItem := func(done *waits.Op) bool { return slices.ContainsFunc(t.Way(done), (*waits.Op).InLoop) }
		if !t.IsStarted() || isModel(t) || slices.ContainsFunc(own, isPerItem) || !isCounted(t, adds) {
			continue
		}
		for _, d := range c.departures(t, slices.Concat(own, spawnsOf[t]), nil) {
			n := c.nominate(wait, chief(wait, wait.Visit.Threads), finding.MissedDone)
			c.giveUp(n, d.by, d.end, t.Function)
			n.stuck.Cause, n.stuck.At = finding.MissedDone, c.place(returnPos(d.by, d.end, t.Function))
			c.mention(n, own[0], finding.WouldAnswer)
			c.involve(n, own[0], t)
			n.cause = cause{own[0].Pos()}
			n.doubtIf(len(t.Own(adds)) > 0, finding.Conditional)
			n.doubtIf(c.hasOtherDone(t, dones), finding.Relieved)
		}
	}
}

// isCounted reports whether the function that starts a thread adds to a group before that.
func isCounted(t *waits.Thread, adds []*waits.Op) bool {
	return slices.ContainsFunc(t.Spawns, func(spawn *waits.Op) bool {
		return slices.ContainsFunc(adds, func(add *waits.Op) bool { return add.Visit == spawn.Visit && add.Dominates(spawn) })
	})
}

// hasOtherDone reports whether some thread calls Done that was not started for the group, so that it may do so for another.
func (c *checker) hasOtherDone(t *waits.Thread, dones []*waits.Op) bool {
	adds := dones[0].Beside(waits.Add)
	return slices.ContainsFunc(waits.ThreadsOf(dones), func(u *waits.Thread) bool { return u != t && !isCounted(u, adds) })
}

// checkUnstarted finds an Add for a thread that is then not started.
//
//	wg.Add(1)
//	if err != nil {
//		continue
//	}
//	go work(&wg)
func (c *checker) checkUnstarted(wait *waits.Op) {
	dones := wait.Answers()
	goals := slices.Concat(dones, c.SpawnsOf(dones))
	isGoal := map[*waits.Op]bool{}
	for _, op := range goals {
		isGoal[op] = true
	}
	for _, add := range wait.Beside(waits.Add) {
		if add.Pos() == ir.NoPos || isGoal[add.Next()] || !slices.ContainsFunc(add.Visit.Ops, func(op *waits.Op) bool {
			return op.Kind == waits.Spawn && isGoal[op] && add.Dominates(op)
		}) {
			continue
		}
		for _, left := range c.skips(add, wait, goals) {
			n := c.nominate(wait, chief(wait, wait.Visit.Threads), finding.Unstarted)
			n.stuck.At, n.cause = c.place(add.Pos()), cause{add.Pos()}
			c.mention(n, add, finding.WouldAnswer)
			n.sites = append(n.sites, finding.Site{Place: c.place(left.Pos()), Part: finding.GivesUp})
			c.involve(n, add, chief(add, add.Visit.Threads))
			n.doubtIf(!left.IsFailure() && left.Case() == nil, finding.Conditional)
			// An object that could not be started is seldom stopped.
			n.doubtIf(!isLocal(wait) && !add.InLoop(), finding.LateCall)
		}
	}
}

// skips lists the branches by which a function leaves an Add with no goal after it, while a wait may follow.
func (c *checker) skips(add, wait *waits.Op, goals []*waits.Op) (found []waits.Branch) {
	type debt struct {
		owed bool
		left waits.Branch
	}
	note := func(d debt) {
		if d.owed && isDeparture(d.left) && !slices.Contains(found, d.left) {
			found = append(found, d.left)
		}
	}
	trace := waits.Trace[debt]{Graph: c.Graph, Ops: []*waits.Op{add, wait}, Goals: goals, Anew: add}
	trace.Step = func(d debt, op *waits.Op) (debt, bool) {
		if op == wait || op == add && !isLocal(wait) {
			note(d)
		}
		if op == add && d.owed && isDeparture(d.left) && wait.Visit == add.Visit {
			note(d)
		}
		return debt{owed: op == add}, true
	}
	trace.Forgo = func(d debt, branch waits.Branch) debt {
		if d.owed && d.left.Visit == nil {
			d.left = branch
		}
		return d
	}
	for _, exit := range trace.Run(add.Visit, debt{}) {
		if !isLocal(wait) {
			note(exit.State)
		}
	}
	return found
}
