package ir

import "slices"

// Contains reports whether a function has an instruction of some type that passes a test.
func Contains[T Instr](function *Function, matches func(T) bool) bool {
	return slices.ContainsFunc(function.Blocks, func(block *Block) bool {
		return slices.ContainsFunc(block.Instrs, func(instr Instr) bool {
			typed, ok := instr.(T)
			return ok && matches(typed)
		})
	})
}

// Has reports whether a function has an instruction of some type.
func Has[T Instr](function *Function) bool { return Contains(function, func(T) bool { return true }) }

// Uses reports whether any function of a program has an instruction of some type.
func Uses[T Instr](program *Program) bool { return slices.ContainsFunc(program.Functions, Has[T]) }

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
