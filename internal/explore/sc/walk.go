package sc

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// A class bounds a walk. The next comes into use when a walk hits the bounds, and all in use share the budget evenly.
type class struct{ moves, threads int }

var classes = [...]class{{500, 6}, {3000, 32}, {20_000, 128}, {100_000, 2048}, {600_000, 32_768}}

// A walker makes random executions.
type walker struct {
	*search
	spentOn  [len(classes)]int
	classes  int // how many are in use
	novelty  novelty
	places   []ir.Pos // at which threads have rested, and may be held up
	isPlace  map[ir.Pos]bool
	surveyor *surveyor // nil unless the walks make a survey
	crowd    *crowd    // where walks start, if not at the first choice

	hasSeenAll bool // the entry has only one execution, and that has been seen

	// These belong to one walk.
	strategy
	pool
	alarm
	events  []machine.Event // that the detector has yet to see
	first   machine.Mark
	room    int  // how many more threads it may start
	chose   bool // it could have gone another way
	cut     bool // it has run out of room
	current machine.ThreadID
	stale   int // how many moves in a row have led nowhere new
	lastWay map[ir.Instr]int
}

func newWalker(s *search) *walker {
	return &walker{search: s, classes: 1, isPlace: map[ir.Pos]bool{}, lastWay: map[ir.Instr]int{}, novelty: newNovelty(s.Budget)}
}

// walkUntil walks until the search has spent some steps or, if walks is not 0, has made so many.
func (w *walker) walkUntil(steps, walks int) {
	for made, dull := 0, 0; w.spent() < steps && !w.isOver() && !w.hasSeenAll && dull < budget.DullWalks && (walks == 0 || made < walks); made++ {
		class := slices.Index(w.spentOn[:], slices.Min(w.spentOn[:w.classes]))
		before, known := w.spent(), w.novelty.count
		if ended := w.walk(classes[class], min(w.Budget, 4*steps)); !ended && class == w.classes-1 && w.classes < len(classes) {
			w.spentOn[w.classes] = w.spentOn[class]
			w.classes++
		}
		w.spentOn[class] += w.spent() - before
		if dull++; w.novelty.count > known {
			dull = 0
		}
		w.confirm()
	}
}

// walk makes one execution, and reports whether it ended within its bounds.
func (w *walker) walk(bounds class, steps int) bool {
	if w.Kinds&Race != 0 {
		bounds.threads = min(bounds.threads, budget.WalkThreads)
	}
	w.begin(w.surveyor.begin(), bounds.threads)
	for made, moves := 1, bounds.moves; moves > 0 && w.spent() < steps && (made%1024 != 0 || w.ctx.Err() == nil); made, moves = made+1, moves-1 {
		if !w.step() {
			w.inspectRest()
			w.inspectStuck()
			w.hasSeenAll = !w.chose && !w.cut
			return !w.cut
		}
		if !w.chose { // the bounds are on what differs between walks
			moves, w.room = moves+1, bounds.threads
		}
	}
	w.inspectStuck()
	return false
}

func (w *walker) begin(options machine.Options, threads int) {
	const cost = 200
	w.overhead += cost
	w.strategy = w.chooseStrategy()
	options.Hints = w.someHints()
	if w.Kinds&Race != 0 {
		options.OnPrivate = func(thread machine.ThreadID) { w.events = append(w.events, w.m.Pending(thread)) }
	}
	w.reset()
	switch {
	case w.crowd != nil:
		w.rejoinCrowd(options)
	case options.Inputs != nil:
		w.restart(options)
	default:
		w.rewind(options)
	}
	w.first, w.room, w.cut = w.m.Mark(), threads, false
	w.detector.Reset()
	w.novelty.forgetRecent()
	w.events, w.current, w.stale = w.events[:0], 0, 0
	w.alarm, w.chose = alarm{}, w.Entry == nil || w.surveyor != nil || w.crowd != nil
	w.add(0)
	w.inspect(0)
}

// step moves some thread, and reports whether any could be.
func (w *walker) step() bool {
	const spinsPerThread = 64
	for retried := false; ; {
		spinning := w.stale > spinsPerThread*min(len(w.ready)+1, 64)
		if len(w.ready) > 0 && !spinning {
			if w.try(w.pick()) {
				return true
			}
			continue
		}
		w.stale = 0
		switch {
		case w.releaseHeld():
		case !retried && (!spinning || w.spins == 0) && w.wakeAll():
			retried = true
			w.spins += ir.Bit(spinning)
		case w.ring():
			retried = false
		case w.patient || !w.spurious:
			w.patient, w.spurious = false, true
			w.wakeAll()
		default:
			return false
		}
	}
}

