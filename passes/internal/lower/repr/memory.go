package repr

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
)

// New allocates a zeroed object on the heap.
func (b Builder) New(typ *ir.Type) ir.Operand {
	return b.Value(b.PointerTo(typ), &ir.Alloc{Elem: typ, Heap: true, Zeroed: true})
}

// Slot allocates a zeroed variable in the frame.
func (b Builder) Slot(typ *ir.Type) ir.Operand {
	return b.Value(b.PointerTo(typ), &ir.Alloc{Elem: typ, Zeroed: true})
}

// NewArray allocates count zeroed elements for a slice type, and yields their address.
func (b Builder) NewArray(slice *ir.Type, count ir.Operand) ir.Operand {
	pointer := slice.Fields[SlicePtr].Type
	return b.Value(pointer, &ir.Alloc{Elem: pointer.Elem, Count: count, Heap: true, Zeroed: true})
}

// NewFilledArray allocates count elements that are not known, and yields their address.
func (b Builder) NewFilledArray(pointer *ir.Type, count ir.Operand) ir.Operand {
	array := b.Value(pointer, &ir.Alloc{Elem: pointer.Elem, Count: count, Heap: true, Zeroed: true})
	b.Emit(&ir.Touch{Addr: array, Extent: ir.Rest, Write: true, Clobber: true, Order: ir.Hidden})
	return array
}

// NewFilled yields a new slice whose elements are not known.
func (b Builder) NewFilled(slice *ir.Type, length ir.Operand) ir.Operand {
	return b.Pack(slice, b.NewFilledArray(slice.Fields[SlicePtr].Type, length), length, length)
}

// AtLeast yields a pure function of args that is not known, but is no less than least.
func (b Builder) AtLeast(least ir.Operand, op ir.PrimitiveOp, args ...ir.Operand) ir.Operand {
	result := b.Primitive(b.Int, op, args...)
	b.Emit(&ir.Assume{Cond: b.Compare(ir.Ge, result, least)})
	return result
}

// NewChannel makes a channel of a channel type.
func (b Builder) NewChannel(typ *ir.Type, capacity ir.Operand) ir.Operand {
	channel := b.Value(typ, &ir.Alloc{Elem: typ.Elem, Heap: true, Zeroed: true})
	b.Emit(&ir.Prepare{Kind: ir.Queue, Addr: channel, Count: capacity})
	return channel
}

// Receive takes from a channel, and yields {value, ok}.
func (b Builder) Receive(channel ir.Operand) ir.Operand {
	return b.Value(b.Tuple(channel.Type().Elem.Elem, ir.Bool), &ir.Receive{Chan: channel})
}

// Field yields the address of a field of the struct that x points to.
func (b Builder) Field(x ir.Operand, index int) ir.Operand {
	field := x.Type().Elem.Fields[index]
	return b.Value(b.PointerTo(field.Type), &ir.FieldAddr{X: x, Field: field})
}

// Element yields the address of the element at an index from a pointer to an element.
func (b Builder) Element(first, index ir.Operand) ir.Operand {
	return b.Value(first.Type(), &ir.IndexAddr{X: first, Index: index, Stride: first.Type().Elem.Size})
}

// Load reads what a typed pointer points to.
func (b Builder) Load(addr ir.Operand, order ir.Order) ir.Operand {
	return b.Value(addr.Type().Elem, &ir.Load{Addr: addr, Order: order})
}

// Store writes through a typed pointer.
func (b Builder) Store(addr, value ir.Operand, order ir.Order) {
	b.Emit(&ir.Store{Addr: addr, Value: b.As(addr.Type().Elem, value), Order: order})
}

// Freeze allocates a struct that never changes, from one value for each field.
func (b Builder) Freeze(record *ir.Type, values ...ir.Operand) ir.Operand {
	object := b.constant(record)
	for i, value := range values {
		b.Store(b.Field(object, i), value, ir.Hidden)
	}
	return object
}

// Peek reads a field of a frozen struct, or of a model's own bookkeeping.
func (b Builder) Peek(object ir.Operand, index int) ir.Operand {
	return b.Load(b.Field(object, index), ir.Hidden)
}

// Box allocates a copy of a value that never changes.
func (b Builder) Box(value ir.Operand) ir.Operand {
	box := b.constant(value.Type())
	b.Store(box, value, ir.Hidden)
	return box
}

func (b Builder) constant(typ *ir.Type) ir.Operand {
	return b.Value(b.PointerTo(typ), &ir.Alloc{Elem: typ, Heap: true, Zeroed: true, Constant: true})
}

// Tagged attaches a tag to a pointer.
func (b Builder) Tagged(typ *ir.Type, pointer ir.Operand, tag *ir.Tag) ir.Operand {
	return b.Value(typ, &ir.Tagged{X: pointer, Tag: tag})
}

// Wrap puts a value of a concrete Go type in an interface.
func (b Builder) Wrap(iface *ir.Type, value ir.Operand, concrete types.Type) ir.Operand {
	if IsBoxed(value.Type()) {
		value = b.Box(value)
	}
	return b.Tagged(iface, value, b.Tag(concrete))
}

// Unwrap takes the value from an interface that is known to hold the concrete type.
func (b Builder) Unwrap(iface ir.Operand, concrete types.Type) ir.Operand {
	return b.Untag(b.Type(concrete), iface, b.Tag(concrete))
}

// Untag is [Builder.Unwrap] by a layout and its tag, which is nil if that is not known.
func (b Builder) Untag(typ *ir.Type, iface ir.Operand, tag *ir.Tag) ir.Operand {
	untag := &ir.Untag{X: iface, Tag: tag}
	if IsBoxed(typ) {
		return b.Load(b.Value(b.PointerTo(typ), untag), ir.Hidden)
	}
	return b.Value(typ, untag)
}

// CallUnboxed is the body of a function that is like a method, but takes its receiver through a pointer.
func (b Builder) CallUnboxed(method *ir.Function, receiver *ir.Type) ir.Operand {
	args := []ir.Operand{b.Load(b.Param("", b.PointerTo(receiver)), ir.Hidden)}
	for _, param := range method.Params[1:] {
		args = append(args, b.Param(param.Name, param.Typ))
	}
	return b.Call(method.Result, b.Static(method, args...))
}

// Env declares that the function being built is a closure, and yields its pointer to what it captured.
func (b Builder) Env(pointer *ir.Type) ir.Operand {
	b.Function.Env = b.Function.NewReg(pointer)
	return b.Function.Env
}
