package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/system/memo"
)

// The writeStore records every write of every thread, and wakes the frames that read what changes.
type writeStore struct {
	*Result
	agenda  *agenda
	objects *objectTable
	env     *environment

	thresholds []int64
}

// An objectStore is the flow-insensitive record of all writes to one object.
type objectStore struct {
	cells   []*storeCell
	bySpan  memo.Map[domain.Span, *storeCell]
	watches memo.Map[domain.Span, *watch]

	reliers         memo.Map[*Frame, bool] // those that have asked how the object's locks are released
	releasedUnheld  bool                   // a frame releases a lock in the object that it is not known to hold
	releasedForeign bool                   // so does a whole thread

	crossLinked    bool       // a pointer that is stored here may lead to another region
	arrays         domain.Set // those in whose regions it has been written
	regionsAssumed bool       // some value rests on the regions of this array
	regionsFailed  bool

	initialsSeen, initialsCrossLinked bool // see startsCrossLinked
}

type storeCell struct {
	span    domain.Span
	writes  []*write
	watches []*watch
	crowded bool // some of its pointers are followed by type alone
}

// A watch is a span that is read: the cells that it overlaps, and who reads it.
type watch struct {
	cells   []*storeCell
	initial Value
	readers map[*Frame]bool // true if a view covers all of that frame's reads
	latest  sighting
}

// A writer describes the circumstances of a write.
type writer struct {
	thread  *Thread        // nil if it may be any
	spawned domain.Set     // the children that the thread may have started by then
	locks   domain.Lockset // those that can privatize the object
	locked  bool           // it held some lock
	private bool           // no other thread had the address yet
	recent  bool           // it went to the writer's own instance
}

// A write is all the values that one kind of writer gave a cell.
type write struct {
	writer
	value    Value
	atUnlock map[uint32]Value // by lock: what the cell held as the writer released it
	changes  int
}

func (ws *writeStore) watch(o *Object, span domain.Span) *watch {
	w := o.store.watches[span]
	if w != nil {
		return w
	}
	w = &watch{initial: ws.initial(o, span), readers: map[*Frame]bool{}}
	for _, cell := range o.store.cells {
		if cell.span.Overlaps(span) {
			w.cells, cell.watches = append(w.cells, cell), append(cell.watches, w)
		}
	}
	o.store.watches.Set(span, w)
	return w
}

func (w *watch) register(frame *Frame, viewed bool) {
	if before, known := w.readers[frame]; !known || before && !viewed {
		w.readers[frame] = viewed
	}
}

func (o *Object) cell(span domain.Span) *storeCell {
	s := &o.store
	if cell := s.bySpan[span]; cell != nil {
		return cell
	}
	if len(s.cells) >= budget.StoreCells {
		if span = o.generalise(span); s.bySpan[span] != nil {
			return s.bySpan[span]
		}
	}
	cell := &storeCell{span: span}
	for watched, w := range s.watches {
		if watched.Overlaps(span) {
			w.cells, cell.watches = append(w.cells, cell), append(cell.watches, w)
		}
	}
	s.cells = append(s.cells, cell)
	s.bySpan.Set(span, cell)
	return cell
}

// generalise forgets a span's array indices, so that an object has few cells.
func (o *Object) generalise(span domain.Span) domain.Span {
	stride := span.Size
	if o.Type != nil && o.Type.Size > span.Size {
		stride = o.Type.Size
	}
	if span.IsConstant() && span.Base >= 0 && span.Base < stride {
		_, span.Offset = arrayAround(o.Type, span.Base)
	} else {
		span.Offset = span.Index(domain.Unbounded(), stride)
	}
	return span
}

// writeBy finds the record for a writer. A crowded cell forgets who wrote it.
func (c *storeCell) writeBy(by writer) (w *write, isNew bool) {
	find := func() *write {
		for _, w := range c.writes {
			if w.thread == by.thread && w.locks == by.locks && w.locked == by.locked && w.private == by.private &&
				w.recent == by.recent && w.spawned.Equal(by.spawned) {
				w.spawned = by.spawned // which the next comparison need not go through
				return w
			}
		}
		return nil
	}
	if w = find(); w == nil && len(c.writes) >= budget.ThreadsPerCell {
		by.thread, by.spawned = nil, domain.Set{}
		if w = find(); w == nil && len(c.writes) >= budget.WritesPerCell {
			by.locks = domain.Lockset{}
			w = find()
		}
	}
	if w != nil {
		return w, false
	}
	w = &write{writer: by}
	c.writes = append(c.writes, w)
	return w, true
}

