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

// Uses reports whether any function of a program has an instruction of some type.
func Uses[T Instr](program *Program) bool {
	return slices.ContainsFunc(program.Functions, func(f *Function) bool { return Contains(f, func(T) bool { return true }) })
}
