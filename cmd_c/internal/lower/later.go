package lower

import (
	"iter"
	"maps"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// Program returns what has been lowered, for a harness to say how it is used.
func (u *Unit) Program() *ir.Program { return u.program }

// CodeOf returns the code of a function that has been reached.
func (u *Unit) CodeOf(symbol *tree.Symbol) *ir.Function { return u.functions[symbol.Resolved()] }

// Records yields the structs and unions that have been met, in no fixed order.
func (u *Unit) Records() iter.Seq2[*ctypes.Record, *ir.Type] { return maps.All(u.types.records) }

// Aside writes a function that only an execution runs, so the program does not list it. It may call only what has been reached.
func (u *Unit) Aside(name string, build func(*Emitter)) *ir.Function {
	function := &ir.Function{Name: name}
	u.build(function, build)
	return function
}

// Text returns a pointer to a string literal.
func (u *Unit) Text(value string) ir.Operand {
	literal := &tree.Text{Node: tree.At(ir.NoPos, ctypes.ArrayOf(u.Tree.ABI.Char, int64(len(value))+1))}
	for _, unit := range []byte(value) {
		literal.Units = append(literal.Units, int64(unit))
	}
	return u.addressOf(u.text(literal))
}
