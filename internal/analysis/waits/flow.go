package waits

import (
	"cmp"

	"github.com/heddle/heddle/internal/ir"
)

// A flow is the shape of a function, which is worked out as it is asked for.
type flow struct {
	Function *ir.Function

	points     map[ir.Instr]point
	loops      *ir.Loops
	dominators *ir.DomTree
}

// A point is the place of an instruction in its function.
type point struct {
	block *ir.Block
	index int
}

func (p point) compare(q point) int { return cmp.Or(p.block.Index-q.block.Index, p.index-q.index) }

func (g *Graph) flowOf(function *ir.Function) *flow {
	return g.flows.Get(function, func() *flow { return &flow{Function: function} })
}

func (f *flow) pointOf(instr ir.Instr) point {
	if f.points == nil {
		f.points = map[ir.Instr]point{}
		for _, block := range f.Function.Blocks {
			for i, instr := range block.Instrs {
				switch instr.(type) {
				case *ir.Load, *ir.FieldAddr, *ir.Binary, *ir.Extract, *ir.Touch, *ir.Jump, *ir.If, *ir.Check: // most, and never an Op
				default:
					f.points[instr] = point{block, i}
				}
			}
		}
	}
	return f.points[instr]
}

func (f *flow) loopOf(block *ir.Block) *ir.Loop {
	if f.loops == nil {
		f.loops = ir.AnalyseLoops(f.Function)
	}
	return f.loops.Innermost[block.Index]
}

func (op *Op) loop() *ir.Loop { return op.Visit.loopOf(op.block) }

// RepeatsWithout reports whether an operation is in a loop that another one is not in.
func (op *Op) RepeatsWithout(other *Op) bool {
	if op.Visit.flow != other.Visit.flow {
		return op.InLoop()
	}
	return op.loop() != nil && !op.loop().Contains(other.block)
}

func (f *flow) dominates(a, b *ir.Block) bool {
	if f.dominators == nil {
		f.dominators = ir.Dominators(f.Function)
	}
	return f.dominators.Dominates(a, b)
}

// Dominates reports whether every path of a function to another of its operations passes this one.
func (op *Op) Dominates(other *Op) bool {
	if op.block == other.block {
		return op.index < other.index
	}
	return op.Visit.flow == other.Visit.flow && op.Visit.dominates(op.block, other.block)
}

// Origin returns the value from which another is reached, and the fields on the way. An element is a nil field.
func Origin(v ir.Operand) (root ir.Operand, path []*ir.Field) {
	switch def := ir.Definition[ir.Instr](v).(type) {
	case *ir.FieldAddr:
		root, path = Origin(def.X)
		return root, append(path, def.Field)
	case *ir.Extract:
		root, path = Origin(def.X)
		return root, append(path, def.Field)
	case *ir.IndexAddr, *ir.Table:
		root, path = Origin(ir.FirstOperand(def))
		return root, append(path, nil)
	case *ir.Load, *ir.Convert, *ir.Untag, *ir.Tagged:
		return Origin(ir.FirstOperand(def))
	}
	return v, nil
}

// Uses reports whether a value goes into an operation, however indirectly, by way of the instructions of its function.
func (op *Op) Uses(v *ir.Reg) bool {
	derived := map[ir.Operand]bool{v: true}
	for instr := range op.Visit.Function.Instrs {
		uses := false
		instr.Operands(func(operand *ir.Operand) { uses = uses || derived[*operand] })
		if store, ok := instr.(*ir.Store); ok && uses {
			root, _ := Origin(store.Addr)
			derived[root] = true
		} else if instr == op.Instr {
			return uses
		} else if uses && instr.Head().Dst != nil {
			derived[instr.Head().Dst] = true
		}
	}
	return false
}
