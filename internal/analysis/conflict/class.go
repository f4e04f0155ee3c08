package conflict

import (
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
)

// A Class is the accesses that [Set.Excluded] cannot tell apart, and that are all atomic or all not.
// A field that a thousand places use under one lock has one class, and so one pair to compare.
type Class int32

type classKey struct {
	guards    int32
	atomic    bool
	scope     *engine.Scope
	slotOf    *engine.Symbol
	slot      engine.Form
	slotWidth int64
	dispenser order.Dispenser
	drawn     bool
	region    *region
}

// A guardList is a guard after the list with some number, where 0 is the empty one.
type guardList struct {
	before int32
	last   locks.Guard
}

// ClassOf returns the class of an access.
func (s *Set) ClassOf(r *Access) Class {
	if r.class != 0 {
		return r.class
	}
	key := classKey{atomic: r.Order.IsAtomic(), scope: r.scope, region: r.region}
	for _, guard := range r.guards {
		key.guards = s.guardLists.Get(guardList{key.guards, guard}, func() int32 { return int32(len(s.guardLists) + 1) })
	}
	if r.slotOf != nil {
		key.slotOf, key.slot, key.slotWidth = r.slotOf, r.slot, r.slotWidth
	}
	if key.drawn = r.dispenser != nil; key.drawn {
		key.dispenser = *r.dispenser
	}
	r.class = s.classes.Get(key, func() Class { return Class(len(s.classes) + 1) })
	return r.class
}
