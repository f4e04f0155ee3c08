package flow

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// A Spot is a place in a routine.
type Spot struct {
	Routine *Routine
	Block   *ir.Block
	// first and last number the spots of the outermost loop around it, or else just itself.
	first, last int
}

// Repeats reports whether one run of the routine may pass the spot more than once.
func (s Spot) Repeats() bool { return s.Routine.Loops.Innermost[s.Block.Index] != nil }

// Precedes reports whether a run that passes both spots is done with s before it comes to other.
func (s Spot) Precedes(other Spot) bool { return s.last < other.first }

// An Event is a step that a memory model can see. It comes just before the [Load], [Store]
// or [Enter] that it belongs to.
type Event struct {
	memmodel.Event // but for its thread and location
	Spot

	Access *engine.Access
	Cell   *Cell    // the shared scalar that it certainly accesses
	Value  Ghost    // of a load from Cell
	Writes []*Write // of a store
	Read   *Event   // the load, if this is the store of a read-modify-write

	wait *engine.Sync // the operation that it ends
	// Awaits lists sets of other threads' events. One of each set comes before this one.
	Awaits [][]*Event
}

// A Ghost is a variable for the value that an access read or wrote when it last ran.
type Ghost = relation.Var

// Ghosts returns the variables for the values of an access.
func (e *Event) Ghosts() []Ghost {
	if e.Value != 0 {
		return []Ghost{e.Value}
	}
	var ghosts []Ghost
	for _, w := range e.Writes {
		if w.Ghost != 0 {
			ghosts = append(ghosts, w.Ghost)
		}
	}
	return ghosts
}

// A Use is an access to a cell that threads share.
type Use struct {
	Points []*order.Point
	Locks  domain.Lockset
	Order  memmodel.Order
}

func (b *builder) event(e memmodel.Event) *Event {
	event := &Event{Event: e}
	event.Routine = b.routine
	b.emit(event)
	return event
}

// accessEvent adds the event of an access. What may not take place orders nothing.
func (b *builder) accessEvent(at *access, kind memmodel.Kind, order ir.Order) {
	at.event = &Event{Event: memmodel.Event{Kind: kind}, Access: at.Access}
	if at.typ != nil && !at.frame.Function.Approximate {
		update, _ := at.Instr.(*ir.Update)
		at.event.Order, at.event.Barrier = order.InModel(), kind == memmodel.Store && update != nil && update.Barrier
	}
	shared := slices.ContainsFunc(at.Pointer.Addrs, func(a domain.Address) bool { return b.result.Objects[a.Object].Shared })
	if shared || at.event.Order != memmodel.Plain {
		b.emit(at.event)
	}
}

// synchronise adds the events of an operation that is a fence on every processor. It signals
// as it begins and waits as it ends, so two that wait for each other make no cycle.
func (b *builder) synchronise(a *activation, event engine.Event) {
	if !b.isFence(event) || a.frame.Function.Approximate {
		return
	}
	begin := b.event(memmodel.Event{Kind: memmodel.Sync})
	if sync, ok := event.(*engine.Sync); ok {
		b.syncs[sync] = append(b.syncs[sync], begin)
		b.event(memmodel.Event{Kind: memmodel.Sync}).wait = sync
	}
}

func (b *builder) isFence(event engine.Event) bool {
	switch event := event.(type) {
	case *engine.LockOp:
		if event.Lock == nil {
			return false
		}
		_, isLock := event.Lock.Instr.(*ir.Lock)
		return isLock && !event.Lock.IsGhost(b.result)
	case *engine.Sync:
		return !event.Inferred && event.Kind != ir.Handover &&
			slices.Contains([]engine.SyncOp{engine.Signals, engine.Waits, engine.Sends, engine.Receives, engine.Joins}, event.Op)
	}
	return false
}

// number gives each event and claim of a routine its spot.
func number(r *Routine) {
	var group []*Spot
	count := 0
	for rank, block := range r.Loops.Order {
		loop := r.Loops.Innermost[block.Index]
		for loop != nil && loop.Parent != nil {
			loop = loop.Parent
		}
		for _, op := range r.Ops[block.Index] {
			var spot *Spot
			switch op := op.(type) {
			case *Event:
				spot = &op.Spot
			case *Claim:
				spot = &op.Spot
			default:
				continue
			}
			count++
			if *spot = (Spot{r, block, count, count}); loop != nil {
				group = append(group, spot)
			}
		}
		if loop != nil && rank == loop.Last {
			for _, spot := range group {
				spot.first, spot.last = count-len(group)+1, count
			}
			group = nil
		}
	}
}

// Events returns the events that a routine may reach, each after those that precede it.
func (r *Routine) Events() []*Event {
	var events []*Event
	for _, block := range r.Loops.Order {
		for _, op := range r.Ops[block.Index] {
			if e, ok := op.(*Event); ok {
				events = append(events, e)
			}
		}
	}
	return events
}
