package source

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A use is what code may do to a variable that it mentions.
type use uint8

const (
	changed  use = 1 << iota // it, or what it leads to
	assigned                 // its own memory
	escapes                  // its address
)

type functionUses struct {
	globals map[*ssa.Global]use
	callees []*ssa.Function // with those that it hands to a call
}

// A usage finds what functions do to the variables of their package.
type usage struct {
	pkg        *ssa.Package
	byFunction map[*ssa.Function]*functionUses
}

// from sums up a function and all that it calls by name. It also returns the packages of those.
func (u *usage) from(function *ssa.Function) (all map[*ssa.Global]use, packages map[string]bool) {
	all, packages = map[*ssa.Global]use{}, map[string]bool{}
	seen := map[*ssa.Function]bool{function: true}
	for work := []*ssa.Function{function}; len(work) > 0; work = work[1:] {
		if object := work[0].Object(); object != nil && object.Pkg() != nil {
			packages[object.Pkg().Path()] = true
		}
		uses := u.of(work[0])
		for global, how := range uses.globals {
			all[global] |= how
		}
		for _, callee := range uses.callees {
			if !seen[callee] {
				seen[callee], work = true, append(work, callee)
			}
		}
	}
	return all, packages
}

func (u *usage) of(function *ssa.Function) *functionUses {
	if known := u.byFunction[function]; known != nil {
		return known
	}
	uses := &functionUses{globals: map[*ssa.Global]use{}}
	u.byFunction[function] = uses
	var operands []*ssa.Value
	for _, block := range function.Blocks {
		for _, instr := range block.Instrs {
			_, isCall := instr.(ssa.CallInstruction)
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				switch value := (*operand).(type) {
				case *ssa.Global:
					if value.Pkg == u.pkg && value.Object() != nil {
						uses.globals[value] |= useOfAddress(instr, value)
					}
				case *ssa.Function:
					if isCall {
						uses.callees = append(uses.callees, value)
					}
				case *ssa.MakeClosure:
					if isCall {
						uses.callees = append(uses.callees, value.Fn.(*ssa.Function))
					}
				}
			}
		}
	}
	return uses
}

// useOfAddress classifies an instruction that has the address of a variable, or of a part of it.
func useOfAddress(instr ssa.Instruction, address ssa.Value) (how use) {
	switch instr := instr.(type) {
	case *ssa.FieldAddr, *ssa.IndexAddr:
		part := instr.(ssa.Value)
		for _, user := range *part.Referrers() {
			how |= useOfAddress(user, part)
		}
		return how
	case *ssa.UnOp:
		if changesThrough(instr) {
			return changed
		}
		return 0
	case *ssa.Store:
		if instr.Addr == address {
			return changed | assigned
		}
		return escapes
	}
	return changed | escapes
}

// changesThrough reports whether what a value points to is written, or handed to a call.
func changesThrough(value ssa.Value) bool {
	if isBasic(value.Type()) || isError(value.Type()) {
		return false
	}
	return slices.ContainsFunc(*value.Referrers(), func(user ssa.Instruction) bool {
		switch user := user.(type) {
		case *ssa.Store:
			return user.Addr == value
		case *ssa.MapUpdate:
			return user.Map == value
		case *ssa.UnOp:
			return user.Op == token.ARROW || changesThrough(user)
		case *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Field, *ssa.Index, *ssa.Lookup, *ssa.Slice, *ssa.Extract, *ssa.Range, *ssa.Next,
			*ssa.MakeInterface, *ssa.ChangeInterface, *ssa.ChangeType, *ssa.TypeAssert:
			return changesThrough(user.(ssa.Value))
		case ssa.CallInstruction:
			builtin, ok := user.Common().Value.(*ssa.Builtin)
			return !ok || builtin.Name() != "len" && builtin.Name() != "cap"
		case *ssa.Send, *ssa.Select, *ssa.Phi:
			return true
		}
		return false
	})
}