// try moves a thread, or else takes it out of the pool of those that are ready.
func (w *walker) try(thread machine.ThreadID) bool {
	const cost = 12
	w.overhead += cost
	op := w.m.Op(thread)
	if full := op.Kind == machine.Spawn && w.room == 0; full || op.Kind.IsFinal() {
		w.cut = w.cut || full
		w.retire(thread)
		return false
	}
	pos := w.m.Pos(thread)
	if w.holdsUp(thread, pos) {
		w.hold(thread)
		return false
	}
	if w.m.Ways(thread) == 0 || w.m.Spurious(thread) && !w.spurious || w.sleepsOn(thread) {
		w.park(thread, waitFor(op))
		w.inspectBlocked(thread)
		return false
	}
	if !w.isPlace[pos] {
		w.isPlace[pos], w.places = true, append(w.places, pos)
	}
	kind, at := op.Kind, op.Address
	if !w.advance(thread) {
		w.park(thread, wait{kind: machine.Store})
		return false
	}
	if w.stale++; w.novelty.add(w.m.MemoryHash(), thread, pos, at.Offset) && !w.surveyor.isWeary(thread) {
		w.stale, w.spins = 0, 0
	}
	w.current, w.room = thread, w.room-ir.Bit(kind == machine.Spawn)
	w.afterMove(kind)
	return true
}

// advance performs a thread's operation, and the rest of an exclusive section. It takes that back if
// the thread then gives up on the program, since it might not if it had waited or had other inputs.
func (w *walker) advance(thread machine.ThreadID) bool {
	op := w.m.Op(thread)
	if !w.patient && !op.Exclusive && op.Kind != machine.Decide {
		w.runSection(thread)
		w.commit()
		return true
	}
	const tries = 4
	mark, moves, kind := w.m.Mark(), len(w.schedule), op.Kind
	for try := 1; ; try++ {
		decided := w.runSection(thread)
		gaveUp := op.Kind == machine.Halt || op.Kind == machine.Dropped
		again := decided && try < tries
		if w.m.Exclusive() == machine.NoThread && (!gaveUp || !again && (!w.patient || kind == machine.Decide)) {
			w.m.Release(mark, w.first)
			w.commit()
			return true
		}
		w.m.Undo(mark)
		w.schedule, w.events, w.touched = w.schedule[:moves], w.events[:0], w.touched[:0]
		if clear(w.lastWay); !again {
			return false
		}
	}
}

// runSection moves a thread once, and on for as long as no other may run. It reports whether it split an input.
func (w *walker) runSection(thread machine.ThreadID) (decided bool) {
	for range budget.SectionMoves {
		op, ways := w.m.Op(thread), w.m.Ways(thread)
		if ways == 0 {
			break
		}
		decided = decided || op.Kind == machine.Decide
		w.move(thread, w.chooseWay(op, ways))
		if w.m.Exclusive() == machine.NoThread {
			break
		}
	}
	return decided
}

func (w *walker) move(thread machine.ThreadID, way int) {
	op, number := w.m.Op(thread), len(w.events)
	if w.Kinds&Race != 0 {
		w.events = append(w.events, w.m.Pending(thread))
	}
	w.touched = append(w.touched, waitEndedBy(op))
	kind := op.Kind
	w.chose = w.chose || kind == machine.Decide || w.m.Ways(thread) > 1
	outcome := w.perform(thread, way)
	w.chose = w.chose || kind >= machine.Unlock && kind <= machine.Channel && w.canMoveSeveral()
	if w.Kinds&Race != 0 {
		if w.events[number].Outcome = outcome.Keep(); outcome.Repeat {
			w.events = slices.Delete(w.events, number, number+1)
		}
	}
	w.inspect(thread)
	for _, other := range outcome.Others {
		w.inspect(other)
		w.add(other)
	}
}

// canMoveSeveral is false throughout a test that only waits for its subtests, one after another.
func (w *walker) canMoveSeveral() bool {
	movable := 0
	for thread := range machine.ThreadID(w.m.Threads()) {
		movable += min(w.m.Ways(thread), 1)
	}
	w.overhead += w.m.Threads() / 4
	return movable > 1
}

// commit lets the other threads and the detector know what has happened.
func (w *walker) commit() {
	for i := range w.events {
		w.surveyor.observe(&w.events[i], w.m.Now())
		for _, race := range w.detector.Observe(&w.events[i], 0) {
			w.propose(keyOf(Race, race[0].Pos, race[1].Pos), machine.NoThread)
		}
	}
	w.events = w.events[:0]
	w.wakeTouched(w.random)
}
