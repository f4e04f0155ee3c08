package race

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// A record is one access to one span of one object, from one place in the source.
type record struct {
	*engine.Access
	frame    *engine.Frame
	node     *engine.Node
	pos      ir.Pos
	held     domain.Lockset
	points   [][]*order.Point
	clients  [][]*order.Point // see byClient
	object   *engine.Object
	span     domain.Span
	location *location

	// scope is one in each turn of which the access is to a different instance.
	scope *engine.Scope
	// slotOf is a loop counter in each turn of which it is to a different element.
	slotOf    *engine.Symbol
	slot      engine.Form
	slotWidth int64
	// dispenser is where slotOf was drawn, if it is a ticket instead.
	dispenser *order.Dispenser

	guards []engine.Guard
	region *region

	recent bool
	// races and racesDirectly say what is known of its location, once that lists it.
	races, racesDirectly bool
	// everywhere means that it has more points than it lists.
	everywhere bool
	// doubtful means that it may well not happen, or not there.
	doubtful bool
	// borrowed means that it is to an outside object, which may be part of this one.
	borrowed bool
	ownSpan  domain.Span // in that outside object
}

func (r *record) noteRace(l *location) {
	if l == r.location || r.doubtful {
		r.races, r.racesDirectly = true, r.racesDirectly || l.direct
	}
}

// isIndirect reports whether the access meets others only because of unseen code,
// which makes it or has handed out the address.
func (r *record) isIndirect() bool { return r.Unseen || r.borrowed }

// A region is the array slot that owns the accessed object.
type region struct {
	array  *engine.Object
	span   domain.Span
	guards []engine.Guard
}

// deepKey groups the accesses to everything reachable, which have many targets each.
type deepKey struct {
	object                   *engine.Object
	locks                    domain.Lockset
	write, unseen, entrusted bool
	order                    ir.Order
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
	open  []*record // the accesses that may be to any exposed object, which have none yet
}

func (c *checker) collect() {
	k := &collector{checker: c, deep: map[deepKey]*record{}, plain: map[plainKey]*record{}}
	for _, occurrence := range c.graph.Occurrences {
		if access, ok := occurrence.Event.(*engine.Access); ok && access.Order != ir.Hidden && access.Size > 0 {
			for _, context := range occurrence.Contexts {
				k.add(occurrence, access, context)
			}
		}
	}
	if !k.spreadOpen(maxCopies) {
		c.gaps = append(c.gaps, ir.Gap{Pos: c.Program.Main.Pos, Kind: ir.OutOfSteps, Work: comparing})
	}
	for _, o := range c.Objects {
		for _, r := range c.byObject[o] {
			r.location = c.locationOf(r)
		}
	}
}

// placed is an access in one context.
type placed struct {
	*engine.Access
	frame    *engine.Frame
	node     *engine.Node
	pos      ir.Pos
	locks    domain.Lockset
	points   []*order.Point
	doubtful bool
}

func (at *placed) key(o *engine.Object) deepKey {
	return deepKey{o, at.locks, at.Write, at.Unseen, at.IsEntrusted(), at.Order}
}

func (k *collector) add(occurrence order.Occurrence, access *engine.Access, context order.Context) {
	at := placed{
		Access: access, frame: occurrence.Frame, node: occurrence.Node, locks: access.Locks.Union(context.Ambient), points: context.Points,
		pos: cmp.Or(access.Instr.Head().Pos, context.Call, occurrence.Frame.Function.Pos),
	}
	at.doubtful = access.Guess || occurrence.Node.Unwinding || at.pos == ir.NoPos
	if access.IfFirst {
		at.points = slices.DeleteFunc(slices.Clone(at.points), func(p *order.Point) bool {
			state := k.graph.Counter(p)
			at.doubtful = at.doubtful || state != order.MaybeZero
			return state == order.Positive
		})
	}
	if !slices.ContainsFunc(at.points, func(p *order.Point) bool { return !p.Alone }) {
		return
	}
	if access.Extent == ir.Reachable {
		k.addReachable(at)
		return
	}
	for i, a := range access.Pointer.Addrs {
		if access.Private&(1<<i) == 0 && isShared(k.Objects[a.Object]) {
			k.addDirect(at, a)
		}
	}
}

