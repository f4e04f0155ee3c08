package flow

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// An activation is a frame as it is inlined at one call.
type activation struct {
	frame  *engine.Frame
	caller *activation
	call   *ir.Call
	args   map[*ir.Reg]ir.Operand // the parameters that stand for the caller's operands
	vars   map[*ir.Reg]relation.Var
	inline memo.Map[*ir.Reg, relation.Expr]
}

func newActivation(f *engine.Frame) *activation {
	return &activation{frame: f, args: map[*ir.Reg]ir.Operand{}, vars: map[*ir.Reg]relation.Var{}}
}

// resolve follows parameters to the operands that callers pass.
func (a *activation) resolve(operand ir.Operand) (*activation, ir.Operand) {
	for {
		reg, _ := operand.(*ir.Reg)
		if a.args[reg] == nil {
			return a, operand
		}
		a, operand = a.caller, a.args[reg]
	}
}

// isScalar reports whether values of a type are followed. A pointer is a signed number
// that is only copied and compared.
func isScalar(typ *ir.Type) bool {
	return (typ.Kind == ir.Int || typ.Kind == ir.Pointer) && typ.Size > 0 && typ.Size <= 8
}

func isSigned(typ *ir.Type) bool { return typ.Signed || typ.Kind == ir.Pointer }

func limits(typ *ir.Type) domain.Interval { return domain.OfWidth(typ.Size, isSigned(typ)) }

func isInterchangeable(a, b *ir.Type) bool {
	return isScalar(a) && isScalar(b) && a.Size == b.Size && isSigned(a) == isSigned(b)
}

func (b *builder) isOfType(v relation.Var, typ *ir.Type) bool {
	return b.Variables[v].Size == typ.Size && b.Variables[v].Signed == isSigned(typ)
}

func (b *builder) newVariable(typ *ir.Type, name string) relation.Var {
	variable := Variable{Size: 8, Signed: true, Name: name}
	if isScalar(typ) {
		variable.Size, variable.Signed = typ.Size, isSigned(typ)
	}
	b.Variables = append(b.Variables, variable)
	return relation.Var(len(b.Variables) - 1)
}

func (b *builder) register(a *activation, reg *ir.Reg) relation.Var {
	if a.vars[reg] == 0 {
		name := reg.Name
		if reg.AddressOf {
			name = ""
		}
		a.vars[reg] = b.newVariable(reg.Typ, name)
	}
	return a.vars[reg]
}

func (b *builder) value(a *activation, operand ir.Operand) relation.Expr {
	if !isScalar(operand.Type()) {
		return relation.Unknown()
	}
	a, operand = a.resolve(operand)
	switch operand := operand.(type) {
	case *ir.Const:
		if n, ok := domain.FromBits(operand.Int, operand.Typ.Size, isSigned(operand.Typ)).Constant(); ok {
			return relation.Constant(n)
		}
	case *ir.Reg:
		if e := b.inlined(a, operand); !e.IsUnknown() {
			return e
		}
		return relation.Of(b.register(a, operand))
	}
	return relation.Unknown()
}

// inlined returns a register's definition, if that is linear and cannot wrap. In SSA
// form its operands still have the same values wherever the register is used.
func (b *builder) inlined(a *activation, reg *ir.Reg) relation.Expr {
	e, known := a.inline[reg]
	if known {
		return e
	}
	e = relation.Unknown()
	switch def := reg.Def.(type) {
	case *ir.Convert:
		if from := def.X.Type(); isScalar(from) && limits(from).Leq(limits(reg.Typ)) {
			e = b.value(a, def.X)
		}
	case *ir.Binary:
		if def.NoOverflow {
			e = Linear(def.Op, b.value(a, def.X), b.value(a, def.Y))
		}
	}
	if len(e.Terms()) > budget.InlinedTerms {
		e = relation.Unknown()
	}
	a.inline.Set(reg, e)
	return e
}

// Linear returns x op y over the integers, which is unknown unless it is linear.
func Linear(op ir.Op, x, y relation.Expr) relation.Expr {
	switch op {
	case ir.Add:
		return x.Add(y)
	case ir.Sub:
		return x.Sub(y)
	case ir.Mul:
		if n, ok := y.Value(); ok {
			return x.Scale(n)
		} else if n, ok := x.Value(); ok {
			return y.Scale(n)
		}
	default:
	}
	return relation.Unknown()
}

