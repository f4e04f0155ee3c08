package engine

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// isLink reports whether an address is a field of a node that takes the place of one of the loaded values.
// The swap continues that value's release sequence, so whoever acquires the node may follow the field.
//
//	node->next = atomic_load_explicit(&head, memory_order_relaxed);
//	while (!atomic_compare_exchange_weak(&head, &node->next, node)) {}
func isLink(program *ir.Program, function *ir.Function, addr ir.Operand, loaded map[ir.Operand]bool) bool {
	field := ir.Definition[*ir.FieldAddr](addr)
	if field == nil {
		return false
	}
	replaces := func(instr ir.Instr) bool {
		update, ok := instr.(*ir.Update)
		return ok && update.Value == field.X && loaded[update.Expected]
	}
	isTracked := func(instr ir.Instr) bool { // by derivedFrom
		load, ok := instr.(*ir.Load)
		return ok && ir.Definition[*ir.FieldAddr](load.Addr) != nil && !load.Dst.Typ.IsAggregate()
	}
	return ir.Contains(function, replaces) &&
		isGivenUp(program, []*ir.Function{function}, field.X, func(instr ir.Instr) bool { return replaces(instr) || isTracked(instr) })
}

// isGivenUp reports whether the first of some functions, each of which calls the next, only fills a node in, but for
// the uses that are allowed. So must its callers, if it is theirs.
func isGivenUp(program *ir.Program, calls []*ir.Function, node ir.Operand, allowed func(ir.Instr) bool) bool {
	for convert := ir.Definition[*ir.Convert](node); convert != nil; convert = ir.Definition[*ir.Convert](node) {
		node = convert.X
	}
	function := calls[0]
	reg, ok := node.(*ir.Reg)
	if !ok || slices.Contains(calls[1:], function) {
		return false
	}
	parts := derivedFrom(function, reg)
	for use := range function.Instrs {
		operands := followedBy(use)
		switch use := use.(type) {
		case *ir.Store:
			operands = []ir.Operand{use.Value}
		case *ir.Fill:
			operands = nil
		case *ir.Copy:
			operands = []ir.Operand{use.From}
		}
		if !allowed(use) && slices.ContainsFunc(operands, func(operand ir.Operand) bool { return parts[operand] }) {
			return false
		}
	}
	param := slices.Index(function.Params, reg)
	if param < 0 {
		return ir.Definition[*ir.Alloc](reg) != nil || ir.Definition[*ir.Call](reg) != nil
	}
	return !slices.ContainsFunc(program.Functions, func(caller *ir.Function) bool {
		return ir.Contains(caller, func(instr ir.Instr) (keeps bool) {
			if call, ok := instr.(*ir.Call); ok && call.Static() == function && param < len(call.Args) {
				return !isGivenUp(program, append([]*ir.Function{caller}, calls...), call.Args[param], func(use ir.Instr) bool { return use == instr })
			}
			instr.Operands(func(operand *ir.Operand) {
				value, ok := (*operand).(*ir.FuncValue)
				keeps = keeps || ok && value.Function == function
			})
			return keeps
		})
	})
}
