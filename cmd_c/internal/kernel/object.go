package kernel

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// An object is a pointer to a struct whose C type is known. A struct is looked at
// only through the names of its members, so any version of the headers will do.
type object struct {
	typ  *ctypes.Type
	addr ir.Operand
}

// recordName returns "file" for a struct file, and nothing for other kinds of type.
func recordName(typ *ctypes.Type) string {
	if typ == nil || typ.Kind != ctypes.Struct {
		return ""
	}
	return strings.TrimPrefix(typ.Record.Name, "struct ")
}

func pointee(typ *ctypes.Type) *ctypes.Type {
	if typ == nil || typ.Kind != ctypes.Pointer {
		return nil
	}
	return typ.Elem
}

func isCallback(typ *ctypes.Type) bool {
	return pointee(typ) != nil && typ.Elem.Kind == ctypes.Function
}

func isFunction(o object) bool { return o.typ != nil && o.typ.Kind == ctypes.Function }

func among(names, name string) bool { return slices.Contains(strings.Fields(names), name) }

// record returns a struct by name. One that the module never sees has no members.
func record(u *lower.Unit, name string) *ctypes.Type {
	if typ := u.Tree.Records["struct "+name]; typ != nil {
		return typ
	}
	return &ctypes.Type{Kind: ctypes.Struct, Record: &ctypes.Record{Name: "struct " + name}}
}

// argument returns what an argument of a call points to.
func argument(c *lower.Call, i int) object {
	if i < len(c.Types) && recordName(pointee(c.Types[i])) != "" {
		return object{c.Types[i].Elem, c.Pointer(i)}
	}
	return object{record(c.Unit, "unknown"), c.Pointer(i)}
}

func (o object) at(e *lower.Emitter, member *ctypes.Member) object {
	return object{member.Type, e.Displace(o.addr, member.Offset)}
}

// member finds a member by name.
func (o object) member(e *lower.Emitter, name string) (found object, ok bool) {
	if o.typ == nil || o.typ.Kind != ctypes.Struct {
		return object{}, false
	}
	path := o.typ.Record.Find(name)
	for _, member := range path {
		o = o.at(e, member)
	}
	return o, len(path) > 0
}

// value reads a scalar as the kernel does, under locks of its own.
func (o object) value(e *lower.Emitter) ir.Operand { return e.Load(e.Type(o.typ), o.addr, ir.Hidden) }

// get reads a scalar member, which is null if there is none.
func (o object) get(e *lower.Emitter, name string) ir.Operand { return o.follow(e, name).addr }

// follow returns what a member points to.
func (o object) follow(e *lower.Emitter, name string) object {
	if member, ok := o.member(e, name); ok && member.typ.IsScalar() {
		return object{pointee(member.typ), member.value(e)}
	}
	return object{record(e.Unit, "unknown"), ir.Zero(e.Opaque)}
}

// set writes a scalar member, if there is one.
func (o object) set(e *lower.Emitter, name string, value ir.Operand) {
	if member, ok := o.member(e, name); ok && member.typ.IsScalar() {
		e.Store(member.addr, e.Convert(value, e.Type(member.typ)), ir.Hidden)
	}
}

// assigns sets a member of what one argument points to, to another argument.
func assigns(arg int, member string, value int) lower.Effect {
	return func(c *lower.Call) { argument(c, arg).set(c.Emitter, member, c.Arg(value)) }
}

// marks is assigns for a constant.
func marks(member string, value int64) lower.Effect {
	return func(c *lower.Call) { argument(c, 0).set(c.Emitter, member, ir.IntConst(c.Int, value)) }
}

// part finds a struct of some name within an object, or the object itself.
func (o object) part(e *lower.Emitter, name string) (found object, ok bool) {
	typ, offset := embedded(o.typ, name)
	if typ == nil {
		return object{}, false
	}
	return object{typ, e.Displace(o.addr, offset)}, true
}

func embedded(outer *ctypes.Type, name string) (typ *ctypes.Type, offset int64) {
	if outer == nil || outer.Kind != ctypes.Struct || name == "" {
		return nil, 0
	}
	if recordName(outer) == name {
		return outer, 0
	}
	for _, member := range outer.Record.Members {
		if typ, offset := embedded(member.Type, name); typ != nil {
			return typ, member.Offset + offset
		}
	}
	return nil, 0
}

