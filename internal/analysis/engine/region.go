package engine

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// An owner is the array slot from which a pointer was reached. If no store links
// what one slot leads to with what another does, each slot owns a region, and a lock
// for the slot guards all of it (Vojdani et al., 2016, example 6).
//
//	lock(&locks[i]);
//	for (p = slots[i]; p; p = p->next) p->n++; // each p is owned by slots[i]
type owner struct {
	slot domain.Address
	form Form // of the slot's address, if that is not exact
}

// mixedOwners marks a view whose pointers lead into more than one region.
var mixedOwners = &owner{}

func sameOwner(a, b *owner) bool { return a == b || a != nil && b != nil && *a == *b }

// isSlot reports whether two owners are certainly one slot.
func (o *owner) isSlot(other *owner) bool {
	if o == nil || other == nil || o == mixedOwners || other == mixedOwners || o.slot.Object != other.slot.Object {
		return false
	}
	return o.form == other.form && (o.form.Root != nil || o.slot == other.slot)
}

// isIn reports whether the owner's slot is in one of the objects that some addresses lead to.
func (o *owner) isIn(addrs domain.Addresses) bool {
	return o != nil && slices.ContainsFunc(addrs, func(a domain.Address) bool { return a.Object == o.slot.Object })
}

func joinOwners(a, b Value) *owner {
	switch {
	case len(a.Addrs) == 0:
		return b.owner
	case len(b.Addrs) == 0 || sameOwner(a.owner, b.owner):
		return a.owner
	}
	return nil
}

func joinRegions(a, b *view) *owner {
	switch {
	case sameOwner(a.region, b.region):
		return a.region
	case a.private && b.private && a.region == nil:
		return b.region
	case a.private && b.private && b.region == nil:
		return a.region
	}
	return mixedOwners
}

func (rename renaming) owner(o *owner) *owner {
	if o == nil || o.form.Root == nil {
		return o
	}
	form, ok := rename.form(o.form)
	switch {
	case !ok:
		return nil
	case form == o.form:
		return o
	}
	return &owner{o.slot, form}
}

func (v *view) inRegion(region *owner) *view {
	moved := *v
	moved.region = region
	return &moved
}

// ownerOf returns the slot that a pointer's target belongs to, if that is known.
func (mem *memory) ownerOf(pointer Value) *owner {
	if pointer.owner == nil && len(pointer.Addrs) == 1 && pointer.Addrs[0].Recent {
		if v := mem.view(pointer.Addrs[0].Object); v != nil && !v.private && v.region != mixedOwners {
			return v.region
		}
	}
	return pointer.owner
}

// ownerThrough returns the owner of a pointer that is kept at an address.
func (mem *memory) ownerThrough(at Value) *owner {
	if at.owner != nil || len(at.Addrs) != 1 || !at.Addrs[0].Recent {
		return at.owner
	}
	a := at.Addrs[0]
	o := mem.Objects[a.Object]
	if !o.Scope.IsRoot() || o.Type == nil || o.IsConstant() || o.startsCrossLinked() {
		return nil
	}
	inside := linkOffset(o.Type, a.Offset.Base)
	if a.Offset = a.Offset.Plus(-inside); !a.Offset.IsConstant() {
		if form, ok := at.Form(); ok && form.Root.Object == o && !form.Loose {
			form.Add -= inside
			return &owner{a, form}
		}
	} else if _, pattern := arrayAround(o.Type, a.Offset.Base); !pattern.IsConstant() || o.Size > o.Type.Size {
		return &owner{slot: a}
	}
	return nil
}

// startsCrossLinked reports whether a global's initial value links one of its slots to another.
func (o *Object) startsCrossLinked() bool {
	s := &o.store
	if o.Global != nil && !s.initialsSeen {
		s.initialsSeen = true
		s.initialsCrossLinked = slices.ContainsFunc(o.Global.Init, func(initial ir.Initial) bool {
			to, ok := initial.Value.(*ir.Address)
			return ok && to.Global == o.Global && to.Offset != initial.Offset-linkOffset(o.Type, initial.Offset)
		})
	}
	return s.initialsCrossLinked
}

// linkOffset returns where a pointer lies within the struct that has it, if it points to
// that kind of struct, and else 0. All the links of a list's head make one slot.
func linkOffset(typ *ir.Type, offset int64) int64 {
	for offset >= 0 && typ.Size > 0 {
		if offset %= typ.Size; typ.Kind == ir.Array {
			typ = typ.Elem
			continue
		}
		field := typ.FieldAt(offset)
		if field == nil || typ.Union {
			break
		}
		if field.Type.Kind == ir.Pointer && field.Type.Elem == typ {
			return field.Offset
		}
		typ, offset = field.Type, offset-field.Offset
	}
	return 0
}

