package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// Most memory is left to the machine, since each load of it has one store to read whatever the
// model. The rest is learnt from the executions, and the search then starts again.

// A span is some bytes of an object.
type span struct{ offset, size int64 }

func spanOf(access machine.Access) span { return span{access.Offset, access.Size} }

func (s span) end() int64               { return s.offset + s.size }
func (s span) overlaps(other span) bool { return s.offset < other.end() && other.offset < s.end() }
func (s span) covers(other span) bool   { return s.offset <= other.offset && other.end() <= s.end() }

// A piece is a scalar whose accesses are events, or else, with no type, bookkeeping that is
// never weak, and whose accesses only take turns.
type piece struct {
	span
	typ *ir.Type
}

// An owner names an object in every execution.
type owner struct {
	id    machine.ObjectID
	alloc *ir.Alloc
}

// A layout lists the pieces of each object, which do not overlap.
type layout map[owner][]piece

// An object is the state of one object in one execution.
type object struct {
	machine.Object
	owner
	isReborn   bool // another has had its ID in this execution
	cells      []*cell
	uses       []use
	footprints []footprint // in a search for races
	// mayConflict is false while one thread has made all the uses, and stored nothing that depends on a load.
	mayConflict bool
}

// A cell is the state of one piece in one execution.
type cell struct {
	piece
	at       machine.Address
	number   int
	accesses []int // events
	newest   int   // the last store in an order of the stores that the model allows
}

// A use is the last access of a thread that was no event, of one kind to one span.
type use struct {
	stamp
	machine.Access
	typ       *ir.Type // of what it moves, or of each element of that; nil if that is not known
	whole     bool     // it moves one scalar
	serial    bool     // it is bookkeeping, or on a map
	dependent bool     // it stores what depends on a load of its thread
}

func (x *execution) object(id machine.ObjectID) *object {
	if short := int(id) + 1 - len(x.objects); short > 0 {
		x.objects = append(x.objects, make([]*object, short)...)
	}
	if now := x.m.Object(id); x.objects[id] == nil || x.objects[id].Object != now {
		o := &object{Object: now, owner: owner{id, now.Alloc}, isReborn: x.objects[id] != nil}
		for _, p := range x.layout[o.owner] {
			x.addCell(o, p)
		}
		x.objects[id] = o
	}
	return x.objects[id]
}

func (x *execution) addCell(o *object, p piece) {
	c := &cell{piece: p, at: machine.Address{Object: o.id, Offset: p.offset}, number: len(x.cells), newest: initial}
	o.cells, x.cells = append(o.cells, c), append(x.cells, c)
}

// learn adds a piece to the layout, and reports whether it is there now.
func (x *execution) learn(o *object, p piece) bool {
	pieces := x.layout[o.owner]
	if i := slices.IndexFunc(pieces, func(known piece) bool { return known.overlaps(p.span) }); i >= 0 {
		return pieces[i].span == p.span || pieces[i].typ == nil && pieces[i].covers(p.span)
	}
	x.layout[o.owner] = append(pieces, p)
	if o.isReborn || slices.ContainsFunc(o.uses, func(u use) bool { return spanOf(u.Access).overlaps(p.span) }) {
		x.outdated = true
	} else {
		x.addCell(o, p)
	}
	return true
}

// watch notes an access that is no event, and learns from what it races with.
func (x *execution) watch(o *object, u use) {
	const lookBack = 8
	if len(o.uses) > 0 && o.uses[0].thread != u.thread || u.dependent {
		o.mayConflict = true
	}
	if o.mayConflict {
		x.work += len(o.uses) / 2
		for i := range o.uses {
			x.compare(o, &o.uses[i], &u)
		}
	}
	for i := len(o.uses) - 1; i >= max(len(o.uses)-lookBack, 0); i-- {
		if old := &o.uses[i]; old.thread == u.thread && old.Access == u.Access {
			old.stamp, old.dependent = u.stamp, old.dependent || u.dependent
			return
		}
	}
	o.uses = append(o.uses, u)
}

func (x *execution) compare(o *object, earlier, later *use) {
	switch {
	case !earlier.Overlaps(later.Access):
	case earlier.thread == later.thread:
		// Models differ in whether a dependency survives being stored and loaded.
		if earlier.dependent && later.whole && !later.Write && !later.serial {
			x.learn(o, piece{spanOf(later.Access), later.typ})
		}
	case (earlier.Write || later.Write) && !later.follows(&earlier.stamp, ordered):
		x.learnRace(o, earlier, later)
	}
}

func (x *execution) learnRace(o *object, a, b *use) {
	first := max(a.Offset, b.Offset)
	common := span{first, min(a.Offset+a.Size, b.Offset+b.Size) - first}
	if b.whole || a.typ == nil {
		a, b = b, a
	}
	var pieces []piece
	switch {
	case a.serial || b.serial:
		pieces = []piece{{span: common}}
		if a.Conflicts(b.Access) {
			x.miss("a map is used with no synchronisation")
		}
	case a.whole:
		pieces = []piece{{spanOf(a.Access), a.typ}}
	case a.typ != nil:
		pieces = appendScalars(nil, &ir.Type{Kind: ir.Array, Elem: a.typ, Size: a.Size}, a.Offset, common)
	case o.Global != nil:
		pieces = appendScalars(nil, o.Global.Typ, 0, common)
	}
	fits := len(pieces) > 0 && len(pieces) <= budget.WeakPieces
	for _, p := range pieces {
		fits = fits && x.learn(o, p) && !(p.typ != nil && o.isSerial(p.span))
	}
	if !fits {
		x.mixed = true
		x.miss(mixedSizes)
	}
}

const mixedSizes = "accesses of different sizes race"

func (o *object) isSerial(s span) bool {
	return slices.ContainsFunc(o.cells, func(c *cell) bool { return c.typ == nil && c.overlaps(s) })
}

// appendScalars appends the scalars within a span of a value that lies at an offset. It stops once there are too many.
func appendScalars(pieces []piece, typ *ir.Type, offset int64, within span) []piece {
	switch whole := (span{offset, typ.Size}); {
	case !whole.overlaps(within) || len(pieces) > budget.WeakPieces:
	case !typ.IsAggregate():
		pieces = append(pieces, piece{whole, typ})
	case typ.Kind == ir.Array && typ.Elem.Size > 0:
		stride := typ.Elem.Size
		for at := offset + max(within.offset-offset, 0)/stride*stride; at < min(whole.end(), within.end()) && len(pieces) <= budget.WeakPieces; at += stride {
			pieces = appendScalars(pieces, typ.Elem, at, within)
		}
	default:
		for _, field := range typ.Fields {
			pieces = appendScalars(pieces, field.Type, offset+field.Offset, within)
		}
	}
	return pieces
}
