package models

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// An executed pool keeps the latest item only, as a real one may.

func keepItem(c *call) ir.Operand {
	exclusively(c.Builder, c.args[0], func() { c.Store(cell(c.Builder, c.args[0], poolItem), c.args[1], ir.Hidden) })
	return nil
}

func removeItem(c *call) (item ir.Operand) {
	slot := cell(c.Builder, c.args[0], poolItem)
	exclusively(c.Builder, c.args[0], func() {
		item = c.Load(slot, ir.Hidden)
		c.Store(slot, ir.Zero(c.Word), ir.Hidden)
	})
	return orNew(c, c.As(c.result, item))
}

// An executed sync.Map is a map under a lock. An entry is the key that a call names.
type entry struct {
	*call
	table, value, found ir.Operand
}

func mapType(b repr.Builder) *ir.Type {
	anything := types.Universe.Lookup("any").Type()
	return b.Type(types.NewMap(anything, anything))
}

// withTable runs body on a sync.Map's contents, which are made at their first use.
func withTable(c *call, body func(table ir.Operand)) {
	typ := mapType(c.Builder)
	slot := c.As(c.PointerTo(typ), cell(c.Builder, c.args[0], 0))
	exclusively(c.Builder, c.args[0], func() {
		c.When(c.Compare(ir.Eq, c.Load(slot, ir.Hidden), ir.Zero(typ)), func() {
			c.Store(slot, c.Value(typ, &ir.Alloc{Elem: typ.Elem, Heap: true, Zeroed: true}), ir.Hidden)
		})
		body(c.Load(slot, ir.Hidden))
	})
}

// onEntry looks the key up, and lets change act on it. The result is the old value unless change yields another.
func onEntry(change func(entry) ir.Operand) Model {
	return func(c *call) (result ir.Operand) {
		withTable(c, func(table ir.Operand) {
			pair := c.Value(c.Tuple(table.Type().Elem.Elem, ir.Bool), &ir.Table{Op: ir.TableGet, Map: table, Key: c.args[1], Order: ir.Hidden})
			e := entry{c, table, c.Part(pair, 0), c.Part(pair, 1)}
			if result = change(e); result == nil && c.result != nil {
				result = c.Pack(c.result, e.value, e.found)
			}
		})
		return result
	}
}

func (e entry) keep() ir.Operand { return nil }

// set stores the call's last argument.
func (e entry) set() ir.Operand {
	e.Emit(&ir.Table{Op: ir.TableSet, Map: e.table, Key: e.args[1], Value: e.args[len(e.args)-1], Order: ir.Hidden})
	return nil
}

func (e entry) remove() ir.Operand {
	e.Emit(&ir.Table{Op: ir.TableDelete, Map: e.table, Key: e.args[1], Order: ir.Hidden})
	return nil
}

func (e entry) setIfAbsent() ir.Operand {
	value := e.Choose(e.value.Type(), e.found, func() ir.Operand { return e.value }, func() ir.Operand {
		e.set()
		return e.args[2]
	})
	return e.Pack(e.result, value, e.found)
}

func ifEqual(change func(entry) ir.Operand) func(entry) ir.Operand {
	return func(e entry) ir.Operand {
		same := e.Arithmetic(ir.And, e.found, e.Primitive(ir.Bool, "equal", e.value, e.args[2]))
		e.When(same, func() { change(e) })
		return same
	}
}

func clearEntries(c *call) ir.Operand {
	withTable(c, func(table ir.Operand) { c.Emit(&ir.Table{Op: ir.TableClear, Map: table, Order: ir.Hidden}) })
	return nil
}

func visitEntries(c *call) ir.Operand {
	var next ir.Operand
	cursor, contents := c.Slot(c.Int), mapType(c.Builder).Elem
	c.While(func() ir.Operand {
		withTable(c, func(table ir.Operand) {
			next = c.Value(c.Tuple(ir.Bool, contents.Key, contents.Elem), &ir.Table{Op: ir.TableNext, Map: table, Key: cursor, Order: ir.Hidden})
		})
		return c.OrZero(ir.Bool, c.Part(next, 0), func() ir.Operand {
			return c.Call(ir.Bool, repr.Dynamic(c.args[1], c.Part(next, 1), c.Part(next, 2)))
		})
	}, func(ir.Operand) {})
	return nil
}
