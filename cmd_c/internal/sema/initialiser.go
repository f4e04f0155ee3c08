package sema

import (
	"slices"

	"modernc.org/cc/v4"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A part is a subobject of the variable being initialised.
type part struct {
	typ    *ctypes.Type
	path   []tree.Step
	offset int64
}

// A cursor points at one member or element of an aggregate.
type cursor struct {
	part
	index int64
}

func (cur *cursor) atEnd() bool {
	if cur.typ.Kind == ctypes.Array {
		return cur.typ.Len >= 0 && cur.index >= cur.typ.Len
	}
	members := cur.typ.Record.Members
	for cur.index < int64(len(members)) && members[cur.index].BitField && members[cur.index].Name == "" {
		cur.index++
	}
	return cur.index >= int64(len(members))
}

func (cur *cursor) advance() {
	cur.index++
	if cur.typ.Kind == ctypes.Struct && cur.typ.Record.Union {
		cur.index = int64(len(cur.typ.Record.Members))
	}
}

func (cur *cursor) current() part {
	step, inner := tree.Step{Within: cur.typ, Index: cur.index}, part{offset: cur.offset}
	if cur.typ.Kind == ctypes.Array {
		inner.typ = cur.typ.Elem
		inner.offset += cur.index * inner.typ.Size()
	} else {
		step.Member = cur.typ.Record.Members[cur.index]
		inner.typ = step.Member.Type
		inner.offset += step.Member.Offset
	}
	inner.path = append(slices.Clip(cur.path), step)
	return inner
}

// A flattener turns an initialiser into a list of values (C17 6.7.9).
type flattener struct {
	*checker
	values []tree.Initial
	end    int64 // of the furthest part so far
	length int64 // the elements so far, if the variable is an array
	steps  int
}

// initialise returns the values of an initialiser, and the type that it completes.
func (c *checker) initialise(typ *ctypes.Type, n *cc.Initializer, pos ir.Pos) ([]tree.Initial, *ctypes.Type) {
	if !typ.IsComplete() && (typ.Kind != ctypes.Array || !typ.Elem.IsComplete()) {
		c.fail(pos, "the size of %s is not known", typ)
	}
	f := &flattener{checker: c}
	if n.Case == cc.InitializerInitList {
		f.list(part{typ: typ}, n.InitializerList)
	} else {
		f.set(part{typ: typ}, c.expr(n.AssignmentExpression))
	}
	if !typ.IsComplete() {
		typ = ctypes.ArrayOf(typ.Elem, f.length)
	}
	return f.values, typ
}

func (f *flattener) reach(p part) {
	if len(p.path) > 0 {
		f.length = max(f.length, p.path[0].Index+1)
	}
	f.end = max(f.end, p.offset+p.typ.Size())
	if f.steps++; f.steps > budget.CInitialiserValues {
		f.fail(f.last, "the initialiser has more than the limit of %d values", budget.CInitialiserValues)
	}
}

// takesWhole reports whether one expression initialises all of a type.
func takesWhole(typ *ctypes.Type, value tree.Expr) bool {
	if typ.Kind == ctypes.Array {
		_, isText := value.(*tree.Text)
		return isText && typ.Elem.Kind == ctypes.Integer
	}
	return typ.Kind != ctypes.Struct || typ.Record == value.Type().Record
}

func (f *flattener) set(p part, value tree.Expr) {
	if text, ok := value.(*tree.Text); ok && p.typ.Kind == ctypes.Array && takesWhole(p.typ, value) {
		f.forget(p)
		cur := cursor{part: p}
		for _, unit := range append(slices.Clip(text.Units), 0) {
			if !cur.atEnd() {
				f.set(cur.current(), f.intOf(text.Pos(), p.typ.Elem.Unqualified(), unit))
				cur.advance()
			}
		}
		return
	}
	f.reach(p)
	for _, step := range p.path {
		if step.Member != nil {
			step.Member.Used = true
		}
	}
	f.values = append(f.values, tree.Initial{Path: p.path, Offset: p.offset, Value: f.convert(f.decay(value), p.typ)})
}

// forget drops what earlier designators gave a part, since a string or a list in braces replaces all of it.
func (f *flattener) forget(p part) {
	if p.offset < f.end {
		f.values = slices.DeleteFunc(f.values, func(earlier tree.Initial) bool {
			return len(earlier.Path) >= len(p.path) && slices.Equal(earlier.Path[:len(p.path)], p.path)
		})
	}
}

// list initialises a part from a list in braces.
func (f *flattener) list(p part, n *cc.InitializerList) {
	f.forget(p)
	switch {
	case n == nil:
	case !p.typ.IsAggregate() && n.Initializer.Case == cc.InitializerInitList:
		f.list(p, n.Initializer.InitializerList)
	case !p.typ.IsAggregate() || n.Designation == nil && isText(n.Initializer) && p.typ.Kind == ctypes.Array && p.typ.Elem.Kind == ctypes.Integer:
		f.set(p, f.expr(n.Initializer.AssignmentExpression))
	default:
		for stack := []cursor{{part: p}}; n != nil; n = n.InitializerList {
			if n.Designation != nil {
				stack = f.designated(stack[:1], n.Designation.DesignatorList, n.Initializer)
			} else {
				stack = f.item(stack, n.Initializer)
			}
		}
	}
	f.reach(p)
}

func isText(n *cc.Initializer) bool {
	primary, ok := n.AssignmentExpression.(*cc.PrimaryExpression)
	return ok && primary.Case == cc.PrimaryExpressionString
}

// item initialises the next part. The stack has a cursor for each pair of braces that was left out.
func (f *flattener) item(stack []cursor, n *cc.Initializer) []cursor {
	var value tree.Expr
	if n.Case == cc.InitializerExpr {
		value = f.expr(n.AssignmentExpression)
	}
	for {
		top := &stack[len(stack)-1]
		switch {
		case top.atEnd() && len(stack) == 1:
			return stack // compilers ignore values past the end
		case top.atEnd():
			stack = stack[:len(stack)-1]
			stack[len(stack)-1].advance()
			f.reach(top.part)
			continue
		case value == nil:
			f.list(top.current(), n.InitializerList)
		case takesWhole(top.current().typ, value):
			f.set(top.current(), value)
		default:
			stack = append(stack, cursor{part: top.current()})
			continue
		}
		top.advance()
		return stack
	}
}

// designated moves the top cursor as the designators say, and initialises the part there.
func (f *flattener) designated(stack []cursor, list *cc.DesignatorList, n *cc.Initializer) []cursor {
	proceed := func(stack []cursor) []cursor {
		if list.DesignatorList == nil {
			return f.item(stack, n)
		}
		return f.designated(append(stack, cursor{part: stack[len(stack)-1].current()}), list.DesignatorList, n)
	}
	designator, depth := list.Designator, len(stack)
	if designator.ConstantExpression == nil {
		return proceed(f.designateMember(stack, designator))
	}
	first := f.constant(designator.ConstantExpression, "a designator")
	last := first
	if designator.ConstantExpression2 != nil {
		last = f.constant(designator.ConstantExpression2, "a designator")
	}
	typ := stack[depth-1].typ
	if typ.Kind != ctypes.Array || first.Value < 0 || last.Value >= maxObjectSize/max(typ.Elem.Size(), 1) || typ.Len >= 0 && last.Value >= typ.Len {
		f.fail(first.Pos(), "%s has no element %d", typ, last.Value)
	}
	start := slices.Clone(stack)
	for index := first.Value; index <= last.Value; index++ {
		start[depth-1].index = index
		stack = proceed(slices.Clone(start))
	}
	return stack
}

func (f *flattener) designateMember(stack []cursor, n *cc.Designator) []cursor {
	name := n.Token2
	if n.Case == cc.DesignatorField2 {
		name = n.Token
	}
	for i, member := range f.memberPath(stack[len(stack)-1].typ, f.token(name)) {
		if i > 0 {
			stack = append(stack, cursor{part: stack[len(stack)-1].current()})
		}
		top := &stack[len(stack)-1]
		top.index = int64(slices.Index(top.typ.Record.Members, member))
	}
	return stack
}

func (c *checker) compoundLiteral(n *cc.PostfixExpression) tree.Expr {
	symbol := &tree.Symbol{Pos: c.pos(n.Token), Defined: true}
	list := &cc.Initializer{Case: cc.InitializerInitList, InitializerList: n.InitializerList}
	declare := &tree.Declare{Symbol: symbol, Initialised: true}
	declare.Init, symbol.Type = c.initialise(c.typeName(n.TypeName), list, symbol.Pos)
	if symbol.Type.IsVariable() {
		c.fail(symbol.Pos, "the length of a compound literal is not constant")
	}
	if c.static || c.function == nil {
		symbol.Storage, symbol.Init = tree.Static, declare.Init
	}
	return &tree.Compound{Node: tree.At(symbol.Pos, symbol.Type), Variable: declare}
}
