package models

import (
	"math"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// The effects in this file say what a function returns. Without one, the result is unseen.

// Returns yields an argument.
func Returns(arg int) lower.Effect { return func(c *lower.Call) { c.Result = c.Arg(arg) } }

// Yields yields a constant.
func Yields(value int64) lower.Effect {
	return func(c *lower.Call) { c.Result = ir.IntConst(c.Int, value) }
}

// Between yields an int from low to high, both included.
func Between(source ir.Source, low, high int64) lower.Effect {
	return func(c *lower.Call) { c.Result = IntBetween(c.Emitter, source, low, high) }
}

// Input yields any value that the outside world likes.
func Input(c *lower.Call) { from(ir.Input)(c) }

func from(source ir.Source) lower.Effect {
	return func(c *lower.Call) {
		if c.ResultType != nil {
			c.Result = c.Unknown(c.ResultType, source)
		}
	}
}

// The usual results of system calls.
var (
	succeeds = Yields(0)
	status   = Between(ir.Input, -1, 0)
	natural  = Between(ir.Input, 0, math.MaxInt32)
	length   = Between(ir.Unseen, 0, math.MaxInt32)
	printed  = Between(ir.Unseen, -1, math.MaxInt32)
)

// descriptor is the result of a call that opens one. An execution never gives a number twice, since no two that are open are equal:
//
//	clients[accept(server, NULL, NULL)].active = 1; // in any number of threads
func descriptor(c *lower.Call) {
	const standard = 3
	c.Result = c.Choose(c.Int, c.Unknown(ir.Bool, ir.Optional),
		func() ir.Operand { return IntBetween(c.Emitter, ir.Unseen, 0, math.MaxInt32) },
		func() ir.Operand {
			opened := count(c.Emitter, c.Shared("the number of descriptors", c.Int))
			return c.BinaryConst(ir.And, c.BinaryConst(ir.Add, opened, standard), math.MaxInt32)
		})
	orMinusOne(c)
}

// character is the result of getc, which is no fresh input after an ungetc.
func character(c *lower.Call) {
	source := ir.Input
	if c.Uses("ungetc") {
		source = ir.Unseen
	}
	Between(source, -1, math.MaxUint8)(c)
}

// validated is the status of a call that fails only on a bad argument, so that no witness rests on its failure.
func validated(c *lower.Call) {
	c.Result = c.Binary(ir.Sub, ir.Zero(c.Int), c.Convert(c.Unknown(ir.Bool, ir.Optional), c.Int))
}

// usually yields a constant in an execution, and to the analyses the result so far as well. It is for
// a result that no input decides afresh at each call, and of which the constant is one real value.
func usually(value int64) lower.Effect { return Or(ir.Optional, value) }

// errorNumber is the result of a call that returns what errno would hold. It is zero in an execution.
func errorNumber(c *lower.Call) {
	c.Result = c.BinaryConst(ir.And, c.Unknown(c.Int, ir.Optional), math.MaxInt32)
}

// IntBetween yields an int from low to high, both included.
func IntBetween(e *lower.Emitter, source ir.Source, low, high int64) ir.Operand {
	value := e.Unknown(e.Int, source)
	e.Emit(&ir.Assume{Cond: e.BinaryConst(ir.Ge, value, low)})
	if high < math.MaxInt32 {
		e.Emit(&ir.Assume{Cond: e.BinaryConst(ir.Le, value, high)})
	}
	return value
}

// upTo yields a size that is at most limit.
func upTo(e *lower.Emitter, source ir.Source, limit ir.Operand) ir.Operand {
	value := e.Unknown(e.SizeT, source)
	e.Emit(&ir.Assume{Cond: e.Binary(ir.Le, value, e.Convert(limit, e.SizeT))})
	return value
}

// atMost yields a count no greater than an argument.
func atMost(source ir.Source, arg int) lower.Effect {
	return func(c *lower.Call) { c.Result = upTo(c.Emitter, source, c.Arg(arg)) }
}

// Or lets the call fail, and yield a constant in place of the result so far.
func Or(source ir.Source, failure int64) lower.Effect {
	return func(c *lower.Call) {
		if c.ResultType != nil && c.Result != nil {
			c.Result = c.Pick(c.ResultType, c.Unknown(ir.Bool, source), c.Result, ir.IntConst(c.Int, failure))
		}
	}
}

var (
	orNull     = Or(ir.Input, 0)
	orMinusOne = Or(ir.Input, -1)
	ifFound    = Or(ir.Unseen, 0)
)

// somewhereAfter yields a pointer that is any number of bytes after base.
func somewhereAfter(e *lower.Emitter, base ir.Operand) ir.Operand {
	return e.Index(base, IntBetween(e, ir.Unseen, 0, math.MaxInt32), ir.Byte)
}

// Within yields a pointer into what an argument points to.
func Within(arg int) lower.Effect {
	return func(c *lower.Call) { c.Result = somewhereAfter(c.Emitter, c.Pointer(arg)) }
}

// ownedSize is the size of the library's own strings and tables.
const ownedSize = 1 << 20

// Owned yields a pointer to memory that the library keeps, and whose contents are not known.
func Owned(name string) lower.Effect {
	return func(c *lower.Call) {
		typ := c.ArrayOf(ir.Byte, ownedSize)
		if c.ResultType != nil && c.ResultType.Elem != nil && c.ResultType.Elem.Kind == ir.Struct && c.ResultType.Elem.Size > 0 {
			typ = c.ResultType.Elem
		}
		c.Result = c.Owned(ir.Global{Name: name, Typ: typ, External: true})
	}
}

// orOwned lets the library yield a string of its own in place of the result so far.
func orOwned(source ir.Source, name string) lower.Effect {
	return func(c *lower.Call) {
		given := c.Result
		c.Result = c.Choose(c.Opaque, c.Unknown(ir.Bool, source),
			func() ir.Operand { Owned(name)(c); return c.Result },
			func() ir.Operand { return given })
	}
}

// Reuses yields a static buffer, which each call overwrites.
func Reuses(name string) lower.Effect {
	return func(c *lower.Call) {
		Owned(name)(c)
		c.Emit(&ir.Touch{Addr: c.Result, Extent: ir.Whole, Write: true, Clobber: true})
	}
}

// reusesLocked is Reuses for a function that fills its buffer under a lock of its own. Two calls spoil each other's results, but do not race.
func reusesLocked(name string) lower.Effect {
	return func(c *lower.Call) {
		Owned(name)(c)
		writesLocked(c, c.Result)
	}
}

// ownBuffer is the effect for a buffer that no other function shares.
func ownBuffer(reuses func(name string) lower.Effect) lower.Effect {
	return func(c *lower.Call) { reuses("the buffer of " + c.Name)(c) }
}

// reusesPerThread yields a buffer of which each thread has its own.
func reusesPerThread(name string, size int64) lower.Effect {
	return func(c *lower.Call) {
		c.Result = c.PerThread(name, c.ArrayOf(ir.Byte, size))
		c.Emit(&ir.Touch{Addr: c.Result, Extent: ir.Whole, Write: true, Clobber: true})
	}
}

// fresh makes a heap object whose contents the library has filled in.
func fresh(e *lower.Emitter, elem *ir.Type) ir.Operand {
	alloc := &ir.Alloc{Elem: elem, Heap: true, Zeroed: true}
	if elem == nil || elem.Kind != ir.Struct || elem.Size == 0 {
		alloc.Elem, alloc.Count = ir.Byte, IntBetween(e, ir.Unseen, 1, math.MaxInt32)
	}
	object := e.Value(e.PointerTo(alloc.Elem), alloc)
	e.Emit(&ir.Touch{Addr: object, Extent: ir.Whole, Write: true, Clobber: true, Order: ir.Hidden})
	return object
}

// Fresh yields a new object that the library has filled in, such as a stream or a string.
func Fresh(c *lower.Call) {
	if c.ResultType != nil {
		c.Result = fresh(c.Emitter, c.ResultType.Elem)
	}
}

// outputsFresh stores a pointer to such an object through an argument.
func outputsFresh(arg int) lower.Effect {
	return func(c *lower.Call) {
		var elem *ir.Type
		if pointer := c.Pointee(arg); pointer != nil {
			elem = pointer.Elem
		}
		output(c, arg, fresh(c.Emitter, elem))
	}
}
