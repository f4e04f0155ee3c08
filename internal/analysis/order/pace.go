package order

import (
	"iter"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A Pacer remembers what each point of a graph may hold back.
type Pacer struct {
	*Graph
	byPoint  memo.Map[pacedPoint, *pointSet]
	bySource memo.Map[paceSource, *pointSet]
	behind   memo.Map[gatesOf, []*Point]
}

type gatesOf struct {
	thread *engine.Thread
	points string // the key of a point set
}

// A Meeting is what two accesses are to each other, which says what could be meant to order them.
type Meeting uint8

// The meetings.
const (
	// AtData may be ordered in any way.
	AtData Meeting = iota
	// InSameCode takes a lock or a turn, which no pipe or file gives, nor a parent that counts its children.
	InSameCode
	// AtStopFlag is a loop's test and the store that ends the loop. A condition or a pipe only wakes the loop to test again.
	AtStopFlag
	// byJoin leaves only spawns and joins.
	byJoin
)

// MayPace reports whether one of two points' threads may hold the other back, by a signal that goes straight to it.
//
// In a program that does real work, [Graph.MayOrder] finds a chain between nearly any two points: by way of a third thread, a
// library's call, or some word that is tested under a lock. An author who means to order two accesses does it more plainly.
func (g *Pacer) MayPace(a, b *Point, meeting Meeting) bool {
	return g.paced(a, meeting).has(b) || g.paced(b, meeting).has(a) || g.mayShareToken(a, b) || g.mayBeElected(a, b)
}

// MayHaveJoined reports whether a point may come after the end of another thread.
func (g *Pacer) MayHaveJoined(p *Point, t *engine.Thread) bool {
	return p.Thread != t && g.threads[t].exit != nil && g.paced(g.threads[t].exit, byJoin).has(p)
}

// MayAwaitUnseen reports whether a point may come after its thread's wait for something that unseen code can signal.
func (g *Graph) MayAwaitUnseen(p *Point) bool {
	waits := slices.DeleteFunc(slices.Clone(g.threads[p.Thread].opaque), func(wait *Point) bool {
		return !slices.ContainsFunc(wait.ops, func(op *operation) bool { return op.opaque && op.waits() && op.role != none })
	})
	return search(waits, func(at *Point) []*Point { return at.succs }).has(p)
}

// A pacing spreads from one point over one signal and its wait, and over any spawns and joins before and after those.
type pacing struct {
	*Pacer
	paceSource
	after   *pointSet
	fired   map[*operation]bool
	relayed pointSet // see [pacing.signalFrom]
	// waits block, so all that may follow them is held back, even if a loop or a test can pass them by.
	waits []*Point
	// gates return at once or are mostly for other ends, so they hold back only what no other way leads to.
	// They are listed by their object, which is nil for unseen code.
	gates map[threadObject][]*Point
}

// A paceSource is all that a pacing depends on.
type paceSource struct {
	signals string // the key of a point set
	top     *engine.Thread
	meeting Meeting
}

func (g *Pacer) paced(from *Point, meeting Meeting) *pointSet {
	return g.byPoint.Get(pacedPoint{from, meeting}, func() *pointSet {
		signals := signalsAfter(from)
		if meeting == byJoin {
			signals = []*Point{from}
		}
		source := paceSource{setOf(signals).key(), from.Client, meeting}
		return g.bySource.Get(source, func() *pointSet {
			p := &pacing{Pacer: g, paceSource: source, after: &pointSet{}, fired: map[*operation]bool{}, gates: map[threadObject][]*Point{}}
			for _, signal := range signals {
				p.signal(signal)
			}
			for at, gates := range p.gates {
				p.holdBehind(at.thread, setOf(gates))
			}
			p.spread()
			return p.after
		})
	})
}

type pacedPoint struct {
	*Point
	meeting Meeting
}

// signal finds what waits for a point's operations. The thread that joins another goes on in its stead.
func (p *pacing) signal(at *Point) {
	for _, op := range at.ops {
		if p.fired[op] {
			continue
		}
		p.fired[op] = true
		if mayLock(op) && p.meeting != byJoin {
			p.addLockers(p.top)
		}
		p.waits = slices.AppendSeq(p.waits, p.startsOf(op))
		for object, wait := range p.released(at, op) {
			gate := threadObject{wait.point.Thread, object}
			switch {
			case p.passesOver(at, op, wait):
			case op.role == stores && wait.op.role == observes && wait.exact && polls(wait):
				p.waits = append(p.waits, wait.point)
			case op.role == stores:
				if op.vague || op.access.Order.IsAtomic() || wait.exact && wait.op.role == observes && tellsApart(op, wait, object) {
					p.gates[gate] = append(p.gates[gate], wait.point)
				}
			case op.sync != nil && op.sync.Kind == ir.Handover:
				p.gates[gate] = append(p.gates[gate], wait.point)
			case at == p.threads[at.Thread].exit:
				p.signalFrom(wait.point)
				fallthrough
			default:
				p.waits = append(p.waits, wait.point)
			}
		}
	}
}

// signalFrom signals at a join, and at all that follows it.
func (p *pacing) signalFrom(join *Point) {
	for work := []*Point{join}; len(work) > 0; {
		at := work[len(work)-1]
		if work = work[:len(work)-1]; p.relayed.add(at) {
			p.signal(at)
			work = append(work, at.succs...)
		}
	}
}

func (p *pacing) passesOver(at *Point, op *operation, wait use) bool {
	switch {
	case p.meeting == byJoin:
		return at != p.threads[at.Thread].exit
	case op.sync != nil && op.sync.Kind == ir.Handover:
		medium, ok := wait.op.instr().(*ir.Wait)
		return p.meeting != AtData && !(ok && medium.Excludes)
	case p.meeting == AtStopFlag:
		return op.role == offers || op.role == stores && !op.access.Order.IsAtomic()
	case p.meeting == InSameCode && op.role == stores && op.access.Adds != 0:
		return wait.point.Thread != at.Thread && descends(at.Thread, wait.point.Thread) && !polls(wait)
	}
	return false
}

func (p *pacing) startsOf(op *operation) iter.Seq[*Point] {
	return func(yield func(*Point) bool) {
		for _, child := range op.starts {
			if tg := p.threads[child]; tg != nil && !child.IsAssumed() && !yield(tg.start) {
				return
			}
		}
	}
}

// released yields the waits of other threads that an operation may end.
func (p *pacing) released(at *Point, op *operation) iter.Seq2[*syncObject, use] {
	return func(yield func(*syncObject, use) bool) {
		for _, target := range op.targets {
			for _, u := range p.waitsUnder(p.top, target.object) {
				p.Work++
				isOthers := u.point.Thread != at.Thread || !at.Thread.Scope.Encloses(target.object.Scope)
				if isOthers && releases(op, u.op, target.object) && !yield(target.object, u) {
					return
				}
			}
		}
	}
}

// otherArms lists the points at which the same test has come out another way.
func otherArms(test use) (arms []*Point) {
	for _, before := range test.point.preds {
		for _, arm := range before.succs {
			if arm != test.point && len(arm.ops) == 1 && arm.ops[0].role == observes && arm.ops[0].instr() == test.op.instr() {
				arms = append(arms, arm)
			}
		}
	}
	return arms
}

// polls reports whether a test is the way out of a loop that waits for nothing else.
//
//	do { sleep(1); lock(m); done = finished; unlock(m); } while (done < n);
func polls(test use) bool {
	return slices.ContainsFunc(otherArms(test), func(arm *Point) bool {
		return search(arm.succs, func(p *Point) []*Point {
			if len(p.ops) > 0 {
				return nil
			}
			return p.succs
		}).has(arm)
	})
}

// tellsApart reports whether a test comes out otherwise if a store has not been made.
func tellsApart(store *operation, test use, o *syncObject) bool {
	return !slices.ContainsFunc(otherArms(test), func(arm *Point) bool { return releases(store, arm.ops[0], o) })
}

// mayLock reports whether an operation is a call of unseen code that may be there to synchronise, as SDL_LockMutex(m) is.
func mayLock(op *operation) bool {
	if op.sync == nil || op.sync.Op != engine.Opaque {
		return false
	}
	call, ok := op.sync.Instr.(*ir.Call)
	return ok && call.Static() != nil && call.Static().Role&ir.Synchroniser != 0
}

func (p *pacing) addLockers(t *engine.Thread) {
	at := threadObject{thread: t}
	if _, isAdded := p.gates[at]; isAdded {
		return
	}
	p.gates[at] = slices.DeleteFunc(slices.Clone(p.threads[t].opaque), func(wait *Point) bool { return !slices.ContainsFunc(wait.ops, mayLock) })
	for _, child := range p.threads[t].children {
		p.addLockers(child)
	}
}

// holdBehind holds back the points of a thread to which every way leads through a gate.
func (p *pacing) holdBehind(t *engine.Thread, gates *pointSet) {
	tg := p.threads[t]
	behind := p.behind.Get(gatesOf{t, gates.key()}, func() (behind []*Point) {
		open := search([]*Point{tg.start}, func(at *Point) []*Point {
			if gates.has(at) {
				return nil
			}
			return at.succs
		})
		p.Work += len(tg.points)
		for _, at := range tg.points {
			if !open.has(at) || gates.has(at) {
				behind = append(behind, at)
			}
		}
		return behind
	})
	for _, at := range behind {
		p.hold(at)
	}
	p.Work += len(behind)
}

// spread holds back all that may follow the waits.
func (p *pacing) spread() {
	for seen := (&pointSet{}); len(p.waits) > 0; p.Work++ {
		at := p.waits[len(p.waits)-1]
		if p.waits = p.waits[:len(p.waits)-1]; seen.add(at) {
			p.hold(at)
			p.waits = append(p.waits, at.succs...)
		}
	}
}

// hold marks a point, and with it the threads that start there or that join its thread there.
func (p *pacing) hold(at *Point) {
	if !p.after.add(at) {
		return
	}
	for _, op := range at.ops {
		p.waits = slices.AppendSeq(p.waits, p.startsOf(op))
		if at == p.threads[at.Thread].exit {
			for _, join := range p.released(at, op) {
				p.waits = append(p.waits, join.point)
			}
		}
	}
}
