package lower

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

func (u *Unit) global(symbol *tree.Symbol) *ir.Global {
	symbol = symbol.Resolved()
	if global := u.globals[symbol]; global != nil {
		return global
	}
	global := &ir.Global{
		Name: cmp.Or(symbol.Name, "a compound literal"), Pos: symbol.Pos,
		Typ:         cmp.Or(u.Type(symbol.Type), ir.Byte),
		ThreadLocal: symbol.Storage == tree.PerThread,
		ReadOnly:    symbol.Defined && isConstant(symbol.Type),
		External:    !symbol.Defined,
		Exported:    symbol.Public,
	}
	u.globals[symbol] = global
	u.program.Globals = append(u.program.Globals, global)
	if u.dialect.Adjust != nil {
		u.dialect.Adjust(u, symbol, global)
	}
	if symbol.Defined && len(symbol.Init) > 0 {
		u.pending = append(u.pending, func() {
			u.last = symbol.Pos
			global.Init = u.staticValues(symbol.Init)
		})
	}
	return global
}

func isConstant(typ *ctypes.Type) bool {
	for typ.Kind == ctypes.Array {
		typ = typ.Elem
	}
	return typ.Qualifiers == ctypes.Const
}

// text returns the global of a string literal, which equal literals share.
func (u *Unit) text(literal *tree.Text) *ir.Global {
	const shown = 24
	elem := literal.Type().Elem
	key := fmt.Sprint(elem.Name, literal.Units)
	if u.texts[key] != nil {
		return u.texts[key]
	}
	global := &ir.Global{Pos: literal.Pos(), Typ: u.Type(literal.Type()), ReadOnly: true}
	var name []byte
	for i, unit := range literal.Units {
		if i < shown {
			name = append(name, byte(unit))
		}
		if unit != 0 {
			global.Init = append(global.Init, ir.Initial{Offset: int64(i) * elem.Size(), Value: ir.IntConst(u.Type(elem), elem.Wrap(unit))})
		}
	}
	global.Name = strconv.Quote(string(name))
	u.texts[key] = global
	u.program.Globals = append(u.program.Globals, global)
	return global
}

// staticValues turns an initialiser into scalars by rising offset. A later value replaces an earlier one.
func (u *Unit) staticValues(init []tree.Initial) []ir.Initial {
	byOffset := map[int64]ir.Operand{}
	u.placeValues(byOffset, init, 0)
	var values []ir.Initial
	for offset, value := range byOffset {
		if constant, ok := value.(*ir.Const); !ok || constant.Int != 0 || constant.Float != 0 {
			values = append(values, ir.Initial{Offset: offset, Value: value})
		}
	}
	slices.SortFunc(values, func(a, b ir.Initial) int { return cmp.Compare(a.Offset, b.Offset) })
	return values
}

func (u *Unit) placeValues(byOffset map[int64]ir.Operand, init []tree.Initial, base int64) {
	for _, initial := range init {
		offset, member := base+initial.Offset, initial.BitField()
		switch {
		case member != nil:
			where := u.placementOf(initial.Path[len(initial.Path)-1].Within, member)
			offset += where.field.Offset - member.Offset
			value, ok := initial.Value.(*tree.Int)
			if !ok {
				u.failNotConstant(initial.Value)
			}
			mask, merged := lowBits(member.Width)<<where.shift, ir.Zero(where.field.Type)
			if earlier, ok := byOffset[offset].(*ir.Const); ok {
				merged.Int = earlier.Int &^ mask
			}
			merged.Int |= value.Value << where.shift & mask
			byOffset[offset] = merged
		case initial.Value.Type().IsAggregate():
			u.placeValues(byOffset, u.staticParts(initial.Value), offset)
		default:
			byOffset[offset] = u.staticValue(initial.Value)
		}
	}
}

func lowBits(width int64) int64 { return int64(uint64(1)<<width - 1) }

