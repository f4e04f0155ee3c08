package models

import (
	"math"
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// The effects in this file keep track of the pointers that pass through the system.
// An execution leaves them out, since it does not know what it receives.

// Sends hands the pointers in a buffer to the system, from where a later call may bring them back.
func Sends(arg int) lower.Effect { return func(c *lower.Call) { send(c.Emitter, c.Arg(arg)) } }

func send(e *lower.Emitter, buffer ir.Operand) {
	literal, isGlobal := buffer.(*ir.Address)
	switch elem := elementOf(buffer); {
	case buffer.Type().Kind != ir.Pointer || isNull(buffer):
	case elem != nil && HoldsPointers(elem):
		HandOver(e, func() ir.Operand { return e.Load(elem, anyOf(e, buffer, elem), ir.Hidden) })
	case (elem == nil || elem.Size <= 1) && talksToItself(e.Unit) && (!isGlobal || !literal.Global.ReadOnly):
		SendBytes(e, buffer)
	}
}

// talksToItself reports whether the program makes both ends of some channel.
func talksToItself(u *lower.Unit) bool { return u.Uses("pipe", "pipe2", "socketpair", "mkfifo") }

// SendBytes hands over the pointers in a buffer of no known type.
func SendBytes(e *lower.Emitter, buffer ir.Operand) {
	HandOver(e, func() ir.Operand { return e.Load(e.Opaque, somewhereAfter(e, buffer), ir.Hidden) })
}

// HandOver lets unseen code know the pointers in a value.
func HandOver(e *lower.Emitter, value func() ir.Operand) {
	e.When(e.Unknown(ir.Bool, ir.Optional), func() { e.Store(e.Unknown(e.Opaque, ir.Unseen), value(), ir.Hidden) })
}

// Receives lets a buffer that was just filled hold pointers that were handed over. A fill alone leaves only numbers.
func Receives(arg int) lower.Effect { return func(c *lower.Call) { receive(c.Emitter, c.Arg(arg)) } }

func receive(e *lower.Emitter, buffer ir.Operand) {
	switch elem := elementOf(buffer); {
	case buffer.Type().Kind != ir.Pointer || isNull(buffer):
	case elem != nil && HoldsPointers(elem):
		e.RepeatAs(ir.Optional, func() { bringBack(e, anyOf(e, buffer, elem), elem) })
	case (elem == nil || elem.Size <= 1) && talksToItself(e.Unit):
		ReceiveBytes(e, buffer)
	}
}

// bringBack stores any pointers that were handed over in those of one object.
func bringBack(e *lower.Emitter, object ir.Operand, typ *ir.Type) {
	for _, leaf := range typ.Leaves() {
		if leaf.Type.Kind != ir.Pointer {
			continue
		}
		at := e.Displace(object, leaf.Offset)
		for _, array := range leaf.Repeats {
			at = e.Value(e.Opaque, &ir.IndexAddr{X: at, Index: intBetween(e, ir.Unseen, 0, max(array.Count-1, 0)), Stride: array.Stride})
		}
		e.Store(at, e.Unknown(leaf.Type, ir.Unseen), ir.Hidden)
	}
}

// anyOf yields any element of a buffer. A member of a struct that is no array has only one.
func anyOf(e *lower.Emitter, buffer ir.Operand, elem *ir.Type) ir.Operand {
	if reg, ok := buffer.(*ir.Reg); ok {
		if member, ok := reg.Def.(*ir.FieldAddr); ok && member.Field.Type == elem {
			return buffer
		}
	}
	return e.Index(buffer, intBetween(e, ir.Unseen, 0, math.MaxInt32), elem)
}

// ReceiveBytes is [Receives] for a buffer of no known type.
func ReceiveBytes(e *lower.Emitter, buffer ir.Operand) {
	e.RepeatAs(ir.Optional, func() { e.Store(somewhereAfter(e, buffer), e.Unknown(e.Opaque, ir.Unseen), ir.Hidden) })
}

// HoldsPointers reports whether any part of a type is a pointer.
func HoldsPointers(typ *ir.Type) bool {
	return slices.ContainsFunc(typ.Leaves(), func(leaf ir.Leaf) bool { return leaf.Type.Kind == ir.Pointer })
}

// passesMessage sends or receives the buffers of a struct msghdr, whose third word points to their vector.
func passesMessage(pass func(*lower.Emitter, ir.Operand)) lower.Effect {
	return func(c *lower.Call) {
		if talksToItself(c.Unit) {
			c.RepeatAs(ir.Optional, func() {
				vector := c.Load(c.Opaque, c.Displace(c.Pointer(1), 2*c.Opaque.Size), ir.Hidden)
				entry := anyOf(c.Emitter, vector, c.ArrayOf(c.Opaque, 2))
				pass(c.Emitter, c.Load(c.Opaque, entry, ir.Hidden))
			})
		}
	}
}
