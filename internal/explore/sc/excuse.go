package sc

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

// When main or a test ends, its variables go, and every worker is stranded. That is no fault:
//
//	jobs := make(chan Job)
//	go func() { for job := range jobs { job.Run() } }()
//
// So a thread is excused if whoever could have ended its wait had the means until the end. Which waits
// that covers depends on who it is.
var excuses = [...]struct {
	keeper ir.Role
	covers func(*waiter) bool
}{
	{ir.Main, func(*waiter) bool { return true }},
	{ir.Lasting, func(w *waiter) bool { return w.isIdle && !w.isHelpers || w.isDenied }},
	{ir.TestCode, func(w *waiter) bool { return !w.isInTest() }},
}

func (st *standstill) excuse() {
	var open []*waiter
	for _, w := range st.stranded {
		if w.isIdle, w.isDenied = st.waitsForWork(w), st.isDenied(w); !w.awaitsThreads() {
			w.isHelpers = w.isInTest() && slices.ContainsFunc(w.awaited, func(id machine.ObjectID) bool { return st.m.Object(id).MadeBy&^ir.Closer == ir.TestCode })
			w.closer = st.closerOf(w)
		}
		if w.isExcused = st.isMainAtRest(w); !w.isExcused && w.closer == nil && !st.stopsRun(w) {
			open = append(open, w)
		}
	}
	for _, excuse := range excuses {
		kept := st.m.NewReach()
		if kept.AddKept(excuse.keeper); excuse.keeper == ir.Main {
			kept.AddGlobals()
		}
		for known := -1; known != len(open); {
			known, open = len(open), slices.DeleteFunc(open, func(w *waiter) bool {
				if w.isExcused = st.isExcused(w, kept, excuse.covers); w.isExcused {
					kept.AddThread(w.id)
				}
				return w.isExcused
			})
		}
		if len(open) == 0 {
			break
		}
	}
	st.heedTargets()
}

func (st *standstill) isExcused(w *waiter, kept *machine.Reach, covers func(*waiter) bool) bool {
	if w.kind == finding.OnLock || w.kind == finding.OnJoin {
		if holders := st.holdUp(w); len(holders) > 0 {
			return slices.ContainsFunc(holders, func(holder *waiter) bool { return holder.isExcused })
		}
	}
	return (covers(w) || !w.isUsers) && slices.ContainsFunc(w.awaited, kept.Has)
}

// stopsRun reports whether main or a test cannot end while a thread waits.
func (st *standstill) stopsRun(w *waiter) bool {
	if st.m.Op(0).Kind == machine.Done { // the process lasts until its last thread ends
		return st.isTotal
	}
	i := slices.IndexFunc(w.frames, isWritten)
	return i > 0 && w.frames[i].Role&(ir.Main|ir.Lasting) != 0 || i == 0 && w.id == 0
}

// isMainAtRest recognises a main that waits so as to let the others run, as at <-forever.
func (st *standstill) isMainAtRest(w *waiter) bool {
	isMain := w.id == 0 && slices.ContainsFunc(w.frames, func(f machine.Frame) bool { return f.Role&ir.Main != 0 })
	return isMain && !st.isTotal && !w.isIdle && w.kind != finding.OnSend && w.kind != finding.OnLock
}

// closerOf returns the method that has returned, and should have ended a wait. It was not meant to if the thread
// has a context that decides, or if the method closes the channel only when it is the last to be called.
func (st *standstill) closerOf(w *waiter) *ir.Function {
	closer := st.m.ClosedOwner(w.id)
	if closer == nil || st.m.Op(w.id).Kind != machine.Channel {
		return closer
	}
	for instr, channel := range st.m.Offers(w.id) {
		receive, ok := instr.(*ir.Receive)
		if !ok {
			continue
		}
		name := naming.Spelling(receive.Chan)
		closesIt := func(signal *ir.Signal) bool { return name != "" && naming.Spelling(signal.Addr) == name }
		if channel == 0 && ir.Definition[*ir.Call](receive.Chan) != nil || ir.Contains(closer, closesIt) {
			return nil
		}
	}
	return closer
}

// isDenied recognises a wait for what a test has made or locked itself, and holds back on purpose:
//
//	never := make(chan bool)
//	pool.Submit(func() { <-never })
func (st *standstill) isDenied(w *waiter) bool {
	const test = ir.Lasting | ir.TestCode
	if w.kind == finding.OnLock {
		return slices.ContainsFunc(blockers(st.m, w.id), func(holder machine.ThreadID) bool {
			return slices.ContainsFunc(st.m.Holds(holder), func(h machine.Hold) bool { return h.Address == st.m.Op(w.id).Address && h.By == test })
		})
	}
	return w.isInTest() && !st.sends(w) && !slices.ContainsFunc(w.awaited, func(id machine.ObjectID) bool { return st.m.Object(id).MadeBy != test }) &&
		!slices.ContainsFunc(st.holdUp(w), func(other *waiter) bool { return other.pos != w.pos })
}

func (st *standstill) sends(w *waiter) bool {
	if w.kind == finding.OnSelect {
		for _, sends := range st.m.Channels(w.id) {
			if sends {
				return true
			}
		}
	}
	return w.kind == finding.OnSend
}

// isInTest reports whether the operation itself is in test code, and not in what that calls.
func (w *waiter) isInTest() bool {
	for _, f := range slices.Backward(w.frames) {
		if f.Imported || isWritten(f) {
			return f.Role&ir.TestCode != 0
		}
	}
	return false
}

// waitsForWork reports whether a thread only receives, in a loop that has no end of its own. A condition
// has such a loop for itself, and needs a second.
func (st *standstill) waitsForWork(w *waiter) bool {
	if st.sends(w) || w.awaitsThreads() {
		return false
	}
	endless := 0
	for _, f := range w.frames {
		if isWritten(f) {
			endless += st.rounds.Get(f.Block, func() int { return roundsAround(f) })
		}
	}
	return endless > ir.Bit(w.kind == finding.OnCondition)
}

// roundsAround counts the endless loops around a frame's block, up to one in which a select has already found work:
//
//	for { select { case <-reset: <-timer.C ...
func roundsAround(f machine.Frame) (rounds int) {
	loops, dominators := ir.AnalyseLoops(f.Function), ir.Dominators(f.Function)
	foundWork := func(block *ir.Block) bool {
		choice, ok := block.Terminator().(*ir.Select)
		return ok && !choice.Default && block != f.Block && dominators.Dominates(block, f.Block)
	}
	for loop := loops.Innermost[f.Block.Index]; loop != nil && !slices.ContainsFunc(loops.Order[loop.First:loop.Last+1], foundWork); loop = loop.Parent {
		rounds += ir.Bit(!loop.IsCounted(loops))
	}
	return rounds
}

// heedTargets takes back the excuses of threads that are just where an analysis expects a fault.
func (st *standstill) heedTargets() {
	for _, target := range st.Targets {
		var met []*waiter
		for _, pos := range target.Blamed {
			isThere := func(w *waiter) bool {
				return !slices.Contains(met, w) && (w.pos == pos || slices.Contains(st.m.Calls(w.id), pos))
			}
			if i := slices.IndexFunc(st.stranded, isThere); i >= 0 {
				met = append(met, st.stranded[i])
			}
		}
		for _, w := range met {
			w.isExcused = w.isExcused && len(met) < len(target.Blamed)
		}
	}
}
