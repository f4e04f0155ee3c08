package library

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A plain struct in a locked map or list has no lock of its own, and most values of such
// a type may be private. It is judged only where a function looks one up under a lock and
// goes on using it after the unlock.

// entryTypes finds the plain struct types of which some value is used after its lookup's lock.
func (c *Judge) entryTypes() map[*ir.Type]bool {
	types := map[*ir.Type]bool{}
	for _, o := range c.Objects {
		if o.Type == nil || o.Type.Sharing != ir.Owned || o.Scope.IsRoot() || types[o.Type] {
			continue
		}
		types[o.Type] = slices.ContainsFunc(c.Own(o), func(r *record) bool {
			return slices.ContainsFunc(c.code.mayHeld.Taken(r.Frame.Function), func(class lockClass) bool { return c.code.outlivesLock(r, need{Class: class}) })
		})
	}
	return types
}

// isEntry reports whether the realm is all the values of a plain struct type.
func (r realm) isEntry() bool { return r.object == nil && !r.root.IsConcurrent() }

// outlivesLock reports whether an access goes through a pointer that its function has read
// under a lock which it no longer holds. If it changed anything meanwhile, it may have
// taken the object out for itself.
func (c *code) outlivesLock(r *record, n need) bool {
	pointer := addressOf(r.Instr)
	for fieldAt(pointer) != nil {
		pointer = addressOf(definition(pointer))
	}
	f := c.mayHeld.In(r.Frame.Function, n)
	if lookup := definition(pointer); pointer == addressOf(r.Instr) || f.Held[r.Instr] || !f.Held[lookup] {
		return false
	}
	return !ir.Contains(r.Frame.Function, func(instr ir.Instr) bool { return f.Held[instr] && c.changes(r.Frame.Function, instr) })
}

// changes reports whether an instruction may write to the package's shared memory.
func (c *code) changes(function *ir.Function, instr ir.Instr) bool {
	switch instr := instr.(type) {
	case *ir.Store:
		return instr.Order != ir.Hidden && !c.isNew(function, c.ownerOf(function, instr.Addr), wholeValue)
	case *ir.Table:
		return instr.Op.Writes()
	case *ir.Call:
		return slices.ContainsFunc(c.Callees[instr], func(callee *ir.Function) bool { return c.writes(callee) })
	}
	return false
}

func (c *code) writes(function *ir.Function) bool {
	writes, known := c.writers[function]
	if !known {
		c.writers[function] = false
		writes = ir.Contains(function, func(instr ir.Instr) bool {
			touch, ok := instr.(*ir.Touch)
			return ok && touch.Write && touch.Order == ir.Plain && !touch.Guess || c.changes(function, instr)
		})
		c.writers[function] = writes
	}
	return writes
}
