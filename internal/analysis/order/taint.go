package order

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/system/memo"
)

type taintKey struct {
	from    *Point
	top     *engine.Thread
	ignored *engine.Object
}

// MayOrder reports whether some synchronisation could put a before b or b before a,
// leaving out any on the ignored object. It errs towards yes.
func (g *Graph) MayOrder(a, b *Point, ignored *engine.Object) bool {
	top := a.Thread
	for top.Parent != nil && !descends(b.Thread, top) {
		top = top.Parent
	}
	if a.Thread == b.Thread && top != a.Client {
		top = cmp.Or(top.Scope.Thread, top.Parent)
	}
	return g.tainted(taintKey{a, top, ignored}).has(b) || g.tainted(taintKey{b, top, ignored}).has(a) || g.mayShareToken(a, b) || g.mayBeElected(a, b)
}

// mayShareToken reports whether both threads may hold the only token of a channel.
func (g *Graph) mayShareToken(a, b *Point) bool {
	return slices.ContainsFunc(g.semaphoresOf(a.Thread), func(o *syncObject) bool {
		return o.prepared().Hi() == 1 && g.isTaken(a, o) && g.isTaken(b, o)
	})
}

func (g *Graph) isTaken(p *Point, o *syncObject) bool { return g.ledger(o).earned(p) > 0 }

// A taint spreads from one point to all that some chain of signals and waits puts
// after it, among the descendants of one thread.
type taint struct {
	*Graph
	taintKey
	number  int
	after   *pointSet
	turning memo.Map[*engine.Scope, *pointSet] // the points that are reached only by going round a loop
	callees map[*engine.Frame]bool             // whose floating operations have fired
	stack   []turningPoint
	opened  []*syncObject // opening these again releases nobody
	opaque  bool
	work    []*Point
}

// A taintSource is all that a taint depends on. The points of a loop often have the same.
type taintSource struct {
	signals, opened string // keys of point sets
	top             *engine.Thread
	ignored         *engine.Object
}

func (g *Graph) tainted(key taintKey) *pointSet {
	return g.taints.Get(key, func() *pointSet {
		signals, openings := signalsAfter(key.from), g.latchOpenings(key.from)
		return g.taintsBySource.Get(taintSource{setOf(signals).key(), setOf(openings).key(), key.top, key.ignored}, func() *pointSet {
			t := &taint{Graph: g, taintKey: key, number: len(g.taintsBySource) + 1, after: &pointSet{}, callees: map[*engine.Frame]bool{}}
			for _, p := range openings {
				t.opened = append(t.opened, p.ops[0].targets[0].object)
			}
			return t.run(signals)
		})
	})
}

// signalsAfter returns the points of a thread whose operations may order others after one.
func signalsAfter(from *Point) (signals []*Point) {
	// A signal that leads back here with no wait in between leaves the next turn unordered.
	unanswered := search([]*Point{from}, func(p *Point) []*Point {
		if slices.ContainsFunc(p.ops, awaitsAnswer) {
			return nil
		}
		return p.preds
	})
	first := from.succs
	if from.floating {
		first = []*Point{from}
	}
	search(first, func(p *Point) []*Point {
		if len(p.ops) > 0 && (!unanswered.has(p) || p.floating || slices.ContainsFunc(p.ops, answers)) {
			signals = append(signals, p)
		}
		return p.succs
	})
	return signals
}

func (t *taint) run(signals []*Point) *pointSet {
	for _, p := range signals {
		t.fire(p)
	}
	for _, p := range t.settling {
		if descends(p.Thread, t.top) {
			t.work = append(t.work, p)
		}
	}
	for len(t.work) > 0 {
		p := t.work[len(t.work)-1]
		t.work = t.work[:len(t.work)-1]
		t.spread(p)
	}
	return t.after
}

// answers reports whether a wait is also a signal that others wait for turn after turn.
func answers(op *operation) bool {
	return op.role == arrives ||
		op.role == receives && slices.ContainsFunc(op.targets, func(t target) bool { return t.object.hasSeveralSends() })
}

