package sema

import (
	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

const vectorName = "a vector"

func isVector(typ *ctypes.Type) bool {
	return typ.Kind == ctypes.Struct && typ.Record.Name == vectorName
}

// vectorOperation evaluates some operands, of which one is a vector, and leaves a gap in place of their result.
func (c *checker) vectorOperation(pos ir.Pos, x, y tree.Expr) tree.Expr {
	typ := x.Type().Unqualified()
	if !isVector(typ) {
		typ = y.Type().Unqualified()
	}
	result := &tree.Declare{Symbol: &tree.Symbol{Pos: pos, Defined: true, Type: typ}}
	return &tree.Sequence{
		Node:   tree.At(pos, typ),
		Before: []tree.Stmt{&tree.Evaluate{X: x}, &tree.Evaluate{X: y}, &tree.Unsupported{Gap: tree.Unmodelled(pos, "arithmetic on vectors")}},
		Value:  &tree.Compound{Node: tree.At(pos, typ), Variable: result},
	}
}

// lanes returns a vector as the array that it is for a subscript, and any other expression as it is.
func (c *checker) lanes(x tree.Expr) tree.Expr {
	if !isVector(x.Type()) {
		return x
	}
	member := x.Type().Record.Members[0]
	return c.decay(&tree.Member{Node: tree.At(x.Pos(), member.Type), X: x, Member: member})
}
