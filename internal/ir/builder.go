package ir

import "slices"

// A Builder appends instructions to a function.
type Builder struct {
	Function *Function
	Block    *Block // where instructions go; nil after a terminator
	Pos      Pos    // given to each instruction that has none
}

// NewBuilder gives the function its entry block, and starts there.
func NewBuilder(f *Function) *Builder {
	b := &Builder{Function: f}
	b.Block = b.NewBlock()
	return b
}

// NewReg makes a register that no instruction defines yet.
func (f *Function) NewReg(typ *Type) *Reg {
	f.NumRegs++
	return &Reg{ID: f.NumRegs - 1, Typ: typ}
}

// AddParam appends a parameter.
func (f *Function) AddParam(name string, typ *Type) *Reg {
	param := f.NewReg(typ)
	param.Name = name
	f.Params = append(f.Params, param)
	return param
}

// NewBlock makes an empty block with the current block's handler.
func (b *Builder) NewBlock() *Block {
	block := &Block{Index: len(b.Function.Blocks)}
	if b.Block != nil {
		block.Unwind = b.Block.Unwind
	}
	b.Function.Blocks = append(b.Function.Blocks, block)
	return block
}

// Current returns the block being filled. After a terminator it opens one that nothing reaches.
func (b *Builder) Current() *Block {
	if b.Block == nil {
		b.Block = b.NewBlock()
	}
	return b.Block
}

// Emit appends an instruction to the current block.
func (b *Builder) Emit(instr Instr) {
	if head := instr.Head(); head.Pos == NoPos {
		head.Pos = b.Pos
	}
	block := b.Current()
	block.Instrs = append(block.Instrs, instr)
}

// Value appends an instruction and returns its result.
func (b *Builder) Value(typ *Type, instr Instr) *Reg {
	reg := b.Function.NewReg(typ)
	reg.Def, instr.Head().Dst = instr, reg
	b.Emit(instr)
	return reg
}

// Yield is Value for an instruction that may have no result. It returns nil if the type is nil.
func (b *Builder) Yield(typ *Type, instr Instr) Operand {
	if typ == nil {
		b.Emit(instr)
		return nil
	}
	return b.Value(typ, instr)
}

// Phi adds a phi with no edges to those at the start of the current block.
func (b *Builder) Phi(typ *Type) *Phi {
	phi := &Phi{}
	b.Value(typ, phi)
	before := b.Block.Instrs[:len(b.Block.Instrs)-1]
	b.Block.Instrs = slices.Insert(before, countPhis(before), Instr(phi))
	return phi
}

// End closes the current block with a terminator.
func (b *Builder) End(terminator Instr, succs ...*Block) {
	b.Emit(terminator)
	b.Block.Succs = succs
	b.Block = nil
}

// Jump closes the current block with a jump.
func (b *Builder) Jump(to *Block) { b.End(&Jump{}, to) }

// Continue jumps to a block, and goes on there.
func (b *Builder) Continue(in *Block) {
	b.Jump(in)
	b.Block = in
}

// Branch closes the current block with a test of cond.
func (b *Builder) Branch(cond Operand, then, otherwise *Block) {
	if then == otherwise {
		b.Jump(then)
		return
	}
	b.End(&If{Cond: cond}, then, otherwise)
}

// When emits body so that it runs only if cond is not zero.
func (b *Builder) When(cond Operand, body func()) {
	then, done := b.NewBlock(), b.NewBlock()
	b.Branch(cond, then, done)
	b.Block = then
	body()
	b.Continue(done)
}

// Maybe emits body so that it runs once or not at all, as unseen code chooses.
func (b *Builder) Maybe(body func()) { b.When(b.Value(Bool, &Unknown{}), body) }

// Repeat emits body so that it runs any number of times, as unseen code chooses.
func (b *Builder) Repeat(body func()) { b.RepeatAs(Unseen, body) }

// RepeatAs is Repeat, as the given source chooses.
func (b *Builder) RepeatAs(source Source, body func()) {
	b.LoopWhile(func() Operand { return b.Value(Bool, &Unknown{Source: source}) }, body)
}

// LoopWhile emits a loop that runs body for as long as test yields true.
func (b *Builder) LoopWhile(test func() Operand, body func()) {
	head, loop, done := b.NewBlock(), b.NewBlock(), b.NewBlock()
	b.Continue(head)
	b.Branch(test(), loop, done)
	b.Block = loop
	body()
	b.Jump(head)
	b.Block = done
}

// IntConst returns an integer or pointer literal.
func IntConst(typ *Type, value int64) *Const { return &Const{Typ: typ, Int: value} }

// Zero returns the zero value of a type.
func Zero(typ *Type) *Const { return &Const{Typ: typ} }
