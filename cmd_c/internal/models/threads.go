package models

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

func addThreads(t *Table) {
	t.Add("pthread_create", Gets(1), notesThread, spawns(2, 3), succeeds)
	t.Add("thrd_create", notesThread, spawns(1, 2), succeeds)
	t.Add("pthread_join", joinsUnlessDetached(func(c *lower.Call) { join(c, c.Opaque) }, eInvalid))
	t.Add("thrd_join", joinsUnlessDetached(func(c *lower.Call) { join(c, c.Int) }, thrdError))
	t.Add("pthread_tryjoin_np", triesJoin(eBusy))
	t.Add("pthread_timedjoin_np pthread_clockjoin_np", getsDeadline, triesJoin(eTimedOut))
	t.Add("pthread_exit thrd_exit", func(c *lower.Call) { exitThread(c.Emitter, c.Arg(0)) })
	t.Add("pthread_self thrd_current", from(ir.Self))
	t.Add("gettid")
	t.Add("pthread_equal thrd_equal", func(c *lower.Call) { c.Result = c.Binary(ir.Eq, c.Arg(0), c.Convert(c.Arg(1), c.Arg(0).Type())) })
	t.Add(`pthread_detach thrd_detach pthread_yield sched_yield thrd_yield pthread_setconcurrency pthread_setschedprio`, succeeds)
	t.Add("pthread_attr_*", changesAttribute, succeeds)
	t.Add("pthread_attr_setschedparam pthread_attr_setaffinity_np pthread_attr_setsigmask_np", changesAttribute, Gets(1, 2), succeeds)
	t.Add("pthread_attr_get*", Gets(0), Sets(1, 2), succeeds)
	t.Add("pthread_getconcurrency", length)
	t.Add("pthread_getattr_np pthread_getcpuclockid", Sets(1), errorNumber)
	t.Add("pthread_setname_np", Reads(1), errorNumber)
	t.Add("pthread_getname_np", FillsBytes(1, 2), errorNumber)
	t.Add("pthread_setschedparam pthread_setaffinity_np", Gets(2), errorNumber)
	t.Add("pthread_getschedparam pthread_getaffinity_np", Sets(1, 2), errorNumber)
}

var changesAttribute = touchObjects([]int{0}, ir.Touch{Write: true})

func spawns(start, argument int) lower.Effect {
	return func(c *lower.Call) {
		target := ir.Target{Callee: c.Pointer(start), Args: []ir.Operand{c.Arg(argument)}}
		if hasDestructors(c.Unit) {
			result := c.Opaque
			if c.Name == "thrd_create" {
				result = c.Int
			}
			target = ir.Target{Callee: threadStart(c.Unit, c.Name, result), Args: []ir.Operand{target.Callee, c.Pointer(argument)}}
		}
		handle := c.Value(c.Opaque, &ir.Spawn{Target: target})
		if out := c.Pointer(0); !isNull(out) {
			c.Emit(&ir.Store{Addr: out, Value: asPointee(c, 0, handle), Announces: true})
		}
	}
}

// threadStart returns a function that runs a thread's own, and then the destructors of its keys.
func threadStart(u *lower.Unit, creator string, result *ir.Type) ir.Operand {
	return u.FuncValue(u.Helper("a thread of "+creator, func(e *lower.Emitter) {
		e.Function.Result = result
		value := e.Invoke(result, e.Function.AddParam("", e.Opaque), e.Function.AddParam("", e.Opaque))
		RunDestructors(e)
		e.Return(value)
	}))
}

func join(c *lower.Call, result *ir.Type) {
	handle := c.Arg(0)
	if handle.Type().Kind != ir.Int {
		handle = c.Pointer(0)
	}
	if isNull(c.Arg(1)) {
		c.Emit(&ir.Join{Handle: handle})
		return
	}
	value, out := c.Value(result, &ir.Join{Handle: handle}), c.Pointer(1)
	unlessNull(c.Emitter, out, func() { c.Store(out, value, ir.Plain) })
}

func triesJoin(failure int64) lower.Effect {
	return func(c *lower.Call) {
		c.Result = c.Choose(c.Int, c.Unknown(ir.Bool, ir.Unseen),
			func() ir.Operand { join(c, c.Opaque); return ir.Zero(c.Int) },
			func() ir.Operand { return ir.IntConst(c.Int, failure) })
	}
}

// exitThread jumps to the latest cleanup handler, which comes back here when it is done. With none left the thread ends.
func exitThread(e *lower.Emitter, result ir.Operand) {
	if usesAny(e.Unit, cleanupRegistrars) {
		e.Store(e.PerThread("the thread's result", e.Opaque), e.Convert(result, e.Opaque), ir.Hidden)
		latest := e.Load(e.Opaque, cleanupStack(e.Unit), ir.Hidden)
		e.When(e.Truth(latest), func() {
			popCleanup(e, latest)
			longJump(e, latest, ir.IntConst(e.Int, 1))
		})
	}
	RunDestructors(e)
	e.End(&ir.Raise{Kind: ir.ExitThread, Value: result})
}

