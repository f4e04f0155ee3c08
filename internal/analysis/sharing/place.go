package sharing

import (
	"cmp"
	"go/token"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
)

// A Place is memory as the source names it: an object, or a field within one. All the
// elements of an array, and the entries of a map, are the place itself.
type Place struct {
	ID     uint32
	Object *Place   // the place itself, unless it is a field
	Type   *ir.Type // nil if it is not known
	// Parent and Field are set for a field.
	Parent *Place
	Field  *ir.Field

	// An object is one of these, or else every value of its Type.
	Global *ir.Global
	Alloc  *ir.Alloc // a captured variable, a closure, a box or a channel
	Holder *Place    // what that place points to

	// Taken is an instruction that takes it, if it is a lock.
	Taken *ir.Lock
	// Given means that a client's callback gets such an object.
	Given bool
	// Initialised means that it is written in an object that no other thread has yet.
	Initialised bool
	// Lent means that it is a channel which is handed to code that is not followed.
	Lent bool

	fields  []*Place
	target  *Place
	depth   int // of holders
	held    []pointer
	readers []*frame
	fresh   *fresh
	lent    domain.Lockset // see [reading.lendToHandles]
}

// A fresh object is what one allocation makes in one frame. Until it is published, it is
// followed exactly.
type fresh struct {
	becomes []*Place // the objects that it is one of, once others have it
	via     *Place   // through which they come to it
	seen    int      // by which of the heap's searches, last
}

// Covers reports whether a place is another, or has it as a part.
func (p *Place) Covers(inner *Place) bool {
	for inner != nil && inner != p {
		inner = inner.Parent
	}
	return inner != nil
}

// Outer returns the place that this one is a field of, or that points to it. It is nil for a root.
func (p *Place) Outer() *Place { return cmp.Or(p.Parent, p.Holder) }

// Declared returns the outermost place around this one that is of another package's type, or else the place itself.
func (p *Place) Declared() *Place {
	named := p
	for ; p != nil; p = p.Outer() {
		if p.Field != nil && (p.Field.Owner != nil && (p.Field.Owner.Foreign || p.Field.Owner.StandIn) && !token.IsExported(p.Field.Name) || p.Field.Owner != nil && p.Field.Owner.IsSlice() && p == named) {
			named = p.Parent
		}
	}
	return named
}

// Root returns the object at which the path to a place begins.
func (p *Place) Root() *Place {
	for p = p.Object; p.Holder != nil; {
		p = p.Holder.Object
	}
	return p
}

// Fields returns those of a place's type, if that is known.
func (p *Place) Fields() []*ir.Field {
	if p.Type == nil {
		return nil
	}
	return p.Type.Fields
}

// IsOnce reports whether a lock is a Once, which is held while its function runs.
func (p *Place) IsOnce() bool { return p.Taken != nil && p.Taken.Mode == ir.Once }

// IsOf reports whether a place is every value of a type.
func (p *Place) IsOf(typ *ir.Type) bool {
	return isDeclared(typ) && isDeclared(p.Type) && typ.Fields[0].Pos == p.Type.Fields[0].Pos
}

// IsReceiverOf reports whether a place is every value of the type to which a function's first parameter points.
func (p *Place) IsReceiverOf(f *ir.Function) bool {
	return len(f.Params) > 0 && p.IsOf(f.Params[0].Typ.Elem)
}

// Name spells a place as the source would, such as Cache.index[...].
func (p *Place) Name() string {
	switch {
	case p.Field != nil && p.Field.Owner != nil && p.Field.Owner.Sealed, p.Field != nil && p.Field.Type == nil:
		return p.Parent.Name()
	case p.Field != nil:
		return p.Parent.Name() + "." + p.Field.Name
	case p.Holder != nil && p.Holder.Field != nil && (p.Holder.Field.Owner == nil || p.Holder.Field.Owner.IsSlice()):
		return p.Holder.Name() + "[...]"
	case p.Holder != nil:
		return p.Holder.Name()
	case p.Global != nil:
		return p.Global.Name
	case p.Alloc != nil:
		return p.Alloc.Name
	}
	return naming.Type(p.Type)
}

// isDeclared reports whether the program declares a struct type, which then names its values.
func isDeclared(typ *ir.Type) bool {
	return typ != nil && typ.Sharing != ir.Undeclared && !typ.Foreign && len(typ.Fields) > 0
}

