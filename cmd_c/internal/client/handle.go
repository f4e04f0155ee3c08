package client

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/internal/ir"
)

// readHandles finds the shared struct for which a function's void pointers stand.
//
//	void *queue_new(void) { struct queue *q = malloc(sizeof *q); ... return q; }
//	int queue_length(void *handle) { return ((struct queue *)handle)->length; }
func (f *function) readHandles() {
	params := f.Resolved().Body.Params
	if len(params) > 0 && isUntyped(params[0].Type) {
		f.receiver = handles{}.usedAs(f.code.Params[0], f.code)
	}
	if f.made != nil || f.receiver != nil {
		return
	}
	if isUntyped(f.Resolved().Type.Elem) {
		f.made = handles{}.returned(f.code)
	}
	for i, param := range params {
		for instr := range f.code.Instrs {
			if store, ok := instr.(*ir.Store); ok && f.made == nil && isHandleOut(param.Type) && store.Addr == f.code.Params[i] {
				f.made = handles{}.madeAs(store.Value)
			}
		}
	}
	f.makesHandle = f.made != nil
}

func isUntyped(typ *ctypes.Type) bool {
	return typ.Kind == ctypes.Pointer && typ.Elem.Kind == ctypes.Void
}

func isHandleOut(typ *ctypes.Type) bool { return typ.Kind == ctypes.Pointer && isUntyped(typ.Elem) }

// handles has the registers that a search for a handle's struct has passed.
type handles map[*ir.Reg]bool

// usedAs returns the shared struct of which a function takes a member through a pointer, or nil.
func (seen handles) usedAs(pointer *ir.Reg, function *ir.Function) (typ *ir.Type) {
	if seen[pointer] {
		return nil
	}
	seen[pointer] = true
	for instr := range function.Instrs {
		switch instr := instr.(type) {
		case *ir.FieldAddr:
			if instr.X == pointer && isShared(instr.Field.Owner) {
				typ = instr.Field.Owner
			}
		case *ir.Convert:
			if instr.X == pointer {
				typ = seen.usedAs(instr.Dst, function)
			}
		case *ir.Call:
			if i, callee := slices.Index(instr.Args, ir.Operand(pointer)), instr.Static(); callee != nil && i >= 0 && i < len(callee.Params) {
				typ = seen.usedAs(callee.Params[i], callee)
			}
		}
		if typ != nil {
			break
		}
	}
	return typ
}

func isShared(typ *ir.Type) bool { return typ.Sharing == ir.Concurrent }

func (seen handles) returned(function *ir.Function) (typ *ir.Type) {
	for instr := range function.Instrs {
		if end, ok := instr.(*ir.Return); ok && typ == nil {
			typ = seen.madeAs(end.Value)
		}
	}
	return typ
}

// madeAs returns the shared struct to which a value pointed before it lost its type, or nil.
func (seen handles) madeAs(value ir.Operand) (typ *ir.Type) {
	reg, ok := value.(*ir.Reg)
	if !ok || seen[reg] {
		return nil
	}
	if seen[reg] = true; reg.Typ.Elem != nil && isShared(reg.Typ.Elem) {
		return reg.Typ.Elem
	}
	switch def := reg.Def.(type) {
	case *ir.Convert:
		return seen.madeAs(def.X)
	case *ir.Phi:
		for _, edge := range def.Edges {
			typ = cmp.Or(typ, seen.madeAs(edge))
		}
	case *ir.Call:
		if callee := def.Static(); callee != nil {
			return seen.returned(callee)
		}
	}
	return typ
}