func (u *Unit) failNotConstant(x tree.Expr) {
	u.Fail(x.Pos(), "the initialiser of a static variable must be constant")
}

// staticParts returns the initialiser of a constant struct.
func (u *Unit) staticParts(x tree.Expr) []tree.Initial {
	switch x := x.(type) {
	case *tree.Compound:
		return x.Variable.Init
	case *tree.Cast:
		return []tree.Initial{{Value: x.X}}
	case *tree.Ref:
		if isConstant(x.Type()) && x.Symbol.Defined && x.Symbol.Storage == tree.Static && x.Symbol.Pos < x.Pos() &&
			!slices.ContainsFunc(x.Symbol.Init, func(initial tree.Initial) bool { return initial.Value.Pos() >= x.Pos() }) {
			return x.Symbol.Init
		}
	}
	u.failNotConstant(x)
	return nil
}

func (u *Unit) staticValue(x tree.Expr) ir.Operand {
	switch x := x.(type) {
	case *tree.Int:
		return ir.IntConst(u.Type(x.Type()), x.Value)
	case *tree.Float:
		return &ir.Const{Typ: u.Type(x.Type()), Float: x.Value}
	case *tree.AddressOf:
		return u.staticAddress(x.X)
	case *tree.Cast:
		if x.Type().Size() == x.X.Type().Size() && x.Type().Kind != ctypes.Floating {
			return u.staticValue(x.X)
		}
	case *tree.Offset:
		if index, ok := x.Index.(*tree.Int); ok {
			return u.displaced(x, u.staticValue(x.X), index.Value*x.Stride)
		}
	case *tree.Binary:
		return u.staticSum(x)
	case *tree.Choice:
		if _, isAddress := x.Cond.(*tree.AddressOf); isAddress {
			return u.staticValue(x.Then)
		}
	case *tree.Compound:
		if len(x.Variable.Init) == 1 {
			return u.staticValue(x.Variable.Init[0].Value)
		}
	}
	u.failNotConstant(x)
	return nil
}

// staticSum evaluates an address that is written as an integer. An or sets a flag in its spare bits.
func (u *Unit) staticSum(x *tree.Binary) ir.Operand {
	left, leftKnown := x.X.(*tree.Int)
	right, rightKnown := x.Y.(*tree.Int)
	switch {
	case rightKnown && (x.Op == ir.Add || x.Op == ir.Or):
		return u.displaced(x, u.staticValue(x.X), right.Value)
	case rightKnown && x.Op == ir.Sub:
		return u.displaced(x, u.staticValue(x.X), -right.Value)
	case leftKnown && x.Op == ir.Add:
		return u.displaced(x, u.staticValue(x.Y), left.Value)
	}
	u.failNotConstant(x)
	return nil
}

func (u *Unit) staticAddress(x tree.Expr) ir.Operand {
	switch x := x.(type) {
	case *tree.Ref:
		if u.mayBeAbsent(x.Symbol) {
			u.Gap(tree.Unmodelled(x.Pos(), "the address of the weak symbol "+x.Symbol.Name+" in an initialiser"))
		}
		if x.Symbol.Storage == tree.Static {
			return u.Address(x.Symbol)
		}
	case *tree.Text:
		return u.addressOf(u.text(x))
	case *tree.Compound:
		return u.Address(x.Variable.Symbol)
	case *tree.Deref:
		return u.staticValue(x.X)
	case *tree.Member:
		return u.displaced(x, u.staticAddress(x.X), x.Member.Offset)
	}
	u.failNotConstant(x)
	return nil
}

func (u *Unit) displaced(x tree.Expr, base ir.Operand, bytes int64) ir.Operand {
	address, ok := base.(*ir.Address)
	if !ok {
		u.failNotConstant(x)
	}
	return &ir.Address{Typ: u.Opaque, Global: address.Global, Offset: address.Offset + bytes}
}
