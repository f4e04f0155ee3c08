package kernel

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

// counters are the prefixes of the operations on atomic_t and its kin, whose value is their first member.
const counters = "atomic_ atomic64_ atomic_long_ arch_atomic_ arch_atomic64_"

// counter is the atomic_t or the like in the argument that is a pointer.
var counter models.Atomic = func(c *lower.Call) (ir.Operand, *ir.Type) {
	for i, arg := range c.Args {
		if typ := c.Pointee(i); typ != nil && len(typ.Leaves()) > 0 {
			return arg, typ.Leaves()[0].Type
		}
	}
	return c.Pointer(0), c.Int
}

var one = models.Literal(1)

// The orders are those of Documentation/atomic_t.txt, core-api/local_ops.rst and linux/refcount.h.
func addAtomics(t *models.Table) {
	for _, suffixed := range []struct {
		suffix string
		order  ir.Order
	}{{"-", ir.SeqCst}, {"_relaxed", ir.Relaxed}, {"_acquire", ir.Acquire}, {"_release", ir.Release}} {
		addReturning(suffixed.order, func(names string, effects ...lower.Effect) {
			t.Add(models.Variants(counters, names, suffixed.suffix), effects...)
		})
	}
	addUnordered(func(names string, effects ...lower.Effect) {
		t.Add(models.Variants(counters+" refcount_", names, "-"), effects...)
	})
	t.Add(models.Variants(counters, "read_acquire", "-"), counter.Loads(models.Always(ir.Acquire)))
	t.Add(models.Variants(counters, "set_release", "-"), counter.Stores(models.Given(1), models.Always(ir.Release)))

	local := func(names string, effects ...lower.Effect) {
		t.Add(models.Variants("local_", names, "-"), append(effects, ownsCounter)...)
	}
	addReturning(ir.Relaxed, local)
	addUnordered(local)
	t.Add("local_read", func(c *lower.Call) {
		if hasPerCPUData(c.Unit) {
			counter.Loads(models.Always(ir.Relaxed))(c)
		} else {
			counter.Loads(models.Always(ir.Hidden))(c) // any processor may read it
		}
	})

	t.Add("refcount_inc_not_zero refcount_add_not_zero", changes(ir.Relaxed), boolean)
	t.Add("refcount_dec_if_one refcount_dec_not_one", changes(ir.Release), boolean)
	t.Add("refcount_dec", counter.Updates(ir.Sub, one, models.Always(ir.Release)))
	t.Add("refcount_dec_and_test", dropsCount(one))
	t.Add("refcount_sub_and_test", dropsCount(models.Given(0)))
	addBits(t)
}

// ownsCounter makes two changes of a local_t race, since they are atomic on one processor only.
// That is just what a per-CPU one needs.
func ownsCounter(c *lower.Call) {
	if addr, typ := counter(c); !hasPerCPUData(c.Unit) {
		c.Emit(&ir.Touch{Addr: addr, Size: ir.IntConst(c.SizeT, typ.Size), Write: true})
	}
}

// dropsCount acquires only for the caller that takes the count to zero.
func dropsCount(by models.Operand) lower.Effect {
	return func(c *lower.Call) {
		counter.Updates(ir.Sub, by, models.Always(ir.Release))(c)
		c.Result = c.Binary(ir.Eq, c.Result, by(c, c.Result.Type()))
		c.When(c.Result, func() { c.Emit(&ir.Fence{Order: ir.Acquire}) })
	}
}

var arithmetic = []struct {
	name string
	op   ir.Op
	by   models.Operand
}{{"add", ir.Add, models.Given(0)}, {"sub", ir.Sub, models.Given(0)}, {"inc", ir.Add, one}, {"dec", ir.Sub, one}}

// addUnordered adds the operations that are no barrier.
func addUnordered(add func(string, ...lower.Effect)) {
	add("read", counter.Loads(models.Always(ir.Relaxed)))
	add("set", counter.Stores(models.Given(1), models.Always(ir.Relaxed)))
	add("and or xor andnot", changes(ir.Relaxed))
	for _, form := range arithmetic {
		add(form.name, counter.Updates(form.op, form.by, models.Always(ir.Relaxed)))
	}
}

