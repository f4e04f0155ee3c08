package engine

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// thresholds returns the constants that the program compares with, for widening.
func thresholds(program *ir.Program) []int64 {
	found := []int64{-1, 0, 1}
	for _, function := range program.Functions {
		found = append(found, comparedConstants(function)...)
	}
	slices.Sort(found)
	if found = slices.Compact(found); len(found) > budget.ProgramThresholds {
		return []int64{-1, 0, 1}
	}
	return found
}

func comparedConstants(function *ir.Function) []int64 {
	var found []int64
	for _, block := range function.Blocks {
		for _, instr := range block.Instrs {
			if binary, ok := instr.(*ir.Binary); ok && binary.Op.IsComparison() {
				for _, operand := range []ir.Operand{binary.X, binary.Y} {
					if c, ok := operand.(*ir.Const); ok && c.Typ.Kind == ir.Int {
						found = append(found, c.Int)
					}
				}
			}
		}
	}
	return found
}
