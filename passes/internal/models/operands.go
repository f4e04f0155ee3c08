package models

import (
	"go/types"
	"slices"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A model can be more exact where the code just before the call shows what an argument holds.

// concreteType returns the type of the value from which an interface was made, or nil.
func concreteType(b repr.Builder, iface ir.Operand) types.Type {
	if tagged := ir.Definition[*ir.Tagged](iface); tagged != nil {
		if typ := b.TagType(tagged.Tag); typ != nil && !repr.IsGeneric(typ) {
			return typ
		}
	}
	return nil
}

// listedValues returns the elements of a slice that was just made for a variadic call, or nil.
func listedValues(b repr.Builder, slice ir.Operand) []ir.Operand {
	pack := ir.Definition[*ir.Pack](slice)
	if pack == nil {
		return nil
	}
	first := ir.Definition[*ir.IndexAddr](pack.Parts[repr.SlicePtr])
	length, known := pack.Parts[repr.SliceLen].(*ir.Const)
	if first == nil || !known || length.Int != first.Len {
		return nil
	}
	var stores []*ir.Store
	for _, instr := range slices.Backward(b.Current().Instrs) {
		switch instr := instr.(type) {
		case *ir.IndexAddr, *ir.Pack, *ir.Tagged, *ir.Convert:
		case *ir.Store:
			if box := ir.Definition[*ir.Alloc](instr.Addr); box == nil || !box.Constant {
				stores = append(stores, instr)
			}
		case *ir.Alloc:
			if instr.Constant { // the box of an operand
				continue
			}
			if instr.Dst != first.X || int64(len(stores)) != first.Len {
				return nil
			}
			slices.Reverse(stores)
			return storedInOrder(instr.Dst, stores)
		default:
			return nil
		}
	}
	return nil
}

// storedInOrder returns the values of stores that fill an array from its start, or nil if they do not.
func storedInOrder(array ir.Operand, stores []*ir.Store) (values []ir.Operand) {
	for i, store := range stores {
		element := ir.Definition[*ir.IndexAddr](store.Addr)
		if element == nil || element.X != array {
			return nil
		}
		if index, known := element.Index.(*ir.Const); !known || index.Int != int64(i) {
			return nil
		}
		values = append(values, store.Value)
	}
	return values
}
