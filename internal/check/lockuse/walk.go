package lockuse

import (
	"maps"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/engine"
)

type entry struct {
	owner *visit
	frame *frame
	holding
}

// A walk follows one hold, with the tabulation of Reps, Horwitz and Sagiv (1995).
type walk struct {
	*checker
	hold    *hold
	work    []position
	entered map[entry]*visit
}

func (c *checker) follow(op *operation) *hold {
	w := &walk{checker: c, hold: &hold{operation: op}, entered: map[entry]*visit{}}
	first := w.ownerFor(c.frames[op.Frame], nil, callSite{}, op.Node)
	w.leave(position{first, op.Node, holding{name: op.Lock, doubtful: op.Node.Unwinding || first.retakes != nil}})
	guesses := 0
	for len(w.work) > 0 && !c.stopped(op) {
		at := w.work[len(w.work)-1]
		w.work = w.work[:len(w.work)-1]
		if at.doubtful && !c.wantsPossible() {
			if guesses++; guesses > budget.LockGuesses {
				continue
			}
		}
		w.step(at)
	}
	if guesses > budget.LockGuesses {
		w.presumeReleased()
	}
	for _, v := range slices.AppendSeq(slices.Clip(w.hold.owners), maps.Values(w.entered)) {
		v.marks, v.waiting = nil, nil
	}
	return w.hold
}

// presumeReleased takes every release of a lock like the held one to be its own, or one that is handed over.
func (w *walk) presumeReleased() {
	for _, op := range w.strays {
		if w.MayAlias(op.addrs(), w.hold.addrs()) {
			op.matched, op.handover = true, op.anyOwner
		}
	}
	w.hold.lost = true
}

func (w *walk) ownerFor(f *frame, from *visit, site callSite, start *engine.Node) *visit {
	for _, v := range w.hold.owners {
		if v.frame == f && (v.site.Call == site.Call || len(w.hold.owners) > budget.LockOwners) {
			return v
		}
	}
	v := &visit{frame: f.laidOut(), from: from, site: site, start: start, retakes: w.strayBefore(f, start, w.hold.addrs())}
	if v.restores = f.EntryLocks().Has(w.hold.Lock.ID); from != nil {
		v.restores = from.restores && w.countAt(f.EntryLocks(), w.hold.addrs()) > 0
		least, most := w.heldAtExits(from.Frame, w.hold.addrs())
		v.conditional = from.conditional || least != most
	}
	v.owner, w.hold.owners = v, append(w.hold.owners, v)
	return v
}

// marks says where a visit has been with its lock under one name.
type marks struct {
	name   *engine.Lock
	byNode []uint8 // a bit for each combination of doubtful and offered
}

// mark reports whether the walk is at a position for the first time.
func (at position) mark() bool {
	v, bit := at.visit, uint8(1)
	if at.doubtful {
		bit <<= 1
	}
	if at.offered {
		bit <<= 2
	}
	i := slices.IndexFunc(v.marks, func(m marks) bool { return m.name == at.name })
	if i < 0 {
		i, v.marks = len(v.marks), append(v.marks, marks{at.name, make([]uint8, len(v.Nodes))})
	}
	bits := &v.marks[i].byNode[at.node.Index]
	isNew := *bits&bit == 0
	*bits |= bit
	return isNew
}

func (w *walk) reach(at position) {
	if at.doubtful = at.doubtful || at.node.Unwinding; at.mark() {
		w.work = append(w.work, at)
	}
}

func (w *walk) step(at position) {
	for _, event := range at.node.Events {
		switch op := w.operationOf(event); {
		case op != nil:
			if at.holding = w.find(at.holding, op.Held); op.acquires() {
				w.hold.meetings = append(w.hold.meetings, &meeting{position: at, hold: w.hold, op: op})
			} else if w.release(&at, op) {
				return
			}
		case isWait(event):
			w.hold.meetings = append(w.hold.meetings, &meeting{position: at, hold: w.hold, wait: event.(*engine.Sync)})
		case isSignal(event):
			at.offered, w.hold.offered = true, true
			if _, starts := event.(*engine.Start); starts && at.visit == w.hold.owners[0] {
				w.hold.given = w.hasStray(w.hold.addrs())
			}
		}
	}
	w.leave(at)
}

// find names the lock as a lockset does. If that lacks it, it may no longer be held.
func (w *walk) find(h holding, held domain.Lockset) holding {
	name := w.rename(h.name, held)
	h.name, h.doubtful = name, h.doubtful || name == nil && h.name != nil
	return h
}

// rename finds a lock in a lockset. Shared frames and loops give locks new names.
func (w *walk) rename(name *engine.Lock, held domain.Lockset) *engine.Lock {
	if name == nil || held.Has(name.ID) {
		return name
	}
	var found *engine.Lock
	for hold := range held.All() {
		if lock := w.Locks[hold.Lock]; samePlaces(lock.Addrs, name.Addrs) {
			if found != nil {
				return nil
			}
			found = lock
		}
	}
	return found
}

// release reports whether an operation ends the hold.
func (w *walk) release(at *position, op *operation) bool {
	switch {
	case op.Lock != nil:
		held, _ := op.Held.Get(op.Lock.ID)
		if at.name != op.Lock && (at.name != nil || !w.isRenamed(op)) || held.Nested > 0 {
			return false
		}
	case !w.MayAlias(op.addrs(), w.hold.addrs()):
		return false
	case at.name != nil && (w.countAt(op.Held, op.addrs()) > 1 || w.isAmbiguous(op)) &&
		!sameLock(op, w.hold.operation) && w.spelling(op) != w.spelling(w.hold.operation):
		if w.countAt(op.Held, op.addrs()) == 1 {
			w.hold.presumed = append(w.hold.presumed, op)
		}
		op.matched, at.name, at.doubtful, at.visit.owner.releases = true, nil, true, true
		return false
	}
	if op.Lock == nil && at.name != nil && !sameLock(op, w.hold.operation) {
		w.hold.presumed = append(w.hold.presumed, op)
	}
	op.matched, at.visit.owner.releases = true, true
	w.hold.meetings = append(w.hold.meetings, &meeting{position: *at, hold: w.hold, op: op})
	return true
}