func awaitsAnswer(op *operation) bool { return op.waits() && op.role != sends && !op.locks() }

func (op *operation) locks() bool { return len(op.targets) > 0 && op.targets[0].object.isLock }

// A turningPoint is a point, with the loop that was gone round on the way to it, if any, and all such points.
type turningPoint struct {
	point *Point
	scope *engine.Scope
	seen  *pointSet
}

// spread marks a point and those after it. Going round a loop orders none of that
// loop's own accesses, since its first turn came earlier.
func (t *taint) spread(p *Point) {
	for t.stack = append(t.stack, turningPoint{p, nil, t.after}); len(t.stack) > 0; {
		at := t.stack[len(t.stack)-1]
		t.stack = t.stack[:len(t.stack)-1]
		if at.scope != nil && !at.scope.Encloses(at.point.path.Scope) {
			at.scope, at.seen = nil, t.after
		}
		if t.after.has(at.point) || !at.seen.add(at.point) {
			continue
		}
		t.Work++
		t.fire(at.point)
		if loop := at.point.repeats; loop != nil && (at.scope == nil || loop.Encloses(at.scope)) {
			at.scope, at.seen = loop, t.turning.Get(loop, func() *pointSet { return &pointSet{} })
		}
		for _, next := range at.point.succs {
			t.stack = append(t.stack, turningPoint{next, at.scope, at.seen})
		}
	}
}

// fire taints whatever a point's signals may release.
func (t *taint) fire(p *Point) {
	if p.floating {
		if t.callees[p.callee] {
			return
		}
		t.callees[p.callee] = true
	}
	for _, op := range p.ops {
		if op.firedBy == t.number {
			continue
		}
		op.firedBy = t.number
		for _, child := range op.starts {
			if tg := t.threads[child]; tg != nil && child.Parent != nil {
				t.work = append(t.work, tg.start)
			}
		}
		if op.opaque && op.signals() && !t.opaque {
			t.opaque = true
			t.releaseOpaque(t.top, p.Thread)
		}
		for i, waits := range t.audiencesOf(op, t.top) {
			o := op.targets[i].object
			if waits == nil || o.Object == t.ignored || op.role == closes && slices.Contains(t.opened, o) {
				continue
			}
			if p.Thread.Scope.Encloses(o.Scope) {
				t.release(waits, p.Thread)
			} else {
				t.release(waits, nil)
			}
		}
	}
}

// release taints an audience, but for the points of one thread, which may be nil.
func (t *taint) release(waits *audience, except *engine.Thread) {
	switch {
	case waits.releasedBy != t.number:
		waits.releasedBy, waits.spared = t.number, except
	case waits.spared == nil || waits.spared == except:
		return
	default:
		waits.spared = nil
	}
	t.Work += len(waits.points)
	for _, p := range waits.points {
		if p.Thread != except && !t.after.has(p) {
			t.work = append(t.work, p)
		}
	}
}

// An audience is the waits that a signal may release. The many stores to one flag have few between them.
type audience struct {
	points     []*Point
	releasedBy int            // the number of the latest taint that has
	spared     *engine.Thread // whose points that has left out so far
}

type audienceKey struct {
	signal *operation
	top    *engine.Thread
}

// audiencesOf returns one for each target of a signal, which is nil if it is empty.
func (g *Graph) audiencesOf(signal *operation, top *engine.Thread) []*audience {
	if len(signal.targets) == 0 || signal.role == observes {
		return nil
	}
	return g.audiences.Get(audienceKey{signal, top}, func() []*audience {
		all := make([]*audience, len(signal.targets))
		for i, target := range signal.targets {
			var points []*Point
			for _, u := range g.waitsUnder(top, target.object) {
				if g.Work++; releases(signal, u.op, target.object) {
					points = append(points, u.point)
				}
			}
			if len(points) > 0 {
				all[i] = g.audiencesByMembers.Get(setOf(points).key(), func() *audience { return &audience{points: slices.Compact(points)} })
			}
		}
		return all
	})
}

