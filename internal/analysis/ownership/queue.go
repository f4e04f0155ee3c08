package ownership

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// IsTaken reports whether an access is to an object that its thread has taken out of a list or an array, or to what that leads to.
// Two threads that read the same cell then have different objects.
//
//	job = queue->head;
//	queue->head = job->next;
//	unlock(&queue->mu);
//	job->run(job->data);
func (f *Finder) IsTaken(instr ir.Instr, function *ir.Function, path *engine.Path) bool {
	t, at := &trace{f, map[ir.Operand]bool{}}, framesOf(function, path)
	switch instr := instr.(type) {
	case *ir.Load:
		return t.isTaken(instr.Addr, at)
	case *ir.Store:
		return t.isTaken(instr.Addr, at)
	case *ir.Update:
		return t.isTaken(instr.Addr, at)
	case *ir.Touch:
		return t.isTaken(instr.Addr, at)
	case *ir.Fill:
		return t.isTaken(instr.Addr, at)
	case *ir.Copy:
		return t.isTaken(instr.To, at) || t.isTaken(instr.From, at)
	}
	return false
}

// A trace follows a pointer back to where it was read.
type trace struct {
	*Finder
	seen map[ir.Operand]bool
}

func (t *trace) isTaken(pointer ir.Operand, at *frame) bool {
	reg, ok := pointer.(*ir.Reg)
	if !ok || t.seen[reg] {
		return false
	}
	t.seen[reg] = true
	switch def := reg.Def.(type) {
	case nil:
		i := slices.Index(at.function.Params, reg)
		return at.call != nil && at.call.Method == "" && i >= 0 && i < len(at.call.Args) && t.isTaken(at.call.Args[i], at.caller)
	case *ir.Load:
		return t.takes.Get(def, func() bool { return t.isRemoved(def, at.function) }) || t.isTaken(def.Addr, at)
	case *ir.Phi:
		return slices.ContainsFunc(def.Edges, func(edge ir.Operand) bool { return t.isTaken(edge, at) })
	case *ir.Call:
		callee := def.Static()
		return callee != nil && ir.Contains(callee, func(end *ir.Return) bool { return t.isTaken(end.Value, &frame{callee, def, at}) })
	case *ir.Alloc:
		return !def.Heap && t.isFilled(reg, at)
	}
	return t.isTaken(baseOf(reg), at)
}

// isFilled reports whether a local variable is given something taken, by its function or through a parameter of one that it calls.
func (t *trace) isFilled(variable ir.Operand, at *frame) bool {
	return ir.Contains(at.function, func(instr ir.Instr) bool {
		switch instr := instr.(type) {
		case *ir.Store:
			return rootOf(instr.Addr) == variable && t.isTaken(instr.Value, at)
		case *ir.Copy:
			return rootOf(instr.To) == variable && isAdvanced(instr.From, at.function)
		case *ir.Call:
			callee, i := instr.Static(), slices.Index(instr.Args, variable)
			if callee == nil || i < 0 || i >= len(callee.Params) || t.seen[callee.Params[i]] {
				return false
			}
			t.seen[callee.Params[i]] = true
			return t.isFilled(callee.Params[i], &frame{callee, instr, at})
		}
		return false
	})
}

// baseOf returns the value of which another is a part or another form, or nil.
func baseOf(value ir.Operand) ir.Operand {
	switch def := ir.Definition[ir.Instr](value).(type) {
	case *ir.FieldAddr:
		return def.X
	case *ir.IndexAddr:
		return def.X
	case *ir.Convert:
		return def.X
	case *ir.Extract:
		return def.X
	}
	return nil
}

func rootOf(value ir.Operand) ir.Operand {
	if base := baseOf(value); base != nil {
		return rootOf(base)
	}
	return value
}

// isRemoved reports whether a function, having read a pointer, replaces it where it was, unlinks its object or moves on from its element.
func (f *Finder) isRemoved(load *ir.Load, function *ir.Function) bool {
	l := f.layoutOf(function)
	return load.Dst.Typ.HasPointers() && (isAdvanced(load.Addr, function) || ir.Contains(function, func(instr ir.Instr) bool {
		return l.precedes(load, instr) && unlinks(instr, load.Dst, load.Addr, helperDepth)
	}))
}

// helperDepth is how many calls deep a list's own functions are looked for, as list_del_init calls list_del, and that __list_del.
const helperDepth = 3

// unlinks reports whether an instruction overwrites a cell or the link that leads to an item, as *item->prev = item->next does.
func unlinks(instr ir.Instr, item, cell ir.Operand, depth int) bool {
	isLink := func(value ir.Operand) bool {
		load := ir.Definition[*ir.Load](rootOf(value))
		return load != nil && rootOf(load.Addr) == item
	}
	switch instr := instr.(type) {
	case *ir.Store:
		return instr.Value.Type().Kind == ir.Pointer &&
			(ir.IsSameName(instr.Addr, cell) && rootOf(instr.Value) != item || isLink(instr.Addr) && isLink(instr.Value))
	case *ir.Call:
		callee := instr.Static()
		i := slices.IndexFunc(instr.Args, func(arg ir.Operand) bool { return rootOf(arg) == item || isLink(arg) })
		return depth > 0 && callee != nil && i >= 0 && i < len(callee.Params) &&
			ir.Contains(callee, func(inner ir.Instr) bool { return unlinks(inner, callee.Params[i], cell, depth-1) })
	}
	return false
}

// isAdvanced reports whether an address is that of an element whose index the function reads from memory, and changes there.
//
//	job = ring->jobs[ring->head++ % SIZE];
func isAdvanced(address ir.Operand, function *ir.Function) bool {
	var isCursor func(index ir.Operand) bool
	isCursor = func(index ir.Operand) bool {
		switch def := ir.Definition[ir.Instr](index).(type) {
		case *ir.Convert:
			return isCursor(def.X)
		case *ir.Binary:
			return isCursor(def.X)
		case *ir.Load:
			return ir.Contains(function, func(store *ir.Store) bool { return ir.IsSameName(store.Addr, def.Addr) })
		}
		return false
	}
	for ; address != nil; address = baseOf(address) {
		if element := ir.Definition[*ir.IndexAddr](address); element != nil && isCursor(element.Index) {
			return true
		}
	}
	return false
}