// isRenamed reports whether a release may be of a hold that has lost its name among several like it.
func (w *walk) isRenamed(op *operation) bool {
	return samePlaces(op.addrs(), w.hold.addrs()) && w.countAt(op.Held, op.addrs()) == 1 &&
		w.countAt(op.Frame.EntryLocks(), op.addrs()) > 0
}

// leave goes on from the end of a node.
func (w *walk) leave(at position) {
	v, node := at.visit, at.node
	if !at.doubtful && v.mixed[node.Index] && (v.conditional || w.mayRelease(v.frame, node, w.hold.addrs())) {
		at.doubtful = true
	}
	for _, next := range node.Succs {
		w.reach(position{v, next, at.holding})
	}
	for _, call := range node.Calls {
		w.call(at, call)
	}
	for _, exit := range v.exits[node.Index] {
		w.depart(v, departure{exit, node, at.holding})
	}
}

func (w *walk) call(at position, call *engine.Call) {
	callee := w.frames[call.Callee]
	if !callee.matters || len(callee.Nodes) == 0 || len(call.Returns) == 1 && call.Returns[0].Exit < 0 {
		at.offered = at.offered || callee.signals
		w.hold.offered = w.hold.offered || at.offered
		for _, back := range call.Returns {
			w.reach(position{at.visit, back.To, holding{at.name, at.doubtful || back.Exit < 0, at.offered}})
		}
		return
	}
	inside := w.find(at.holding, callee.EntryLocks())
	if w.isAmbient(at.name, call) {
		inside = holding{nil, at.doubtful, at.offered}
	}
	inside.doubtful = inside.doubtful || at.visit.uncertain[call.Instr]
	if inside.doubtful && !w.wantsPossible() && !w.mayEndIn(callee) {
		w.passOver(at, call)
		return
	}
	key := entry{at.visit.owner, callee, inside}
	v := w.entered[key]
	if v == nil {
		v = &visit{frame: callee.laidOut(), owner: at.visit.owner, from: at.visit, site: callSite{call, at.visit.frame, at.node}}
		w.entered[key] = v
		w.reach(position{v, callee.Nodes[0], inside})
	}
	v.waiting = append(v.waiting, waiter{at, call})
	for _, d := range v.departures {
		w.resume(waiter{at, call}, d)
	}
}

// mayEndIn reports whether a frame or its callees may release the lock.
func (w *walk) mayEndIn(f *frame) bool {
	return w.MayAlias(f.Released(), w.hold.addrs()) || w.MayAlias(f.strayLocks, w.hold.addrs())
}

// passOver goes on after a call in which all that the walk could meet is only possible.
func (w *walk) passOver(at position, call *engine.Call) {
	offered := at.offered || w.frames[call.Callee].signals
	w.hold.offered = w.hold.offered || offered
	for _, back := range call.Returns {
		if back.Exit >= 0 {
			w.reach(position{at.visit, back.To, holding{at.name, at.doubtful, offered}})
		}
	}
}

// isAmbient reports whether a lock stays held around a callee that is not told of it.
func (w *walk) isAmbient(name *engine.Lock, call *engine.Call) bool {
	return name != nil && w.countAt(call.Ambient, name.Addrs) > 0 && w.rename(name, call.Callee.EntryLocks()) == nil
}

func (w *walk) depart(v *visit, d departure) {
	if v.owner != v && slices.ContainsFunc(v.departures, func(e departure) bool { return e.exit == d.exit && e.holding == d.holding }) {
		return
	}
	if v.owner == v {
		d.holding = w.find(d.holding, v.Exits[d.exit].Locks)
	}
	v.departures = append(v.departures, d)
	for _, caller := range v.waiting {
		w.resume(caller, d)
	}
	if v.owner != v {
		return
	}
	for _, site := range v.callers {
		for _, back := range site.Returns {
			if back.Exit == d.exit {
				owner, next := w.ownerFor(site.caller, v, site, back.To), d.holding
				next.doubtful = d.doubtful || d.offered && w.hold.given || owner.uncertain[site.Instr] || owner.retakes != nil || w.hasNoSource(v, d, owner)
				w.reach(position{owner, back.To, next})
			}
		}
	}
}

// hasNoSource reports whether a callee only restores a lock that its caller neither was
// given nor takes itself. The caller then has it from an earlier restoration that undid nothing.
func (w *walk) hasNoSource(callee *visit, d departure, caller *visit) bool {
	addrs := w.hold.addrs()
	if w.countAt(callee.EntryLocks(), addrs) < w.countAt(callee.Exits[d.exit].Locks, addrs) || w.countAt(caller.EntryLocks(), addrs) > 0 {
		return false
	}
	return !slices.ContainsFunc(caller.takes, func(op *operation) bool {
		return w.MayAlias(op.addrs(), addrs) && caller.search(op.Node, calls.Successors)[caller.start.Index]
	})
}

// resume goes on after a call. If the callee releases the lock on other paths, it is
// only a guess that this one is taken.
func (w *walk) resume(caller waiter, d departure) {
	least, most := w.heldAtExits(caller.call.Callee, w.hold.addrs())
	next := holding{caller.name, caller.doubtful || least != most, d.offered}
	for _, back := range caller.call.Returns {
		if back.Exit == d.exit {
			w.reach(position{caller.visit, back.To, next})
		}
	}
}
