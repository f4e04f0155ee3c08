package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

func (c *checker) nominateClosed(op *waits.Op, t *waits.Thread, closing *waits.Op, closer *waits.Thread) *nomination {
	n := c.nominate(op, t, finding.Unanswered)
	n.stuck.On = nameOf(op)
	n.closed = &finding.Closed{Closes: op.Kind == waits.Close, By: c.place(closing.Pos())}
	c.mention(n, closing, finding.ClosesFirst)
	c.involve(n, closing, closer)
	return n
}

// checkClosedTwice finds a close that is meant to be safe to repeat, but whose test is not in one step with it.
//
//	select {
//	case <-s.done:
//	default:
//		close(s.done)
//	}
func (c *checker) checkClosedTwice(closing *waits.Op) {
	if len(closing.On) == 0 || closing.On[0].Home() == nil || !closing.Held.IsEmpty() || closing.MayShareLock(closing) {
		return
	}
	threads := slices.DeleteFunc(slices.Clone(closing.Visit.Threads), func(t *waits.Thread) bool {
		return len(t.Own(closing.Beside(waits.Make))) > 0 || slices.ContainsFunc(t.Way(closing), isGuardedByOnce) || c.isClaimed(t, closing)
	})
	for _, t := range threads {
		way := t.Way(closing)
		check, other := c.checkBefore(way, closing, t), t
		if t.Kind != sharing.Client && t.Kind != sharing.Handler { // it takes a second thread
			at := slices.IndexFunc(threads, func(u *waits.Thread) bool {
				return u != t && (check != nil && u.IsStarted() || u.Kind == sharing.Client && closesItself(way, u))
			})
			if at < 0 || !t.IsStarted() {
				continue
			}
			other = threads[at]
		} else if check == nil {
			continue // to call it twice is to misuse it
		}
		if check == nil || check.Held.IsEmpty() {
			n := c.nominateClosed(closing, t, closing, other)
			n.cause = cause{t.Function.Pos}
			n.doubtIf(check == nil && slices.ContainsFunc(way[1:], isGuarded) || isLookedUp(closing), finding.Flagged)
			n.doubtIf(check != nil && other == t && t.Function.Role&ir.Closer == 0 && !closing.On[0].Home().Root().Type.IsConcurrent(), finding.LateCall)
		}
	}
}

// closesItself reports whether a way leads from a method to the Close that a client also calls, of the same receiver.
//
//	func (c *Conn) read() {
//		defer c.Close()
func closesItself(way []*waits.Op, client *waits.Thread) bool {
	return client.Function.Role&ir.Closer != 0 && slices.ContainsFunc(way, func(step *waits.Op) bool {
		call, ok := step.Instr.(*ir.Call)
		params := step.Visit.Function.Params
		return ok && call.Static() == client.Function && len(params) > 0 && call.Args[0] == ir.Operand(params[0])
	})
}

func isGuarded(op *waits.Op) bool { return len(op.Guards()) > 0 }

// checkBefore returns the step of a way that is taken only if the channel has not been closed, or a flag that its closer sets is clear.
func (c *checker) checkBefore(way []*waits.Op, op *waits.Op, closer *waits.Thread) *waits.Op {
	for _, step := range way {
		for _, guard := range step.Guards() {
			polls := guard.Select() != nil && guard.Case() == nil && slices.ContainsFunc(guard.Select().Cases, op.Shares)
			if polls || slices.ContainsFunc(guard.Flags(), func(flag waits.Flag) bool { return len(closer.Own(c.Setters(flag))) > 0 }) {
				return step
			}
		}
	}
	return nil
}

// isClaimed reports whether a thread sets a flag under a lock before an operation, which lets only one of them through.
func (c *checker) isClaimed(t *waits.Thread, op *waits.Op) bool {
	return slices.ContainsFunc(flagsOn(t, op), func(flag waits.Flag) bool {
		return slices.ContainsFunc(t.Own(c.Setters(flag)), func(set *waits.Op) bool {
			_, isAtomic := set.Instr.(*ir.Update)
			return isAtomic || set.Visit == op.Visit && !set.Held.IsEmpty() || slices.ContainsFunc(t.Way(op), func(step *waits.Op) bool { return step.Visit == set.Visit && !set.Held.IsEmpty() })
		})
	})
}

