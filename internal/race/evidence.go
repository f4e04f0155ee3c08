package race

import (
	"fmt"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/naming"
	"github.com/heddle/heddle/internal/order"
)

// A guard is the lock under which a location is mostly accessed.
type guard struct {
	heldLock
	sites, total int
}

func (u *use) holds(class lockClass) (heldLock, bool) {
	at := slices.IndexFunc(u.locks, func(l heldLock) bool { return l.class == class })
	if at < 0 {
		return heldLock{}, false
	}
	return u.locks[at], true
}

// excludes reports whether two uses may hold one lock, and not both as readers.
func (u *use) excludes(other *use) bool {
	for _, a := range u.locks {
		for _, b := range other.locks {
			if (a.class == b.class || a.class.isLoose() || b.class.isLoose()) && !(a.shared && b.shared) {
				return true
			}
		}
	}
	return false
}

// inferGuard picks the lock that most of a location's sites hold. The object's own lock
// needs half of the sites, or every write and a third. Any other needs two thirds, in all their contexts.
func inferGuard(uses []*use) (best guard, found bool) {
	all := map[ir.Pos]bool{}
	var candidates []heldLock
	for _, u := range uses {
		all[u.pos] = true
		for _, l := range u.locks {
			if !l.isOnce() && !l.isInternal() &&
				!slices.ContainsFunc(candidates, func(other heldLock) bool { return other.class == l.class }) {
				candidates = append(candidates, l)
			}
		}
	}
	for _, candidate := range candidates {
		g, sites := guard{heldLock: candidate, total: len(all)}, map[ir.Pos]bool{}
		writes, allWrites, lapses := false, true, map[ir.Pos]bool{}
		for _, u := range uses {
			_, held := u.holds(candidate.class)
			if held && !u.isImported() {
				sites[u.pos] = true
			}
			lapses[u.pos] = lapses[u.pos] || !held
			writes, allWrites = writes || u.Write && held, allWrites && (held || !u.Write)
		}
		g.sites = len(sites)
		root := uses[0].realm.root
		own := root != nil && candidate.class.owner == root
		always := 0
		for pos := range sites {
			if !lapses[pos] {
				always++
			}
		}
		strong := writes && 3*always >= 2*g.total && (root == nil || allWrites)
		if (own && 2*g.sites >= g.total || own && writes && allWrites && 3*g.sites >= g.total || strong) && (!found || g.sites > best.sites) {
			best, found = g, true
		}
	}
	return best, found
}

// maxSuspects bounds the sites that are reported for one location.
const maxSuspects = 12