// withoutHead returns a pointer's addresses once it is known to differ from another. The
// only head that a slot's region leads to is that slot, so a list that is walked until
// it comes round yields nodes alone.
func (mem *memory) withoutHead(pointer, other Value) domain.Addresses {
	if !pointer.owner.isIn(other.Addrs) || !other.Int.IsEmpty() || len(other.Addrs) > 1 || !mem.Objects[other.Addrs[0].Object].Scope.IsRoot() {
		return pointer.Addrs
	}
	array, head := mem.Objects[other.Addrs[0].Object], other.Addrs[0].Offset
	if other.owner = nil; array.store.regionsFailed || !pointer.owner.isSlot(mem.ownerThrough(other)) {
		return pointer.Addrs
	}
	_, heads := arrayAround(array.Type, head.Base)
	heads = heads.Repeat(domain.Dimension{Stride: heads.Outer.Stride, Count: domain.Endless})
	if linkOffset(array.Type, head.Base) != 0 || slices.ContainsFunc(pointer.Addrs, func(a domain.Address) bool {
		return a.Object == array.ID && !a.Offset.Leq(heads)
	}) {
		return pointer.Addrs
	}
	array.store.regionsAssumed = true
	return pointer.Addrs.Transform(func(a domain.Address) (domain.Address, bool) { return a, a.Object != array.ID })
}

// noteLinks records, on the objects that a store of pointers goes to, what it does to regions.
func (mem *memory) noteLinks(to Value, crossLinks bool) {
	for _, a := range to.Addrs {
		s := &mem.Objects[a.Object].store
		if s.crossLinked = s.crossLinked || crossLinks; to.owner != nil {
			s.arrays = s.arrays.Add(to.owner.slot.Object)
		}
	}
}

// reviewRegions takes back what was assumed of an array whose regions turn out to be cross-linked.
func (e *engine) reviewRegions() {
	for _, array := range e.Objects {
		if !array.store.regionsAssumed || array.store.regionsFailed {
			continue
		}
		for id, reached := range e.Closure([]domain.Address{{Object: array.ID}}) {
			o := e.Objects[id]
			if reached && (o.Exposed || o.store.crossLinked || o != array && o.Kind != Allocated && !o.IsConstant() ||
				o.store.arrays.Add(array.ID).Len() > 1) {
				array.store.regionsFailed = true
				e.agenda.invalidateAll()
				break
			}
		}
	}
}

// linkRegions follows a store of pointers. It reports whether that may link two regions.
func (mem *memory) linkRegions(to, value Value) (crossLinks bool) {
	if value.parts != nil {
		for _, part := range *value.parts {
			crossLinks = mem.linkRegions(to, part) || crossLinks
		}
		return crossLinks
	}
	if len(value.Addrs) == 0 {
		return false
	}
	fresh, leadsTo := mem.freshTree(value)
	region := mem.ownerThrough(to)
	if len(to.Addrs) == 1 && to.Addrs[0].Recent {
		if v := mem.view(to.Addrs[0].Object); v != nil && v.private {
			if leads := commonOwner(v.region, leadsTo); leads != v.region {
				mem.setView(to.Addrs[0].Object, v.inRegion(leads))
			}
			if !region.isIn(to.Addrs) {
				return false
			}
		}
	}
	if region == nil {
		return true
	}
	for _, object := range fresh {
		mem.setView(object, mem.view(object).inRegion(region))
	}
	return leadsTo != nil && !leadsTo.isSlot(region)
}

func commonOwner(a, b *owner) *owner {
	switch {
	case a == nil:
		return b
	case b == nil || a.isSlot(b):
		return a
	}
	return mixedOwners
}

// freshTree returns the private objects that a pointer leads to, and the region
// that it leads to beyond them, if any.
func (mem *memory) freshTree(pointer Value) (fresh []uint32, leadsTo *owner) {
	var seen domain.Set
	var visit func(object uint32)
	visit = func(object uint32) {
		if v := mem.view(object); v != nil && v.private && !seen.Has(object) {
			seen, fresh, leadsTo = seen.Add(object), append(fresh, object), commonOwner(leadsTo, v.region)
			for held := range v.holds.All() {
				visit(held)
			}
		} else if v == nil {
			leadsTo = mixedOwners
		} else if !v.private {
			leadsTo = commonOwner(leadsTo, cmp.Or(v.region, mixedOwners))
		}
	}
	for _, a := range pointer.Addrs {
		if v := mem.view(a.Object); a.Recent && v != nil && v.private {
			visit(a.Object)
		} else if !mem.Objects[a.Object].IsConstant() {
			leadsTo = commonOwner(leadsTo, cmp.Or(mem.ownerOf(pointer), mem.ownerThrough(pointer), mixedOwners))
		}
	}
	return fresh, leadsTo
}

// Slot returns a pointer to the array slot that owns the value's target, if one does.
func (v Value) Slot() (Value, bool) {
	if v.owner == nil {
		return Value{}, false
	}
	slot := Value{Addrs: domain.Addresses{v.owner.slot}}
	if v.owner.form.Root != nil {
		slot.term = &term{Form: v.owner.form}
	}
	return slot, true
}
