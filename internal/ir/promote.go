package ir

import "slices"

// promoteSlots moves stack variables into registers, in pruned SSA form (Cytron et al., 1991).
func promoteSlots(f *Function) {
	variables := findSlots(f)
	if len(variables.all) == 0 {
		return
	}
	variables.index(f)
	if slices.ContainsFunc(f.Blocks, func(b *Block) bool { return b.Unwind != nil }) {
		splitAtStores(f, &variables)
		variables.index(f)
	}
	p := &promoter{function: f, slots: &variables, dom: Dominators(f), phis: make([][]slotPhi, len(f.Blocks))}
	p.placePhis()
	p.replaced = make(substitution, f.NumRegs+len(variables.all)) // renaming adds at most one register a slot
	p.rename()
	p.replaced.apply(f)
	if len(p.prologue) > 0 {
		prependEntry(f, p.prologue...)
	}
}

// splitAtStores ends a block after each write of a slot that its handler can read,
// because a handler sees the values that the block began with.
func splitAtStores(f *Function, variables *slots) {
	type write struct {
		variable *slot
		block    *Block
	}
	seen, live := map[write]bool{}, newLiveness(f)
	for _, variable := range variables.all {
		live.compute(variable)
		for _, block := range variable.writes {
			if block.Unwind != nil && live.isLive(variable, block.Unwind) {
				seen[write{variable, block}] = true
			}
		}
	}
	if len(seen) == 0 {
		return
	}
	origins := standIns{}
	for _, block := range f.Blocks {
		rest, start := block, 0
		instrs := block.Instrs
		for i, instr := range instrs {
			if variable, writes := variables.accessedBy(instr); writes && seen[write{variable, block}] {
				next := &Block{Instrs: instrs[i+1:], Succs: rest.Succs, Unwind: block.Unwind}
				rest.Instrs = slices.Concat(instrs[start:i+1], []Instr{&Jump{Header{Pos: instr.Head().Pos}}})
				rest.Succs = []*Block{next}
				f.Blocks, origins[next] = append(f.Blocks, next), block
				rest, start = next, i+1
			}
		}
	}
	link(f, origins)
}

type promoter struct {
	function *Function
	slots    *slots
	dom      *DomTree
	phis     [][]slotPhi // by block
	replaced substitution
	undo     []savedValue
	prologue []Instr // defines the values of slots that a jump past their Alloc leaves unset
}

type slotPhi struct {
	variable *slot
	phi      *Phi
}

// A savedValue is what a slot held before a node of the dominator tree changed it.
type savedValue struct {
	variable *slot
	value    Operand
	node     int
}

// placePhis puts a phi wherever different values of a live slot meet.
func (p *promoter) placePhis() {
	blocks := p.function.Blocks
	live, frontiers := newLiveness(p.function), p.dom.frontiers()
	reached := make([]*slot, len(blocks))
	var work []int
	for _, variable := range p.slots.all {
		if len(variable.reads) == 0 {
			continue
		}
		live.compute(variable)
		if live.isLive(variable, blocks[0]) {
			variable.value = p.initialValue(variable, &p.prologue)
		}
		for _, block := range variable.writes {
			work = append(work, bodyNode(block))
		}
		for len(work) > 0 {
			frontiers.each(pop(&work), func(node int) {
				if join := blocks[node/2]; reached[join.Index] != variable && live.isLive(variable, join) {
					reached[join.Index] = variable
					p.addPhi(variable, join)
					work = append(work, node)
				}
			})
		}
	}
}

func (p *promoter) addPhi(variable *slot, block *Block) {
	phi := &Phi{Edges: make([]Operand, len(block.Preds)), from: slices.Clip(block.Preds)}
	p.define(variable, phi)
	p.phis[block.Index] = append(p.phis[block.Index], slotPhi{variable, phi})
}

// define gives a new instruction a register that holds the slot's value.
func (p *promoter) define(variable *slot, instr Instr) *Reg {
	reg := p.function.NewReg(variable.alloc.Elem)
	reg.Def, reg.Name = instr, variable.name()
	*instr.Head() = Header{Dst: reg, Pos: variable.alloc.Pos}
	return reg
}

// initialValue returns what a slot holds before any store, and appends its definition to code.
func (p *promoter) initialValue(variable *slot, code *[]Instr) Operand {
	if variable.alloc.Zeroed {
		return Zero(variable.alloc.Elem)
	}
	unknown := &Unknown{Source: Uninitialised}
	*code = append(*code, unknown)
	return p.define(variable, unknown)
}

// rename walks the dominator tree with the current value of each slot.
func (p *promoter) rename() {
	for _, node := range p.dom.preorder {
		for len(p.undo) > 0 && !p.dom.dominates(p.undo[len(p.undo)-1].node, node) {
			saved := pop(&p.undo)
			saved.variable.value = saved.value
		}
		block := p.function.Blocks[node/2]
		if node == bodyNode(block) {
			p.renameBody(block)
			continue
		}
		for _, placed := range p.phis[block.Index] {
			p.assign(placed.variable, placed.phi.Dst, node)
		}
		if block.Unwind != nil {
			p.fillPhis(block, block.Unwind)
		}
	}
}

func (p *promoter) renameBody(block *Block) {
	code := make([]Instr, 0, len(p.phis[block.Index])+len(block.Instrs))
	for _, placed := range p.phis[block.Index] {
		code = append(code, placed.phi)
	}
	for _, instr := range block.Instrs {
		variable, _ := p.slots.accessedBy(instr)
		if variable == nil {
			code = append(code, instr)
			continue
		}
		switch instr := instr.(type) {
		case *Alloc:
			p.assign(variable, p.initialValue(variable, &code), bodyNode(block))
		case *Store:
			p.assign(variable, p.replaced.resolve(instr.Value), bodyNode(block))
		case *Load:
			p.replaced.replace(instr.Dst, variable.value)
		}
	}
	block.Instrs = code
	for _, succ := range block.Succs {
		p.fillPhis(block, succ)
	}
}

func (p *promoter) assign(variable *slot, value Operand, node int) {
	p.undo = append(p.undo, savedValue{variable, variable.value, node})
	variable.value = value
	if reg, ok := value.(*Reg); ok && reg.Name == "" {
		reg.Name = variable.name()
	}
}

func (p *promoter) fillPhis(from, to *Block) {
	if placed := p.phis[to.Index]; len(placed) > 0 {
		edge := to.PredIndex(from)
		for _, each := range placed {
			each.phi.Edges[edge] = each.variable.value
		}
	}
}
