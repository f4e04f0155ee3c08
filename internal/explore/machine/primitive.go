package machine

import (
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/heddle/heddle/internal/ir"
)

// An operands gives a primitive its arguments. It notes if one is not known.
type operands struct {
	m       *Machine
	values  []Value
	sources []ir.Operand
	result  *ir.Type
	unknown bool
}

func (o *operands) int(i int) int64 {
	n, ok := o.values[i].Int(o.sources[i].Type())
	o.unknown = o.unknown || !ok
	return n
}

func (o *operands) bits(i int) uint64 { return uint64(o.int(i)) & mask(o.sources[i].Type().Size) }

func (o *operands) text(i int) string {
	s, ok := o.m.Text(o.values[i])
	o.unknown = o.unknown || !ok
	return s
}

// suffix returns the first argument from the offset in the second.
func (o *operands) suffix() string {
	s := o.text(0)
	return s[min(uint64(o.int(1)), uint64(len(s))):]
}

type primitiveRule struct {
	arity   int
	compute func(*operands) Value
}

// primitives are those that the machine computes. Any other yields an opaque value.
var primitives = map[ir.PrimitiveOp]primitiveRule{
	ir.TextLen:   {1, func(o *operands) Value { return count(len(o.text(0))) }},
	"text.runes": {1, func(o *operands) Value { return count(utf8.RuneCountInString(o.text(0))) }},
	"text.byte":  {2, func(o *operands) Value { return count(int((o.suffix() + "\x00")[0])) }},
	"text.slice": {3, func(o *operands) Value {
		s := o.suffix()
		return o.m.values.textValue(s[:min(uint64(o.int(2)-o.int(1)), uint64(len(s)))])
	}},
	"text.rune": {2, func(o *operands) Value {
		r, _ := utf8.DecodeRuneInString(o.suffix())
		return count(int(r))
	}},
	"text.width": {2, func(o *operands) Value {
		_, width := utf8.DecodeRuneInString(o.suffix())
		return count(max(width, 1))
	}},
	"text.fromrune": {1, func(o *operands) Value {
		return o.m.values.textValue(string(rune(min(uint64(o.int(0)), utf8.MaxRune+1))))
	}},
	"text.frombyte": {1, func(o *operands) Value { return o.m.values.textValue(string([]byte{byte(o.int(0))})) }},
	"text.index":    {2, func(o *operands) Value { return Number(o.result, int64(strings.Index(o.text(0), o.text(1)))) }},
	"time.endless": {1, func(o *operands) Value { // as for the timer that math.MaxInt64 keeps from firing
		const year = 365 * 24 * time.Hour
		duration, _ := o.values[0].Int(o.sources[0].Type())
		return boolean(time.Duration(duration) >= year || o.m.isBeyondHorizon(duration))
	}},
	"tag.replaces": {2, func(o *operands) Value { // the first is not nil, and the second is nil or has its tag
		replacement, old := o.values[0], o.values[1]
		o.unknown = replacement.kind == opaque || old.kind == opaque
		return boolean(!replacement.isZero() && (old.isZero() || old.tag == replacement.tag))
	}},
	"slice.grow":      {4, grownCapacity},
	"slice.room":      {4, runtimeCapacity},
	"slice.exact":     {1, exactCapacity},
	"slice.converted": {2, convertedCapacity},
}

func (m *Machine) primitive(t *thread, in *instr, source *ir.Primitive) {
	if source.Op == "equal" && len(in.args) == 2 {
		t.finish(in, m.eval.equal(source.Args[0].Type(), m.get(t, in.args[0]), m.get(t, in.args[1])))
		return
	}
	if source.Op == "comparable" && len(in.args) == 2 {
		t.finish(in, m.eval.comparable(source.Args[0].Type(), m.get(t, in.args[0]), m.get(t, in.args[1])))
		return
	}
	if run := intrinsicFor(source.Op); run != nil {
		if result, ok := run(m, t, in); ok {
			t.finish(in, result)
		}
		return
	}
	rule, ok := primitives[source.Op]
	if !ok {
		rule = libraryRule(source.Op)
	}
	computed := rule.compute != nil && rule.arity == len(in.args)
	args, taint := &operands{m: m, values: slices.Grow(m.scratch.values[:0], len(in.args)), sources: source.Args, result: in.typ}, Taint(0)
	for _, s := range in.args {
		v, ok := m.get(t, s), true
		if v.kind == symbolic && computed {
			v, ok = m.known(t, v)
		}
		if !ok {
			return
		}
		args.values, taint = append(args.values, v), taint|v.Taint
	}
	result := unknown
	if computed {
		if v := rule.compute(args); !args.unknown {
			result = v
		}
	}
	t.finish(in, result.tainted(taint))
}
