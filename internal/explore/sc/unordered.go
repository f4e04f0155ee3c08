package sc

import (
	"math/bits"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// Some operations tell a thread how far another is, and yet give no order. A race that follows one
// need never show as two accesses side by side, so an exhaustive search cannot rule it out.

// isWeakAtomic reports whether an access is an atomic that may be less than sequentially consistent.
func isWeakAtomic(op *machine.Op) bool {
	if update, ok := op.Instr.(*ir.Update); ok && update.Op == ir.CompareExchange && op.Order.IsAtomic() && update.Failure != ir.SeqCst {
		return true
	}
	return op.Kind <= machine.Update && op.Order.IsAtomic() && op.Order != ir.SeqCst
}

// A channelEnd is the sending or the receiving end of a channel.
type channelEnd struct {
	channel machine.ObjectID
	sends   bool
}

// endUsers are the threads that have moved a buffered value at an end, and those that may have noticed such a move.
type endUsers struct{ movers, watchers threadSet }

// traffic covers all executions at once, since a state does not say by which one it was reached.
type traffic map[channelEnd]endUsers

// note adds users to an end, and reports whether one thread may have noticed another there.
func (t traffic) note(end channelEnd, more endUsers) (leaks bool) {
	users := endUsers{t[end].movers | more.movers, t[end].watchers | more.watchers}
	t[end] = users
	return users.movers != 0 && users.watchers != 0 && bits.OnesCount64(uint64(users.movers|users.watchers)) > 1
}

// communicate performs an operation on channels. Only opposite ends give order, yet a thread can
// tell that another has used its own end: by a length, a default, a close, or which value it gets.
func (x *exhaustion) communicate(thread machine.ThreadID, way int) *machine.Outcome {
	ask, asks := x.m.Op(thread).Instr.(*ir.Buffered)
	leaks, self := asks && !ask.Capacity, threadSet(1)<<thread
	var offers []channelEnd
	for channel, sends := range x.m.Channels(thread) {
		offers = append(offers, channelEnd{channel, sends})
	}
	outcome := x.perform(thread, way)
	if outcome.Failed {
		for _, end := range offers {
			leaks = x.traffic.note(end, endUsers{watchers: self}) || leaks
		}
	} else if outcome.Capacity > 0 {
		var users endUsers
		_, sends := outcome.Case.(*ir.Send)
		if !outcome.Closed {
			users.movers = self
		}
		if !sends && (outcome.Closed || outcome.Capacity > 1) {
			users.watchers = self
		}
		leaks = x.traffic.note(channelEnd{outcome.Channel, sends}, users)
	}
	if leaks {
		x.unsure |= Race
	}
	return outcome
}
