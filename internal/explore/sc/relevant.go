package sc

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// maxSteps bounds the steps of a witness, but for those that no reader can do without.
const maxSteps = 200

// fewAccesses is how many accesses to contended memory a witness shows in full.
const fewAccesses = 40

// Relevant says which steps of a run a reader needs, beside some that are known to matter.
// The last step is where a thread fails.
func Relevant(steps []machine.Event, needed []int) []bool {
	trace := make([]event, len(steps))
	for i := range steps {
		trace[i].Event = steps[i]
	}
	trace[len(trace)-1].role = isEnding
	return relevant(trace, append(needed, len(trace)-1))
}

// relevant picks the events that a reader needs: the culprits, the inputs, and where threads meet.
func relevant(trace []event, culprits []int) []bool {
	c, shown := findCauses(trace), make([]bool, len(trace))
	meeting, steering, accesses := meetingPlaces(trace, culprits), steeringMemory(trace, culprits), 0
	acts := map[machine.ThreadID]bool{} // a thread takes its first inputs as it starts, even if it never moves
	for i := range trace {
		acts[trace[i].Thread] = acts[trace[i].Thread] || trace[i].role == isMove || slices.Contains(culprits, i)
	}
	for i := range trace {
		switch e := &trace[i]; {
		case e.Pos == ir.NoPos || isInternal(e) || isAside(e, trace, culprits):
		case e.role == isInput:
			shown[i] = acts[e.Thread]
		case e.Kind == machine.Sync || e.Kind == machine.Channel:
			shown[i] = true
		case e.Kind == machine.Lock || e.Kind == machine.Unlock:
			shown[i] = meeting[stateOf(e.Address)]
		case e.role == isMove && e.Kind.IsAccess() && e.Size > 0 && e.Order != ir.Hidden && !isBookkeeping(e):
			shown[i] = meeting[e.Address] && (steering&taintOf(e.Address) != 0 || e.Order.IsAtomic())
			accesses += ir.Bit(shown[i])
		}
	}
	if accesses > fewAccesses {
		showOnlyMessages(trace, c, shown)
	}
	showLastReads(trace, c, shown, culprits)
	showThreads(trace, shown, culprits)
	return shown
}

// taintOf marks what is read from some memory. Where two places share a mark, a witness only shows more.
func taintOf(at machine.Address) machine.Taint {
	return 1 << ((uint64(at.Object)<<20 + uint64(at.Offset)) * 0x9e3779b97f4a7c15 >> 58)
}

// steeringMemory returns the marks of the culprits' memory, and of all on which a branch or an address depended.
func steeringMemory(trace []event, culprits []int) (marks machine.Taint) {
	for i := range trace {
		marks |= trace[i].ControlTaint | trace[i].AddressTaint
	}
	for _, i := range culprits {
		if trace[i].Kind.IsAccess() {
			marks |= taintOf(trace[i].Address)
		}
	}
	return marks
}

// showOnlyMessages hides the accesses but for those by which a thread first learns of another's write.
func showOnlyMessages(trace []event, c causes, shown []bool) {
	type message struct {
		write  int
		reader machine.ThreadID
	}
	candidate, told := slices.Clone(shown), map[message]bool{}
	for i := range trace {
		if !candidate[i] || !trace[i].Kind.IsAccess() {
			continue
		}
		shown[i] = false
		for _, write := range c.reads[i] {
			if m := (message{write, trace[i].Thread}); candidate[write] && trace[write].Thread != m.reader && !told[m] {
				told[m], shown[write], shown[i] = true, true, true
			}
		}
	}
}

// isAside recognises what a library does for itself, unless the fault is about that memory or lock.
func isAside(e *event, trace []event, culprits []int) bool {
	_, prepares := e.Instr.(*ir.Prepare)
	return e.Imported && (prepares || e.Kind.IsAccess() || e.Kind == machine.Lock || e.Kind == machine.Unlock) &&
		!slices.ContainsFunc(culprits, func(i int) bool { return trace[i].Object == e.Object })
}

// isBookkeeping recognises the access that a model makes beside an operation on a primitive.
func isBookkeeping(e *event) bool {
	touch, ok := e.Instr.(*ir.Touch)
	return ok && touch.Verb != "" && touch.Extent == ir.Bytes
}

// isInternal recognises an operation on a primitive that only a model knows.
func isInternal(e *event) bool {
	switch instr := e.Instr.(type) {
	case *ir.Lock:
		return instr.Internal
	case *ir.Signal:
		return instr.Internal
	case *ir.Wait:
		return instr.Internal
	}
	return false
}

// meetingPlaces finds the locks that two threads use, and the memory that one writes while another uses it.
func meetingPlaces(trace []event, culprits []int) map[cell]bool {
	type users struct {
		first           machine.ThreadID
		several, active bool
	}
	all, threads := memo.Map[cell, *users]{}, 1
	for i := range trace {
		e := &trace[i]
		at, isLock := e.Address, e.Kind == machine.Lock
		if threads += ir.Bit(e.Kind == machine.Spawn); isLock {
			at = stateOf(at)
		}
		if threads == 1 && !isLock || !isLock && !e.Kind.IsAccess() || e.Exclusive || isInternal(e) {
			continue
		}
		u := all.Get(at, func() *users { return &users{first: e.Thread} })
		u.several, u.active = u.several || u.first != e.Thread || e.role == isEnding, u.active || e.Write || isLock
	}
	meeting := map[cell]bool{}
	for at, u := range all {
		meeting[at] = u.several && u.active
	}
	for _, i := range culprits { // a race is explained by the locks that are held at it
		for j := i - 1; j >= 0 && i-j < maxSteps; j-- {
			if e := &trace[j]; e.Thread == trace[i].Thread && e.Kind == machine.Lock && !e.Exclusive && !isInternal(e) {
				meeting[stateOf(e.Address)] = true
				break
			}
		}
	}
	return meeting
}

// showLastReads shows what a thread read on the line at which it fails, and the writes of that.
func showLastReads(trace []event, c causes, shown []bool, culprits []int) {
	const most = 4
	for _, culprit := range culprits {
		if trace[culprit].role != isEnding || trace[culprit].Kind < machine.Refute {
			continue
		}
		for i, n := c.before[culprit], 0; i != none && n < most && trace[i].Kind == machine.Load; i, n = c.before[i], n+1 {
			if shown[i] = trace[i].Order != ir.Hidden; shown[i] && len(c.reads[i]) == 1 {
				shown[c.reads[i][0]] = trace[c.reads[i][0]].Size > 0
			}
		}
	}
}

// showThreads cuts a long witness to its last steps, and adds the starts and joins of the threads in it.
func showThreads(trace []event, shown []bool, culprits []int) {
	appears, count := map[machine.ThreadID]bool{}, 0
	for i := len(trace) - 1; i >= 0; i-- {
		e := &trace[i]
		shown[i] = shown[i] && count < maxSteps || slices.Contains(culprits, i) || e.Kind == machine.Spawn && len(e.Outcome.Others) > 0 && appears[e.Outcome.Others[0]]
		if shown[i] {
			appears[e.Thread] = true
			count++
		}
	}
	for i := range trace {
		if e := &trace[i]; e.Kind == machine.Join && appears[e.Target] && appears[e.Thread] {
			shown[i] = true
		}
	}
}
