package models

import (
	"strings"

	"github.com/heddle/heddle/internal/ir"
)

// An atomicOp works on the word at addr, with arguments of the word's type.
type atomicOp func(c *call, addr ir.Operand, args []ir.Operand) ir.Operand

// atomicOps is keyed by a method's name, with which the matching functions' names start.
var atomicOps = []struct {
	name string
	emit atomicOp
}{
	{"Load", atomicLoad},
	{"Store", atomicStore},
	{"Add", atomicAdd},
	{"And", update(ir.And)},
	{"Or", update(ir.Or)},
	{"Swap", update(ir.Exchange)},
	{"CompareAndSwap", compareAndSwap},
}

func atomicModel(name string) Model {
	switch name {
	case "Value.Store":
		return onWord(ofOneType(atomicStore), true)
	case "Value.Swap":
		return onWord(ofOneType(update(ir.Exchange)), true)
	case "Value.CompareAndSwap":
		return onWord(ofOneType(compareAndSwapBoxes), true)
	}
	_, method, isMethod := strings.Cut(name, ".")
	for _, op := range atomicOps {
		if method == op.name || !isMethod && strings.HasPrefix(name, op.name) {
			return onWord(op.emit, isMethod)
		}
	}
	return nil
}

// onWord applies an operation to the first argument, or to the last field of the receiver.
func onWord(op atomicOp, isMethod bool) Model {
	return func(c *call) ir.Operand {
		addr := c.args[0]
		if isMethod {
			addr = c.Field(addr, len(addr.Type().Elem.Fields)-1)
		}
		args := make([]ir.Operand, len(c.args)-1)
		for i := range args {
			args[i] = c.As(addr.Type().Elem, c.args[i+1])
		}
		return op(c, addr, args)
	}
}

func atomicLoad(c *call, addr ir.Operand, _ []ir.Operand) ir.Operand { return c.Load(addr, ir.SeqCst) }

func atomicStore(c *call, addr ir.Operand, args []ir.Operand) ir.Operand {
	c.Store(addr, args[0], ir.SeqCst)
	return nil
}

func update(op ir.Op) atomicOp {
	return func(c *call, addr ir.Operand, args []ir.Operand) ir.Operand {
		return c.Value(addr.Type().Elem, &ir.Update{Op: op, Addr: addr, Value: args[0], Order: ir.SeqCst})
	}
}

// atomicAdd yields the new value, where the other updates yield the old.
func atomicAdd(c *call, addr ir.Operand, args []ir.Operand) ir.Operand {
	return c.Arithmetic(ir.Add, update(ir.Add)(c, addr, args), args[0])
}

func compareAndSwap(c *call, addr ir.Operand, args []ir.Operand) ir.Operand {
	exchange := &ir.Update{Op: ir.CompareExchange, Addr: addr, Expected: args[0], Value: args[1], Order: ir.SeqCst, Failure: ir.SeqCst}
	return c.Compare(ir.Eq, c.Value(addr.Type().Elem, exchange), args[0])
}

// compareAndSwapBoxes compares interfaces by their contents, and then swaps the one that it saw.
func compareAndSwapBoxes(c *call, addr ir.Operand, args []ir.Operand) ir.Operand {
	current := c.Load(addr, ir.SeqCst)
	return c.OrZero(ir.Bool, c.Primitive(ir.Bool, "equal", current, args[0]), func() ir.Operand {
		return compareAndSwap(c, addr, []ir.Operand{current, args[1]})
	})
}

// ofOneType panics, as a Value does, if the new contents are nil or of another type than the old.
func ofOneType(op atomicOp) atomicOp {
	return func(c *call, addr ir.Operand, args []ir.Operand) ir.Operand {
		fits := c.Primitive(ir.Bool, "tag.replaces", args[len(args)-1], c.Load(addr, ir.Hidden))
		c.Emit(&ir.Check{Cond: fits, Reason: "panic"})
		return op(c, addr, args)
	}
}
