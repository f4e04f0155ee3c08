package machine

import "github.com/heddle/heddle/internal/ir"

// maxTermSize bounds a term, counted as a tree. A larger one is opaque.
const maxTermSize = 200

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

// An inputName is a thread's nth input, or a byte of shared memory that was never written.
type inputName struct {
	owner  ThreadID
	object ObjectID
	index  int64
}

// Inputs gives values to the inputs of one machine's execution.
type Inputs map[inputName]uint64

// Inputs returns values under which the execution so far, unless it is doubtful, takes the same
// course with no Decide. It lists only the inputs that have mattered.
func (m *Machine) Inputs() Inputs {
	inputs := Inputs{}
	for i := range m.terms {
		if v := &m.terms[i]; v.kind == variableTerm && v.narrowed {
			root := v
			for root.alias.kind == symbolic {
				root = &m.terms[root.alias.ref]
			}
			inputs[v.name] = root.values.smallest(root.width)
		}
	}
	return inputs
}

func (t *thread) nextInput() inputName {
	t.inputs++
	return inputName{owner: t.id, index: int64(t.inputs)}
}

func (m *Machine) input(t *thread, typ *ir.Type, name inputName) Value {
	if typ.Kind != ir.Int && typ.Kind != ir.Pointer || typ.Size > wordSize || allPatterns[typ.Size] == nil {
		return unknown
	}
	if m.Options.Inputs != nil {
		bits, listed := m.Options.Inputs[name]
		if listed && m.OnInput != nil {
			m.OnInput(Event{Thread: t.id, Pos: t.pos(), Op: Op{Instr: t.instr().source, Type: typ}, Outcome: Outcome{Read: Value{bits: bits}}})
		}
		return Value{bits: bits}
	}
	values := allPatterns[typ.Size]
	if typ == ir.Bool {
		values = zeroAndOne
	}
	return m.newTerm(term{kind: variableTerm, typ: typ, width: typ.Size, binding: binding{values: values}, name: name})
}

func (m *Machine) newTerm(t term) Value {
	const cost = 4
	m.steps += cost
	if t.size = 1 + m.termSize(t.x) + m.termSize(t.y); t.size > maxTermSize {
		return unknown
	}
	t.x.Taint, t.y.Taint = 0, 0
	m.terms = push(m.terms, t)
	return Value{kind: symbolic, ref: uint32(len(m.terms) - 1)}
}

func (m *Machine) termSize(v Value) int {
	if v.kind != symbolic {
		return 0
	}
	return m.terms[v.ref].size
}

// resolve returns a number in place of a value that depends only on inputs which are known by now.
func (m *Machine) resolve(v Value) Value {
	if v.kind != symbolic {
		return v
	}
	return m.resolveTerm(v)
}

