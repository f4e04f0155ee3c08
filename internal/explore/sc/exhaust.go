package sc

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// A knowledge is what a path through the states knows besides its last one.
type knowledge struct {
	started threadSet
	joined  []threadSet // by thread; shared between paths, so copied before a change
}

// An exhaustion is a depth-first search of every state.
type exhaustion struct {
	*search
	*footprints
	knowledge
	m         *machine.Machine
	seen      stateSet
	depth     int
	until     int // the step at which it gives up
	grace     int // how long it goes on for faults once there can be no proof
	limit     string
	stopped   bool
	traffic   traffic
	tried     map[machine.Address]bool // the locks that a try may find held
	unreduced bool                     // locks protect nothing, since one thread releases another's
}

// exhaust searches for at most some steps. If it is not exhaustive it says why.
func (s *search) exhaust(steps int) (exhaustive bool, why string) {
	x := &exhaustion{
		search: s, footprints: newFootprints(s.m), m: s.m, traffic: traffic{}, tried: map[machine.Address]bool{},
		until: s.spent() + steps, grace: steps / budget.GraceShare,
	}
	s.m.ForgetMissed()
	s.hasStart = false
	switch {
	case s.Entry != nil:
		x.giveUpProof("only part of the program was run")
	case len(s.m.Program.Gaps) > 0:
		x.giveUpProof("part of the program was not analysed")
	}
	for again := true; again; again = (x.stale || x.stopped) && x.spent() < x.until && !s.isOver() {
		x.runRound()
		s.confirm()
	}
	if x.stale || x.stopped {
		x.giveUpProof("the budget is spent")
	}
	return x.limit == "", x.limit
}

func (x *exhaustion) giveUpProof(reason string) {
	if x.limit == "" {
		x.limit, x.until = reason, min(x.until, x.spent()+x.grace)
	}
}

func (x *exhaustion) runRound() {
	x.round++
	x.stale, x.stopped, x.depth = false, false, 0
	x.seen.reset()
	x.knowledge = knowledge{started: 1, joined: make([]threadSet, maxThreads)}
	x.rewind(machine.Options{Cover: true, Hints: x.hints})
	x.arrive(0)
	x.stride(0, budget.ExhaustiveStride)
	began := x.spent()
	x.visit(0, &began)
	if missed := x.m.Missed(); missed != "" {
		x.giveUpProof(missed)
	}
}

// mustStop reports whether the round is over. A stale one goes on a little, to learn more.
func (x *exhaustion) mustStop(began *int) bool {
	x.overhead, x.work = x.overhead+x.work, 0
	if missed := x.m.Missed(); missed != "" {
		x.giveUpProof(missed)
	}
	if !x.stale {
		*began = x.spent()
	}
	x.stopped = x.stopped || x.spent() > min(x.until, *began+budget.StaleRoundSteps*x.round) || x.hasEnough() ||
		x.seen.count%1024 == 0 && x.ctx.Err() != nil
	return x.stopped
}

// hasEnough reports whether the candidates may hit all the targets that are left.
func (x *exhaustion) hasEnough() bool {
	return len(x.open) > 0 && len(x.candidates) >= len(x.open)
}

// visit explores from the present state, which a thread has just led to. It reports whether the state is new.
func (x *exhaustion) visit(last machine.ThreadID, began *int) bool {
	const cost = 20
	x.overhead += cost
	if x.mustStop(began) || !x.seen.add(x.m.Hash()^x.hash()) {
		return false
	}
	if x.depth++; x.depth > budget.ExhaustiveDepth || x.seen.count > budget.CachedStates {
		x.giveUpProof("an execution is too long")
		x.depth--
		return true
	}
	defer func() { x.depth-- }()
	// A choice that concerns no other thread is made first, unless that may put the others off for ever.
	first := x.privateChoice(last)
	if first != machine.NoThread && x.expand(first, began) {
		return true
	}
	threads := machine.ThreadID(min(x.m.Threads(), maxThreads))
	for i := range threads {
		if thread := (last + i) % threads; thread != first {
			x.expand(thread, began)
		}
	}
	if x.inspectRest(); x.Kinds&Stuck != 0 && x.isStill() {
		x.inspectStuck()
	}
	return true
}

// isStill reports whether no thread can move but by waking for no reason, or from a sleep.
func (x *exhaustion) isStill() bool {
	for thread := range machine.ThreadID(x.m.Threads()) {
		if !x.m.Op(thread).Kind.IsFinal() && !x.m.Waits(thread) && !x.isAsleep(thread) {
			return false
		}
	}
	return true
}

