package waits

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// arguments says which parameters of a visit are known to be zero, and which not to be, a bit for each.
// Only those that the function branches on are listed.
type arguments struct{ zero, other uint64 }

// argumentsOf returns what the constants of a call decide in its callee.
//
//	s.stop(false) // which waits only if its argument is true
func (v *Visit) argumentsOf(call *ir.Call, callee *ir.Function) (known arguments) {
	for i, arg := range call.Args {
		at := i + ir.Bit(call.Method != "")
		isZero, decided := v.decides(arg)
		if !decided || at >= len(callee.Params) || !isSwitch(callee, callee.Params[at]) {
			continue
		}
		if isZero {
			known.zero |= 1 << at
		} else {
			known.other |= 1 << at
		}
	}
	return known
}

// isSwitch reports whether a parameter is a truth value or an error, which may decide a branch here or in a callee.
func isSwitch(function *ir.Function, param *ir.Reg) bool {
	return function.Pos != ir.NoPos && (param.Typ == ir.Bool || isError(param))
}

func isError(v ir.Operand) bool { return v.Type().Kind == ir.Pointer && v.Type().Name == "error" }

// decides reports whether a value is zero, if the visit knows.
func (v *Visit) decides(value ir.Operand) (isZero, decided bool) {
	if constant, ok := value.(*ir.Const); ok {
		return constant.Int == 0, true
	}
	at := slices.IndexFunc(v.Function.Params, func(param *ir.Reg) bool { return value == ir.Operand(param) })
	if at < 0 {
		return false, false
	}
	return v.known.zero>>at&1 != 0, (v.known.zero|v.known.other)>>at&1 != 0
}

// isDead reports whether a visit's arguments rule out a branch.
func (b Branch) isDead() bool {
	if b.Visit.known == (arguments{}) {
		return false
	}
	tested, onZero := b.Tested()
	isZero, decided := b.Visit.decides(tested)
	return decided && isZero != onZero
}

// live marks the blocks that a visit can come to, or is nil if its arguments rule out none.
func (v *Visit) live() []bool {
	if v.known == (arguments{}) {
		return nil
	}
	_, reached := ir.Dataflow[bool]{
		Nodes: len(v.Function.Blocks),
		Transfer: func(node int, _ bool, send func(int, bool)) {
			for edge, next := range v.Function.Blocks[node].Succs {
				if !(Branch{v, v.Function.Blocks[node], edge}).isDead() {
					send(next.Index, true)
				}
			}
		},
		Join: func(bool, bool) (bool, bool) { return true, false },
	}.Solve(true, 0)
	return reached
}

// HangsOnArgument reports whether a parameter decides if any step of a way is taken, the first apart.
func HangsOnArgument(way []*Op) bool { return slices.ContainsFunc(way[1:], (*Op).HangsOnArgument) }

// HangsOnArgument reports whether a parameter whose value is not known decides if an operation is reached.
func (op *Op) HangsOnArgument() bool {
	return slices.ContainsFunc(op.Guards(), func(b Branch) bool {
		v, _ := b.Tested()
		if _, decided := op.Visit.decides(v); decided {
			return false
		}
		if compared := ir.Definition[*ir.Binary](v); compared != nil && !b.EndsLoop() {
			v = compared.X
		}
		if load := ir.Definition[*ir.Load](v); load != nil && load.Dst.Typ == ir.Bool && keptIn(load.Addr) == nil {
			return true // a captured one
		}
		reg, ok := v.(*ir.Reg)
		return ok && reg.Def == nil
	})
}
