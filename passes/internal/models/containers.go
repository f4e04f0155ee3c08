package models

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A sync.Pool or sync.Map keeps its contents in cells, each of which stands for any
// value that was ever put there.
const (
	poolItem = 0
	mapKey   = 0
	mapValue = 1
	unused   = -1
)

// put stores the arguments after the receiver in the given cells.
func put(cells ...int) Model {
	return func(c *call) ir.Operand {
		c.Emit(&ir.Signal{Kind: ir.Handover, Addr: c.args[0]})
		if len(cells) == 0 {
			return nil
		}
		c.Maybe(func() { // the older contents stay possible
			for i, n := range cells {
				if n != unused {
					c.Store(cell(c.Builder, c.args[0], n), c.args[i+1], ir.Hidden)
				}
			}
		})
		return nil
	}
}

// checkKey panics unless an interface value can be hashed.
func checkKey(b repr.Builder, key ir.Operand) {
	if typ := concreteType(b, key); typ == nil || !types.Comparable(typ) || b.Type(typ).HasPointers() && repr.IsBoxed(b.Type(typ)) {
		b.RequireComparable(key, key)
	}
}

func observe(c *call) ir.Operand {
	c.Emit(&ir.Wait{Kind: ir.Handover, Addr: c.args[0]})
	return nil
}

func take(c *call, n int) ir.Operand {
	value := c.Load(cell(c.Builder, c.args[0], n), ir.Hidden)
	observe(c)
	return value
}

func poolGet(c *call) ir.Operand {
	return orNew(c, c.OrZero(c.result, c.Unknown(ir.Bool), func() ir.Operand { return take(c, poolItem) }))
}

// orNew asks the pool's New function for an item, if the given one is nil.
func orNew(c *call, item ir.Operand) ir.Operand {
	return c.Choose(c.result, c.IsSet(item), func() ir.Operand { return item }, func() ir.Operand {
		create := c.Load(field(c.Builder, c.args[0], "New"), ir.Plain)
		return c.OrZero(c.result, c.IsSet(create), func() ir.Operand { return c.Call(c.result, repr.Dynamic(create)) })
	})
}

// lookup yields {a stored value, true}, or else {what missing yields, false}.
func lookup(c *call, missing func() ir.Operand) ir.Operand {
	found := c.Unknown(ir.Bool)
	value := c.Choose(c.result.Fields[0].Type, found, func() ir.Operand { return take(c, mapValue) }, missing)
	return c.Pack(c.result, value, found)
}

func mapLoad(c *call) ir.Operand {
	return lookup(c, func() ir.Operand { return ir.Zero(c.Word) })
}

func mapLoadOrStore(c *call) ir.Operand {
	return lookup(c, func() ir.Operand {
		put(mapKey, mapValue)(c)
		return c.args[2]
	})
}

func mapSwap(c *call) ir.Operand {
	previous := mapLoad(c)
	put(mapKey, mapValue)(c)
	return previous
}

func mapRange(c *call) ir.Operand {
	c.Repeat(func() { c.Call(ir.Bool, repr.Dynamic(c.args[1], take(c, mapKey), take(c, mapValue))) })
	return nil
}
