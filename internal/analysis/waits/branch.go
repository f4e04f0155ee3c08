package waits

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A Branch is one way on from an If or a Select. The zero Branch is none.
type Branch struct {
	Visit *Visit
	block *ir.Block
	edge  int
}

// exits lists the branches that leave a loop, but for those that panic at once.
func (v *Visit) exits(loop *ir.Loop) (exits []Branch) {
	for _, block := range v.loops.Order[loop.First : loop.Last+1] {
		for edge, next := range block.Succs {
			if _, panics := next.Terminator().(*ir.Raise); !panics && !loop.Contains(next) {
				exits = append(exits, Branch{v, block, edge})
			}
		}
	}
	return exits
}

// Exits lists the branches that leave the innermost loop around an operation.
func (op *Op) Exits() []Branch {
	if op.loop() == nil {
		return nil
	}
	return op.Visit.exits(op.loop())
}

// Guards lists the branches that every path of its function takes to an operation.
func (op *Op) Guards() (guards []Branch) {
	for _, block := range op.Visit.Function.Blocks {
		for edge, next := range block.Succs {
			if len(block.Succs) > 1 && len(next.Preds) == 1 && op.Visit.dominates(next, op.block) && (op.Select == nil || block != op.Select.block) {
				guards = append(guards, Branch{op.Visit, block, edge})
			}
		}
	}
	return guards
}

// Select returns the select that a branch is a way out of, or nil.
func (b Branch) Select() *Op {
	if b.Visit == nil {
		return nil
	}
	if ops := b.Visit.opsIn(b.block); len(ops) > 0 && ops[len(ops)-1].Kind == Select {
		return ops[len(ops)-1]
	}
	return nil
}

// Case returns the case of a select that a branch takes. It is nil for the default, and for an If.
func (b Branch) Case() *Op {
	if whole := b.Select(); whole != nil && b.edge < len(whole.Cases) {
		return whole.Cases[b.edge]
	}
	return nil
}

// Tested returns the value that an If compares with zero, and whether the branch is the one for zero. It is nil for a Select.
func (b Branch) Tested() (v ir.Operand, isZero bool) {
	if b.Visit == nil {
		return nil, false
	}
	branch, ok := b.block.Terminator().(*ir.If)
	if !ok {
		return nil, false
	}
	for v, isZero = branch.Cond, b.edge == 1; ; {
		switch def := ir.Definition[ir.Instr](v).(type) {
		case *ir.Convert:
			v = def.X
		case *ir.Binary:
			if zero, fixed := def.Y.(*ir.Const); !fixed || zero.Int != 0 || zero.Text != "" || def.Op != ir.Eq && def.Op != ir.Ne {
				return v, isZero
			}
			v, isZero = def.X, isZero != (def.Op == ir.Eq)
		default:
			return v, isZero
		}
	}
}

// Received returns the receive whose channel is closed if the branch is taken, or nil.
func (b Branch) Received() ir.Instr {
	v, isZero := b.Tested()
	if ok := ir.Definition[*ir.Extract](v); ok != nil && isZero && ok.Field.Index == 1 {
		if receive := ir.Definition[*ir.Receive](ok.X); receive != nil {
			return receive
		}
	}
	return nil
}

// EndsLoop reports whether a branch is where a loop ends in the ordinary way, as when it has counted far enough.
func (b Branch) EndsLoop() bool {
	v, _ := b.Tested()
	if v == nil || b.IsFailure() {
		return false
	}
	loop := b.Visit.loopOf(b.block)
	order := ir.Definition[*ir.Binary](v)
	return loop != nil && loop.Head == b.block || order != nil && order.Op >= ir.Lt && order.Op <= ir.Ge
}

// IsFailure reports whether a branch is taken when a call has returned an error.
//
//	if err := dial(); err != nil {
//		return err
//	}
func (b Branch) IsFailure() bool {
	v, isZero := b.Tested()
	return v != nil && !isZero && isError(v) && isFresh(v, b.block)
}

// isFresh reports whether a value is one that a call or a receive has just given.
func isFresh(v ir.Operand, block *ir.Block) bool {
	switch def := ir.Definition[ir.Instr](v).(type) {
	case *ir.Call, *ir.Receive, *ir.Unknown:
		return true
	case *ir.Extract:
		return isFresh(def.X, block)
	case *ir.Convert:
		return isFresh(def.X, block)
	case *ir.Load: // of a captured variable or a named result
		return slices.ContainsFunc(block.Instrs, func(instr ir.Instr) bool {
			store, ok := instr.(*ir.Store)
			return ok && store.Value.Type() == v.Type() && ir.Definition[*ir.Load](store.Value) == nil && isFresh(store.Value, block)
		})
	}
	return false
}

// Pos returns the place of a branch's test.
func (b Branch) Pos() ir.Pos {
	for _, instr := range slices.Backward(b.block.Instrs) {
		if pos := instr.Head().Pos; pos != ir.NoPos {
			return pos
		}
	}
	return b.Visit.Function.Pos
}
