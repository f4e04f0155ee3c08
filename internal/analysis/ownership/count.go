package ownership

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// IsLastUse reports whether an instruction is part of freeing an object, behind a test of a count that has just been lowered.
//
//	lock(&o->mu);
//	int left = --o->refs;
//	unlock(&o->mu);
//	if (left == 0)
//	    destroy(o);
func (f *Finder) IsLastUse(instr ir.Instr, function *ir.Function, path *engine.Path) bool {
	site := instr
	for at := framesOf(function, path); at != nil; site, at = at.call, at.caller {
		for _, arm := range f.armsOfCounts(at.function) {
			l := f.layoutOf(at.function)
			isInArm := func(instr ir.Instr) bool { return l.blocks[instr] != nil && l.Dominates(arm, l.blocks[instr]) }
			armFrees := func() bool {
				return ir.Contains(at.function, func(other ir.Instr) bool { return isInArm(other) && f.frees(other) })
			}
			if isInArm(site) && (f.frees(instr) || f.freeingArms.Get(arm, armFrees)) {
				return true
			}
		}
	}
	return false
}

// armsOfCounts lists the blocks to which only a test of a lowered count leads.
func (f *Finder) armsOfCounts(function *ir.Function) []*ir.Block {
	return f.lasts.Get(function, func() (arms []*ir.Block) {
		for _, block := range function.Blocks {
			if branch, ok := block.Terminator().(*ir.If); ok && (counts{}).tells(branch.Cond, function) {
				arms = append(arms, slices.DeleteFunc(slices.Clone(block.Succs), func(arm *ir.Block) bool { return len(arm.Preds) > 1 })...)
			}
		}
		return arms
	})
}

// counts has the instructions that a search for a lowered count has passed.
type counts map[ir.Instr]bool

// tells reports whether a value says how low a count has come.
func (seen counts) tells(value ir.Operand, function *ir.Function) bool {
	def := ir.Definition[ir.Instr](value)
	if def == nil || seen[def] || value.Type().Kind != ir.Int {
		return false
	}
	seen[def] = true
	anyBranch := func(function *ir.Function) bool {
		return ir.Contains(function, func(branch *ir.If) bool { return seen.tells(branch.Cond, function) })
	}
	switch def := def.(type) {
	case *ir.Update:
		return def.Op == ir.Sub || isLowering(def.Op, def.Value)
	case *ir.Load:
		return ir.Contains(function, func(store *ir.Store) bool {
			change := ir.Definition[*ir.Binary](unconverted(store.Value))
			return ir.IsSameName(store.Addr, def.Addr) && change != nil && isLowering(change.Op, change.Y)
		})
	case *ir.Convert:
		return seen.tells(def.X, function)
	case *ir.Binary:
		return isConstant(def.Y) && seen.tells(def.X, function) || isConstant(def.X) && seen.tells(def.Y, function)
	case *ir.Phi: // as with if (--o->refs == 0) last = true;
		return slices.ContainsFunc(def.Edges, func(edge ir.Operand) bool { return seen.tells(edge, function) }) ||
			!slices.ContainsFunc(def.Edges, func(edge ir.Operand) bool { return !isConstant(edge) }) && anyBranch(function)
	case *ir.Call:
		callee := def.Static()
		return callee != nil && ir.Contains(callee, func(end *ir.Return) bool {
			return seen.tells(end.Value, callee) || isConstant(end.Value) && anyBranch(callee)
		})
	}
	return false
}

func isConstant(value ir.Operand) bool {
	_, ok := value.(*ir.Const)
	return ok
}

func isLowering(op ir.Op, amount ir.Operand) bool {
	constant, ok := amount.(*ir.Const)
	return ok && (op == ir.Sub && constant.Int == 1 || op == ir.Add && constant.Int == -1)
}

func unconverted(value ir.Operand) ir.Operand {
	if convert := ir.Definition[*ir.Convert](value); convert != nil {
		return unconverted(convert.X)
	}
	return value
}

// frees reports whether an instruction frees memory, itself or in the functions that it names.
func (f *Finder) frees(instr ir.Instr) bool {
	return f.freeing.Finds(instr, func(instr ir.Instr) bool {
		touch, ok := instr.(*ir.Touch)
		return ok && touch.Write && touch.Extent == ir.Whole && !touch.Order.IsAtomic() && touch.Verb != ""
	})
}
