package models

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
)

// The functions in this file ask what the program's text passes to the library.

// usesAny is [lower.Unit.Uses] for names that spaces separate.
func usesAny(u *lower.Unit, names string) bool { return u.Uses(strings.Fields(names)...) }

// mayPass reports whether an argument of some call of the named functions may pass a test. Any may in a call through a pointer.
func mayPass(u *lower.Unit, names string, arg int, test func(tree.Expr) bool) bool {
	return slices.ContainsFunc(strings.Fields(names), func(name string) bool {
		if !u.Uses(name) {
			return false
		}
		symbol := u.Tree.Linked[name]
		return symbol.Mentions > len(symbol.Calls) ||
			slices.ContainsFunc(symbol.Calls, func(call *tree.Call) bool { return arg < len(call.Args) && test(call.Args[arg]) })
	})
}

// numberThat passes an expression unless it is a constant that fails a test.
func numberThat(test func(int64) bool) func(tree.Expr) bool {
	return func(x tree.Expr) bool {
		constant, ok := x.(*tree.Int)
		return !ok || test(constant.Value)
	}
}

// textWithAny passes an expression unless it is a literal with none of some letters.
func textWithAny(letters string) func(tree.Expr) bool {
	return func(x tree.Expr) bool {
		text := literalText(x)
		return text == nil || slices.ContainsFunc(text.Units, func(unit int64) bool { return strings.ContainsRune(letters, rune(unit)) })
	}
}

var nonZero = numberThat(func(n int64) bool { return n != 0 })

// MayPassNonZero reports whether an argument of some call of a function may be other than zero.
func MayPassNonZero(u *lower.Unit, names string, arg int) bool {
	return mayPass(u, names, arg, nonZero)
}

// MayPassNumber reports whether an argument of some call of the named functions may be a number that passes a test.
func MayPassNumber(u *lower.Unit, names string, arg int, test func(int64) bool) bool {
	return mayPass(u, names, arg, numberThat(test))
}

func literalText(x tree.Expr) *tree.Text {
	switch x := x.(type) {
	case *tree.Cast:
		return literalText(x.X)
	case *tree.AddressOf:
		text, _ := x.X.(*tree.Text)
		return text
	}
	return nil
}

// literalArgument returns the string literal that a call is given, or nil.
func literalArgument(c *lower.Call, arg int) *tree.Text {
	if c.Syntax == nil || arg >= len(c.Syntax.Args) {
		return nil
	}
	return literalText(c.Syntax.Args[arg])
}