type threadObject struct {
	thread *engine.Thread
	object *syncObject
}

// fewPoints are quicker to go over again than to remember.
const fewPoints = 32

type threadPoints struct {
	thread *engine.Thread
	points *[]*Point
}

func (g *Graph) waitsUnder(top *engine.Thread, o *syncObject) []use {
	return g.waits.Get(threadObject{top, o}, func() []use {
		return o.gather(func(s stance) []*Point {
			if !s.op.waits() {
				return nil
			}
			choose := func() (under []*Point) {
				for _, p := range *s.points {
					if descends(p.Thread, top) {
						under = append(under, p)
					}
				}
				return under
			}
			if len(*s.points) <= fewPoints {
				return choose()
			}
			return g.pointsUnder.Get(threadPoints{top, s.points}, choose)
		})
	})
}

func (t *taint) releaseOpaque(thread, signaller *engine.Thread) {
	// Unseen code that a parent calls once it has joined its workers does not pace them.
	isJoined := thread == t.from.Thread && thread != signaller && descends(thread, signaller)
	if !isJoined && (thread != signaller || !thread.Scope.Encloses(t.top.Scope)) {
		t.work = append(t.work, t.threads[thread].opaque...)
	}
	for _, child := range t.threads[thread].children {
		t.releaseOpaque(child, signaller)
	}
}

func (op *operation) signals() bool {
	switch op.role {
	case closes, sends, adds, posts, arrives, offers, stores, none:
		return !op.locks()
	default:
		return false
	}
}

// releases reports whether a wait may be waiting for a signal.
func releases(signal, wait *operation, o *syncObject) bool {
	switch signal.role {
	case closes:
		return wait.role == awaitsClose || wait.role == accepts || wait.role == receives && !o.isCloseTested(wait)
	case sends:
		return wait.role == receives
	case receives:
		// A receive makes room, but only a channel of one place or none then lets a particular send go.
		capacity := o.prepared()
		return wait.role == sends && (capacity.Lo() == 0 && (capacity.Hi() <= 1 || o.Kind == engine.Outside) ||
			capacity.Hi() == 1 && o.hasSeveralSends())
	case adds:
		return wait.role == awaitsZero && signal.amount.Lo() < 0
	case posts:
		return wait.role == takes && (!o.isLock || o.HandedOver)
	case arrives:
		return wait.role == arrives
	case offers:
		return wait.role == accepts
	case stores:
		if !signal.vague && !signal.fenced && !signal.access.Order.Releases() && signal.access.Locks.IsEmpty() {
			return false
		}
		return wait.role == observes && (wait.vague || signal.mayStore(wait.sync.Amount, o.span)) || wait.role != observes && wait.waits()
	default:
		return false
	}
}

// isCloseTested reports whether a branch tells if a receive was ended by a close.
// That branch is then the wait for it.
func (o *syncObject) isCloseTested(receive *operation) bool {
	return slices.ContainsFunc(o.uses(), func(u use) bool { return u.op.role == awaitsClose && u.op.instr() == receive.instr() })
}

func (o *syncObject) hasSeveralSends() bool {
	count := 0
	for _, u := range o.uses() {
		if u.op.role == sends {
			if count++; count > 1 || u.point.floating || !u.point.path.Scope.Encloses(o.Scope) {
				return true
			}
		}
	}
	return false
}

// latchOpenings returns where a thread may have opened a latch on its way to a point.
func (g *Graph) latchOpenings(at *Point) (openings []*Point) {
	before := g.frozenAt(at, at.path.Scope).allowed
	for _, p := range g.threads[at.Thread].points {
		if !p.floating && len(p.ops) == 1 && p.ops[0].role == closes && p.ops[0].exact && before.has(p) {
			openings = append(openings, p)
		}
	}
	return openings
}