func (x *exhaustion) privateChoice(last machine.ThreadID) machine.ThreadID {
	if x.m.Op(last).Kind == machine.Decide && x.m.Ways(last) > 0 {
		return last
	}
	for thread := range machine.ThreadID(min(x.m.Threads(), maxThreads)) {
		if kind := x.m.Op(thread).Kind; (kind == machine.Decide || kind == machine.Join) && x.m.Ways(thread) > 0 {
			return thread
		}
	}
	return machine.NoThread
}

// expand tries each way of a thread, and reports whether all led to new states.
func (x *exhaustion) expand(thread machine.ThreadID, began *int) (allNew bool) {
	ways := x.m.Ways(thread)
	if ways == 0 || x.isAsleep(thread) { // only walks keep time
		if x.m.Op(thread).Kind == machine.Lock {
			x.isScheduled(thread) // whoever holds the lock may have been let through unopposed
		}
		x.inspectBlocked(thread)
		return true
	}
	mark, moves, known := x.m.Mark(), len(x.schedule), x.knowledge
	allNew = true
	for way := 0; way < ways && !x.stopped; way++ {
		x.move(thread, way, x.isScheduled(thread))
		x.stride(thread, budget.ExhaustiveStride)
		allNew = x.visit(thread, began) && allNew
		x.m.Undo(mark)
		x.schedule, x.knowledge = x.schedule[:moves], known
	}
	return allNew
}

// stride moves a thread on for as long as there is nothing to choose.
func (x *exhaustion) stride(thread machine.ThreadID, moves int) {
	for ; moves > 0 && x.m.Op(thread).Kind != machine.Yield && x.m.Op(thread).Kind != machine.Decide && x.m.Ways(thread) == 1; moves-- {
		contended := x.isScheduled(thread)
		if contended && x.m.Exclusive() != thread {
			return
		}
		x.move(thread, 0, contended)
	}
}

// isScheduled reports whether other threads must get a turn before a thread's operation.
func (x *exhaustion) isScheduled(thread machine.ThreadID) bool {
	switch op := x.m.Op(thread); op.Kind {
	case machine.Sync, machine.Channel:
		return true
	case machine.Unlock:
		return x.unreduced || x.tried[op.Address]
	case machine.Load, machine.Store, machine.Update, machine.Bulk, machine.Lock:
		lock, _ := op.Instr.(*ir.Lock)
		if lock != nil && lock.Try {
			x.tried[op.Address] = true
		}
		return x.isContended(x.standing(thread, x.joined[thread], x.started), op) || op.Exclusive || x.unreduced || lock != nil && lock.Try
	}
	return false
}

func (x *exhaustion) move(thread machine.ThreadID, way int, contended bool) {
	op := x.m.Op(thread)
	kind, target := op.Kind, op.Target
	if isWeakAtomic(op) {
		x.unsure, x.WeakAtomics = x.unsure|Race, true
	}
	if contended && kind.IsAccess() {
		x.findRaces(thread)
	}
	var outcome *machine.Outcome
	if kind == machine.Channel {
		outcome = x.communicate(thread, way)
	} else {
		outcome = x.perform(thread, way)
	}
	others := outcome.Keep().Others
	switch {
	case kind == machine.Join:
		x.know(thread, x.joined[thread]|x.joined[target]|1<<target)
	case kind == machine.Unlock && !x.unreduced && (outcome.Failed || len(others) > 0):
		x.unreduced, x.stale = true, true
	case kind == machine.Spawn && len(others) > 0:
		if !x.admit(others[0], thread) {
			return
		}
	}
	x.arrive(thread)
	for _, other := range others {
		x.arrive(other)
		x.stride(other, budget.ExhaustiveStride/2)
	}
}

func (x *exhaustion) admit(child, parent machine.ThreadID) bool {
	if child >= maxThreads || x.m.Alive() >= maxThreads {
		x.giveUpProof("there are too many threads")
		x.stopped, x.until = true, 0
		return false
	}
	x.parents[child], x.started = parent, x.started|1<<child
	x.know(child, x.joined[parent])
	return true
}

func (x *exhaustion) arrive(thread machine.ThreadID) {
	if x.inspect(thread); x.Kinds&Deadlock != 0 && isTangled(x.m, thread) {
		x.unsure |= Deadlock
	}
}

func (k *knowledge) know(thread machine.ThreadID, joined threadSet) {
	if k.joined[thread] != joined {
		k.joined = append([]threadSet(nil), k.joined...)
		k.joined[thread] = joined
	}
}

func (k *knowledge) hash() uint64 {
	var hash uint64
	for thread := 0; k.started>>thread != 0; thread++ {
		hash = (hash + uint64(k.joined[thread])) * 0x9e3779b97f4a7c15
	}
	return hash
}
