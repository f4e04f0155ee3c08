package flow

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/memmodel"
)

// survey finds where each event takes place, and which locks and joins are special.
func (b *builder) survey() {
	type joinPlace struct {
		thread *engine.Thread
		instr  ir.Instr
		path   *engine.Path
	}
	counted := map[joinPlace]bool{}
	var united memo.Map[*order.Context, order.Context] // all the events of a shared frame have one list
	for _, occurrence := range b.graph.Occurrences {
		if contexts := occurrence.Contexts; len(contexts) > 0 {
			context := united.Get(&contexts[0], func() order.Context { return order.Context{Points: occurrence.Points(), Ambient: occurrence.Ambient()} })
			if at, seen := b.places[occurrence.Event]; seen {
				context.Points, context.Ambient = slices.Concat(at.Points, context.Points), at.Ambient.Join(context.Ambient)
			}
			b.places[occurrence.Event] = context
		}
		switch event := occurrence.Event.(type) {
		case *engine.LockOp:
			if lock, ok := event.Instr.(*ir.Lock); ok && event.Lock != nil && lock.RelocksAs(ir.RelockUninterrupted) {
				b.Uninterrupted = b.Uninterrupted.Add(event.Lock.ID)
			}
		case *engine.Sync:
			for _, a := range event.Object.Addrs {
				place := joinPlace{b.result.Objects[a.Object].Thread, event.Instr, occurrence.Node.Path}
				if event.Op == engine.Joins && !counted[place] {
					counted[place] = true
					b.joins[place.thread]++
				}
			}
		}
	}
}

func isRelease(event *engine.LockOp) bool {
	_, unlocks := event.Instr.(*ir.Unlock)
	return unlocks
}

// addNode adds a node's instructions, each followed by its events. An instruction that
// may trap ends its node, and has its events at the start of the next.
func (b *builder) addNode(a *activation, node *engine.Node) {
	done := 0
	addUpTo := func(end int) {
		for ; done < end; done++ {
			b.addInstr(a, node, done)
		}
	}
	for _, event := range node.Events {
		addUpTo(done + slices.Index(node.Instrs[done:], instrOf(event)) + 1)
		b.addEvent(a, node, event)
	}
	addUpTo(len(node.Instrs))
}

// instrOf returns the instruction that causes an event, or nil if a later one shows it.
func instrOf(event engine.Event) ir.Instr {
	if sync, ok := event.(*engine.Sync); ok && sync.Inferred {
		return nil
	}
	return event.Cause()
}

func (b *builder) addInstr(a *activation, node *engine.Node, index int) {
	b.define(a, node.Instrs[index])
	switch instr := node.Instrs[index].(type) {
	case *ir.Assume:
		b.emit(&Assume{b.condition(a, instr.Cond)})
	case *ir.Check:
		if index < len(node.Instrs)-1 {
			b.emit(&Assume{b.condition(a, instr.Cond)})
		}
	case *ir.Fence:
		if !a.frame.Function.Approximate {
			b.event(memmodel.Event{Kind: memmodel.Fence, Order: instr.Order.InModel(), Pairs: instr.Pairs})
		}
	case *ir.Alloc:
		b.allocate(node.Path.Allocation(instr))
	case *ir.Return:
		if a.call != nil && a.call.Dst != nil && isScalar(a.call.Dst.Typ) {
			b.pass(b.register(a.caller, a.call.Dst), a, instr.Value)
		}
	}
}

func (b *builder) addEvent(a *activation, node *engine.Node, event engine.Event) {
	pause := &Pause{Points: b.places[event].Points}
	switch event := event.(type) {
	case *engine.Claim:
		holds := b.condition(a, event.Instr.Cond)
		if event.MayFail {
			b.emit(&Claim{Event: event, Condition: holds})
		}
		if !event.Instr.Survives {
			b.emit(&Assume{holds})
		}
	case *engine.Access:
		pause.Locks, pause.KnowsLocks = b.held(event, event.Locks), true
		b.emit(pause)
		b.access(a, event, pause)
	case *engine.LockOp:
		pause.Locks, pause.KnowsLocks = b.held(event, event.Held), true
		b.emit(pause)
		b.synchronise(a, event)
		b.emit(&Hold{Locks: b.held(event, b.locksAfter(event)), Releases: isRelease(event)})
	case *engine.Start:
		b.emit(pause)
		b.emit(&Branch{Certain: true})
		if start := b.event(memmodel.Event{Kind: memmodel.Sync}); event.Thread.Parent != nil {
			child := b.routineOf(event.Thread.Frame)
			b.starts[child] = append(b.starts[child], start)
			b.enter(a, &event.Instr.Target, event.Thread.Frame)
		}
	case *engine.Exposure:
		b.emit(pause)
		b.emit(&Branch{})
	case *engine.Sync:
		b.emit(pause)
		b.synchronise(a, event)
		if t := b.joined(event); t != nil && a.frame.Path != nil && node.Path.Scope.IsRoot() {
			b.emit(&Join{b.routineOf(t.Frame)})
		}
	default:
		b.emit(pause)
	}
}

// joined returns the one thread that an event waits for, if nothing else does.
func (b *builder) joined(event *engine.Sync) *engine.Thread {
	handles := event.Object.Addrs
	if event.Op != engine.Joins || len(handles) != 1 || !event.Object.Int.IsEmpty() {
		return nil
	}
	if t := b.result.Objects[handles[0].Object].Thread; t != nil && t.Scope.IsRoot() && b.joins[t] == 1 {
		return t
	}
	return nil
}

func (b *builder) locksAfter(event *engine.LockOp) domain.Lockset {
	if lock, acquires := event.Instr.(*ir.Lock); acquires {
		return event.Held.Union(domain.Lockset{}.With(domain.Hold{Lock: event.Lock.ID, Shared: lock.Mode == ir.Shared}))
	}
	return event.Held.Filter(func(hold domain.Hold) bool {
		if event.Lock != nil && hold.Lock == event.Lock.ID {
			return hold.Nested > 0
		}
		return !b.result.MayAlias(b.result.Locks[hold.Lock].Addrs, event.Pointer.Addrs)
	})
}

// held adds the callers' locks to those of an event, and keeps the ones that are one and
// the same for every thread.
func (b *builder) held(event engine.Event, own domain.Lockset) domain.Lockset {
	var kept domain.Lockset
	for hold := range own.Union(b.places[event].Ambient).All() {
		if locks.IsUnique(b.result, b.result.Locks[hold.Lock], b.result.Root) {
			kept = kept.With(domain.Hold{Lock: hold.Lock, Shared: hold.Shared})
		}
	}
	return kept
}
