package lockuse

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// An edge is a thread that has one thing and waits for another. It has a lock (outer)
// or a signal that it owes to a wait (owes). It waits for a lock (inner) or for other
// threads (wait).
type edge struct {
	outer, inner *operation
	owes, wait   *engine.Sync
	points       []*order.Point
	held         domain.Lockset
	certain      bool

	meetings []*meeting // nil if it owes
	has, at  ir.Pos
	index    int32 // among those of the current search
	next     []*edge
	prev     []*edge
	reported bool
}

type edgeKey struct {
	has, at, ends ir.Pos
	outer, inner  *engine.Lock
	wait          *engine.Sync
	held          domain.Lockset
	certain       bool
}

func (c *checker) edgeOf(m *meeting) *edge {
	e := &edge{outer: m.hold.operation, inner: m.op, wait: m.wait, meetings: []*meeting{m}}
	if e.has, e.at = m.hold.taking(m.visit.owner).pos(), m.trail().pos(); m.op != nil {
		e.points, e.held = m.op.where(), m.op.held()
	} else {
		e.points, e.held = c.waitPoints[m.wait], m.hold.held().With(domain.Hold{Lock: m.hold.Lock.ID, Shared: m.hold.mode == ir.Shared})
	}
	for v := m.visit; v != v.owner; v = v.from {
		e.held = e.held.Union(v.site.Ambient)
	}
	// A shared frame has the points of all its callers.
	e.points = slices.DeleteFunc(slices.Clone(e.points), func(p *order.Point) bool {
		return p.Alone || m.visit.owner.Thread != nil && p.Thread != m.visit.owner.Thread
	})
	return e
}

// edges lists the lock-order graph's edges, with the copies in different frames merged.
func (c *checker) edges() []*edge {
	var edges []*edge
	var waits []*engine.Sync
	index := map[edgeKey]*edge{}
	for _, h := range c.holds {
		for _, m := range h.meetings {
			if !c.isEdge(m) {
				continue
			}
			e := c.edgeOf(m)
			e.certain = !m.doubtful && !m.isImported() && h.mode != ir.Once && (m.op == nil || m.op.mode != ir.Once)
			key := edgeKey{e.has, e.at, m.trail().end(), h.Lock, nil, m.wait, e.held, e.certain}
			if m.op != nil {
				key.inner = m.op.Lock
			}
			if known := index[key]; known != nil {
				known.points, known.meetings = distinct(append(known.points, e.points...)), append(known.meetings, m)
			} else if len(e.points) > 0 {
				index[key], edges = e, append(edges, e)
			}
			if m.wait != nil && !slices.Contains(waits, m.wait) {
				waits = append(waits, m.wait)
			}
		}
	}
	for _, wait := range waits {
		edges = append(edges, c.edgesOwing(wait)...)
	}
	return edges
}

// isImported reports whether all from the hold to the meeting is in summaries. The order
// of a library's own locks is judged when that library is checked.
func (m *meeting) isImported() bool {
	for v := m.visit; v.Function.Approximate; v = v.from {
		if v == v.owner {
			return true
		}
	}
	return false
}

func (c *checker) isEdge(m *meeting) bool {
	return (m.wait != nil || m.isBlocking() && c.isShared(m.op) && !m.isOwnLock()) && (!m.doubtful || c.wantsPossible()) &&
		c.isShared(m.hold.operation) && !m.visit.followsLeak()
}

