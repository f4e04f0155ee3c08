package engine

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// A reading is what a load may see, and what other threads may do to it meanwhile.
type reading struct {
	value     Value
	contended bool // other threads may write it
	unstable  bool // they may do so under none of the locks held
	unlocked  bool // they may do so under no lock at all
	unseen    bool // unseen code may write it
}

func (a *reading) add(b *reading) {
	a.value.include(&b.value)
	a.contended, a.unstable = a.contended || b.contended, a.unstable || b.unstable
	a.unlocked, a.unseen = a.unlocked || b.unlocked, a.unseen || b.unseen
}

func leafSpan(a domain.Address, leaf ir.Leaf) domain.Span {
	offset := a.Offset.Plus(leaf.Offset)
	for _, repeat := range leaf.Repeats {
		offset = offset.Repeat(domain.Dimension{Stride: repeat.Stride, Count: cmp.Or(repeat.Count, domain.Endless)})
	}
	return domain.Span{Offset: offset, Size: leaf.Type.Size}
}

func (mem *memory) readAll(targets domain.Addresses, leaf ir.Leaf) reading {
	var all reading
	for _, a := range targets {
		got := mem.readAt(a, leafSpan(a, leaf), leaf.Type)
		all.add(&got)
	}
	mem.allowance.steps.Spend(len(targets) / 4)
	if all.value.isEmpty() {
		all.value = exactly(0)
	}
	if leaf.Type.Kind == ir.Float { // its number is not followed, but it may be a pointer that is being copied
		all.value = join.values(garbage(), Value{Addrs: all.value.Addrs})
	} else {
		all.value = fit(all.value, leaf.Type)
	}
	return all
}

// readAt reads one span: the thread's own view of it, and all that can interfere.
func (mem *memory) readAt(a domain.Address, span domain.Span, typ *ir.Type) reading {
	o, v := mem.Objects[a.Object], mem.view(a.Object)
	if o.Kind == Wild {
		return reading{value: garbage(), contended: true, unstable: true, unlocked: true}
	}
	var got reading
	var synced domain.Lockset
	var watch *watch
	private := a.Recent && v != nil && v.private
	viewed := private || a.Recent && v != nil && !o.distrusted
	if cell := v.strong(span); viewed && cell != nil {
		got.value, synced = cell.value, cell.synced
	} else {
		watch = mem.writes.watch(o, span)
		got.value, viewed = watch.initial, viewed && v.pristine
		v.addOverlapping(&got.value, span)
	}
	// Unseen code can name an exported thread-local variable, and a summary makes its loads before it hands the object over.
	sealed := private && !(o.isThreadLocal() && o.Global.Exported) && !mem.frame.Function.Approximate
	if viewed && (sealed || o.IsConstant()) {
		return got
	}
	if watch == nil {
		watch = mem.writes.watch(o, span)
	}
	watch.register(mem.frame, viewed)
	reader := reader{thread: mem.frame.Thread, locks: mem.hiding(o, a, viewed), synced: synced, viewed: viewed, alone: private || o.IsConstant()}
	if reader.thread != nil {
		reader.spawned = mem.spawned
	}
	if len(watch.cells) > 0 {
		got.add(watch.seenBy(reader, o, span))
	}
	if !a.Recent {
		got.value = mem.objects.storable(o, got.value, false)
	}
	if o.clobbered && !sealed && !o.IsConstant() && typ != nil {
		got.add(&reading{value: mem.objects.unknownIn(o, span, typ), unseen: true})
	}
	return got
}

// A reader is all that decides which of the recorded writes a load sees.
type reader struct {
	thread        *Thread // nil if it may be any
	spawned       domain.Set
	locks, synced domain.Lockset
	viewed        bool // its view covers the writes that do not interfere
	alone         bool // none does
}

// A sighting is what one reader sees of a span's writes, for as long as they stay as they are.
type sighting struct {
	valid   bool
	reader  reader
	reading reading
}

// seenBy remembers the latest answer, which holds until the next question.
func (w *watch) seenBy(by reader, o *Object, span domain.Span) *reading {
	if !w.latest.valid || w.latest.reader != by {
		w.latest = sighting{true, by, by.sees(o, span, w.cells)}
	}
	return &w.latest.reading
}

func (by reader) sees(o *Object, span domain.Span, cells []*storeCell) (got reading) {
	for _, cell := range cells {
		for _, w := range cell.writes {
			interferes := !by.alone && w.interferesWith(by.thread, o)
			if (interferes || !by.viewed) && !w.isLaterThan(by.thread, by.spawned) {
				seen := w.seenUnder(by.locks, by.synced)
				seen.value = viewedAs(seen.value, cell.span, span)
				if !interferes {
					seen = reading{value: seen.value}
				}
				got.add(&seen)
			} else if interferes {
				// The writer may start before the value is used again.
				got.unstable = true
			}
		}
	}
	return got
}

// unknownIn returns any value that unseen code may have left in a span.
func (ot *objectTable) unknownIn(o *Object, span domain.Span, typ *ir.Type) Value {
	if typ.Kind != ir.Pointer {
		return number(limits(typ))
	}
	return ot.unknownScalar(typ, outsideKey{holder: o, offset: o.fieldOffset(span)})
}

// fieldOffset returns a span's place within one element of the object.
func (o *Object) fieldOffset(span domain.Span) int64 {
	if o.Type == nil || o.Type.Size == 0 {
		return 0
	}
	_, pattern := arrayAround(o.Type, (span.Base%o.Type.Size+o.Type.Size)%o.Type.Size)
	return pattern.Base
}

