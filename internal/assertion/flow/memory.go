package flow

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/assertion/relation"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/naming"
	"github.com/heddle/heddle/internal/order"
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

// maxCellsPerObject bounds the work for each write.
const maxCellsPerObject = 64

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

// bindMemory makes the cells, and ties each access to them.
func (b *builder) bindMemory() {
	b.cells = map[*engine.Object][]*Cell{}
	for _, at := range b.loads {
		b.addCell(at)
	}
	for _, at := range b.loads {
		b.bindLoad(at)
	}
	floating := map[*engine.Frame][]*Write{}
	for _, at := range b.stores {
		if b.bindStore(at); at.frame.Path == nil {
			floating[at.frame] = append(floating[at.frame], at.store.Writes...)
		}
	}
	for _, r := range b.reaches {
		for _, f := range r.frames {
			r.resume.Writes = append(r.resume.Writes, floating[f]...)
		}
	}
	b.addResets()
}

func (b *builder) addResets() {
	for _, made := range b.allocations {
		for _, cell := range b.cells[made.object] {
			made.routine.Ops[made.block.Index] = append(made.routine.Ops[made.block.Index], &Reset{cell})
		}
	}
	for _, cell := range b.Cells {
		for _, routine := range b.Routines {
			if !cell.IsShared() && cell.Object.Global != nil && routine.Thread != nil {
				routine.Ops[0] = append(routine.Ops[0], &Reset{cell})
			}
		}
	}
}

func (b *builder) addCell(at *access) {
	if at.offset.IsUnknown() {
		return
	}
	a := at.Pointer.Addrs[0]
	o := b.result.Objects[a.Object]
	if !isFollowed(o) {
		return
	}
	if a.Offset.IsConstant() {
		b.cellAt(o, domain.Span{Offset: a.Offset, Size: at.Size}, at)
	} else if stride := at.offset.Step(); stride >= at.Size {
		first := domain.At((at.offset.Offset()%stride + stride) % stride)
		b.cellAt(o, domain.Span{Offset: first.Repeat(domain.Dimension{Stride: stride, Count: domain.Endless}), Size: at.Size}, at)
	}
}

func (b *builder) cellAt(o *engine.Object, span domain.Span, at *access) {
	if len(b.cells[o]) >= maxCellsPerObject || slices.ContainsFunc(b.cells[o], func(c *Cell) bool { return c.Span == span }) {
		return
	}
	cell := &Cell{Object: o, Span: span, Initial: b.initial(o, span, at.typ)}
	cell.Var = b.newVariable(at.typ, naming.Memory(o, span, at.Instr))
	b.Variables[cell.Var].Cell = cell
	if !span.IsConstant() {
		cell.Index, cell.Indices = b.newVariable(ir.Int64, ""), domain.Unbounded().Above(domain.Exactly(0), false)
		b.Variables[cell.Index].Cell = cell
		if o.Shared && o.Size < domain.Endless {
			// Threads pass on one relation, which elements past the end would spoil.
			cell.Indices = domain.Range(0, max(o.Size-span.Base-1, 0)/span.Step())
		}
	}
	b.cells[o], b.Cells = append(b.cells[o], cell), append(b.Cells, cell)
}

func (b *builder) initial(o *engine.Object, span domain.Span, typ *ir.Type) domain.Interval {
	if o.Global != nil {
		if value := b.result.Starting(o, span); len(value.Addrs) == 0 && !value.Int.IsEmpty() {
			return value.Int.Wrap(typ.Size, isSigned(typ))
		}
	} else if o.Alloc.Zeroed {
		return domain.Exactly(0)
	}
	return limits(typ)
}

// element returns the index at which an access meets an array's cell, if that is known.
func (at *access) element(cell *Cell) relation.Expr {
	if at.Size != cell.Span.Size {
		return relation.Unknown()
	}
	return at.offset.Plus(-cell.Span.Base).Divide(cell.Span.Step())
}

