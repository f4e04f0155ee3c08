package models

import (
	"math"
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// The effects in this file keep track of the pointers that pass through the system.
// An execution leaves them out, since it does not know what it receives.

// A passage is the way in which pointers leave a buffer, or enter it.
type passage struct {
	typed func(e *lower.Emitter, object ir.Operand, typ *ir.Type, carries func(*ir.Type) bool)
	bytes func(e *lower.Emitter, buffer ir.Operand)
}

var (
	outward = passage{func(e *lower.Emitter, object ir.Operand, typ *ir.Type, _ func(*ir.Type) bool) {
		handOver(e, e.Load(typ, object, ir.Hidden))
	}, sendBytes}
	inward = passage{func(e *lower.Emitter, object ir.Operand, typ *ir.Type, carries func(*ir.Type) bool) {
		setLeaves(e, object, typ, carries, func(leaf *ir.Type) ir.Operand { return unseenPointer(e, leaf) })
	}, receiveBytes}
)

// unseenPointer yields any pointer that was handed over, as a pointer or as a number.
func unseenPointer(e *lower.Emitter, typ *ir.Type) ir.Operand {
	if typ.Kind == ir.Pointer {
		return e.Unknown(typ, ir.Unseen)
	}
	return e.Convert(e.Unknown(e.Opaque, ir.Unseen), typ)
}

// Sends hands the pointers in a buffer to the system, from where a later call may bring them back.
func Sends(arg int) lower.Effect {
	return func(c *lower.Call) { outward.pass(c.Emitter, c.Arg(arg), true) }
}

// Receives lets a buffer that was just filled hold pointers that were sent. A fill alone leaves only numbers.
func Receives(arg int) lower.Effect {
	return func(c *lower.Call) { inward.pass(c.Emitter, c.Arg(arg), true) }
}

// overFile is Sends or Receives for a file, whose plain bytes hold no pointers unless the program is at both its ends.
func (p passage) overFile(arg int) lower.Effect {
	return func(c *lower.Call) { p.pass(c.Emitter, c.Arg(arg), talksToItself(c.Unit)) }
}

func (p passage) pass(e *lower.Emitter, buffer ir.Operand, asBytes bool) {
	literal, isGlobal := buffer.(*ir.Address)
	carries := func(leaf *ir.Type) bool {
		return isPointer(leaf) || asBytes && leaf.Kind == ir.Int && leaf.Size >= e.Opaque.Size
	}
	switch elem := elementOf(buffer); {
	case buffer.Type().Kind != ir.Pointer || isNull(buffer):
	case elem != nil && slices.ContainsFunc(elem.Leaves(), func(leaf ir.Leaf) bool { return carries(leaf.Type) }):
		e.RepeatAs(ir.Optional, func() { p.typed(e, anyOf(e, buffer, elem), elem, carries) })
	case asBytes && (elem == nil || elem.Size <= 1) && (!isGlobal || !literal.Global.ReadOnly):
		e.RepeatAs(ir.Optional, func() { p.bytes(e, buffer) })
	}
}

// sendsValue hands the system the pointer that an argument may hold.
func sendsValue(c *lower.Call, value ir.Operand) {
	if _, isConstant := value.(*ir.Const); !isConstant {
		c.When(c.Unknown(ir.Bool, ir.Optional), func() { handOver(c.Emitter, value) })
	}
}

// talksToItself reports whether the program makes both ends of something that can carry bytes.
func talksToItself(u *lower.Unit) bool {
	return makesFIFO(u) || usesAny(u, "pipe pipe2 socketpair eventfd fmemopen open_memstream "+makesScratch) || u.Uses("bind", "listen") && u.Uses("connect", "sendto")
}

// handOver lets unseen code know the pointers in a value.
func handOver(e *lower.Emitter, value ir.Operand) {
	e.Store(e.Unknown(e.Opaque, ir.Unseen), value, ir.Hidden)
}

func sendBytes(e *lower.Emitter, buffer ir.Operand) {
	handOver(e, e.Load(e.Opaque, somewhereAfter(e, buffer), ir.Hidden))
}

func receiveBytes(e *lower.Emitter, buffer ir.Operand) {
	e.Store(somewhereAfter(e, buffer), e.Unknown(e.Opaque, ir.Unseen), ir.Hidden)
}

// pointsInto aims the pointers of the struct in one argument at the buffer in another, as getpwnam_r does.
func pointsInto(record, buffer int) lower.Effect {
	return func(c *lower.Call) {
		if typ := c.Pointee(record); typ != nil {
			c.RepeatAs(ir.Optional, func() {
				inside := func(*ir.Type) ir.Operand { return somewhereAfter(c.Emitter, c.Pointer(buffer)) }
				setLeaves(c.Emitter, c.Pointer(record), typ, isPointer, inside)
				c.Store(inside(nil), inside(nil), ir.Hidden) // the lists of names
			})
		}
	}
}

// setLeaves stores a value in each scalar of one object whose type passes a test.
func setLeaves(e *lower.Emitter, object ir.Operand, typ *ir.Type, test func(*ir.Type) bool, value func(*ir.Type) ir.Operand) {
	for _, leaf := range typ.Leaves() {
		if !test(leaf.Type) {
			continue
		}
		at := e.Displace(object, leaf.Offset)
		for _, array := range leaf.Repeats {
			at = e.Value(e.Opaque, &ir.IndexAddr{X: at, Index: IntBetween(e, ir.Unseen, 0, max(array.Count-1, 0)), Stride: array.Stride})
		}
		e.Store(at, value(leaf.Type), ir.Hidden)
	}
}

// anyOf yields any element of a buffer. A member of a struct that is no array has only one.
func anyOf(e *lower.Emitter, buffer ir.Operand, elem *ir.Type) ir.Operand {
	if member := ir.Definition[*ir.FieldAddr](buffer); member != nil && member.Field.Type == elem {
		return buffer
	}
	return e.Index(buffer, IntBetween(e, ir.Unseen, 0, math.MaxInt32), elem)
}

func isPointer(typ *ir.Type) bool { return typ.Kind == ir.Pointer }

// overSocket is overFile for the buffers of a struct msghdr, whose third word points to their vector.
func (p passage) overSocket(c *lower.Call) {
	if talksToItself(c.Unit) {
		c.RepeatAs(ir.Optional, func() {
			vector := c.Load(c.Opaque, c.Displace(c.Pointer(1), 2*c.Opaque.Size), ir.Hidden)
			entry := anyOf(c.Emitter, vector, c.ArrayOf(c.Opaque, 2))
			p.bytes(c.Emitter, c.Load(c.Opaque, entry, ir.Hidden))
		})
	}
}
