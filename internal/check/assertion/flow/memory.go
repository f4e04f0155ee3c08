package flow

import (
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// memory holds the accesses until all are known, since the loads decide what the cells are.
type memory struct {
	loads, stores []*access
	allocations   []allocation
	cells         map[*engine.Object][]*Cell
}

type access struct {
	*engine.Access
	frame  *engine.Frame
	pause  *Pause
	typ    *ir.Type      // nil unless it moves one scalar
	offset relation.Expr // in bytes
	value  relation.Expr
	load   *Load
	store  *Store
	event  *Event
}

type allocation struct {
	object  *engine.Object
	routine *Routine
	block   *ir.Block // an empty one for its resets
}

// isFollowed reports whether every write to the object is listed, and all who name its
// current instance mean the same one.
func isFollowed(o *engine.Object) bool {
	if o.Exposed || o.Kind != engine.Static && o.Kind != engine.Allocated {
		return false
	}
	return o.Scope.IsRoot() || !o.Shared && (o.Scope.IsCounted() || o.Global != nil)
}

func (b *builder) allocate(o *engine.Object) {
	if o != nil && isFollowed(o) && !o.Shared {
		b.follow(b.block)
		b.allocations = append(b.allocations, allocation{o, b.routine, b.block})
		b.follow(b.block)
	}
}

func (b *builder) access(a *activation, event *engine.Access, pause *Pause) {
	at := access{Access: event, pause: pause, frame: a.frame, offset: relation.Unknown(), value: relation.Unknown()}
	switch instr := event.Instr.(type) {
	case *ir.Load:
		if isScalar(instr.Dst.Typ) {
			b.place(&at, a, instr.Addr, instr.Dst.Typ)
			b.load(at, b.register(a, instr.Dst), instr.Order)
		}
		return
	case *ir.Store:
		b.place(&at, a, instr.Addr, instr.Value.Type())
		at.value = b.value(a, instr.Value)
	case *ir.Update:
		if b.place(&at, a, instr.Addr, instr.Value.Type()); at.typ != nil && event.Stores() {
			b.update(at, a, instr)
			return
		}
	}
	b.store(at, nil)
}

func (b *builder) place(at *access, a *activation, pointer ir.Operand, typ *ir.Type) {
	if !isScalar(typ) {
		return
	}
	if at.typ = typ; at.isCurrent() {
		at.offset = b.offset(a, pointer)
		if known := at.Pointer.Addrs[0].Offset; at.offset.IsUnknown() && known.IsConstant() {
			at.offset = relation.Constant(known.Base)
		}
	}
}

// isCurrent reports whether the access can only be to the current instance of one object.
// One in a summary may not take place at all.
func (at *access) isCurrent() bool {
	return len(at.Pointer.Addrs) == 1 && at.Pointer.Addrs[0].Recent && !at.frame.Function.Approximate
}

func (b *builder) load(at access, dst relation.Var, order ir.Order) *Event {
	b.accessEvent(&at, memmodel.Load, order)
	at.load = &Load{Dst: dst, Event: at.event}
	b.loads = append(b.loads, &at)
	b.emit(at.load)
	return at.event
}

// store adds a write, if the access makes one. read is the other half of an update.
func (b *builder) store(at access, read *Event) {
	if at.Write && at.Stores() {
		if at.store = (&Store{}); at.typ == nil {
			at.store.Between = at.pause
		}
		b.accessEvent(&at, memmodel.Store, at.Order)
		at.event.Read = read
		b.stores = append(b.stores, &at)
		b.emit(at.store)
	}
}

// update is a load and a store with no pause between them.
func (b *builder) update(at access, a *activation, instr *ir.Update) {
	old := b.newVariable(at.typ, "")
	at.value = b.value(a, instr.Value)
	switch instr.Op {
	case ir.Exchange:
		b.store(at, b.load(at, old, instr.Order))
	case ir.CompareExchange:
		b.compareExchange(at, instr, old, Condition{Zero, relation.Of(old).Sub(b.value(a, instr.Expected))})
	default:
		read, result := b.load(at, old, instr.Order), b.newVariable(at.typ, "")
		b.emit(&Compute{Dst: result, Op: instr.Op, X: relation.Of(old), Y: b.operandOf(a, instr.Op, instr.Value)})
		at.value = relation.Of(result)
		b.store(at, read)
	}
	if instr.Dst != nil && isScalar(instr.Dst.Typ) {
		b.emit(&Assign{Dst: b.register(a, instr.Dst), Value: relation.Of(old)})
	}
}

// compareExchange has a load for each outcome, since their orders may differ.
func (b *builder) compareExchange(at access, instr *ir.Update, old relation.Var, matches Condition) {
	before := b.block
	b.follow(before)
	read := b.load(at, old, instr.Order)
	b.emit(&Assume{matches})
	b.store(at, read)
	taken := b.block
	b.follow(before)
	b.load(at, old, instr.Failure).Failed = true
	b.emit(&Assume{matches.Not()})
	b.follow(b.block)
	connect(taken, b.block)
}
