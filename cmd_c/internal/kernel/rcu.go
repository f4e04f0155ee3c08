package kernel

import (
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

// A flavour is one kind of RCU. Its grace periods wait for its own readers only.
type flavour struct {
	name                 string
	lock, unlock, graces string // the functions
	deferred             string // the functions that act after a grace period
	hasDomains           bool   // the first argument of each says which readers it is about
}

var (
	classic = flavour{
		name:     "RCU",
		lock:     "rcu_read_lock rcu_read_lock_bh rcu_read_lock_sched rcu_read_lock_sched_notrace",
		unlock:   "rcu_read_unlock rcu_read_unlock_bh rcu_read_unlock_sched rcu_read_unlock_sched_notrace",
		graces:   "synchronize_rcu synchronize_sched synchronize_rcu_bh synchronize_rcu_expedited synchronize_net",
		deferred: "call_rcu call_rcu_sched call_rcu_bh kfree_call_rcu",
	}
	sleepable = flavour{
		name: "SRCU", lock: "srcu_read_lock", unlock: "srcu_read_unlock", graces: "synchronize_srcu synchronize_srcu_expedited",
		hasDomains: true,
	}
	flavours = []flavour{classic, sleepable}
)

// Readers hold one lock, shared. What is freed after a grace period is freed under
// that lock, since no reader is left that could have found it.
func addRCU(t *models.Table) {
	for _, f := range flavours {
		t.Add(f.lock, func(c *lower.Call) {
			c.Emit(&ir.Lock{Addr: f.domain(c), Mode: ir.Shared, Relock: ir.IntConst(ir.Byte, ir.RelockNests)})
		})
		t.Add(f.unlock, func(c *lower.Call) { c.Emit(&ir.Unlock{Addr: f.domain(c), Mode: ir.Shared}) })
		t.Add(f.graces, func(c *lower.Call) { f.setGrace(c.Emitter, f.domain(c)) })
	}
	t.Add("call_rcu call_rcu_sched call_rcu_bh", func(c *lower.Call) {
		s := scene{}.until(token(c.Unit, "the RCU callbacks")).passing(c.Pointer(0)).with(object{nil, c.Pointer(1)})
		s.start(c.Emitter, "an RCU callback", func(e *lower.Emitter, s scene) {
			classic.setGrace(e, classic.readers(e.Unit))
			e.Invoke(nil, s.latest().addr, s.data)
		})
	})
	t.Add("kfree_call_rcu", func(c *lower.Call) {
		holding(c.Emitter, classic.readers(c.Unit), ir.Exclusive, func() { models.Frees(0)(c) })
	})
	t.Add("rcu_barrier rcu_barrier_sched rcu_barrier_bh", func(c *lower.Call) { drain(c.Emitter, token(c.Unit, "the RCU callbacks")) })
	t.Add("list_del_rcu", unlinks)
	t.Add("rcu_read_lock_held rcu_read_lock_bh_held rcu_read_lock_sched_held debug_lockdep_rcu_enabled rcu_is_watching init_srcu_struct cleanup_srcu_struct")
}

func (f flavour) readers(u *lower.Unit) ir.Operand { return token(u, f.name) }

// domain returns the lock of the readers that a call is about.
func (f flavour) domain(c *lower.Call) ir.Operand {
	if f.hasDomains {
		return c.Pointer(0)
	}
	return f.readers(c.Unit)
}

func (f flavour) usesGrace(u *lower.Unit) bool {
	return u.Uses(strings.Fields(f.graces + " " + f.deferred)...)
}

// grace holds the domain whose grace period has passed, or else null.
func (f flavour) grace(u *lower.Unit) ir.Operand {
	return u.Owned(ir.Global{Name: "the last grace period of " + f.name, Typ: u.Opaque, ThreadLocal: true})
}

func (f flavour) setGrace(e *lower.Emitter, domain ir.Operand) {
	e.Store(f.grace(e.Unit), domain, ir.Hidden)
}

// unlinks takes a node out of a list that readers may be walking. A new grace period must follow.
func unlinks(c *lower.Call) {
	node, link := c.Pointer(0), c.PointerTo(c.Type(record(c.Unit, "list_head")))
	back := func(node ir.Operand) ir.Operand { return c.Displace(node, link.Size) }
	next, previous := c.Load(link, node, ir.Plain), c.Load(link, back(node), ir.Plain)
	c.Store(back(next), previous, ir.Plain)
	c.Store(previous, next, ir.Release)
	for _, f := range flavours {
		if f.usesGrace(c.Unit) {
			f.setGrace(c.Emitter, ir.Zero(c.Opaque))
		}
	}
}

// frees is [models.Frees], which after a grace period excludes the readers.
func frees(arg int) lower.Effect {
	free := models.Frees(arg)
	for _, f := range flavours {
		free = f.afterGrace(free)
	}
	return free
}

// afterGrace excludes the flavour's readers from an effect, if a grace period has passed.
func (f flavour) afterGrace(effect lower.Effect) lower.Effect {
	return func(c *lower.Call) {
		if !f.usesGrace(c.Unit) {
			effect(c)
			return
		}
		domain := c.Load(c.Opaque, f.grace(c.Unit), ir.Hidden)
		c.Choose(nil, c.Truth(domain),
			func() ir.Operand {
				holding(c.Emitter, domain, ir.Exclusive, func() { effect(c) })
				return nil
			},
			func() ir.Operand { effect(c); return nil })
	}
}
