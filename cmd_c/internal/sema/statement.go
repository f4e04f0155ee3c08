package sema

import (
	"cmp"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
)

func (c *checker) statement(n *cc.Statement) {
	switch n.Case {
	case cc.StatementLabeled:
		c.placeLabel(n.LabeledStatement)
		c.statement(n.LabeledStatement.Statement)
	case cc.StatementCompound:
		c.block(func() { c.blockItems(n.CompoundStatement.BlockItemList) })
	case cc.StatementExpr:
		c.evaluate(n.ExpressionStatement.ExpressionList)
	case cc.StatementSelection:
		if n.SelectionStatement.Case == cc.SelectionStatementSwitch {
			c.switchStatement(n.SelectionStatement)
		} else {
			c.ifStatement(n.SelectionStatement)
		}
	case cc.StatementIteration:
		c.block(func() { c.loop(n.IterationStatement) })
	case cc.StatementJump:
		c.jump(n.JumpStatement)
	case cc.StatementAsm:
		c.emit(c.asm(n.AsmStatement.Asm))
	}
}

func (c *checker) evaluate(n cc.ExpressionNode) {
	if n != nil {
		c.emit(&tree.Evaluate{X: c.value(n)})
	}
}

func (c *checker) newLabel() *tree.Label { return &tree.Label{Cleanup: c.function.cleanup} }

func (c *checker) goTo(target *tree.Label) tree.Stmt {
	return &tree.Goto{Label: target, Cleanup: c.function.cleanup}
}

func (c *checker) ifStatement(n *cc.SelectionStatement) {
	stmt := &tree.If{Cond: c.scalar(c.value(n.ExpressionList))}
	constant, folded := stmt.Cond.(*tree.Int)
	stmt.Then = c.arm(n.Statement, folded && constant.Value == 0)
	stmt.Else = c.arm(n.Statement2, folded && constant.Value != 0)
	c.emit(stmt)
}

// arm checks one arm of an if. It drops a dead one, unless a jump could enter it.
func (c *checker) arm(n *cc.Statement, dead bool) []tree.Stmt {
	if n == nil {
		return nil
	}
	entries := c.function.entries
	stmts := c.collect(func() { c.statement(n) })
	if dead && entries == c.function.entries {
		return nil
	}
	return stmts
}

func (c *checker) loop(n *cc.IterationStatement) {
	cond, step := n.ExpressionList, n.ExpressionList2
	switch n.Case {
	case cc.IterationStatementFor:
		c.evaluate(n.ExpressionList)
		cond, step = n.ExpressionList2, n.ExpressionList3
	case cc.IterationStatementForDecl:
		c.declaration(n.Declaration)
	default:
	}
	f, top, next, done := c.function, c.newLabel(), c.newLabel(), c.newLabel()
	test := func() {
		if cond != nil {
			c.emit(&tree.If{Cond: c.scalar(c.value(cond)), Else: []tree.Stmt{c.goTo(done)}})
		}
	}
	c.emit(top)
	if n.Case != cc.IterationStatementDo {
		test()
	}
	outerBreak, outerContinue := f.breakTo, f.continueTo
	f.breakTo, f.continueTo = done, next
	continues := f.continues
	c.statement(n.Statement)
	f.breakTo, f.continueTo = outerBreak, outerContinue
	if n.Case != cc.IterationStatementDo || f.continues > continues { // else the test follows the body, as that of a call may need
		c.emit(next)
	}
	c.evaluate(step)
	if n.Case == cc.IterationStatementDo {
		test()
	}
	c.emit(c.goTo(top), done)
}

func (c *checker) switchStatement(n *cc.SelectionStatement) {
	f, done := c.function, c.newLabel()
	stmt := &tree.Switch{Tag: c.promote(c.integer(c.value(n.ExpressionList)))}
	c.emit(stmt)
	outerBreak, outerSelection := f.breakTo, f.selection
	f.breakTo, f.selection = done, stmt
	c.statement(n.Statement)
	f.breakTo, f.selection = outerBreak, outerSelection
	stmt.Default = cmp.Or(stmt.Default, done)
	c.emit(done)
}

