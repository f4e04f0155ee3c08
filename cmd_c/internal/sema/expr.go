package sema

import (
	"cmp"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// value checks an expression whose value is wanted.
func (c *checker) value(n cc.ExpressionNode) tree.Expr { return c.decay(c.expr(n)) }

func (c *checker) constant(n cc.ExpressionNode, what string) *tree.Int {
	value := c.value(n)
	constant, ok := value.(*tree.Int)
	if !ok {
		c.fail(value.Pos(), "%s must be an integer constant", what)
	}
	return constant
}

// expr checks an expression, and leaves arrays and functions as they are.
func (c *checker) expr(node cc.ExpressionNode) tree.Expr {
	x := c.meaning(node)
	c.observe(node, x)
	return x
}

func (c *checker) meaning(node cc.ExpressionNode) tree.Expr {
	switch n := node.(type) {
	case *cc.PrimaryExpression:
		return c.primary(n)
	case *cc.PostfixExpression:
		return c.postfix(n)
	case *cc.UnaryExpression:
		return c.unary(n)
	case *cc.CastExpression:
		var typ *ctypes.Type
		lengths := c.collect(func() { typ = c.typeName(n.TypeName) })
		return after(lengths, c.cast(c.value(n.CastExpression), typ))
	case *cc.ConditionalExpression:
		return c.conditional(n)
	case *cc.AssignmentExpression:
		return c.assignment(n)
	case *cc.ConstantExpression:
		return c.expr(n.ConditionalExpression)
	case *cc.ExpressionList:
		var before []tree.Stmt
		for ; n.ExpressionList != nil; n = n.ExpressionList {
			before = append(before, &tree.Evaluate{X: c.value(n.AssignmentExpression)})
		}
		return after(before, c.value(n.AssignmentExpression))
	}
	left, operator, right := binaryParts(node)
	x := c.value(left)
	y := c.value(right)
	return c.binary(c.token(operator), x, y)
}

func binaryParts(node cc.ExpressionNode) (left cc.ExpressionNode, operator cc.Token, right cc.ExpressionNode) {
	switch n := node.(type) {
	case *cc.MultiplicativeExpression:
		return n.MultiplicativeExpression, n.Token, n.CastExpression
	case *cc.AdditiveExpression:
		return n.AdditiveExpression, n.Token, n.MultiplicativeExpression
	case *cc.ShiftExpression:
		return n.ShiftExpression, n.Token, n.AdditiveExpression
	case *cc.RelationalExpression:
		return n.RelationalExpression, n.Token, n.ShiftExpression
	case *cc.EqualityExpression:
		return n.EqualityExpression, n.Token, n.RelationalExpression
	case *cc.AndExpression:
		return n.AndExpression, n.Token, n.EqualityExpression
	case *cc.ExclusiveOrExpression:
		return n.ExclusiveOrExpression, n.Token, n.AndExpression
	case *cc.InclusiveOrExpression:
		return n.InclusiveOrExpression, n.Token, n.ExclusiveOrExpression
	case *cc.LogicalAndExpression:
		return n.LogicalAndExpression, n.Token, n.InclusiveOrExpression
	}
	n := node.(*cc.LogicalOrExpression)
	return n.LogicalOrExpression, n.Token, n.LogicalAndExpression
}

func (c *checker) primary(n *cc.PrimaryExpression) tree.Expr {
	switch n.Case {
	case cc.PrimaryExpressionExpr:
		return c.expr(n.ExpressionList)
	case cc.PrimaryExpressionStmt:
		return c.statementExpression(n.CompoundStatement)
	case cc.PrimaryExpressionGeneric:
		return c.generic(n.GenericSelection)
	case cc.PrimaryExpressionIdent:
		return c.name(c.token(n.Token))
	default:
	}
	switch token := c.token(n.Token); token.Kind {
	case source.String:
		return c.text(token)
	case source.Char:
		return c.character(token)
	default:
		return c.number(token)
	}
}

func (c *checker) name(token syntax.Token) tree.Expr {
	named := c.scope.lookup(token.Text)
	switch {
	case named == nil:
		return c.predefined(token)
	case named.constant != nil:
		return c.intOf(token.Pos, named.constant.Type(), named.constant.Value)
	case named.symbol == nil: // a local typedef in an attribute, which cc parsed at file scope
		return &tree.Known{Node: tree.At(token.Pos, named.typ)}
	}
	c.use(named.symbol)
	typ := named.typ
	if typ.Prototyped && token.Pos < named.prototyped {
		typ = &ctypes.Type{Kind: ctypes.Function, Elem: typ.Elem}
	}
	return &tree.Ref{Node: tree.At(token.Pos, typ), Symbol: named.symbol}
}

func (c *checker) predefined(token syntax.Token) tree.Expr {
	switch token.Text {
	case "true", "false":
		return c.convert(c.truth(token.Pos, token.Text == "true"), c.ABI.Bool)
	case "nullptr":
		return c.intOf(token.Pos, c.ABI.PointerTo(c.ABI.Void), 0)
	case "__func__", "__FUNCTION__", "__PRETTY_FUNCTION__":
		name := ""
		if c.function != nil {
			name = c.function.symbol.Name
		}
		token.Pieces = []source.Token{{Text: `"` + name + `"`}}
		return c.text(token)
	}
	c.fail(token.Pos, "%s is not declared", token.Text)
	return nil
}

func (c *checker) generic(n *cc.GenericSelection) tree.Expr {
	typ := c.value(n.AssignmentExpression).Type().Unqualified()
	var fallback cc.ExpressionNode
	for list := n.GenericAssociationList; list != nil; list = list.GenericAssociationList {
		association := list.GenericAssociation
		if association.TypeName == nil {
			fallback = association.AssignmentExpression
		} else if ctypes.Compatible(typ, c.typeName(association.TypeName)) {
			return c.expr(association.AssignmentExpression)
		}
	}
	if fallback == nil {
		c.fail(c.pos(n.Token), "_Generic has no case for %s", typ)
	}
	return c.expr(fallback)
}

func (c *checker) postfix(n *cc.PostfixExpression) tree.Expr {
	switch n.Case {
	case cc.PostfixExpressionIndex:
		base := c.lanes(c.value(n.PostfixExpression))
		return c.deref(base.Pos(), c.sum(base.Pos(), ir.Add, base, c.value(n.ExpressionList)))
	case cc.PostfixExpressionCall:
		return c.call(n)
	case cc.PostfixExpressionSelect:
		return c.selectMember(c.expr(n.PostfixExpression), c.token(n.Token2))
	case cc.PostfixExpressionPSelect:
		base := c.value(n.PostfixExpression)
		return c.selectMember(c.deref(base.Pos(), base), c.token(n.Token2))
	case cc.PostfixExpressionInc, cc.PostfixExpressionDec:
		return c.step(c.expr(n.PostfixExpression), n.Token, true)
	default:
		return c.compoundLiteral(n)
	}
}

func (c *checker) memberPath(typ *ctypes.Type, name syntax.Token) []*ctypes.Member {
	var path []*ctypes.Member
	if typ.Kind == ctypes.Struct {
		path = typ.Record.Find(name.Text)
	}
	if path == nil {
		c.fail(name.Pos, "%s has no member %s", typ, name.Text)
	}
	return path
}

func (c *checker) selectMember(x tree.Expr, name syntax.Token) tree.Expr {
	for _, member := range c.memberPath(x.Type(), name) {
		typ := member.Type.Qualified(x.Type().Qualifiers &^ ctypes.Atomic)
		member.Used = true
		x = &tree.Member{Node: tree.At(name.Pos, typ), X: x, Member: member}
	}
	return x
}

func (c *checker) deref(pos ir.Pos, x tree.Expr) tree.Expr {
	if x.Type().Kind != ctypes.Pointer {
		c.fail(pos, "%s is not a pointer", x.Type())
	}
	if address, ok := x.(*tree.AddressOf); ok && address.X.Type() == x.Type().Elem {
		return address.X
	}
	return &tree.Deref{Node: tree.At(pos, x.Type().Elem), X: x}
}

func (c *checker) unary(n *cc.UnaryExpression) tree.Expr {
	pos := c.pos(n.Token)
	switch n.Case {
	case cc.UnaryExpressionInc, cc.UnaryExpressionDec:
		return c.step(c.expr(n.UnaryExpression), n.Token, false)
	case cc.UnaryExpressionAddrof:
		return c.addressOf(pos, c.expr(n.CastExpression))
	case cc.UnaryExpressionDeref:
		return c.deref(pos, c.value(n.CastExpression))
	case cc.UnaryExpressionPlus, cc.UnaryExpressionMinus, cc.UnaryExpressionCpl:
		return c.signOperator(pos, n.Case, c.value(n.CastExpression))
	case cc.UnaryExpressionNot:
		x := c.scalar(c.value(n.CastExpression))
		if holds, known := constantTruth(x); known {
			return c.truth(pos, !holds)
		}
		return &tree.Not{Node: tree.At(pos, c.ABI.Int), X: x}
	case cc.UnaryExpressionLabelAddr:
		return c.labelAddress(c.token(n.Token2))
	case cc.UnaryExpressionReal, cc.UnaryExpressionImag:
		return c.complexPart(pos, c.expr(n.UnaryExpression), n.Case == cc.UnaryExpressionImag)
	default:
		return c.measure(pos, n)
	}
}

// measure checks sizeof and _Alignof.
func (c *checker) measure(pos ir.Pos, n *cc.UnaryExpression) tree.Expr {
	var typ *ctypes.Type
	var x tree.Expr
	lengths := c.collect(func() {
		if n.TypeName != nil {
			typ = c.typeName(n.TypeName)
		} else {
			x = c.expr(n.UnaryExpression)
			if typ = x.Type(); typ.IsVariable() {
				c.emit(&tree.Evaluate{X: c.decay(x)})
			}
		}
	})
	if n.Case == cc.UnaryExpressionAlignofExpr || n.Case == cc.UnaryExpressionAlignofType {
		return c.intOf(pos, c.ABI.SizeT, cmp.Or(declaredAlignment(x), typ.Align()))
	}
	if !typ.IsVariable() {
		lengths = nil
	}
	return after(lengths, c.sizeOf(typ, pos))
}

// declaredAlignment returns what the declaration of a variable or member makes its alignment, or 0.
func declaredAlignment(x tree.Expr) int64 {
	switch x := x.(type) {
	case *tree.Ref:
		return x.Symbol.Attributes["aligned"].Value
	case *tree.Member:
		return x.Member.Aligned
	}
	return 0
}

func (c *checker) complexPart(pos ir.Pos, x tree.Expr, imaginary bool) tree.Expr {
	part := x.Type().Elem
	switch {
	case !x.Type().IsComplex() && imaginary:
		return after([]tree.Stmt{&tree.Evaluate{X: x}}, c.convert(c.truth(pos, false), x.Type()))
	case !x.Type().IsComplex():
		return x
	case !isObject(x):
		var copied tree.Expr
		before := c.collect(func() { copied = c.temporary(x) })
		return after(before, c.complexPart(pos, copied, imaginary))
	}
	parts := c.convert(c.addressOf(pos, x), c.ABI.PointerTo(part))
	return c.deref(pos, c.sum(pos, ir.Add, parts, c.truth(pos, imaginary)))
}

func (c *checker) conditional(n *cc.ConditionalExpression) tree.Expr {
	cond := c.scalar(c.value(n.LogicalOrExpression))
	holds, known := constantTruth(cond)
	var before []tree.Stmt
	then := cond
	if n.ExpressionList != nil {
		then = c.value(n.ExpressionList)
	} else if !known {
		before = c.collect(func() { cond = c.temporary(cond) })
		then = cond
	}
	otherwise := c.value(n.ConditionalExpression)
	typ := c.choiceType(then, otherwise)
	then, otherwise = c.convert(then, typ), c.convert(otherwise, typ)
	switch {
	case known && holds:
		return then
	case known:
		return otherwise
	}
	return after(before, &tree.Choice{Node: tree.At(c.pos(n.Token), typ), Cond: cond, Then: then, Else: otherwise})
}

func (c *checker) choiceType(then, otherwise tree.Expr) *ctypes.Type {
	a, b := then.Type().Unqualified(), otherwise.Type().Unqualified()
	switch {
	case a.IsArithmetic() && b.IsArithmetic():
		return c.ABI.Common(c.promote(then).Type(), c.promote(otherwise).Type())
	case a.Kind == ctypes.Void || b.Kind == ctypes.Void:
		return c.ABI.Void
	case b.Kind != ctypes.Pointer || a.Kind == ctypes.Pointer && isNull(otherwise):
		return a
	case a.Kind != ctypes.Pointer || isNull(then) || b.Elem.Kind == ctypes.Void:
		return b
	}
	return a
}

func isNull(x tree.Expr) bool {
	constant, ok := x.(*tree.Int)
	return ok && constant.Value == 0 && (x.Type().Kind == ctypes.Integer || x.Type().Elem.Kind == ctypes.Void)
}