// checkSendsAfter finds the sends that nothing keeps from coming after a close by another thread.
func (c *checker) checkSendsAfter(closing *waits.Op) {
	for _, send := range closing.Beside(waits.Send) {
		if send.Pos() == ir.NoPos || send.MayShareLock(closing) || send.Visit.Recovers() {
			continue
		}
		if t, closer := c.overlap(send, closing); t != nil {
			c.doubtSend(c.nominateClosed(send, t, closing, closer), t, closing, closer)
		}
	}
}

// overlap returns two threads of which the second may close a channel while the first has yet to send on it.
func (c *checker) overlap(send, closing *waits.Op) (sender, closer *waits.Thread) {
	closers := slices.DeleteFunc(slices.Clone(closing.Visit.Threads), func(u *waits.Thread) bool { return !u.SurelyRuns(closing) })
	senders := slices.DeleteFunc(slices.Clone(send.Visit.Threads), func(t *waits.Thread) bool { return t.Runs(closing) })
	for len(senders) > 0 {
		t := chief(send, senders)
		for _, u := range closers {
			if !c.Work.Spend(1) {
				return nil, nil
			}
			// What a thread sends before it starts the closer has gone by then.
			if first, _ := c.Precedes(t, c.SpawnsOf([]*waits.Op{closing}), []*waits.Op{send}, nil); first == nil && t.Leads(closing) {
				continue
			}
			if !c.comesAfter(u, []*waits.Op{closing}, t, send, 1) && !c.hasReceived(u, send, closing) {
				return t, u
			}
		}
		senders = slices.DeleteFunc(senders, func(other *waits.Thread) bool { return other == t || other.IsStarted() == t.IsStarted() })
	}
	return nil, nil
}

// hasReceived reports whether a thread closes a channel only once it has received from it.
func (c *checker) hasReceived(u *waits.Thread, send, closing *waits.Op) bool {
	receives := slices.DeleteFunc(send.Answers(), func(op *waits.Op) bool { return op.Select != nil && len(op.Select.Cases) > 1 && op.Select.InLoop() })
	first, _ := c.Precedes(u, receives, []*waits.Op{closing}, nil)
	return first != nil && (first.Select == nil || !c.Avoids(u, receives, []*waits.Op{closing}))
}

func (c *checker) doubtSend(n *nomination, t *waits.Thread, closing *waits.Op, closer *waits.Thread) {
	send := n.op
	isChecked := c.checkBefore(t.Way(send), send, closer) != nil
	isOwn := closer.IsStarted() && !send.Held.IsEmpty()
	n.doubtIf(!t.IsStarted() && !isChecked && !isOwn, finding.LateCall)
	// The closer may take the channel out of where the sender finds it, or set a flag, under the sender's lock.
	var takings []*waits.Op
	for hold := range send.Held.All() {
		takings = append(takings, c.Object(hold.Lock).All(waits.Lock)...)
	}
	first, _ := c.Precedes(closer, takings, []*waits.Op{closing}, nil)
	n.doubtIf(first != nil, finding.Flagged)
	n.doubtIf(send.Held.IsEmpty() && isLookedUp(send) || isLookedUp(closing), finding.OtherInstance)
	n.doubtIf(slices.ContainsFunc(closer.Waits, func(wait *waits.Op) bool {
		first, _ := c.Precedes(closer, []*waits.Op{wait}, []*waits.Op{closing}, nil)
		return first != nil
	}), finding.Turns)
	n.doubtIf(waits.HangsOnArgument(closer.Way(closing)) || waits.HangsOnArgument(t.Way(send)), finding.Conditional)
	n.doubtIf(runsOnceFromMain(closing), finding.Exiting)
	n.cause = cause{closing.Pos()}
}

// isLookedUp reports whether the channel of an operation is one of a collection, which a thread may have to itself once it has taken it out.
func isLookedUp(op *waits.Op) bool {
	_, path := waits.Origin(ir.FirstOperand(op.Instr))
	return slices.Contains(path, nil) || slices.ContainsFunc(op.On, (*waits.Object).IsCollected)
}
