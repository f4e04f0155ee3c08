package ir

import "slices"

// A RegSet lists the IDs of some registers in rising order. Unlike a vector of bits,
// it costs no more in a function with many registers.
type RegSet []int

// Add puts in an operand, if it is a register.
func (s *RegSet) Add(operand Operand) {
	if reg, ok := operand.(*Reg); ok && reg != nil {
		if i, found := slices.BinarySearch(*s, reg.ID); !found {
			*s = slices.Insert(*s, i, reg.ID)
		}
	}
}

// AddOperands puts in the registers that an instruction reads.
func (s *RegSet) AddOperands(instr Instr) {
	instr.Operands(func(operand *Operand) { s.Add(*operand) })
}

// Remove takes out a register, which may be nil.
func (s *RegSet) Remove(reg *Reg) {
	if reg != nil {
		if i, found := slices.BinarySearch(*s, reg.ID); found {
			*s = slices.Delete(*s, i, i+1)
		}
	}
}

// StepBack turns the registers that are live after some instructions into those that are live before.
func (s *RegSet) StepBack(instrs []Instr) {
	for _, instr := range slices.Backward(instrs) {
		s.Remove(instr.Head().Dst)
		s.AddOperands(instr)
	}
}

func (s RegSet) union(other RegSet) (both RegSet, grew bool) {
	both = s
	for _, id := range other {
		if _, found := slices.BinarySearch(s, id); !found {
			if !grew {
				both, grew = slices.Clip(s), true
			}
			both = append(both, id)
		}
	}
	if grew {
		slices.Sort(both)
	}
	return both, grew
}

// LiveOut returns, by block, the registers that may be read after it, by a successor or by its handler.
// A phi reads its operand at the end of the predecessor. Every return counts as reading atReturn.
func LiveOut(f *Function, atReturn []*Reg) []RegSet {
	every := make([]int, len(f.Blocks)) // since an endless loop reaches no return
	for i := range every {
		every[i] = i
	}
	var returned RegSet
	for _, reg := range atReturn {
		returned.Add(reg)
	}
	out, _ := Dataflow[RegSet]{
		Nodes: len(f.Blocks), Backward: true, Join: RegSet.union,
		Transfer: func(node int, after RegSet, send func(int, RegSet)) {
			block := f.Blocks[node]
			if _, returns := block.Terminator().(*Return); returns {
				after, _ = after.union(returned)
				send(node, after)
			}
			live := slices.Clone(after)
			phis := block.Instrs[:countPhis(block.Instrs)]
			live.StepBack(block.Instrs[len(phis):])
			for _, phi := range phis {
				live.Remove(phi.Head().Dst)
			}
			for i, pred := range block.Preds {
				onEdge := live
				if len(phis) > 0 {
					onEdge = slices.Clone(live)
				}
				for _, phi := range phis {
					onEdge.Add(phi.(*Phi).Edges[i])
				}
				send(pred.Index, onEdge)
			}
		},
	}.Solve(nil, every...)
	return out
}
