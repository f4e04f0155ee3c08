package lower

import (
	"maps"
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// C leaves open the order of operands, and that of arguments. Where it may matter, a proof covers each two of
// them in both orders. An execution takes GCC's on x86: arguments from the right, and operands from the left.
//
//	printf("%d %d\n", pthread_join(worker, NULL), result);

// A direction is the order in which a compiler goes through operands.
type direction bool

const (
	fromLeft  direction = false
	fromRight direction = true
)

// A choice says whether the operands being lowered are in a copy that is made for one order.
type choice uint8

const (
	unchosen choice = iota
	usual
	opposite
)

// unsequenced evaluates operands whose order is open.
func (b *body) unsequenced(exprs []tree.Expr, first direction) []ir.Operand {
	acting := slices.IndexFunc(exprs, func(x tree.Expr) bool { return b.footprintOf(x)&acts != 0 })
	var others footprint
	for i, x := range exprs {
		if found := b.footprintOf(x); acting >= 0 && i != acting && found != unrepeatable {
			others |= found
		}
	}
	switch {
	case others&(reads|writes|acts) == 0:
		return b.inOrder(exprs, fromLeft)
	case others == reads:
		return b.readAround(exprs, acting, first)
	case b.choice != unchosen: // copies within copies would double at each level
		return b.inOrder(exprs, first != (b.choice == opposite))
	}
	return b.inBothOrders(exprs, first)
}

func (b *body) isUsualOrder() ir.Operand {
	return b.BinaryConst(ir.Eq, b.Unknown(ir.Bool, ir.Unspecified), 0)
}

func (b *body) inOrder(exprs []tree.Expr, first direction) []ir.Operand {
	values, indexed := make([]ir.Operand, len(exprs)), slices.All(exprs)
	if first == fromRight {
		indexed = slices.Backward(exprs)
	}
	for i, x := range indexed {
		values[i] = b.value(x)
	}
	return values
}

// readAround has each operand that only reads do so before or after the one that acts. That one is lowered
// once, so what it allocates or starts stays one object or thread.
func (b *body) readAround(exprs []tree.Expr, acting int, first direction) []ir.Operand {
	values := make([]ir.Operand, len(exprs))
	value := func(i int) func() ir.Operand { return func() ir.Operand { return b.value(exprs[i]) } }
	isLate := func(i int) bool { return i > acting != (first == fromRight) }
	asUsual := b.isUsualOrder()
	for i, x := range exprs {
		switch {
		case i == acting:
		case b.footprintOf(x) == reads && isLate(i):
			values[i] = b.Choose(b.Type(x.Type()), asUsual, func() ir.Operand { return b.peek(x) }, value(i))
		default:
			values[i] = b.value(x)
		}
	}
	values[acting] = b.value(exprs[acting])
	for i, x := range exprs {
		early := func() ir.Operand { return values[i] }
		switch {
		case i == acting || b.footprintOf(x) != reads:
		case isLate(i):
			values[i] = b.Choose(values[i].Type(), asUsual, value(i), early)
		default:
			values[i] = b.Choose(values[i].Type(), asUsual, early, value(i))
		}
	}
	return values
}

// peek yields the value that an expression has now, by loads that race with nothing.
func (b *body) peek(x tree.Expr) ir.Operand {
	b.peeking = true
	defer func() { b.peeking = false }()
	return b.value(x)
}

func (b *body) inBothOrders(exprs []tree.Expr, first direction) []ir.Operand {
	slots := make([]ir.Operand, len(exprs))
	for i, x := range exprs {
		slots[i] = b.Local(b.Type(x.Type()), "")
	}
	copyFor := func(chosen choice) {
		b.choice = chosen
		earlier := len(b.placed)
		for i, value := range b.unsequenced(exprs, first) {
			b.Store(slots[i], value, ir.Plain)
		}
		// Each copy of a statement expression has its own labels.
		maps.DeleteFunc(b.labels, func(label *tree.Label, _ *ir.Block) bool { return slices.Contains(b.placed[earlier:], label) })
		b.choice = unchosen
	}
	b.Either(b.isUsualOrder(), func() { copyFor(usual) }, func() { copyFor(opposite) })
	values := make([]ir.Operand, len(exprs))
	for i, x := range exprs {
		values[i] = b.Load(b.Type(x.Type()), slots[i], ir.Plain)
	}
	return values
}

// targetAndValue finds the target of an assignment after its value, unless the order may matter.
//
//	list->items[list->count] = grow(list);
func (b *body) targetAndValue(target, operand tree.Expr) (place, ir.Operand) {
	object := target
	member, isMember := target.(*tree.Member)
	if isMember { // a bit-field has no address
		object = member.X
	}
	finding, computing := b.footprintOfPlace(object, 0), b.footprintOf(operand)
	if (finding|computing)&acts == 0 || finding&^unrepeatable == 0 || computing&^unrepeatable == 0 {
		value := b.value(operand)
		return b.place(target), value
	}
	address := &tree.AddressOf{Node: tree.At(object.Pos(), b.Tree.ABI.PointerTo(object.Type())), X: object}
	values := b.unsequenced([]tree.Expr{address, operand}, fromLeft)
	if isMember {
		return b.memberPlace(values[0], object.Type(), member.Member, target.Pos()), values[1]
	}
	return b.placeAt(values[0], target.Type(), target.Pos()), values[1]
}