// condition returns the test that an operand is not zero.
func (b *builder) condition(a *activation, operand ir.Operand) Condition {
	a, operand = a.resolve(operand)
	if reg, ok := operand.(*ir.Reg); ok && isScalar(reg.Typ) {
		switch def := reg.Def.(type) {
		case *ir.Convert:
			if from := def.X.Type(); isScalar(from) && from.Size <= reg.Typ.Size {
				return b.condition(a, def.X)
			}
		case *ir.Binary:
			if holds, ok := b.comparison(a, def); ok {
				return holds
			}
		}
	}
	return Condition{NonZero, b.value(a, operand)}
}

// comparison returns what a comparison tests, if that can be said.
func (b *builder) comparison(a *activation, instr *ir.Binary) (Condition, bool) {
	if !instr.Op.IsComparison() {
		return Condition{}, false
	}
	x, y, typ := b.value(a, instr.X), b.value(a, instr.Y), instr.X.Type()
	n, isConstant := y.Value()
	isEquality := instr.Op == ir.Eq || instr.Op == ir.Ne
	holds := Condition{NonZero, x.Sub(y)}
	switch {
	case typ.Kind == ir.Pointer && (!isEquality || typ.Elem == nil && !isConstant):
		return Condition{}, false // a tagged pointer may compare by its contents
	case isEquality && isConstant && n == 0 && isScalar(typ):
		holds = b.condition(a, instr.X)
	case instr.Op == ir.Le || instr.Op == ir.Gt:
		holds = Condition{NonPositive, x.Sub(y)}
	case instr.Op == ir.Ge || instr.Op == ir.Lt:
		holds = Condition{NonPositive, y.Sub(x)}
	}
	if instr.Op == ir.Eq || instr.Op == ir.Gt || instr.Op == ir.Lt {
		holds = holds.Not()
	}
	return holds, !holds.Expr.IsUnknown()
}

// define assigns the result of an instruction, as far as that needs no event.
func (b *builder) define(a *activation, instr ir.Instr) {
	reg := instr.Head().Dst
	if reg == nil || !isScalar(reg.Typ) || !b.inlined(a, reg).IsUnknown() {
		return
	}
	dst := b.register(a, reg)
	switch instr := instr.(type) {
	case *ir.Convert:
		b.emit(&Assign{Dst: dst, Value: b.value(a, instr.X)})
	case *ir.Binary:
		if holds, ok := b.comparison(a, instr); ok {
			b.emit(&Decide{dst, holds})
		} else if instr.Op.IsComparison() {
			b.emit(&Choose{dst, domain.Range(0, 1)})
		} else {
			b.emit(&Compute{dst, instr.Op, b.value(a, instr.X), b.operandOf(a, instr.Op, instr.Y), instr.NoOverflow})
		}
	default:
		if _, isInput := instr.(*ir.Unknown); isInput && reg.Typ == ir.Bool {
			b.emit(&Choose{dst, domain.Range(0, 1)})
		} else {
			b.emit(&Choose{dst, limits(reg.Typ)})
		}
	}
}

// operandOf reads a constant that is added to an unsigned number as signed. That wraps
// to the same result, and lets x + 0xffffffff be x - 1.
func (b *builder) operandOf(a *activation, op ir.Op, operand ir.Operand) relation.Expr {
	if c, ok := operand.(*ir.Const); ok && op == ir.Add && isScalar(c.Typ) {
		if n, ok := domain.FromBits(c.Int, c.Typ.Size, true).Constant(); ok {
			return relation.Constant(n)
		}
	}
	return b.value(a, operand)
}

// offset returns how many bytes into its object a pointer is, if its definition tells.
func (b *builder) offset(a *activation, pointer ir.Operand) relation.Expr {
	a, pointer = a.resolve(pointer)
	switch pointer := pointer.(type) {
	case *ir.Address:
		return relation.Constant(pointer.Offset)
	case *ir.Reg:
		switch def := pointer.Def.(type) {
		case *ir.Alloc:
			return relation.Constant(0)
		case *ir.FieldAddr:
			return b.offset(a, def.X).Plus(def.Field.Offset)
		case *ir.IndexAddr:
			return b.offset(a, def.X).Add(b.value(a, def.Index).Scale(def.Stride))
		}
	}
	return relation.Unknown()
}
