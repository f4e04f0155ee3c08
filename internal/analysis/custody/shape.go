package custody

import (
	"maps"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/ir"
)

// A shape is a guess at how the objects of one type, its nodes, are kept. It is one of these:
//
//	a slot       root
//	a list       root, node.next
//	a queue      root, node.next, and a tail that points to the last node
//	a ring       node.next and node.previous, through a root that has both
type shape struct {
	nodes          *ir.Type
	target         int64 // the place in a node to which links point
	next, previous int64 // the places of a node's links, or absent
	linkSize       int64
	roots          []*root
	// tail is that of a queue, which has one root. If clearsTail, it is null while the queue is empty.
	tail       *root
	clearsTail bool
	// findsByAddress lets a thread unlink a node of a ring that it has not reached from the root.
	findsByAddress bool
}

const absent = -1

// A root is a cell outside the nodes, or an array of those, with the lock of what it leads to.
type root struct {
	object uint32
	cells  domain.Offset
	guard  locks.Guard
	locks  domain.Addresses
}

func (s *shape) isRing() bool { return s.previous != absent }

// guess lists the shapes that some objects may have, for each place in them to which a root points.
func (l *listing) guess(typ *ir.Type) (guesses [][]shape) {
	roots, links := map[int64][]*root{}, map[int64][]int64{}
	var linkSize int64
	for _, a := range l.accesses {
		if store, ok := a.Instr.(*ir.Store); !ok || store.Value.Type().Kind != ir.Pointer {
			continue
		}
		for _, to := range a.Stored.Addrs {
			if !l.isOf(to.Object, typ) || !to.Offset.IsConstant() {
				continue
			}
			target := to.Offset.Base
			linkSize = a.Size
			for _, at := range a.Pointer.Addrs {
				if !l.isOf(at.Object, typ) {
					roots[target] = l.addRoot(roots[target], a, at)
				} else if at.Offset.IsConstant() && !slices.Contains(links[target], at.Offset.Base) {
					links[target] = append(links[target], at.Offset.Base)
				}
			}
		}
	}
	for _, target := range slices.Sorted(maps.Keys(roots)) {
		guarded := slices.DeleteFunc(roots[target], func(r *root) bool { return !l.findGuard(r) })
		if slices.Sort(links[target]); len(guarded) > 0 {
			all := shapesOf(shape{nodes: typ, target: target, next: absent, previous: absent, linkSize: linkSize}, guarded, links[target])
			guesses = append(guesses, all[:min(len(all), budget.CustodyShapes)])
		}
	}
	return guesses
}

func (l *listing) isOf(object uint32, typ *ir.Type) bool {
	o := l.Objects[object]
	return o.Type == typ && o.IsOnHeap()
}

// addRoot notes a cell in which a node is stored under a lock.
func (l *listing) addRoot(roots []*root, store *access, at domain.Address) []*root {
	o := l.Objects[at.Object]
	isLocked := store.held.Any(func(held domain.Hold) bool { return !l.Locks[held.Lock].IsGhost(l.Result) })
	if !isLocked || !o.Shared || o.Exposed || o.Kind != engine.Allocated && o.Kind != engine.Static {
		return roots
	}
	for _, r := range roots {
		if r.object == at.Object && (at.Offset.Leq(r.cells) || r.cells.Leq(at.Offset)) {
			r.cells = r.cells.Join(at.Offset)
			return roots
		}
	}
	return append(roots, &root{object: at.Object, cells: at.Offset})
}

func (r *root) has(at domain.Address) bool { return at.Object == r.object && at.Offset.Leq(r.cells) }

// findGuard picks the lock that is held at most accesses to a root, and reports whether there is one.
func (l *listing) findGuard(r *root) bool {
	type candidate struct {
		locks.Guard
		locks domain.Addresses
		count int
	}
	var candidates []candidate
	for _, a := range l.accesses {
		for _, at := range a.Pointer.Addrs {
			if !r.has(at) || a.Extent != ir.Bytes {
				continue
			}
			l.guardsAt(a, at, func(guard locks.Guard, lock *engine.Lock) {
				guard.Shared = false
				i := slices.IndexFunc(candidates, func(c candidate) bool { return locks.Exclude([]locks.Guard{c.Guard}, []locks.Guard{guard}, l.Root) })
				if i < 0 {
					i, candidates = len(candidates), append(candidates, candidate{Guard: guard})
				}
				candidates[i].count++
				candidates[i].locks = candidates[i].locks.Join(lock.Addrs)
			})
		}
	}
	if len(candidates) > 0 {
		best := slices.MaxFunc(candidates, func(a, b candidate) int { return a.count - b.count })
		r.guard, r.locks = best.Guard, best.locks
	}
	return len(candidates) > 0
}

