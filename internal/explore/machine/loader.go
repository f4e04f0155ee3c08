package machine

import "github.com/heddle/heddle/internal/ir"

// A loader decodes each function, and lays out each global, when it is first needed.
// Nothing that it does is undone.
type loader struct {
	steps  *int
	values *valueTable
	memory *memory

	program      *ir.Program
	functions    map[*ir.Function]*function
	globals      map[globalKey]ObjectID
	threadLocals interned[*ir.Global]
	imported     interned[*ir.Global] // those that have a Start
	constants    []Value
	gaps         map[ir.Position]string
}

func (ld *loader) function(source *ir.Function) *function {
	f := ld.functions[source]
	if f == nil {
		f = &function{source: source, id: uint32(len(ld.functions))}
		ld.functions[source] = f
		ld.decode(f)
	}
	return f
}

type globalKey struct {
	global *ir.Global
	thread ThreadID
}

// global returns a global's object. It is made when first named, as if it had always been there.
func (ld *loader) global(global *ir.Global, owner ThreadID) ObjectID {
	key := globalKey{global, owner}
	if id, ok := ld.globals[key]; ok {
		return id
	}
	o := ld.memory.newObject()
	ld.globals[key] = o.id
	o.header = header{Object: Object{Global: global, Size: global.Typ.Size}, exists: true, shared: owner == NoThread, constant: global.ReadOnly}
	if global.External {
		o.background = unseen
	}
	for _, initial := range global.Init {
		size := initial.Value.Type().Size
		o.Size = max(o.Size, initial.Offset+size) // a flexible array member
		v := ld.literal(initial.Value)
		if v.kind == perThread {
			v = unknown
		}
		o.set(initial.Offset, v.sized(size))
	}
	*ld.steps += len(global.Init)
	return o.id
}

func (ld *loader) slot(operand ir.Operand) slot {
	if reg, ok := operand.(*ir.Reg); ok {
		return slot(reg.ID)
	}
	v := ld.literal(operand)
	if v.isZero() {
		return noSlot
	}
	ld.constants = append(ld.constants, v)
	return ^slot(len(ld.constants) - 1)
}

func (ld *loader) literal(operand ir.Operand) Value {
	switch c := operand.(type) {
	case *ir.Address:
		if c.Global.ThreadLocal {
			return Value{kind: perThread, ref: ld.threadLocals.number(c.Global), bits: uint64(c.Offset)}
		}
		if c.Global.Start != nil {
			return Value{kind: imported, ref: ld.imported.number(c.Global), bits: uint64(c.Offset)}
		}
		return Value{kind: pointer, ref: uint32(ld.global(c.Global, NoThread)), bits: uint64(c.Offset)}
	case *ir.FuncValue:
		return ld.values.tagged(Value{}, c.Function.Tag())
	case *ir.Const:
		switch {
		case c.Typ.Kind == ir.Text:
			return ld.values.textValue(c.Text)
		case c.Typ.Kind == ir.Float && imag(c.Float) == 0:
			return floatValue(real(c.Float), c.Typ)
		case c.Typ.Kind != ir.Float && (c.Typ.Size <= 8 || c.Int >= 0):
			return Number(c.Typ, c.Int)
		}
	}
	return unknown
}

func (ld *loader) constant(owner ThreadID, s slot) Value {
	v := ld.constants[^s]
	if v.kind == perThread {
		v.kind, v.ref = pointer, uint32(ld.global(ld.threadLocals.keys[v.ref], owner))
	}
	return v
}

// findGaps notes the lines that the front end could not lower faithfully.
func (ld *loader) findGaps() {
	ld.gaps = map[ir.Position]string{}
	for _, gap := range ld.program.Gaps {
		if gap.Pos != ir.NoPos {
			ld.gaps[ld.lineOf(gap.Pos)] = gap.Reason
		}
	}
}

func (ld *loader) lineOf(pos ir.Pos) ir.Position {
	position := ld.program.Locate(pos)
	position.Column = 0
	return position
}

func (ld *loader) gapAt(pos ir.Pos) string {
	if len(ld.gaps) == 0 || pos == ir.NoPos {
		return ""
	}
	return ld.gaps[ld.lineOf(pos)]
}
