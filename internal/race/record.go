package race

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/order"
)

// A record is one access to one span of one object, from one place in the source.
type record struct {
	*engine.Access
	frame    *engine.Frame
	pos      ir.Pos
	points   []*order.Point
	object   *engine.Object
	span     domain.Span
	location *location

	// scope is one in each turn of which the access is to a different instance.
	scope *engine.Scope
	// slotOf is a loop counter in each turn of which it is to a different element.
	slotOf    *engine.Symbol
	slot      engine.Form
	slotWidth int64

	guards []engine.Guard
	region *region

	recent bool
	// doubtful means that it may well not happen, or not there.
	doubtful bool
	// borrowed means that it is to an outside object, which may be part of this one.
	borrowed bool
	ownSpan  domain.Span // in that outside object
}

// A region is the array slot that owns the accessed object.
type region struct {
	array  *engine.Object
	span   domain.Span
	guards []engine.Guard
}

// deepKey groups the accesses to everything reachable, which have many targets each.
type deepKey struct {
	object        *engine.Object
	locks         domain.Lockset
	write, unseen bool
	order         ir.Order
}

// plainKey groups the copies of one access in different frames.
type plainKey struct {
	instr    ir.Instr
	pos      ir.Pos
	address  domain.Address
	span     domain.Span
	write    bool
	doubtful bool
	locks    domain.Lockset
	form     engine.Form
	route    engine.Route
}

type collector struct {
	*checker
	deep  map[deepKey]*record
	plain map[plainKey]*record
}

func (c *checker) collect() {
	k := &collector{checker: c, deep: map[deepKey]*record{}, plain: map[plainKey]*record{}}
	for _, occurrence := range c.graph.Occurrences {
		if access, ok := occurrence.Event.(*engine.Access); ok && access.Order != ir.Hidden && access.Size > 0 {
			k.add(occurrence, access)
		}
	}
	for _, o := range c.Objects {
		for _, r := range c.byObject[o] {
			slices.SortFunc(r.points, func(a, b *order.Point) int { return cmp.Compare(a.ID, b.ID) })
			r.points = slices.Compact(r.points)
			r.location = c.locationOf(r)
		}
	}
	c.borrow()
}

// placed is the points at which an access has one position.
type placed struct {
	pos      ir.Pos
	points   []*order.Point
	doubtful bool
}

func (k *collector) place(occurrence order.Occurrence, access *engine.Access) []placed {
	var places []placed
	for id := range occurrence.Sites.All() {
		site := k.graph.Sites[id]
		at := placed{pos: cmp.Or(access.Instr.Head().Pos, site.Call, occurrence.Frame.Function.Pos)}
		if site.Point.Alone {
			continue
		}
		if access.IfFirst {
			state := k.graph.Counter(site.Point)
			if at.doubtful = state == order.ProbablyPositive; state == order.Positive {
				continue
			}
		}
		i := slices.IndexFunc(places, func(p placed) bool { return p.pos == at.pos && p.doubtful == at.doubtful })
		if i < 0 {
			i, places = len(places), append(places, at)
		}
		places[i].points = append(places[i].points, site.Point)
	}
	return places
}

func (k *collector) add(occurrence order.Occurrence, access *engine.Access) {
	for _, at := range k.place(occurrence, access) {
		at.doubtful = at.doubtful || access.Guess || occurrence.Node.Unwinding || at.pos == ir.NoPos
		for i, a := range access.Pointer.Addrs {
			if o := k.Objects[a.Object]; access.Private&(1<<i) == 0 && isShared(o) && (access.Extent != ir.Reachable || a.Tag == 0) {
				k.addDirect(occurrence.Frame, access, a, at)
			}
		}
		if access.Extent == ir.Reachable {
			objects, _ := k.Reach(access.Pointer.Addrs, access.Unseen)
			for _, o := range objects {
				if isShared(o) && !slices.ContainsFunc(access.Pointer.Addrs, func(a domain.Address) bool { return a.Object == o.ID && a.Tag == 0 }) {
					k.addDeep(occurrence.Frame, access, o, at)
				}
			}
		}
	}
}

func isShared(o *engine.Object) bool { return o.Shared && !o.IsConstant() && o.Kind != engine.Handle }

func (k *collector) addDeep(frame *engine.Frame, access *engine.Access, o *engine.Object, at placed) {
	key := deepKey{o, access.Locks, access.Write, access.Unseen, access.Order}
	r := k.deep[key]
	if r == nil {
		r = k.newRecord(frame, access, engine.Value{}, domain.Address{Object: o.ID}, at)
		r.doubtful, k.deep[key] = true, r
	}
	if len(r.points) == 0 || len(at.points) > 1 || r.points[len(r.points)-1] != at.points[0] {
		r.points = append(r.points, at.points...)
	}
	k.pairs += len(at.points)
}

