package sc

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// A rhythm says after which moves a walk may switch threads.
type rhythm uint8

const (
	anyMove rhythm = iota
	afterWrite
	afterRelease
)

// A strategy is the habit of one walk. Faults that are rare under one are common under another:
// some need threads in lockstep, and some need one thread held up while all the others run.
type strategy struct {
	rhythm rhythm
	// One in so many chances to switch is taken, to the next thread in turn or else to any.
	period    int
	inTurn    bool
	switching bool
	// With an order, the next thread is the first by its ID (1) or the last (-1), and a timer comes after all others.
	order int

	// A thread is held up until no other can move if it is this one, or is at this place for the nth time of all.
	heldThread machine.ThreadID
	heldPlace  ir.Pos
	passes     int
	holdsMany  bool // all that come after that are held as well

	patient  bool // a move that leads to a halt is put off
	spurious bool // a wait may end with no signal
	stubborn int  // an input is split as it was last time, but for one time in so many
}

func pickOne[T any](w *walker, options ...T) T { return options[w.random.IntN(len(options))] }

func (w *walker) chooseStrategy() strategy {
	if w.surveyor != nil && w.surveyor.order != 0 {
		return strategy{order: w.surveyor.order, period: 1 << 30, heldThread: machine.NoThread, heldPlace: w.surveyor.held, stubborn: 1}
	}
	s := strategy{
		rhythm: pickOne(w, anyMove, anyMove, afterWrite, afterRelease), period: pickOne(w, 1, 1, 2, 4, 16, 64, 1<<30),
		inTurn: pickOne(w, false, false, true), heldThread: machine.NoThread, heldPlace: -1,
		patient: pickOne(w, true, true, false) && w.Kinds&Stuck == 0, spurious: len(w.places) > 0 && w.random.IntN(8) == 0, stubborn: pickOne(w, 1, 1, 2, 8, 64),
	}
	if len(w.places) == 0 {
		return s
	}
	switch w.random.IntN(5) {
	case 0:
		s.heldThread = machine.ThreadID(w.random.IntN(w.m.Threads()) * w.random.IntN(2))
	case 1, 2:
		s.heldPlace = pickOne(w, w.places...)
	case 3:
		if s.heldPlace = pickOne(w, w.places...); len(w.open) > 0 {
			s.heldPlace = pickOne(w, pickOne(w, w.open...).Places...)
		}
	}
	s.passes, s.holdsMany = pickOne(w, 0, 0, 0, 1, 2, w.random.IntN(16)), pickOne(w, true, false)
	return s
}

// someHints returns a few of the program's constants, and other small numbers.
func (w *walker) someHints() []int64 {
	const small = 64
	hints := make([]int64, pickOne(w, 0, 2, 8))
	for i := range hints {
		if hints[i] = w.random.Int64N(small); len(w.hints) > 0 && i%4 != 3 {
			hints[i] = pickOne(w, w.hints...)
		}
	}
	return hints
}

func (w *walker) holdsUp(thread machine.ThreadID, pos ir.Pos) bool {
	if thread == w.heldThread {
		return w.m.Op(thread).Kind != machine.Spawn && w.m.Alive() > 1
	}
	if pos != w.heldPlace || w.order != 0 && thread == 0 {
		return false
	}
	if w.passes--; w.passes >= 0 {
		return false
	}
	if !w.holdsMany {
		w.heldPlace = -1
	}
	return true
}

// releaseHeld lets go of the threads that are held up, and reports whether there were any.
func (w *walker) releaseHeld() bool {
	if len(w.held) == 0 {
		return false
	}
	for _, thread := range w.held {
		w.seats[thread].placing = isParked
		w.add(thread)
	}
	w.held, w.heldThread, w.heldPlace = w.held[:0], machine.NoThread, -1
	return true
}

// afterMove decides whether to switch threads. One that seems to spin always gives way.
func (w *walker) afterMove(kind machine.Kind) {
	const spinning = 16
	var chance bool
	switch section := kind == machine.Lock && len(w.m.Holds(w.current)) == 0; w.rhythm {
	case anyMove:
		chance = kind != machine.Decide
	case afterWrite:
		chance = kind == machine.Store || kind == machine.Update || section
	case afterRelease:
		chance = kind == machine.Unlock || kind == machine.Update || kind == machine.Sync || kind == machine.Channel || section
	}
	w.switching = chance && w.random.IntN(w.period) == 0 || w.stale > spinning
}

func (w *walker) pick() machine.ThreadID {
	const fewThreads = 64
	switch {
	case !w.switching && w.seats[w.current].placing == isReady:
		return w.current
	case w.order != 0 && !w.switching:
		isTimer := func(thread machine.ThreadID) int {
			return ir.Bit(thread != 0 && w.m.Pos(thread) == w.m.Origin(thread).Pos)
		}
		return slices.MinFunc(w.ready, func(a, b machine.ThreadID) int { return cmp.Or(isTimer(a)-isTimer(b), w.order*int(a-b)) })
	case !w.inTurn || len(w.ready) > fewThreads:
		return pickOne(w, w.ready...)
	}
	turn := func(thread machine.ThreadID) uint32 { return uint32(thread - w.current - 1) }
	return slices.MinFunc(w.ready, func(a, b machine.ThreadID) int { return int(turn(a)) - int(turn(b)) })
}

func (w *walker) chooseWay(op *machine.Op, ways int) int {
	if ways == 1 {
		return 0
	}
	way, known := w.lastWay[op.Instr]
	if !known || way >= ways || op.Kind != machine.Decide || w.random.IntN(w.stubborn) == 0 {
		way = w.random.IntN(ways)
	}
	w.lastWay[op.Instr] = way
	return way
}