// seenUnder returns what a reader with some locks sees of a write. If they share a
// lock, that is only what the writer left at its unlock, and nothing new while the
// reader goes on holding it (privatization: Vojdani et al., 2016, section 3).
//
//	mu.Lock(); x = 1; x = 0; mu.Unlock()  // one thread
//	mu.Lock(); use(x); mu.Unlock()        // another never sees 1
func (w *write) seenUnder(locks, synced domain.Lockset) reading {
	seen := reading{value: w.value, contended: true, unstable: true, unlocked: !w.locked}
	for hold := range locks.All() {
		if !w.locks.Has(hold.Lock) {
			continue
		}
		if synced.Has(hold.Lock) {
			return reading{contended: true}
		}
		if published := w.atUnlock[hold.Lock]; seen.unstable || published.Int.Leq(seen.value.Int) && published.Addrs.Leq(seen.value.Addrs) {
			seen.value, seen.unstable = published, false
		}
	}
	return seen
}

// withEveryPointer adds to what a load sees now the pointers that the cell holds at other times.
func (mem *memory) withEveryPointer(now Value, cells domain.Addresses, leaf ir.Leaf) Value {
	var ever Value
	for _, a := range cells {
		o, span := mem.Objects[a.Object], leafSpan(a, leaf)
		watch := mem.writes.watch(o, span)
		watch.register(mem.frame, false)
		ever = join.values(ever, mem.objects.storable(o, watch.seenBy(reader{}, o, span).value, a.Recent))
		if o.clobbered && !o.IsConstant() {
			ever = join.values(ever, mem.objects.unknownIn(o, span, leaf.Type))
		}
	}
	others := ever.Addrs.Transform(func(a domain.Address) (domain.Address, bool) {
		return a, !slices.ContainsFunc(now.Addrs, func(b domain.Address) bool {
			b.Recent = a.Recent
			return a == b
		})
	})
	if len(others) == 0 {
		return now
	}
	return mem.thinned(Value{Int: now.Int, Addrs: now.Addrs.Join(others)})
}

// name gives a loaded scalar its term, and remembers it for as long as a second load
// must see the same.
func (mem *memory) name(got reading, instr ir.Instr, leaf int, at Value, typ *ir.Type, order ir.Order) Value {
	value, exact := got.value, IsExact(at.Addrs)
	form, symbolicAddress := at.Form()
	symbolicAddress = symbolicAddress && !form.Loose && !exact && !order.IsAtomic()
	if i := findLoad(mem.loads, form, typ.Size); symbolicAddress && i >= 0 && mem.stillKnown(mem.loads[i], got, typ) {
		if value.term = mem.loads[i].value.term; !got.contended {
			value = mem.loads[i].value
		}
	}
	_, isConstant := value.constant()
	if isConstant && !got.contended {
		return value
	}
	named := term{}
	if value.term != nil {
		named = *value.term
	} else {
		named.Root = mem.path.symbol(instr.Head().Dst, leaf)
		named.route = at.term.loadedRoute(named.Root)
	}
	if named.Add == 0 && named.isNumeric() {
		held := mem.held()
		named.origin = &origin{
			instr: instr, from: Value{Addrs: at.Addrs, term: at.term.asAddress()}, size: typ.Size, order: order, locks: held,
			contended: got.contended && (order.IsAtomic() || mem.hasRealLock(held)),
		}
	}
	isNew := value.term == nil
	if value.term = &named; value.owner == nil && typ.Kind == ir.Pointer {
		value.owner = mem.ownerThrough(at)
	}
	switch {
	case !isNew && !got.contended:
	case exact && !got.unstable && !got.unseen:
		mem.cache(at.Addrs[0], typ.Size, value)
	case symbolicAddress && isNew:
		mem.rememberLoad(&knownLoad{address: form, size: typ.Size, from: at.Addrs, value: value, contended: got.contended})
	}
	return value
}

// stillKnown reports whether a load gives what an earlier one gave. A pointer that
// is only written under locks is taken to, until this thread releases something:
// otherwise the two threads race on it, and that is reported.
func (mem *memory) stillKnown(earlier *knownLoad, got reading, typ *ir.Type) bool {
	if mem.assertions {
		return !got.contended && !got.unstable && !got.unseen
	}
	return !got.contended && !got.unstable || typ.Kind == ir.Pointer && !earlier.stale && !got.unlocked && !mem.locks.IsEmpty()
}

func (mem *memory) cache(a domain.Address, size int64, value Value) {
	v := mem.view(a.Object)
	cell := &viewCell{span: domain.Span{Offset: a.Offset, Size: size}, value: value}
	if v == nil || !v.private {
		cell.synced = mem.protecting(mem.Objects[a.Object], a, true)
	}
	if v != nil {
		for _, old := range v.cells {
			if old.span == cell.span {
				cell.pending = old.pending
			}
		}
	}
	mem.setView(a.Object, v.put(cell))
}

// readBytes reads untyped memory, of which only the pointers can be told.
func (mem *memory) readBytes(targets domain.Addresses, bytes *ir.Type) Value {
	value := garbage()
	for _, a := range targets {
		typ := bytes
		if o := mem.Objects[a.Object]; o.Type != nil && o.Type.Kind == ir.Int {
			typ = ir.Byte
		}
		value.Addrs = value.Addrs.Join(mem.readAt(a, domain.Span{Offset: a.Offset, Size: bytes.Size}, typ).value.Addrs)
	}
	return value
}

func (mem *memory) readValue(targets domain.Addresses, typ *ir.Type) Value {
	return build(typ, func(_ int, leaf ir.Leaf) Value {
		value := mem.thinned(mem.readAll(targets, leaf).value)
		value.term = nil
		return value
	})
}
