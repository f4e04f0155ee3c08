package library

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// maxSuspects bounds the sites that are reported for one location.
const maxSuspects = 12

func (c *Judge) checkCell(k cell) {
	if !slices.ContainsFunc(k.uses, func(u *use) bool { return u.Write }) {
		return
	}
	uses := withoutOptionalLocking(k.uses)
	g, guarded := c.code.inferGuard(uses)
	g.name = sync.OnceValue(func() string { return c.guardName(uses, g) })
	reported := map[conflict.Member]bool{}
	for _, suspect := range uses {
		if c.steps.Stopped() != 0 {
			return
		}
		if reported[suspect.Member()] || len(reported) == maxSuspects || suspect.isBeyondJudgement(c.Objects) || c.code.runsOnce(suspect) ||
			guarded && (suspect.followsOwnSetUp(uses, g) || suspect.holdsSecondLock(uses, g)) {
			continue
		}
		c.steps.Spend(len(uses))
		for _, other := range uses {
			if !suspect.conflictsWith(other) || suspect.Location != k.location && other.Location != k.location {
				continue
			}
			evidence := c.evidence(suspect, other, uses, g, guarded)
			if evidence == nil {
				continue
			}
			if found, ok := c.unorderedPair(suspect, other, evidence); ok && !c.isIgnored(found.A, found.B) {
				reported[suspect.Member()] = true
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
func (c *Judge) blame(l *conflict.Location, suspect *use, found Race, why *evidence) {
	found.Location, found.FiledUnder = l, l
	if key := (cause{suspect.Frame.Function, why.lock.Class}); why.lock != (need{}) && !key.function.Approximate {
		c.causes[key] = cmp.Or(c.causes[key], l)
		found.FiledUnder = c.causes[key]
	}
	c.add(found)
}

func (u *use) conflictsWith(other *use) bool {
	return (u.Write || other.Write) && !(u.Order.IsAtomic() && other.Order.IsAtomic()) && u.Span.Overlaps(other.Span) &&
		!locks.MayShareClass(u.locks, other.locks) && u.appends() == other.appends() && !(u.isElement() && u.Write && other.Write && !u.appends() && len(other.locks) == 0)
}

// isElement reports whether the access is to one of many elements, by a varying index.
func (u *use) isElement() bool { return !u.Span.IsConstant() }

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

func (c *Judge) evidence(suspect, other *use, uses []*use, g guard, guarded bool) *evidence {
	mine, held := suspect.holds(g.Class)
	_, theirs := other.holds(g.Class)
	distinct := func(a, b side) bool {
		p, q := a.Point, b.Point
		return !sameRole(p.Thread, q.Thread) || isClient(p.Thread) && suspect.Frame.Function == other.Frame.Function
	}
	switch {
	case suspect.Order.IsAtomic(), suspect.realm.isEntry() && !(guarded && theirs && c.code.outlivesLock(suspect.record, need{Class: g.Class})):
		return nil
	case other.Order.IsAtomic() && isAtomicOperation(other.Instr) && !suspect.Frame.Function.Approximate:
		return &evidence{text: "it is accessed atomically elsewhere", admits: distinct}
	case guarded && theirs && (!held || mine.Shared && suspect.Write):
		return c.missingGuard(suspect, other, uses, g, distinct)
	case suspect.realm.root == nil || held:
		return nil
	case suspect.appends() && suspect.Member() == other.Member():
		return &evidence{text: "append fills the spare capacity of a shared slice", admits: func(a, _ side) bool { return isClient(a.Point.Thread) }}
	case !guarded && suspect.realm.object == nil && (other.Write && !suspect.Write || suspect.setsFlag() && !other.Write) &&
		suspect.isAccessor():
		return &evidence{text: "a " + c.Program.ThreadNoun + " keeps using it", admits: func(a, b side) bool {
			p, q := a.Point, b.Point
			return isClient(p.Thread) && !isClient(q.Thread) && other.isInLoop(q) && !c.graph.Spawns(p.Thread)
		}}
	}
	return nil
}

// missingGuard is the evidence for an access that lacks the guard which another holds,
// unless the two belong to different phases of the object's life.
func (c *Judge) missingGuard(suspect, other *use, uses []*use, g guard, distinct func(a, b side) bool) *evidence {
	_, reading := suspect.holds(g.Class)
	if c.code.areInPhases(suspect, other, uses, g) {
		return nil
	}
	clientsKnow, assigns := c.code.isLeftToClients(suspect, other, uses, g), !reading && suspect.assigns(uses)
	name := g.name()
	text := fmt.Sprintf("guarded by %s in %d of %d accesses", name, g.sites, g.total)
	admits := func(a, b side) bool {
		// Weak evidence needs one access that a client makes itself, and a deep store is often set-up.
		return distinct(a, b) && !(clientsKnow && isClient(a.Point.Thread)) &&
			(3*g.sites >= 2*g.total || isClientsOwn(a) || isClientsOwn(b)) && (!assigns || length(a.Calls) <= 1)
	}
	return &evidence{text: text, name: name, lock: need{Class: g.Class, Exclusive: reading}, admits: admits}
}

func isClientsOwn(s side) bool { return isClient(s.Point.Thread) && length(s.Calls) == 0 }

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
	return constant && u.Span.Size == 1
}

// maxAccessorInstrs is the size of the largest function that is a plain getter or setter.
const maxAccessorInstrs = 8

func (u *use) isAccessor() bool {
	blocks := u.Frame.Function.Blocks
	return len(blocks) == 1 && len(blocks[0].Instrs) <= maxAccessorInstrs && u.isEntryPoint()
}

// isInLoop reports whether the access is in a loop of the thread's own function, or in a
// function that such a loop calls.
func (u *use) isInLoop(p *order.Point) bool {
	path := u.Node.Path
	if u.Frame.Path == nil || path.Scope.Thread != p.Thread || path.Scope == p.Thread.Scope {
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
func (c *Judge) unorderedPair(suspect, other *use, why *evidence) (Race, bool) {
	for _, a := range c.openSides(suspect, why.lock) {
		for _, b := range c.openSides(other, need{}) {
			if c.steps.Spend(1); why.admits(a, b) && !c.graph.Linked(c.moment(a.Access, a.Point), c.moment(b.Access, b.Point)) {
				return Race{A: a, B: b, Evidence: why.text, Guard: why.name}, true
			}
		}
	}
	return Race{}, false
}

// openSides returns the threads that come most directly to a use, with a shared object and without a lock.
func (c *Judge) openSides(u *use, lacks need) []side {
	if holdsAnotherObjects(u.record, c.Locks) {
		lacks = need{}
	}
	entries := c.code.entriesOf(site{Function: u.Frame.Function, Instr: u.Instr}, lacks)
	var sides []side
	for _, p := range u.points {
		if calls, open := entries[p.Thread.Function]; open && (lacks == need{} || c.code.isDirect(calls, lacks)) {
			sides = append(sides, side{Access: u.record, Point: p, Calls: calls})
		}
	}
	slices.SortStableFunc(sides, func(a, b side) int { return length(a.Calls) - length(b.Calls) })
	return sides[:min(len(sides), maxUsePoints)]
}

func holdsAnotherObjects(r *record, locks []*engine.Lock) bool {
	for hold := range r.Held.All() {
		if isAnotherObjects(locks[hold.Lock], r) {
			return true
		}
	}
	return false
}

func (c *Judge) moment(r *record, p *order.Point) order.Moment {
	return order.Moment{Point: p, Frame: r.Frame, Node: r.Node, Locked: len(c.heldLocks(r)) > 0, Object: r.Object, Span: r.Span}
}
