package order

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/ir"
)

// A referenceCount is a word whose units are accounted as tokens: no thread gives back one that it does not
// hold, nor takes one unless it has one already or an ancestor keeps one for it. The count then comes to
// zero at most once, and only after all that was done while a unit was held.
//
//	get(o);                 |  use(o);
//	spawn(worker, o);       |  if (fetch_sub(&o->refs, 1) == 1)
//	put(o);                 |      free(o);
type referenceCount struct {
	*syncObject
	*ledger
	guard domain.Lockset // held at each change; empty if they are atomic
	// last has the points at which a thread has taken the count to zero.
	last *pointSet
	// lowered has the points from a decrement on, at which the guard can only be held if it still is.
	lowered *pointSet
	keptFor map[*Point]bool
}

// HasGuardedCounts reports whether [Graph.AreCountedApart] depends on the locks that are held.
func (g *Graph) HasGuardedCounts() bool {
	return slices.ContainsFunc(g.referenceCounts(), func(c *referenceCount) bool { return !c.guard.IsEmpty() })
}

// AreCountedApart reports whether, in one turn of a scope, one thread has dropped the last reference to something
// and the other has a reference to it, or has dropped the last too.
func (g *Graph) AreCountedApart(a, b *Point, heldAtA, heldAtB domain.Lockset, scope *engine.Scope) bool {
	return slices.ContainsFunc(g.referenceCounts(), func(c *referenceCount) bool {
		if !c.Scope.Encloses(scope) || !c.Scope.Encloses(a.path.Scope) || !c.Scope.Encloses(b.path.Scope) {
			return false
		}
		return c.last.has(a) && c.last.has(b) || c.last.has(a) && g.hasReference(c, b, heldAtB) || c.last.has(b) && g.hasReference(c, a, heldAtA)
	})
}

func (g *Graph) hasReference(c *referenceCount, p *Point, held domain.Lockset) bool {
	return c.held(p) > 0 || c.lowered.has(p) && locks.MustShare(g.Result, c.guard, held, c.Scope) || g.isKeptFor(c, p)
}

// isKeptFor reports whether an ancestor holds a unit for as long as a thread is at a point.
func (g *Graph) isKeptFor(c *referenceCount, p *Point) bool {
	kept, known := c.keptFor[p]
	if known {
		return kept
	}
	var level *aftermath
	for child := p.Thread; !kept && child.Parent != nil && child != c.Scope.Thread && c.Scope.Encloses(child.Scope); child = child.Parent {
		level = g.nextAftermath(level, p, c.Scope)
		kept = g.heldInAftermath(c.ledger, level) > 0
	}
	c.keptFor[p] = kept
	return kept
}

func (g *Graph) referenceCounts() []*referenceCount {
	if g.counts != nil {
		return g.counts
	}
	g.counts = []*referenceCount{}
	if !g.Result.ListsPrivateWrites {
		return g.counts
	}
	seen := map[*syncObject]bool{}
	for _, p := range g.points {
		if !p.floating && len(p.ops) == 1 && p.ops[0].exact && p.ops[0].storeAdds() < 0 {
			if o := p.ops[0].targets[0].object; !seen[o] && !o.Exposed && o.span.Size >= 4 && o.Scope.IsCounted() && (o.IsOnHeap() || o.Kind == engine.Static && !o.Global.ThreadLocal) {
				seen[o] = true
				if c := g.asReferenceCount(o); c != nil {
					g.counts = append(g.counts, c)
				}
			}
		}
	}
	return g.counts
}

// writesWord is false for what leaves the contents as they are, as free does.
func (op *operation) writesWord() bool {
	if op.role != stores && op.role != seeds {
		return false
	}
	if touch, isTouch := op.access.Instr.(*ir.Touch); isTouch {
		return op.vague || touch.Clobber
	}
	return op.vague || op.access.Extent != ir.Whole // which stands for the writes that an atomic store has published
}

