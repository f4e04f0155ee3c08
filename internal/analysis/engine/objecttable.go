package engine

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// An objectTable makes the objects and the tags of a result.
type objectTable struct {
	*Result
	anywhere *Scope // of what shared frames make
	wild     *Object
	exited   *Object // holds what any thread passes to an explicit exit

	outsides     memo.Map[outsideKey, *Object]
	tagIDs       memo.Map[*ir.Tag, uint32]
	footprints   int      // how many have been made
	marked       []uint32 // the objects of the latest that have a view
	threadLocals []uint32
	large        bool // the program is
}

func newObjectTable(result *Result, large bool) objectTable {
	ot := objectTable{Result: result, large: large}
	ot.anywhere = result.Root.child(nil)
	ot.anywhere.anywhere = true
	ot.newObject(Nothing, result.Root, nil, 0)
	ot.wild = ot.newObject(Wild, ot.anywhere, nil, domain.Endless)
	ot.exited = ot.newObject(Handle, ot.anywhere, nil, domain.Endless)
	return ot
}

type outsideKey struct {
	typ    *ir.Type
	holder *Object
	offset int64
	source ir.Instr
}

// leftIn returns what a clobbering write leaves in an object.
func (ot *objectTable) leftIn(o *Object, instr *ir.Touch) Value {
	value := garbage()
	if !instr.Numbers && o.mayHoldPointers() {
		value.Addrs = domain.Addresses{ot.outside(outsideKey{})}
	}
	return value
}

// padArguments makes a call fit a function that expects more or fewer arguments.
func (ot *objectTable) padArguments(function *ir.Function, args []Value, site ir.Instr) []Value {
	count := len(function.Params) + 1
	for len(args) < count {
		args = append(args, ot.unknown(function.Params[len(args)-1].Typ, site))
	}
	if len(function.Blocks) == 0 {
		return args
	}
	return args[:count]
}

func (ot *objectTable) newObject(kind ObjectKind, scope *Scope, typ *ir.Type, size int64) *Object {
	object := &Object{ID: uint32(len(ot.Objects)), Kind: kind, Scope: scope, Type: typ, Size: size}
	object.symbol = &Symbol{Scope: scope, Object: object}
	ot.Objects = append(ot.Objects, object)
	return object
}

// outside returns an address in the memory of unseen code. A named struct that stands
// on its own is told apart by type alone, and other memory also by what leads to it.
func (ot *objectTable) outside(key outsideKey) domain.Address {
	distance := 0
	if holder := key.holder; holder != nil {
		if holder.Kind != Outside && holder.Type.IsConcurrent() {
			key.holder = ot.Objects[ot.outside(outsideKey{typ: holder.Type}).Object]
		}
		distance = key.holder.distance + 1
	}
	if key.typ == nil || key.typ.Kind == ir.Struct && key.typ.Name != "" && key.typ.Sharing != ir.Owned ||
		key.typ.Sharing == ir.Owned && !key.holder.isPartOfConcurrent() || distance > budget.OutsideDistance {
		key, distance = outsideKey{typ: key.typ}, 0
	}
	object := ot.outsides[key]
	if object == nil {
		object = ot.newObject(Outside, ot.anywhere, key.typ, domain.Endless)
		object.Exposed, object.clobbered, object.distance = true, true, distance
		object.Holder = key.holder
		ot.outsides.Set(key, object)
	}
	return domain.Address{Object: object.ID}
}

// unknown returns any value that unseen code can produce.
func (ot *objectTable) unknown(typ *ir.Type, source ir.Instr) Value {
	return build(typ, func(_ int, leaf ir.Leaf) Value {
		return ot.unknownScalar(leaf.Type, outsideKey{source: source, offset: leaf.Offset})
	})
}

func (ot *objectTable) unknownScalar(typ *ir.Type, from outsideKey) Value {
	if typ.Kind != ir.Pointer {
		return number(limits(typ))
	}
	from.typ = typ.Elem
	return Value{Int: domain.Exactly(0), Addrs: domain.Addresses{ot.outside(from)}}
}

// retype makes an outside address agree with the type that it is used at. The
// race check knows that outside objects of related types may be the same memory.
func (ot *objectTable) retype(a domain.Address, typ *ir.Type) domain.Address {
	object := ot.Objects[a.Object]
	if object.Kind != Outside || a.Tag != 0 || object.Type != nil && holdsAt(object.Type, a.Offset.Base, typ) {
		return a
	}
	return ot.outside(outsideKey{typ: typ})
}

func (ot *objectTable) tagID(tag *ir.Tag) uint32 {
	return ot.tagIDs.Get(tag, func() uint32 {
		ot.tags = append(ot.tags, tag)
		return uint32(len(ot.tags) - 1)
	})
}

func (ot *objectTable) retyped(addrs domain.Addresses, typ *ir.Type) domain.Addresses {
	return addrs.Transform(func(a domain.Address) (domain.Address, bool) { return ot.retype(a, typ), true })
}

// anonymous forgets what only means something within one frame.
func (ot *objectTable) anonymous() rewriting {
	return rewriting{expired: ot.isAnywhere, rename: func(*Symbol) *Symbol { return nil }}
}

func (ot *objectTable) isAnywhere(object uint32) bool { return ot.Objects[object].Scope.anywhere }

// isPassedAlways reports whether every callee with a path gets the object's shared view.
func (ot *objectTable) isPassedAlways(o *Object) bool { return o.Scope.IsRoot() && !ot.large }

// asOutside reduces a value to what a read of outside memory would not assume anyway:
// the functions and dynamic types in it.
func (ot *objectTable) asOutside(value Value) Value {
	return Value{Int: domain.Exactly(0), Addrs: value.Addrs.Transform(func(a domain.Address) (domain.Address, bool) {
		tag := ot.tags[a.Tag]
		if tag != nil && tag.Code == nil && tag.Elem != nil && a.Object != 0 {
			typed := ot.outside(outsideKey{typ: tag.Elem})
			typed.Tag = a.Tag
			return typed, true
		}
		return a, tag != nil
	})}
}

// storable keeps an address Recent only if whoever has the holder's current
// instance is in the same turn of the target's scope.
func (ot *objectTable) storable(holder *Object, value Value, recent bool) Value {
	return rewriting{expired: func(id uint32) bool {
		scope := ot.Objects[id].Scope
		return !scope.IsRoot() && (!scope.Encloses(holder.Scope) || !recent && !holder.staysWithin(scope))
	}}.value(value.plain())
}

// detaching forgets which turn of any scope a value belongs to.
func (ot *objectTable) detaching() rewriting {
	return rewriting{
		expired: func(object uint32) bool { return !ot.Objects[object].Scope.IsRoot() },
		rename:  func(*Symbol) *Symbol { return nil },
	}
}
