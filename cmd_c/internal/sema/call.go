package sema

import (
	"regexp"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
)

func (c *checker) call(n *cc.PostfixExpression) tree.Expr {
	var nodes []cc.ExpressionNode
	for list := n.ArgumentExpressionList; list != nil; list = list.ArgumentExpressionList {
		nodes = append(nodes, list.AssignmentExpression)
	}
	var name syntax.Token
	if primary, ok := n.PostfixExpression.(*cc.PrimaryExpression); ok && primary.Case == cc.PrimaryExpressionIdent {
		name = c.token(primary.Token)
	}
	if name.Text == "__builtin_unreachable" && c.afterTrap() {
		name.Text = "__builtin_BUG"
	}
	if result := c.builtin(name, nodes); result != nil {
		return result
	}
	var callee tree.Expr
	if name.Text == "" || c.scope.lookup(name.Text) != nil && !isAtomicBuiltin(name.Text) {
		callee = c.value(n.PostfixExpression)
	}
	args := make([]tree.Expr, len(nodes))
	for i, node := range nodes {
		args[i] = c.value(node)
	}
	if folded := c.foldBuiltin(name, args); folded != nil {
		return folded
	}
	if callee == nil {
		callee = c.undeclaredFunction(name, args)
	}
	return c.callOf(callee, args)
}

// afterTrap reports whether the last statement is x86's undefined instruction. With
// no way on from it, that is what Linux's BUG and BUG_ON expand to.
func (c *checker) afterTrap() bool {
	if len(c.out) == 0 {
		return false
	}
	last, ok := c.out[len(c.out)-1].(*tree.Asm)
	return ok && strings.Contains(last.Template, "ud2")
}

func (c *checker) callOf(callee tree.Expr, args []tree.Expr) tree.Expr {
	pos, typ := callee.Pos(), callee.Type().Elem
	if callee.Type().Kind != ctypes.Pointer || typ.Kind != ctypes.Function {
		c.fail(pos, "%s is not a function", callee.Type())
	}
	if typ.Prototyped && (len(args) < len(typ.Params) || len(args) > len(typ.Params) && !typ.Variadic) {
		c.fail(pos, "the function takes %d arguments, not %d", len(typ.Params), len(args))
	}
	if typ.Elem.Kind == ctypes.Struct && !typ.Elem.IsComplete() {
		c.fail(pos, "the size of %s is not known", typ.Elem)
	}
	for i, arg := range args {
		switch {
		case !arg.Type().IsComplete():
			c.fail(arg.Pos(), "an argument cannot have type %s", arg.Type())
		case i >= len(typ.Params) && arg.Type().Name == c.ABI.Float.Name:
			args[i] = c.convert(arg, c.ABI.Double)
		case i >= len(typ.Params):
			args[i] = c.promote(arg)
		case typ.Params[i].Kind != ctypes.Struct || !typ.Params[i].Record.Transparent:
			args[i] = c.convert(arg, typ.Params[i])
		}
	}
	call := &tree.Call{Node: tree.At(pos, typ.Elem), Callee: callee, Args: args}
	if c.function != nil {
		call.Caller = c.function.symbol
	}
	if symbol := call.Direct(); symbol != nil {
		symbol.Calls = append(symbol.Calls, call)
	}
	return call
}

// undeclaredFunction gives a function the type that a compiler would assume.
func (c *checker) undeclaredFunction(name syntax.Token, args []tree.Expr) tree.Expr {
	plain := strings.TrimPrefix(name.Text, "__builtin_")
	typ := c.assumedType(name.Text)
	if named := c.scope.lookup(plain); named != nil && named.typ.Kind == ctypes.Function && !typ.Prototyped {
		typ = named.typ
	}
	if isAtomicBuiltin(name.Text) {
		typ = &ctypes.Type{Kind: ctypes.Function, Elem: c.atomicResult(name, args)}
	}
	symbol := c.symbolNamed(c.linkName(name.Text), name.Pos, typ, false)
	if !symbol.IsFunction() {
		c.fail(name.Pos, "%s is not a function", name.Text)
	}
	c.use(symbol)
	return c.decay(&tree.Ref{Node: tree.At(name.Pos, typ), Symbol: symbol})
}

var isAtomicBuiltin = regexp.MustCompile(`^__(atomic|sync|c11_atomic)_.*(fetch|load|store|exchange|compare_and_swap|test_and_set)`).MatchString

// atomicResult types the generic atomic builtins, most of which return what their first argument points to.
func (c *checker) atomicResult(name syntax.Token, args []tree.Expr) *ctypes.Type {
	if len(args) == 0 || args[0].Type().Kind != ctypes.Pointer {
		c.fail(name.Pos, "the first argument of %s must be a pointer", name.Text)
	}
	switch text := name.Text; {
	case strings.Contains(text, "compare_exchange") || strings.Contains(text, "_bool_") || text == "__atomic_test_and_set":
		return c.ABI.Bool
	case strings.Contains(text, "store") || text == "__atomic_load" || text == "__atomic_exchange":
		return c.ABI.Void
	}
	return args[0].Type().Elem.Unqualified()
}