// record adds a write to the store, and returns where it went.
func (ws *writeStore) record(o *Object, span domain.Span, value Value, by writer) *write {
	value = ws.objects.storable(o, value, by.recent)
	if o.Kind == Outside {
		ws.env.link(o, value.Addrs)
		value, by = ws.objects.asOutside(value), writer{locked: by.locked}
	}
	cell := o.cell(span)
	w, changed := cell.writeBy(by)
	stored := value
	if cell.crowded {
		ws.env.link(o, value.Addrs)
		stored, _ = ws.env.thin(value)
	}
	if grown := ws.grow(w.value, stored, w); !grown.equal(w.value) {
		w.value, changed = grown, true
		ws.env.link(o, value.Addrs)
		if !by.private && ws.env.isCrowded(grown.Addrs) {
			var replaced domain.Addresses
			w.value, replaced = ws.env.thin(grown)
			cell.crowded = cell.crowded || len(replaced) > 0
		}
	}
	if changed {
		ws.agenda.wake(o, cell, w)
	}
	return w
}

// Untracked returns the pointers of the objects that hold too many to follow. Unseen
// code may have them, though no event hands them over.
func (r *Result) Untracked() domain.Addresses {
	var pointers []domain.Address
	for _, o := range r.Objects {
		if slices.ContainsFunc(o.store.cells, func(cell *storeCell) bool { return cell.crowded }) {
			pointers = append(pointers, o.links...)
		}
	}
	return domain.NewAddresses(pointers...)
}

// publish notes what a cell held when its writer released a lock.
func (ws *writeStore) publish(o *Object, span domain.Span, w *write, lock uint32, value Value) {
	value = ws.objects.storable(o, value, w.recent)
	before := w.atUnlock[lock]
	if grown := ws.grow(before, value, w); !grown.equal(before) {
		if w.atUnlock == nil {
			w.atUnlock = map[uint32]Value{}
		}
		w.atUnlock[lock] = grown
		ws.agenda.wake(o, o.cell(span), w)
	}
}

func (ws *writeStore) grow(before, value Value, w *write) Value {
	if value.Int.Leq(before.Int) && value.Addrs.Leq(before.Addrs) {
		return before
	}
	if extended, ok := before.Addrs.Extend(value.Addrs); ok {
		before.Addrs, value.Addrs = extended, extended
	}
	w.changes++
	if w.changes <= budget.ChangesBeforeWidening {
		return join.values(before, value)
	}
	widening := merger{widen: true, objects: ws.Objects}
	if w.changes <= 4*budget.ChangesBeforeWidening {
		widening.thresholds = ws.thresholds
	}
	return widening.values(before, value)
}

// Starting returns what a span may hold before any access that the result lists.
func (r *Result) Starting(o *Object, span domain.Span) Value {
	value := r.initial(o, span)
	for _, cell := range o.store.cells {
		for _, w := range cell.writes {
			if w.private && cell.span.Overlaps(span) {
				value = join.values(value, viewedAs(w.value, cell.span, span))
			}
		}
	}
	if o.clobbered {
		value = join.values(value, garbage())
	}
	return value
}

// interferesWith reports whether a write may come after what a thread's view of the
// object knows. The view covers the thread's own writes, and those that an ancestor
// made before starting it, if there is only one of that thread for the object.
//
//	x = 1
//	go read() // its view has 1
//	x = 2     // this interferes
func (w *write) interferesWith(reader *Thread, o *Object) bool {
	if w.private {
		return false
	}
	if w.thread == nil || reader == nil || !w.thread.Scope.IsRoot() && (!w.recent || !w.thread.Scope.Encloses(o.Scope)) {
		return true
	}
	for child := reader; child != nil; child = child.Parent {
		if child.Parent == w.thread {
			return w.spawned.Has(child.ID)
		}
	}
	return w.thread != reader
}

// isLaterThan reports whether the writer cannot have started while a thread has
// spawned only the given children.
func (w *write) isLaterThan(reader *Thread, spawned domain.Set) bool {
	if w.thread == nil || reader == nil || w.thread == reader || !reader.Scope.IsRoot() {
		return false
	}
	if reader.Parent == nil && spawned.IsEmpty() {
		return true
	}
	for child := w.thread; child != nil; child = child.Parent {
		if child.Parent == reader {
			return !spawned.Has(child.ID)
		}
	}
	return false
}

// flush publishes the writes of a view that are pending under some locks.
func (ws *writeStore) flush(object uint32, v *view, released func(lock uint32) bool) {
	for i := range v.cells {
		for _, pending := range v.cells[i].pending {
			if released(pending.lock) {
				ws.publish(ws.Objects[object], v.cells[i].span, pending.write, pending.lock, v.cells[i].value)
			}
		}
	}
}

func everyLock(uint32) bool { return true }
func noLock(uint32) bool    { return false }
