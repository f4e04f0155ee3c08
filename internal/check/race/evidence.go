package race

import (
	"fmt"
	"slices"
	"sync"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// maxSuspects bounds the sites that are reported for one location.
const maxSuspects = 12

func (c *checker) checkCell(k cell) {
	if !slices.ContainsFunc(k.uses, func(u *use) bool { return u.Write }) {
		return
	}
	uses := withoutOptionalLocking(k.uses)
	g, guarded := c.code.inferGuard(uses)
	g.name = sync.OnceValue(func() string { return c.guardName(uses, g) })
	reported := map[member]bool{}
	for _, suspect := range uses {
		if c.stopped(suspect.record) {
			return
		}
		if reported[suspect.member()] || len(reported) == maxSuspects || suspect.isBeyondJudgement(c.Objects) || c.code.runsOnce(suspect) ||
			guarded && (suspect.followsOwnSetUp(uses, g) || suspect.holdsSecondLock(uses, g)) {
			continue
		}
		c.pairs += len(uses)
		for _, other := range uses {
			if !suspect.conflictsWith(other) || suspect.location != k.location && other.location != k.location {
				continue
			}
			evidence := c.evidence(suspect, other, uses, g, guarded)
			if evidence == nil {
				continue
			}
			if found, ok := c.unorderedPair(suspect, other, evidence); ok && !c.isIgnored(found) {
				reported[suspect.member()], k.location.direct = true, true
				c.blame(k.location, suspect, found, evidence)
				break
			}
		}
	}
}

// A cause is one function's failure to take one lock.
type cause struct {
	function *ir.Function
	lock     lockClass
}

// blame files a race under the location at which its cause was first met.
func (c *checker) blame(l *location, suspect *use, found meeting, why *evidence) {
	if key := (cause{suspect.frame.Function, why.lock.class}); why.lock != (need{}) && !key.function.Approximate {
		if first := c.causes[key]; first != nil && first != l {
			found.elsewhere = true
			first.likely.add(found)
			l.likely.note(found)
			return
		}
		c.causes[key] = l
	}
	l.likely.add(found)
}

func (u *use) conflictsWith(other *use) bool {
	return (u.Write || other.Write) && !(u.Order.IsAtomic() && other.Order.IsAtomic()) && u.span.Overlaps(other.span) &&
		!u.excludes(other) && u.appends() == other.appends() && !(u.isElement() && u.Write && other.Write && !u.appends() && len(other.locks) == 0)
}

// isElement reports whether the access is to one of many elements, by a varying index.
func (u *use) isElement() bool { return !u.span.IsConstant() }

// appends reports whether the access fills a slice's spare capacity, where no reader looks.
func (u *use) appends() bool {
	_, copies := u.Instr.(*ir.Copy)
	return copies && u.Write && u.isElement()
}

// An evidence says why two uses are meant to overlap, given their threads.
type evidence struct {
	text   string
	lock   need   // the one that is missing, if any
	name   string // of that lock
	admits func(suspect, other side) bool
}

func (c *checker) evidence(suspect, other *use, uses []*use, g guard, guarded bool) *evidence {
	mine, held := suspect.holds(g.class)
	_, theirs := other.holds(g.class)
	distinct := func(a, b side) bool {
		p, q := a.point, b.point
		return !sameRole(p.Thread, q.Thread) || isClient(p.Thread) && suspect.frame.Function == other.frame.Function
	}
	switch {
	case suspect.Order.IsAtomic(), suspect.realm.isEntry() && !(guarded && theirs && c.code.outlivesLock(suspect.record, need{class: g.class})):
		return nil
	case other.Order.IsAtomic() && isAtomicOperation(other.Instr) && !suspect.frame.Function.Approximate:
		return &evidence{text: "it is accessed atomically elsewhere", admits: distinct}
	case guarded && theirs && (!held || mine.shared && suspect.Write):
		return c.missingGuard(suspect, other, uses, g, distinct)
	case suspect.realm.root == nil || held:
		return nil
	case suspect.appends() && suspect.member() == other.member():
		return &evidence{text: "append fills the spare capacity of a shared slice", admits: func(a, _ side) bool { return isClient(a.point.Thread) }}
	case !guarded && suspect.realm.object == nil && (other.Write && !suspect.Write || suspect.setsFlag() && !other.Write) &&
		suspect.isAccessor():
		return &evidence{text: "a " + c.Program.ThreadNoun + " keeps using it", admits: func(a, b side) bool {
			p, q := a.point, b.point
			return isClient(p.Thread) && !isClient(q.Thread) && other.isInLoop(q) && !c.graph.Spawns(p.Thread)
		}}
	}
	return nil
}

// missingGuard is the evidence for an access that lacks the guard which another holds,
// unless the two belong to different phases of the object's life.
func (c *checker) missingGuard(suspect, other *use, uses []*use, g guard, distinct func(a, b side) bool) *evidence {
	_, reading := suspect.holds(g.class)
	if c.code.areInPhases(suspect, other, uses, g) {
		return nil
	}
	clientsKnow, assigns := c.code.isLeftToClients(suspect, other, uses, g), !reading && suspect.assigns(uses)
	name := g.name()
	text := fmt.Sprintf("guarded by %s in %d of %d accesses", name, g.sites, g.total)
	admits := func(a, b side) bool {
		// Weak evidence needs one access that a client makes itself, and a deep store is often set-up.
		return distinct(a, b) && !(clientsKnow && isClient(a.point.Thread)) &&
			(3*g.sites >= 2*g.total || a.isClientsOwn() || b.isClientsOwn()) && (!assigns || a.calls.length() <= 1)
	}
	return &evidence{text: text, name: name, lock: need{class: g.class, exclusive: reading}, admits: admits}
}

func (s side) isClientsOwn() bool { return isClient(s.point.Thread) && s.calls.length() == 0 }

// sameRole reports whether two threads do the same job, so that each has an object of its own.
// A small function may only be a launcher for several jobs.
func sameRole(a, b *engine.Thread) bool {
	return sameCode(a, b) || a.Function == b.Function && !isClient(a) && !isClient(b) && !isSmall(a.Function)
}

// isAtomicOperation tells the user's atomics from the way a lock touches its own word.
func isAtomicOperation(instr ir.Instr) bool {
	_, touches := instr.(*ir.Touch)
	return !touches
}

// setsFlag reports whether the access stores a constant boolean.
func (u *use) setsFlag() bool {
	store, ok := u.Instr.(*ir.Store)
	if !ok {
		return false
	}
	_, constant := store.Value.(*ir.Const)
	return constant && u.span.Size == 1
}

// maxAccessorInstrs is the size of the largest function that is a plain getter or setter.
const maxAccessorInstrs = 8

func (u *use) isAccessor() bool {
	blocks := u.frame.Function.Blocks
	return len(blocks) == 1 && len(blocks[0].Instrs) <= maxAccessorInstrs && u.isEntryPoint()
}

// isInLoop reports whether the access is in a loop of the thread's own function, or in a
// function that such a loop calls.
func (u *use) isInLoop(p *order.Point) bool {
	path := u.node.Path
	if u.frame.Path == nil || path.Scope.Thread != p.Thread || path.Scope == p.Thread.Scope {
		return false
	}
	calls := 0
	for ; path != p.Thread.Path; path = path.Parent {
		if path.Callee != nil {
			calls++
		}
	}
	return calls <= 1
}

// unorderedPair finds threads for two uses that no signal, wait or spawn connects.
func (c *checker) unorderedPair(suspect, other *use, why *evidence) (meeting, bool) {
	for _, a := range c.openSides(suspect, why.lock) {
		for _, b := range c.openSides(other, need{}) {
			if c.pairs++; why.admits(a, b) && !c.graph.Linked(c.moment(a.record, a.point), c.moment(b.record, b.point)) {
				return meeting{a: a, b: b, evidence: why.text, guard: why.name}, true
			}
		}
	}
	return meeting{}, false
}

// openSides returns the threads that come most directly to a use, with a shared object and without a lock.
func (c *checker) openSides(u *use, lacks need) []side {
	if u.holdsAnotherObjects(c.Locks) {
		lacks = need{}
	}
	entries := c.code.entriesOf(site{u.frame.Function, u.Instr}, lacks)
	var sides []side
	for _, p := range u.points {
		if calls, open := entries[p.Thread.Function]; open && (lacks == need{} || c.code.isDirect(calls, lacks)) {
			sides = append(sides, side{u.record, p, calls})
		}
	}
	slices.SortStableFunc(sides, func(a, b side) int { return a.calls.length() - b.calls.length() })
	return sides[:min(len(sides), maxUsePoints)]
}

func (r *record) holdsAnotherObjects(locks []*engine.Lock) bool {
	for hold := range r.held.All() {
		if isAnotherObjects(locks[hold.Lock], r) {
			return true
		}
	}
	return false
}

func (c *checker) moment(r *record, p *order.Point) order.Moment {
	return order.Moment{Point: p, Frame: r.frame, Node: r.node, Locked: len(c.heldLocks(r)) > 0, Object: r.object, Span: r.span}
}
