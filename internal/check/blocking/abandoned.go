package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// checkAbandoned finds a wait on a channel that one call makes and answers, if the call can return too early.
//
//	result := make(chan int)
//	go func() { result <- work() }()
//	select {
//	case <-result:
//	case <-ctx.Done():
//	}
func (c *checker) checkAbandoned(wait *waits.Op) {
	if wait.Kind != waits.Send && wait.Kind != waits.Receive {
		return
	}
	for _, channel := range wait.On {
		answers := channel.All(waits.Receive)
		if wait.Drains() {
			answers = channel.All(waits.Close)
		} else if wait.Kind == waits.Receive {
			answers = channel.All(waits.Send, waits.Close)
		}
		makes := channel.All(waits.Make)
		isOutside := func(op *waits.Op) bool { return !op.IsWithin(makes) }
		if channel.Open || len(answers) == 0 || !isOutside(wait) || slices.ContainsFunc(answers, isOutside) {
			continue
		}
		for _, made := range makes {
			a := &account{checker: c, wait: wait, made: made, answers: answers, channel: channel}
			a.audit()
		}
	}
}

// An account counts the threads that wait on a channel, along the paths of the call that makes it.
type account struct {
	*checker
	wait, made *waits.Op
	channel    *waits.Object
	answers    []*waits.Op
	alike      []*waits.Op // the waits of its kind on the channel
	room       int64
	starts     map[*waits.Op]int64 // how often the thread of each spawn waits
	thread     *waits.Thread       // that runs wait
	unanswered []waits.Exit[balance]
}

// A balance is how many waits are owed an answer on a path.
type balance struct {
	owed   int64
	left   waits.Branch // the last at which the path could have come to an answer
	active *waits.Op    // the last spawn
}

// many stands for as many waits as a loop has turns.
const many = 1 << 40

func (a *account) audit() {
	if a.wait.Kind == waits.Send {
		a.room = a.channel.Capacity()
	}
	a.findStarts()
	if a.room == waits.Unbounded || len(a.starts) == 0 && (a.room > 0 || a.channel.Home() == nil && len(a.channel.Cells) == 0) {
		return
	}
	trace := waits.Trace[balance]{Graph: a.Graph, Goals: a.answers, Anew: a.made, Step: a.step, Forgo: a.forgo, Ops: []*waits.Op{a.made}}
	for _, op := range a.Spawns {
		if a.starts[op] > 0 {
			trace.Ops = append(trace.Ops, op)
		}
	}
	for _, t := range a.made.Visit.Threads[:min(len(a.made.Visit.Threads), 1)] {
		for _, op := range t.Waits {
			trace.Ops = append(trace.Ops, op)
			trace.Ops = append(trace.Ops, op.Cases...)
		}
	}
	for _, exit := range append(trace.Run(a.made.Visit, balance{}), a.unanswered...) {
		if exit.State.owed > a.room {
			a.report(exit)
		}
	}
}

func (a *account) findStarts() {
	a.starts, a.thread = map[*waits.Op]int64{}, chief(a.wait, a.wait.Visit.Threads)
	a.alike = slices.DeleteFunc(a.channel.All(a.wait.Kind), func(op *waits.Op) bool { return !op.Blocks() })
	for _, spawn := range a.Spawns {
		if !spawn.Starts.Leads(a.wait) && (a.wait.Drains() || !slices.ContainsFunc(a.alike, spawn.Starts.Leads)) || !spawn.IsWithin([]*waits.Op{a.made}) {
			continue
		}
		a.starts[spawn] = 1
		repeats := func(op *waits.Op) bool {
			return spawn.Starts.Runs(op) && slices.ContainsFunc(spawn.Starts.Way(op), (*waits.Op).InLoop) && !op.Drains()
		}
		if spawn.RepeatsWithout(a.made) || slices.ContainsFunc(a.alike, repeats) && !a.channel.IsCollected() { // or each turn has another
			a.starts[spawn] = many
		}
		if spawn.Starts.Runs(a.wait) {
			a.thread = spawn.Starts
		}
	}
}

