package ir

import (
	"errors"
	"fmt"
	"slices"
)

// Verify returns the first way in which a finished function breaks the rules of
// the IR: its structure, the dominance of definitions over uses, or operand types.
func Verify(f *Function) error {
	if len(f.Blocks) == 0 {
		return nil
	}
	v := &verifier{function: f, defs: map[*Reg]place{}}
	for _, step := range []func() error{v.edges, v.preds, v.registers, v.instructions} {
		if err := step(); err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return nil
}

type verifier struct {
	function *Function
	defs     map[*Reg]place
	dom      *DomTree
}

// A place is a node of the dominator tree and an index into its block.
type place struct{ node, index int }

func (v *verifier) owns(block *Block) bool {
	blocks := v.function.Blocks
	return block != nil && block.Index >= 0 && block.Index < len(blocks) && blocks[block.Index] == block
}

func (v *verifier) edges() error {
	foreign := func(block *Block) bool { return !v.owns(block) }
	for i, block := range v.function.Blocks {
		if block == nil || block.Index != i {
			return fmt.Errorf("block %d has the wrong index", i)
		}
	}
	for _, block := range v.function.Blocks {
		switch {
		case slices.ContainsFunc(block.Succs, foreign) || block.Unwind != nil && foreign(block.Unwind):
			return fmt.Errorf("%s: an edge leaves the function", block)
		case len(block.Instrs) == 0 || slices.Contains(block.Instrs, nil) || !isTerminator(block.Terminator()):
			return fmt.Errorf("%s: the block has no terminator, or a nil instruction", block)
		}
	}
	if i := slices.Index(flowGraph(v.function.Blocks).search().number, none); i >= 0 {
		return fmt.Errorf("b%d: the block is unreachable", i)
	}
	return nil
}

func (v *verifier) preds() error {
	blocks := v.function.Blocks
	want, flow := make([][]*Block, len(blocks)), flowGraph(blocks)
	for _, block := range blocks {
		flow.eachEdge(block.Index, func(target int) {
			if !endsWith(want[target], block) {
				want[target] = append(want[target], block)
			}
		})
	}
	if len(want[0]) > 0 {
		return errors.New("b0: the entry has a predecessor")
	}
	for i, block := range blocks {
		if !slices.Equal(block.Preds, want[i]) {
			return fmt.Errorf("%s: Preds is %v, want %v", block, block.Preds, want[i])
		}
	}
	return nil
}

func (v *verifier) registers() error {
	f := v.function
	taken := make([]bool, f.NumRegs)
	var err error
	define := func(reg *Reg, def Instr, at place) {
		switch {
		case reg == nil || err != nil:
		case reg.ID < 0 || reg.ID >= len(taken) || taken[reg.ID]:
			err = fmt.Errorf("%s is defined twice, or is out of range", reg)
		case reg.Def != def:
			err = fmt.Errorf("%s has the wrong Def", reg)
		case reg.Typ == nil:
			err = fmt.Errorf("%s has no type", reg)
		default:
			taken[reg.ID], v.defs[reg] = true, at
		}
	}
	for _, param := range append([]*Reg{f.Env}, f.Params...) {
		define(param, nil, place{startNode(f.Blocks[0]), none})
	}
	for _, block := range f.Blocks {
		for i, instr := range block.Instrs {
			at := place{bodyNode(block), i}
			if _, ok := instr.(*Phi); ok {
				at.node = startNode(block)
			}
			define(instr.Head().Dst, instr, at)
		}
	}
	if i := slices.Index(taken, false); err == nil && i >= 0 {
		return fmt.Errorf("%%%d is never defined", i)
	}
	return err
}

func (v *verifier) instructions() error {
	v.dom = Dominators(v.function)
	for _, block := range v.function.Blocks {
		for i, instr := range block.Instrs {
			err := checkPlacement(block, i)
			if err == nil {
				err = v.uses(block, i)
			}
			if err == nil {
				err = checkTypes(v.function, instr)
			}
			if err != nil {
				return fmt.Errorf("%s: %s: %w", block, block.format(instr), err)
			}
		}
	}
	return nil
}

func isTerminator(instr Instr) bool {
	switch instr.(type) {
	case *Jump, *If, *Select, *Return, *Raise, *Halt:
		return true
	}
	return false
}

func checkPlacement(block *Block, index int) error {
	succs := block.Succs
	if isTerminator(block.Instrs[index]) && index < len(block.Instrs)-1 {
		return errors.New("a terminator in the middle of a block")
	}
	switch instr := block.Instrs[index].(type) {
	case *Phi:
		if index > 0 && countPhis(block.Instrs[index-1:index]) == 0 {
			return errors.New("a phi after another kind of instruction")
		}
		return require(len(instr.Edges) == len(block.Preds) && !slices.Contains(instr.Edges, nil), "want one operand for each predecessor")
	case *Jump:
		return require(len(succs) == 1, "want one successor")
	case *If:
		return require(len(succs) == 2 && succs[0] != succs[1], "want two different successors")
	case *Select:
		return checkCases(instr, succs)
	case *Return, *Raise, *Halt:
		return require(len(succs) == 0, "want no successor")
	}
	return nil
}

func checkCases(instr *Select, cases []*Block) error {
	if instr.Default {
		if len(cases) == 0 {
			return errors.New("want a successor for the default")
		}
		cases = cases[:len(cases)-1]
	}
	for _, block := range cases {
		switch block.Instrs[0].(type) {
		case *Send, *Receive:
		default:
			return fmt.Errorf("%s does not start with a send or a receive", block)
		}
	}
	return nil
}

func require(ok bool, complaint string) error {
	if ok {
		return nil
	}
	return errors.New(complaint)
}

// uses checks each operand where it is read, which for a phi is on its edge.
func (v *verifier) uses(block *Block, index int) error {
	if phi, ok := block.Instrs[index].(*Phi); ok {
		for i, pred := range block.Preds {
			at := place{bodyNode(pred), len(pred.Instrs)}
			if pred.Unwind == block {
				at.node = startNode(pred)
			}
			if err := v.use(phi.Edges[i], at); err != nil {
				return err
			}
		}
		return nil
	}
	var err error
	block.Instrs[index].Operands(func(value *Operand) {
		if err == nil {
			err = v.use(*value, place{bodyNode(block), index})
		}
	})
	return err
}

func (v *verifier) use(value Operand, at place) error {
	switch value := value.(type) {
	case *Reg:
		def, ok := v.defs[value]
		if !ok {
			return fmt.Errorf("%v is not defined in this function", value)
		}
		if !v.dom.dominates(def.node, at.node) || def.node == at.node && def.index >= at.index {
			return fmt.Errorf("%s is not defined on every path to here", value)
		}
		return nil
	case *Const:
		return require(value != nil && value.Typ != nil, "a constant has no type")
	case *Address:
		return require(value != nil && value.Global != nil && hasKind(value, Pointer), "an address needs a global and a pointer type")
	case *FuncValue:
		return require(value != nil && value.Function != nil && hasKind(value, Pointer), "a function value needs a function and a pointer type")
	}
	return fmt.Errorf("an operand of type %T", value)
}

func hasKind(value Operand, kind Kind) bool { return value.Type() != nil && value.Type().Kind == kind }
