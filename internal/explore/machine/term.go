package machine

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A termTable holds the symbolic values of an execution, and what is known of its inputs.
type termTable struct {
	steps     *int
	all       []term
	trail     []savedBinding // what bind has overwritten
	variables []uint32       // a buffer
}

type termKind uint8

const (
	variableTerm termKind = iota
	binaryTerm
	resizeTerm
)

// A term is an input, or arithmetic on inputs that has been put off.
type term struct {
	kind  termKind
	op    ir.Op
	size  int
	typ   *ir.Type // of the variable, or of x
	width int64    // of the result
	x, y  Value
	binding
	name inputName
}

// A binding is what is known of a variable: its possible values, or another variable that equals it.
// The value of any other term can be fixed too.
type binding struct {
	values   valueSet
	alias    Value
	narrowed bool
}

func (tt *termTable) add(t term) Value {
	const cost = 4
	*tt.steps += cost
	if t.size = 1 + tt.sizeOf(t.x) + tt.sizeOf(t.y); t.size > budget.TermSize {
		return unknown
	}
	t.x.Taint, t.y.Taint = 0, 0
	tt.all = push(tt.all, t)
	return Value{kind: symbolic, ref: uint32(len(tt.all) - 1)}
}

func (tt *termTable) sizeOf(v Value) int {
	if v.kind != symbolic {
		return 0
	}
	return tt.all[v.ref].size
}

// resolve returns a number in place of a value that depends only on inputs which are known by now.
func (tt *termTable) resolve(v Value) Value {
	if v.kind != symbolic {
		return v
	}
	return tt.resolveTerm(v)
}

func (tt *termTable) resolveTerm(v Value) Value {
	*tt.steps++
	t := &tt.all[v.ref]
	if t.kind == variableTerm || t.narrowed {
		if t.alias.kind == symbolic {
			return tt.resolveTerm(t.alias).tainted(v.Taint)
		} else if bits, ok := t.values.single(); ok {
			return Value{bits: bits, Taint: v.Taint}
		}
		return v
	}
	x := tt.resolve(t.x)
	if x.kind == symbolic && (t.kind == resizeTerm || t.op != ir.Eq && t.op != ir.Ne) {
		return v
	}
	y := tt.resolve(t.y)
	switch {
	case x.kind == symbolic && x.same(y):
		return boolean(t.op == ir.Eq).tainted(v.Taint)
	case x.kind == symbolic || y.kind == symbolic:
		return v
	case t.kind == resizeTerm:
		return Value{bits: uint64(extend(x.bits, t.typ)) & mask(t.width), Taint: v.Taint}
	}
	return Value{bits: integer(t.op, t.typ, x.bits, y.bits), Taint: v.Taint}
}

// postpone returns the term x op y, where a sum with a number is kept in the form x + n.
func (tt *termTable) postpone(op ir.Op, typ *ir.Type, x, y Value) Value {
	if x.kind != symbolic && !x.isNumber() || y.kind != symbolic && !y.isNumber() || typ.Size > wordSize || allPatterns[typ.Size] == nil {
		return unknown
	}
	if op == ir.Add && x.isNumber() {
		x, y = y, x
	} else if op == ir.Sub && y.isNumber() {
		op, y.bits = ir.Add, -y.bits&mask(typ.Size)
	}
	xBase, xAdded := tt.splitSum(x)
	yBase, yAdded := tt.splitSum(y)
	switch {
	case op == ir.Add && y.isNumber():
		if x, y.bits = xBase, (xAdded+y.bits)&mask(typ.Size); y.bits == 0 {
			return x
		}
	case (op == ir.And || op == ir.Mul) && (x.isZero() || y.isZero()):
		return Value{}
	case (op == ir.Eq || op == ir.Ne || op == ir.Sub || xAdded == yAdded && (op == ir.Xor || op.IsComparison())) && tt.same(xBase, yBase):
		return Value{bits: integer(op, typ, xAdded, yAdded)}
	}
	width := typ.Size
	if op.IsComparison() {
		width = 1
	}
	return tt.add(term{kind: binaryTerm, op: op, typ: typ, width: width, x: x, y: y})
}

func (tt *termTable) splitSum(v Value) (base Value, added uint64) {
	if v.kind == symbolic {
		if t := &tt.all[v.ref]; t.kind == binaryTerm && t.op == ir.Add && t.y.isNumber() {
			return t.x, t.y.bits
		}
	}
	return v, 0
}

func (tt *termTable) same(x, y Value) bool {
	if x, y = tt.resolve(x), tt.resolve(y); x.same(y) || x.kind != symbolic || y.kind != symbolic {
		return x.same(y)
	}
	a, b := &tt.all[x.ref], &tt.all[y.ref]
	return a.kind != variableTerm && a.kind == b.kind && a.op == b.op && a.width == b.width &&
		a.typ.Size == b.typ.Size && a.typ.Signed == b.typ.Signed && tt.same(a.x, b.x) && tt.same(a.y, b.y)
}

type savedBinding struct {
	variable uint32
	binding  binding
}

func (tt *termTable) bind(variable uint32, b binding) {
	tt.trail = append(tt.trail, savedBinding{variable, tt.all[variable].binding})
	tt.all[variable].binding = b
}

func (tt *termTable) undo(bindings, terms int) {
	for _, saved := range slices.Backward(tt.trail[bindings:]) {
		tt.all[saved.variable].binding = saved.binding
	}
	tt.trail, tt.all = tt.trail[:bindings], tt.all[:terms]
}
