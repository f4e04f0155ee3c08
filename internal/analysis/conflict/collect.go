package conflict

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/custody"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// Depth says how far an access to all that a pointer leads to, such as unseen code makes, is followed.
type Depth bool

// The depths.
const (
	Direct    Depth = false // only where it is certain, which is enough for a likely race
	Reachable Depth = true  // everywhere, as a proof needs
)

// A Set is the accesses of a program.
type Set struct {
	*engine.Result
	Locations []*Location
	Count     int
	Bundles   int
	// Skipped are the accesses that were not followed, at the depth Direct.
	Skipped []*engine.Access
	// Complete is false if accesses are missing, since they took too many Copies.
	Complete bool
	Copies   int
	// Work counts the steps that [Set.MayOverlap] has taken.
	Work int

	graph         *order.Graph
	depth         Depth
	byObject      map[*engine.Object][]*Access
	locations     memo.Map[locationKey, *Location]
	regions       memo.Map[*engine.Object, bool]
	classes       memo.Map[classKey, Class]
	guardLists    memo.Map[guardList, int32]
	timings       memo.Map[timingStep, timing]
	overlaps      memo.Map[overlapKey, [2]*order.Point]
	custody       *custody.Prover
	lenders       [][]*lender // by type
	lendings      memo.Map[engine.Layout, []lending]
	behindGlobals []bool // see [Set.reliedOn]
}

// Of returns the accesses that may touch an object, but for its [Set.Loans].
func (s *Set) Of(o *engine.Object) []*Access { return s.byObject[o] }

// Collect lists the accesses to shared memory.
func Collect(graph *order.Graph, depth Depth) *Set {
	k := newCollector(graph, depth)
	for _, writes := range []bool{true, false} {
		for _, occurrence := range graph.Occurrences {
			if access := accessOf(occurrence); access != nil && access.Write == writes {
				for _, context := range occurrence.Contexts {
					k.add(occurrence, access, context)
				}
			}
		}
		if k.plain = map[plainKey]*Access{}; writes && depth == Direct {
			k.noteWritten()
		}
	}
	k.Complete = k.spreadOpen(budget.AccessCopies)
	for _, o := range k.Objects {
		for _, r := range k.byObject[o] {
			r.Location = k.locationOf(r)
		}
	}
	if depth == Reachable {
		k.findLenders()
	}
	return k.Set
}

// accessOf returns nil for an event that touches none of the program's memory.
func accessOf(occurrence order.Occurrence) *engine.Access {
	if access, ok := occurrence.Event.(*engine.Access); ok && access.Order != ir.Hidden && access.Size > 0 {
		return access
	}
	return nil
}

func newCollector(graph *order.Graph, depth Depth) *collector {
	s := &Set{Result: graph.Result, graph: graph, depth: depth, byObject: map[*engine.Object][]*Access{}}
	return &collector{Set: s, plain: map[plainKey]*Access{}}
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
	*Set
	deep  memo.Map[deepKey, *Access]
	plain map[plainKey]*Access
	open  []*Access // the accesses that may be to any exposed object, which have none yet

	// These are nil unless all the writes are known.
	written map[*engine.Object][]domain.Span
	idle    map[idleRead]bool
}

// An idleRead is of memory that nothing writes while it is shared, as with most settings. It
// conflicts with nothing, so one copy is enough to show that its place and its location are safe.
type idleRead struct {
	pos    ir.Pos
	object uint32
	span   domain.Span
	whole  bool
}

func (k *collector) noteWritten() {
	k.written, k.idle = map[*engine.Object][]domain.Span{}, map[idleRead]bool{}
	for o, writes := range k.byObject {
		seen := map[domain.Span]bool{}
		for _, r := range writes {
			if !seen[r.Span] {
				seen[r.Span], k.written[o] = true, append(k.written[o], r.Span)
			}
		}
	}
}

// placed is an access in one context.
type placed struct {
	*engine.Access
	Frame    *engine.Frame
	Node     *engine.Node
	Pos      ir.Pos
	Held     domain.Lockset
	points   []*order.Point
	Doubtful bool
}

func (at *placed) key(o *engine.Object) deepKey {
	return deepKey{o, at.Held, at.Write, at.Unseen, at.IsEntrusted(), at.Order}
}