// asReferenceCount returns nil unless a word is one.
func (g *Graph) asReferenceCount(o *syncObject) *referenceCount {
	c := &referenceCount{syncObject: o, keptFor: map[*Point]bool{}}
	var changes, settings []use
	for _, u := range o.uses() {
		switch {
		case !u.op.writesWord():
		case u.op.role == seeds || u.point.Alone:
			settings = append(settings, u)
		case !u.exact || u.op.access.Adds == 0:
			return nil
		default:
			changes = append(changes, u)
		}
	}
	decrements := slices.DeleteFunc(slices.Clone(changes), func(u use) bool { return u.op.access.Adds > 0 })
	if len(decrements) == 0 || !g.findGuard(c, changes) {
		return nil
	}
	if g.findLast(c, changes); c.last == nil {
		return nil
	}
	start, units, ok := g.firstUnits(o, settings)
	for _, u := range changes {
		units[u.point] = max(min(u.op.access.Adds, plenty), -plenty)
	}
	if c.ledger = g.newLedger(o, start, func(u use) int64 { return units[u.point] }); !ok || !c.sound {
		return nil
	}
	for _, u := range changes {
		lacks := func(p *Point) bool { return c.held(p) < 1 }
		if u.op.access.Adds > 0 && slices.ContainsFunc(u.point.preds, lacks) && !g.isKeptFor(c, u.point) {
			return nil
		}
	}
	c.lowered = g.stillGuarded(c.guard, decrements)
	return c
}

// findGuard reports whether each decrement comes with all before it: by a lock that every change holds, or else by releasing.
func (g *Graph) findGuard(c *referenceCount, changes []use) bool {
	c.guard = locks.Exclusive(changes[0].op.access.Locks)
	for _, u := range changes {
		c.guard = c.guard.Join(locks.Exclusive(u.op.access.Locks))
	}
	if c.guard = c.guard.Filter(func(hold domain.Hold) bool {
		lock := g.Result.Locks[hold.Lock]
		return locks.IsUnique(g.Result, lock, c.Scope) && !lock.IsAssumed(g.Result)
	}); !c.guard.IsEmpty() {
		return true
	}
	return !slices.ContainsFunc(changes, func(u use) bool {
		_, updates := u.op.access.Instr.(*ir.Update)
		return !updates || !u.op.access.Order.IsAtomic() || u.op.access.Adds < 0 && !u.op.releases()
	})
}

// firstUnits accounts for what is written while no other thread can have the word. That may set it, but only once to more than zero.
func (g *Graph) firstUnits(o *syncObject, settings []use) (start int64, units map[*Point]int64, ok bool) {
	units = map[*Point]int64{}
	if o.Kind == engine.Static {
		start = g.Result.Starting(o.Object, o.span).Int.Lo()
	}
	var raised, resets []*Point
	for _, u := range settings {
		access := u.op.access
		switch value := access.Stored.Int; {
		case u.point.floating || !u.op.exact:
			return 0, units, false
		case u.exact && access.Adds != 0:
			units[u.point], raised = max(min(access.Adds, plenty), -plenty), append(raised, u.point)
		case u.exact && !value.IsEmpty() && value.Lo() > 0 && len(access.Stored.Addrs) == 0:
			units[u.point], raised, resets = min(value.Lo(), plenty), append(raised, u.point), append(resets, u.point)
		case u.exact && !access.Stored.IsZero():
			return 0, units, false
		default: // of zero, or of the whole object before the count is set
			resets = append(resets, u.point)
		}
	}
	var next []*Point
	for _, p := range raised {
		next = append(next, p.succs...)
	}
	isLate := search(next, func(p *Point) []*Point {
		if p.ends(o.Scope) {
			return nil
		}
		return p.succs
	}).has
	return start, units, (start == 0 || start > 0 && len(resets) == 0) && !slices.ContainsFunc(resets, isLate)
}

