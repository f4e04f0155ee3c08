package ir

import "slices"

// A slot is a stack variable that can live in registers.
type slot struct {
	alloc *Alloc
	// writes lists the blocks that allocate or store it. reads lists those that
	// load it before doing either.
	writes, reads []*Block
	value         Operand // at the point that renaming has reached
}

func (s *slot) name() string {
	if s.alloc.Name == "" && s.alloc.Dst.AddressOf {
		return s.alloc.Dst.Name
	}
	return s.alloc.Name
}

// slots is the set of a function's promotable variables.
type slots struct {
	all       []*slot
	byAddress []*slot // by register
}

// findSlots returns the variables whose address is used only to load and store them whole.
func findSlots(f *Function) slots {
	var found slots
	for instr := range f.Instrs {
		if alloc, ok := instr.(*Alloc); ok && !alloc.Heap && alloc.Count == nil && alloc.Dst != nil {
			if found.all == nil {
				found.byAddress = make([]*slot, f.NumRegs)
			}
			found.byAddress[alloc.Dst.ID] = &slot{alloc: alloc}
			found.all = append(found.all, found.byAddress[alloc.Dst.ID])
		}
	}
	if found.all != nil {
		found.dropEscaping(f)
	}
	return found
}

func (s *slots) dropEscaping(f *Function) {
	var harmless *Operand
	escape := func(operand *Operand) {
		if variable := s.at(*operand); variable != nil && operand != harmless {
			s.byAddress[variable.alloc.Dst.ID] = nil
		}
	}
	for instr := range f.Instrs {
		harmless = s.wholeAccess(instr)
		instr.Operands(escape)
	}
	s.all = slices.DeleteFunc(s.all, func(variable *slot) bool { return s.at(variable.alloc.Dst) == nil })
}

// wholeAccess returns the address operand of a non-atomic access to all of a slot, or else nil.
func (s *slots) wholeAccess(instr Instr) *Operand {
	covers := func(addr Operand, typ *Type, order Order) bool {
		variable := s.at(addr)
		return variable != nil && !order.IsAtomic() && interchangeable(variable.alloc.Elem, typ)
	}
	switch instr := instr.(type) {
	case *Load:
		if instr.Dst != nil && covers(instr.Addr, instr.Dst.Typ, instr.Order) {
			return &instr.Addr
		}
	case *Store:
		if instr.Value != nil && covers(instr.Addr, instr.Value.Type(), instr.Order) {
			return &instr.Addr
		}
	}
	return nil
}

// at returns the slot that an address points to, or nil.
func (s *slots) at(addr Operand) *slot {
	if reg, ok := addr.(*Reg); ok && reg != nil && reg.ID < len(s.byAddress) {
		return s.byAddress[reg.ID]
	}
	return nil
}

// accessedBy returns the slot that an instruction reads or writes, or nil.
func (s *slots) accessedBy(instr Instr) (variable *slot, writes bool) {
	switch instr := instr.(type) {
	case *Alloc:
		return s.at(instr.Dst), true
	case *Store:
		return s.at(instr.Addr), true
	case *Load:
		return s.at(instr.Addr), false
	}
	return nil, false
}

// index fills in where each slot is read and written.
func (s *slots) index(f *Function) {
	for _, variable := range s.all {
		variable.reads, variable.writes = variable.reads[:0], variable.writes[:0]
	}
	for _, block := range f.Blocks {
		for _, instr := range block.Instrs {
			switch variable, writes := s.accessedBy(instr); {
			case variable == nil || endsWith(variable.writes, block):
			case writes:
				variable.writes = append(variable.writes, block)
			case !endsWith(variable.reads, block):
				variable.reads = append(variable.reads, block)
			}
		}
	}
}

func endsWith(blocks []*Block, block *Block) bool {
	return len(blocks) > 0 && blocks[len(blocks)-1] == block
}

// liveness finds the blocks at whose start a slot's value may still be read. Its
// tables hold the slot that they were last marked for, so they need no clearing.
type liveness struct {
	live, written []*slot // by block
	work          []*Block
}

func newLiveness(f *Function) *liveness {
	return &liveness{live: make([]*slot, len(f.Blocks)), written: make([]*slot, len(f.Blocks))}
}

// compute makes isLive answer for this slot.
func (l *liveness) compute(variable *slot) {
	for _, block := range variable.writes {
		l.written[block.Index] = variable
	}
	l.work = append(l.work, variable.reads...)
	for len(l.work) > 0 {
		block := pop(&l.work)
		if l.isLive(variable, block) {
			continue
		}
		l.live[block.Index] = variable
		for _, pred := range block.Preds {
			if pred.Unwind == block || l.written[pred.Index] != variable {
				l.work = append(l.work, pred)
			}
		}
	}
}

func (l *liveness) isLive(variable *slot, block *Block) bool { return l.live[block.Index] == variable }