func (a *account) step(b balance, op *waits.Op) (balance, bool) {
	const most = 8 // of a count that is kept exactly
	switch {
	case op == a.made:
		if b.owed > 0 {
			a.unanswered = append(a.unanswered, waits.Exit[balance]{State: b})
		}
		return balance{}, true
	case a.starts[op] > 0:
		if b.owed += a.starts[op]; b.owed > most {
			b.owed = many
		}
		if b.left = (waits.Branch{}); op.Starts.Leads(a.wait) {
			b.active = op
		}
	case len(a.starts) == 0 && slices.ContainsFunc(op.Cases, func(part *waits.Op) bool { return slices.Contains(a.answers, part) }):
		b = balance{owed: 1, active: op} // the channel has gone out with a request
	case op.Kind == waits.Close:
		return balance{}, true
	case slices.Contains(a.answers, op):
		if b.left = (waits.Branch{}); b.owed != many {
			b.owed = max(b.owed-1, 0)
		}
	case b.owed > 0 && op.Kind != waits.Select && a.hearsFromWaiter(op):
		// A thread that has several channels sends on one of them, and a last word comes after all.
		if isOneOfMany := a.thread.IsMany() && !op.InLoop() && len(a.thread.Own(op.Beside(waits.Send))) > 0; !isOneOfMany {
			return balance{}, true
		}
	}
	return b, true
}

func (a *account) hearsFromWaiter(op *waits.Op) bool {
	return a.outlasts(op, a.thread, a.wait) || len(a.thread.Own(op.Answers())) > 0
}

func (a *account) forgo(b balance, branch waits.Branch) balance {
	switch {
	case b.owed == 0:
	case !isDeparture(branch) || branch.Received() != nil:
		return balance{}
	case b.left.Visit == nil || b.left.Visit == branch.Visit || branch.Case() != nil:
		b.left = branch
	}
	return b
}

func (a *account) report(exit waits.Exit[balance]) {
	b, function := exit.State, a.made.Visit.Function
	if b.active == nil || len(a.starts) == 0 && b.left.Case() == nil || function.Role&ir.Main != 0 && exit.Return != nil {
		return
	}
	n := a.nominate(a.wait, a.thread, finding.Returned)
	a.giveUp(n, b.left, exit.Return, function)
	a.mention(n, a.answers[0], finding.WouldAnswer)
	a.involve(n, a.made, chief(a.made, a.made.Visit.Threads))
	n.cause = cause{a.made.Pos()}
	n.doubtIf(a.room > 1 && b.owed == many, finding.Buffer)
	n.doubtIf(runsOnceFromMain(a.made), finding.Exiting)
	n.doubtIf(len(a.starts) == 0 && !a.wait.Held.IsEmpty() || a.wait.Kind == waits.Receive && isTested(a.wait), finding.Flagged)
	// Of several threads that send only if they fail, or only if they are first, one answer may well be enough.
	n.doubtIf(b.left.Visit == nil && slices.ContainsFunc(a.alike, isEverConditional) || a.isThroughImport(), finding.Conditional)
	n.doubtIf(slices.ContainsFunc(a.thread.Way(a.wait), isGuardedByOnce), finding.Flagged)
}

// isThroughImport reports whether imported code starts the threads, and so decides which of them run.
func (a *account) isThroughImport() bool {
	return slices.ContainsFunc(a.thread.Spawns, func(spawn *waits.Op) bool { return spawn.Visit.Function.Approximate })
}

func isEverConditional(op *waits.Op) bool {
	return slices.ContainsFunc(op.Visit.Threads, func(t *waits.Thread) bool { return isConditional(t, op) })
}

// isConditional reports whether anything but an error or the end of a loop decides if a thread comes to an operation.
func isConditional(t *waits.Thread, op *waits.Op) bool {
	return slices.ContainsFunc(t.Way(op), func(step *waits.Op) bool {
		return slices.ContainsFunc(step.Guards(), func(guard waits.Branch) bool {
			v, _ := guard.Tested()
			return !guard.EndsLoop() && (v == nil || v.Type().Name != "error")
		})
	})
}

// isGuardedByOnce reports whether only the first thread to come gets to an operation.
func isGuardedByOnce(op *waits.Op) bool {
	return slices.ContainsFunc(op.Guards(), func(guard waits.Branch) bool {
		v, _ := guard.Tested()
		if compared := ir.Definition[*ir.Binary](v); compared != nil {
			v = compared.X
		}
		return ir.Definition[*ir.Lock](v) != nil || ir.Definition[*ir.Update](v) != nil
	})
}
