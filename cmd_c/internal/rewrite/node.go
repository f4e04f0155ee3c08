package rewrite

import (
	"reflect"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/internal/ir"
)

// A node is one of the parser's, with its tokens and its place in the tree.
type node struct {
	span
	syntax   cc.Node
	parent   *node
	children []*node
}

func (f *File) findFunctions() {
	for _, declaration := range f.unit.Syntax.Declarations {
		if definition := declaration.FunctionDefinition; definition != nil && !f.unit.Source.InSystemHeader(f.unit.Syntax.Start(definition)) {
			f.roots = append(f.roots, f.newNode(definition, nil))
		}
	}
}

// newNode goes through the exported fields, since the parser has no walker.
func (f *File) newNode(syntax cc.Node, parent *node) *node {
	n := &node{syntax: syntax, parent: parent}
	value := reflect.ValueOf(syntax).Elem()
	for i := range value.NumField() {
		field := value.Field(i)
		if !field.CanInterface() || field.IsZero() {
			continue
		}
		switch part := field.Interface().(type) {
		case cc.Token:
			token := f.unit.Syntax.Token(part)
			n.include(span{token.Pos, token.Pos + ir.Pos(max(len(token.Pieces)-1, 0))})
		case cc.Node:
			child := f.newNode(part, n)
			n.children = append(n.children, child)
			n.include(child.span)
		}
	}
	return n
}

func (n *node) include(tokens span) {
	if tokens.first != ir.NoPos && (n.first == ir.NoPos || tokens.first < n.first) {
		n.first = tokens.first
	}
	n.last = max(n.last, tokens.last)
}

// extent returns a node's tokens, with those that the parser is not shown.
func (f *File) extent(n *node) span {
	tokens, depth := n.span, 0
	for f.token(tokens.first-1) == "__extension__" {
		tokens.first--
	}
	for pos := tokens.first; pos <= tokens.last || depth > 0 && f.token(pos) != ""; pos++ {
		if text := f.token(pos); len(text) == 1 {
			depth += strings.Count("([{", text) - strings.Count(")]}", text)
		}
		tokens.last = max(tokens.last, pos)
	}
	return tokens
}

// walk visits a node and then, if visit says so, its children.
func (n *node) walk(visit func(*node) bool) {
	if visit(n) {
		for _, child := range n.children {
			child.walk(visit)
		}
	}
}

func (n *node) child(syntax cc.Node) *node {
	if at := slices.IndexFunc(n.children, func(child *node) bool { return child.syntax == syntax }); at >= 0 {
		return n.children[at]
	}
	return nil
}

// enclosing returns the nearest node of a type, from n upwards.
func enclosing[T cc.Node](n *node) *node {
	for ; n != nil; n = n.parent {
		if _, ok := n.syntax.(T); ok {
			return n
		}
	}
	return nil
}

// outermost returns an expression with all the brackets around it.
func (n *node) outermost() *node {
	for {
		switch parent := n.parent.syntax.(type) {
		case *cc.PrimaryExpression:
			if parent.Case != cc.PrimaryExpressionExpr {
				return n
			}
		case *cc.ExpressionList:
			if parent.ExpressionList != nil {
				return n
			}
		default:
			return n
		}
		n = n.parent
	}
}

// isDiscarded reports whether nothing takes an expression's value.
func (n *node) isDiscarded() bool {
	n = n.outermost()
	switch parent := n.parent.syntax.(type) {
	case *cc.ExpressionStatement:
		return !n.isInStatementExpression()
	case *cc.ExpressionList:
		return parent.AssignmentExpression == n.syntax || n.parent.isDiscarded()
	case *cc.IterationStatement:
		return parent.Case == cc.IterationStatementFor && parent.ExpressionList2 != n.syntax ||
			parent.Case == cc.IterationStatementForDecl && parent.ExpressionList2 == n.syntax
	}
	return false
}

func (n *node) isInStatementExpression() bool {
	block := enclosing[*cc.CompoundStatement](n)
	_, yields := block.parent.syntax.(*cc.PrimaryExpression)
	return yields
}

// arguments returns those of a call.
func (n *node) arguments() (args []*node) {
	for list := n.child(n.syntax.(*cc.PostfixExpression).ArgumentExpressionList); list != nil; {
		item := list.syntax.(*cc.ArgumentExpressionList)
		args, list = append(args, list.child(item.AssignmentExpression)), list.child(item.ArgumentExpressionList)
	}
	return args
}

// body returns the block of a function's definition.
func (n *node) body() *node { return n.child(n.syntax.(*cc.FunctionDefinition).CompoundStatement) }

// name returns where a function's definition names it.
func (f *File) name(definition *node) ir.Pos {
	return f.unit.Syntax.Token(definition.syntax.(*cc.FunctionDefinition).Declarator.NameTok()).Pos
}
