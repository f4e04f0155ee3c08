package ir

import "slices"

// Contains reports whether a function has an instruction of some type that passes a test.
func Contains[T Instr](function *Function, matches func(T) bool) bool {
	for instr := range function.Instrs {
		if typed, ok := instr.(T); ok && matches(typed) {
			return true
		}
	}
	return false
}

// Has reports whether a function has an instruction of some type.
func Has[T Instr](function *Function) bool { return Contains(function, func(T) bool { return true }) }

// Uses reports whether any function of a program has an instruction of some type.
func Uses[T Instr](program *Program) bool { return slices.ContainsFunc(program.Functions, Has[T]) }

// Definition returns the instruction that computes a value, or nil if none of that type does.
func Definition[T Instr](value Operand) (instr T) {
	if reg, ok := value.(*Reg); ok {
		instr, _ = reg.Def.(T)
	}
	return instr
}

// Instrs yields a function's instructions, block by block.
func (f *Function) Instrs(yield func(Instr) bool) {
	for _, block := range f.Blocks {
		for _, instr := range block.Instrs {
			if !yield(instr) {
				return
			}
		}
	}
}

// Names reports whether a function takes the address of a global itself.
func (f *Function) Names(global *Global) bool {
	return Contains(f, func(instr Instr) (names bool) {
		instr.Operands(func(operand *Operand) {
			address, ok := (*operand).(*Address)
			names = names || ok && address.Global == global
		})
		return names
	})
}

// Size counts a function's instructions.
func (f *Function) Size() int {
	total := 0
	for _, block := range f.Blocks {
		total += len(block.Instrs)
	}
	return total
}

// Size counts the instructions of all the functions.
func (p *Program) Size() int {
	total := 0
	for _, function := range p.Functions {
		total += function.Size()
	}
	return total
}

// FieldAt returns the first field of a struct that holds an offset, or nil.
func (t *Type) FieldAt(offset int64) *Field {
	for _, field := range t.Fields {
		if offset >= field.Offset && offset < field.Offset+field.Type.Size {
			return field
		}
	}
	return nil
}

// IsSameName reports whether two addresses are one, or are of the same field in any objects.
func IsSameName(x, y Operand) bool {
	if at := Definition[*FieldAddr](x); at != nil {
		other := Definition[*FieldAddr](y)
		return other != nil && other.Field == at.Field
	}
	a, ok := x.(*Address)
	b, also := y.(*Address)
	return x == y || ok && also && *a == *b
}

// A CallSearch remembers which functions lead to one kind of instruction. The zero CallSearch is ready for use.
type CallSearch struct{ found map[*Function]bool }

// Finds reports whether an instruction passes a test, or calls by name a function in which it finds one that does.
func (s *CallSearch) Finds(instr Instr, matches func(Instr) bool) bool {
	call, calls := instr.(*Call)
	if isMatch := matches(instr); isMatch || !calls || call.Static() == nil {
		return isMatch
	}
	if s.found == nil {
		s.found = map[*Function]bool{}
	}
	callee := call.Static()
	if _, known := s.found[callee]; !known {
		s.found[callee] = false // for a call of itself
		s.found[callee] = Contains(callee, func(inner Instr) bool { return s.Finds(inner, matches) })
	}
	return s.found[callee]
}

// Is reports whether an instruction is of some type.
func Is[T Instr](instr Instr) bool {
	_, ok := instr.(T)
	return ok
}
