package order

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A fence orders only what is on its far side from the atomic access. So a relaxed store releases, and a
// relaxed load acquires, if on every way between it and a fence the thread does nothing that others could notice:
//
//	data = 1;                   |  while (!load(&ready, relaxed))
//	fence(release);             |      ;
//	store(&ready, 1, relaxed);  |  fence(acquire);
//	                            |  use(data);

// A step is an event, or else a fence.
type step struct {
	event engine.Event
	fence ir.Order
}

// A trail has the steps at each point of the thread that is being laid out.
type trail map[*Point][]step

// releases reports whether a store comes with all before it, and acquires whether a load comes before all after it.
func (op *operation) releases() bool { return op.access.Order.Releases() || op.besideFence }
func (op *operation) acquires() bool { return op.sync.Order.Acquires() || op.besideFence }

func (b *builder) findFences() {
	seen := map[*ir.Function]bool{}
	for _, f := range b.Calls.Frames {
		if seen[f.Function] {
			continue
		}
		seen[f.Function] = true
		ir.Contains(f.Function, func(fence *ir.Fence) bool {
			b.hasFences.release, b.hasFences.acquire = b.hasFences.release || fence.InC().Releases(), b.hasFences.acquire || fence.InC().Acquires()
			return false
		})
	}
}

// mayAcquire reports whether an access may be a wait, by itself or with a fence, even though no branch tests it.
func (b *builder) mayAcquire(access *engine.Access) bool {
	_, loads := access.Instr.(*ir.Load)
	return acquires(access) || loads && access.Order == ir.Relaxed && b.hasFences.acquire
}

// noteSteps lists the steps of a node, from its first point on.
func (b *builder) noteSteps(node *engine.Node, at *Point) {
	instrs := node.Instrs
	noteFences := func(count int) {
		for _, instr := range instrs[:count] {
			if fence, ok := instr.(*ir.Fence); ok {
				b.trail[at] = append(b.trail[at], step{fence: fence.InC()})
			}
		}
		instrs = instrs[count:]
	}
	for _, event := range node.Events {
		if sync, ok := event.(*engine.Sync); !ok || !sync.Inferred { // whose instruction ran earlier
			noteFences(slices.Index(instrs, event.Cause()) + 1)
		}
		if b.trail[at] = append(b.trail[at], step{event: event}); b.operationFor(event) != nil {
			at = at.succs[0]
		}
	}
	noteFences(len(instrs))
}

// applyFences marks the operations that a fence serves wherever they take place.
func (b *builder) applyFences() {
	unserved := map[*operation]bool{}
	for _, p := range b.raw {
		if p.floating || len(p.ops) == 0 {
			continue
		}
		op, served := p.ops[0], false
		switch {
		case op.role == stores && op.access.Order.IsAtomic():
			served = b.followsRelease(p.preds[0], op.access)
		case op.role == observes && op.sync.Order.IsAtomic():
			served = b.alwaysMeets(p, forwards, ir.Order.Acquires, isUnnoticed) || b.acquiresEarlier(p.preds[0], op.sync)
		}
		unserved[op] = unserved[op] || !served
		op.besideFence = !unserved[op]
	}
}

// followsRelease lets a loop that retries read the word again.
func (b *builder) followsRelease(p *Point, store *engine.Access) bool {
	return b.alwaysMeets(p, backwards, ir.Order.Releases, func(event engine.Event) bool {
		access, ok := event.(*engine.Access)
		retries := ok && access.Order.IsAtomic() && (access.Instr == store.Instr || !access.Write) &&
			engine.IsExact(store.Pointer.Addrs) && access.Pointer.Addrs.Equal(store.Pointer.Addrs)
		return event == engine.Event(store) || retries || isUnnoticed(event)
	})
}

// acquiresEarlier finds the fence between a load and the branch on it.
func (b *builder) acquiresEarlier(p *Point, branch *engine.Sync) bool {
	return b.alwaysMeets(p, backwards, ir.Order.Acquires, func(event engine.Event) bool {
		return event == engine.Event(branch) || event.Cause() != branch.Instr
	})
}

func isUnnoticed(event engine.Event) bool {
	if access, ok := event.(*engine.Access); ok {
		count := len(access.Pointer.Addrs)
		return access.Extent != ir.Reachable && count < 64 && access.Private == 1<<count-1
	}
	sync, ok := event.(*engine.Sync)
	return ok && sync.Op == engine.Observes && !sync.Order.Acquires() && sync.Locks.IsEmpty()
}

type direction bool

const forwards, backwards direction = true, false

// alwaysMeets reports whether each way through a point and beyond meets a fence of some kind, and only passable events before that.
func (b *builder) alwaysMeets(from *Point, way direction, serves func(ir.Order) bool, passable func(engine.Event) bool) bool {
	meets := true
	search([]*Point{from}, func(p *Point) []*Point {
		steps, next := slices.All(b.trail[p]), p.succs
		if way == backwards {
			steps, next = slices.Backward(b.trail[p]), p.preds
		}
		for _, s := range steps {
			if s.event == nil && serves(s.fence) {
				return nil
			}
			// A fence that releases does not pass on what a later one acquires.
			meets = meets && (s.event == nil && !s.fence.Acquires() || s.event != nil && passable(s.event))
		}
		isEnd := len(next) == 0 && (way == backwards || len(p.ops) > 0) // of the thread, and not of the program
		if meets = meets && p.callee == nil && !isEnd; !meets {
			return nil
		}
		return next
	})
	return meets
}
