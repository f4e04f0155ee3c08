package models

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// <stdatomic.h> is made of macros over these builtins.
func addAtomics(t *Table) {
	seqCst := Always(ir.SeqCst)
	for name, op := range map[string]ir.Op{"add": ir.Add, "sub": ir.Sub, "and": ir.And, "or": ir.Or, "xor": ir.Xor, "nand": ir.Nand} {
		t.Add("__atomic_fetch_"+name, byOrder(2, first.Updates(op, Given(1), orderArg(2))))
		t.Add("__c11_atomic_fetch_"+name, byOrder(2, first.Updates(op, scaled(1), orderArg(2))))
		t.Add("__atomic_"+name+"_fetch", byOrder(2, first.Updates(op, Given(1), orderArg(2)), yieldsNew(op)))
		t.Add("__sync_fetch_and_"+name, first.Updates(op, Given(1), seqCst), AsBarrier)
		t.Add("__sync_"+name+"_and_fetch", first.Updates(op, Given(1), seqCst), AsBarrier, yieldsNew(op))
	}
	t.Add("__atomic_load_n __c11_atomic_load", byOrder(1, first.Loads(orderArg(1))))
	t.Add("__atomic_load", byOrder(2, first.Loads(orderArg(2)), resultTo(1)))
	t.Add("__atomic_store_n __c11_atomic_store", byOrder(2, first.Stores(Given(1), orderArg(2))))
	t.Add("__atomic_store", byOrder(2, first.Stores(pointedTo(1), orderArg(2))))
	t.Add("__c11_atomic_init", first.Stores(Given(1), Always(ir.Plain)))
	t.Add("__atomic_exchange_n __c11_atomic_exchange", byOrder(2, first.Updates(ir.Exchange, Given(1), orderArg(2))))
	t.Add("__atomic_exchange", byOrder(3, first.Updates(ir.Exchange, pointedTo(1), orderArg(3)), resultTo(2)))
	t.Add("__atomic_compare_exchange_n", byOrder(4, byOrder(5, exchangesIfEqual(Given(2), Given(3), 4))))
	t.Add("__atomic_compare_exchange", byOrder(4, byOrder(5, exchangesIfEqual(pointedTo(2), Given(3), 4))))
	t.Add("__c11_atomic_compare_exchange_strong", byOrder(3, byOrder(4, exchangesIfEqual(Given(2), Literal(0), 3))))
	t.Add("__c11_atomic_compare_exchange_weak", byOrder(3, byOrder(4, exchangesIfEqual(Given(2), Literal(1), 3))))
	t.Add("__sync_val_compare_and_swap", first.Swaps(ir.SeqCst, ir.SeqCst), AsBarrier)
	t.Add("__sync_bool_compare_and_swap", first.Swaps(ir.SeqCst, ir.SeqCst), AsBarrier, yieldsSwapped)
	t.Add("__sync_lock_test_and_set", first.Updates(ir.Exchange, Given(1), Always(ir.Acquire)))
	t.Add("__sync_lock_release", first.Stores(Literal(0), Always(ir.Release)))
	t.Add("__atomic_test_and_set atomic_flag_test_and_set_explicit", byOrder(1, setsFlag(orderArg(1))))
	t.Add("atomic_flag_test_and_set", setsFlag(seqCst))
	t.Add("__atomic_clear atomic_flag_clear_explicit", byOrder(1, clearsFlag(orderArg(1))))
	t.Add("atomic_flag_clear", clearsFlag(seqCst))
	t.Add("__atomic_thread_fence __c11_atomic_thread_fence atomic_thread_fence", byOrder(0, fencesAt(orderArg(0))))
	t.Add("__sync_synchronize", fencesAt(seqCst))
	t.Add("__atomic_signal_fence __c11_atomic_signal_fence atomic_signal_fence")
	t.Add("__atomic_is_lock_free __atomic_always_lock_free __c11_atomic_is_lock_free", Between(ir.Unseen, 0, 1))
}

// An Ordering finds the memory order of a call.
type Ordering func(*lower.Call) ir.Order

