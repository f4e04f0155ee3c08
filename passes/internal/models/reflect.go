package models

import (
	"go/types"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A reflect.Value keeps the pointer that its interface held, and in place of its flags
// how it was derived from that. An access is certain only for ValueOf(p).Elem(). Any
// other may touch all that the pointer leads to. In place of its type it keeps the
// interface itself, through which unseen code finds the methods.
const (
	valueSource  = 0
	valuePointer = 1
	valueOrigin  = 2

	originUnknown = 0
	originValueOf = 1
	originElem    = 2
)

var reflectModels = map[string]Model{
	"TypeFor":               typeFor,
	"TypeOf":                typeOf,
	"ValueOf":               valueOf,
	"Indirect":              valueElem,
	"Value.Elem":            valueElem,
	"Copy":                  valueCopy,
	"DeepEqual":             deepEqual,
	"NewAt":                 valueAt,
	"SliceAt":               valueAt,
	"TypeAssert":            valueGet,
	"MakeFunc":              callUnseen,
	"Swapper":               swapper,
	"Select":                callUnseen,
	"Value.FieldByNameFunc": valueByName,
	"Value.UnsafeAddr":      valueAddress,
	"Value.Pointer":         valueAddress,
	"Value.MapRange":        newMapIterator,
	"MapIter.Reset":         func(c *call) ir.Operand { c.Store(mapOf(c, c.args[0]), c.args[1], ir.Hidden); return nil },
	"MapIter.Next":          stepMapIterator,
	"MapIter.Key":           stepMapIterator,
	"MapIter.Value":         stepMapIterator,
	"Value.Call":            callUnseen,
	"Value.CallSlice":       callUnseen,
	"Value.Send":            callUnseen,
	"Value.TrySend":         callUnseen,
	"Value.Recv":            callUnseen,
	"Value.TryRecv":         callUnseen,
	"Value.Close":           callUnseen,
	"Value.Clear":           valueSet,
	"Value.Grow":            valueSet,
	"Value.Kind":            nothing,
	"Value.Type":            func(c *call) ir.Operand { return notNil(c.Builder, c.result) },
	"Value.IsValid":         nothing,
	"Value.NumField":        nothing,
	"Value.NumMethod":       nothing,
}

func reflectModel(name string) Model {
	method, isMethod := strings.CutPrefix(name, "Value.")
	switch {
	case reflectModels[name] != nil || !isMethod:
		return reflectModels[name]
	case strings.HasPrefix(method, "Can"), strings.HasPrefix(method, "Overflow"):
		return nothing
	case strings.HasPrefix(method, "Set"):
		return valueSet
	}
	return valueGet
}

// partOf yields a Value that was derived from another.
func partOf(c *call, value, origin ir.Operand) ir.Operand {
	return c.Pack(c.result, c.Part(value, valueSource), c.Part(value, valuePointer), origin)
}

func typeOf(c *call) ir.Operand {
	if typ := concreteType(c.Builder, c.args[0]); typ != nil {
		return reflectedType(c, typ)
	}
	c.Leak(c.args[0])
	return c.Value(c.result, &ir.Unknown{Source: ir.Guarded})
}

func typeFor(c *call) ir.Operand {
	if len(c.typeArgs) == 0 {
		return nil
	}
	return reflectedType(c, c.typeArgs[0])
}

// reflectedType lets reflection make values of a type, and call their methods.
func reflectedType(c *call, typ types.Type) ir.Operand {
	if !types.IsInterface(typ) {
		c.Leak(c.Tagged(c.Word, c.Unknown(c.Word), c.Tag(typ)))
	}
	return c.Value(c.result, &ir.Unknown{Source: ir.Guarded})
}

func valueOf(c *call) ir.Operand {
	iface := c.args[0]
	if typ := concreteType(c.Builder, iface); typ != nil && !c.Type(typ).HasPointers() {
		return c.Pack(c.result, iface, ir.Zero(c.Word), c.Number(originUnknown))
	}
	pointer := c.OrZero(c.Word, c.IsSet(iface), func() ir.Operand { return c.Value(c.Word, &ir.Untag{X: iface}) })
	return c.Pack(c.result, iface, pointer, c.Number(originValueOf))
}

func hasOrigin(c *call, value ir.Operand, origin int64) ir.Operand {
	return c.Compare(ir.Eq, c.Part(value, valueOrigin), c.Number(origin))
}

// valueAt serves the functions that take a type and an address.
func valueAt(c *call) ir.Operand {
	return c.Pack(c.result, c.Unknown(c.Word), c.args[1], c.Number(originUnknown))
}

// valueElem reads a pointer or an interface, unless the Value itself holds that.
func valueElem(c *call) ir.Operand {
	c.When(c.Compare(ir.Ne, c.Part(c.args[0], valueOrigin), c.Number(originValueOf)), func() { access(c, c.args[0], false) })
	origin := c.OrZero(c.Int, hasOrigin(c, c.args[0], originValueOf), func() ir.Operand { return c.Number(originElem) })
	return partOf(c, c.args[0], origin)
}

// access touches what a Value stands for. Its size is not known, but it has a first byte.
func access(c *call, value ir.Operand, write bool) {
	pointer := c.Part(value, valuePointer)
	if _, constant := pointer.(*ir.Const); constant {
		return
	}
	c.When(hasOrigin(c, value, originElem), func() { c.Emit(&ir.Touch{Addr: pointer, Size: c.Number(1), Write: write}) })
	c.Emit(&ir.Touch{Addr: pointer, Extent: ir.Reachable, Write: write, Clobber: write, Guess: true})
}

// valueGet yields a part of a Value, such as a field, or else reads it.
func valueGet(c *call) ir.Operand {
	value := c.args[0]
	for _, other := range c.args[1:] {
		if other.Type() == value.Type() {
			mayRead(c.Builder, c.Part(other, valuePointer))
		}
	}
	if c.result == value.Type() {
		mayRead(c.Builder, c.Part(value, valuePointer))
		return partOf(c, value, c.Number(originUnknown))
	}
	access(c, value, false)
	if c.result != nil && c.result.HasPointers() {
		c.Leak(value)
	}
	return nil
}

// valueAddress yields a number that may be turned back into a pointer to any part of the Value.
func valueAddress(c *call) ir.Operand {
	mayRead(c.Builder, c.Part(c.args[0], valuePointer))
	c.Leak(c.Part(c.args[0], valuePointer))
	return c.Unknown(c.Word)
}

func valueByName(c *call) ir.Operand {
	c.Repeat(func() { c.Call(ir.Bool, repr.Dynamic(c.args[1], c.Unknown(c.Text))) })
	return valueGet(c)
}

// mapOf yields the address of the Value with which a MapIter starts.
func mapOf(c *call, iterator ir.Operand) ir.Operand { return c.Field(iterator, 0) }

func newMapIterator(c *call) ir.Operand {
	iterator := c.New(c.result.Elem)
	c.Store(mapOf(c, iterator), c.args[0], ir.Hidden)
	return iterator
}

func stepMapIterator(c *call) ir.Operand {
	return valueGet(&call{Builder: c.Builder, args: []ir.Operand{c.Load(mapOf(c, c.args[0]), ir.Hidden)}, result: c.result})
}

func valueSet(c *call) ir.Operand {
	access(c, c.args[0], true)
	for _, source := range c.args[1:] {
		if source.Type() == c.args[0].Type() {
			access(c, source, false)
		}
		c.Leak(source)
	}
	return nil
}

// valueCopy is certain of the array of a slice that came straight from ValueOf.
func valueCopy(c *call) ir.Operand {
	for i, value := range c.args {
		pointer, write := c.Part(value, valuePointer), i == 0
		if _, constant := pointer.(*ir.Const); constant {
			continue
		}
		c.When(hasOrigin(c, value, originValueOf), func() {
			array := c.Load(c.As(c.PointerTo(c.Word), pointer), ir.Hidden)
			c.Emit(&ir.Touch{Addr: array, Size: c.Number(1), Write: write})
		})
		c.Emit(&ir.Touch{Addr: pointer, Extent: ir.Reachable, Write: write, Clobber: write, Guess: true})
	}
	c.Leak(c.Part(c.args[1], valuePointer))
	return nil
}

func deepEqual(c *call) ir.Operand {
	mayRead(c.Builder, c.args[0])
	mayRead(c.Builder, c.args[1])
	return nil
}

func callUnseen(c *call) ir.Operand {
	for _, arg := range c.args {
		c.Call(nil, c.Static(c.Unseen(), arg))
	}
	return nil
}
