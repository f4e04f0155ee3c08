package sema

import (
	"slices"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A function is the state of checking one body.
type function struct {
	symbol  *tree.Symbol
	body    *tree.Body
	labels  map[string]*label
	named   []*label // in order of first mention
	entries int      // the labels and cases so far, by which code can be entered from elsewhere
	cleanup *tree.Cleanup

	breakTo, continueTo *tree.Label
	selection           *tree.Switch
	hasLabel            bool
	continues           int // how many continue statements there have been
}

// mayRepeat reports whether a jump back could run the current statement again.
func (f *function) mayRepeat() bool { return f.continueTo != nil || f.hasLabel }

type label struct {
	*tree.Label
	name   syntax.Token
	placed bool
}

// defineFunction declares a function, and leaves its body for later.
func (c *checker) defineFunction(n *cc.FunctionDefinition) {
	d := c.declared(c.specifiers(n.DeclarationSpecifiers), n.Declarator, n.Declarator)
	if d.typ.Kind != ctypes.Function || d.typedef || parameterClause(n.Declarator) == nil {
		c.fail(d.name.Pos, "%s has a body but is not a function", d.name.Text)
	}
	symbol := c.linkedSymbol(d)
	c.notePlace(symbol)
	chosen := &definition{unit: c, function: n, pos: d.name.Pos, strength: c.strengthOf(symbol, strong)}
	if d.inline {
		chosen.strength = inline
	}
	if c.choose(symbol, chosen) {
		symbol.Type, symbol.Inline = d.typ, d.inline
	}
}

func (c *checker) functionBody(symbol *tree.Symbol, n *cc.FunctionDefinition) *tree.Body {
	body := &tree.Body{End: c.pos(n.CompoundStatement.Token2)}
	c.function = &function{symbol: symbol, body: body}
	body.Stmts = c.collect(func() {
		c.inScope(func() {
			body.Params = c.definedParameters(n)
			// The first item is cc's own declaration of __func__.
			c.block(func() { c.blockItems(n.CompoundStatement.BlockItemList.BlockItemList) })
		})
	})
	for _, named := range c.function.named {
		if !named.placed {
			c.fail(named.name.Pos, "label %s is not defined", named.name.Text)
		}
	}
	c.function = nil
	return body
}

func (c *checker) definedParameters(n *cc.FunctionDefinition) []*tree.Symbol {
	clause := parameterClause(n.Declarator)
	var params []*tree.Symbol
	if clause.ParameterTypeList != nil {
		params = c.parameters(clause.ParameterTypeList)
	}
	for list := n.DeclarationList; list != nil; list = list.DeclarationList { // the style of C89
		base := c.specifiers(list.Declaration.DeclarationSpecifiers).typ
		for names := list.Declaration.InitDeclaratorList; names != nil; names = names.InitDeclaratorList {
			c.parameter(base, names.InitDeclarator.Declarator)
		}
	}
	for list := clause.IdentifierList; list != nil; list = list.IdentifierList {
		name := c.token(list.Token2)
		if named := c.scope.names[name.Text]; named == nil || named.symbol == nil {
			symbol := &tree.Symbol{Name: name.Text, Pos: name.Pos, Type: c.ABI.Int, Defined: true}
			put(&c.scope.names, name.Text, &entity{typ: symbol.Type, symbol: symbol})
		}
		params = append(params, c.scope.names[name.Text].symbol)
	}
	for _, param := range params {
		if !param.Type.IsComplete() {
			c.fail(c.pos(clause.Token), "the size of parameter %s is not known", param.Name)
		}
	}
	return params
}

func (c *checker) label(name syntax.Token) *label {
	if c.function == nil {
		c.fail(name.Pos, "label %s is outside a function", name.Text)
	}
	for s := c.scope; s != nil; s = s.outer {
		if local := s.labels[name.Text]; local != nil {
			return local
		}
	}
	if c.function.labels[name.Text] == nil {
		put(&c.function.labels, name.Text, &label{Label: &tree.Label{}, name: name})
		c.function.named = append(c.function.named, c.function.labels[name.Text])
	}
	return c.function.labels[name.Text]
}

// labelAddress is &&name, which is a small number that a computed goto looks up.
func (c *checker) labelAddress(name syntax.Token) tree.Expr {
	target := c.label(name).Label
	body := c.function.body
	if !slices.Contains(body.Targets, target) {
		body.Targets = append(body.Targets, target)
	}
	return c.intOf(name.Pos, c.ABI.PointerTo(c.ABI.Void), int64(slices.Index(body.Targets, target))+1)
}

// block checks statements in a scope of their own, and runs its cleanups at the end.
func (c *checker) block(body func()) {
	outer := c.function.cleanup
	c.inScope(body)
	c.emit(c.function.cleanup.Leaving(outer)...)
	c.function.cleanup = outer
}

func (c *checker) blockItems(list *cc.BlockItemList) {
	for ; list != nil; list = list.BlockItemList {
		c.blockItem(list.BlockItem)
	}
}

func (c *checker) blockItem(n *cc.BlockItem) {
	switch n.Case {
	case cc.BlockItemDecl:
		c.declaration(n.Declaration)
	case cc.BlockItemStmt:
		c.statement(n.Statement)
	case cc.BlockItemLabel:
		for list := n.LabelDeclaration.IdentifierList; list != nil; list = list.IdentifierList {
			name := c.token(list.Token2)
			put(&c.scope.labels, name.Text, &label{Label: &tree.Label{}, name: name})
		}
	case cc.BlockItemFuncDef:
		d := c.declared(c.specifiers(n.DeclarationSpecifiers), n.Declarator, n.Declarator)
		symbol := &tree.Symbol{Name: d.name.Text, Pos: d.name.Pos, Type: d.typ, Storage: tree.Static}
		put(&c.scope.names, symbol.Name, &entity{typ: d.typ, symbol: symbol})
		c.emit(&tree.Unsupported{Gap: ir.Gap{Pos: symbol.Pos, Reason: "nested function " + symbol.Name}})
	}
}

// statementExpression checks ({ ... }), whose value is that of its last statement.
func (c *checker) statementExpression(n *cc.CompoundStatement) tree.Expr {
	pos := c.pos(n.Token)
	if c.function == nil {
		c.fail(pos, "a statement expression is outside a function")
	}
	sequence := &tree.Sequence{Node: tree.At(pos, c.ABI.Void)}
	outer, static := c.function.cleanup, c.static
	c.static = false
	sequence.Before = c.collect(func() {
		c.inScope(func() {
			for list := n.BlockItemList; list != nil; list = list.BlockItemList {
				if list.BlockItemList == nil && list.BlockItem.Case == cc.BlockItemStmt {
					sequence.Value = c.lastStatement(list.BlockItem.Statement)
				} else {
					c.blockItem(list.BlockItem)
				}
			}
		})
	})
	sequence.After = c.function.cleanup.Leaving(outer)
	c.function.cleanup, c.static = outer, static
	if sequence.Value == nil {
		return sequence
	}
	if _, constant := sequence.Value.(*tree.Int); constant && len(sequence.Before) == 0 {
		return sequence.Value
	}
	sequence.Node = tree.At(pos, sequence.Value.Type().Unqualified())
	return sequence
}

func (c *checker) lastStatement(n *cc.Statement) tree.Expr {
	for n.Case == cc.StatementLabeled {
		c.placeLabel(n.LabeledStatement)
		n = n.LabeledStatement.Statement
	}
	if n.Case == cc.StatementExpr && n.ExpressionStatement.ExpressionList != nil {
		return c.value(n.ExpressionStatement.ExpressionList)
	}
	c.statement(n)
	return nil
}
