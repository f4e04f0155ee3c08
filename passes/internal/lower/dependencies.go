package lower

import (
	"go/ast"
	"go/token"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
)

// go/ssa removes a branch whose arms both lead to one place. Under a weak memory model
// the stores after it still depend on its condition, so we put it back.

// noteConditions records the operands of an if statement's condition on which go/ssa branches.
func (l *lowering) noteConditions(cond ast.Expr) {
	cond = ast.Unparen(cond)
	if binary, ok := cond.(*ast.BinaryExpr); ok && (binary.Op == token.LAND || binary.Op == token.LOR) {
		l.noteConditions(binary.X)
		l.noteConditions(binary.Y)
	} else if unary, ok := cond.(*ast.UnaryExpr); ok && unary.Op == token.NOT {
		l.noteConditions(unary.X)
	} else {
		l.conditions[cond] = true
	}
}

// restoreBranch tests what an instruction has just computed, if the source does and go/ssa does not.
func (b *body) restoreBranch(instr, next ssa.Instruction) {
	var cond ssa.Value
	switch instr := instr.(type) {
	case *ssa.DebugRef:
		if _, kept := next.(*ssa.If); !kept && !instr.IsAddr && b.unit.conditions[instr.Expr] {
			cond = instr.X
		}
	case *ssa.BinOp:
		if instr.Op == token.EQL && len(*instr.Referrers()) == 0 { // an empty case of a switch
			cond = instr
		}
	}
	if reg, ok := b.values[cond].(*ir.Reg); ok {
		b.When(reg, func() {})
	}
}
