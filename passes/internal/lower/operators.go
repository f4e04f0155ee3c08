package lower

import (
	"go/constant"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

var operators = map[token.Token]ir.Op{
	token.ADD: ir.Add, token.SUB: ir.Sub, token.MUL: ir.Mul, token.QUO: ir.Div, token.REM: ir.Rem,
	token.AND: ir.And, token.OR: ir.Or, token.XOR: ir.Xor, token.SHL: ir.Shl, token.SHR: ir.Shr,
	token.EQL: ir.Eq, token.NEQ: ir.Ne, token.LSS: ir.Lt, token.LEQ: ir.Le, token.GTR: ir.Gt, token.GEQ: ir.Ge,
}

func literal(typ *ir.Type, value constant.Value) *ir.Const {
	result := ir.Zero(typ)
	switch {
	case value == nil:
	case value.Kind() == constant.Bool:
		result.Int = int64(ir.Bit(constant.BoolVal(value)))
	case value.Kind() == constant.String:
		if typ.Kind == ir.Text {
			result.Text = constant.StringVal(value)
		}
	case typ.Kind == ir.Float:
		re, _ := constant.Float64Val(constant.Real(value))
		im, _ := constant.Float64Val(constant.Imag(value))
		result.Float = complex(re, im)
	default:
		result.Int = bits(constant.ToInt(value))
	}
	return result
}

func bits(integer constant.Value) int64 {
	if signed, exact := constant.Int64Val(integer); exact {
		return signed
	}
	unsigned, _ := constant.Uint64Val(integer)
	return int64(unsigned)
}

// isOpaque reports whether a type is a parameter that stands for types of several shapes.
func isOpaque(typ types.Type) bool { return repr.IsParameter(typ) && repr.Core(typ) == nil }

func isInterface(typ types.Type) bool { return types.IsInterface(typ) && !repr.IsParameter(typ) }

// opaque stands for an operation whose meaning depends on a type argument.
func (b *body) opaque(typ *ir.Type, name string, args ...ir.Operand) ir.Operand {
	if !typ.HasPointers() {
		return b.Primitive(typ, ir.PrimitiveOp("generic."+name), args...)
	}
	for _, arg := range args {
		b.Leak(arg)
	}
	return b.Unknown(typ)
}

func (b *body) binary(instr *ssa.BinOp) ir.Operand {
	if source, _ := selectTest(instr); source != nil {
		b.mergeUntested(instr)
		return nil
	}
	typ, x, y := b.Type(instr.Type()), b.value(instr.X), b.value(instr.Y)
	op := operators[instr.Op]
	switch {
	case isOpaque(instr.X.Type()) || isOpaque(instr.Y.Type()):
		return b.opaque(typ, instr.Op.String(), x, y)
	case instr.Op == token.AND_NOT:
		return b.Arithmetic(ir.And, x, b.complement(y))
	case op == ir.Eq || op == ir.Ne:
		b.checkComparable(instr.X, instr.Y)
		return b.equality(typ, op, instr)
	case op == ir.Shl || op == ir.Shr:
		b.checkShift(y)
	case op.IsComparison() && b.isImported() && instr.X.Type() == types.Typ[types.Uintptr]: // as to see whether two slices overlap
		x, y = b.Primitive(b.Int, "address.order", x, y), b.Number(0)
	}
	return b.Value(typ, &ir.Binary{Op: op, X: x, Y: y})
}

// equality compares scalars directly, and leaves aggregates and boxes to a primitive.
func (b *body) equality(typ *ir.Type, op ir.Op, instr *ssa.BinOp) ir.Operand {
	x, y := b.value(instr.X), b.value(instr.Y)
	_, slices := repr.Core(instr.X.Type()).(*types.Slice)
	switch {
	case slices:
		x, y = b.Part(x, repr.SlicePtr), b.Part(y, repr.SlicePtr)
	case x.Type().IsAggregate(), isInterface(instr.X.Type()) && b.mayBeBoxed(instr.X) && b.mayBeBoxed(instr.Y):
		x, y = b.Primitive(ir.Bool, "equal", x, y), ir.IntConst(ir.Bool, 1)
	case isVariablePointer(instr.X) && isVariablePointer(instr.Y) && x.Type().Elem.Size == 0:
		x, y = b.mayShareAddress(x, y), ir.IntConst(ir.Bool, 1)
	}
	return b.Value(typ, &ir.Binary{Op: op, X: x, Y: y})
}

func isVariablePointer(value ssa.Value) bool {
	_, isPointer := value.Type().Underlying().(*types.Pointer)
	_, isNil := value.(*ssa.Const)
	return isPointer && !isNil
}

// mayShareAddress compares pointers to variables of no size, of which two may well have one address.
func (b *body) mayShareAddress(x, y ir.Operand) ir.Operand {
	same := b.Compare(ir.Eq, x, y)
	return b.Choose(ir.Bool, same, func() ir.Operand { return same }, func() ir.Operand {
		return b.OrZero(ir.Bool, b.Arithmetic(ir.And, b.IsSet(x), b.IsSet(y)), func() ir.Operand { return b.Unknown(ir.Bool) })
	})
}

func (b *body) mayBeBoxed(iface ssa.Value) bool {
	switch iface := iface.(type) {
	case *ssa.Const:
		return false
	case *ssa.MakeInterface:
		return repr.IsBoxed(b.Type(iface.X.Type()))
	}
	return true
}

func (b *body) unary(instr *ssa.UnOp) ir.Operand {
	if instr.Op == token.MUL {
		return b.load(instr)
	}
	x := b.value(instr.X)
	switch {
	case instr.Op == token.ARROW:
		return b.commaOk(b.receive(instr.X, instr), instr.CommaOk)
	case isOpaque(instr.X.Type()):
		return b.opaque(x.Type(), instr.Op.String(), x)
	case instr.Op == token.NOT:
		return b.Arithmetic(ir.Eq, x, ir.Zero(x.Type()))
	case instr.Op == token.SUB && x.Type().Kind == ir.Float: // 0 - 0 would lose the sign
		return b.Arithmetic(ir.Mul, &ir.Const{Typ: x.Type(), Float: -1}, x)
	case instr.Op == token.SUB:
		return b.Arithmetic(ir.Sub, ir.Zero(x.Type()), x)
	}
	return b.complement(x)
}

func (b *body) complement(x ir.Operand) ir.Operand {
	ones := ir.IntConst(x.Type(), -1)
	if typ := x.Type(); !typ.Signed && typ.Size < 8 {
		ones.Int = 1<<(8*typ.Size) - 1
	}
	if known, ok := x.(*ir.Const); ok {
		return ir.IntConst(x.Type(), known.Int^ones.Int)
	}
	return b.Arithmetic(ir.Xor, x, ones)
}
