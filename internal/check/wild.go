package check

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// wildAccesses lists the accesses through a number that may once have been an address.
//
//	sprintf(text, "%lu", (unsigned long)&x);
//	*(int *)strtoul(text, NULL, 10) = 1;
func wildAccesses(graph *order.Graph) []ir.Gap {
	if !slices.ContainsFunc(graph.Result.Program.Functions, makesPointersFromNumbers) {
		return nil
	}
	var gaps []ir.Gap
	for _, occurrence := range graph.Occurrences {
		access, ok := occurrence.Event.(*engine.Access)
		if !ok || access.Guess || access.Order == ir.Hidden || len(occurrence.Contexts) == 0 || !isWild(graph.Result, access.Pointer) {
			continue
		}
		pos := cmp.Or(access.Instr.Head().Pos, occurrence.Contexts[0].Call)
		if gap := (ir.Gap{Pos: pos, Reason: "this pointer may be made from a number, and where it leads is not known"}); pos != ir.NoPos && !slices.Contains(gaps, gap) {
			gaps = append(gaps, gap)
		}
	}
	return gaps
}

// isWild leaves out a fixed address, such as a device's, and a small number that is passed as a pointer.
func isWild(result *engine.Result, pointer engine.Value) bool {
	const firstPage = 1 << 12
	_, fixed := pointer.Int.Constant()
	return !fixed && !pointer.Int.IsEmpty() && pointer.Int.Hi() >= firstPage &&
		slices.ContainsFunc(pointer.Addrs, func(a domain.Address) bool { return result.Objects[a.Object].Kind == engine.Wild })
}

// makesPointersFromNumbers tells such programs from those whose wild pointers are only uninitialised, or out of bounds.
func makesPointersFromNumbers(function *ir.Function) bool {
	return function.Pos != ir.NoPos && !function.Approximate && ir.Contains(function, func(convert *ir.Convert) bool {
		from, to := convert.X.Type(), convert.Dst.Typ
		return from.Kind == ir.Int && to.Kind == ir.Pointer && from.Size == to.Size && hasLostAddress(convert.X, 0)
	})
}

// hasLostAddress reports whether a number comes from where no address is followed: text, a float, or a primitive.
func hasLostAddress(number ir.Operand, depth int) bool {
	const maxDepth = 4 // this also ends a cycle of phis
	reg, ok := number.(*ir.Reg)
	if !ok || depth > maxDepth || reg.Typ.Size < 4 {
		return false
	}
	lost := func(operand ir.Operand) bool {
		return operand.Type().Size >= reg.Typ.Size && hasLostAddress(operand, depth+1)
	}
	switch def := reg.Def.(type) {
	case *ir.Primitive:
		return true
	case *ir.Unknown:
		return def.Source != ir.Uninitialised
	case *ir.Load: // sscanf(text, "%lu", &number)
		slot, ok := def.Addr.(*ir.Reg)
		return ok && slot.AddressOf && reg.Typ.Kind == ir.Int
	case *ir.Convert:
		return def.X.Type().Kind == ir.Float || lost(def.X)
	case *ir.Binary:
		return lost(def.X) || lost(def.Y)
	case *ir.Phi:
		return slices.ContainsFunc(def.Edges, lost)
	}
	return false
}
