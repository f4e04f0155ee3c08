package waits

import (
	"go/token"
	"slices"

	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/ir"
)

// An Object is a lock, a channel or another thing that threads wait on. A channel stands for all that one instruction makes.
type Object struct {
	*sharing.Place
	Ops   []*Op
	Cells []*sharing.Place // that point to it
	// Open means that code which is not followed may use it too.
	Open bool
}

// Unbounded is the capacity of a channel whose size is not a constant.
const Unbounded = -1

// Object returns the one at a place, by its ID.
func (g *Graph) Object(id uint32) *Object {
	if g.objects[id] == nil {
		place := g.shared.Places[id]
		g.objects[id] = &Object{Place: place, Open: place.Lent || place.IsChannel() && place.Alloc == nil}
	}
	return g.objects[id]
}

// All lists the operations of some kinds on the object.
func (o *Object) All(kinds ...Kind) (ops []*Op) {
	for _, op := range o.Ops {
		if slices.Contains(kinds, op.Kind) {
			ops = append(ops, op)
		}
	}
	return ops
}

// Capacity returns that of a channel, or the count with which a semaphore starts.
func (o *Object) Capacity() int64 {
	capacity := int64(Unbounded)
	for _, op := range o.All(Make) {
		count, fixed := op.Instr.(*ir.Prepare).Count.(*ir.Const)
		if !fixed {
			return Unbounded
		}
		capacity = max(capacity, count.Int)
	}
	return capacity
}

// Home returns the field or the global in which the object is kept, or nil if only variables have it.
func (o *Object) Home() *sharing.Place {
	for _, p := range append([]*sharing.Place{o.Place}, o.Cells...) {
		if root := p.Root(); root.Alloc == nil && (p != o.Place || o.Alloc == nil) {
			return p
		}
	}
	return nil
}

// Name spells the object so that it reads the same in any function, or returns "".
func (o *Object) Name() string {
	if home := o.Home(); home != nil {
		return home.Declared().Name()
	}
	for _, p := range append([]*sharing.Place{o.Place}, o.Cells...) {
		if p.Root().Alloc.Name != "" {
			return p.Name()
		}
	}
	return o.Root().Alloc.Dst.Name
}

// IsLinked reports whether the object is part of a type whose values lead to others of it, as the nodes of a tree do.
func (o *Object) IsLinked() bool {
	home := o.Home()
	if home == nil || home.Root().Global != nil {
		return false
	}
	owner := home.Root().Type
	return owner != nil && slices.ContainsFunc(owner.Fields, func(field *ir.Field) bool { return leadsTo(field.Type, owner) })
}

// leadsTo looks through pointers and collections, but not through other structs.
func leadsTo(typ, target *ir.Type) bool {
	for depth := 0; typ != nil && depth < 6; depth++ { // a type may be its own element
		switch {
		case typ == target || typ.Key != nil && typ.Key.Elem == target:
			return true
		case typ.IsSlice() && len(typ.Fields) > 0:
			typ = typ.Fields[0].Type
		default:
			typ = typ.Elem
		}
	}
	return false
}

// findCells notes where each object is kept, and opens those that other packages can name.
func (g *Graph) findCells() {
	for _, cell := range g.shared.Places {
		for _, place := range cell.Pointees() {
			if o := g.objects[place.ID]; o != nil {
				o.Cells = append(o.Cells, cell)
			}
		}
	}
	isLibrary := g.Program.IsLibrary
	isPublic := func(p *sharing.Place) bool {
		for p.Holder != nil || p.Field != nil && (p.Field.Owner == nil || p.Field.Owner.IsSlice()) {
			p = p.Outer()
		}
		if p.Field != nil {
			return p.Field.Owner.Foreign || isLibrary && token.IsExported(p.Field.Name)
		}
		return p.Global != nil && (p.Global.External || isLibrary && token.IsExported(p.Global.Name))
	}
	for _, o := range g.objects {
		if o != nil {
			o.Open = o.Open || isPublic(o.Place) || slices.ContainsFunc(o.Cells, isPublic)
		}
	}
}

// IsCollected reports whether a map, a slice or a channel holds the object.
func (o *Object) IsCollected() bool {
	return slices.ContainsFunc(o.Cells, func(cell *sharing.Place) bool {
		return cell.Holder != nil || cell.Field != nil && cell.Field.Owner == nil
	})
}
