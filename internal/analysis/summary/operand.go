package summary

import "github.com/heddle/heddle/internal/ir"

var (
	untyped = &ir.Type{Kind: ir.Pointer, Size: 8}
	natural = &ir.Type{Kind: ir.Int, Name: "uint32", Size: 4} // an index or a count
)

func pointerTo(elem *ir.Type) *ir.Type {
	if elem == nil {
		return untyped
	}
	return &ir.Type{Kind: ir.Pointer, Size: untyped.Size, Elem: elem}
}

func (x *expander) unknown(typ *ir.Type) ir.Operand { return x.Value(typ, &ir.Unknown{}) }

// operand returns the value of a path, computed once. The steps follow the types of
// this program, which for an instance of a generic function are not those that were
// summarised. The result is nil if the path makes no sense in them. A fresh object
// takes its type from wanted, if that is a pointer to something like it.
func (x *expander) operand(t *term, wanted *ir.Type) ir.Operand {
	if t == null {
		return ir.Zero(untyped)
	}
	if t == unknown {
		return x.unknown(untyped)
	}
	if t == guarded || t == entrusted {
		return x.Value(untyped, &ir.Unknown{Source: ir.Guarded})
	}
	return x.operands.Get(t, func() ir.Operand { return x.compute(t, wanted) })
}

func (x *expander) pointer(t *term, wanted *ir.Type) ir.Operand {
	if value := x.operand(t, wanted); value != nil && value.Type().Kind == ir.Pointer {
		return value
	}
	return nil
}

func (x *expander) compute(t *term, wanted *ir.Type) ir.Operand {
	switch t.kind {
	case paramTerm:
		return x.parameter(int(t.number))
	case globalTerm:
		return &ir.Address{Typ: pointerTo(t.global.Typ), Global: t.global}
	case freshTerm:
		return x.allocate(t.object, wanted)
	case partTerm:
		return x.part(x.operand(t.base, nil), t.field)
	case beyondTerm:
		return x.operand(t.base, nil)
	case taggedTerm:
		if t.tag == ir.OwnType {
			return x.dynamic(x.operand(t.base, nil))
		}
		wanted = pointerTo(t.tag.Elem)
	case indexTerm:
	default:
		wanted = nil
	}
	base := x.pointer(t.base, wanted)
	if base == nil {
		return nil
	}
	return x.follow(base, t.step, t.late)
}

func (x *expander) dynamic(value ir.Operand) ir.Operand {
	if value == nil {
		return nil
	}
	return x.linker.Dynamic(x.Builder, value)
}

func (x *expander) follow(base ir.Operand, s step, late bool) ir.Operand {
	elem := base.Type().Elem
	switch s.kind {
	case fieldTerm:
		field := ownField(elem, s.field)
		if field == nil {
			field = s.field
		}
		return x.Value(pointerTo(field.Type), &ir.FieldAddr{X: base, Field: field})
	case indexTerm:
		index := &ir.IndexAddr{X: base, Index: x.unknown(natural), Stride: s.number}
		if elem != nil && elem.Kind == ir.Array && elem.Size != s.number {
			index.Len, elem = elem.Len, elem.Elem
		}
		if elem != nil {
			index.Stride = elem.Size
		}
		return x.Value(pointerTo(elem), index)
	case loadTerm:
		if elem == nil || elem.Kind == ir.Map || elem.Kind == ir.Channel {
			elem = untyped
		}
		return x.Value(elem, &ir.Load{Addr: base, Order: ir.Hidden, Anytime: late})
	case untagTerm:
		if elem = nil; s.tag != nil {
			elem = s.tag.Elem
		}
		return x.Value(pointerTo(elem), &ir.Untag{X: base, Tag: s.tag})
	}
	return x.Value(untyped, &ir.Tagged{X: base, Tag: s.tag})
}

// ownField returns the field of this program's type that a summary's field stands for, if any.
func ownField(typ *ir.Type, field *ir.Field) *ir.Field {
	if typ == nil || len(typ.Fields) != len(field.Owner.Fields) || typ.Fields[field.Index].Name != field.Name {
		return nil
	}
	return typ.Fields[field.Index]
}

func (x *expander) parameter(number int) ir.Operand {
	switch f := x.Function; {
	case number == 0 && f.Env != nil:
		return f.Env
	case number > 0 && number <= len(f.Params):
		return f.Params[number-1]
	}
	return nil
}

