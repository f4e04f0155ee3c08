package engine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// thresholds returns the constants that some functions compare with, for widening, unless there are more than a limit.
func thresholds(limit int, functions ...*ir.Function) []int64 {
	found := []int64{-1, 0, 1}
	for _, function := range functions {
		for instr := range function.Instrs {
			if binary, ok := instr.(*ir.Binary); ok && binary.Op.IsComparison() {
				for _, operand := range []ir.Operand{binary.X, binary.Y} {
					if c, ok := operand.(*ir.Const); ok && c.Typ.Kind == ir.Int {
						found = append(found, c.Int)
					}
				}
			}
		}
	}
	slices.Sort(found)
	if found = slices.Compact(found); len(found) > limit {
		return []int64{-1, 0, 1}
	}
	return found
}
