package models

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// functionsBehind lists the functions that a pointer may lead to: its own, or else each whose address is taken and whose type fits.
func functionsBehind(u *lower.Unit, pointer ir.Operand, fits func(*ctypes.Type) bool) []*ir.Function {
	if value, ok := pointer.(*ir.FuncValue); ok {
		return []*ir.Function{value.Function}
	}
	var found []*ir.Function
	for _, symbol := range u.Tree.Symbols {
		if symbol.Body != nil && symbol.Mentions > len(symbol.Calls) && fits(symbol.Type) {
			if value, ok := u.Address(symbol).(*ir.FuncValue); ok {
				found = append(found, value.Function)
			}
		}
	}
	return found
}

// flagCallback lists as incomplete each function behind a callback that, with all that it may call, includes one that fails a test.
func flagCallback(u *lower.Unit, callback ir.Operand, fits func(*ctypes.Type) bool, isUnfollowed func(*ir.Function) bool, reason func(name string) string) {
	for _, root := range functionsBehind(u, callback, fits) {
		u.Finally(func() {
			if root.Pos != ir.NoPos && slices.ContainsFunc(calledFrom(u, root), isUnfollowed) {
				u.Gap(ir.Gap{Pos: root.Pos, Reason: reason(root.Name)})
			}
		})
	}
}

// calledFrom lists a function and all that it may call. A call through a pointer may be of any function with so many parameters.
func calledFrom(u *lower.Unit, root *ir.Function) []*ir.Function {
	reached, seen, arities := []*ir.Function{root}, map[*ir.Function]bool{root: true}, map[int]bool{}
	for done := 0; done < len(reached); done++ {
		ir.Contains(reached[done], func(call *ir.Call) bool {
			if call.Static() == nil && arities[len(call.Args)] {
				return false
			}
			arities[len(call.Args)] = arities[len(call.Args)] || call.Static() == nil
			fits := func(typ *ctypes.Type) bool {
				return len(typ.Params) == len(call.Args) || typ.Variadic
			}
			for _, callee := range functionsBehind(u, call.Callee, fits) {
				if !seen[callee] {
					reached, seen[callee] = append(reached, callee), true
				}
			}
			return false
		})
	}
	return reached
}
