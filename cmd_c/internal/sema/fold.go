package sema

import (
	"cmp"
	"math"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A constant has 64 bits. Wider integers fold only while they are small. Wider floats are
// rounded to double and marked so, and nothing is concluded from one that is marked.
const constantSize = 8

func constantTruth(x tree.Expr) (holds, known bool) {
	switch x := x.(type) {
	case *tree.Int:
		return x.Value != 0, true
	case *tree.Float:
		return x.Value != 0, !x.Rounded
	}
	return false, false
}

// foldConversion returns nil if x is not a constant that converts exactly. A static initialiser must have a value.
func foldConversion(x tree.Expr, to tree.Node, static bool) tree.Expr {
	typ := to.Type()
	if holds, known := constantTruth(x); known && typ.IsBool() {
		return &tree.Int{Node: to, Value: int64(ir.Bit(holds))}
	}
	switch x := x.(type) {
	case *tree.Int:
		switch {
		case typ.Kind == ctypes.Floating && x.Type().Unsigned:
			return rounded(floatOf(to, complex(float64(uint64(x.Value)), 0)), isWide(typ) && uint64(x.Value) > 1<<53)
		case typ.Kind == ctypes.Floating:
			return rounded(floatOf(to, complex(float64(x.Value), 0)), isWide(typ) && math.Abs(float64(x.Value)) >= 1<<53)
		case typ.Size() <= constantSize || x.Value >= 0:
			return &tree.Int{Node: to, Value: typ.Wrap(x.Value), SizeOf: x.SizeOf}
		}
	case *tree.Float:
		switch value := real(x.Value); {
		case typ.Kind == ctypes.Floating:
			return rounded(floatOf(to, x.Value), x.Rounded)
		case math.Abs(value) < 1<<63 && (!x.Rounded || static):
			return &tree.Int{Node: to, Value: typ.Wrap(int64(value))}
		}
	}
	return nil
}

func floatOf(node tree.Node, value complex128) *tree.Float {
	part := node.Type()
	if part.IsComplex() {
		part = part.Elem
	} else {
		value = complex(real(value), 0)
	}
	if part.Size() < constantSize {
		value = complex128(complex64(value))
	}
	return &tree.Float{Node: node, Value: value}
}

func isWide(typ *ctypes.Type) bool {
	if typ.IsComplex() {
		typ = typ.Elem
	}
	return typ.Size() > constantSize
}

func rounded(x *tree.Float, is bool) *tree.Float {
	x.Rounded = is
	return x
}

// fold returns the value of an operation on constants, or else the operation.
func fold(e *tree.Binary) tree.Expr {
	switch x := e.X.(type) {
	case *tree.Int:
		if y, ok := e.Y.(*tree.Int); ok && x.Type().Size() <= constantSize {
			if value, ok := foldInts(e.Op, x.Type(), x.Value, y.Value); ok {
				folded := &tree.Int{Node: e.Node, Value: e.Type().Wrap(value)}
				if e.Op == ir.Mul {
					folded.SizeOf = cmp.Or(x.SizeOf, y.SizeOf)
				}
				return folded
			}
		}
	case *tree.Float:
		if y, ok := e.Y.(*tree.Float); ok {
			inexact := x.Rounded || y.Rounded
			switch folded := foldFloats(e, x.Value, y.Value).(type) {
			case *tree.Float:
				return rounded(folded, inexact || isWide(e.Type()) && (e.Op != ir.Mul || y.Value != -1))
			case *tree.Int:
				if !inexact {
					return folded
				}
			}
		}
	}
	return e
}

func foldInts(op ir.Op, typ *ctypes.Type, x, y int64) (value int64, ok bool) {
	switch {
	case (op == ir.Div || op == ir.Rem) && y == 0:
		return 0, false
	case typ.Unsigned || typ.Kind == ctypes.Pointer:
		return int64(ir.Calculate(op, uint64(x), uint64(y))), true
	}
	return ir.Calculate(op, x, y), true
}

func foldFloats(e *tree.Binary, x, y complex128) tree.Expr {
	isReal := !e.X.Type().IsComplex()
	switch {
	case e.Op.IsComparison() && isReal:
		return &tree.Int{Node: e.Node, Value: int64(ir.Bit(ir.Compare(e.Op, real(x), real(y))))}
	case e.Op == ir.Add:
		return floatOf(e.Node, x+y)
	case e.Op == ir.Sub:
		return floatOf(e.Node, x-y)
	case e.Op == ir.Mul:
		return floatOf(e.Node, x*y)
	case e.Op == ir.Div && isReal:
		return floatOf(e.Node, complex(real(x)/real(y), 0))
	case e.Op == ir.Div:
		return floatOf(e.Node, x/y)
	}
	return e
}
