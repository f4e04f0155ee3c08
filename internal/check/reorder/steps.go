package reorder

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// addNode adds a node's fences and events in order, and returns its last step.
func (l *layout) addNode(frame *engine.Frame, node *engine.Node, at *step, call ir.Pos) *step {
	instrs := node.Instrs
	addUpTo := func(end int) {
		for _, instr := range instrs[:end] {
			if fence, ok := instr.(*ir.Fence); ok {
				at = l.addBarrier(at, instr, call, memmodel.Event{Kind: memmodel.Fence, Order: fence.Order.InModel(), Pairs: fence.Pairs})
			}
			if raise, ok := instr.(*ir.Raise); ok && raise.Kind == ir.ExitThread && l.whole {
				at = l.addBarrier(at, instr, call, memmodel.Event{Kind: memmodel.Sync})
			}
			l.opaque = l.opaque || polls(instr)
		}
		instrs = instrs[end:]
	}
	for _, event := range node.Events {
		if !l.matters(event) {
			continue
		}
		addUpTo(slices.Index(instrs, event.Cause()) + 1)
		if access, ok := event.(*engine.Access); ok {
			at = l.addAccess(at, access, cmp.Or(access.Instr.Head().Pos, call), frame.Function.Approximate || node.Unwinding)
		} else {
			at = l.addSync(at, event, call)
			if frame.Function.Approximate {
				at.passes = 0 // a summary does not keep the order of its effects
			}
		}
	}
	addUpTo(len(instrs))
	return at
}

func (l *layout) addBarrier(from *step, instr ir.Instr, call ir.Pos, kind memmodel.Event) *step {
	s := l.newStep(from)
	if s.instr, s.pos, s.passes = instr, call, l.barrier(operation{Event: kind}); instr != nil {
		s.pos = cmp.Or(instr.Head().Pos, call)
	}
	return s
}

func (l *layout) addAccess(from *step, access *engine.Access, pos ir.Pos, vague bool) *step {
	add := func(after *step, kind memmodel.Kind, order ir.Order) *event {
		party := conflict.Party{Access: access, Thread: l.thread}
		e := &event{Event: memmodel.Event{Kind: kind, Order: order.InModel()}, Party: party, pos: pos, step: l.newStep(after)}
		e.vague, e.step.event, e.step.pos = vague || access.Guess || pos == ir.NoPos, e, pos
		if l.flow.events[party] = append(l.flow.events[party], e); order > ir.Relaxed && !e.vague {
			e.step.passes = l.barrier(operation{Event: e.Event})
		}
		return e
	}
	update, ok := access.Instr.(*ir.Update)
	switch {
	case !access.Write:
		return add(from, memmodel.Load, access.Order).step
	case !ok || access.Guess:
		return add(from, memmodel.Store, access.Order).step
	}
	load := add(from, memmodel.Load, access.Order)
	store := add(load.step, memmodel.Store, access.Order)
	load.twin, store.twin, load.Barrier, store.Barrier = store, load, update.Barrier, update.Barrier
	load.step.passes, store.step.passes = l.barrier(load.operation()), 0
	after := l.newStep(store.step)
	if update.Op == ir.CompareExchange {
		connect(add(from, memmodel.Load, update.Failure).step, after)
	}
	return after
}

// addSync adds any event but an access. Each operation on an object may come before or after any other.
func (l *layout) addSync(from *step, event engine.Event, call ir.Pos) *step {
	s := l.addBarrier(from, event.Cause(), call, memmodel.Event{Kind: memmodel.Sync})
	fences := true
	switch event := event.(type) {
	case *engine.Claim:
		fences = false
	case *engine.Exposure:
		fences, l.opaque = false, true
	case *engine.Start:
		if start := l.starts[event.Thread]; start != nil {
			s.syncEdges = append(s.syncEdges, start)
		}
	case *engine.LockOp:
		l.synchroniseOn(s, event.Pointer.Addrs)
		fences = event.Lock == nil || !event.Lock.IsGhost(l.result)
	case *engine.Sync:
		if event.Op == engine.Joins {
			l.join(s, event.Object)
		} else {
			l.synchroniseOn(s, event.Object.Addrs)
		}
		fences, l.opaque = event.Op != engine.Opaque && event.Kind != ir.Handover, l.opaque || event.Op == engine.Opaque
	}
	if !fences {
		s.passes = 0
	}
	return s
}

func (l *layout) synchroniseOn(s *step, addrs domain.Addresses) {
	object := l.byName.Get(fmt.Sprint(addrs), func() *step {
		made := l.newStep(nil)
		made.thread, l.objects = nil, append(l.objects, syncObject{addrs, made})
		return made
	})
	s.syncEdges, object.syncEdges = append(s.syncEdges, object), append(object.syncEdges, s)
}

func (l *layout) join(s *step, handle engine.Value) {
	var joined []*engine.Thread
	for _, a := range handle.Addrs {
		joined = append(joined, l.result.Objects[a.Object].Thread)
	}
	if len(joined) == 0 || slices.Contains(joined, nil) {
		joined = l.result.Threads[1:]
	}
	for _, t := range joined {
		if exit := l.exits[t]; exit != nil {
			exit.syncEdges = append(exit.syncEdges, s)
		}
	}
}
