package order

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A role is what an operation does to a synchronisation object.
type role uint8

const (
	prepares role = iota
	closes        // opens a latch, closes a channel, or ends a thread
	awaitsClose
	sends
	receives
	adds // to a counter
	awaitsZero
	posts
	takes
	arrives // at a barrier
	stores  // to a flag
	observes
	seeds // a count, while no other thread can have it
	// offers and accepts order two threads in some runs, so no proof uses them.
	offers
	accepts
	none
)

// An operation is an event as far as it orders threads.
type operation struct {
	role    role
	targets []target
	exact   bool // there is one target, and it is the current instance
	amount  domain.Interval
	starts  []*engine.Thread
	// opaque means that unseen code takes part, so that it may match any other such.
	opaque bool
	// exposes means that any callback may run from here on.
	exposes bool
	// vague means that it stands for several loads or stores of a flag, with any values.
	vague bool
	// fenced means that it is an atomic store which a fence may turn into a release.
	fenced bool
	// besideFence means that a fence certainly makes this store release, or this load acquire.
	besideFence bool

	sync   *engine.Sync
	access *engine.Access

	firedBy int // the number of the latest taint that has
}

type target struct {
	object *syncObject
	span   domain.Span
}

// A syncObject is all the synchronisation at one span of an object.
type syncObject struct {
	*engine.Object
	span   domain.Span
	counts domain.Interval // what prepared has found
	isLock bool

	siblings []*syncObject // those in the same object, with itself
	stances  []stance
	used     []use // see [syncObject.uses]
}

type objectKey struct {
	object uint32
	span   domain.Span
}

func (g *Graph) syncObject(id uint32, span domain.Span) *syncObject {
	return g.objects.Get(objectKey{id, span}, func() *syncObject {
		o := &syncObject{Object: g.Result.Objects[id], span: span}
		g.byObject[id] = append(g.byObject[id], o)
		return o
	})
}

func (b *builder) on(what role, pointer engine.Value, size int64) *operation {
	op := &operation{role: what, amount: domain.Exactly(1), exact: engine.IsExact(pointer.Addrs)}
	for _, a := range pointer.Addrs {
		span := domain.Span{Offset: a.Offset, Size: size}
		op.targets = append(op.targets, target{b.syncObject(a.Object, span), span})
		op.opaque = op.opaque || b.Result.Objects[a.Object].Exposed && what != observes && what != prepares && size == 1
	}
	return op
}

func (b *builder) exitOperation(t *engine.Thread) *operation {
	return b.on(closes, engine.Value{Addrs: domain.Addresses{{Object: t.Handle.ID, Recent: true}}}, 1)
}

func (b *builder) noteFlags(event engine.Event) {
	var pointer engine.Value
	var size int64
	if start, ok := event.(*engine.Start); ok {
		for hold := range start.Held.All() {
			if lock := b.Result.Locks[hold.Lock]; lock.IsExact() && !lock.IsAssumed(b.Result) {
				b.spanning = b.spanning.Join(lock.Addrs)
			}
		}
	} else if sync, ok := event.(*engine.Sync); ok && sync.Op == engine.Observes {
		pointer, size = sync.Object, sync.Size
	} else if access, ok := event.(*engine.Access); ok && b.mayAcquire(access) {
		pointer, size = access.Pointer, access.Size
	}
	if access, ok := event.(*engine.Access); ok && b.Result.ListsPrivateWrites && access.Adds < 0 && access.Private == 0 && engine.IsExact(access.Pointer.Addrs) {
		a := access.Pointer.Addrs[0]
		b.lowered.Set(a.Object, append(b.lowered[a.Object], b.Result.Span(access, a)))
	}
	for _, a := range pointer.Addrs {
		if span := (domain.Span{Offset: a.Offset, Size: size}); !slices.Contains(b.observed[a.Object], span) {
			b.observed[a.Object] = append(b.observed[a.Object], span)
		}
	}
}

// acquires reports whether an access may be a wait even though no branch tests it.
func acquires(access *engine.Access) bool {
	_, summarised := access.Instr.(*ir.Touch)
	return access.Order.Acquires() && (!access.Write || summarised) && access.Extent == ir.Bytes
}

// operationFor returns nil for an event that orders nothing.
func (b *builder) operationFor(event engine.Event) *operation {
	op, known := b.operations[event]
	if known {
		return op
	}
	switch event := event.(type) {
	case *engine.Sync:
		op = b.syncOperation(event)
	case *engine.Access:
		op = b.flagOperation(event)
	case *engine.Start:
		op = &operation{role: none, starts: []*engine.Thread{event.Thread}}
	case *engine.Exposure:
		op = b.exposure(event)
	case *engine.LockOp:
		op = b.lockOperation(event)
	}
	if op != nil {
		b.operations[event] = op
	}
	return op
}

func (b *builder) exposure(event *engine.Exposure) *operation {
	if len(b.callbacks) > budget.CallbacksApart {
		return &operation{role: none, exposes: true}
	}
	if len(b.callbacks) > 0 {
		_, callbacks := b.Result.Reach(event.Pointers, event.Statics)
		for _, t := range b.untracked {
			if event.Statics && !slices.Contains(callbacks, t) {
				callbacks = append(callbacks, t)
			}
		}
		if len(callbacks) > 0 {
			return &operation{role: none, starts: callbacks}
		}
	}
	return nil
}

