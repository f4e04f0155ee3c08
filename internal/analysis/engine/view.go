package engine

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
)

// A view is what a thread knows of the current instance of one object, apart from
// interference. It is immutable.
type view struct {
	cells []*viewCell // by rising span
	// pristine means that the cells list every write that the view covers.
	pristine bool
	// born means that the state saw the allocation, so that a state with no view of
	// the object has no such object.
	born bool
	// private means that no other thread can have the address.
	private bool
	holds   domain.Set // the private objects that a private object may point to
	// region is where the object has been linked in or, while it is private, where
	// its pointers lead.
	region *owner
}

// A viewCell is immutable too, so that a write to one copies none of the others.
type viewCell struct {
	span  domain.Span
	value Value
	// weak means that the span may also hold what it would if the cell were not listed.
	weak bool
	// synced are the locks held ever since the cell was brought up to date.
	synced domain.Lockset
	// pending are the writes that a lock's release has yet to publish.
	pending []pendingWrite
}

type pendingWrite struct {
	write *write
	lock  uint32
}

func compareCells(x, y *viewCell) int {
	a, b := &x.span, &y.span
	if a.Base != b.Base {
		return cmp.Compare(a.Base, b.Base)
	}
	return cmp.Or(cmp.Compare(a.Size, b.Size),
		cmp.Compare(a.Outer.Stride, b.Outer.Stride), cmp.Compare(a.Outer.Count, b.Outer.Count),
		cmp.Compare(a.Inner.Stride, b.Inner.Stride), cmp.Compare(a.Inner.Count, b.Inner.Count))
}

// strong returns the cell that alone gives the span's value, if there is one.
func (v *view) strong(span domain.Span) *viewCell {
	if v == nil {
		return nil
	}
	for _, cell := range v.cells {
		if cell.span == span && !cell.weak {
			return cell
		}
	}
	return nil
}

// addOverlapping joins to a value the cells that share a byte with the span.
func (v *view) addOverlapping(value *Value, span domain.Span) {
	if v == nil {
		return
	}
	for _, cell := range v.cells {
		if cell.span.Overlaps(span) {
			seen := viewedAs(cell.value.plain(), cell.span, span)
			value.include(&seen)
		}
	}
}

// with returns a copy whose cells are the given ones, less those that add nothing.
func (v *view) with(cells []*viewCell) *view {
	changed := view{}
	if v != nil {
		changed = *v
	}
	crowded := len(cells) > budget.ViewCells
	if crowded {
		changed.pristine = false
	}
	changed.cells = slices.DeleteFunc(cells, func(c *viewCell) bool {
		return len(c.pending) == 0 && (crowded || c.weak && !changed.pristine)
	})
	return &changed
}

func (v *view) cloneCells() []*viewCell {
	if v == nil {
		return nil
	}
	return append(make([]*viewCell, 0, len(v.cells)+1), v.cells...)
}

func insertCell(cells []*viewCell, cell *viewCell) []*viewCell {
	at, found := slices.BinarySearchFunc(cells, cell, compareCells)
	if found {
		cells[at] = cell
		return cells
	}
	return slices.Insert(cells, at, cell)
}

func (c *viewCell) holding(value Value) *viewCell {
	changed := *c
	changed.value = value
	return &changed
}

func (c *viewCell) weakened() *viewCell {
	if c.weak {
		return c
	}
	changed := *c
	changed.weak = true
	return &changed
}

func (c *viewCell) equal(other *viewCell) bool {
	return c == other || c.span == other.span && c.weak == other.weak && c.synced == other.synced &&
		c.value.equal(other.value) && slices.Equal(c.pending, other.pending)
}

// put lists a cell in place of the one with the same span.
func (v *view) put(cell *viewCell) *view { return v.with(insertCell(v.cloneCells(), cell)) }

// overwritten returns the view after a write that certainly hits the cell's span.
func (v *view) overwritten(cell viewCell) *view {
	cells := v.cloneCells()
	for i, old := range cells {
		if old.span == cell.span {
			cell.pending = unionPending(old.pending, cell.pending)
		} else if old.span.Overlaps(cell.span) {
			cells[i] = old.weakened()
		}
	}
	return v.with(insertCell(cells, &cell))
}

// mayBeWritten returns the view after a write that may hit the span.
func (v *view) mayBeWritten(span domain.Span, value Value) *view {
	cells, listed := v.cloneCells(), false
	for i, old := range cells {
		if old.span.Overlaps(span) {
			if joined := join.values(old.value, viewedAs(value, span, old.span)); !joined.equal(old.value) {
				cells[i] = old.holding(joined)
			}
			listed = listed || old.span == span
		}
	}
	if !listed {
		cells = insertCell(cells, &viewCell{span: span, value: value.plain(), weak: true})
	}
	return v.with(cells)
}

