package library

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// A library's clients are only assumed to overlap, and its objects are known only by
// type. A race between them is likely when the code itself shows that the memory is
// shared: it locks around it elsewhere, uses it atomically, or has a thread work on it.

// A realm is memory that is the same for all clients: every value of a concurrent
// type, what one of its fields points to, or a global and what that points to.
type realm struct {
	object *engine.Object // nil for a concurrent type itself
	root   *ir.Type       // the concurrent type; nil for a global
}

// A use is an access to a realm, with the threads that may make it.
type use struct {
	*record
	realm  realm
	locks  []heldLock
	points []*order.Point // one for each of a few threads
}

func (c *Judge) realmOf(r *record) (realm, bool) {
	o := r.Object
	switch {
	case o.Type != nil && o.Type.Sealed && o.Type.IsConcurrent():
		return realm{}, false
	case o.Scope.IsRoot():
		return realm{object: o}, len(r.Pointer.Addrs) == 1 || c.IsOnlyTarget(r)
	case o.Type.IsConcurrent():
		return realm{root: o.Type}, r.Span.End() <= o.Type.Size && c.hasOnePlace(r)
	}
	for holder, distance := o.Holder, 0; holder != nil && distance < 2; holder, distance = holder.Holder, distance+1 {
		if holder.Type.IsConcurrent() && !holder.Type.Sealed {
			return realm{o, holder.Type}, c.isOnlyOutside(r)
		}
		if holder.Type == nil || holder.Type.Sharing != ir.Owned {
			break
		}
	}
	return realm{}, false
}

// hasOnePlace reports whether a pointer leads to one field of one type. One that merges
// the fields of several callers has their locks mixed up too.
func (c *Judge) hasOnePlace(r *record) bool {
	first := r.Pointer.Addrs[0]
	return !slices.ContainsFunc(r.Pointer.Addrs, func(a domain.Address) bool {
		return a.Offset != first.Offset || c.Objects[a.Object].Type != c.Objects[first.Object].Type
	})
}

// isOnlyOutside reports whether no other caller's memory has been merged into a pointer.
func (c *Judge) isOnlyOutside(r *record) bool {
	return !slices.ContainsFunc(r.Pointer.Addrs, func(a domain.Address) bool {
		o := c.Objects[a.Object]
		return o != r.Object && (o.Kind == engine.Outside || r.Frame.Path == nil && (!o.Exposed || r.Frame.Function.Approximate))
	})
}

// inferGuards finds the likely races between a library's clients and its threads.
func (c *Judge) inferGuards() {
	entries := c.entryTypes()
	var realms []realm
	uses := map[realm][]*use{}
	for _, o := range c.Objects {
		for _, r := range c.Own(o) {
			place, ok := c.realmOf(r)
			if place == (realm{}) && entries[o.Type] {
				place, ok = realm{root: o.Type}, r.Span.End() <= o.Type.Size && c.hasOnePlace(r)
			}
			if !ok || r.Doubtful || r.Extent == ir.Reachable || r.IfFirst || place.root != nil && c.code.setsUp(r.Frame.Function, addressOf(r.Instr)) {
				continue
			}
			u := &use{record: r, realm: place, locks: c.heldLocks(r), points: c.libraryPoints(r)}
			if len(u.points) > 0 {
				if uses[place] == nil {
					realms = append(realms, place)
				}
				uses[place] = append(uses[place], u)
			}
		}
	}
	for _, place := range realms {
		for _, cell := range cellsOf(uses[place]) {
			c.checkCell(cell)
		}
	}
}

// A cell is the uses of one location, and the wider ones that cover it.
type cell struct {
	location *conflict.Location
	uses     []*use
}

func cellsOf(uses []*use) []cell {
	var cells []cell
	index := map[*conflict.Location]int{}
	for _, u := range uses {
		at, known := index[u.Location]
		if !known {
			at, index[u.Location], cells = len(cells), len(cells), append(cells, cell{location: u.Location})
		}
		cells[at].uses = append(cells[at].uses, u)
	}
	own := slices.Clone(cells)
	for i := range cells {
		narrow := own[i].uses[0].Span
		for j, other := range own {
			if wide := other.uses[0].Span; j != i && wide.Size > narrow.Size && wide.Overlaps(narrow) {
				cells[i].uses = append(slices.Clip(cells[i].uses), other.uses...)
			}
		}
	}
	return cells
}