func unlessNull(e *lower.Emitter, pointer ir.Operand, body func()) {
	if constant, ok := pointer.(*ir.Const); !ok || constant.Int != 0 {
		e.When(e.Truth(pointer), body)
	}
}

// driverData names the pointers that the kernel leaves null for a driver to set.
const driverData = "private_data driver_data disc_data private vm_private_data vm_ops queuedata"

// provided makes an object that the kernel has filled in. Its numbers are arbitrary.
// Its pointers lead to the scene's objects, or else to the kernel's own memory.
func (s scene) provided(e *lower.Emitter, typ *ctypes.Type) object { return s.newObject(e, typ, false) }

// blank is provided for an object whose callbacks the module has still to fill in.
func (s scene) blank(e *lower.Emitter, typ *ctypes.Type) object { return s.newObject(e, typ, true) }

func (s scene) newObject(e *lower.Emitter, typ *ctypes.Type, blank bool) object {
	if typ == nil || !typ.IsComplete() {
		return object{typ, buffer(e)}
	}
	o := object{typ, e.Value(e.PointerTo(e.Type(typ)), &ir.Alloc{Elem: e.Type(typ), Heap: true})}
	obscure(e, o.addr)
	s.fill(e, o, blank)
	return o
}

// obscure gives an object numbers that the kernel chose, and that a witness therefore may not.
func obscure(e *lower.Emitter, addr ir.Operand) {
	e.Emit(&ir.Touch{Addr: addr, Extent: ir.Whole, Order: ir.Hidden, Write: true, Clobber: true, Numbers: true})
}

func buffer(e *lower.Emitter) ir.Operand {
	return e.Value(e.PointerTo(ir.Byte), &ir.Alloc{Elem: ir.Byte, Count: e.Unknown(e.SizeT, ir.Unseen), Heap: true})
}

// fill sets the pointers that the module may read.
func (s scene) fill(e *lower.Emitter, o object, blank bool) {
	if blank && recordName(o.typ) == "list_head" { // it is the module that puts this on a list
		o.set(e, "next", o.addr)
		o.set(e, "prev", o.addr)
		return
	}
	if o.typ.Kind != ctypes.Struct {
		if e.Type(o.typ).HasPointers() {
			e.Store(o.addr, s.pointerFor(e, o.typ), ir.Hidden)
		}
		return
	}
	for _, member := range o.typ.Record.Members {
		unset := blank && (member.Used || member.Name == "ops") && (isCallback(member.Type) || isTable(member) || isGroupList(member))
		switch {
		case unset || member.Type.Kind == ctypes.Pointer && among(driverData, member.Name):
			e.Store(o.at(e, member).addr, ir.Zero(e.Type(member.Type)), ir.Hidden)
		case member.Type.Kind == ctypes.Array && member.Used && recordName(pointee(member.Type.Elem)) == "attribute_group":
			e.Emit(&ir.Fill{Addr: o.at(e, member).addr, Byte: ir.Zero(ir.Byte), Size: ir.IntConst(e.SizeT, member.Type.Size())})
		case member.Used && !member.BitField || recordName(member.Type) == "device":
			s.fill(e, o.at(e, member), blank)
		}
	}
}

// pointerFor returns the scene's object of the type that is pointed to, or else any.
func (s scene) pointerFor(e *lower.Emitter, typ *ctypes.Type) ir.Operand {
	for _, o := range slices.Backward(s.objects) {
		if name := recordName(pointee(typ)); name != "" && name == recordName(o.typ) {
			return o.addr
		}
	}
	return e.Unknown(e.Type(typ), ir.Unseen)
}

// provides yields a new object that the kernel has filled in.
func provides(c *lower.Call) { c.Result = scene{}.provided(c.Emitter, resultPointee(c)).addr }

// providesBlank yields a new object for the module to fill in and register.
func providesBlank(c *lower.Call) { c.Result = scene{}.blank(c.Emitter, resultPointee(c)).addr }

func resultPointee(c *lower.Call) *ctypes.Type {
	if c.Syntax == nil {
		return nil
	}
	return pointee(c.Syntax.Type())
}
