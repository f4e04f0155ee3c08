package machine

import "github.com/heddle/heddle/internal/ir"

// A slot is a register or, complemented, an index into loader.constants.
type slot int32

// noSlot is the destination of an instruction with no result. As an operand it is the constant zero.
const noSlot slot = -1

type opcode uint8

const (
	opOther opcode = iota // rare enough to be told apart by its source
	opBinary
	opConvert
	opField
	opIndex
	opLoad
	opStore
	opJump
	opIf
	opCall
	opReturn
	opNameThread
	opGap
)

// An instr is an instruction with its operands looked up.
type instr struct {
	opcode     opcode
	op         ir.Op
	noOverflow bool
	order      ir.Order
	pos        ir.Pos
	dst        slot
	a, b, c    slot
	amount     int64    // an offset or a stride
	typ        *ir.Type // of the result, or of what is stored
	from       *ir.Type // of the operand that is computed on
	args       []slot
	block      *block
	source     ir.Instr

	before, across ir.RegSet // the live registers, found when first needed
}

type block struct {
	source *ir.Block
	end    int32
	succs  []edge
	unwind *edge
}

// An edge is a jump, with the moves that the phis of its target make.
type edge struct {
	pc       int32
	backward bool
	to, from []slot
}

type function struct {
	source  *ir.Function
	id      uint32
	code    []instr
	liveOut []ir.RegSet // by block, found when first needed
}

func (ld *loader) decode(f *function) {
	const cost = 16
	blocks, starts := make([]block, len(f.source.Blocks)), make([]int32, len(f.source.Blocks))
	size := f.source.Size()
	f.code = make([]instr, 0, size)
	for i, source := range f.source.Blocks {
		starts[i] = int32(len(f.code))
		for _, instr := range source.Instrs {
			if _, isPhi := instr.(*ir.Phi); !isPhi {
				f.code = append(f.code, ld.decodeInstr(instr, &blocks[i]))
			}
			if store, ok := instr.(*ir.Store); ok && store.Announces {
				f.code = postponeSpawn(f.code, int(starts[i]))
			}
		}
		blocks[i].source, blocks[i].end = source, int32(len(f.code))
	}
	for i, source := range f.source.Blocks {
		for _, succ := range source.Succs {
			blocks[i].succs = append(blocks[i].succs, ld.decodeEdge(source, succ, starts))
		}
		if source.Unwind != nil {
			blocks[i].unwind = new(ld.decodeEdge(source, source.Unwind, starts))
		}
	}
	*ld.steps += cost * size
}

// postponeSpawn moves the last Spawn of a block to its end, and leaves in its place what only names the thread.
func postponeSpawn(code []instr, start int) []instr {
	for i := len(code) - 1; i >= start; i-- {
		if _, ok := code[i].source.(*ir.Spawn); ok && code[i].opcode == opOther {
			spawn := code[i]
			code[i].opcode, spawn.dst = opNameThread, noSlot
			return append(code, spawn)
		}
	}
	return code
}

func (ld *loader) decodeEdge(from, to *ir.Block, starts []int32) edge {
	e := edge{pc: starts[to.Index], backward: to.Index <= from.Index}
	for phi := range to.Phis() {
		e.to, e.from = append(e.to, slot(phi.Dst.ID)), append(e.from, ld.slot(phi.Edges[to.PredIndex(from)]))
	}
	return e
}

func (ld *loader) decodeInstr(source ir.Instr, b *block) instr {
	in := instr{source: source, block: b, pos: source.Head().Pos, dst: noSlot, a: noSlot, b: noSlot, c: noSlot}
	if dst := source.Head().Dst; dst != nil {
		in.dst, in.typ = slot(dst.ID), dst.Typ
	}
	switch s := source.(type) {
	case *ir.Binary:
		in.opcode, in.op, in.noOverflow, in.from = opBinary, s.Op, s.NoOverflow, s.X.Type()
	case *ir.Convert:
		in.opcode, in.from = opConvert, s.X.Type()
	case *ir.FieldAddr:
		in.opcode, in.amount = opField, s.Field.Offset
	case *ir.IndexAddr:
		in.opcode, in.amount, in.from = opIndex, s.Stride, s.Index.Type()
	case *ir.Load:
		in.opcode, in.order = opLoad, s.Order
	case *ir.Store:
		in.opcode, in.order, in.typ = opStore, s.Order, s.Value.Type()
	case *ir.Update:
		in.order, in.typ = s.Order, s.Value.Type()
	case *ir.Jump:
		in.opcode = opJump
	case *ir.If:
		in.opcode = opIf
	case *ir.Call:
		in.opcode = opCall
	case *ir.Return:
		in.opcode = opReturn
	}
	ld.decodeOperands(&in)
	if ld.gapAt(in.pos) != "" {
		in.opcode = opGap
	}
	return in
}

// decodeOperands fills a, b and c in the order of Operands. A list goes to args.
func (ld *loader) decodeOperands(in *instr) {
	places := []*slot{&in.a, &in.b, &in.c}
	switch in.source.(type) {
	case *ir.Call, *ir.Spawn:
		places = places[:1]
	case *ir.Pack, *ir.Primitive:
		places = nil
	}
	in.source.Operands(func(operand *ir.Operand) {
		if len(places) == 0 {
			in.args = append(in.args, ld.slot(*operand))
		} else {
			*places[0], places = ld.slot(*operand), places[1:]
		}
	})
}