// Always is the order of a call that takes none.
func Always(order ir.Order) Ordering { return func(*lower.Call) ir.Order { return order } }

// memoryOrders is indexed by __ATOMIC_RELAXED and the rest. Compilers treat consume as acquire.
var memoryOrders = []ir.Order{ir.Relaxed, ir.Acquire, ir.Acquire, ir.Release, ir.AcquireRelease, ir.SeqCst}

// byOrder has the effects once for each order that an argument may name, unless that is a constant.
func byOrder(arg int, effects ...lower.Effect) lower.Effect {
	const orderBits = 0xffff // the others are hints for lock elision
	return func(c *lower.Call) {
		with := func(order int64) ir.Operand {
			call := *c
			if call.Args = slices.Clone(c.Args); arg < len(c.Args) {
				call.Args[arg] = ir.IntConst(c.Int, order)
			}
			return call.Run(&lower.Model{Effects: effects})
		}
		if constant, ok := c.Arg(arg).(*ir.Const); ok {
			c.Result = with(constant.Int & orderBits)
			return
		}
		named := c.BinaryConst(ir.And, c.Convert(c.Arg(arg), c.Int), orderBits)
		var from func(order int64) ir.Operand
		from = func(order int64) ir.Operand {
			if order == 0 {
				return with(order)
			}
			return c.Choose(c.ResultType, c.BinaryConst(ir.Eq, named, order),
				func() ir.Operand { return with(order) },
				func() ir.Operand { return from(order - 1) })
		}
		c.Result = from(int64(len(memoryOrders) - 1))
	}
}

// orderArg takes a number that names no order for the weakest.
func orderArg(arg int) Ordering {
	return func(c *lower.Call) ir.Order {
		if constant, ok := c.Arg(arg).(*ir.Const); ok && constant.Int >= 0 && constant.Int < int64(len(memoryOrders)) {
			return memoryOrders[constant.Int]
		}
		return ir.Relaxed
	}
}

// An Operand finds a value of a given type in a call.
type Operand func(*lower.Call, *ir.Type) ir.Operand

// Given is an argument.
func Given(arg int) Operand {
	return func(c *lower.Call, typ *ir.Type) ir.Operand { return c.Convert(c.Arg(arg), typ) }
}

func pointedTo(arg int) Operand {
	return func(c *lower.Call, typ *ir.Type) ir.Operand { return c.Load(typ, c.Pointer(arg), ir.Plain) }
}

// Literal is a constant.
func Literal(value int64) Operand {
	return func(_ *lower.Call, typ *ir.Type) ir.Operand { return ir.IntConst(typ, value) }
}

// scaled counts in elements if the atomic object is a pointer.
func scaled(arg int) Operand {
	return func(c *lower.Call, typ *ir.Type) ir.Operand {
		amount := Given(arg)(c, typ)
		if elem := atomicType(c).Elem; elem != nil && typ.Kind == ir.Int {
			return multiply(c.Emitter, amount, ir.IntConst(typ, elem.Size))
		}
		return amount
	}
}

func atomicType(c *lower.Call) *ir.Type {
	typ := c.Pointee(0)
	if typ == nil {
		c.Fail(c.Pos, "the first argument of %s must point to an object", c.Name)
	}
	return typ
}

// An Atomic finds the object that a call operates on.
type Atomic func(*lower.Call) (addr ir.Operand, typ *ir.Type)

var first Atomic = func(c *lower.Call) (ir.Operand, *ir.Type) { return c.Arg(0), atomicType(c) }

// Loads yields the object's value.
func (object Atomic) Loads(order Ordering) lower.Effect {
	return func(c *lower.Call) {
		addr, typ := object(c)
		c.Result = c.Load(typ, addr, order(c))
	}
}

// Stores writes the object.
func (object Atomic) Stores(value Operand, order Ordering) lower.Effect {
	return func(c *lower.Call) {
		addr, typ := object(c)
		c.Store(addr, value(c, typ), order(c))
	}
}

