package machine

import (
	"github.com/heddle/heddle/internal/ir"
)

// A slot is a register or, complemented, an index into Machine.constants.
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

func (m *Machine) function(source *ir.Function) *function {
	f := m.functions[source]
	if f == nil {
		f = &function{source: source, id: uint32(len(m.functions))}
		m.functions[source] = f
		m.decode(f)
	}
	return f
}

func (m *Machine) decode(f *function) {
	const cost = 16
	blocks, starts, size := make([]block, len(f.source.Blocks)), make([]int32, len(f.source.Blocks)), 0
	for _, source := range f.source.Blocks {
		size += len(source.Instrs)
	}
	f.code = make([]instr, 0, size)
	for i, source := range f.source.Blocks {
		starts[i] = int32(len(f.code))
		for _, instr := range source.Instrs {
			if _, isPhi := instr.(*ir.Phi); !isPhi {
				f.code = append(f.code, m.decodeInstr(instr, &blocks[i]))
			}
			if store, ok := instr.(*ir.Store); ok && store.Announces {
				f.code = postponeSpawn(f.code, int(starts[i]))
			}
		}
		blocks[i].source, blocks[i].end = source, int32(len(f.code))
	}
	for i, source := range f.source.Blocks {
		for _, succ := range source.Succs {
			blocks[i].succs = append(blocks[i].succs, m.decodeEdge(source, succ, starts))
		}
		if source.Unwind != nil {
			blocks[i].unwind = new(m.decodeEdge(source, source.Unwind, starts))
		}
	}
	m.steps += cost * size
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

func (m *Machine) decodeEdge(from, to *ir.Block, starts []int32) edge {
	e := edge{pc: starts[to.Index], backward: to.Index <= from.Index}
	for phi := range to.Phis() {
		e.to, e.from = append(e.to, slot(phi.Dst.ID)), append(e.from, m.slot(phi.Edges[to.PredIndex(from)]))
	}
	return e
}

func (m *Machine) decodeInstr(source ir.Instr, b *block) instr {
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
	m.decodeOperands(&in)
	if m.gapAt(in.pos) != "" {
		in.opcode = opGap
	}
	return in
}

// decodeOperands fills a, b and c in the order of Operands. A list goes to args.
func (m *Machine) decodeOperands(in *instr) {
	places := []*slot{&in.a, &in.b, &in.c}
	switch in.source.(type) {
	case *ir.Call, *ir.Spawn:
		places = places[:1]
	case *ir.Pack, *ir.Primitive:
		places = nil
	}
	in.source.Operands(func(operand *ir.Operand) {
		if len(places) == 0 {
			in.args = append(in.args, m.slot(*operand))
		} else {
			*places[0], places = m.slot(*operand), places[1:]
		}
	})
}

func (m *Machine) slot(operand ir.Operand) slot {
	if reg, ok := operand.(*ir.Reg); ok {
		return slot(reg.ID)
	}
	v := m.literal(operand)
	if v.isZero() {
		return noSlot
	}
	m.constants = append(m.constants, v)
	return ^slot(len(m.constants) - 1)
}

func (m *Machine) literal(operand ir.Operand) Value {
	switch c := operand.(type) {
	case *ir.Address:
		if c.Global.ThreadLocal {
			ref, _ := m.threadLocals.number(c.Global)
			return Value{kind: perThread, ref: ref, bits: uint64(c.Offset)}
		}
		return Value{kind: pointer, ref: uint32(m.global(c.Global, NoThread)), bits: uint64(c.Offset)}
	case *ir.FuncValue:
		return m.tagged(Value{}, c.Function.Tag())
	case *ir.Const:
		switch {
		case c.Typ.Kind == ir.Text:
			return m.textValue(c.Text)
		case c.Typ.Kind == ir.Float && imag(c.Float) == 0:
			return floatValue(real(c.Float), c.Typ)
		case c.Typ.Kind != ir.Float && (c.Typ.Size <= 8 || c.Int >= 0):
			return Number(c.Typ, c.Int)
		}
	}
	return unknown
}

// findGaps notes the lines that the front end could not lower faithfully.
func (m *Machine) findGaps() {
	m.constants = []Value{{}}
	m.gaps = map[ir.Position]string{}
	for _, gap := range m.Program.Gaps {
		if gap.Pos != ir.NoPos {
			m.gaps[m.lineOf(gap.Pos)] = gap.Reason
		}
	}
}

func (m *Machine) lineOf(pos ir.Pos) ir.Position {
	position := m.Program.Locate(pos)
	position.Column = 0
	return position
}

func (m *Machine) gapAt(pos ir.Pos) string {
	if len(m.gaps) == 0 || pos == ir.NoPos {
		return ""
	}
	return m.gaps[m.lineOf(pos)]
}
