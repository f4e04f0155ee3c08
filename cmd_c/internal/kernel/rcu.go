package kernel

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A flavour is one kind of RCU. Its grace periods wait for its own readers, and for those that [flavour.waitsFor] adds.
type flavour struct {
	name                 string
	lock, unlock, graces string // the functions
	calls, barrier       string // those that run a callback after a grace period, and that wait for such callbacks
	hasDomains           bool   // the first argument of each says which readers it is about
}

var (
	classic = flavour{
		name: "RCU", lock: "rcu_read_lock", unlock: "rcu_read_unlock",
		graces: "synchronize_rcu synchronize_rcu_expedited synchronize_net", calls: "call_rcu", barrier: "rcu_barrier",
	}
	scheduler = flavour{
		name: "RCU-sched", lock: "rcu_read_lock_sched rcu_read_lock_sched_notrace", unlock: "rcu_read_unlock_sched rcu_read_unlock_sched_notrace",
		graces: "synchronize_sched synchronize_sched_expedited", calls: "call_rcu_sched", barrier: "rcu_barrier_sched",
	}
	bottomHalf = flavour{
		name: "RCU-bh", lock: "rcu_read_lock_bh", unlock: "rcu_read_unlock_bh",
		graces: "synchronize_rcu_bh synchronize_rcu_bh_expedited", calls: "call_rcu_bh", barrier: "rcu_barrier_bh",
	}
	sleepable = flavour{
		name: "SRCU", lock: "srcu_read_lock", unlock: "srcu_read_unlock", graces: "synchronize_srcu synchronize_srcu_expedited",
		hasDomains: true,
	}
	flavours = []flavour{classic, scheduler, bottomHalf, sleepable}
)

const deferredFree = "kfree_call_rcu"

// Readers hold one lock, shared. What is freed after a grace period is freed under
// that lock, since no reader is left that could have found it.
func addRCU(t *models.Table) {
	for _, f := range flavours {
		t.Add(f.lock, func(c *lower.Call) {
			for _, lock := range f.readerLocks(c) {
				c.Emit(&ir.Lock{Addr: lock, Mode: ir.Shared, Relock: ir.IntConst(ir.Byte, ir.RelockNests)})
			}
		})
		t.Add(f.unlock, func(c *lower.Call) {
			for _, lock := range slices.Backward(f.readerLocks(c)) {
				c.Emit(&ir.Unlock{Addr: lock, Mode: ir.Shared})
			}
		})
		t.Add(f.graces, func(c *lower.Call) { f.awaitGrace(c.Emitter, f.domain(c)) })
		t.Add(f.calls, f.callsLater)
		t.Add(f.barrier, func(c *lower.Call) { drain(c.Emitter, keyOf(c.Emitter, f.callbacks(c.Unit))) })
	}
	t.Add(deferredFree, func(c *lower.Call) {
		withoutReaders(c, c.Load(ir.Bool, hasUnlinked(c.Unit), ir.Hidden), classic.readers(c.Unit), models.Frees(0))
	})
	t.Add("list_del_rcu", unlinks)
	t.Add("init_srcu_struct cleanup_srcu_struct", resets(0))
	t.Add("rcu_read_lock_held rcu_read_lock_bh_held rcu_read_lock_sched_held debug_lockdep_rcu_enabled rcu_is_watching")
}

// waitsFor reports whether a grace period waits for the readers of another flavour.
func (f flavour) waitsFor(u *lower.Unit, readers flavour) bool {
	if f == readers || f.hasDomains || readers.hasDomains || f == bottomHalf {
		return false
	}
	if f == scheduler && readers == bottomHalf {
		return true
	}
	// Since Linux 4.20 there is one kind, and the others' calls have gone.
	unified := u.Tree.Linked["synchronize_sched"] == nil && u.Tree.Linked["call_rcu_sched"] == nil
	// With no preemption, a reader of any kind keeps its processor. The headers then define the lock themselves.
	return unified || slices.ContainsFunc(u.Tree.Symbols, func(s *tree.Symbol) bool { return s.Name == "__rcu_read_lock" && s.Defined })
}

// readerLocks returns the lock of each kind of grace period that waits for a reader.
func (f flavour) readerLocks(c *lower.Call) []ir.Operand {
	if f.hasDomains {
		uses(0)(c)
	}
	locks := []ir.Operand{f.domain(c)}
	for _, other := range flavours {
		if other.usesGrace(c.Unit) && other.waitsFor(c.Unit, f) {
			locks = append(locks, other.readers(c.Unit))
		}
	}
	return locks
}