// forgotten returns the view without what it knew of the contents.
func (v *view) forgotten() *view {
	if len(v.cells) == 0 && !v.pristine {
		return v
	}
	blank := *v
	blank.pristine, blank.cells = false, nil
	for _, cell := range v.cells {
		if len(cell.pending) > 0 {
			blank.cells = append(blank.cells, cell.weakened())
		}
	}
	return &blank
}

// public returns the view once other threads may have the address.
func (v *view) public() *view {
	public := *v
	public.private, public.holds = false, domain.Set{}
	return &public
}

// isBlank reports whether the view says no more than having none.
func (v *view) isBlank() bool { return len(v.cells) == 0 && !v.pristine && !v.born && !v.private }

// mapShared maps a list that states share, and drops the items for which f returns nil. It
// returns the list itself if none changes.
func mapShared[T any](list []*T, f func(*T) *T) []*T {
	var changed []*T
	for i, item := range list {
		mapped := f(item)
		if changed == nil && mapped != item {
			changed = append(make([]*T, 0, len(list)), list[:i]...)
		}
		if changed != nil && mapped != nil {
			changed = append(changed, mapped)
		}
	}
	if changed == nil {
		return list
	}
	return changed
}

func isSameList[T any](a, b []T) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }

// mapCells returns v itself if f changes no cell.
func (v *view) mapCells(f func(*viewCell) *viewCell) *view {
	if cells := mapShared(v.cells, f); !isSameList(cells, v.cells) {
		return v.with(cells)
	}
	return v
}

func (w rewriting) view(v *view) *view {
	if w.expired != nil && v.region != mixedOwners {
		for held := range v.holds.All() {
			if w.expired(held) {
				v = v.inRegion(mixedOwners)
			}
		}
	}
	if v.region != nil && w.rename != nil {
		if region := cmp.Or(w.rename.owner(v.region), mixedOwners); region != v.region {
			v = v.inRegion(region)
		}
	}
	return v.mapCells(func(cell *viewCell) *viewCell {
		old := &cell.value
		if old.term == nil && old.owner == nil && len(old.Addrs) == 0 {
			return cell
		}
		if value := w.value(*old); value.term != old.term || value.owner != old.owner || !value.Addrs.Equal(old.Addrs) {
			return cell.holding(value)
		}
		return cell
	})
}

func unionPending(a, b []pendingWrite) []pendingWrite {
	for _, p := range b {
		if !slices.Contains(a, p) {
			a = append(slices.Clip(a), p)
		}
	}
	return a
}

// views merges two views of one object. Either may be nil, and so may the result.
func (m merger) views(a, b *view) *view {
	if a == nil {
		a, b = b, a
	}
	if b == nil {
		b = &view{}
	} else if a.equal(b) {
		return a
	}
	merged := view{pristine: a.pristine && b.pristine, born: a.born && b.born, private: a.private && b.private}
	merged.region = joinRegions(a, b)
	if merged.private {
		merged.holds = a.holds.Union(b.holds)
	}
	result := merged.with(m.cells(a.cells, b.cells))
	switch {
	case result.isBlank():
		return nil
	case result.equal(a):
		return a
	}
	return result
}

func (m merger) cells(a, b []*viewCell) []*viewCell {
	merged := make([]*viewCell, 0, max(len(a), len(b)))
	for len(a) > 0 || len(b) > 0 {
		if len(a) > 0 && len(b) > 0 && a[0].span == b[0].span {
			merged, a, b = append(merged, m.cell(a[0], b[0])), a[1:], b[1:]
			continue
		}
		first := &a
		if len(a) == 0 || len(b) > 0 && compareCells(b[0], a[0]) < 0 {
			first = &b
		}
		cell := (*first)[0]
		if !cell.weak || cell.value.term != nil || cell.value.owner != nil {
			cell = cell.holding(cell.value.plain())
			cell.weak = true
		}
		merged, *first = append(merged, cell), (*first)[1:]
	}
	return merged
}

func (m merger) cell(a, b *viewCell) *viewCell {
	if a.equal(b) {
		return a
	}
	return &viewCell{
		span: a.span, value: m.values(a.value, b.value), weak: a.weak || b.weak,
		synced: a.synced.Join(b.synced), pending: unionPending(a.pending, b.pending),
	}
}

func (v *view) equal(other *view) bool {
	return v == other || v.pristine == other.pristine && v.born == other.born && v.private == other.private &&
		v.holds.Equal(other.holds) && sameOwner(v.region, other.region) && slices.EqualFunc(v.cells, other.cells, (*viewCell).equal)
}