func isBuiltForSharing(typ *ir.Type) bool { return isDeclared(typ) && typ.IsConcurrent() }

// A heap makes places, and knows which pointers each may hold.
type heap struct {
	places   []*Place
	types    map[ir.Pos]*Place // by their first field, which the instances of a generic type share
	globals  map[*ir.Global]*Place
	allocs   map[*ir.Alloc]*Place
	changed  func(readers []*frame)
	searches int
}

func (h *heap) add(p *Place) *Place {
	if p.ID = uint32(len(h.places)); p.Object == nil {
		p.Object = p
	}
	h.places = append(h.places, p)
	return p
}

func (h *heap) ofType(typ *ir.Type) *Place {
	key := typ.Fields[0].Pos
	if h.types[key] == nil {
		h.types[key] = h.add(&Place{Type: typ})
	}
	return h.types[key]
}

func (h *heap) ofGlobal(global *ir.Global) *Place {
	if h.globals[global] == nil {
		h.globals[global] = h.add(&Place{Type: global.Typ, Global: global})
	}
	return h.globals[global]
}

// ofAlloc returns the object that stands for all that an allocation makes.
func (h *heap) ofAlloc(alloc *ir.Alloc) *Place {
	if isDeclared(alloc.Elem) {
		return h.ofType(alloc.Elem)
	}
	if h.allocs[alloc] == nil {
		h.allocs[alloc] = h.add(&Place{Type: alloc.Elem, Alloc: alloc})
	}
	return h.allocs[alloc]
}

// field returns a field of a place. A struct that is built for sharing is the same wherever
// it lies, unless it lies beside another, whose lock its own would then be taken for.
func (h *heap) field(p *Place, field *ir.Field) *Place {
	isTwin := func(other *ir.Field) bool { return other != field && other.Type == field.Type }
	if p.Object.fresh == nil && isBuiltForSharing(field.Type) && !slices.ContainsFunc(field.Owner.Fields, isTwin) {
		return h.ofType(field.Type)
	}
	if p.isCastFor(field) { // or a loop of casts would nest fields without end
		p = p.Object
	}
	for _, known := range p.fields {
		if known.Field.Name == field.Name {
			return known
		}
	}
	p.fields = append(p.fields, h.add(&Place{Object: p.Object, Parent: p, Field: field, Type: field.Type}))
	return p.fields[len(p.fields)-1]
}

// isCastFor reports whether a field of a place is seen as a struct of another type, as C allows.
func (p *Place) isCastFor(field *ir.Field) bool {
	typ, owner := p.Type, field.Owner
	for typ != nil && typ.Kind == ir.Array {
		typ = typ.Elem
	}
	return p.Parent != nil && owner != nil && owner != typ && (typ != nil || owner.Name != "") && !owner.Sealed && !owner.StandIn &&
		(owner.Sharing <= ir.Passive || typ != nil && typ.Sharing == ir.Passive)
}

func (h *heap) follow(p *Place, path []*ir.Field) *Place {
	for _, field := range path {
		p = h.field(p, field)
	}
	return p
}

// targetOf returns the object that a cell points to, or nil if the path to it is too long.
func (h *heap) targetOf(cell *Place, elem *ir.Type) *Place {
	if cell.target == nil && cell.Object.depth < budget.SharedPathLoads {
		cell.target = h.add(&Place{Type: elem, Holder: cell, depth: cell.Object.depth + 1})
	}
	return cell.target
}

// within returns the place that lies in an object as p does in its own.
func (h *heap) within(object, p *Place) *Place {
	if p.Parent == nil {
		return object
	}
	return h.field(h.within(object, p.Parent), p.Field)
}

// become notes that a fresh object may be one of those that a place stands for, which then holds what it does.
func (h *heap) become(object, class *Place) {
	if slices.Contains(object.fresh.becomes, class) {
		return
	}
	object.fresh.becomes = append(object.fresh.becomes, class)
	eachHeld(object, func(cell *Place, p pointer) { h.store(h.within(class, cell), p) })
}

func eachHeld(p *Place, visit func(cell *Place, held pointer)) {
	for _, held := range p.held {
		visit(p, held)
	}
	for _, field := range p.fields {
		eachHeld(field, visit)
	}
}

