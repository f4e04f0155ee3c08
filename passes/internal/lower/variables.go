package lower

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// go/ssa keeps every captured variable in memory. Most never change once captured, so
// they cannot race, and we keep these "cells" in registers and capture them by value.
// That lets the engine see that two uses of a captured receiver are one pointer, and
// that a captured per-iteration loop variable is a counter.

// isCell reports whether an address is that of a variable which is kept in registers.
func (b *body) isCell(address ssa.Value) bool {
	cell, known := b.cells[address]
	if known {
		return cell
	}
	switch address := address.(type) {
	case *ssa.Alloc:
		merge, settled := b.settles(address)
		cell = settled && (merge == nil || b.isCell(merge))
	case *ssa.Phi:
		cell = !slices.ContainsFunc(address.Edges, func(edge ssa.Value) bool {
			variable, ok := edge.(*ssa.Alloc)
			if ok {
				_, ok = b.settles(variable)
			}
			return !ok
		}) && onlyRead(address)
	default:
		return false
	}
	b.cells[address] = cell
	return cell
}

// settles reports whether a variable is written only in the block that declares it,
// before any capture. It also returns the one phi, if any, that merges its address.
func (b *body) settles(variable *ssa.Alloc) (merge *ssa.Phi, ok bool) {
	stores, captured := 0, false
	for _, use := range *variable.Referrers() {
		switch use := use.(type) {
		case *ssa.Store:
			if use.Val == variable || use.Block() != variable.Block() {
				return nil, false
			}
			stores++
		case *ssa.Phi:
			if merge != nil && merge != use {
				return nil, false
			}
			merge = use
		default:
			if !reads(use, variable) || b.Function.Recovers && use.Block() == b.source.Recover {
				return nil, false
			}
			_, closure := use.(*ssa.MakeClosure)
			captured = captured || closure && use.Block() == variable.Block()
		}
	}
	return merge, !captured || storesBeforeCapture(variable) == stores
}

func storesBeforeCapture(variable *ssa.Alloc) (stores int) {
	for _, instr := range variable.Block().Instrs {
		switch instr := instr.(type) {
		case *ssa.Store:
			if instr.Addr == variable {
				stores++
			}
		case *ssa.MakeClosure:
			if slices.Contains(instr.Bindings, ssa.Value(variable)) {
				return stores
			}
		}
	}
	return stores
}

func onlyRead(address ssa.Value) bool {
	return !slices.ContainsFunc(*address.Referrers(), func(use ssa.Instruction) bool { return !reads(use, address) })
}

// reads reports whether all that a use does with an address, now or later, is to load from it.
func reads(use ssa.Instruction, address ssa.Value) bool {
	switch use := use.(type) {
	case *ssa.DebugRef:
		return true
	case *ssa.UnOp:
		return use.Op == token.MUL
	case *ssa.MakeClosure:
		code := use.Fn.(*ssa.Function)
		for i, binding := range use.Bindings {
			if binding == address && (code.Parent() == nil || !onlyRead(code.FreeVars[i])) {
				return false
			}
		}
		return true
	}
	return false
}

func (b *body) alloc(variable *ssa.Alloc) ir.Operand {
	pointer := b.Type(variable.Type())
	if b.isCell(variable) {
		return ir.Zero(pointer.Elem)
	}
	name := variableName(variable.Comment)
	reg := b.Value(pointer, &ir.Alloc{Elem: pointer.Elem, Name: name, Heap: variable.Heap, Zeroed: true})
	reg.Name, reg.AddressOf = name, name != ""
	return reg
}

func (b *body) load(instr *ssa.UnOp) ir.Operand {
	switch {
	case b.isCell(instr.X):
		return b.value(instr.X)
	case onlyCounted(instr):
		return nil
	}
	if retyped := b.loadRetyped(instr); retyped != nil {
		return retyped
	}
	address := b.value(instr.X)
	if local, ok := instr.X.(*ssa.Alloc); !ok || local.Heap {
		b.copyPrimitives(address)
	}
	value := b.Load(address, accessOrder(instr.X))
	if global, ok := instr.X.(*ssa.Global); ok && b.unit.linked[global] {
		return b.WhenExecuted("text.linked", b.Text, func(_ repr.Builder, params []ir.Operand) ir.Operand { return params[0] }, value)
	}
	return value
}

// copyPrimitives makes the copy of a mutex, or another type of sync, race with using it. A use
// counts as an atomic read, which keeps uses cheap to compare, so the copy must count as a write.
func (b *body) copyPrimitives(address ir.Operand) {
	switch typ := address.Type().Elem; {
	case !holdsPrimitive(typ):
	case typ.Sealed || typ.Kind == ir.Array:
		b.Emit(&ir.Touch{Addr: address, Size: b.Number(typ.Size), Write: true, Guess: true, Verb: "copy"})
	default:
		for i, field := range typ.Fields {
			if holdsPrimitive(field.Type) {
				b.copyPrimitives(b.Field(address, i))
			}
		}
	}
}

func holdsPrimitive(typ *ir.Type) bool {
	switch {
	case typ == nil || typ.Kind == ir.Pointer:
		return false
	case typ.Kind == ir.Array:
		return holdsPrimitive(typ.Elem)
	case typ.Sealed:
		return strings.HasPrefix(typ.Name, "sync.")
	}
	return slices.ContainsFunc(typ.Fields, func(field *ir.Field) bool { return holdsPrimitive(field.Type) })
}

// onlyCounted recognises the copy that go/ssa makes for "for i := range array". Go makes none.
func onlyCounted(load *ssa.UnOp) bool {
	block := load.Block()
	if len(block.Succs) != 1 || block.Succs[0].Comment != "rangeindex.loop" || block.Succs[0].Dominates(block) {
		return false
	}
	if _, array := repr.Core(load.Type()).(*types.Array); !array {
		return false
	}
	isCode := func(instr ssa.Instruction) bool {
		_, note := instr.(*ssa.DebugRef)
		return !note
	}
	between := block.Instrs[slices.Index(block.Instrs, ssa.Instruction(load))+1 : len(block.Instrs)-1]
	return !slices.ContainsFunc(between, isCode) && !slices.ContainsFunc(*load.Referrers(), isCode)
}

func (b *body) store(instr *ssa.Store) {
	if b.isCell(instr.Addr) {
		b.values[instr.Addr] = b.value(instr.Val)
		return
	}
	b.Store(b.value(instr.Addr), b.value(instr.Val), accessOrder(instr.Addr))
}

// accessOrder hides the variables by which go/ssa steers a range over a function.
func accessOrder(address ssa.Value) ir.Order {
	name := ""
	switch address := address.(type) {
	case *ssa.Alloc:
		name = address.Comment
	case *ssa.FreeVar:
		name = address.Name()
	}
	if strings.Contains(name, "$") {
		return ir.Hidden
	}
	return ir.Plain
}

func (b *body) closure(instr *ssa.MakeClosure) ir.Operand {
	code := b.closureCode(instr)
	return b.Tagged(b.Type(instr.Type()), b.Freeze(code.Env.Typ.Elem, b.valueList(instr.Bindings)...), code.Tag())
}

func (b *body) closureCode(instr *ssa.MakeClosure) *ir.Function {
	source := instr.Fn.(*ssa.Function)
	for i, binding := range instr.Bindings {
		if b.isCell(binding) {
			b.unit.byValue[source.FreeVars[i]] = true
		}
	}
	return b.unit.function(source)
}