// edgesOwing lists the acquisitions that stand between a wait and its signals.
func (c *checker) edgesOwing(event *engine.Sync) []*edge {
	var edges []*edge
	wait := c.Order.Wait(event, !c.wantsPossible())
	for _, op := range c.takes {
		if op.try || !c.isShared(op) || c.stopped(op) {
			continue
		}
		must := slices.DeleteFunc(slices.Clone(op.where()), func(p *order.Point) bool { return !wait.Needs(p) })
		if len(must) > 0 {
			sure := c.frames[op.Frame].sureThreads()
			must = slices.DeleteFunc(must, func(p *order.Point) bool { return !sure[p.Thread] })
		}
		if len(must) > 0 && op.mode != ir.Once && !op.Node.Unwinding {
			edges = append(edges, &edge{owes: event, inner: op, points: must, held: op.held(), at: op.userPos(), certain: true})
		}
		may := slices.DeleteFunc(slices.Clone(op.where()), func(p *order.Point) bool { return !wait.MayNeed(p) })
		if len(may) > 0 && c.wantsPossible() {
			edges = append(edges, &edge{owes: event, inner: op, points: may, held: op.held(), at: op.userPos()})
		}
	}
	return edges
}

// blocks reports whether f may have what e waits for.
func (c *checker) blocks(f, e *edge, likely bool) bool {
	switch {
	case e.wait != nil || f.owes != nil:
		return e.wait == f.owes
	case !excludes(e.inner.mode, f.outer.mode):
		return false
	case likely:
		return c.sameClass(e.inner, f.outer) && (f.wait == nil || e.owes != f.wait || isTiedToWait(f, e))
	}
	return c.MayAlias(e.inner.addrs(), f.outer.addrs())
}

// isTiedToWait reports whether a waiter and a thread that it waits for mean the same
// instance of a lock: by its name, or since it lies beside the counter.
func isTiedToWait(waiter, awaited *edge) bool {
	lock, _ := waiter.outer.Pointer.Form()
	counter, _ := waiter.wait.Object.Form()
	return sameLock(waiter.outer, awaited.inner) || lock.Root != nil && lock.Root == counter.Root
}

// meet reports whether two threads can be at their edges at once, in one turn of a scope.
func (c *checker) meet(e, f *edge, scope *engine.Scope, likely bool) bool {
	if c.isGated(e, f, scope, likely) {
		return false
	}
	for _, p := range e.points {
		for _, q := range f.points {
			c.work.Spend(1)
			overlap := c.Order.Overlap(p, q, scope)
			if overlap != order.Never && (!likely || overlap == order.Assumed && c.areClients(p.Thread, q.Thread) || overlap != order.Assumed && (e.wait != nil || f.wait != nil || !c.mayOrder(p, q))) {
				return true
			}
		}
	}
	return false
}

// areClients reports whether a library's users can be expected to run two threads on one object.
// They do not call what is meant for the package alone, and each object has its own background thread.
// A C program has no users, and its callbacks are only supposed to run beside each other.
func (c *checker) areClients(t, u *engine.Thread) bool {
	if c.Program.Entries == nil && !c.Program.IsPlugin && slices.ContainsFunc(c.Program.Functions, func(f *ir.Function) bool { return f.Role&ir.Main != 0 }) {
		return false
	}
	isRemote := func(t *engine.Thread) bool { return t.Spawn != nil && t.Spawn.Remote }
	return !isRemote(t) && !isRemote(u) && (t.IsAssumed() || t.Spawn != u.Spawn || t.Function != u.Function)
}

// mayOrder reports whether synchronisation that is not understood may keep two points apart.
// Between threads that never wait there is only their starting, which is understood.
func (c *checker) mayOrder(p, q *order.Point) bool {
	return (c.waiters[p.Thread] || c.waiters[q.Thread]) && c.Order.MayOrder(p, q, nil)
}

// isGated reports whether a common lock keeps two edges apart (Havelund, 2000). For a
// likely finding it is enough that one may. That clients take turns is only an
// assumption about their data, and keeps nothing apart here.
//
//	gate.Lock(); a.Lock(); b.Lock() // one thread
//	gate.Lock(); b.Lock(); a.Lock() // another
func (c *checker) isGated(e, f *edge, scope *engine.Scope, likely bool) bool {
	held := locks.Real(c.Result, e.held)
	return locks.MustShare(c.Result, held, f.held, scope) || likely && locks.MayShare(c.Result, held, f.held)
}
