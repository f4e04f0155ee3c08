package sharing

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// ifTaken makes private what a function reads and then takes out of shared memory.
//
//	old := c.pending
//	c.pending = nil
//	c.mu.Unlock()
//	for range old {
func (g *reading) ifTaken(read ir.Instr, v value) value {
	if !slices.ContainsFunc(v, func(p part) bool { return p.via != nil }) ||
		!g.taken.Get(g.function, func() map[ir.Instr]bool { return takings(g.function) })[read] {
		return v
	}
	return v.mapped(func(p pointer) pointer {
		p.detached = true
		return private(p)
	})
}

// takings finds the reads of what a function goes on to take out, under the same lock: a field that it
// replaces, an entry that it deletes, or an element that it cuts off or clears.
func takings(function *ir.Function) map[ir.Instr]bool {
	found := map[ir.Instr]bool{}
	var lookups []*ir.Table
	var loads []*ir.Load
	for instr := range function.Instrs {
		switch i := instr.(type) {
		case *ir.Lock:
			lookups, loads = nil, nil
		case *ir.Load:
			if fieldAt(i.Addr) != nil && i.Dst.Typ.HasPointers() {
				loads = append(loads, i)
			}
		case *ir.Store:
			for _, load := range loads {
				found[load] = found[load] || replaces(i, load)
			}
			if field := fieldAt(i.Addr); field != nil && isCut(i.Value) {
				markElements(function, field, found)
			}
		case *ir.Table:
			if i.Op != ir.TableDelete {
				lookups = append(lookups, i)
				continue
			}
			for _, lookup := range lookups {
				found[lookup] = found[lookup] || loadedField(i.Map) != nil && loadedField(lookup.Map) == loadedField(i.Map)
			}
		}
	}
	return found
}

func replaces(store *ir.Store, load *ir.Load) bool {
	field := fieldAt(store.Addr)
	isNext := loadedField(store.Value) != nil && loadedField(store.Value) != field // as in c.free = item.next
	return field != nil && fieldAt(load.Addr) == field && (isNext || !derivesFrom(store.Value, field, map[ir.Instr]bool{}))
}

// isCut reports whether a value is a part of a slice, as in c.queue = c.queue[1:].
func isCut(v ir.Operand) bool {
	return ir.Definition[*ir.Pack](v) != nil && v.Type().IsSlice()
}

// markElements marks the reads of an element of a field's slice, in a function that has no loop over it.
func markElements(function *ir.Function, field *ir.Field, found map[ir.Instr]bool) {
	for instr := range function.Instrs {
		if load, ok := instr.(*ir.Load); ok {
			if element := ir.Definition[*ir.IndexAddr](load.Addr); element != nil && !isCounter(element.Index) && derivesFrom(element.X, field, map[ir.Instr]bool{}) {
				found[load] = true
			}
		}
	}
}

func isCounter(index ir.Operand) bool {
	if next := ir.Definition[*ir.Binary](index); next != nil {
		index = next.X
	}
	return ir.Definition[*ir.Phi](index) != nil
}

// fieldAt returns the field that an address names, or nil.
func fieldAt(address ir.Operand) *ir.Field {
	if at := ir.Definition[*ir.FieldAddr](address); at != nil {
		return at.Field
	}
	return nil
}

// loadedField returns the field that a value has been read from, or nil.
func loadedField(v ir.Operand) *ir.Field {
	if load := ir.Definition[*ir.Load](v); load != nil {
		return fieldAt(load.Addr)
	}
	return nil
}

// derivesFrom reports whether a value is computed from what a field held, as in c.items = append(c.items, x).
func derivesFrom(v ir.Operand, field *ir.Field, seen map[ir.Instr]bool) bool {
	def := ir.Definition[ir.Instr](v)
	if _, allocates := def.(*ir.Alloc); def == nil || seen[def] || allocates {
		return false
	}
	seen[def] = true
	derives := loadedField(v) == field
	def.Operands(func(operand *ir.Operand) { derives = derives || derivesFrom(*operand, field, seen) })
	return derives
}
