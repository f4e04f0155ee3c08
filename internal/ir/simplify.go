package ir

import (
	"math"
	"slices"
)

// A substitution holds, by register, the operand that replaces it, or nil.
type substitution []Operand

// resolve follows replacements to their end.
func (s substitution) resolve(operand Operand) Operand {
	final := operand
	for reg, ok := final.(*Reg); ok && s[reg.ID] != nil; reg, ok = final.(*Reg) {
		final = s[reg.ID]
	}
	for reg, ok := operand.(*Reg); ok && s[reg.ID] != nil; reg, ok = operand.(*Reg) {
		operand, s[reg.ID] = s[reg.ID], final
	}
	return final
}

// replace makes value stand for reg, and lets it inherit the name.
func (s substitution) replace(reg *Reg, value Operand) {
	s[reg.ID] = value
	if heir, ok := value.(*Reg); ok && heir.Name == "" {
		heir.Name, heir.AddressOf = reg.Name, reg.AddressOf
	}
}

// apply rewrites every operand, and deletes the instructions whose results were replaced.
func (s substitution) apply(f *Function) {
	rewrite := func(operand *Operand) { *operand = s.resolve(*operand) }
	for _, block := range f.Blocks {
		block.Instrs = slices.DeleteFunc(block.Instrs, func(instr Instr) bool {
			instr.Operands(rewrite)
			dst := instr.Head().Dst
			return dst != nil && s[dst.ID] != nil
		})
	}
}

// removeTrivialPhis replaces each phi that can have only one value.
func removeTrivialPhis(f *Function) {
	var phis []*Phi
	for _, block := range f.Blocks {
		phis = slices.AppendSeq(phis, block.Phis())
	}
	if len(phis) == 0 {
		return
	}
	replaced, total := make(substitution, f.NumRegs), len(phis)
	for before := 0; before != len(phis); {
		before = len(phis)
		phis = slices.DeleteFunc(phis, func(phi *Phi) bool {
			value := onlyValue(phi, replaced)
			if value != nil {
				replaced.replace(phi.Dst, value)
			}
			return value != nil
		})
		// Values flow forwards, but nested loops become trivial from the inside out.
		slices.Reverse(phis)
	}
	if len(phis) < total {
		replaced.apply(f)
	}
}

// onlyValue returns the one operand of a phi other than itself, or else nil.
func onlyValue(phi *Phi, replaced substitution) Operand {
	var only Operand
	for _, operand := range phi.Edges {
		switch value := replaced.resolve(operand); {
		case value == Operand(phi.Dst):
		case value == nil || only != nil && !sameValue(only, value):
			return nil
		default:
			only = value
		}
	}
	return only
}

// sameValue reports whether two operands are one register, or equal constants.
func sameValue(a, b Operand) bool {
	switch x := a.(type) {
	case *Const:
		y, ok := b.(*Const)
		return ok && interchangeable(x.Typ, y.Typ) && x.Int == y.Int && x.Text == y.Text &&
			floatBits(x.Float) == floatBits(y.Float)
	case *Address:
		y, ok := b.(*Address)
		return ok && *x == *y
	case *FuncValue:
		y, ok := b.(*FuncValue)
		return ok && x.Function == y.Function
	}
	return a == b
}

func floatBits(c complex128) [2]uint64 {
	return [2]uint64{math.Float64bits(real(c)), math.Float64bits(imag(c))}
}

// interchangeable reports whether a value of one type can stand for one of the
// other, with no change in what any instruction does.
func interchangeable(a, b *Type) bool {
	if a == b || a == nil || b == nil {
		return a == b
	}
	return a.Kind == b.Kind && a.Kind <= Pointer && a.Size == b.Size && a.Signed == b.Signed
}

// removeDeadCode deletes the pure instructions on which no other kind depends.
func removeDeadCode(f *Function) {
	used := make([]bool, f.NumRegs)
	pureDef := make([]Instr, f.NumRegs)
	var work []*Reg
	use := func(operand *Operand) {
		if reg, ok := (*operand).(*Reg); ok && !used[reg.ID] {
			used[reg.ID] = true
			work = append(work, reg)
		}
	}
	for instr := range f.Instrs {
		if dst := instr.Head().Dst; dst != nil && isPure(instr) {
			pureDef[dst.ID] = instr
		} else {
			instr.Operands(use)
		}
	}
	for len(work) > 0 {
		if def := pureDef[pop(&work).ID]; def != nil {
			def.Operands(use)
		}
	}
	for _, block := range f.Blocks {
		block.Instrs = slices.DeleteFunc(block.Instrs, func(instr Instr) bool {
			dst := instr.Head().Dst
			return dst != nil && pureDef[dst.ID] != nil && !used[dst.ID]
		})
	}
}

// isPure reports whether an instruction does nothing but yield its result.
func isPure(instr Instr) bool {
	switch instr := instr.(type) {
	case *Binary:
		return !mayDivideByZero(instr)
	case *Convert, *Primitive, *Unknown, *Phi, *Pack, *Extract, *FieldAddr, *IndexAddr,
		*Tagged, *Untag, *HasTag, *Alloc, *Unwinding:
		return true
	}
	return false
}

func mayDivideByZero(instr *Binary) bool {
	if instr.Op != Div && instr.Op != Rem || instr.Dst.Typ.Kind != Int {
		return false
	}
	divisor, ok := instr.Y.(*Const)
	return !ok || divisor.Int == 0
}