func isShared(o *engine.Object) bool { return o.Shared && !o.IsConstant() && o.Kind != engine.Handle }

// addReachable adds an access to all that some pointers lead to. Beyond the objects
// that they point to, it is never certain, and so matters only to possible races.
func (k *collector) addReachable(at placed) {
	if at.IsEntrusted() && k.level == report.Possible {
		k.addOpen(at)
		return
	}
	var direct []*engine.Object
	for i, a := range at.Pointer.Addrs {
		if o := k.Objects[a.Object]; at.Private&(1<<i) != 0 {
			direct = append(direct, o)
		} else if a.Tag == 0 && isShared(o) && (k.level == report.Possible || !at.doubtful) {
			direct = append(direct, o)
			k.addDirect(at, a)
		}
	}
	if k.level != report.Possible {
		k.skipped = append(k.skipped, at.Access)
		return
	}
	objects, _ := k.Reach(at.Pointer.Addrs, at.Unseen)
	at.doubtful = true
	if slices.ContainsFunc(objects, (*engine.Object).IsOpenEnded) {
		k.addOpen(at)
	}
	for _, o := range objects {
		if !isShared(o) || slices.Contains(direct, o) {
			continue
		}
		key := at.key(o)
		if k.deep[key] == nil {
			k.deep[key] = k.newRecord(at, engine.Value{}, domain.Address{Object: o.ID})
		}
		k.deep[key].addPoints(at.points)
	}
}

// addOpen adds an access through a pointer that has been lost, as that to buf is in
//
//	w := lib.Wrap(&buf)
//	go w.Write(data)
func (k *collector) addOpen(at placed) {
	key := at.key(nil)
	if k.deep[key] == nil {
		k.deep[key] = &record{Access: at.Access, frame: at.frame, node: at.node, pos: at.pos, held: at.locks}
		k.open = append(k.open, k.deep[key])
	}
	k.deep[key].addPoints(at.points)
}

// spreadOpen gives the open accesses to the exposed objects. It reports false if that takes too many copies.
func (k *collector) spreadOpen(most int) bool {
	for _, o := range k.Objects {
		foreign := o.Kind == engine.Outside || o.Global != nil && o.Global.External
		if !o.Exposed || !isShared(o) || foreign && len(k.byObject[o]) == 0 {
			continue
		}
		if k.pairs += len(k.open); k.pairs > most {
			return false
		}
		for _, r := range k.open {
			if foreign && r.IsEntrusted() {
				continue
			}
			at := placed{Access: r.Access, frame: r.frame, node: r.node, pos: r.pos, locks: r.held, doubtful: true}
			copied := k.newRecord(at, engine.Value{}, domain.Address{Object: o.ID})
			copied.points, copied.everywhere = r.points, r.everywhere
		}
	}
	return true
}

// maxPointLists is how many contexts a record lists before it is taken to be in all.
const maxPointLists = 512

func (r *record) addPoints(points []*order.Point) {
	switch last := len(r.points) - 1; {
	case last >= 0 && len(r.points[last]) == len(points) && &r.points[last][0] == &points[0]:
	case last >= maxPointLists:
		r.everywhere = true
	default:
		r.points = append(r.points, points)
	}
}

func (k *collector) addDirect(at placed, a domain.Address) {
	form, _ := at.Pointer.Form()
	key := plainKey{at.Instr, at.pos, a, k.Span(at.Access, a), at.Write, at.doubtful, at.locks, form, at.Pointer.Route()}
	if len(at.Pointer.Addrs) == 1 && a.Recent && a.Offset.IsConstant() && at.locks.IsEmpty() {
		key.form, key.route = engine.Form{}, engine.Route{}
	}
	_, owned := at.Pointer.Slot()
	r := k.plain[key]
	if r == nil || owned || r.region != nil {
		r = k.newRecord(at, at.Pointer, a)
		k.plain[key] = r
	}
	r.addPoints(at.points)
}

