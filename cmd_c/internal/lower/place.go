package lower

import (
	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A place is an object that an expression designates.
type place struct {
	addr  ir.Operand
	typ   *ir.Type
	pos   ir.Pos
	order ir.Order
	// isSignalFlag marks a volatile sig_atomic_t.
	isSignalFlag bool

	width int64 // of a bit-field, and otherwise 0
	placement
}

func (b *body) place(x tree.Expr) place {
	if member, ok := x.(*tree.Member); ok {
		return b.memberPlace(b.address(member.X), member.X.Type(), member.Member, x.Pos())
	}
	return b.placeAt(b.address(x), x.Type(), x.Pos())
}

func (b *body) placeAt(addr ir.Operand, typ *ctypes.Type, pos ir.Pos) place {
	p := place{addr: addr, typ: b.Type(typ), pos: pos}
	switch isVolatile := typ.Qualifiers&ctypes.Volatile != 0; {
	case typ.Qualifiers&ctypes.Atomic != 0:
		p.order = ir.SeqCst
	case b.dialect.VolatileIsAtomic && isVolatile && typ.IsScalar():
		p.order = ir.Relaxed
	default:
		p.isSignalFlag = typ.ForSignals && isVolatile
	}
	return p
}

func (b *body) memberPlace(base ir.Operand, record *ctypes.Type, member *ctypes.Member, pos ir.Pos) place {
	where := b.placementOf(record, member)
	b.Pos = pos
	p := b.placeAt(b.fieldAddr(base, where.field), member.Type, pos)
	p.width, p.placement = member.Width, where
	return p
}

func (e *Emitter) fieldAddr(base ir.Operand, field *ir.Field) ir.Operand {
	return e.Value(e.PointerTo(field.Type), &ir.FieldAddr{X: base, Field: field})
}

// address returns where an expression's object is. A value that has none is put on the stack.
func (b *body) address(x tree.Expr) ir.Operand {
	switch x := x.(type) {
	case *tree.Ref:
		return b.variable(x.Symbol)
	case *tree.Deref:
		return b.value(x.X)
	case *tree.Member:
		return b.place(x).addr
	case *tree.Text:
		return b.addressOf(b.text(x))
	case *tree.Compound:
		if x.Variable.Symbol.Storage == tree.Automatic {
			b.declare(x.Variable)
		}
		return b.variable(x.Variable.Symbol)
	}
	value := b.value(x)
	slot := b.Local(value.Type(), "")
	b.Store(slot, value, ir.Plain)
	return slot
}

func (b *body) variable(symbol *tree.Symbol) ir.Operand {
	if symbol.Storage != tree.Automatic {
		return b.Address(symbol)
	}
	if b.locals[symbol] == nil {
		current := b.Pos
		b.Pos = symbol.Pos
		b.locals[symbol] = b.Local(b.Type(symbol.Type), symbol.Name)
		b.Pos = current
	}
	return b.locals[symbol]
}

// isMarkedPointer reports whether the place is a volatile pointer that counts as atomic.
func (p place) isMarkedPointer() bool { return p.order == ir.Relaxed && p.typ.Kind == ir.Pointer }

func (b *body) load(p place) ir.Operand {
	b.Pos = p.pos
	plain := ir.Plain
	if b.peeking {
		plain, p.order, p.runSize = ir.Hidden, ir.Hidden, 0
	}
	if p.isMarkedPointer() { // what is read through it depends on it
		return b.Load(p.typ, p.addr, ir.Acquire)
	}
	if p.width == 0 {
		return b.byThread(p, p.typ, func(order ir.Order) ir.Operand { return b.Load(p.typ, p.addr, order) })
	}
	b.touchRun(p, false)
	word := b.Convert(b.Load(p.field.Type, p.addr, plain), b.bitsType(p))
	if p.shift > 0 {
		word = b.BinaryConst(ir.Shr, word, p.shift)
	}
	return b.narrow(p, word)
}

// byThread makes an access in the place's order, unless a signal handler makes it to a flag, which C lets it do.
// Two threads still race there.
func (b *body) byThread(p place, result *ir.Type, access func(ir.Order) ir.Operand) ir.Operand {
	var inHandler ir.Operand
	if p.isSignalFlag && b.dialect.InHandler != nil {
		inHandler = b.dialect.InHandler(b.Emitter)
	}
	if inHandler == nil {
		return access(p.order)
	}
	return b.Choose(result, inHandler, func() ir.Operand { return access(ir.Hidden) }, func() ir.Operand { return access(p.order) })
}

// store returns the value that the place then holds.
func (b *body) store(p place, value ir.Operand) ir.Operand {
	b.Pos = p.pos
	if p.width == 0 {
		if p.isMarkedPointer() {
			b.publish(p.addr, value)
		} else {
			b.byThread(p, nil, func(order ir.Order) ir.Operand { b.Store(p.addr, value, order); return nil })
		}
		return value
	}
	b.touchRun(p, true)
	typ := b.bitsType(p)
	bits := b.BinaryConst(ir.And, b.Convert(value, typ), lowBits(p.width))
	others := b.BinaryConst(ir.And, b.Convert(b.Load(p.field.Type, p.addr, ir.Hidden), typ), ^(lowBits(p.width) << p.shift))
	b.Store(p.addr, b.Convert(b.Binary(ir.Or, others, b.BinaryConst(ir.Shl, bits, p.shift)), p.field.Type), ir.Plain)
	return b.narrow(p, bits)
}

// bitsType is the unsigned type in which a bit-field is masked.
func (b *body) bitsType(p place) *ir.Type {
	return b.Type(b.Tree.ABI.IntegerOfSize(max(p.field.Type.Size, p.typ.Size), true))
}

// narrow reads the low bits of a word as the bit-field's value.
func (b *body) narrow(p place, word ir.Operand) ir.Operand {
	value := b.Convert(b.BinaryConst(ir.And, word, lowBits(p.width)), p.typ)
	if !p.typ.Signed || p.width == 8*p.typ.Size {
		return value
	}
	sign := int64(1) << (p.width - 1)
	return b.BinaryConst(ir.Sub, b.BinaryConst(ir.Xor, value, sign), sign)
}

// touchRun accesses the whole of a run of bit-fields that needs several fields.
func (b *body) touchRun(p place, write bool) {
	if p.runSize > 0 {
		b.Emit(&ir.Touch{Addr: b.Displace(p.addr, p.runOffset), Size: ir.IntConst(b.SizeT, p.runSize), Write: write})
	}
}

func (b *body) declare(d *tree.Declare) {
	symbol := d.Symbol
	if d.Count != nil {
		count, elem := b.value(d.Count), b.Type(symbol.Type).Elem
		b.Pos = symbol.Pos
		array := b.Value(b.PointerTo(elem), &ir.Alloc{Elem: elem, Count: count, Name: symbol.Name, Zeroed: d.Initialised})
		array.Name, array.AddressOf = symbol.Name, true
		b.locals[symbol] = array
		return
	}
	addr, typ := b.variable(symbol), b.Type(symbol.Type)
	b.Pos = symbol.Pos
	switch {
	case d.Initialised && !coversAll(d.Init, symbol.Type):
		b.Store(addr, ir.Zero(typ), ir.Plain)
	case !d.Initialised && d.Repeats: // each pass makes a new variable, which is no access to the old one
		b.Store(addr, b.Unknown(typ, ir.Uninitialised), ir.Hidden)
	}
	for _, initial := range d.Init {
		value := b.value(initial.Value)
		p := b.partPlace(addr, symbol, initial.Path)
		p.order = ir.Plain
		b.store(p, value)
	}
}

// coversAll reports whether an initialiser surely leaves no byte to be zeroed.
func coversAll(init []tree.Initial, typ *ctypes.Type) bool {
	var end int64
	for _, initial := range init {
		if initial.Offset != end || initial.BitField() != nil {
			return false
		}
		end += initial.Value.Type().Size()
	}
	return end == typ.Size()
}

func (b *body) partPlace(addr ir.Operand, symbol *tree.Symbol, path []tree.Step) place {
	p := b.placeAt(addr, symbol.Type, symbol.Pos)
	for _, step := range path {
		if step.Member != nil {
			p = b.memberPlace(p.addr, step.Within, step.Member, symbol.Pos)
			continue
		}
		elem := step.Within.Elem
		index := &ir.IndexAddr{X: p.addr, Index: ir.IntConst(b.Word, step.Index), Stride: elem.Size(), Len: p.typ.Len}
		p = b.placeAt(b.Value(b.PointerTo(b.Type(elem)), index), elem, symbol.Pos)
	}
	return p
}
