package models

import (
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A reflect.Value keeps the pointer that its interface held, and in place of its flags
// how it was derived from that. An access is certain only for ValueOf(p).Elem(). Any
// other may touch all that the pointer leads to.
const (
	valuePointer = 1
	valueOrigin  = 2

	originUnknown = 0
	originValueOf = 1
	originElem    = 2
)

var reflectModels = map[string]Model{
	"ValueOf":         valueOf,
	"Indirect":        valueElem,
	"Value.Elem":      valueElem,
	"Copy":            valueCopy,
	"DeepEqual":       deepEqual,
	"Value.Call":      callUnseen,
	"Value.CallSlice": callUnseen,
	"Value.Send":      callUnseen,
	"Value.TrySend":   callUnseen,
	"Value.Recv":      callUnseen,
	"Value.TryRecv":   callUnseen,
	"Value.Close":     callUnseen,
	"Value.Clear":     valueSet,
	"Value.Grow":      valueSet,
	"Value.Kind":      nothing,
	"Value.Type":      func(c *call) ir.Operand { return notNil(c.Builder, c.result) },
	"Value.IsValid":   nothing,
	"Value.NumField":  nothing,
	"Value.NumMethod": nothing,
}

func reflectModel(name string) Model {
	method, isMethod := strings.CutPrefix(name, "Value.")
	switch {
	case reflectModels[name] != nil || !isMethod:
		return reflectModels[name]
	case strings.HasPrefix(method, "Can"), strings.HasPrefix(method, "Overflow"):
		return nothing
	case strings.HasPrefix(method, "Set"):
		return valueSet
	}
	return valueGet
}

func newValue(c *call, pointer, origin ir.Operand) ir.Operand {
	return c.Pack(c.result, c.Unknown(c.result.Fields[0].Type), pointer, origin)
}

func valueOf(c *call) ir.Operand {
	iface := c.args[0]
	if holdsNoPointer(iface) {
		return newValue(c, ir.Zero(c.Word), c.Number(originUnknown))
	}
	pointer := c.OrZero(c.Word, c.IsSet(iface), func() ir.Operand { return c.Value(c.Word, &ir.Untag{X: iface}) })
	return newValue(c, pointer, c.Number(originValueOf))
}

// holdsNoPointer recognises an interface that was just made from a value that leads nowhere.
func holdsNoPointer(iface ir.Operand) bool {
	reg, ok := iface.(*ir.Reg)
	if !ok {
		return false
	}
	tagged, ok := reg.Def.(*ir.Tagged)
	if !ok {
		return false
	}
	payload, ok := tagged.X.(*ir.Reg)
	if !ok {
		return false
	}
	box, ok := payload.Def.(*ir.Alloc)
	return ok && box.Constant && !repr.HasPointers(box.Elem)
}

func hasOrigin(c *call, value ir.Operand, origin int64) ir.Operand {
	return c.Compare(ir.Eq, c.Part(value, valueOrigin), c.Number(origin))
}

func valueElem(c *call) ir.Operand {
	origin := c.OrZero(c.Int, hasOrigin(c, c.args[0], originValueOf), func() ir.Operand { return c.Number(originElem) })
	return newValue(c, c.Part(c.args[0], valuePointer), origin)
}

// access touches what a Value stands for. Its size is not known, but it has a first byte.
func access(c *call, value ir.Operand, write bool) {
	pointer := c.Part(value, valuePointer)
	if _, constant := pointer.(*ir.Const); constant {
		return
	}
	c.When(hasOrigin(c, value, originElem), func() { c.Emit(&ir.Touch{Addr: pointer, Size: c.Number(1), Write: write}) })
	c.Emit(&ir.Touch{Addr: pointer, Extent: ir.Reachable, Write: write, Clobber: write, Guess: true})
}

// valueGet yields a part of a Value, such as a field, or else reads it.
func valueGet(c *call) ir.Operand {
	value := c.args[0]
	if c.result == value.Type() {
		mayRead(c.Builder, c.Part(value, valuePointer))
		return newValue(c, c.Part(value, valuePointer), c.Number(originUnknown))
	}
	access(c, value, false)
	if c.result != nil && repr.HasPointers(c.result) {
		c.Leak(c.Part(value, valuePointer))
	}
	return nil
}

func valueSet(c *call) ir.Operand {
	access(c, c.args[0], true)
	for _, source := range c.args[1:] {
		if source.Type() == c.args[0].Type() {
			access(c, source, false)
			source = c.Part(source, valuePointer)
		}
		c.Leak(source)
	}
	return nil
}

// valueCopy is certain of the array of a slice that came straight from ValueOf.
func valueCopy(c *call) ir.Operand {
	for i, value := range c.args {
		pointer, write := c.Part(value, valuePointer), i == 0
		if _, constant := pointer.(*ir.Const); constant {
			continue
		}
		c.When(hasOrigin(c, value, originValueOf), func() {
			array := c.Load(c.As(c.PointerTo(c.Word), pointer), ir.Hidden)
			c.Emit(&ir.Touch{Addr: array, Size: c.Number(1), Write: write})
		})
		c.Emit(&ir.Touch{Addr: pointer, Extent: ir.Reachable, Write: write, Clobber: write, Guess: true})
	}
	c.Leak(c.Part(c.args[1], valuePointer))
	return nil
}

func deepEqual(c *call) ir.Operand {
	mayRead(c.Builder, c.args[0])
	mayRead(c.Builder, c.args[1])
	return nil
}

func callUnseen(c *call) ir.Operand {
	for _, arg := range c.args {
		c.Call(nil, c.Static(c.Unseen(), arg))
	}
	return nil
}
