package lower

import (
	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// value evaluates an expression. It returns nil for one of type void.
func (b *body) value(expr tree.Expr) ir.Operand {
	switch x := expr.(type) {
	case *tree.Int:
		return b.staticValue(x)
	case *tree.Float:
		if x.Rounded {
			return b.Unknown(b.Type(x.Type()), ir.Unseen)
		}
		return b.staticValue(x)
	case *tree.AddressOf:
		if ref, ok := enclosing(x.X).(*tree.Ref); ok && b.mayBeAbsent(ref.Symbol) {
			return b.Choose(b.Type(x.Type()), b.Unknown(ir.Bool, ir.Unseen),
				func() ir.Operand { return b.address(x.X) }, func() ir.Operand { return ir.Zero(b.Opaque) })
		}
		return b.address(x.X)
	case *tree.Offset:
		operands := b.unsequenced([]tree.Expr{x.X, x.Index}, fromLeft)
		b.Pos = x.Pos()
		return b.Value(b.Type(x.Type()), &ir.IndexAddr{X: operands[0], Index: operands[1], Stride: x.Stride, Len: b.boundOf(x)})
	case *tree.Binary:
		return b.Convert(b.binary(x), b.Type(x.Type()))
	case *tree.Logical, *tree.Not:
		return b.Convert(b.truth(x), b.Int)
	case *tree.Choice:
		return b.choose(b.Type(x.Type()), x.Cond, func() ir.Operand { return b.value(x.Then) }, func() ir.Operand { return b.value(x.Else) })
	case *tree.Cast:
		return b.cast(x)
	case *tree.Assign:
		return b.store(b.targetAndValue(x.Target, x.Value))
	case *tree.Modify:
		return b.modify(x)
	case *tree.Call:
		return b.call(x, nil)
	case *tree.Sequence:
		return b.sequence(x)
	case *tree.NextArgument:
		return b.nextArgument(x)
	case *tree.ExtraArguments:
		return b.Function.Params[len(b.Function.Params)-1]
	case *tree.Known:
		if b.known[x] == nil {
			b.Fail(x.Pos(), "a type is used as a value")
		}
		return b.known[x]
	}
	p := b.place(expr)
	if p.typ == nil {
		return nil
	}
	return b.load(p)
}

// enclosing returns the outermost object that starts where a member does.
func enclosing(x tree.Expr) tree.Expr {
	if member, ok := x.(*tree.Member); ok && member.Member.Offset == 0 {
		return enclosing(member.X)
	}
	return x
}

// boundOf returns the length that an index stays within, or 0 if the array may run past the end of its struct.
func (b *body) boundOf(x *tree.Offset) int64 {
	if address, ok := x.X.(*tree.AddressOf); ok {
		if member, ok := address.X.(*tree.Member); ok {
			_, throughPointer := member.X.(*tree.Deref)
			if record := member.X.Type().Record; throughPointer && b.Tree.Extended[record.Name] && member.Member == record.Members[len(record.Members)-1] {
				return 0
			}
		}
	}
	return x.Len
}

func (b *body) sequence(x *tree.Sequence) ir.Operand {
	b.statements(x.Before)
	var value ir.Operand
	if x.Value != nil {
		value = b.value(x.Value)
	}
	b.statements(x.After)
	return value
}

func (b *body) binary(x *tree.Binary) ir.Operand {
	operands := b.unsequenced([]tree.Expr{x.X, x.Y}, fromLeft)
	left, right := operands[0], operands[1]
	b.Pos = x.Pos()
	if x.Op.IsComparison() {
		return b.Binary(x.Op, b.ifFits(left, x.Width), b.ifFits(right, x.Width))
	}
	return b.ifFits(b.arithmetic(x, left, right), x.Width)
}

// ifFits yields a value if it fits in a width, or if that is 0. Otherwise compilers differ. See [tree.Binary].
func (b *body) ifFits(value ir.Operand, width int64) ir.Operand {
	if width == 0 {
		return value
	}
	typ := value.Type()
	bits := b.Convert(value, b.Unsigned(typ.Size))
	fits := b.Binary(ir.Eq, value, b.narrow(place{typ: typ, width: width}, bits))
	return b.Choose(typ, fits, func() ir.Operand { return value }, func() ir.Operand { return b.Unknown(typ, ir.Unseen) })
}

func (b *body) arithmetic(x *tree.Binary, left, right ir.Operand) ir.Operand {
	if x.Op == ir.Shl || x.Op == ir.Shr {
		return b.shift(x.Op, left, right)
	}
	if typ := left.Type(); typ.Signed && x.Op <= ir.Div && !b.Tree.Wraps {
		return b.Value(typ, &ir.Binary{Op: x.Op, X: left, Y: right, NoOverflow: true})
	}
	return b.Binary(x.Op, left, right)
}

// shift yields any value for a count of the width or more. Processors take its low bits, and compilers fold it as they like.
func (b *body) shift(op ir.Op, value, count ir.Operand) ir.Operand {
	typ := value.Type()
	defined := func() ir.Operand { return b.Binary(op, value, count) }
	undefined := func() ir.Operand { return b.Unknown(typ, ir.Unseen) }
	if constant, ok := count.(*ir.Const); ok && constant.Int >= 0 && constant.Int < 8*typ.Size {
		return defined()
	}
	return b.Choose(typ, b.BinaryConst(ir.Lt, b.Convert(count, b.Unsigned(count.Type().Size)), 8*typ.Size), defined, undefined)
}

func (b *body) cast(x *tree.Cast) ir.Operand {
	typ := b.Type(x.Type())
	var value ir.Operand
	switch call, isCall := x.X.(*tree.Call); {
	case typ == ir.Bool:
		return b.truth(x.X)
	case isCall && x.Type().Kind == ctypes.Pointer:
		value = b.call(call, x.Type())
	default:
		value = b.value(x.X)
	}
	if typ == nil {
		return nil
	}
	b.Pos = x.Pos()
	return b.Convert(value, typ)
}

// truth evaluates a scalar to a Bool.
func (b *body) truth(expr tree.Expr) ir.Operand {
	switch x := expr.(type) {
	case *tree.Binary:
		return b.Truth(b.binary(x))
	case *tree.Not:
		if inner, ok := x.X.(*tree.Not); ok {
			return b.truth(inner.X)
		}
		value := b.value(x.X)
		return b.Binary(ir.Eq, value, ir.Zero(value.Type()))
	case *tree.Logical:
		return b.choose(ir.Bool, x, func() ir.Operand { return ir.IntConst(ir.Bool, 1) }, func() ir.Operand { return ir.Zero(ir.Bool) })
	}
	return b.Truth(b.value(expr))
}

func (b *body) choose(typ *ir.Type, cond tree.Expr, then, otherwise func() ir.Operand) ir.Operand {
	yes, no := b.NewBlock(), b.NewBlock()
	b.branch(cond, yes, no)
	return b.merge(typ, yes, no, then, otherwise)
}

// branch jumps by the truth of an expression, without computing it as a number.
func (b *body) branch(expr tree.Expr, yes, no *ir.Block) {
	switch x := expr.(type) {
	case *tree.Not:
		b.branch(x.X, no, yes)
	case *tree.Logical:
		second := b.NewBlock()
		if x.And {
			b.branch(x.X, second, no)
		} else {
			b.branch(x.X, yes, second)
		}
		b.Block = second
		b.branch(x.Y, yes, no)
	case *tree.Choice:
		then, otherwise := b.NewBlock(), b.NewBlock()
		b.branch(x.Cond, then, otherwise)
		b.Block = then
		b.branch(x.Then, yes, no)
		b.Block = otherwise
		b.branch(x.Else, yes, no)
	default:
		if before, inner, ok := sameTruth(expr); ok {
			b.statements(before)
			b.branch(inner, yes, no)
		} else {
			b.branchOn(b.truth(expr), yes, no)
		}
	}
}

// sameTruth looks through what does not change whether a value is zero.
func sameTruth(expr tree.Expr) (before []tree.Stmt, inner tree.Expr, ok bool) {
	switch x := expr.(type) {
	case *tree.Sequence:
		return x.Before, x.Value, len(x.After) == 0
	case *tree.Cast:
		from, to := x.X.Type(), x.Type()
		return nil, x.X, to.IsBool() || from.Kind != ctypes.Floating && to.Kind != ctypes.Floating && to.Size() >= from.Size()
	case *tree.Binary:
		if zero, isConstant := x.Y.(*tree.Int); isConstant && zero.Value == 0 && x.Op == ir.Ne {
			return nil, x.X, true
		} else if isConstant && zero.Value == 0 && x.Op == ir.Eq {
			return nil, &tree.Not{Node: x.Node, X: x.X}, true
		}
	}
	return nil, nil, false
}

func (b *body) modify(x *tree.Modify) ir.Operand {
	p, given := b.targetAndValue(x.Target, x.Operand)
	b.known[x.Given] = given
	var old, result ir.Operand
	switch {
	case p.order == ir.Plain:
		p.isSignalFlag = false // a signal may come between the halves
		old = b.load(p)
		b.known[x.Old] = old
		result = b.store(p, b.value(x.Result))
	case hasUpdate(x):
		operand := b.Convert(b.known[x.Given], p.typ)
		b.Pos = p.pos
		old = b.Value(p.typ, &ir.Update{Op: x.Op, Addr: p.addr, Value: operand, Order: p.order})
		result = b.Binary(x.Op, old, operand)
	default:
		old, result = b.retryUpdate(x, p)
	}
	if x.YieldsOld {
		return old
	}
	return result
}

// hasUpdate reports whether one instruction can make an atomic modification.
func hasUpdate(x *tree.Modify) bool {
	integers := x.Type().Kind == ctypes.Integer && !x.Type().IsBool() && x.Operand.Type().Kind == ctypes.Integer
	return integers && (x.Op == ir.Add || x.Op == ir.Sub || x.Op == ir.And || x.Op == ir.Or || x.Op == ir.Xor)
}

// retryUpdate modifies an atomic object by a loop of compare-and-exchange.
func (b *body) retryUpdate(x *tree.Modify, p place) (old, result ir.Operand) {
	again, done := b.NewBlock(), b.NewBlock()
	b.Continue(again)
	old = b.load(p)
	b.known[x.Old] = old
	result = b.value(x.Result)
	b.Pos = p.pos
	value, expected := b.Bits(result), b.Bits(old)
	seen := b.Value(expected.Type(), &ir.Update{Op: ir.CompareExchange, Addr: p.addr, Value: value, Expected: expected, Order: p.order, Failure: p.order})
	b.Branch(b.Binary(ir.Eq, seen, expected), done, again)
	b.Block = done
	return old, result
}
