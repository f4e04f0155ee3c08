package conflict

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
)

// CommonScope returns the innermost scope within one turn of which two accesses
// must lie if they are to the same memory.
func CommonScope(a, b *Access) *engine.Scope {
	if a.slotOf == b.slotOf && shareSlots(a, b) {
		return a.slotOf.Scope
	}
	if a.scope == b.scope && !a.scope.IsRoot() {
		return a.scope
	}
	if home := a.Object.Home; home != nil {
		return home.Scope
	}
	scope := a.scope
	for !scope.IsRoot() {
		scope = scope.Parent
	}
	return scope
}

// shareSlots reports whether two accesses can meet only if their indices are equal.
func shareSlots(a, b *Access) bool {
	apart := a.slot.Stride
	if a.dispenser != nil && b.dispenser != nil && *a.dispenser == *b.dispenser {
		apart *= a.dispenser.Step
	}
	return a.slotOf != nil && b.slotOf != nil && a.slot.Stride == b.slot.Stride &&
		max(a.slot.Add+a.slotWidth, b.slot.Add+b.slotWidth)-min(a.slot.Add, b.slot.Add) <= apart
}

// Excluded reports whether a lock, or lying in different regions, keeps two accesses apart.
func (s *Set) Excluded(a, b *Access, scope *engine.Scope) bool {
	if locks.Exclude(a.guards, b.guards, scope) ||
		a.dispenser != nil && b.dispenser != nil && *a.dispenser == *b.dispenser && a.slotOf != b.slotOf && shareSlots(a, b) {
		return true
	}
	x, y := a.region, b.region
	return x != nil && y != nil && x.array == y.array && s.regions.Get(x.array, func() bool { return s.hasRegions(x.array) }) &&
		(!x.span.Overlaps(y.span) || locks.Exclude(x.guards, y.guards, s.Root))
}

// hasRegions reports whether what each slot of an array leads to is its own.
func (s *Set) hasRegions(array *engine.Object) bool {
	members, _ := s.Reach(domain.Addresses{{Object: array.ID}}, false)
	inside := map[uint32]bool{}
	has := !array.Exposed
	for _, o := range members {
		inside[o.ID] = true
		has = has && (o == array || o.Kind == engine.Allocated || o.IsConstant())
	}
	return has && !slices.ContainsFunc(s.graph.Occurrences, func(occurrence order.Occurrence) bool {
		store, ok := occurrence.Event.(*engine.Access)
		if !ok || !store.Write || !slices.ContainsFunc(store.Pointer.Addrs, func(a domain.Address) bool { return inside[a.Object] }) {
			return false
		}
		slot, owned := store.Pointer.Slot()
		return store.Tangles || owned && slot.Addrs[0].Object != array.ID
	})
}

// SameMemory returns a scope within each turn of which two accesses certainly share
// a byte, or nil if there is none.
func (s *Set) SameMemory(a, b *Access) *engine.Scope {
	x, _ := a.Pointer.Form()
	y, _ := b.Pointer.Form()
	var scope *engine.Scope
	route := a.Pointer.Route()
	switch {
	case a.Recent && b.Recent && a.Object.Scope.IsCounted() && s.IsOnlyTarget(a) && s.IsOnlyTarget(b):
		scope = a.Object.Scope
	case route.Anchor != nil && route == b.Pointer.Route() && route.Anchor.Scope.IsCounted() && a.Object.Kind != engine.Wild:
		scope = route.Anchor.Scope
		if x.Index == nil && y.Index == nil && !x.Loose && !y.Loose && x.Add == y.Add {
			return scope
		}
	default:
		return nil
	}
	switch {
	case x.Index != nil && x == y && !x.Loose && x.Index.Scope.IsCounted() && !(a.sweeps() && b.sweeps()):
		return scope.Innermost(x.Index.Scope)
	case (a.Span.IsConstant() || a.sweeps()) && (b.Span.IsConstant() || b.sweeps()):
		return scope
	}
	return nil
}

// IsOnlyTarget reports whether an access is to its span, unless unseen code has
// changed the pointer.
func (s *Set) IsOnlyTarget(r *Access) bool {
	known := 0
	for _, a := range r.Pointer.Addrs {
		if s.Objects[a.Object].Kind != engine.Outside {
			known++
		}
	}
	return known == 1
}

// sweeps reports whether the accessing thread itself goes over the whole span, in a loop.
func (r *Access) sweeps() bool {
	form, _ := r.Pointer.Form()
	return form.Index != nil && form.Index.Sweeps && !form.Loose && r.Span.Inner.Stride == 0 &&
		(form.Root.Object != nil || r.Object.Kind == engine.Outside) &&
		(r.Frame.Thread == nil || form.Index.Scope.Thread == r.Frame.Thread)
}
