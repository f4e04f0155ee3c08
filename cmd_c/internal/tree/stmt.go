package tree

import "github.com/heddle/heddle/internal/ir"

// A Stmt is a statement.
type Stmt interface{ stmt() }

// Evaluate evaluates an expression for its effects.
type Evaluate struct{ X Expr }

// Declare is the definition of a local variable.
type Declare struct {
	Symbol      *Symbol
	Count       Expr // of a variable-length array, its fixed-size elements
	Initialised bool
	Init        []Initial
	Repeats     bool // it may run more than once in a call
}

// If is an if statement.
type If struct {
	Cond       Expr
	Then, Else []Stmt
}

// A Label is a place to jump to, and the statement that marks it.
type Label struct{ Cleanup *Cleanup }

// A Cleanup is a call to make on leaving a variable's scope, in a list from the innermost out.
type Cleanup struct {
	Call  Expr
	Outer *Cleanup
}

// Leaving lists the calls to make when jumping from the scope of c to that of target.
func (c *Cleanup) Leaving(target *Cleanup) []Stmt {
	var calls []Stmt
	for ; c != nil; c = c.Outer {
		for kept := target; kept != nil; kept = kept.Outer {
			if kept == c {
				return calls
			}
		}
		calls = append(calls, &Evaluate{c.Call})
	}
	return calls
}

// Goto jumps to a label, as break and continue also do.
type Goto struct {
	Label   *Label
	Cleanup *Cleanup
}

// ComputedGoto jumps to one of [Body.Targets].
type ComputedGoto struct{ Target Expr }

// Switch jumps to the first case that matches. Its body follows it.
type Switch struct {
	Tag     Expr
	Cases   []Case
	Default *Label
}

// A Case matches a range of values.
type Case struct {
	Low, High int64
	Label     *Label
}

// Return leaves the function.
type Return struct {
	Pos     ir.Pos
	Value   Expr // nil for none
	Cleanup *Cleanup
}

// Asm is inline assembly.
type Asm struct {
	Pos             ir.Pos
	Template        string
	Outputs, Inputs []AsmOperand
	Clobbers        []string
	Labels          []*Label
	InFunction      bool
	Lookup          func(name string) *Symbol // as the assembler does in this unit; nil for no symbol
}

// An AsmOperand is an expression with its constraint.
type AsmOperand struct {
	Name       string // as in [name], or empty
	Constraint string
	X          Expr
}

// Unsupported stands for valid C that heddle does not follow.
type Unsupported struct{ ir.Gap }

func (*Evaluate) stmt()     {}
func (*Declare) stmt()      {}
func (*If) stmt()           {}
func (*Label) stmt()        {}
func (*Goto) stmt()         {}
func (*ComputedGoto) stmt() {}
func (*Switch) stmt()       {}
func (*Return) stmt()       {}
func (*Asm) stmt()          {}
func (*Unsupported) stmt()  {}