var (
	signalRoles = map[ir.SyncKind]role{ir.Latch: closes, ir.Counter: adds, ir.Semaphore: posts, ir.Condition: offers, ir.Handover: offers}
	waitRoles   = map[ir.SyncKind]role{
		ir.Latch: awaitsClose, ir.Counter: awaitsZero, ir.Semaphore: takes, ir.Barrier: arrives,
		ir.Condition: accepts, ir.Handover: accepts,
	}
	syncRoles = map[engine.SyncOp]role{
		engine.Prepares: prepares, engine.Sends: sends, engine.Receives: receives, engine.Joins: awaitsClose,
	}
)

func (b *builder) syncOperation(event *engine.Sync) *operation {
	var op *operation
	switch event.Op {
	case engine.Opaque, engine.Turns, engine.Finishes:
		op = &operation{role: none, opaque: event.Op == engine.Opaque}
	case engine.Observes:
		op = b.on(observes, event.Object, event.Size)
	case engine.Signals:
		op = b.on(signalRoles[event.Kind], event.Object, 1)
	case engine.Waits:
		op = b.on(waitRoles[event.Kind], event.Object, 1)
	default:
		op = b.on(syncRoles[event.Op], event.Object, 1)
	}
	if op.sync = event; event.Op == engine.Prepares || event.Op == engine.Signals && event.Kind == ir.Counter {
		op.amount = event.Amount.Int
	}
	if event.Op == engine.Joins && !event.Object.Int.IsEmpty() {
		op.role, op.exact = accepts, false
	}
	return op
}

func (b *builder) flagOperation(access *engine.Access) *operation {
	if !access.Write {
		if b.mayAcquire(access) {
			return b.on(accepts, access.Pointer, access.Size)
		}
		return nil
	}
	op := &operation{role: stores, access: access, fenced: access.Order.IsAtomic() && b.hasFences.release, amount: domain.Exactly(access.Adds)}
	isSeen := false
	for i, a := range access.Pointer.Addrs {
		if len(b.observed[a.Object]) == 0 {
			continue
		}
		span, isPrivate := b.Result.Span(access, a), access.Private&(1<<i) != 0
		if slices.ContainsFunc(b.observed[a.Object], span.Overlaps) && (!isPrivate || slices.ContainsFunc(b.lowered[a.Object], span.Overlaps)) {
			op.targets = append(op.targets, target{b.syncObject(a.Object, span), span})
			op.exact, isSeen = engine.IsExact(access.Pointer.Addrs), isSeen || !isPrivate
		}
	}
	if !isSeen {
		op.role = seeds
	}
	if len(op.targets) == 0 || access.Unseen {
		return nil
	}
	return op
}

// lockOperation treats a lock as a semaphore, if it is held while a thread is started
// or released by another thread. A lockset cannot say what such a lock orders.
func (b *builder) lockOperation(event *engine.LockOp) *operation {
	locks := b.spanning.Transform(func(a domain.Address) (domain.Address, bool) {
		return a, b.Result.MayAlias(domain.Addresses{a}, event.Pointer.Addrs)
	})
	if len(locks) == 0 && !slices.ContainsFunc(event.Pointer.Addrs, func(a domain.Address) bool { return b.Result.Objects[a.Object].HandedOver }) {
		return nil
	}
	var before domain.Hold
	held := false
	if event.Lock != nil {
		before, held = event.Held.Get(event.Lock.ID)
	}
	what := posts
	if lock, acquires := event.Instr.(*ir.Lock); acquires {
		if what = takes; lock.Mode != ir.Exclusive || held && (event.Effect != engine.Relocks || !event.MayBlock) ||
			!held && b.Result.MayHold(event.Held, event.Pointer.Addrs) {
			return nil
		}
	} else if held && (before.Shared || before.Nested > 0) {
		return nil
	}
	op := b.on(what, engine.Value{Addrs: event.Pointer.Addrs.Join(locks)}, 1)
	op.sync, op.opaque = &engine.Sync{Instr: event.Instr}, false
	for _, t := range op.targets {
		t.object.isLock = true
	}
	return op
}

// key tells apart the operations that differ in what they can supply or wait for.
func (op *operation) key() string {
	var key strings.Builder
	fmt.Fprint(&key, op.role, op.opaque, op.exposes, op.amount)
	for _, t := range op.targets {
		fmt.Fprintf(&key, " %p", t.object)
	}
	for _, t := range op.starts {
		fmt.Fprint(&key, " ", t.ID)
	}
	return key.String()
}

func (op *operation) settles() bool {
	if op.sync == nil {
		return false
	}
	wait, ok := op.sync.Instr.(*ir.Wait)
	return ok && wait.Settles
}

// waits reports whether the operation may come after another thread's signal.
func (op *operation) waits() bool {
	switch op.role {
	case awaitsClose, sends, receives, awaitsZero, takes, arrives, observes, accepts:
		return true
	case stores:
		return acquires(op.access)
	case none:
		return op.opaque
	default:
		return false
	}
}
