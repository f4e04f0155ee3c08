package ir

import (
	"iter"
	"slices"
)

// Finish turns what a [Builder] made into the form that analyses read.
//
// It drops unreachable blocks, puts the rest in reverse postorder, and fills in
// Preds, of which the entry has none. It promotes to registers each stack slot
// that is only loaded and stored whole. It removes trivial phis and unused pure
// instructions, merges straight runs of blocks, and numbers the registers densely.
// It folds nothing, so every dependency in the source survives.
func Finish(f *Function) {
	if len(f.Blocks) == 0 {
		return
	}
	link(f, nil)
	if len(f.Blocks[0].Preds) > 0 {
		prependEntry(f)
	}
	promoteSlots(f)
	for again := true; again; {
		removeTrivialPhis(f)
		removeDeadCode(f)
		again = mergeBlocks(f)
	}
	numberRegisters(f)
}

// standIns maps a block to the one under whose name phis know its edges.
type standIns map[*Block]*Block

// link derives the list of blocks, their Preds and the order of phi operands from the edges.
func link(f *Function, known standIns) {
	for i, block := range f.Blocks {
		block.Index = i
		for phi := range block.Phis() {
			if phi.from == nil {
				phi.from = block.Preds
			}
		}
		block.Preds = nil
	}
	if len(f.Blocks) > 1 {
		postorder := flowGraph(f.Blocks).search().postorder
		blocks := make([]*Block, len(postorder))
		for i, node := range postorder {
			at := len(blocks) - 1 - i
			blocks[at], f.Blocks[node].Index = f.Blocks[node], at
		}
		f.Blocks = blocks
	}
	for _, block := range f.Blocks {
		for _, succ := range block.Succs {
			succ.addPred(block)
		}
		if block.Unwind != nil {
			block.Unwind.addPred(block)
		}
	}
	for _, block := range f.Blocks {
		orderPhis(block, known)
	}
}

func (b *Block) addPred(pred *Block) {
	if n := len(b.Preds); n == 0 || b.Preds[n-1] != pred {
		b.Preds = append(b.Preds, pred)
	}
}

// PredIndex returns the place of a predecessor in Preds, which [link] keeps sorted.
func (b *Block) PredIndex(pred *Block) int {
	i, _ := slices.BinarySearchFunc(b.Preds, pred, func(x, y *Block) int { return x.Index - y.Index })
	return i
}

func countPhis(instrs []Instr) int {
	for i, instr := range instrs {
		if _, ok := instr.(*Phi); !ok {
			return i
		}
	}
	return len(instrs)
}

// Phis yields the phis with which the block begins.
func (b *Block) Phis() iter.Seq[*Phi] {
	return func(yield func(*Phi) bool) {
		for _, instr := range b.Instrs {
			if phi, ok := instr.(*Phi); !ok || !yield(phi) {
				return
			}
		}
	}
}

// orderPhis gives each phi one operand for each predecessor. One that the front
// end left out is nil, for [Verify] to report.
func orderPhis(block *Block, known standIns) {
	var from []*Block
	var sources []int
	for phi := range block.Phis() {
		if sources == nil || !slices.Equal(from, phi.from) {
			from, sources = phi.from, findSources(block.Preds, phi.from, known)
		}
		edges := make([]Operand, len(sources))
		for i, source := range sources {
			if source != none && source < len(phi.Edges) {
				edges[i] = phi.Edges[source]
			}
		}
		phi.Edges, phi.from = edges, slices.Clip(block.Preds)
	}
}

// findSources returns the index in from of each of preds, or none.
func findSources(preds, from []*Block, known standIns) []int {
	const shortList = 16
	indexOf := func(block *Block) int { return slices.Index(from, block) }
	if len(from) > shortList {
		places := make(map[*Block]int, len(from))
		for i, block := range from {
			places[block] = i + 1
		}
		indexOf = func(block *Block) int { return places[block] - 1 }
	}
	sources := make([]int, len(preds))
	for i, pred := range preds {
		if standIn := known[pred]; standIn != nil {
			pred = standIn
		}
		sources[i] = indexOf(pred)
	}
	return sources
}

// prependEntry starts the function with a new block that has no handler.
func prependEntry(f *Function, instrs ...Instr) {
	entry := &Block{Instrs: append(instrs, &Jump{}), Succs: []*Block{f.Blocks[0]}}
	f.Blocks = slices.Insert(f.Blocks, 0, entry)
	link(f, nil)
}

// mergeBlocks joins straight runs of blocks. It reports whether a phi lost an edge.
func mergeBlocks(f *Function) (phisChanged bool) {
	var tails standIns
	for _, block := range f.Blocks {
		for tail := block; canAbsorbNext(block, tail); {
			tail = block.Succs[0]
			block.Instrs = append(block.Instrs[:len(block.Instrs)-1], tail.Instrs...)
			block.Succs, tail.Succs = tail.Succs, nil
			if tails == nil {
				tails = standIns{}
			}
			tails[block] = tail
			phisChanged = phisChanged || block.Unwind != nil && countPhis(block.Unwind.Instrs) > 0
		}
	}
	if tails != nil {
		link(f, tails)
	}
	return phisChanged
}

// canAbsorbNext reports whether a block, which already holds all up to tail, can take in its successor.
func canAbsorbNext(block, tail *Block) bool {
	if len(block.Succs) != 1 || len(block.Instrs) == 0 {
		return false
	}
	next := block.Succs[0]
	if _, jumps := block.Terminator().(*Jump); !jumps {
		return false
	}
	if len(next.Preds) != 1 || next.Unwind != block.Unwind || countPhis(next.Instrs) > 0 {
		return false
	}
	// An empty block never unwinds, so what its handler would have seen does not matter.
	handler := block.Unwind
	if handler == nil || countPhis(block.Instrs) == len(block.Instrs)-1 {
		return true
	}
	before, after := handler.PredIndex(tail), handler.PredIndex(next)
	for phi := range handler.Phis() {
		if !sameValue(phi.Edges[before], phi.Edges[after]) {
			return false
		}
	}
	return true
}

func numberRegisters(f *Function) {
	f.NumRegs = 0
	number := func(reg *Reg, def Instr) {
		if reg != nil {
			reg.ID, reg.Def = f.NumRegs, def
			f.NumRegs++
		}
	}
	number(f.Env, nil)
	for _, param := range f.Params {
		number(param, nil)
	}
	for instr := range f.Instrs {
		number(instr.Head().Dst, instr)
	}
}
