package kernel

import (
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

const gracePeriods = "synchronize_rcu synchronize_sched synchronize_rcu_bh synchronize_rcu_expedited synchronize_srcu synchronize_net"

const callsAfterGrace = "call_rcu call_rcu_sched call_rcu_bh kfree_call_rcu"

// Readers hold one lock, shared. What is freed after a grace period is freed under
// that lock, since no reader is left that could have found it.
func addRCU(t *models.Table) {
	t.Add("rcu_read_lock rcu_read_lock_bh rcu_read_lock_sched rcu_read_lock_sched_notrace srcu_read_lock", func(c *lower.Call) {
		c.Emit(&ir.Lock{Addr: readers(c.Unit), Mode: ir.Shared})
	})
	t.Add("rcu_read_unlock rcu_read_unlock_bh rcu_read_unlock_sched rcu_read_unlock_sched_notrace srcu_read_unlock", func(c *lower.Call) {
		c.Emit(&ir.Unlock{Addr: readers(c.Unit), Mode: ir.Shared})
	})
	t.Add(gracePeriods, func(c *lower.Call) { setGrace(c.Emitter, 1) })
	t.Add("call_rcu call_rcu_sched call_rcu_bh", func(c *lower.Call) {
		s := scene{}.until(token(c.Unit, "the RCU callbacks")).passing(c.Pointer(0)).with(object{nil, c.Pointer(1)})
		s.start(c.Emitter, "an RCU callback", func(e *lower.Emitter, s scene) {
			setGrace(e, 1)
			e.Invoke(nil, s.latest().addr, s.data)
		})
	})
	t.Add("kfree_call_rcu", func(c *lower.Call) { holding(c.Emitter, readers(c.Unit), ir.Exclusive, func() { models.Frees(0)(c) }) })
	t.Add("rcu_barrier rcu_barrier_sched rcu_barrier_bh", func(c *lower.Call) { drain(c.Emitter, token(c.Unit, "the RCU callbacks")) })
	t.Add("list_del_rcu", unlinks)
	t.Add("rcu_read_lock_held rcu_read_lock_bh_held rcu_read_lock_sched_held debug_lockdep_rcu_enabled rcu_is_watching init_srcu_struct cleanup_srcu_struct")
}

func readers(u *lower.Unit) ir.Operand { return token(u, "RCU") }

func usesGrace(u *lower.Unit) bool {
	return u.Uses(strings.Fields(gracePeriods + " " + callsAfterGrace)...)
}

func grace(u *lower.Unit) ir.Operand {
	return u.Owned(ir.Global{Name: "whether a grace period has passed", Typ: ir.Bool, ThreadLocal: true})
}

func setGrace(e *lower.Emitter, passed int64) {
	e.Store(grace(e.Unit), ir.IntConst(ir.Bool, passed), ir.Hidden)
}

// unlinks takes a node out of a list that readers may be walking. A new grace period must follow.
func unlinks(c *lower.Call) {
	node, link := c.Pointer(0), c.PointerTo(c.Type(record(c.Unit, "list_head")))
	back := func(node ir.Operand) ir.Operand { return c.Displace(node, link.Size) }
	next, previous := c.Load(link, node, ir.Plain), c.Load(link, back(node), ir.Plain)
	c.Store(back(next), previous, ir.Plain)
	c.Store(previous, next, ir.Release)
	setGrace(c.Emitter, 0)
}

// frees is [models.Frees], which after a grace period excludes the readers.
func frees(arg int) lower.Effect {
	free := models.Frees(arg)
	return func(c *lower.Call) {
		if !usesGrace(c.Unit) {
			free(c)
			return
		}
		c.Choose(nil, c.Load(ir.Bool, grace(c.Unit), ir.Hidden),
			func() ir.Operand { holding(c.Emitter, readers(c.Unit), ir.Exclusive, func() { free(c) }); return nil },
			func() ir.Operand { free(c); return nil })
	}
}