// published returns a pointer as another thread would have it.
func (h *heap) published(p pointer) pointer {
	if !p.isFresh() {
		return p
	}
	object := p.place.Object
	class := h.ofAlloc(object.Alloc)
	h.become(object, class)
	if p.place, p.via = h.within(class, p.place), object.fresh.via; isBuiltForSharing(p.place.Object.Type) {
		p.via = p.place.Object
	}
	return p
}

func (h *heap) handedOver(p pointer) pointer {
	p = h.published(p)
	p.made, p.detached = false, false
	return p
}

// hasOwnName reports whether an object is known by how it is made, and not by what points to it.
func hasOwnName(object *Place) bool {
	alloc := object.Alloc
	return object.Global != nil || isDeclared(object.Type) && object.Holder == nil ||
		alloc != nil && (alloc.Name != "" || alloc.Constant || alloc.Elem.Kind == ir.Channel)
}

func (h *heap) store(cell *Place, p pointer) {
	if object := cell.Object; object.fresh != nil {
		if h.hold(cell, p) {
			for _, class := range object.fresh.becomes {
				h.store(h.within(class, cell), p)
			}
		}
		return
	}
	if p.isFresh() && !hasOwnName(p.place.Object) {
		target := h.targetOf(cell, p.place.Object.Type)
		if target == nil {
			return
		}
		h.become(p.place.Object, target)
		p.place, p.via = h.within(target, p.place), nil
	}
	p = h.handedOver(p)
	if cell.Object.Alloc == nil {
		// A field leads to its own memory, unless it is given a function, a part of another object, or a global's.
		// So does a handle's, which is given what a shared object owns.
		via := p.globalVia()
		if p.via != nil && p.place != nil && isDeclared(p.place.Type) && isDeclared(cell.Object.Type) && !cell.Object.Type.IsConcurrent() && cell.Object != p.place && !p.place.Type.IsConcurrent() {
			via = p.via
		}
		if p = (pointer{place: p.place, tag: p.tag, via: via}); p.tag == nil && p.via == nil && !p.isPartOrVariable() {
			return
		}
		p.borrowed = p.tag == nil && p.place.Parent != nil
	}
	h.hold(cell, p)
}

func (h *heap) hold(cell *Place, p pointer) (isNew bool) {
	if p == (pointer{}) || slices.Contains(cell.held, p) || len(cell.held) >= budget.SharedCellPointers {
		return false
	}
	cell.held = append(cell.held, p)
	h.changed(cell.readers)
	cell.readers = nil
	return true
}

// load adds to a value the pointers that a frame finds in a cell, to which it comes through another.
func (h *heap) load(v value, reader *frame, from pointer, cell *Place, as leaf) value {
	if last := len(cell.readers) - 1; reader != nil && (last < 0 || cell.readers[last] != reader) {
		cell.readers = append(cell.readers, reader)
	}
	held, isFresh, isVariable, elem := cell.held, cell.Object.fresh != nil, cell.Object.Alloc != nil, as.typ.Elem
	if isFresh {
		held = withoutReplaced(held)
	}
	for _, p := range held {
		if v.isFull() {
			break
		}
		if !isFresh && (!isVariable || p.via == nil && from.via != nil) {
			p = p.loadedThrough(from)
		}
		v = v.adding(part{as.offset, p})
	}
	if isFresh || len(held) > 0 && (isVariable || elem == nil || elem.Kind == ir.Channel) {
		return v
	}
	own := pointer{}
	if isDeclared(elem) {
		own.place = h.ofType(elem)
	} else if own.place = h.targetOf(cell, elem); own.place == nil {
		return v
	}
	return v.adding(part{as.offset, own.loadedThrough(from)})
}

// withoutReplaced takes a cell that is given both shared memory and a fresh object to have been given the copy last.
//
//	snapshot := *c.stats
//	snapshot.counts = map[string]int{}
func withoutReplaced(held []pointer) []pointer {
	isNew := func(p pointer) bool {
		return p.isFresh() && p.tag == nil && !p.element && p.place.Object.fresh.via == nil
	}
	if len(held) < 2 || !slices.ContainsFunc(held, isNew) {
		return held
	}
	return slices.DeleteFunc(slices.Clone(held), func(p pointer) bool { return p.via != nil })
}