func (k *collector) add(occurrence order.Occurrence, access *engine.Access, context order.Context) {
	at := placed{
		Access: access, Frame: occurrence.Frame, Node: occurrence.Node, Held: access.Locks.Union(context.Ambient), points: context.Points,
		Pos: cmp.Or(access.Instr.Head().Pos, context.Call, occurrence.Frame.Function.Pos),
	}
	isCrowded := len(access.Pointer.Addrs) > budget.PointerTargets // as in a helper that each test calls with its own object
	at.Doubtful = access.Guess || occurrence.Node.Unwinding || at.Pos == ir.NoPos || isCrowded
	if access.IfFirst {
		at.points = slices.DeleteFunc(slices.Clone(at.points), func(p *order.Point) bool {
			state := k.graph.Counter(p)
			at.Doubtful = at.Doubtful || state != order.MaybeZero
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
	if k.depth == Direct && isCrowded {
		k.Skipped = append(k.Skipped, access)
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
	if at.IsEntrusted() && k.depth == Reachable {
		k.addOpen(at)
		return
	}
	var direct []*engine.Object
	for i, a := range at.Pointer.Addrs {
		if o := k.Objects[a.Object]; at.Private&(1<<i) != 0 {
			direct = append(direct, o)
		} else if a.Tag == 0 && isShared(o) && (k.depth == Reachable || !at.Doubtful) {
			direct = append(direct, o)
			k.addDirect(at, a)
		}
	}
	if k.depth != Reachable {
		k.Skipped = append(k.Skipped, at.Access)
		return
	}
	objects, _ := k.Reach(at.Pointer.Addrs, at.Unseen)
	at.Doubtful = true
	if slices.ContainsFunc(objects, (*engine.Object).IsOpenEnded) {
		k.addOpen(at)
	}
	for _, o := range objects {
		if !isShared(o) || slices.Contains(direct, o) {
			continue
		}
		r := k.deep.Get(at.key(o), func() *Access { return k.newAccess(at, engine.Value{}, domain.Address{Object: o.ID}) })
		r.addPoints(at.points)
	}
}

// addOpen adds an access through a pointer that has been lost, as that to buf is in
//
//	w := lib.Wrap(&buf)
//	go w.Write(data)
func (k *collector) addOpen(at placed) {
	key := at.key(nil)
	if len(k.open) >= budget.OpenAccesses { // only a lock that exists once can guard such an access
		key.locks = key.locks.Filter(func(hold domain.Hold) bool {
			lock := k.Locks[hold.Lock]
			return lock.IsExact() && k.Objects[lock.Addrs[0].Object].Scope.IsRoot()
		})
	}
	r := k.deep.Get(key, func() *Access {
		k.open = append(k.open, &Access{Access: at.Access, Frame: at.Frame, Node: at.Node, Pos: at.Pos, Held: at.Held})
		return k.open[len(k.open)-1]
	})
	r.addPoints(at.points)
}

// spreadOpen gives the open accesses to the exposed objects. It reports false if that takes too many copies.
func (k *collector) spreadOpen(most int) bool {
	for _, o := range k.Objects {
		foreign := o.Kind == engine.Outside || o.Global != nil && o.Global.External
		if !o.Exposed || !isShared(o) || foreign && len(k.byObject[o]) == 0 {
			continue
		}
		if k.Copies += len(k.open); k.Copies > most {
			return false
		}
		for _, r := range k.open {
			if foreign && r.IsEntrusted() {
				continue
			}
			at := placed{Access: r.Access, Frame: r.Frame, Node: r.Node, Pos: r.Pos, Held: r.Held, Doubtful: true}
			copied := k.newAccess(at, engine.Value{}, domain.Address{Object: o.ID})
			copied.points, copied.everywhere = r.points, r.everywhere
		}
	}
	return true
}

func (r *Access) addPoints(points []*order.Point) {
	switch last := len(r.points) - 1; {
	case last >= 0 && len(r.points[last]) == len(points) && &r.points[last][0] == &points[0]:
	case last >= budget.AccessContexts:
		r.everywhere = true
	default:
		r.points = append(r.points, points)
	}
}

func (k *collector) addDirect(at placed, a domain.Address) {
	span := k.Span(at.Access, a)
	if k.written != nil && !slices.ContainsFunc(k.written[k.Objects[a.Object]], span.Overlaps) {
		if read := (idleRead{at.Pos, a.Object, span, at.Extent == ir.Reachable}); !k.idle[read] {
			k.idle[read] = true
			k.newAccess(at, engine.Value{}, a)
		}
		return
	}
	form, _ := at.Pointer.Form()
	key := plainKey{at.Instr, at.Pos, a, span, at.Write, at.Doubtful, at.Held, form, at.Pointer.Route()}
	if len(at.Pointer.Addrs) == 1 && a.Recent && a.Offset.IsConstant() && at.Held.IsEmpty() {
		key.form, key.route = engine.Form{}, engine.Route{}
	}
	_, owned := at.Pointer.Slot()
	r := k.plain[key]
	if r == nil || owned || r.region != nil {
		r = k.newAccess(at, at.Pointer, a)
		k.plain[key] = r
	}
	r.addPoints(at.points)
}

func (k *collector) newAccess(at placed, pointer engine.Value, a domain.Address) *Access {
	o := k.Objects[a.Object]
	r := &Access{
		Access: at.Access, Frame: at.Frame, Node: at.Node, Pos: at.Pos, Held: at.Held, Object: o, Span: k.Span(at.Access, a),
		scope: k.Root, element: anyElement, Recent: a.Recent, Doubtful: at.Doubtful,
	}
	if a.Recent && o.Scope.IsCounted() {
		r.scope = o.Scope
	}
	held := k.reliedOn(at.Held, o)
	r.guards = locks.Guards(k.Result, held, pointer, a, r.Span)
	if form, ok := pointer.Form(); ok && form.Root.Object == o && form.Index != nil && r.Span.Offset == a.Offset {
		r.element = k.elementAt(form, r)
	}
	if slot, owned := pointer.Slot(); owned {
		array := slot.Addrs[0]
		r.region = &region{array: k.Objects[array.Object], span: domain.Span{Offset: array.Offset, Size: 1}}
		r.region.guards = locks.Guards(k.Result, held, slot, array, r.region.span)
	}
	r.ID, k.Count, k.byObject[o] = k.Count, k.Count+1, append(k.byObject[o], r)
	return r
}

func (k *collector) elementAt(form engine.Form, r *Access) *element {
	e, index := &element{slotOf: form.Index, slot: form, slotWidth: r.Span.Size}, form.Index
	if dispenser, drawn := k.graph.DispenserOf(index); drawn {
		e.dispenser = &dispenser
	}
	if e.dispenser == nil && !(index.Distinct && index.Scope.Parent.Encloses(r.Object.Scope) && index.Scope.IsCounted()) {
		return anyElement
	}
	if form.Loose {
		e.slotWidth = r.Span.Width(form.Stride) + ((r.Span.Base-form.Add)%form.Stride+form.Stride)%form.Stride
		if r.Span.Inner.Stride == 0 {
			e.slotOf = nil
		}
	}
	return e
}