func (x *expander) part(whole ir.Operand, field *ir.Field) ir.Operand {
	if whole == nil {
		return nil
	}
	if field != nil {
		if field = ownField(whole.Type(), field); field == nil {
			return nil
		}
		return x.Value(field.Type, &ir.Extract{X: whole, Field: field})
	}
	array := whole.Type()
	if array.Kind != ir.Array {
		return nil
	}
	slot := x.Value(pointerTo(array), &ir.Alloc{Elem: array, Zeroed: true})
	x.Emit(&ir.Store{Addr: slot, Value: whole, Order: ir.Hidden})
	element := x.follow(slot, step{kind: indexTerm, number: -1}, false)
	return x.Value(array.Elem, &ir.Load{Addr: element, Order: ir.Hidden})
}

func (x *expander) allocate(o *object, wanted *ir.Type) ir.Operand {
	elem, array := o.elem, o.array
	if wanted != nil && wanted.Kind == ir.Pointer && wanted.Elem != nil {
		if elem.Kind == ir.Array && wanted.Elem.Kind != ir.Array {
			elem, array = elem.Elem, true
		}
		if elem.Kind == ir.Pointer || elem.Kind == wanted.Elem.Kind && len(elem.Fields) == len(wanted.Elem.Fields) {
			elem = wanted.Elem
		}
	}
	alloc := &ir.Alloc{Elem: elem, Heap: true, Zeroed: true}
	if array {
		alloc.Count = x.unknown(natural)
	}
	addr := x.Value(pointerTo(elem), alloc)
	if elem.Kind == ir.Channel {
		x.Emit(&ir.Prepare{Kind: ir.Queue, Addr: addr, Count: x.unknown(natural)})
	} else {
		x.Emit(&ir.Touch{Addr: addr, Extent: ir.Whole, Write: true, Clobber: true, Numbers: !o.scrambled, Order: ir.Hidden})
	}
	return addr
}

// choice returns one of the alternatives for a pointer as a value of a type, or nil if it is unknown.
func (x *expander) choice(terms []*term, round int, typ *ir.Type) ir.Operand {
	if len(terms) == 0 {
		return nil
	}
	t := terms[min(round, len(terms)-1)]
	if t == null {
		return ir.Zero(typ)
	}
	if t == unknown {
		return nil
	}
	if t == guarded {
		return x.Value(typ, &ir.Unknown{Source: ir.Guarded})
	}
	value := x.operand(t, typ)
	if value != nil && !x.fits(value.Type(), typ) {
		x.escape(value)
		return nil
	}
	return value
}

// fits reports whether a value serves as one of a type. In an instance of a generic
// function it may not: x.(T) takes a struct or a function out of its box.
func (x *expander) fits(given, wanted *ir.Type) bool {
	if given.Kind != ir.Pointer || wanted.Kind != ir.Pointer {
		return given.Kind == wanted.Kind && given.Size == wanted.Size
	}
	return given.Size <= wanted.Size || !x.linker.IsFunction(wanted)
}

func (x *expander) orUnknown(value ir.Operand, typ *ir.Type) ir.Operand {
	if value == nil {
		return x.unknown(typ)
	}
	return value
}

// build makes a value of a type from one alternative for each pointer in arg, or
// returns nil if nothing is known of it.
func (x *expander) build(typ *ir.Type, arg argument, round int) ir.Operand {
	switch {
	case len(arg.value) == 0:
		return nil
	case arg.typ.Kind == ir.Pointer:
		return x.choice(arg.value.at(0), round, typ)
	case typ.Kind != ir.Struct || len(typ.Fields) != len(arg.typ.Fields):
		for _, p := range arg.value {
			if !p.term.isVague() {
				x.escape(x.operand(p.term, nil))
			}
		}
		return nil
	}
	pack := &ir.Pack{}
	for i, field := range arg.typ.Fields {
		inner := typ.Fields[i].Type
		pack.Parts = append(pack.Parts, x.orUnknown(x.build(inner, argument{field.Type, arg.value.extract(field)}, round), inner))
	}
	return x.Value(typ, pack)
}

// rounds returns the most alternatives that any pointer in the values has. Each
// round takes the next of each, so that no phi is needed to choose among them.
func rounds(args ...argument) int {
	most := 1
	for _, arg := range args {
		for _, p := range arg.value {
			most = max(most, len(arg.value.at(p.offset)))
		}
	}
	return most
}