// shapesOf lists the shapes that some roots and links can make, those with more of them first.
func shapesOf(slot shape, roots []*root, links []int64) (shapes []shape) {
	with := func(s shape, roots ...*root) shape {
		s.roots = roots
		return s
	}
	if len(links) == 2 {
		ring := slot
		ring.next, ring.previous = links[0], links[1]
		ring.roots = slices.DeleteFunc(slices.Clone(roots), func(r *root) bool {
			return !slices.ContainsFunc(roots, func(other *root) bool {
				return other.object == r.object && other.cells == r.cells.Plus(ring.previous-ring.next)
			})
		})
		if len(ring.roots) > 0 {
			byAddress := ring
			byAddress.findsByAddress = true
			return []shape{ring, byAddress}
		}
	}
	for _, next := range append(links, absent) {
		list := slot
		list.next = next
		shapes = append(shapes, with(list, roots...))
		if next != absent && len(roots) == 2 && roots[0].cells.IsConstant() && roots[1].cells.IsConstant() {
			for i := range 4 {
				queue := with(list, roots[i%2])
				queue.tail, queue.clearsTail = roots[1-i%2], i < 2
				shapes = append(shapes, queue)
			}
		}
		for i := 0; len(roots) > 1 && i < len(roots); i++ {
			shapes = append(shapes, with(list, roots[i]))
		}
	}
	return shapes
}

// A role is what a cell is to a shape.
type role uint8

const (
	unrelated role = iota
	forward
	backward
	tail
	garbled // the access covers more or less than one link, or links of several roles
)

// A place says which cells of a shape an access may be to.
type place struct {
	role role
	// roots has one for each of the access's addresses that is a root's. isRoot means that they all are.
	roots  map[domain.Address]*root
	isRoot bool
}

func (l *listing) placeOf(s *shape, a *access) (p place) {
	note := func(span domain.Span, cells domain.Offset, size int64, what role) (is bool) {
		if !span.Overlaps(domain.Span{Offset: cells, Size: size}) {
			return false
		}
		if !span.Leq(cells) || span.Size != size || p.role != unrelated && p.role != what {
			what = garbled
		}
		p.role = what
		return true
	}
	size := s.linkSize
	for _, at := range a.Pointer.Addrs {
		span := l.Span(a.Access, at)
		if l.isOf(at.Object, s.nodes) {
			if s.next != absent {
				note(span, domain.At(s.next), size, forward)
			}
			if s.isRing() {
				note(span, domain.At(s.previous), size, backward)
			}
			continue
		}
		for _, r := range s.roots {
			if r.object == at.Object && (note(span, r.cells, size, forward) || s.isRing() && note(span, r.cells.Plus(s.previous-s.next), size, backward)) {
				p.add(at, r)
			}
		}
		if s.tail != nil && s.tail.object == at.Object && note(span, s.tail.cells, size, tail) {
			p.add(at, s.roots[0])
		}
	}
	p.isRoot = len(p.roots) == len(a.Pointer.Addrs)
	return p
}

func (p *place) add(at domain.Address, r *root) {
	if p.roots == nil {
		p.roots = map[domain.Address]*root{}
	}
	p.roots[at] = r
}

// holdAt returns how the lock of each root that an access may be to is held.
func (l *listing) holdAt(a *access, p place) hold {
	least := listed
	for at, r := range p.roots {
		best := none
		l.guardsAt(a, at, func(guard locks.Guard, _ *engine.Lock) {
			shared := guard.Shared
			if guard.Shared = false; locks.Exclude([]locks.Guard{guard}, []locks.Guard{r.guard}, l.Root) {
				best = max(best, map[bool]hold{true: reading, false: listed}[shared])
			}
		})
		least = min(least, best)
	}
	return least
}
