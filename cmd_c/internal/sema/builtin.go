package sema

import (
	"math"
	"math/bits"
	"strings"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/syntax"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// builtinArity lists the builtins that are part of the language, with the arguments that each needs.
var builtinArity = map[string]int{
	"constant_p": 1, "expect": 2, "expect_with_probability": 2, "choose_expr": 3, "types_compatible_p": 2, "offsetof": 1,
	"object_size": 2, "dynamic_object_size": 2, "complex": 2,
	"va_start": 1, "c23_va_start": 1, "va_arg": 2, "va_copy": 2, "va_end": 1,
}

// builtin checks a call of a builtin that needs no model, and returns nil for any other name.
func (c *checker) builtin(name syntax.Token, args []cc.ExpressionNode) tree.Expr {
	plain, isBuiltin := strings.CutPrefix(name.Text, "__builtin_")
	arity, known := builtinArity[plain]
	switch {
	case !isBuiltin || !known:
		return nil
	case len(args) < arity:
		c.fail(name.Pos, "%s takes %d arguments, not %d", name.Text, arity, len(args))
	}
	switch plain {
	case "constant_p":
		return c.truth(name.Pos, isLiteral(c.value(args[0])))
	case "expect", "expect_with_probability":
		value := c.convert(c.value(args[0]), c.ABI.Long)
		if expected := c.value(args[1]); !isLiteral(expected) && !isLiteral(value) {
			return after([]tree.Stmt{&tree.Evaluate{X: expected}}, value)
		}
		return value
	case "choose_expr":
		if c.constant(args[0], "the condition of "+name.Text).Value != 0 {
			return c.expr(args[1])
		}
		return c.expr(args[2])
	case "types_compatible_p":
		return c.truth(name.Pos, ctypes.Compatible(c.typeArgument(args[0]).Unqualified(), c.typeArgument(args[1]).Unqualified()))
	case "offsetof":
		return c.convert(c.value(args[0]), c.ABI.SizeT)
	case "object_size", "dynamic_object_size":
		kind := c.constant(args[1], "the kind of size").Value
		size, known := bytesAfter(c.value(args[0]), kind&1 != 0)
		if !known {
			size = kind/2 - 1
		}
		return c.intOf(name.Pos, c.ABI.SizeT, size)
	case "complex":
		x, y := c.value(args[0]), c.value(args[1])
		re, isConstant := x.(*tree.Float)
		if im, ok := y.(*tree.Float); ok && isConstant { // the sum would turn an infinity into a NaN
			return rounded(floatOf(tree.At(name.Pos, ctypes.ComplexOf(x.Type())), complex(real(re.Value), real(im.Value))), re.Rounded || im.Rounded)
		}
		unit := &tree.Float{Node: tree.At(name.Pos, ctypes.ComplexOf(c.ABI.Float)), Value: 1i}
		return c.arithmetic(name.Pos, ir.Add, x, c.arithmetic(name.Pos, ir.Mul, y, unit))
	}
	return c.variadicBuiltin(name, plain, args)
}

// isLiteral reports whether every compiler takes a value for a constant, even without optimising.
func isLiteral(x tree.Expr) bool {
	if address, ok := x.(*tree.AddressOf); ok {
		_, isText := address.X.(*tree.Text)
		return isText
	}
	_, constant := constantTruth(x)
	return constant
}

// bytesAfter measures from a pointer to the end of the variable that it names, or of the closest member.
func bytesAfter(x tree.Expr, inMember bool) (size int64, known bool) {
	switch x := x.(type) {
	case *tree.Cast:
		return bytesAfter(x.X, inMember)
	case *tree.Offset:
		if index, ok := x.Index.(*tree.Int); ok {
			size, known = bytesAfter(x.X, inMember)
			return max(size-index.Value*x.Stride, 0), known
		}
	case *tree.AddressOf:
		return bytesFrom(x.X, inMember)
	}
	return 0, false
}

func bytesFrom(object tree.Expr, inMember bool) (size int64, known bool) {
	switch x := object.(type) {
	case *tree.Ref, *tree.Text:
		return x.Type().Size(), x.Type().IsComplete() && !x.Type().IsVariable()
	case *tree.Deref:
		return bytesAfter(x.X, inMember)
	case *tree.Member:
		if size, known = bytesFrom(x.X, false); inMember {
			return x.Type().Size(), known && x.Type().IsComplete()
		}
		return max(size-x.Member.Offset, 0), known
	}
	return 0, false
}

// typeArgument reads a type that package syntax has wrapped in sizeof.
func (c *checker) typeArgument(n cc.ExpressionNode) *ctypes.Type {
	wrapper, ok := n.(*cc.UnaryExpression)
	if !ok || wrapper.TypeName == nil {
		c.fail(c.last, "a type is needed here")
	}
	return c.typeName(wrapper.TypeName)
}

// listPointer returns the pointer, into a pack of extra arguments, that a va_list holds.
func (c *checker) listPointer(name syntax.Token, n cc.ExpressionNode) tree.Expr {
	list := c.value(n)
	if list.Type().Kind == ctypes.Pointer && c.ABI.ArgumentList().Kind == ctypes.Array {
		list = c.deref(name.Pos, c.convert(list, c.decayed(c.ABI.ArgumentList())))
	}
	if list.Type().Kind != ctypes.Pointer {
		c.fail(name.Pos, "%s is not a va_list", list.Type())
	}
	return list
}

func (c *checker) variadicBuiltin(name syntax.Token, plain string, args []cc.ExpressionNode) tree.Expr {
	list := c.listPointer(name, args[0])
	switch plain {
	case "va_arg":
		typ := c.typeArgument(args[1])
		if !typ.IsComplete() || typ.Kind == ctypes.Array {
			c.fail(name.Pos, "an argument cannot have type %s", typ)
		}
		return &tree.NextArgument{Node: tree.At(name.Pos, typ), List: c.assignable(list)}
	case "va_copy":
		return c.convert(c.assign(list, c.listPointer(name, args[1])), c.ABI.Void)
	case "va_end":
		return c.convert(list, c.ABI.Void)
	}
	if c.function == nil || !c.function.symbol.Type.Variadic {
		c.fail(name.Pos, "va_start is in a function that is not variadic")
	}
	return c.convert(c.assign(list, &tree.ExtraArguments{Node: tree.At(name.Pos, list.Type())}), c.ABI.Void)
}

// foldBuiltin folds the builtins that headers use in constant expressions. It returns nil for other calls.
func (c *checker) foldBuiltin(name syntax.Token, args []tree.Expr) tree.Expr {
	plain, isBuiltin := strings.CutPrefix(name.Text, "__builtin_")
	if !isBuiltin {
		return nil
	}
	node := tree.At(name.Pos, c.assumedType(name.Text).Elem)
	switch plain {
	case "inf", "inff", "infl", "huge_val", "huge_valf", "huge_vall":
		return floatOf(node, complex(math.Inf(1), 0))
	case "nan", "nanf", "nanl":
		return floatOf(node, complex(math.NaN(), 0))
	case "bswap16", "bswap32", "bswap64":
		if len(args) != 1 {
			return nil
		}
		if value, ok := args[0].(*tree.Int); ok {
			swapped := bits.ReverseBytes64(uint64(value.Value)) >> (64 - 8*node.Type().Size())
			return c.intOf(name.Pos, node.Type(), int64(swapped))
		}
	}
	if count := bitCounts[strings.TrimRight(plain, "l")]; count != nil && len(args) == 1 {
		// Most are undefined for zero. The parameter's type says how wide the word is.
		if value, ok := args[0].(*tree.Int); ok && value.Value != 0 && len(c.assumedType(name.Text).Params) == 1 {
			spare := 64 - 8*int(c.assumedType(name.Text).Params[0].Size())
			if word := uint64(value.Value) << spare >> spare; word != 0 {
				return c.intOf(name.Pos, node.Type(), int64(count(word, spare)))
			}
		}
	}
	return nil
}

// bitCounts are given a word, and by how many bits its type falls short of 64.
var bitCounts = map[string]func(word uint64, spare int) int{
	"clz":      func(word uint64, spare int) int { return bits.LeadingZeros64(word) - spare },
	"ctz":      func(word uint64, _ int) int { return bits.TrailingZeros64(word) },
	"ffs":      func(word uint64, _ int) int { return bits.TrailingZeros64(word) + 1 },
	"popcount": func(word uint64, _ int) int { return bits.OnesCount64(word) },
}
