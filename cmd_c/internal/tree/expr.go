package tree

import (
	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/internal/ir"
)

// An Expr is an expression. Ref, Deref, Member, Text and Compound designate
// objects, which are read wherever a value is needed.
type Expr interface {
	Type() *ctypes.Type
	Pos() ir.Pos
}

// A Node is embedded in every expression.
type Node struct {
	typ *ctypes.Type
	pos ir.Pos
}

// At makes a Node.
func At(pos ir.Pos, typ *ctypes.Type) Node { return Node{typ, pos} }

// Type implements [Expr].
func (n Node) Type() *ctypes.Type { return n.typ }

// Pos implements [Expr].
func (n Node) Pos() ir.Pos { return n.pos }

// Int is a constant integer or pointer.
type Int struct {
	Node
	Value  int64
	SizeOf *ctypes.Type // the type whose size the value was written as a multiple of
}

// Float is a floating constant.
type Float struct {
	Node
	Value   complex128
	Rounded bool // it comes from a type wider than double, so the real value may differ
}

// Text is a string literal.
type Text struct {
	Node
	Units []int64 // without the final zero
}

// Ref names a variable or a function.
type Ref struct {
	Node
	Symbol *Symbol
}

// Deref is *X.
type Deref struct {
	Node
	X Expr
}

// Member is X.name.
type Member struct {
	Node
	X      Expr
	Member *ctypes.Member
}

// Compound is a compound literal: an unnamed variable, initialised where it occurs.
type Compound struct {
	Node
	Variable *Declare
}

// AddressOf is &X, or the decay of an array or function.
type AddressOf struct {
	Node
	X Expr
}

// Offset is X + Index*Stride, in bytes.
type Offset struct {
	Node
	X, Index Expr
	Stride   int64
	Len      int64 // of the array that X is the start of, or 0
}

// Binary is arithmetic or comparison on operands of one type, but for a shift's count.
type Binary struct {
	Node
	Op   ir.Op
	X, Y Expr
	// Width is set for bit-fields wider than int. GCC computes in that many bits, and Clang in all those of the type.
	Width int64
}

// Logical is X && Y, or X || Y.
type Logical struct {
	Node
	And  bool
	X, Y Expr
}

// Not is !X.
type Not struct {
	Node
	X Expr
}

// Choice is Cond ? Then : Else.
type Choice struct {
	Node
	Cond, Then, Else Expr
}

// Cast converts a scalar, or drops a value if its type is void.
type Cast struct {
	Node
	X Expr
}

// Assign is Target = Value.
type Assign struct {
	Node
	Target, Value Expr
}

// Modify is a compound assignment, an increment or a decrement. It evaluates
// Operand and reads Target, then stores Result, which finds the two in Given and Old.
type Modify struct {
	Node
	Target, Operand, Result Expr
	Old, Given              *Known
	Op                      ir.Op
	YieldsOld               bool
}

// Known is a value that the enclosing [Modify] has computed.
type Known struct{ Node }

// Call calls a function, with arguments that are converted already.
type Call struct {
	Node
	Callee Expr // a pointer
	Args   []Expr
	Caller *Symbol
}

// Direct returns the function that the call names, or nil.
func (c *Call) Direct() *Symbol {
	if address, ok := c.Callee.(*AddressOf); ok {
		if ref, ok := address.X.(*Ref); ok && ref.Symbol.IsFunction() {
			return ref.Symbol
		}
	}
	return nil
}

// Sequence is a comma or a statement expression.
type Sequence struct {
	Node
	Before []Stmt
	Value  Expr // nil for none
	After  []Stmt
}

// NextArgument is va_arg(List, type).
type NextArgument struct {
	Node
	List Expr
}

// ExtraArguments points to the arguments that a variadic function has no names for.
type ExtraArguments struct{ Node }