func (k *collector) addDirect(frame *engine.Frame, access *engine.Access, a domain.Address, at placed) {
	form, _ := access.Pointer.Form()
	key := plainKey{access.Instr, at.pos, a, k.Span(access, a), access.Write, at.doubtful, access.Locks, form, access.Pointer.Route()}
	if len(access.Pointer.Addrs) == 1 && a.Recent && a.Offset.IsConstant() && access.Locks.IsEmpty() {
		key.form, key.route = engine.Form{}, engine.Route{}
	}
	_, owned := access.Pointer.Slot()
	r := k.plain[key]
	if r == nil || owned || r.region != nil {
		r = k.newRecord(frame, access, access.Pointer, a, at)
		k.plain[key] = r
	}
	r.points = append(r.points, at.points...)
}

func (k *collector) newRecord(frame *engine.Frame, access *engine.Access, pointer engine.Value, a domain.Address, at placed) *record {
	o := k.Objects[a.Object]
	r := &record{
		Access: access, frame: frame, pos: at.pos, object: o, span: k.Span(access, a),
		scope: k.Root, recent: a.Recent, doubtful: at.doubtful,
	}
	if a.Recent && o.Scope.IsCounted() {
		r.scope = o.Scope
	}
	r.guards = k.Guards(access.Locks, pointer, a, r.span)
	if form, ok := pointer.Form(); ok && form.Root.Object == o && form.Index != nil && form.Index.Distinct &&
		form.Index.Scope.Parent.Encloses(o.Scope) && form.Index.Scope.IsCounted() && r.span.Offset == a.Offset {
		r.slotOf, r.slot, r.slotWidth = form.Index, form, r.span.Size
		if form.Loose {
			r.slotWidth = r.span.Width(form.Stride) + ((r.span.Base-form.Add)%form.Stride+form.Stride)%form.Stride
			if r.span.Inner.Stride == 0 {
				r.slotOf = nil
			}
		}
	}
	if slot, owned := pointer.Slot(); owned {
		array := slot.Addrs[0]
		r.region = &region{array: k.Objects[array.Object], span: domain.Span{Offset: array.Offset, Size: 1}}
		r.region.guards = k.Guards(access.Locks, slot, array, r.region.span)
	}
	k.byObject[o] = append(k.byObject[o], r)
	return r
}

// borrow copies each access to an outside object into the objects that it may be part of.
func (c *checker) borrow() {
	var hosts []*engine.Object
	for _, o := range c.Objects {
		if o.Exposed && len(c.byObject[o]) > 0 {
			hosts = append(hosts, o)
		}
	}
	own := make([][]*record, len(hosts))
	for i, o := range hosts {
		own[i] = c.byObject[o]
	}
	for i, outside := range hosts {
		if outside.Kind != engine.Outside {
			continue
		}
		lent := seen(own[i])
		for _, host := range hosts {
			if host.Kind == engine.Outside && host.Type == outside.Type && host.ID < outside.ID {
				continue
			}
			for _, at := range engine.Embeddings(outside, host) {
				for _, r := range lent {
					c.byObject[host] = append(c.byObject[host], c.borrowed(r, host, at))
				}
				c.pairs += len(lent)
			}
		}
	}
}

// seen leaves out the accesses of unseen code, which covers its own memory anyway.
func seen(records []*record) []*record {
	return slices.DeleteFunc(slices.Clone(records), func(r *record) bool { return r.Extent == ir.Reachable })
}

func (c *checker) borrowed(r *record, host *engine.Object, at domain.Offset) *record {
	copied := *r
	copied.ownSpan = r.span
	copied.span, copied.borrowed, copied.doubtful, copied.guards, copied.region = engine.Embed(r.span, at), true, true, nil, nil
	for _, guard := range r.guards {
		if guard.Object == nil {
			if guard.Period != 0 && !at.IsConstant() || at.Inner.Stride != 0 || !at.IsConstant() && r.span.Width(at.Outer.Stride) > at.Outer.Stride {
				continue
			}
			guard.Base, guard.Span.Base = guard.Base+at.Base, guard.Span.Base+at.Base
			if !at.IsConstant() {
				guard.Stride, guard.Period = at.Outer.Stride, at.Outer.Stride
				guard.Span = domain.Span{Offset: domain.At(guard.Span.Base), Size: r.span.End() - r.span.Base}
			}
			if host.Scope.IsRoot() {
				guard.Object = host
			}
		} else if guard.Period != 0 {
			continue
		}
		copied.guards = append(copied.guards, guard)
	}
	return &copied
}

// hasRegions reports whether what each slot of an array leads to is its own.
func (c *checker) hasRegions(array *engine.Object) bool {
	if has, known := c.regions[array]; known {
		return has
	}
	members, _ := c.Reach(domain.Addresses{{Object: array.ID}}, false)
	inside := map[uint32]bool{}
	has := !array.Exposed
	for _, o := range members {
		inside[o.ID] = true
		has = has && (o == array || o.Kind == engine.Allocated || o.IsConstant())
	}
	c.regions[array] = has && !slices.ContainsFunc(c.graph.Occurrences, func(occurrence order.Occurrence) bool {
		store, ok := occurrence.Event.(*engine.Access)
		if !ok || !store.Write || !slices.ContainsFunc(store.Pointer.Addrs, func(a domain.Address) bool { return inside[a.Object] }) {
			return false
		}
		slot, owned := store.Pointer.Slot()
		return store.Tangles || owned && slot.Addrs[0].Object != array.ID
	})
	return c.regions[array]
}
