package engine

import (
	"fmt"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// frameSolver is the part of a frame that only the fixpoint needs.
type frameSolver struct {
	plan      *plan
	names     *Path    // names its symbols and objects: Path, or a stand-in if it is shared
	entry     snapshot // Env first, then the parameters
	catching  bool     // a caller may recover from a panic
	effects   effects
	allocated domain.Set // all that it has renewed
	children  map[childKey]*Frame
	heads     map[*Path]loopHistory
	calls     []*Call
	starts    []*Start

	version      int // rises when a caller would see a difference
	entries      int
	stale        bool
	entryChanged bool
	running      bool
	round        int
	runsInRound  int
	epoch        int
	visited      int
}

// effects is what a frame may do to the parts of its caller's state that it was not given.
type effects struct {
	renewed  domain.Set       // the objects of shared frames that it hands back a new instance of
	written  domain.Set       // the shared objects that a frame with a path writes
	unlocked domain.Addresses // locks that it was not told are held
	released domain.Addresses // locks that it was told are held, and lets go of if only for a while
	writes   bool             // to shared memory
	edits    bool             // it writes to private memory
	clobbers bool             // it may write anywhere that unseen code can
	unlocks  bool
	releases bool
}

func (a effects) union(b effects) effects {
	return effects{
		renewed: a.renewed.Union(b.renewed), written: a.written.Union(b.written), unlocked: a.unlocked.Widen(b.unlocked),
		released: a.released.Widen(b.released),
		writes:   a.writes || b.writes, edits: a.edits || b.edits, clobbers: a.clobbers || b.clobbers,
		unlocks: a.unlocks || b.unlocks, releases: a.releases || b.releases,
	}
}

func (a effects) equal(b effects) bool {
	return a.renewed.Equal(b.renewed) && a.written.Equal(b.written) && a.unlocked.Equal(b.unlocked) && a.released.Equal(b.released) &&
		a.writes == b.writes && a.edits == b.edits && a.clobbers == b.clobbers &&
		a.unlocks == b.unlocks && a.releases == b.releases
}

func (e *engine) newFrame(function *ir.Function, thread *Thread, path *Path) *Frame {
	frame := &Frame{Function: function, Thread: thread, Path: path}
	frame.plan, frame.names = e.plan(function), path
	if path != nil {
		frame.plan.exactFrames++
	}
	return frame
}

// enter gives a frame its entry state, alone or beside the earlier ones.
func (f *Frame) enter(entry snapshot, accumulate bool) {
	if f.entries > 0 {
		if f.entry.equal(&entry) {
			return
		}
		if accumulate || f.entries > budget.FreshEntries {
			patience := budget.ChangesBeforeWidening
			if !accumulate {
				patience += budget.FreshEntries
			}
			if entry = (merger{widen: f.entries > patience, closed: f.entries > 4*patience}).snapshots(f.entry, entry); f.entry.equal(&entry) {
				return
			}
		}
	}
	f.entry, f.stale, f.entryChanged = entry, true, true
	f.entries++
}

// refresh runs a frame again if anything that it depends on has changed.
func (e *engine) refresh(f *Frame) {
	if f.running || e.stop != 0 {
		return
	}
	f.running = true
	defer func() { f.running = false }()
	if f.round != e.round {
		f.round, f.runsInRound = e.round, 0
		f.stale = f.stale || f.epoch != e.epoch || slices.ContainsFunc(f.calls, e.outdated)
	} else if !f.entryChanged {
		return
	}
	if f.stale && (f.Path != nil || f.runsInRound < budget.SharedRunsPerRound) {
		f.stale, f.entryChanged, f.epoch, e.ran = false, false, e.epoch, true
		f.runsInRound++
		e.solve(f)
	}
}

func (e *engine) outdated(call *Call) bool {
	e.refresh(call.Callee)
	return call.version != call.Callee.version
}

// solve runs a frame from its entry. A function that breaks the engine, or costs too
// much, is from then on treated as unseen code.
func (e *engine) solve(f *Frame) {
	defer func() {
		if failure := recover(); failure != nil {
			e.abandon(f.plan, ir.InternalError, fmt.Sprint(failure))
		}
	}()
	if f.plan.abandoned || len(f.Function.Blocks) == 0 {
		e.solveUnseen(f)
		return
	}
	e.prepare(f.plan)
	r := e.newRun(f)
	r.start()
	r.walk(0, len(f.plan.loops.Order)-1, f.names, nil)
	if f.plan.isHopeless() {
		e.abandon(f.plan, ir.OutOfSteps, "")
	}
	r.commit()
}

func (e *engine) abandon(p *plan, kind ir.GapKind, reason string) {
	if !p.abandoned {
		p.abandoned, e.ran = true, true
		e.epoch++
		e.Gaps = append(e.Gaps, ir.Gap{Pos: p.function.Pos, Kind: kind, Reason: reason, Function: p.function.Name})
	}
}

// solveUnseen gives a frame the effects of a call of unseen code.
func (e *engine) solveUnseen(f *Frame) {
	r := e.newRun(f)
	r.state, r.path, r.step = f.entry.state, f.names, &step{}
	r.open()
	result := r.callUnseen(&ir.Call{Header: ir.Header{Pos: f.Function.Pos}}, f.entry.values, f.Function.Result)
	r.leave(false, result)
	r.commit()
}

// commit makes a finished run the frame's current account of itself.
func (r *run) commit() {
	f := r.frame
	f.Nodes, f.calls, f.starts = r.nodes, nil, nil
	for _, node := range r.nodes {
		f.calls = append(f.calls, node.Calls...)
		for _, call := range node.Calls {
			if len(call.Returns) == 0 {
				r.inherit(call.Callee.effects)
			}
		}
		for _, event := range node.Events {
			if start, ok := event.(*Start); ok {
				f.starts = append(f.starts, start)
			}
		}
	}
	exits := r.mergeExits()
	f.allocated = r.effects.renewed
	if r.effects.renewed = r.handedBack(exits); f.Path == nil {
		r.effects = f.effects.union(r.effects)
	}
	if !r.effects.equal(f.effects) || !slices.EqualFunc(exits, f.Exits, func(a, b Exit) bool {
		return a.Unwinds == b.Unwinds && a.result.equal(&b.result)
	}) {
		f.version++
	}
	f.Exits, f.effects, r.spare = exits, r.effects, append(r.spare, r)
}

// inherit takes on the effects of a callee that never returns, since a caller may recover.
func (r *run) inherit(done effects) {
	r.noteReleased(done.released)
	if done.released = nil; r.frame.Path != nil {
		done.unlocked = nil
	}
	r.effects = r.effects.union(done)
}

// mergeExits joins the ways out that share a partition. A shared frame keeps its
// earlier exits too, so that recursion converges.
func (r *run) mergeExits() []Exit {
	var exits []Exit
	f := r.frame
	earlier := 0
	if f.Path == nil {
		for _, exit := range f.Exits {
			exit.From = nil
			exits = append(exits, exit)
		}
		earlier = len(exits)
	}
	for _, unwinds := range []bool{false, true} {
		for _, group := range r.merge(r.inbox[r.exitSlot(unwinds)]) {
			r.keepForCaller(&group.snapshot)
			at := slices.IndexFunc(exits[:earlier], func(exit Exit) bool {
				return exit.Unwinds == unwinds && (exit.result.partition == group.partition ||
					earlier > budget.LockPartitions && exit.result.unwinding == group.unwinding)
			})
			if at < 0 {
				at, exits = len(exits), append(exits, Exit{Unwinds: unwinds, result: group.snapshot})
			} else {
				widening := merger{widen: f.version > budget.ChangesBeforeWidening, closed: f.version > budget.VersionsBeforeClosing}
				exits[at].result = widening.snapshots(exits[at].result, group.snapshot)
			}
			exits[at].Locks = exits[at].result.locks
			exits[at].From = append(exits[at].From, group.from...)
		}
	}
	return exits
}
