package models

import (
	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// The effects in this file say what memory a function accesses. Each takes the
// indices of arguments, from 0, and does nothing for one that is null.

func isNull(value ir.Operand) bool {
	constant, ok := value.(*ir.Const)
	return ok && constant.Int == 0
}

func touch(c *lower.Call, i int, access ir.Touch) { touchAt(c, c.Arg(i), access) }

func touchAt(c *lower.Call, arg ir.Operand, access ir.Touch) {
	if arg.Type().Kind == ir.Pointer && !isNull(arg) {
		if literal, ok := arg.(*ir.Address); !ok || !literal.Global.ReadOnly || access.Extent == ir.Reachable {
			access.Addr = arg
			c.Emit(&access)
		}
	}
}

func touchEach(args []int, access ir.Touch) lower.Effect {
	return func(c *lower.Call) {
		for _, i := range args {
			touch(c, i, access)
		}
	}
}

func touchObjects(args []int, access ir.Touch) lower.Effect {
	return func(c *lower.Call) {
		for _, i := range args {
			sized := access
			sized.Extent = ir.Rest
			if pointee := c.Pointee(i); pointee != nil && (pointee.Size > 1 || c.Types[i].Elem.Kind != ctypes.Void) {
				sized.Extent, sized.Size = ir.Bytes, ir.IntConst(c.SizeT, pointee.Size)
			}
			touch(c, i, sized)
		}
	}
}

// Reads reads a string or an array, up to its end.
func Reads(args ...int) lower.Effect { return touchEach(args, ir.Touch{Extent: ir.Rest}) }

// Fills writes a string or an array, up to its end.
func Fills(args ...int) lower.Effect {
	return touchEach(args, ir.Touch{Extent: ir.Rest, Write: true, Clobber: true})
}

// mayFill is Fills for a call that need not write the first byte, nor any.
func mayFill(args ...int) lower.Effect {
	return touchEach(args, ir.Touch{Extent: ir.Rest, Write: true, Clobber: true, Guess: true})
}

// upToCount has an access stop after as many elements as another argument says, if its array has not ended by then.
func upToCount(arg, count int, access ir.Touch) lower.Effect {
	return func(c *lower.Call) {
		bounded, elem := access, c.Pointee(arg)
		bounded.Extent = ir.Rest
		if count < len(c.Args) && c.Args[count].Type().Kind == ir.Int {
			bounded.Size = c.Convert(c.Arg(count), c.SizeT)
		}
		if elem != nil && elem.Size > 1 && bounded.Size != nil {
			bounded.Size = multiply(c.Emitter, bounded.Size, ir.IntConst(c.SizeT, elem.Size))
		}
		touch(c, arg, bounded)
	}
}

// ReadsUpTo is Reads for a function that is given the most elements to read.
func ReadsUpTo(arg, count int) lower.Effect { return upToCount(arg, count, ir.Touch{}) }

func fillsUpTo(arg, count int) lower.Effect {
	return upToCount(arg, count, ir.Touch{Write: true, Clobber: true})
}

func mayFillUpTo(arg, count int) lower.Effect {
	return upToCount(arg, count, ir.Touch{Write: true, Clobber: true, Guess: true})
}

// maySet is Sets for a call that need not write.
func maySet(args ...int) lower.Effect {
	return touchObjects(args, ir.Touch{Write: true, Clobber: true, Guess: true})
}

// searchesBytes is ReadsBytes for a call that stops at what it looks for.
func searchesBytes(arg, size int) lower.Effect {
	return func(c *lower.Call) { touch(c, arg, ir.Touch{Size: c.Integer(size), Guess: true}) }
}

// Gets reads the one object that an argument points to.
func Gets(args ...int) lower.Effect { return touchObjects(args, ir.Touch{}) }

// Sets writes the one object that an argument points to.
func Sets(args ...int) lower.Effect { return touchObjects(args, ir.Touch{Write: true, Clobber: true}) }

// ReadsBytes reads as many bytes as another argument says.
func ReadsBytes(arg, size int) lower.Effect {
	return func(c *lower.Call) { touch(c, arg, ir.Touch{Size: c.Integer(size)}) }
}

// FillsBytes writes as many bytes as another argument says.
func FillsBytes(arg, size int) lower.Effect {
	return func(c *lower.Call) { touch(c, arg, ir.Touch{Size: c.Integer(size), Write: true, Clobber: true}) }
}

// ReadsAll reads all that an argument leads to, as for an array of strings.
func ReadsAll(args ...int) lower.Effect { return touchEach(args, ir.Touch{Extent: ir.Reachable}) }

// FillsAll may write the numbers in all that an argument leads to.
func FillsAll(args ...int) lower.Effect {
	return touchEach(args, ir.Touch{Extent: ir.Reachable, Write: true, Clobber: true, Numbers: true, Guess: true})
}

// Frees ends the life of an object, which is a write.
func Frees(arg int) lower.Effect {
	return touchEach([]int{arg}, ir.Touch{Extent: ir.Whole, Write: true, Verb: "free"})
}

// unlessNull runs body if a pointer is not null.
func unlessNull(e *lower.Emitter, pointer ir.Operand, body func()) {
	switch _, isConstant := pointer.(*ir.Const); {
	case isInObject(pointer):
		body()
	case !isConstant:
		e.When(e.Truth(pointer), body)
	}
}

// isInObject reports whether the way that a pointer was computed shows that it is not null.
func isInObject(pointer ir.Operand) bool {
	switch pointer := pointer.(type) {
	case *ir.Const:
		return false
	case *ir.Reg:
		switch def := pointer.Def.(type) {
		case *ir.FieldAddr:
			return isInObject(def.X)
		case *ir.IndexAddr:
			return isInObject(def.X)
		case *ir.Alloc:
			return true
		}
		return false
	}
	return true
}

// asPointee converts a value to what an argument points to, unless that is no more than bytes.
func asPointee(c *lower.Call, arg int, value ir.Operand) ir.Operand {
	if pointee := c.Pointee(arg); pointee != nil && !pointee.IsAggregate() && pointee.Size > 1 {
		return c.Convert(value, pointee)
	}
	return value
}

// output stores a value through an argument, unless that is null.
func output(c *lower.Call, arg int, value ir.Operand) {
	pointer := c.Pointer(arg)
	unlessNull(c.Emitter, pointer, func() { c.Store(pointer, asPointee(c, arg, value), ir.Plain) })
}

// state returns the global that stands for hidden state of the library.
func state(u *lower.Unit, name string) ir.Operand { return u.Shared(name, ir.Byte) }

func touchState(name string, access ir.Touch) lower.Effect {
	access.Extent = ir.Whole
	return func(c *lower.Call) { touchAt(c, state(c.Unit, name), access) }
}

// Changes writes hidden state, as the functions that are not thread-safe do.
func Changes(name string) lower.Effect { return touchState(name, ir.Touch{Write: true}) }

// mayChange is Changes for a function that POSIX does not require to be thread-safe, but that is in glibc.
func mayChange(name string) lower.Effect { return touchState(name, ir.Touch{Write: true, Guess: true}) }

// writesLocked writes the library's own memory under a lock that glibc has and POSIX does not promise.
func writesLocked(c *lower.Call, object ir.Operand) {
	c.Emit(&ir.Touch{Addr: object, Extent: ir.Whole, Write: true, Order: ir.Relaxed, Verb: c.Name})
	c.Emit(&ir.Touch{Addr: object, Extent: ir.Whole, Write: true, Clobber: true, Guess: true})
}

// Consults reads hidden state.
func Consults(name string) lower.Effect { return touchState(name, ir.Touch{}) }

// errno is exported, since unseen code may set it too.
func errno(u *lower.Unit) ir.Operand {
	return u.Owned(ir.Global{Name: "errno", Typ: u.Int, ThreadLocal: true, Exported: true})
}

const errnoAccessors = "__errno_location __errno __error"

func setsErrno(c *lower.Call) {
	if c.Uses("__errno_location", "__errno", "__error") {
		c.Store(errno(c.Unit), c.Unknown(c.Int, ir.Unseen), ir.Hidden)
	}
}

// Unmodelled is a call of unseen code, for a function that a row must name though it cannot say what it does.
func Unmodelled(c *lower.Call) {
	c.Result = c.Invoke(c.ResultType, c.Unknown(c.Opaque, ir.Unseen), c.Args...)
}