// Updates modifies the object, and yields its old value.
func (object Atomic) Updates(op ir.Op, value Operand, order Ordering) lower.Effect {
	return func(c *lower.Call) {
		addr, typ := object(c)
		if op != ir.Exchange && typ.Kind == ir.Pointer {
			typ = c.SizeT
		}
		c.Result = c.Value(typ, &ir.Update{Op: op, Addr: addr, Value: value(c, typ), Order: order(c)})
	}
}

// Swaps stores the third argument if the object equals the second, and yields its old value.
func (object Atomic) Swaps(success, failure ir.Order) lower.Effect {
	return func(c *lower.Call) {
		addr, typ := object(c)
		c.Result = c.Value(typ, &ir.Update{
			Op: ir.CompareExchange, Addr: addr, Expected: Given(1)(c, typ), Value: Given(2)(c, typ), Order: success, Failure: failure,
		})
	}
}

// AsBarrier makes the update just before it a full fence, if that is sequentially consistent.
func AsBarrier(c *lower.Call) {
	update := ir.Definition[*ir.Update](c.Result)
	update.Barrier = update.Order == ir.SeqCst
}

func yieldsSwapped(c *lower.Call) {
	c.Result = c.Binary(ir.Eq, c.Result, ir.Definition[*ir.Update](c.Result).Expected)
}

func resultTo(arg int) lower.Effect {
	return func(c *lower.Call) { c.Store(c.Pointer(arg), c.Result, ir.Plain) }
}

// yieldsNew replaces an update's old value by its new one.
func yieldsNew(op ir.Op) lower.Effect {
	return func(c *lower.Call) {
		amount := c.Convert(c.Arg(1), c.Result.Type())
		if op == ir.Nand {
			c.Result = c.BinaryConst(ir.Xor, c.Binary(ir.And, c.Result, amount), -1)
		} else {
			c.Result = c.Binary(op, c.Result, amount)
		}
	}
}

// exchangesIfEqual is C11's compare-and-exchange, whose two orders start at the given argument.
func exchangesIfEqual(desired, weak Operand, orders int) lower.Effect {
	return func(c *lower.Call) {
		typ, addr := c.Compared(atomicType(c)), c.Arg(0)
		success, failure := orderArg(orders)(c), orderArg(orders+1)(c)
		expected, value := pointedTo(1)(c, typ), c.Bits(desired(c, atomicType(c)))
		failed := func(seen ir.Operand) ir.Operand {
			c.Store(c.Pointer(1), seen, ir.Plain)
			return ir.Zero(ir.Bool)
		}
		attempt := func() ir.Operand {
			seen := c.Value(typ, &ir.Update{Op: ir.CompareExchange, Addr: addr, Value: value, Expected: expected, Order: success, Failure: failure})
			return c.Choose(ir.Bool, c.Binary(ir.Eq, seen, expected),
				func() ir.Operand { return ir.IntConst(ir.Bool, 1) },
				func() ir.Operand { return failed(seen) })
		}
		isWeak := c.Truth(weak(c, c.Int))
		if isNull(isWeak) {
			c.Result = attempt()
			return
		}
		tries := c.Unknown(ir.Bool, ir.Input)
		if _, known := isWeak.(*ir.Const); !known {
			tries = c.Binary(ir.Or, tries, c.BinaryConst(ir.Eq, isWeak, 0))
		}
		c.Result = c.Choose(ir.Bool, tries, attempt, func() ir.Operand { return failed(c.Load(typ, addr, failure)) })
	}
}

func setsFlag(order Ordering) lower.Effect {
	return func(c *lower.Call) {
		c.Result = c.Value(ir.Bool, &ir.Update{Op: ir.Exchange, Addr: c.Pointer(0), Value: ir.IntConst(ir.Bool, 1), Order: order(c)})
	}
}

func clearsFlag(order Ordering) lower.Effect {
	return func(c *lower.Call) { c.Store(c.Pointer(0), ir.Zero(ir.Bool), order(c)) }
}

func fencesAt(order Ordering) lower.Effect {
	return func(c *lower.Call) {
		if order := order(c); order != ir.Relaxed {
			c.Emit(&ir.Fence{Order: order})
		}
	}
}