// callsLater runs a callback after a grace period. A barrier does not wait for one that another callback adds.
func (f flavour) callsLater(c *lower.Call) {
	head, queue := c.Pointer(0), f.callbacks(c.Unit)
	joinQueue(c.Emitter, queue, func(keys ...ir.Operand) {
		s := scene{}.until(keys...).passing(head).with(object{nil, c.Pointer(1)})
		s.start(c.Emitter, "an RCU callback", func(e *lower.Emitter, s scene) {
			e.Store(runningQueue(e.Unit), queue, ir.Hidden)
			f.awaitGrace(e, f.readers(e.Unit))
			e.Invoke(nil, s.latest().addr, s.data)
		})
	})
}

func (f flavour) readers(u *lower.Unit) ir.Operand { return token(u, f.name) }

func (f flavour) callbacks(u *lower.Unit) ir.Operand { return token(u, "the callbacks of "+f.name) }

// domain returns the lock of the readers that a call is about.
func (f flavour) domain(c *lower.Call) ir.Operand {
	if f.hasDomains {
		return c.Pointer(0)
	}
	return f.readers(c.Unit)
}

func (f flavour) usesGrace(u *lower.Unit) bool {
	return mentions(u, f.graces+" "+f.calls) || f == classic && mentions(u, deferredFree)
}

func usesGrace(u *lower.Unit) bool {
	return slices.ContainsFunc(flavours, func(f flavour) bool { return f.usesGrace(u) })
}

// grace holds the domain whose grace period has passed since this thread last unlinked something, or else null.
func (f flavour) grace(u *lower.Unit) ir.Operand {
	return u.PerThread("the last grace period of "+f.name, u.Opaque)
}

func hasUnlinked(u *lower.Unit) ir.Operand {
	return u.PerThread("whether something is unlinked", ir.Bool)
}

// awaitGrace waits for the readers. That is no use to a thread that has left everything where new ones find it.
func (f flavour) awaitGrace(e *lower.Emitter, domain ir.Operand) {
	holding(e, domain, ir.Exclusive, func() {})
	e.When(e.Load(ir.Bool, hasUnlinked(e.Unit), ir.Hidden), func() { e.Store(f.grace(e.Unit), domain, ir.Hidden) })
}

// noteUnlink follows whatever may take an object from where readers find it. A new grace period must follow.
func noteUnlink(e *lower.Emitter) {
	for _, f := range flavours {
		if f.usesGrace(e.Unit) {
			e.Store(hasUnlinked(e.Unit), ir.IntConst(ir.Bool, 1), ir.Hidden)
			e.Store(f.grace(e.Unit), ir.Zero(e.Opaque), ir.Hidden)
		}
	}
}

// unlinks takes a node out of a list that readers may be walking.
func unlinks(c *lower.Call) {
	node, link := c.Pointer(0), c.PointerTo(c.Type(record(c.Unit, "list_head")))
	back := func(node ir.Operand) ir.Operand { return c.Displace(node, link.Size) }
	next, previous := c.Load(link, node, ir.Plain), c.Load(link, back(node), ir.Plain)
	c.Store(back(next), previous, ir.Plain)
	c.Store(previous, next, ir.Release)
}

// frees is [models.Frees], which after a grace period excludes the readers.
func frees(arg int) lower.Effect {
	effect := models.Frees(arg)
	for _, f := range flavours {
		effect = f.afterGrace(effect)
	}
	return effect
}

// afterGrace excludes the flavour's readers from an effect, if a grace period has passed.
func (f flavour) afterGrace(effect lower.Effect) lower.Effect {
	return func(c *lower.Call) {
		if !f.usesGrace(c.Unit) {
			effect(c)
			return
		}
		domain := c.Load(c.Opaque, f.grace(c.Unit), ir.Hidden)
		withoutReaders(c, c.Truth(domain), domain, effect)
	}
}

func withoutReaders(c *lower.Call, hasWaited, domain ir.Operand, effect lower.Effect) {
	run := func() { effect(c) }
	c.Either(hasWaited, func() { holding(c.Emitter, domain, ir.Exclusive, run) }, run)
}
