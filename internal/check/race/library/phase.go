package library

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// Many objects go through phases that no lock marks: they are configured, started, used
// and closed. These rules tell the accesses that rely on that order.

// areInPhases reports whether an access without the guard probably cannot meet one with it.
func (c *code) areInPhases(suspect, other *use, uses []*use, g guard) bool {
	_, reading := suspect.holds(g.Class)
	setsUp := suspect.configures(uses, g) && (g.sites == 1 || 2*g.sites <= g.total)
	tearsDown := suspect.clears() && !reading && len(suspect.locks) > 0 || suspect.usesChannel() && g.sites == 1
	return setsUp || tearsDown || c.startsPhase(other, suspect, g) || c.awaitsPhase(suspect) || other.Write && c.runsOnce(other)
}

// isLeftToClients reports whether a client is expected to keep two accesses apart, as the
// package's own threads cannot be.
func (c *code) isLeftToClients(suspect, other *use, uses []*use, g guard) bool {
	_, reading := suspect.holds(g.Class)
	configures := suspect.configures(uses, g) && !c.mayHeld.In(suspect.Frame.Function, need{Class: g.Class}).Reaches
	afterClose := other.clears() && suspect.presumesSet() && !c.isOnOwnReceiver(suspect)
	onlyPins := reading && !g.excludes && !suspect.accumulates() && isClient(other.points[0].Thread)
	return configures || afterClose || onlyPins || c.isSideline(g.Class)
}

func isZero(operand ir.Operand) bool {
	constant, ok := operand.(*ir.Const)
	return ok && constant.Int == 0 && constant.Text == ""
}

func isNil(operand ir.Operand) bool { return isZero(operand) && operand.Type().Kind == ir.Pointer }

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

// nilTest returns an instruction if it compares a field with nil or zero.
func nilTest(instr ir.Instr, field *ir.Field) *ir.Binary {
	if test, ok := instr.(*ir.Binary); ok && (test.Op == ir.Eq || test.Op == ir.Ne) && isZero(test.Y) && loadedField(test.X) == field {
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
	if ir.Contains(u.Frame.Function, func(instr ir.Instr) bool {
		test, ok := instr.(*ir.HasTag)
		return ok && loadedField(test.X) == field
	}) {
		return true // a type test has a nil test built in
	}
	used := false
	for instr := range instrsOf(u.Frame.Function) {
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
	only, reader := len(c.assigned[field]) == 1, read.Frame.Function
	tested := ir.Contains(reader, func(instr ir.Instr) bool { return nilTest(instr, field) != nil })
	if _, constant := store.Value.(*ir.Const); constant {
		// A default, which stands in for a setting that was left out.
		return only && !isZero(store.Value) && write.runsWhileNil(field) && !tested
	}
	if read.presumesSet() {
		return only || write.runsWhileNil(field)
	}
	return only && !write.isRepeated(store) && !(isSmall(reader) && (tested || store.Value.Type().Kind == ir.Pointer && store.Value.Type().Elem == nil)) && !c.mayHeld.In(reader, need{Class: g.Class}).Takes
}

// isRepeated reports whether a store is meant to happen again and again: it is a setter's,
// lies in a loop, or builds on the old value.
func (u *use) isRepeated(store *ir.Store) bool {
	function := u.Frame.Function
	return isSmall(function) || u.isInOwnLoop() ||
		derivesFrom(store.Value, fieldAt(store.Addr), map[ir.Instr]bool{})
}

func (u *use) isInOwnLoop() bool {
	return ir.AnalyseLoops(u.Frame.Function).Innermost[u.Node.Block.Index] != nil
}

func derivesFrom(value ir.Operand, field *ir.Field, seen map[ir.Instr]bool) bool {
	def := definition(value)
	if def == nil || seen[def] {
		return false
	}
	seen[def] = true
	derives := loadedField(value) == field
	def.Operands(func(operand *ir.Operand) { derives = derives || derivesFrom(*operand, field, seen) })
	return derives
}

// isSmall reports whether a function does little more than get or set a field.
func isSmall(function *ir.Function) bool {
	const mostPlaces = 8
	places := map[ir.Pos]bool{}
	for instr := range instrsOf(function) {
		switch instr.(type) {
		case *ir.Load, *ir.Store, *ir.Call, *ir.If:
			places[instr.Head().Pos] = true
		}
	}
	return len(places) <= mostPlaces
}

func (u *use) runsWhileNil(field *ir.Field) bool {
	return !slices.Contains(u.Frame.Function.Reachable(func(from *ir.Block, succ int) bool {
		branch, ok := from.Terminator().(*ir.If)
		if !ok {
			return false
		}
		test := nilTest(definition(branch.Cond), field)
		return test != nil && (test.Op == ir.Eq) == (succ == 0)
	}), u.Node.Block)
}

// awaitsPhase reports whether a function reads only after a counter has run down or a channel
// of the object has been closed, or a client's call only after it has waited on any channel.
func (c *code) awaitsPhase(u *use) bool {
	awaits := func(instr ir.Instr) bool {
		receive, ok := instr.(*ir.Receive)
		if !ok {
			return awaitsCounter(instr)
		}
		field := loadedField(receive.Chan)
		return field != nil && c.closed[field] && !c.sentOn[field] && field.Owner == u.realm.root || u.isEntryPoint() && !u.isInOwnLoop()
	}
	own := u.Node.Block.Instrs
	return !u.Write && (slices.ContainsFunc(own[:max(slices.Index(own, u.Instr), 0)], awaits) ||
		!slices.Contains(u.Frame.Function.Reachable(func(from *ir.Block, _ int) bool { return slices.ContainsFunc(from.Instrs, awaits) }), u.Node.Block))
}

// runsOnce reports whether an access is made within a Once.
func (c *code) runsOnce(u *use) bool {
	return len(c.entriesOf(site{Function: u.Frame.Function, Instr: u.Instr}, need{Once: true})) == 0
}

// clears reports whether a write stores nil.
func (u *use) clears() bool {
	store, ok := u.Instr.(*ir.Store)
	return ok && isNil(store.Value)
}

// configures reports whether a write is a plain setter's, of a field that is at most cleared
// under its guard. The readers then hold the lock for the sake of other fields.
func (u *use) configures(uses []*use, g guard) bool {
	return u.assigns(uses) && !slices.ContainsFunc(uses, func(other *use) bool {
		_, held := other.holds(g.Class)
		return held && other.Write && !other.clears()
	})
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

// assigns reports whether a function stores to a location that it does not read.
func (u *use) assigns(uses []*use) bool {
	_, stores := u.Instr.(*ir.Store)
	return stores && !slices.ContainsFunc(uses, func(other *use) bool { return !other.Write && other.Frame.Function == u.Frame.Function })
}

// usesChannel reports whether the access is a send or a close. Clients know not to send once they have closed.
func (u *use) usesChannel() bool { return u.Object.Type != nil && u.Object.Type.Kind == ir.Channel }
