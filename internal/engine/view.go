package engine

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
)

// A view is what a thread knows of the current instance of one object, apart from
// interference. It is immutable.
type view struct {
	cells []viewCell // by rising span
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

const maxViewCells = 48

func compareSpans(a, b domain.Span) int {
	return cmp.Or(cmp.Compare(a.Base, b.Base), cmp.Compare(a.Size, b.Size),
		cmp.Compare(a.Outer.Stride, b.Outer.Stride), cmp.Compare(a.Outer.Count, b.Outer.Count),
		cmp.Compare(a.Inner.Stride, b.Inner.Stride), cmp.Compare(a.Inner.Count, b.Inner.Count))
}

// strong returns the cell that alone gives the span's value, if there is one.
func (v *view) strong(span domain.Span) *viewCell {
	if v == nil {
		return nil
	}
	for i := range v.cells {
		if cell := &v.cells[i]; cell.span == span && !cell.weak {
			return cell
		}
	}
	return nil
}

// overlapping joins the cells that share a byte with the span.
func (v *view) overlapping(span domain.Span) Value {
	var value Value
	if v != nil {
		for i := range v.cells {
			if cell := &v.cells[i]; cell.span.Overlaps(span) {
				value = join.values(value, viewedAs(cell.value.plain(), cell.span, span))
			}
		}
	}
	return value
}

// with returns a copy whose cells are the given ones, less those that add nothing.
func (v *view) with(cells []viewCell) *view {
	changed := view{}
	if v != nil {
		changed = *v
	}
	crowded := len(cells) > maxViewCells
	if crowded {
		changed.pristine = false
	}
	changed.cells = slices.DeleteFunc(cells, func(c viewCell) bool {
		return len(c.pending) == 0 && (crowded || c.weak && !changed.pristine)
	})
	return &changed
}

func (v *view) cloneCells() []viewCell {
	if v == nil {
		return nil
	}
	return append(make([]viewCell, 0, len(v.cells)+1), v.cells...)
}

func insertCell(cells []viewCell, cell viewCell) []viewCell {
	at, found := slices.BinarySearchFunc(cells, cell.span, func(c viewCell, s domain.Span) int { return compareSpans(c.span, s) })
	if found {
		cells[at] = cell
		return cells
	}
	return slices.Insert(cells, at, cell)
}

// put lists a cell in place of the one with the same span.
func (v *view) put(cell viewCell) *view { return v.with(insertCell(v.cloneCells(), cell)) }

// overwritten returns the view after a write that certainly hits the cell's span.
func (v *view) overwritten(cell viewCell) *view {
	cells := v.cloneCells()
	for i := range cells {
		if old := &cells[i]; old.span == cell.span {
			cell.pending = unionPending(old.pending, cell.pending)
		} else if old.span.Overlaps(cell.span) {
			old.weak = true
		}
	}
	return v.with(insertCell(cells, cell))
}

// mayBeWritten returns the view after a write that may hit the span.
func (v *view) mayBeWritten(span domain.Span, value Value) *view {
	cells, listed := v.cloneCells(), false
	for i := range cells {
		if old := &cells[i]; old.span.Overlaps(span) {
			old.value = join.values(old.value, viewedAs(value, span, old.span))
			listed = listed || old.span == span
		}
	}
	if !listed {
		cells = insertCell(cells, viewCell{span: span, value: value.plain(), weak: true})
	}
	return v.with(cells)
}

// forgotten returns the view without what it knew of the contents.
func (v *view) forgotten() *view {
	if len(v.cells) == 0 && !v.pristine {
		return v
	}
	cells := v.cloneCells()
	for i := range cells {
		cells[i].weak = true
	}
	blank := *v
	blank.pristine = false
	return blank.with(cells)
}

// public returns the view once other threads may have the address.
func (v *view) public() *view {
	public := *v
	public.private, public.holds = false, domain.Set{}
	return &public
}

// isBlank reports whether the view says no more than having none.
func (v *view) isBlank() bool { return len(v.cells) == 0 && !v.pristine && !v.born && !v.private }

// mapCells returns v itself if f changes no cell.
func (v *view) mapCells(f func(cell viewCell) (mapped viewCell, changed bool)) *view {
	var cells []viewCell
	for i := range v.cells {
		if mapped, changed := f(v.cells[i]); changed {
			if cells == nil {
				cells = v.cloneCells()
			}
			cells[i] = mapped
		}
	}
	if cells == nil {
		return v
	}
	return v.with(cells)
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
	return v.mapCells(func(cell viewCell) (viewCell, bool) {
		value := w.value(cell.value)
		changed := value.term != cell.value.term || value.owner != cell.value.owner || !value.Addrs.Equal(cell.value.Addrs)
		cell.value = value
		return cell, changed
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

func (m merger) cells(a, b []viewCell) []viewCell {
	merged := make([]viewCell, 0, max(len(a), len(b)))
	for len(a) > 0 || len(b) > 0 {
		if len(a) > 0 && len(b) > 0 && a[0].span == b[0].span {
			merged = append(merged, viewCell{
				span: a[0].span, value: m.values(a[0].value, b[0].value), weak: a[0].weak || b[0].weak,
				synced: a[0].synced.Join(b[0].synced), pending: unionPending(a[0].pending, b[0].pending),
			})
			a, b = a[1:], b[1:]
			continue
		}
		first := &a
		if len(a) == 0 || len(b) > 0 && compareSpans(b[0].span, a[0].span) < 0 {
			first = &b
		}
		cell := (*first)[0]
		cell.weak, cell.value = true, cell.value.plain()
		merged, *first = append(merged, cell), (*first)[1:]
	}
	return merged
}

func (v *view) equal(other *view) bool {
	return v == other || v.pristine == other.pristine && v.born == other.born && v.private == other.private &&
		v.holds.Equal(other.holds) && sameOwner(v.region, other.region) && slices.EqualFunc(v.cells, other.cells, func(a, b viewCell) bool {
		return a.span == b.span && a.weak == b.weak && a.synced == b.synced && a.value.equal(b.value) &&
			slices.Equal(a.pending, b.pending)
	})
}
