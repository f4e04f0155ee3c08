package lower

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
)

// A footprint is what some code may do that other code could notice, as far as its text shows.
type footprint uint8

const (
	reads        footprint = 1 << iota // memory other than a local variable whose address is never taken
	writes                             // such memory
	acts                               // it synchronises, or calls a function that does so or writes
	unrepeatable                       // it holds a call, a statement or an assignment, so that evaluating it twice shows
)

// TouchesMemory reports whether a function may access anything but its own local variables.
func (u *Unit) TouchesMemory(function *tree.Symbol) bool {
	return u.footprintOfBody(function)&(reads|writes) != 0
}

// IsUnseen reports whether a symbol is a function with neither body nor model.
func (u *Unit) IsUnseen(symbol *tree.Symbol) bool {
	symbol = symbol.Resolved()
	return symbol.IsFunction() && symbol.Body == nil && u.modelOf(symbol) == nil
}

func (u *Unit) footprintOf(exprs ...tree.Expr) footprint {
	var all footprint
	for _, x := range exprs {
		found, known := u.footprints[x]
		if !known && x != nil {
			found = u.findFootprint(x)
			u.footprints[x] = found
		}
		all |= found
	}
	return all
}

func (u *Unit) findFootprint(expr tree.Expr) footprint {
	switch x := expr.(type) {
	case *tree.Ref, *tree.Deref, *tree.Member:
		return u.footprintOfPlace(x, reads)
	case *tree.AddressOf:
		return u.footprintOfPlace(x.X, 0)
	case *tree.Assign:
		return unrepeatable | u.footprintOfPlace(x.Target, writes) | u.footprintOf(x.Value)
	case *tree.Modify:
		return unrepeatable | u.footprintOfPlace(x.Target, reads|writes) | u.footprintOf(x.Operand)
	case *tree.NextArgument:
		return unrepeatable | reads | u.footprintOfPlace(x.List, reads|writes)
	case *tree.Compound:
		return u.footprintOfStatements([]tree.Stmt{x.Variable})
	case *tree.Sequence:
		return u.footprintOfStatements(x.Before) | u.footprintOf(x.Value) | u.footprintOfStatements(x.After)
	case *tree.Call:
		return unrepeatable | u.footprintOfCallee(x) | u.footprintOf(x.Callee) | u.footprintOf(x.Args...)
	}
	parts, _ := operandsOf(expr)
	return u.footprintOf(parts...)
}

// footprintOfPlace is that of finding an object, and then of an access to it.
func (u *Unit) footprintOfPlace(place tree.Expr, access footprint) footprint {
	if access != 0 && place.Type().Qualifiers&ctypes.Atomic != 0 {
		access |= acts
	}
	switch x := place.(type) {
	case *tree.Ref:
		if x.Symbol.Storage == tree.Automatic && !x.Symbol.Addressed || x.Symbol.Type.Qualifiers == ctypes.Const {
			return 0
		}
		return access
	case *tree.Member:
		return u.footprintOfPlace(x.X, access)
	case *tree.Deref:
		return access | u.footprintOf(x.X)
	}
	return u.footprintOf(place)
}

func (u *Unit) footprintOfCallee(call *tree.Call) footprint {
	if call.Direct() == nil || u.IsUnseen(call.Direct()) {
		return reads | writes | acts
	}
	callee := call.Direct().Resolved()
	if u.modelOf(callee) != nil {
		return footprintOfModel(call)
	}
	found := u.footprintOfBody(callee)
	if found&writes != 0 {
		found |= acts
	}
	return found
}

// footprintOfModel goes by the prototype: strlen only reads, malloc does neither, and pthread_join acts.
func footprintOfModel(call *tree.Call) footprint {
	var all footprint
	if call.Type().Kind == ctypes.Void && !call.Direct().Has("noreturn") { // a fence, but not a failed assertion
		all = acts
	}
	for _, arg := range call.Args {
		switch typ := arg.Type(); {
		case typ.Kind != ctypes.Pointer:
		case typ.Elem.Qualifiers == ctypes.Const:
			all |= reads
		default:
			all |= reads | writes | acts
		}
	}
	return all
}

func (u *Unit) footprintOfBody(function *tree.Symbol) footprint {
	found, known := u.bodies[function]
	if !known {
		u.bodies[function] = reads | writes | acts // for a call that leads back here
		found = u.footprintOfStatements(function.Body.Stmts)
		u.bodies[function] = found
	}
	return found
}

func (u *Unit) footprintOfStatements(stmts []tree.Stmt) footprint {
	var all footprint
	for _, stmt := range stmts {
		all |= unrepeatable | u.footprintOfStatement(stmt)
	}
	return all
}

func (u *Unit) footprintOfStatement(stmt tree.Stmt) footprint {
	switch s := stmt.(type) {
	case *tree.Evaluate:
		return u.footprintOf(s.X)
	case *tree.Declare:
		all := u.footprintOf(s.Count)
		for _, initial := range s.Init {
			all |= u.footprintOf(initial.Value)
		}
		return all
	case *tree.If:
		return u.footprintOf(s.Cond) | u.footprintOfStatements(s.Then) | u.footprintOfStatements(s.Else)
	case *tree.Goto:
		return u.footprintOfStatements(s.Cleanup.Leaving(s.Label.Cleanup))
	case *tree.ComputedGoto:
		return u.footprintOf(s.Target)
	case *tree.Switch:
		return u.footprintOf(s.Tag)
	case *tree.Return:
		return u.footprintOf(s.Value) | u.footprintOfStatements(s.Cleanup.Leaving(nil))
	case *tree.Asm:
		a := readAssembly(s)
		if pairs, _ := a.fence(); pairs != 0 || a.mayWriteAnywhere() || a.asOrderedAccess() != nil || slices.ContainsFunc(s.Outputs, inMemory) {
			return reads | writes | acts
		}
		return reads
	}
	return 0
}
