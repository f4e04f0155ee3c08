package library

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// An object that a function has just made, been given by a constructor or taken from a
// pool is being set up. What is done to it says nothing of how it is shared later.

// A parameter is one of a function's, or none if its index is negative.
type parameter struct {
	function *ir.Function
	index    int
}

// A result is a part of what a function returns.
type result struct {
	function *ir.Function
	part     int
}

// wholeValue is the part of a value that is not a tuple.
const wholeValue = -1

func parameterOf(function *ir.Function, operand ir.Operand) parameter {
	reg, _ := operand.(*ir.Reg)
	return parameter{function, slices.Index(function.Params, reg)}
}

// argument returns what a call passes for the parameter, or nil.
func (p parameter) argument(at site) ir.Operand {
	call := at.Instr.(*ir.Call)
	args := call.Args
	if call.Method != "" {
		args = append([]ir.Operand{call.Callee}, args...)
	}
	if p.index < 0 || p.index >= len(args) {
		return nil
	}
	return args[p.index]
}

// ownerOf follows a pointer back to the concurrent object that holds or owns its target.
func (c *code) ownerOf(function *ir.Function, pointer ir.Operand) ir.Operand {
	for inside := false; pointer != nil; {
		inside = inside || pointer.Type().Kind == ir.Pointer && pointer.Type().Elem.IsConcurrent()
		switch def := definition(pointer).(type) {
		case *ir.FieldAddr, *ir.IndexAddr, *ir.Tagged, *ir.Untag, *ir.Convert:
			pointer = addressOf(def)
		case *ir.Extract:
			if _, loaded := definition(def.X).(*ir.Load); !loaded {
				return pointer
			}
			pointer = def.X
		case *ir.Load:
			if value := onlyValue(function, def.Addr); value != nil {
				return value
			}
			if inside && !c.isOwned(fieldAt(def.Addr)) || def.Order == ir.Hidden {
				return pointer
			}
			pointer = def.Addr
		default:
			return pointer
		}
	}
	return nil
}

// isOwned reports whether a field only ever points to objects that were made for it.
func (c *code) isOwned(field *ir.Field) bool {
	stores := c.assigned[field]
	return len(stores) > 0 && !slices.ContainsFunc(stores, func(at site) bool {
		return !c.isNew(at.Function, at.Instr.(*ir.Store).Value, wholeValue)
	})
}

// onlyValue returns what a function stores in a local pointer variable, if it does so once.
func onlyValue(function *ir.Function, address ir.Operand) (value ir.Operand) {
	if variable, ok := definition(address).(*ir.Alloc); !ok || variable.Elem.Kind != ir.Pointer {
		return nil
	}
	for instr := range instrsOf(function) {
		if store, ok := instr.(*ir.Store); ok && store.Addr == address && !isNil(store.Value) {
			if value != nil && value != store.Value {
				return nil
			}
			value = store.Value
		}
	}
	return value
}

// isNew reports whether a part of a value is an object that the function has to itself.
func (c *code) isNew(function *ir.Function, value ir.Operand, part int) bool {
	seen := map[ir.Operand]bool{}
	var isNew func(ir.Operand, int) bool
	isNew = func(value ir.Operand, part int) bool {
		if _, constant := value.(*ir.Const); constant || seen[value] {
			return true
		}
		seen[value] = true
		switch def := definition(value).(type) {
		case *ir.Alloc:
			return def.Elem.Kind != ir.Pointer
		case *ir.Tagged, *ir.Untag, *ir.Convert, *ir.FieldAddr:
			return isNew(addressOf(def), part)
		case *ir.Extract:
			return isNew(def.X, def.Field.Index)
		case *ir.Pack:
			return part >= 0 && part < len(def.Parts) && isNew(def.Parts[part], wholeValue)
		case *ir.Phi:
			return slices.ContainsFunc(def.Edges, isPooled) || !slices.ContainsFunc(def.Edges, func(edge ir.Operand) bool { return !isNew(edge, part) })
		case *ir.Load:
			stored := onlyValue(function, def.Addr)
			return stored != nil && isNew(stored, part)
		case *ir.Call:
			return slices.ContainsFunc(c.Callees[def], func(callee *ir.Function) bool { return c.returnsNew(result{callee, part}) })
		}
		return false
	}
	return value != nil && isNew(value, part)
}

// isPooled reports whether a value may be made on demand by a library's container, which
// then hands each of its items to one taker.
func isPooled(value ir.Operand) bool {
	switch def := definition(value).(type) {
	case *ir.Phi:
		return slices.ContainsFunc(def.Edges, func(edge ir.Operand) bool {
			_, called := definition(edge).(*ir.Call)
			return called && isPooled(edge)
		})
	case *ir.Call:
		load, ok := definition(def.Callee).(*ir.Load)
		return ok && def.Method == "" && fieldAt(load.Addr) != nil && fieldAt(load.Addr).Owner.Sealed
	}
	return false
}

func (c *code) returnsNew(r result) bool {
	fresh, known := c.newValues[r]
	if known {
		return fresh
	}
	c.newValues[r] = false
	for instr := range instrsOf(r.function) {
		if back, ok := instr.(*ir.Return); ok {
			if fresh = c.isNew(r.function, back.Value, r.part); !fresh {
				break
			}
		}
	}
	c.newValues[r] = fresh
	return fresh
}

// hasNew reports whether a function itself shows that a pointer's owner is not shared yet.
// An initialiser that locks, and tests a field first, expects to be called again.
func (c *code) hasNew(function *ir.Function, pointer, owner ir.Operand) bool {
	if !function.Initialises || parameterOf(function, owner).index != 0 {
		return c.isNew(function, owner, wholeValue)
	}
	field := fieldAt(pointer)
	return field == nil || len(c.mayHeld.Taken(function)) == 0 || !ir.Contains(function, func(instr ir.Instr) bool { return nilTest(instr, field) != nil })
}

// setsUp reports whether a pointer leads to a new object whoever calls the function.
func (c *code) setsUp(function *ir.Function, pointer ir.Operand) bool {
	owner := c.ownerOf(function, pointer)
	p := parameterOf(function, owner)
	if fresh := c.hasNew(function, pointer, owner); fresh || p.index < 0 {
		return fresh
	}
	fresh, known := c.newParams[p]
	if !known {
		c.newParams[p] = false
		callers := c.Callers[function]
		fresh = len(callers) > 0 && len(c.Threads[function]) == 0 &&
			!slices.ContainsFunc(callers, func(call site) bool { return !c.setsUp(call.Function, p.argument(call)) })
		c.newParams[p] = fresh
	}
	return fresh
}