func (c *checker) checkCell(k cell) {
	if !slices.ContainsFunc(k.uses, func(u *use) bool { return u.Write }) {
		return
	}
	uses := withoutOptionalLocking(k.uses)
	g, guarded := inferGuard(uses)
	reported := map[member]bool{}
	for _, suspect := range uses {
		if reported[suspect.member()] || len(reported) == maxSuspects || suspect.isBeyondJudgement(c.Objects) ||
			guarded && (suspect.mayHaveLostLock(uses, g) || suspect.followsOwnSetUp(uses, g) || suspect.holdsSecondLock(uses, g)) {
			continue
		}
		for _, other := range uses {
			if !suspect.conflictsWith(other) || suspect.location != k.location && other.location != k.location {
				continue
			}
			evidence := c.evidence(suspect, other, g, guarded)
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
	if key := (cause{suspect.frame.Function, why.lock}); why.lock != (lockClass{}) && !key.function.Approximate {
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

// isImported reports whether another package accesses its own concurrent type.
func (u *use) isImported() bool {
	return u.frame.Function.Approximate && u.realm.root != nil && u.realm.root.Sharing == ir.Imported
}

// isInternal reports whether the lock only stands for a rule of the environment.
func (l heldLock) isInternal() bool {
	lock, ok := l.lock.Instr.(*ir.Lock)
	return ok && lock.Internal
}

func (l heldLock) isOnce() bool {
	lock, ok := l.lock.Instr.(*ir.Lock)
	return !ok || lock.Mode == ir.Once
}

// isBeyondJudgement reports whether an access may be safe for a reason that is not followed.
func (u *use) isBeyondJudgement(objects []*engine.Object) bool {
	if u.isImported() || slices.ContainsFunc(u.locks, func(l heldLock) bool { return l.isOnce() && !l.shared }) {
		return true
	}
	if u.realm.object != nil && u.realm.root != nil && u.takesOwnership(objects) {
		return true
	}
	for path := u.frame.Path; path != nil; path = path.Parent {
		if path.Callee != nil && path.Callee.HidesLocks {
			return true
		}
	}
	return u.frame.Function.HidesLocks
}

// mayHaveLostLock reports whether an access is guarded in some of its contexts, and
// this one is a shared frame's, whose callers' locks may have been merged away, or relies
// on another lock.
func (u *use) mayHaveLostLock(uses []*use, g guard) bool {
	_, held := u.holds(g.class)
	return !held && (u.frame.Path == nil || len(u.locks) > 0) && !u.isEntryPoint() && slices.ContainsFunc(uses, func(other *use) bool {
		_, held := other.holds(g.class)
		return held && other.pos == u.pos
	})
}

// followsOwnSetUp reports whether a thread reads what it has had a helper fill in under
// the lock, as with a value that is computed once.
func (u *use) followsOwnSetUp(uses []*use, g guard) bool {
	return !u.Write && !slices.ContainsFunc(u.points, func(p *order.Point) bool {
		return !slices.ContainsFunc(uses, func(w *use) bool {
			_, held := w.holds(g.class)
			return held && w.Write && w.frame.Function != u.frame.Function && w.isMadeBy(p.Thread)
		})
	})
}

func (r *record) isMadeBy(t *engine.Thread) bool {
	for p := range r.allPoints {
		if p.Thread == t {
			return true
		}
	}
	return false
}

// holdsSecondLock reports whether an access holds a lock of the same object that
// writers take beside the guard, so that either may be meant to serve.
func (u *use) holdsSecondLock(uses []*use, g guard) bool {
	return slices.ContainsFunc(u.locks, func(l heldLock) bool {
		return l.class != g.class && l.class.owner == g.class.owner && slices.ContainsFunc(uses, func(w *use) bool {
			_, first := w.holds(g.class)
			_, second := w.holds(l.class)
			return first && second && (w.Write || u.Write)
		})
	})
}

// isEntryPoint reports whether a client calls the accessing function itself.
func (u *use) isEntryPoint() bool {
	return slices.ContainsFunc(u.points, func(p *order.Point) bool {
		return isClient(p.Thread) && slices.ContainsFunc(p.Thread.Frame.Nodes, func(node *engine.Node) bool {
			return len(node.Calls) > 0 && node.Calls[0].Callee == u.frame
		})
	})
}

// takesOwnership reports whether the thread has replaced the pointer by which it came
// to the memory, as when a full map is swapped for an empty one.
func (u *use) takesOwnership(objects []*engine.Object) bool {
	replaces := func(event engine.Event) bool {
		store, ok := event.(*engine.Access)
		return ok && store.Write && slices.ContainsFunc(store.Pointer.Addrs, func(a domain.Address) bool {
			return a.Offset.Base == u.object.HolderOffset && objects[a.Object].Type == u.object.Holder.Type
		})
	}
	within := func(node *engine.Node) bool { return slices.ContainsFunc(node.Events, replaces) }
	return slices.ContainsFunc(u.frame.Nodes, func(node *engine.Node) bool {
		return within(node) || slices.ContainsFunc(node.Calls, func(call *engine.Call) bool {
			return call.Instr.Dst != nil && slices.ContainsFunc(call.Callee.Nodes, within)
		})
	})
}

// withoutOptionalLocking drops the unlocked copies of an access that one run of a
// function makes with or without a lock, as a setting decides.
func withoutOptionalLocking(uses []*use) []*use {
	type site struct {
		pos  ir.Pos
		path *engine.Path
	}
	siteOf := func(u *use, p *order.Point) site {
		if u.frame.Path != nil {
			return site{pos: u.pos, path: u.frame.Path}
		}
		return site{pos: u.pos, path: p.Path()}
	}
	most := map[site]int{}
	for _, u := range uses {
		for _, p := range u.points {
			most[siteOf(u, p)] = max(most[siteOf(u, p)], len(u.locks))
		}
	}
	var kept []*use
	for _, u := range uses {
		copied := *u
		copied.points = slices.DeleteFunc(slices.Clone(u.points), func(p *order.Point) bool { return len(u.locks) < most[siteOf(u, p)] })
		if len(copied.points) > 0 {
			kept = append(kept, &copied)
		}
	}
	return kept
}

// An evidence says why two uses are meant to overlap, given their threads.
type evidence struct {
	text   string
	lock   lockClass // the one that is missing, if any
	admits func(suspect, other *order.Point) bool
}

func (c *checker) evidence(suspect, other *use, g guard, guarded bool) *evidence {
	mine, held := suspect.holds(g.class)
	_, theirs := other.holds(g.class)
	distinct := func(p, q *order.Point) bool {
		return !sameCode(p.Thread, q.Thread) || isClient(p.Thread) && suspect.frame.Function == other.frame.Function
	}
	switch {
	case suspect.Order.IsAtomic():
		return nil
	case other.Order.IsAtomic() && isAtomicOperation(other.Instr):
		return &evidence{"it is accessed atomically elsewhere", lockClass{}, distinct}
	case guarded && theirs && (!held || mine.shared && suspect.Write):
		name := naming.Lock(c.Result, g.lock)
		return &evidence{fmt.Sprintf("guarded by %s in %d of %d accesses", name, g.sites, g.total), g.class, distinct}
	case suspect.realm.root == nil || held:
		return nil
	case suspect.appends() && suspect.member() == other.member():
		return &evidence{"append fills the spare capacity of a shared slice", lockClass{}, func(p, _ *order.Point) bool { return isClient(p.Thread) }}
	case !guarded && suspect.realm.object == nil && (other.Write && !suspect.Write || suspect.setsFlag() && !other.Write) &&
		suspect.isAccessor():
		return &evidence{"a " + c.Program.ThreadNoun + " keeps using it", lockClass{}, func(p, q *order.Point) bool {
			return isClient(p.Thread) && !isClient(q.Thread) && other.isInLoop(q) && !c.graph.Spawns(p.Thread)
		}}
	}
	return nil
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
	for _, p := range suspect.points {
		for _, q := range other.points {
			if c.pairs++; why.admits(p, q) && !c.graph.Linked(c.moment(suspect.record, p), c.moment(other.record, q)) {
				return meeting{a: side{suspect.record, p}, b: side{other.record, q}, evidence: why.text}, true
			}
		}
	}
	return meeting{}, false
}

func (c *checker) moment(r *record, p *order.Point) order.Moment {
	return order.Moment{Point: p, Frame: r.frame, Node: r.node, Locked: len(c.heldLocks(r)) > 0, Object: r.object, Span: r.span}
}
