package models

import (
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// mayAccess is for an argument that a call reads or writes as another argument says, with the buffers that it points to.
func mayAccess(args ...int) lower.Effect {
	return func(c *lower.Call) {
		for _, i := range args {
			pointer := uncast(c.Arg(i))
			if pointer.Type().Kind != ir.Pointer || isNull(pointer) {
				continue
			}
			rest := ir.Touch{Extent: ir.Rest, Write: true, Clobber: true, Numbers: true, Guess: true}
			object, elem := rest, pointer.Type().Elem
			if elem != nil && elem.Kind == ir.Struct && elem.HasPointers() {
				c.When(c.Unknown(ir.Bool, ir.Optional), func() {
					rest.Addr = c.Load(elem, pointer, ir.Hidden)
					c.Emit(&rest)
				})
			}
			if elem != nil && elem.Size > 1 && ir.Definition[*ir.IndexAddr](pointer) == nil {
				object.Extent, object.Size = ir.Bytes, ir.IntConst(c.SizeT, elem.Size)
			}
			touchAt(c, pointer, object)
		}
	}
}

// uncast returns the pointer that a number was made from, or else the value itself.
func uncast(value ir.Operand) ir.Operand {
	if cast := ir.Definition[*ir.Convert](value); cast != nil && value.Type().Kind == ir.Int && cast.X.Type().Kind == ir.Pointer {
		return cast.X
	}
	return value
}

// systemCall knows only futex, whose word the kernel reads atomically when it waits and not at all when it wakes.
func systemCall(c *lower.Call) {
	const wait, wake, waitBits, wakeBits, flags = 0, 1, 9, 10, 128 | 256
	futex := map[int64]int64{4: 240, 8: 202}[c.Word.Size]
	threadID := map[int64]int64{4: 224, 8: 186}[c.Word.Size]
	number, isKnown := c.Arg(0).(*ir.Const)
	if !isKnown || number.Int != futex {
		if !isKnown || number.Int != threadID {
			endsExecution("the system by its number")(c)
		}
		mayAccess(1, 2, 3, 4, 5, 6)(c)
		return
	}
	word := ir.Touch{Size: ir.IntConst(c.SizeT, c.Int.Size), Order: ir.Relaxed}
	switch op, isKnown := c.Arg(2).(*ir.Const); {
	case isKnown && (op.Int&^flags == wake || op.Int&^flags == wakeBits):
		return
	case !isKnown || op.Int&^flags != wait && op.Int&^flags != waitBits:
		word.Write, word.Clobber, word.Guess = true, true, true
		touchAt(c, uncast(c.Arg(5)), word)
	}
	touchAt(c, uncast(c.Arg(1)), word)
	Gets(4)(c)
	endsExecution("the wait on a futex")(c)
}