func (m *Machine) resolveTerm(v Value) Value {
	m.steps++
	t := &m.terms[v.ref]
	if t.kind == variableTerm || t.narrowed {
		if t.alias.kind == symbolic {
			return m.resolveTerm(t.alias).tainted(v.Taint)
		} else if bits, ok := t.values.single(); ok {
			return Value{bits: bits, Taint: v.Taint}
		}
		return v
	}
	x := m.resolve(t.x)
	if x.kind == symbolic && (t.kind == resizeTerm || t.op != ir.Eq && t.op != ir.Ne) {
		return v
	}
	y := m.resolve(t.y)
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
func (m *Machine) postpone(op ir.Op, typ *ir.Type, x, y Value) Value {
	if x.kind != symbolic && !x.isNumber() || y.kind != symbolic && !y.isNumber() || typ.Size > wordSize || allPatterns[typ.Size] == nil {
		return unknown
	}
	if op == ir.Add && x.isNumber() {
		x, y = y, x
	} else if op == ir.Sub && y.isNumber() {
		op, y.bits = ir.Add, -y.bits&mask(typ.Size)
	}
	xBase, xAdded := m.splitSum(x)
	yBase, yAdded := m.splitSum(y)
	switch {
	case op == ir.Add && y.isNumber():
		if x, y.bits = xBase, (xAdded+y.bits)&mask(typ.Size); y.bits == 0 {
			return x
		}
	case (op == ir.And || op == ir.Mul) && (x.isZero() || y.isZero()):
		return Value{}
	case (op == ir.Eq || op == ir.Ne || op == ir.Sub || xAdded == yAdded && (op == ir.Xor || op.IsComparison())) && m.sameTerm(xBase, yBase):
		return Value{bits: integer(op, typ, xAdded, yAdded)}
	}
	width := typ.Size
	if op.IsComparison() {
		width = 1
	}
	return m.newTerm(term{kind: binaryTerm, op: op, typ: typ, width: width, x: x, y: y})
}

func (m *Machine) splitSum(v Value) (base Value, added uint64) {
	if v.kind == symbolic {
		if t := &m.terms[v.ref]; t.kind == binaryTerm && t.op == ir.Add && t.y.isNumber() {
			return t.x, t.y.bits
		}
	}
	return v, 0
}

func (m *Machine) sameTerm(x, y Value) bool {
	if x, y = m.resolve(x), m.resolve(y); x.same(y) || x.kind != symbolic || y.kind != symbolic {
		return x.same(y)
	}
	a, b := &m.terms[x.ref], &m.terms[y.ref]
	return a.kind != variableTerm && a.kind == b.kind && a.op == b.op && a.width == b.width &&
		a.typ.Size == b.typ.Size && a.typ.Signed == b.typ.Signed && m.sameTerm(a.x, b.x) && m.sameTerm(a.y, b.y)
}

func (m *Machine) resize(v Value, from, to *ir.Type) Value {
	t := &m.terms[v.ref]
	switch {
	case from.Size == to.Size:
		return v
	case to.Size > wordSize || allPatterns[to.Size] == nil || from.Size > wordSize:
		return unknown
	case t.kind == resizeTerm && t.typ.Size == to.Size && t.width > to.Size:
		return t.x
	}
	return m.newTerm(term{kind: resizeTerm, typ: from, width: to.Size, x: v})
}

// variablesOf appends the variables on which a value still depends.
func (m *Machine) variablesOf(list []uint32, v Value) []uint32 {
	if v.kind != symbolic {
		return list
	}
	if t := &m.terms[v.ref]; t.kind != variableTerm && !t.narrowed {
		return m.variablesOf(m.variablesOf(list, t.x), t.y)
	}
	if v = m.resolve(v); v.kind != symbolic {
		return list
	}
	for _, ref := range list {
		if ref == v.ref {
			return list
		}
	}
	return append(list, v.ref)
}

// preimage returns a variable, and those of its values for which a term is in a set.
func (m *Machine) preimage(v Value, set valueSet) (variable uint32, values valueSet, ok bool) {
	const cost = 8
	m.steps += cost
	t := &m.terms[v.ref]
	x, y := m.resolve(t.x), m.resolve(t.y)
	switch {
	case t.kind == variableTerm:
		return v.ref, t.values.intersect(set), true
	case t.kind == resizeTerm && t.width > t.typ.Size:
		return m.preimage(x, beforeWidening(set, t.typ, t.width))
	case t.kind == resizeTerm || x.kind == y.kind:
	case t.op == ir.Add && y.isNumber():
		return m.preimage(x, set.shifted(-y.bits, t.width))
	case t.op == ir.Add:
		return m.preimage(y, set.shifted(-x.bits, t.width))
	case t.op.IsComparison() && y.isNumber():
		return m.preimage(x, beforeTest(set, satisfying(t.op, t.typ, y.bits)))
	case t.op.IsComparison():
		return m.preimage(y, beforeTest(set, satisfying(mirrored[t.op], t.typ, x.bits)))
	}
	return 0, nil, false
}

var mirrored = [...]ir.Op{ir.Eq: ir.Eq, ir.Ne: ir.Ne, ir.Lt: ir.Gt, ir.Le: ir.Ge, ir.Gt: ir.Lt, ir.Ge: ir.Le}

// beforeTest returns the operands for which a test's result is in a set, given those for which it holds.
func beforeTest(results, holds valueSet) valueSet {
	switch whenFalse, whenTrue := results.contains(0), results.contains(1); {
	case whenFalse && whenTrue:
		return allPatterns[wordSize]
	case whenFalse:
		return holds.complement()
	case whenTrue:
		return holds
	}
	return nil
}

func beforeWidening(results valueSet, from *ir.Type, width int64) valueSet {
	if !from.Signed {
		return results
	}
	half := mask(from.Size)/2 + 1
	return results.shifted(half, width).shifted(-half, from.Size)
}