// A key is an index into a per-thread array. The first key from each call site is
// a constant, which keeps it apart from the others. Further ones are counted.
const (
	maxKeys  = 2048
	siteKeys = 1024
)

const keyValues = "the thread-specific values"

func addKeys(t *Table) {
	t.Add("pthread_key_create tss_create", createsKey, succeeds)
	t.Add("pthread_key_delete tss_delete", func(c *lower.Call) {
		if hasDestructors(c.Unit) {
			c.Store(keyDestructor(c.Emitter, c.Integer(0)), ir.Zero(c.Opaque), ir.Hidden)
		}
	}, succeeds)
	t.Add("pthread_setspecific tss_set", func(c *lower.Call) { c.Store(keyValue(c.Emitter, c.Integer(0)), c.Pointer(1), ir.Hidden) }, succeeds)
	t.Add("pthread_getspecific tss_get", func(c *lower.Call) { c.Result = c.Load(c.Opaque, keyValue(c.Emitter, c.Integer(0)), ir.Hidden) })
}

func keySlot(e *lower.Emitter, table ir.Global, key ir.Operand) ir.Operand {
	table.Typ = e.ArrayOf(e.Opaque, maxKeys)
	return e.Value(e.PointerTo(e.Opaque), &ir.IndexAddr{X: e.Owned(table), Index: key, Stride: e.Opaque.Size, Len: maxKeys})
}

func keyValue(e *lower.Emitter, key ir.Operand) ir.Operand {
	return keySlot(e, ir.Global{Name: keyValues, ThreadLocal: true}, key)
}

func keyDestructor(e *lower.Emitter, key ir.Operand) ir.Operand {
	return keySlot(e, ir.Global{Name: "the destructors of keys"}, key)
}

// count adds one to a model's counter, and yields what it was.
func count(e *lower.Emitter, counter ir.Operand) ir.Operand {
	return e.Value(e.Int, &ir.Update{Op: ir.Add, Addr: counter, Value: ir.IntConst(e.Int, 1), Order: ir.Hidden})
}

func createsKey(c *lower.Call) {
	site := c.Next("keys") % siteKeys
	uses := c.Shared("the keys made at each site", c.ArrayOf(c.Int, siteKeys))
	key := c.Choose(c.Int, c.Truth(count(c.Emitter, c.Displace(uses, site*c.Int.Size))),
		func() ir.Operand {
			return c.BinaryConst(ir.Add, count(c.Emitter, c.Shared("the number of keys", c.Int)), siteKeys)
		},
		func() ir.Operand { return ir.IntConst(c.Int, site) })
	if !isNull(c.Arg(1)) {
		c.Store(keyDestructor(c.Emitter, key), c.Pointer(1), ir.Hidden)
	}
	output(c, 0, key)
}

// HasThreadState reports whether a thread may keep something of the program's from one call to the next.
func HasThreadState(u *lower.Unit) bool {
	return u.Tree.ThreadLocals || u.Uses("pthread_setspecific", "tss_set")
}

func hasDestructors(u *lower.Unit) bool {
	return MayPassNonZero(u, "pthread_key_create", 1) || MayPassNonZero(u, "tss_create", 1)
}

// RunDestructors runs those of any keys, in any order. An execution takes them by rising key.
func RunDestructors(e *lower.Emitter) {
	if !hasDestructors(e.Unit) {
		return
	}
	const name = "the destructors of a thread's keys"
	run := e.Helper(name, func(e *lower.Emitter) {
		e.Repeat(func() { destroy(e, IntBetween(e, ir.Unseen, 0, maxKeys-1)) })
	})
	run.Sample = e.Helper(name+", in one order", func(e *lower.Emitter) {
		e.Loop(ir.IntConst(e.Int, maxKeys), func(key ir.Operand) { destroy(e, key) })
	})
	e.Invoke(nil, e.FuncValue(run))
}

func destroy(e *lower.Emitter, key ir.Operand) {
	value := e.Load(e.Opaque, keyValue(e, key), ir.Hidden)
	e.When(e.Truth(value), func() {
		destructor := e.Load(e.Opaque, keyDestructor(e, key), ir.Hidden)
		e.When(e.Truth(destructor), func() {
			e.Store(keyValue(e, key), ir.Zero(e.Opaque), ir.Hidden)
			e.Invoke(nil, destructor, value)
		})
	})
}
