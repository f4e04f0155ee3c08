package engine

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
)

// An owner is the array slot from which a pointer was reached. If no store links
// what one slot leads to with what another does, each slot owns a region, and a lock
// for the slot guards all of it (Vojdani et al., 2016, example 6).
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
func (r *run) ownerOf(pointer Value) *owner {
	if pointer.owner == nil && len(pointer.Addrs) == 1 && pointer.Addrs[0].Recent {
		if v := r.view(pointer.Addrs[0].Object); v != nil && !v.private && v.region != mixedOwners {
			return v.region
		}
	}
	return pointer.owner
}

// ownerThrough returns the owner of a pointer that is kept at an address.
func (r *run) ownerThrough(at Value) *owner {
	if at.owner != nil || len(at.Addrs) != 1 || !at.Addrs[0].Recent {
		return at.owner
	}
	a := at.Addrs[0]
	o := r.Objects[a.Object]
	if !o.Scope.IsRoot() || o.Type == nil || o.IsConstant() {
		return nil
	}
	if !a.Offset.IsConstant() {
		if form, ok := at.Form(); ok && form.Root.Object == o && !form.Loose {
			return &owner{a, form}
		}
	} else if _, pattern := arrayAround(o.Type, a.Offset.Base); !pattern.IsConstant() || o.Size > o.Type.Size {
		return &owner{slot: a}
	}
	return nil
}

// linkRegions follows a store of pointers. It reports whether that may tangle two regions.
func (r *run) linkRegions(to, value Value) (tangles bool) {
	if value.parts != nil {
		for _, part := range *value.parts {
			tangles = r.linkRegions(to, part) || tangles
		}
		return tangles
	}
	if len(value.Addrs) == 0 {
		return false
	}
	fresh, leadsTo := r.freshTree(value)
	region := r.ownerThrough(to)
	if len(to.Addrs) == 1 && to.Addrs[0].Recent {
		if v := r.view(to.Addrs[0].Object); v != nil && v.private {
			if leads := commonOwner(v.region, leadsTo); leads != v.region {
				r.setView(to.Addrs[0].Object, v.inRegion(leads))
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
		r.setView(object, r.view(object).inRegion(region))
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
func (r *run) freshTree(pointer Value) (fresh []uint32, leadsTo *owner) {
	var seen domain.Set
	var visit func(object uint32)
	visit = func(object uint32) {
		if v := r.view(object); v != nil && v.private && !seen.Has(object) {
			seen, fresh, leadsTo = seen.Add(object), append(fresh, object), commonOwner(leadsTo, v.region)
			for held := range v.holds.All() {
				visit(held)
			}
		} else if v == nil {
			leadsTo = mixedOwners
		} else if !v.private {
			leadsTo = commonOwner(leadsTo, orMixed(v.region))
		}
	}
	for _, a := range pointer.Addrs {
		if v := r.view(a.Object); a.Recent && v != nil && v.private {
			visit(a.Object)
		} else if !r.Objects[a.Object].IsConstant() {
			leadsTo = commonOwner(leadsTo, orMixed(cmp.Or(r.ownerOf(pointer), r.ownerThrough(pointer))))
		}
	}
	return fresh, leadsTo
}

func orMixed(o *owner) *owner {
	if o == nil {
		return mixedOwners
	}
	return o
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