// findLast finds the branches which show that a decrement left nothing, and what can only follow those.
func (g *Graph) findLast(c *referenceCount, changes []use) {
	zeroes := map[*engine.Thread][]*Point{}
	for _, u := range c.uses() {
		if u.op.role != observes || !u.exact || len(u.op.sync.Amount.Addrs) > 0 {
			continue
		}
		own := slices.DeleteFunc(slices.Clone(changes), func(d use) bool {
			return d.point.Thread != u.point.Thread || !g.changesWhatIsRead(c, d.op.access, u.op.sync.Instr)
		})
		// One helper may make several changes, and the test may be of any.
		if slices.ContainsFunc(own, func(d use) bool { return d.op.access.Adds > 0 || u.op.sync.Amount.Int.Hi() > -d.op.access.Adds }) {
			continue
		}
		var points []*Point
		for _, d := range own {
			points = append(points, d.point)
		}
		if len(own) > 0 && g.onlyAfter(points, c.Scope).has(u.point) && (!c.guard.IsEmpty() || u.op.acquires() || g.acquiresAtZero(c, u.op.sync.Instr)) {
			zeroes[u.point.Thread] = append(zeroes[u.point.Thread], u.point)
		}
	}
	for _, t := range g.Result.Threads {
		if zeroes[t] == nil {
			continue
		}
		if c.last == nil {
			c.last = &pointSet{}
		}
		c.last.addAll(g.onlyAfter(zeroes[t], c.Scope))
	}
}

// changesWhatIsRead reports whether a change always follows a read, and starts from the value that it got.
func (g *Graph) changesWhatIsRead(c *referenceCount, change *engine.Access, read ir.Instr) bool {
	if _, updates := change.Instr.(*ir.Update); updates {
		return change.Instr == read
	}
	for _, occurrence := range g.storesTo(c.Object) {
		if occurrence.Event != engine.Event(change) {
			continue
		}
		events := occurrence.Node.Events
		for _, event := range slices.Backward(events[:slices.Index(events, occurrence.Event)]) {
			access, ok := event.(*engine.Access)
			if !ok || access.Write && g.covers(access, c.Object, c.span) {
				return false
			} else if access.Instr == read {
				return true
			}
		}
	}
	return false
}

// acquiresAtZero reports whether an update is at once followed by a fence if it leaves zero, so that a later test needs none.
//
//	bool last = fetch_sub(&o->refs, 1, release) == 1;
//	if (last) fence(acquire);
//	return last;
func (g *Graph) acquiresAtZero(c *referenceCount, update ir.Instr) bool {
	isFenced := func(node *engine.Node) bool {
		return slices.ContainsFunc(node.Events, func(event engine.Event) bool {
			op := g.operations[event]
			return op != nil && op.role == observes && op.sync.Instr == update && op.besideFence && op.sync.Amount.Int == domain.Exactly(1)
		})
	}
	return !slices.ContainsFunc(g.storesTo(c.Object), func(occurrence Occurrence) bool {
		return occurrence.Event.Cause() == update && !slices.ContainsFunc(occurrence.Node.Succs, isFenced)
	})
}

// onlyAfter returns the points of a thread that it reaches, in a turn of a scope, only through one of some points.
func (g *Graph) onlyAfter(through []*Point, scope *engine.Scope) *pointSet {
	t, gates := g.threads[through[0].Thread], setOf(through)
	from := []*Point{t.start}
	for _, p := range t.points {
		if p.ends(scope) {
			from = append(from, p)
		}
	}
	before := search(from, func(p *Point) []*Point { return slices.DeleteFunc(slices.Clone(p.succs), gates.has) })
	return setOf(slices.DeleteFunc(slices.Clone(t.points), before.has))
}

// stillGuarded returns the points that can only be reached from a decrement, and without taking its guard again.
//
//	o->refs--;
//	last = o->refs == 0; // no other thread can drop the last reference yet
//	unlock(&o->mu);
func (g *Graph) stillGuarded(guard domain.Lockset, decrements []use) *pointSet {
	if guard.IsEmpty() {
		return &pointSet{}
	}
	lowers := &pointSet{}
	for _, u := range decrements {
		lowers.add(u.point)
	}
	var from []*Point
	for _, t := range g.Result.Threads {
		from = append(from, g.threads[t].start)
	}
	for _, occurrence := range g.Occurrences {
		if op, ok := occurrence.Event.(*engine.LockOp); ok && op.Effect != engine.Releases && g.Result.MayHold(guard, op.Pointer.Addrs) {
			from = append(from, occurrence.Points()...)
		}
	}
	retaken := search(from, func(p *Point) []*Point { return slices.DeleteFunc(slices.Clone(p.succs), lowers.has) })
	return setOf(slices.DeleteFunc(slices.Clone(g.points), retaken.has))
}