func (c *checker) placeLabel(n *cc.LabeledStatement) {
	f, token, target := c.function, c.token(n.Token), c.newLabel()
	f.entries++
	switch {
	case n.Case == cc.LabeledStatementLabel:
		named := c.label(token)
		if named.placed {
			c.fail(token.Pos, "label %s is defined twice", token.Text)
		}
		named.placed, named.Cleanup, f.hasLabel = true, f.cleanup, true
		target = named.Label
	case f.selection == nil:
		c.fail(token.Pos, "%s is outside a switch", token.Text)
	case n.Case == cc.LabeledStatementDefault:
		f.selection.Default = target
	default:
		low := f.selection.Tag.Type().Wrap(c.constant(n.ConstantExpression, "a case label").Value)
		high := low
		if n.Case == cc.LabeledStatementRange {
			high = f.selection.Tag.Type().Wrap(c.constant(n.ConstantExpression2, "a case label").Value)
		}
		f.selection.Cases = append(f.selection.Cases, tree.Case{Low: low, High: high, Label: target})
	}
	c.emit(target)
}

func (c *checker) jump(n *cc.JumpStatement) {
	f, keyword := c.function, c.token(n.Token)
	switch n.Case {
	case cc.JumpStatementGoto:
		c.emit(c.goTo(c.label(c.token(n.Token2)).Label))
	case cc.JumpStatementGotoExpr:
		c.emit(&tree.ComputedGoto{Target: c.scalar(c.value(n.ExpressionList))})
	case cc.JumpStatementBreak, cc.JumpStatementContinue:
		target := f.breakTo
		if n.Case == cc.JumpStatementContinue {
			target = f.continueTo
			f.continues++
		}
		if target == nil {
			c.fail(keyword.Pos, "%s is outside a loop", keyword.Text)
		}
		c.emit(c.goTo(target))
	case cc.JumpStatementReturn:
		stmt := &tree.Return{Pos: keyword.Pos, Cleanup: f.cleanup}
		if result := f.symbol.Type.Elem; result.Kind == ctypes.Void {
			c.evaluate(n.ExpressionList)
		} else if n.ExpressionList != nil {
			stmt.Value = c.convert(c.value(n.ExpressionList), result)
		}
		c.emit(stmt)
	}
}

func (c *checker) asm(n *cc.Asm) *tree.Asm {
	stmt := &tree.Asm{Pos: c.pos(n.Token), Template: c.plainText(n.Token3), InFunction: c.function != nil, Lookup: c.assemblerNames()}
	section := 0
	for list := n.AsmArgList; list != nil; list = list.AsmArgList {
		for item := list.AsmExpressionList; item != nil; item = item.AsmExpressionList {
			c.asmItem(stmt, section, item)
		}
		section++
	}
	return stmt
}

// asmItem reads an output, an input, a clobber or a label. cc parses "r"(x) as a call.
func (c *checker) asmItem(stmt *tree.Asm, section int, item *cc.AsmExpressionList) {
	n, name := item.AssignmentExpression, ""
	if item.AsmIndex != nil {
		name = cc.NodeSource(item.AsmIndex.ExpressionList)
	}
	var operand tree.Expr
	if call, ok := n.(*cc.PostfixExpression); ok && call.ArgumentExpressionList != nil {
		n, operand = call.PostfixExpression, c.expr(call.ArgumentExpressionList.AssignmentExpression)
	}
	word, ok := n.(*cc.PrimaryExpression)
	switch {
	case !ok || (section < 2) != (operand != nil):
		c.fail(stmt.Pos, "syntax error in the operands of asm")
	case section == 0:
		stmt.Outputs = append(stmt.Outputs, tree.AsmOperand{Name: name, Constraint: c.plainText(word.Token), X: operand})
	case section == 1:
		stmt.Inputs = append(stmt.Inputs, tree.AsmOperand{Name: name, Constraint: c.plainText(word.Token), X: operand})
	case section == 2:
		stmt.Clobbers = append(stmt.Clobbers, c.plainText(word.Token))
	default:
		stmt.Labels = append(stmt.Labels, c.label(c.token(word.Token)).Label)
	}
}
