package flow

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
)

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
	if len(b.cells[o]) >= budget.CellsPerObject || slices.ContainsFunc(b.cells[o], func(c *Cell) bool { return c.Span == span }) {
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
