package sema

import (
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

var operators = map[string]ir.Op{
	"+": ir.Add, "-": ir.Sub, "*": ir.Mul, "/": ir.Div, "%": ir.Rem,
	"&": ir.And, "|": ir.Or, "^": ir.Xor, "<<": ir.Shl, ">>": ir.Shr,
	"==": ir.Eq, "!=": ir.Ne, "<": ir.Lt, "<=": ir.Le, ">": ir.Gt, ">=": ir.Ge,
}

func (c *checker) binary(operator syntax.Token, x, y tree.Expr) tree.Expr {
	if operator.Text == "&&" || operator.Text == "||" {
		return c.logical(operator.Pos, operator.Text == "&&", c.scalar(x), c.scalar(y))
	}
	return c.operate(operator.Pos, operators[operator.Text], x, y)
}

func (c *checker) operate(pos ir.Pos, op ir.Op, x, y tree.Expr) tree.Expr {
	switch {
	case isVector(x.Type()) || isVector(y.Type()):
		return c.vectorOperation(pos, x, y)
	case op == ir.Add || op == ir.Sub:
		return c.sum(pos, op, x, y)
	case op == ir.Shl || op == ir.Shr:
		width := c.oddWidth(c.integer(x))
		x, y = c.promote(x), c.promote(c.integer(y))
		return fold(&tree.Binary{Node: tree.At(pos, x.Type()), Op: op, X: x, Y: y, Width: width})
	case op.IsComparison() && (x.Type().Kind == ctypes.Pointer || y.Type().Kind == ctypes.Pointer):
		if x.Type().Kind == ctypes.Pointer {
			y = c.convert(y, x.Type())
		} else {
			x = c.convert(x, y.Type())
		}
		return fold(&tree.Binary{Node: tree.At(pos, c.ABI.Int), Op: op, X: x, Y: y})
	case op == ir.Rem || op == ir.And || op == ir.Or || op == ir.Xor:
		x, y = c.integer(x), c.integer(y)
	}
	return c.arithmetic(pos, op, x, y)
}

func (c *checker) arithmetic(pos ir.Pos, op ir.Op, x, y tree.Expr) tree.Expr {
	if !x.Type().IsArithmetic() || !y.Type().IsArithmetic() {
		c.fail(pos, "this operator does not apply to %s and %s", x.Type(), y.Type())
	}
	width := c.oddWidth(x, y)
	x, y = c.promote(x), c.promote(y)
	common := c.ABI.Common(x.Type(), y.Type())
	result := common
	if op.IsComparison() {
		result = c.ABI.Int
	}
	return fold(&tree.Binary{Node: tree.At(pos, result), Op: op, X: c.convert(x, common), Y: c.convert(y, common), Width: width})
}

// sum checks + and -, which also apply to pointers.
func (c *checker) sum(pos ir.Pos, op ir.Op, x, y tree.Expr) tree.Expr {
	left, right := x.Type().Kind, y.Type().Kind
	if left == ctypes.Integer && right == ctypes.Integer {
		c.noteExtended(x, y)
	}
	switch {
	case left == ctypes.Pointer && right == ctypes.Pointer && op == ir.Sub:
		bytes := c.arithmetic(pos, ir.Sub, c.convert(x, c.ABI.SizeT), c.convert(y, c.ABI.SizeT))
		size := c.convert(c.sizeOf(x.Type().Elem, pos), c.ABI.PtrdiffT)
		if constant, ok := size.(*tree.Int); ok && constant.Value <= 1 {
			return c.convert(bytes, c.ABI.PtrdiffT)
		}
		return c.arithmetic(pos, ir.Div, c.convert(bytes, c.ABI.PtrdiffT), size)
	case left == ctypes.Pointer && right == ctypes.Integer && op == ir.Sub:
		return c.offset(pos, x, c.arithmetic(pos, ir.Sub, c.truth(pos, false), c.convert(y, c.ABI.PtrdiffT)))
	case left == ctypes.Pointer && right == ctypes.Integer:
		return c.offset(pos, x, y)
	case left == ctypes.Integer && right == ctypes.Pointer && op == ir.Add:
		return c.offset(pos, y, x)
	}
	return c.arithmetic(pos, op, x, y)
}

// noteExtended notes a struct whose size is added to, so that its last array may be longer than it says.
//
//	struct message { int length; char text[4]; } *m = malloc(sizeof *m + extra);
func (c *checker) noteExtended(terms ...tree.Expr) {
	for _, term := range terms {
		if size, ok := term.(*tree.Int); ok && size.SizeOf != nil && size.SizeOf.Kind == ctypes.Struct {
			put(&c.Extended, size.SizeOf.Record.Name, true)
		}
	}
}

func (c *checker) offset(pos ir.Pos, base, index tree.Expr) tree.Expr {
	typ := base.Type().Unqualified()
	e := &tree.Offset{Node: tree.At(pos, typ), X: base, Index: index, Len: arrayLength(base)}
	elem := typ.Elem
	if elem.IsVariable() {
		var count tree.Expr
		count, elem = c.fixedParts(elem, pos)
		e.Index = c.arithmetic(pos, ir.Mul, c.convert(index, c.ABI.PtrdiffT), count)
	}
	e.Stride = c.sizeOf(elem, pos).(*tree.Int).Value
	if constant, ok := e.Index.(*tree.Int); ok {
		steps := c.intOf(pos, c.ABI.PtrdiffT, constant.Value)
		if start, ok := base.(*tree.Int); ok {
			return c.intOf(pos, typ, start.Value+steps.Value*e.Stride)
		}
		if e.Index = steps; steps.Value < 0 || steps.Value > e.Len {
			e.Len = 0
		}
	}
	return e
}

// arrayLength returns the length of the array that a pointer has just decayed from, or 0.
func arrayLength(pointer tree.Expr) int64 {
	address, ok := pointer.(*tree.AddressOf)
	if !ok {
		return 0
	}
	array := address.X.Type()
	if array.Kind != ctypes.Array || array.Elem != pointer.Type().Elem || array.IsVariable() {
		return 0
	}
	if member, ok := address.X.(*tree.Member); ok && member.X.Type().Record.IsOpenEnded(member.Member) {
		return 0
	}
	return max(array.Len, 0)
}

func (c *checker) logical(pos ir.Pos, and bool, x, y tree.Expr) tree.Expr {
	if left, known := constantTruth(x); known {
		if left != and {
			return c.truth(pos, left)
		}
		if right, known := constantTruth(y); known {
			return c.truth(pos, right)
		}
	}
	return &tree.Logical{Node: tree.At(pos, c.ABI.Int), And: and, X: x, Y: y}
}

func (c *checker) signOperator(pos ir.Pos, operator cc.UnaryExpressionCase, x tree.Expr) tree.Expr {
	minusOne := c.intOf(pos, c.ABI.Int, -1)
	switch {
	case isVector(x.Type()):
		return c.vectorOperation(pos, x, minusOne)
	case !x.Type().IsArithmetic():
		c.fail(pos, "this operator does not apply to %s", x.Type())
	case operator == cc.UnaryExpressionCpl:
		return c.arithmetic(pos, ir.Xor, c.integer(x), minusOne)
	case operator == cc.UnaryExpressionMinus && x.Type().Kind == ctypes.Floating: // 0 - x would lose the sign of zero
		return c.arithmetic(pos, ir.Mul, x, minusOne)
	case operator == cc.UnaryExpressionMinus:
		return c.arithmetic(pos, ir.Sub, c.truth(pos, false), x)
	}
	return c.promote(x)
}

func (c *checker) assignable(x tree.Expr) tree.Expr {
	if !isObject(x) || !x.Type().IsComplete() || x.Type().Kind == ctypes.Array {
		c.fail(x.Pos(), "this expression cannot be assigned to")
	}
	return x
}

func (c *checker) assign(target, value tree.Expr) tree.Expr {
	typ := c.assignable(target).Type().Unqualified()
	return &tree.Assign{Node: tree.At(target.Pos(), typ), Target: target, Value: c.convert(value, typ)}
}

func (c *checker) assignment(n *cc.AssignmentExpression) tree.Expr {
	target := c.expr(n.UnaryExpression)
	value := c.value(n.AssignmentExpression)
	if n.Case == cc.AssignmentExpressionAssign {
		return c.assign(target, value)
	}
	if isVector(target.Type()) { // the target is evaluated twice, which the gap covers
		return c.assign(target, c.vectorOperation(target.Pos(), target, value))
	}
	return c.modify(target, operators[strings.TrimSuffix(c.token(n.Token).Text, "=")], value)
}

func (c *checker) step(target tree.Expr, operator cc.Token, yieldsOld bool) tree.Expr {
	e := c.modify(target, operators[c.file.Token(operator).Text[:1]], c.truth(target.Pos(), true))
	e.YieldsOld = yieldsOld
	return e
}

func (c *checker) modify(target tree.Expr, op ir.Op, operand tree.Expr) *tree.Modify {
	node := tree.At(target.Pos(), c.assignable(target).Type().Unqualified())
	operand = c.promote(c.scalar(operand))
	e := &tree.Modify{
		Node: node, Target: target, Op: op, Operand: operand,
		Old: &tree.Known{Node: node}, Given: &tree.Known{Node: tree.At(operand.Pos(), operand.Type())},
	}
	if _, constant := operand.(*tree.Int); !constant {
		operand = e.Given
	}
	old := c.scalar(e.Old)
	if bitFieldOf(target) != nil {
		old = c.convert(old, c.promote(target).Type())
	}
	e.Result = c.convert(c.operate(node.Pos(), op, old, operand), node.Type())
	return e
}
