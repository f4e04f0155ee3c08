package race

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// Many objects go through phases that no lock marks: they are configured, started, used
// and closed. These rules tell the accesses that rely on that order.

func isNil(operand ir.Operand) bool {
	constant, ok := operand.(*ir.Const)
	return ok && constant.Typ.Kind == ir.Pointer && constant.Int == 0
}

// fieldAt returns the field that an address names, or nil.
func fieldAt(address ir.Operand) *ir.Field {
	if at, ok := definition(address).(*ir.FieldAddr); ok {
		return at.Field
	}
	return nil
}

// loadedField returns the field that a value has been read from, or nil.
func loadedField(value ir.Operand) *ir.Field {
	if load, ok := definition(value).(*ir.Load); ok {
		return fieldAt(load.Addr)
	}
	return nil
}

// nilTest returns an instruction if it compares a field with nil.
func nilTest(instr ir.Instr, field *ir.Field) *ir.Binary {
	if test, ok := instr.(*ir.Binary); ok && test.Op.IsComparison() && isNil(test.Y) && loadedField(test.X) == field {
		return test
	}
	return nil
}

// presumesSet reports whether the access loads a pointer that its function uses untested.
// That would crash unless something kept it between the writes that set and clear the pointer.
func (u *use) presumesSet() bool {
	field := loadedField(u.Instr.Head().Dst)
	if field == nil || field.Type.Kind != ir.Pointer {
		return false
	}
	if hasInstr(u.frame.Function, func(instr ir.Instr) bool {
		test, ok := instr.(*ir.HasTag)
		return ok && loadedField(test.X) == field
	}) {
		return true // a type test has a nil test built in
	}
	used := false
	for instr := range instrsOf(u.frame.Function) {
		switch instr.(type) {
		case *ir.Return, *ir.Pack, *ir.Store, *ir.Phi, *ir.Binary:
			if nilTest(instr, field) != nil {
				return false
			}
		default:
			instr.Operands(func(operand *ir.Operand) { used = used || loadedField(*operand) == field })
		}
	}
	return used
}

// startsPhase reports whether a write gives a field its first value, on which a later read
// relies: no other statement sets the field, or this one runs only while it is nil.
func (c *code) startsPhase(write, read *use, g guard) bool {
	store, ok := write.Instr.(*ir.Store)
	if !ok || read.Write || fieldAt(store.Addr) == nil {
		return false
	}
	field := fieldAt(store.Addr)
	if _, constant := store.Value.(*ir.Const); constant {
		return false
	}
	if field.Type.Kind == ir.Pointer {
		return read.presumesSet() && (len(c.assigned[field]) == 1 || write.runsWhileNil(field))
	}
	return len(c.assigned[field]) == 1 && !c.isRepeated(write, field) && !isSmall(read.frame.Function) && !c.flowOf(read.frame.Function, need{class: g.class}).takes
}

// isRepeated reports whether a write is meant to happen again and again: it builds on the
// old value, or its function is a setter or has several callers.
func (c *code) isRepeated(write *use, field *ir.Field) bool {
	function := write.frame.Function
	return len(c.callers[function]) != 1 || isSmall(function) || hasInstr(function, func(instr ir.Instr) bool {
		return instr.Head().Dst != nil && loadedField(instr.Head().Dst) == field
	})
}

// isSmall reports whether a function does little more than get or set a field.
func isSmall(function *ir.Function) bool {
	const mostLines = 8
	places := map[ir.Pos]bool{}
	for instr := range instrsOf(function) {
		switch instr.(type) {
		case *ir.Load, *ir.Store, *ir.Call, *ir.If:
			places[instr.Head().Pos] = true
		}
	}
	return len(places) <= mostLines
}

func (u *use) runsWhileNil(field *ir.Field) bool {
	return !slices.Contains(reachableBlocks(u.frame.Function, func(from *ir.Block, succ int) bool {
		branch, ok := from.Terminator().(*ir.If)
		if !ok {
			return false
		}
		test := nilTest(definition(branch.Cond), field)
		return test != nil && (test.Op == ir.Eq) == (succ == 0)
	}), u.node.Block)
}

// awaitsPhase reports whether a function reads only after a channel of the object has been closed.
func (c *code) awaitsPhase(u *use) bool {
	awaits := func(instr ir.Instr) bool {
		receive, ok := instr.(*ir.Receive)
		return ok && loadedField(receive.Chan) != nil && c.closed[loadedField(receive.Chan)] && !c.sentOn[loadedField(receive.Chan)] &&
			loadedField(receive.Chan).Owner == u.realm.root
	}
	own := u.node.Block.Instrs
	return !u.Write && (slices.ContainsFunc(own[:max(slices.Index(own, u.Instr), 0)], awaits) ||
		!slices.Contains(reachableBlocks(u.frame.Function, func(from *ir.Block, _ int) bool { return slices.ContainsFunc(from.Instrs, awaits) }), u.node.Block))
}

// runsOnce reports whether an access is made within a Once.
func (c *code) runsOnce(u *use) bool {
	return len(c.entriesOf(site{u.frame.Function, u.Instr}, need{once: true})) == 0
}

// clears reports whether a write stores nil.
func (u *use) clears() bool {
	store, ok := u.Instr.(*ir.Store)
	return ok && isNil(store.Value)
}

// configures reports whether a write is a plain setter's, of a field that is never written
// under its guard. The readers then hold the lock for the sake of other fields.
func (u *use) configures(uses []*use, g guard) bool {
	_, stores := u.Instr.(*ir.Store)
	return stores && !g.written && !u.updates(uses)
}

// accumulates reports whether a write changes a map or a count, as a shared object's methods do.
func (u *use) accumulates() bool {
	if store, ok := u.Instr.(*ir.Store); ok {
		sum, ok := definition(store.Value).(*ir.Binary)
		return ok && loadedField(sum.X) == fieldAt(store.Addr) || fieldAt(store.Addr) != nil && !isNil(store.Value) && u.runsWhileNil(fieldAt(store.Addr))
	}
	_, table := u.Instr.(*ir.Table)
	return table
}

// updates reports whether the function that writes a location also reads it.
func (u *use) updates(uses []*use) bool {
	return slices.ContainsFunc(uses, func(other *use) bool { return !other.Write && other.frame.Function == u.frame.Function })
}