// addReturning adds the updates that have a result.
func addReturning(order ir.Order, add func(string, ...lower.Effect)) {
	add("xchg", counter.Updates(ir.Exchange, models.Given(1), models.Always(order)), models.AsBarrier)
	add("cmpxchg", counter.Swaps(order, ir.Relaxed), models.AsBarrier)
	for _, form := range arithmetic {
		yieldsNew := func(c *lower.Call) { c.Result = c.Binary(form.op, c.Result, form.by(c, c.Result.Type())) }
		compares := func(op ir.Op) lower.Effect { return func(c *lower.Call) { c.Result = c.BinaryConst(op, c.Result, 0) } }
		update := func(c *lower.Call) {
			counter.Updates(form.op, form.by, models.Always(order))(c)
			models.AsBarrier(c)
		}
		add("fetch_"+form.name, update)
		add(form.name+"_return", update, yieldsNew)
		add(form.name+"_and_test", update, yieldsNew, compares(ir.Eq))
		add(form.name+"_negative", update, yieldsNew, compares(ir.Lt))
	}
	add("add_unless inc_not_zero dec_if_positive inc_unless_negative dec_unless_positive fetch_and fetch_or fetch_xor fetch_andnot", changes(order))
}

func changes(order ir.Order) lower.Effect {
	return func(c *lower.Call) {
		addr, typ := counter(c)
		c.Emit(&ir.Touch{Addr: addr, Size: ir.IntConst(c.SizeT, typ.Size), Order: order, Write: true, Clobber: true})
	}
}

func addBits(t *models.Table) {
	t.Add("set_bit", onFlag(storesFlag(1, ir.Relaxed), changesBit(ir.Relaxed)))
	t.Add("clear_bit", onFlag(storesFlag(0, ir.Relaxed), changesBit(ir.Relaxed)))
	t.Add("change_bit", changesBit(ir.Relaxed))
	t.Add("clear_bit_unlock", onFlag(storesFlag(0, ir.Release), changesBit(ir.Release)))
	t.Add("test_and_set_bit", onFlag(flipsFlag(1, ir.SeqCst), changesBit(ir.SeqCst), boolean))
	t.Add("test_and_clear_bit", onFlag(flipsFlag(0, ir.SeqCst), changesBit(ir.SeqCst), boolean))
	t.Add("test_and_change_bit", changesBit(ir.SeqCst), boolean)
	t.Add("test_and_set_bit_lock", onFlag(flipsFlag(1, ir.Acquire), changesBit(ir.Acquire), boolean))
	t.Add("__set_bit __clear_bit __change_bit __test_and_set_bit __test_and_clear_bit __test_and_change_bit", changesBit(ir.Plain), boolean)
	t.Add("test_bit constant_test_bit variable_test_bit", onFlag(loadsFlag, func(c *lower.Call) { c.Load(c.SizeT, wordOf(c), ir.Relaxed) }, boolean))
	// Searching is as safe beside set_bit as test_bit is.
	t.Add("find_first_bit find_first_zero_bit find_next_bit find_next_zero_bit find_last_bit", func(c *lower.Call) {
		c.Emit(&ir.Touch{Addr: c.Pointer(0), Extent: ir.Rest, Order: ir.Relaxed})
		c.Result = c.Unknown(c.SizeT, ir.Unseen)
		c.Emit(&ir.Assume{Cond: c.Binary(ir.Le, c.Result, c.Convert(c.Arg(1), c.SizeT))})
	})
	t.Add("bitmap_set bitmap_clear", models.Fills(0))
	t.Add("__bitmap_weight __bitmap_empty __bitmap_full bitmap_find_next_zero_area", models.Reads(0))
	t.Add("__bitmap_equal __bitmap_intersects __bitmap_subset", models.Reads(0, 1))
	t.Add("__bitmap_and __bitmap_or __bitmap_xor __bitmap_andnot __bitmap_complement", models.Reads(1, 2), models.Fills(0))
}

// wordOf returns the address of the word that holds a bit.
func wordOf(c *lower.Call) ir.Operand {
	return c.Index(c.Pointer(1), c.BinaryConst(ir.Div, c.Convert(c.Arg(0), c.SizeT), 8*c.SizeT.Size), c.SizeT)
}

func changesBit(order ir.Order) lower.Effect {
	return func(c *lower.Call) {
		c.Emit(&ir.Touch{Addr: wordOf(c), Size: ir.IntConst(c.SizeT, c.SizeT.Size), Order: order, Write: true, Clobber: true})
	}
}