func (b *builder) bindLoad(at *access) {
	if !at.isCurrent() {
		return
	}
	a := at.Pointer.Addrs[0]
	for _, cell := range b.cells[b.result.Objects[a.Object]] {
		if cell.Index == 0 {
			if cell.Span == (domain.Span{Offset: a.Offset, Size: at.Size}) {
				at.load.Scalar = cell
			}
		} else if index := at.element(cell); !index.IsUnknown() {
			at.load.Element, at.load.Index = cell, index
		}
	}
	for _, cell := range []*Cell{at.load.Scalar, at.load.Element} {
		if cell != nil && cell.IsShared() {
			cell.Reads = append(cell.Reads, Use{b.places[at.Access].Points, at.pause.Locks, at.event.Order})
		}
	}
	if cell := at.load.Scalar; cell.IsSharedScalar() {
		at.event.Cell, at.event.Value = cell, b.ghostOf(cell)
	}
}

func (b *builder) ghostOf(cell *Cell) Ghost {
	like := b.Variables[cell.Var]
	b.Variables = append(b.Variables, Variable{Size: like.Size, Signed: like.Signed})
	return Ghost(len(b.Variables) - 1)
}

func (b *builder) bindStore(at *access) {
	if at.Extent == ir.Reachable {
		objects, _ := b.result.Reach(at.Pointer.Addrs, false)
		for _, o := range objects {
			for _, cell := range b.cells[o] {
				b.addWrite(at, &Write{Cell: cell, Value: relation.Unknown(), Index: relation.Unknown()})
			}
		}
		return
	}
	for _, a := range at.Pointer.Addrs {
		span := b.result.Span(at.Access, a)
		for _, cell := range b.cells[b.result.Objects[a.Object]] {
			if span.Overlaps(cell.Span) {
				b.addWrite(at, at.writeTo(cell, span))
			}
		}
	}
}

// writeTo returns what a write to a span does to a cell that it may overlap.
func (at *access) writeTo(cell *Cell, span domain.Span) *Write {
	w := &Write{Cell: cell, Value: relation.Unknown(), Index: relation.Unknown()}
	exact := at.isCurrent() && span.IsConstant()
	switch {
	case exact && at.zeroes() && span.Base <= cell.Span.Base && span.End() >= min(cell.Span.End(), cell.Object.Size):
		w.Value, w.Certain = relation.Constant(0), true
		if cell.Index != 0 {
			w.Index = relation.Of(cell.Index)
		}
	case at.typ == nil || span.Size != cell.Span.Size:
	case cell.Index != 0 && !at.element(cell).IsUnknown():
		w.Value, w.Index, w.Certain = at.value, at.element(cell), true
	case span.AlignsWith(cell.Span):
		w.Value, w.Certain = at.value, exact && cell.Index == 0
	}
	return w
}

// zeroes reports whether the access clears all of its span.
func (at *access) zeroes() bool {
	switch instr := at.Instr.(type) {
	case *ir.Fill:
		_, fixed := instr.Size.(*ir.Const)
		return fixed && at.Size < domain.Endless && at.Stored.Int == domain.Exactly(0)
	case *ir.Store:
		_, literal := instr.Value.(*ir.Const)
		return literal && instr.Value.Type().IsAggregate()
	}
	return false
}

func (b *builder) addWrite(at *access, w *Write) {
	w.Pos, w.Points, w.Locks = at.Instr.Head().Pos, b.places[at.Access].Points, b.held(at.Access, at.Locks)
	w.Floating = at.frame.Path == nil
	w.Fits = at.typ != nil && b.isOfType(w.Cell.Var, at.typ)
	w.Early = !w.Floating && len(w.Points) > 0 && !slices.ContainsFunc(w.Points, func(p *order.Point) bool { return !p.Alone })
	if w.Event = at.event; w.Cell.IsSharedScalar() {
		w.Ghost, at.event.Writes = b.ghostOf(w.Cell), append(at.event.Writes, w)
		if w.Certain && at.typ != nil {
			at.event.Cell = w.Cell
		}
	}
	at.store.Writes, w.Cell.Writes = append(at.store.Writes, w), append(w.Cell.Writes, w)
}