func (k *collector) newRecord(at placed, pointer engine.Value, a domain.Address) *record {
	o := k.Objects[a.Object]
	r := &record{
		Access: at.Access, frame: at.frame, node: at.node, pos: at.pos, held: at.locks, object: o, span: k.Span(at.Access, a),
		scope: k.Root, recent: a.Recent, doubtful: at.doubtful,
	}
	if a.Recent && o.Scope.IsCounted() {
		r.scope = o.Scope
	}
	locks := k.reliedOn(at.locks, o)
	r.guards = k.Guards(locks, pointer, a, r.span)
	if form, ok := pointer.Form(); ok && form.Root.Object == o && form.Index != nil && r.span.Offset == a.Offset {
		if dispenser, drawn := k.graph.DispenserOf(form.Index); drawn {
			r.dispenser = &dispenser
		}
		r.slotOf, r.slot, r.slotWidth = form.Index, form, r.span.Size
		if index := form.Index; r.dispenser == nil &&
			!(index.Distinct && index.Scope.Parent.Encloses(o.Scope) && index.Scope.IsCounted()) {
			r.slotOf = nil
		} else if form.Loose {
			r.slotWidth = r.span.Width(form.Stride) + ((r.span.Base-form.Add)%form.Stride+form.Stride)%form.Stride
			if r.span.Inner.Stride == 0 {
				r.slotOf = nil
			}
		}
	}
	if slot, owned := pointer.Slot(); owned {
		array := slot.Addrs[0]
		r.region = &region{array: k.Objects[array.Object], span: domain.Span{Offset: array.Offset, Size: 1}}
		r.region.guards = k.Guards(locks, slot, array, r.region.span)
	}
	k.byObject[o] = append(k.byObject[o], r)
	return r
}

// borrow copies each access to an outside object into the objects that it may be part of.
// It reports false if that takes too many copies.
func (c *checker) borrow(most int) bool {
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
				copies, list := make([]record, len(lent)), c.byObject[host]
				for i, r := range lent {
					copies[i] = *r
					copies[i].moveInto(host, at)
					list = append(list, &copies[i])
				}
				c.byObject[host] = list
				if c.pairs += len(lent); c.pairs > most {
					return false
				}
			}
		}
	}
	return true
}

// seen leaves out the accesses of unseen code, which covers its own memory anyway.
func seen(records []*record) []*record {
	return slices.DeleteFunc(slices.Clone(records), func(r *record) bool { return r.Extent == ir.Reachable })
}

// moveInto turns the copy of an access to an outside object into one to a part of a host.
func (r *record) moveInto(host *engine.Object, at domain.Offset) {
	span, guards := r.span, r.guards
	r.ownSpan, r.span, r.borrowed, r.doubtful, r.guards, r.region = span, engine.Embed(span, at), true, true, nil, nil
	for _, guard := range guards {
		if guard.Object == nil {
			if guard.Period != 0 && !at.IsConstant() || at.Inner.Stride != 0 || !at.IsConstant() && span.Width(at.Outer.Stride) > at.Outer.Stride {
				continue
			}
			guard.Base, guard.Span.Base = guard.Base+at.Base, guard.Span.Base+at.Base
			if !at.IsConstant() {
				guard.Stride, guard.Period = at.Outer.Stride, at.Outer.Stride
				guard.Span = domain.Span{Offset: domain.At(guard.Span.Base), Size: span.End() - span.Base}
			}
			if host.Scope.IsRoot() {
				guard.Object = host
			}
		} else if guard.Period != 0 {
			continue
		}
		r.guards = append(r.guards, guard)
	}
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