func (c *Judge) heldLocks(r *record) []heldLock {
	var held []heldLock
	for hold := range r.Held.All() {
		lock := c.Locks[hold.Lock]
		if lock.IsAssumed(c.Result) || !locks.Escapes(c.Result, lock.Addrs) || isAnotherObjects(lock, r) {
			continue
		}
		for _, class := range locks.AddClasses(nil, c.Result, lock.Addrs) {
			if !slices.ContainsFunc(held, func(l heldLock) bool { return l.Class == class && l.Shared == hold.Shared }) {
				held = append(held, heldLock{Class: class, Shared: hold.Shared, Lock: lock})
			}
		}
	}
	return held
}

// isAnotherObjects reports whether a lock is in one parameter of an entry point, and
// the access goes through another parameter of the same type.
func isAnotherObjects(lock *engine.Lock, r *record) bool {
	taken, ok := lock.Instr.(*ir.Lock)
	if !ok || lock.Form.Root == nil || r.Pointer.Route().Anchor == lock.Form.Root {
		return false
	}
	if path := r.Frame.Path; path == nil || path.Parent != r.Frame.Thread.Path || !r.Frame.Thread.IsAssumed() {
		return false
	}
	locked, accessed := parameterBehind(taken.Addr), parameterBehind(addressOf(r.Instr))
	params := r.Frame.Function.Params
	return locked != accessed && slices.Contains(params, locked) && slices.Contains(params, accessed) && locked.Typ == accessed.Typ
}

func addressOf(instr ir.Instr) (address ir.Operand) {
	instr.Operands(func(operand *ir.Operand) { address = cmp.Or(address, *operand) })
	return address
}

func parameterBehind(operand ir.Operand) *ir.Reg {
	reg, _ := operand.(*ir.Reg)
	if reg == nil || reg.Def == nil {
		return reg
	}
	switch reg.Def.(type) {
	case *ir.FieldAddr, *ir.IndexAddr, *ir.Load, *ir.Extract:
		return parameterBehind(addressOf(reg.Def))
	}
	return nil
}

// maxUsePoints is how many threads are tried for one use.
const maxUsePoints = 6

// maxListedPoints is how many are listed, for the tried ones to be chosen from.
const maxListedPoints = 48

// libraryPoints returns points at which a client, a registered callback or a thread
// that one starts makes the access, after the object has been set up.
func (c *Judge) libraryPoints(r *record) []*order.Point {
	var points []*order.Point
	for p := range r.Points {
		if len(points) == maxListedPoints {
			break
		}
		if c.isLibraryThread(p, r) && !slices.ContainsFunc(points, func(q *order.Point) bool { return sameCode(p.Thread, q.Thread) }) &&
			!(isClient(p.Thread) && c.isUnderConstruction(r)) {
			points = append(points, p)
		}
	}
	return points
}

func (c *Judge) isLibraryThread(p *order.Point, r *record) bool {
	client := p.Client
	if client.Spawn == nil {
		// A function that is handed the object, such as an option, is run by the library.
		return client.Registered && !slices.ContainsFunc(client.Function.Params, func(param *ir.Reg) bool {
			return client.Function.Env != nil && param.Typ.Elem == r.Object.Type
		})
	}
	return client.Spawn.Assumed && (!client.Spawn.Remote || p.Thread != client) || client.Parent == nil
}

func sameCode(a, b *engine.Thread) bool { return a.Spawn == b.Spawn && a.Function == b.Function }

// isClient reports whether the environment starts a thread, and not the library.
func isClient(t *engine.Thread) bool { return t.IsAssumed() }

// isUnderConstruction reports whether an access goes through an object that its own
// thread has made.
func (c *Judge) isUnderConstruction(r *record) bool {
	return !r.Object.Scope.IsRoot() && (r.Object.Kind == engine.Allocated || slices.ContainsFunc(r.Pointer.Addrs, func(a domain.Address) bool {
		return c.Objects[a.Object].Kind == engine.Allocated && a.Recent && !c.Objects[a.Object].Scope.IsRoot()
	}))
}

// MayHaveLock reports whether an access in a library may hold another's lock after all:
// its thread is started with it, or the engine has lost track of it.
func (c *Judge) MayHaveLock(r *record, t *engine.Thread, other *record) bool {
	return c.code != nil && slices.ContainsFunc(c.heldLocks(other), func(l heldLock) bool {
		n := need{Class: l.Class}
		return c.code.mayHeld.In(t.Function, n).Expects ||
			!l.Class.IsLoose() && !c.holdsAnyLock(r) && c.code.mayHeld.At(site{Function: r.Frame.Function, Instr: r.Instr}, n)
	})
}

// holdsAnyLock also counts a lock that only one thread has, which is the wrong one and not a lost one.
func (c *Judge) holdsAnyLock(r *record) bool {
	return !locks.Real(c.Result, r.Held).IsEmpty()
}
