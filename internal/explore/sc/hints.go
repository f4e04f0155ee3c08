package sc

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// Hints lists the values that are worth guessing for an input: those that the program compares with, and their neighbours.
func Hints(program *ir.Program) []int64 {
	var found []int64
	add := func(operand *ir.Operand) {
		if c, ok := (*operand).(*ir.Const); ok && c.Typ.Kind == ir.Int && !slices.Contains(found, c.Int) {
			found = append(found, c.Int, c.Int+1, c.Int-1)
		}
	}
	for _, function := range program.Functions {
		for instr := range function.Instrs {
			if test, ok := instr.(*ir.Binary); ok && test.Op.IsComparison() && len(found) < budget.InputHints {
				test.Operands(add)
			}
		}
	}
	return found
}
