package waits

import (
	"github.com/heddle/heddle/internal/ir"
)

// A Flag is a field or a global that holds a number or a truth value. The zero Flag is none.
type Flag struct {
	field  ir.Pos // its declaration, which the instances of a generic type share
	global *ir.Global
	offset int64
}

// FlagAt returns the flag at an address.
func FlagAt(address ir.Operand) Flag {
	if global, ok := address.(*ir.Address); ok {
		return Flag{global: global.Global, offset: global.Offset}
	}
	switch def := ir.Definition[ir.Instr](address).(type) {
	case *ir.Convert:
		return FlagAt(def.X)
	case *ir.FieldAddr:
		if def.Field.Owner.Foreign || def.Field.Owner.Sealed { // an atomic's own word
			return FlagAt(def.X)
		}
		return Flag{field: def.Field.Pos}
	}
	return Flag{}
}

// Flags lists those that decide a branch, also through a function such as isClosed.
func (b Branch) Flags() []Flag {
	v, _ := b.Tested()
	return flagsIn(v, 0)
}

func flagsIn(v ir.Operand, depth int) (flags []Flag) {
	const deepest = 6 // functions may be recursive
	if v == nil || v.Type().Kind != ir.Int || depth > deepest {
		return nil
	}
	switch def := ir.Definition[ir.Instr](v).(type) {
	case *ir.Load, *ir.Update:
		if flag := FlagAt(ir.FirstOperand(def)); flag != (Flag{}) {
			return []Flag{flag}
		}
	case *ir.Convert:
		return flagsIn(def.X, depth)
	case *ir.Binary:
		if _, fixed := def.Y.(*ir.Const); fixed {
			return flagsIn(def.X, depth)
		}
	case *ir.Call:
		if callee := def.Static(); callee != nil && !callee.Approximate {
			for _, block := range callee.Blocks {
				if end, ok := block.Terminator().(*ir.Return); ok {
					flags = append(flags, flagsIn(end.Value, depth+1)...)
				}
			}
		}
	}
	return flags
}

func (g *Graph) noteTests(function *ir.Function) {
	for _, block := range function.Blocks {
		if branch, ok := block.Terminator().(*ir.If); ok {
			for _, flag := range flagsIn(branch.Cond, 0) {
				g.tested[flag] = true
			}
		}
	}
}

// Setters lists the operations that give a flag a constant, or update it atomically, if a function that synchronises tests it.
func (g *Graph) Setters(flag Flag) []*Op { return g.setters[flag] }

// Sets returns the constant that a Set stores, and whether it is one.
func (op *Op) Sets() (int64, bool) {
	var value ir.Operand
	switch i := op.Instr.(type) {
	case *ir.Store:
		value = i.Value
	case *ir.Update:
		if i.Op == ir.Exchange || i.Op == ir.CompareExchange {
			value = i.Value
		}
	}
	constant, ok := value.(*ir.Const)
	if !ok {
		return 0, false
	}
	return constant.Int, true
}

// IsInitial reports whether a Set is in an object that its function has just made.
func (op *Op) IsInitial() bool {
	root, _ := Origin(ir.FirstOperand(op.Instr))
	variable := ir.Definition[*ir.Alloc](root)
	return variable != nil && variable.Elem.Kind == ir.Struct
}
