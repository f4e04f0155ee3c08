package engine

import (
	"fmt"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// frameSolver is the part of a frame that only the fixpoint needs.
type frameSolver struct {
	plan      *plan
	names     *Path    // names its symbols and objects: Path, or a stand-in if it is shared
	entry     snapshot // Env first, then the parameters
	catching  bool     // a caller may recover from a panic
	effects   effects
	allocated domain.Set // all that it has renewed
	children  memo.Map[childKey, *Frame]
	heads     memo.Map[*Path, loopHistory]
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

// enter gives a frame its entry state, alone or beside the earlier ones.
func (f *Frame) enter(entry snapshot, accumulate bool, objects []*Object) {
	if f.entries > 0 {
		if f.entry.equal(&entry) {
			return
		}
		if accumulate || f.entries > budget.FreshEntries {
			patience := budget.ChangesBeforeWidening
			if !accumulate {
				patience += budget.FreshEntries
			}
			if entry = (merger{widen: f.entries > patience, closed: f.entries > 4*patience, objects: objects}).snapshots(f.entry, entry); f.entry.equal(&entry) {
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
	if f.round != e.agenda.round {
		f.round, f.runsInRound = e.agenda.round, 0
		f.stale = f.stale || f.epoch != e.agenda.epoch || slices.ContainsFunc(f.Calls, e.outdated)
	} else if !f.entryChanged {
		return
	}
	if f.stale && (f.Path != nil || f.runsInRound < budget.SharedRunsPerRound) {
		f.stale, f.entryChanged, f.epoch, e.agenda.changed = false, false, e.agenda.epoch, true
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
	e.plans.prepare(f.plan)
	w := e.newWalker(f)
	w.start()
	w.walk(0, len(f.plan.loops.Order)-1, f.names, nil)
	if f.plan.isHopeless() {
		e.abandon(f.plan, ir.OutOfSteps, "")
	}
	w.commit()
}

func (e *engine) abandon(p *plan, kind ir.GapKind, reason string) {
	if !p.abandoned {
		p.abandoned = true
		e.agenda.invalidateAll()
		e.Gaps = append(e.Gaps, ir.Gap{Pos: p.function.Pos, Kind: kind, Reason: reason, Function: p.function.Name})
	}
}

// solveUnseen gives a frame the effects of a call of unseen code.
func (e *engine) solveUnseen(f *Frame) {
	w := e.newWalker(f)
	w.state, w.path, w.step = f.entry.state, f.names, &step{}
	w.open()
	result := w.memory.callUnseen(&ir.Call{Header: ir.Header{Pos: f.Function.Pos}}, f.entry.values, f.Function.Result)
	w.leave(false, result)
	w.commit()
}
