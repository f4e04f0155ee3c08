package sc

import (
	"maps"
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// A choice is how a select of the user's went.
type choice struct {
	event   int
	pos     ir.Pos
	offered []channelEnd
	taken   machine.ObjectID // 0 for the default
}

// noteOffers remembers what the threads that have just moved now offer at a select, and how the last one went.
func (r *replay) noteOffers(number int) {
	e := &r.trace[number]
	for _, thread := range append([]machine.ThreadID{e.Thread}, e.Outcome.Others...) {
		if own := r.offers[thread]; own != nil && e.Kind == machine.Channel {
			own.event, own.taken = number, e.Outcome.Channel
			r.choices = append(r.choices, *own)
		}
		delete(r.offers, thread)
		if op := r.m.Op(thread); op.Kind == machine.Channel && op.Instr.Head().Pos != ir.NoPos {
			own := &choice{pos: r.m.Pos(thread)}
			for channel, sends := range r.m.Channels(thread) {
				own.offered = append(own.offered, channelEnd{channel, sends})
			}
			r.offers.Set(thread, own)
		}
	}
}

// endsStuck reports whether a thread is the first of a knot, and tells of that.
func (r *replay) endsStuck(thread machine.ThreadID) bool {
	knots := r.findKnots()
	i := slices.IndexFunc(knots, func(k knot) bool { return k[0].id == thread && k[0].pos == r.key.least })
	if i < 0 {
		return false
	}
	r.knot, r.culprits = knots[i], nil
	r.explain(r.knot)
	for _, w := range r.knot {
		e := event{Event: r.m.Pending(w.id), role: isEnding, waitsFor: machine.NoThread}
		if holders := blockers(r.m, w.id); w.kind == finding.OnLock && len(holders) > 0 {
			e.waitsFor = holders[0]
		}
		r.culprits = append(r.culprits, r.add(e))
		r.tell(len(r.trace) - 1)
	}
	return true
}

// explain finds why the wait of a knot's first thread never ends.
func (r *replay) explain(k knot) {
	first, f := k[0], &r.fault
	isHeldUp := func(w *waiter) bool {
		return w.kind == finding.OnLock && slices.ContainsFunc(k, func(holder *waiter) bool { return slices.Contains(blockers(r.m, w.id), holder.id) })
	}
	f.IsLockCycle = !slices.ContainsFunc(k, func(w *waiter) bool { return !isHeldUp(w) && w.kind != finding.OnJoin })
	globals := r.m.NewReach()
	globals.AddGlobals()
	f.IsGlobal = slices.ContainsFunc(k, func(w *waiter) bool { return w.kind != finding.OnLock && slices.ContainsFunc(w.awaited, globals.Has) })
	switch chosen, signal := r.lastChoice(first), r.lostSignal(first); {
	case len(first.awaited) == 0 && first.kind != finding.OnJoin:
		f.Cause = finding.NilChannel
	case len(k) > 1 && slices.ContainsFunc(k, isHeldUp):
		f.Cause = finding.Mutual
	case chosen != nil:
		f.Cause, f.At, r.turning = r.causeOf(chosen), chosen.pos, chosen.event
	case signal >= 0:
		f.Cause, f.At, r.turning = finding.SignalLost, r.trace[signal].Pos, signal
	case len(k) > 1 && !k[1].awaitsThreads() && slices.Contains(first.heldUpBy, k[1]) && slices.Contains(k[1].heldUpBy, first):
		f.Cause = finding.Mutual
	case first.closer != nil:
		f.Cause, f.At, f.Closer = finding.OwnerClosed, first.closer.Pos, first.closer.Name
	}
}

// lastChoice returns the last operation that offered the other half of a wait, if it was a select that took another case.
func (r *replay) lastChoice(w *waiter) *choice {
	if r.m.Op(w.id).Kind != machine.Channel {
		return nil
	}
	for i, c := range slices.Backward(r.choices) {
		for channel, sends := range r.m.Channels(w.id) {
			if !slices.Contains(c.offered, channelEnd{channel, !sends}) {
				continue
			}
			if c.taken == channel || c.taken == 0 {
				return nil
			}
			return &r.choices[i]
		}
	}
	return nil
}

func (r *replay) causeOf(c *choice) finding.Cause {
	switch e := &r.trace[c.event]; {
	case r.m.Object(c.taken).Alloc.Elem.Elem.Name == "time.Time":
		return finding.TimedOut
	case e.Outcome.Closed:
		return finding.Cancelled
	}
	return finding.OtherCase
}

// lostSignal returns the last event on a thread's condition, if that is a signal which woke nobody, or else -1.
func (r *replay) lostSignal(w *waiter) int {
	for i := len(r.trace) - 1; i >= 0 && w.kind == finding.OnCondition; i-- {
		if e := &r.trace[i]; e.Kind == machine.Sync && e.Address == r.m.Op(w.id).Address {
			if _, signals := e.Instr.(*ir.Signal); signals && len(e.Outcome.Others) == 0 {
				return i
			}
			break
		}
	}
	return -1
}

// closedAt returns where the channel was closed on which a thread has panicked.
func (r *replay) closedAt(thread machine.ThreadID) ir.Pos {
	var channel machine.ObjectID
	for _, e := range slices.Backward(r.trace) {
		if e.role == isMove && e.Thread == thread && (e.Instr == r.m.Op(thread).Instr || e.Outcome.Case == r.m.Op(thread).Instr) {
			channel = primitiveOf(&e)
			break
		}
	}
	for _, e := range r.trace {
		if _, closes := e.Instr.(*ir.Signal); closes && e.Kind == machine.Sync && e.Object == channel {
			return e.Pos
		}
	}
	return ir.NoPos
}

// relevantToKnot leaves out the threads that have nothing to do with a knot, and all that follows its forming.
// An execution is not trimmed for it, since it is the end of the others that leaves the threads stuck.
func (r *replay) relevantToKnot() []bool {
	involved, awaited, last := map[machine.ThreadID]bool{r.trace[r.turning].Thread: true}, map[machine.ObjectID]bool{}, r.turning
	for _, w := range r.knot {
		involved[w.id] = true
		for _, object := range w.awaited {
			awaited[object] = true
		}
	}
	inKnot := func(thread machine.ThreadID) bool {
		return slices.ContainsFunc(r.knot, func(w *waiter) bool { return w.id == thread })
	}
	named := maps.Clone(awaited) // the primitives that the user's own code works on, and not only a timer's or a library's
	for i := range r.trace {
		e := &r.trace[i]
		if e.Instr != nil && e.Instr.Head().Pos != ir.NoPos {
			named[primitiveOf(e)] = true
		}
		isOnAwaited := !e.Kind.IsAccess() && awaited[primitiveOf(e)]
		if e.role == isMove && (isOnAwaited || i == r.turning || inKnot(e.Thread) || slices.ContainsFunc(e.Outcome.Others, inKnot)) {
			involved[e.Thread], last = true, max(last, i)
		}
	}
	var trace []event
	var numbers, culprits []int
	for i, e := range r.trace {
		if e.role == isEnding {
			culprits = append(culprits, len(trace))
		}
		if e.role == isEnding || i <= last && (involved[e.Thread] || e.Kind == machine.Spawn || slices.ContainsFunc(e.Outcome.Others, func(other machine.ThreadID) bool { return involved[other] })) {
			trace, numbers = append(trace, e), append(numbers, i)
		}
	}
	shown := make([]bool, len(r.trace))
	for i, isShown := range relevant(trace, culprits) {
		e := &trace[i]
		_, prepares := e.Instr.(*ir.Prepare)
		isInside := e.role == isMove && (e.Kind == machine.Sync || e.Kind == machine.Channel) && !named[primitiveOf(e)] && numbers[i] != r.turning
		shown[numbers[i]] = isShown && !prepares && !isInside
	}
	return shown
}

func primitiveOf(e *event) machine.ObjectID { return max(e.Object, e.Outcome.Channel) }
