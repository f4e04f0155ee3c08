package custody

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// nextOf and previousOf return the links of what a link points to, be that a node or a ring's root.
func (s *shape) nextOf(link pointer) pointer     { return link.plus(s.next - s.target) }
func (s *shape) previousOf(link pointer) pointer { return link.plus(s.previous - s.target) }

// holderOf is the reverse of those.
func (s *shape) holderOf(at pointer, what role) pointer {
	if what == backward {
		return at.plus(s.target - s.previous)
	}
	return at.plus(s.target - s.next)
}

// roleIn returns what a place in a node is.
func (s *shape) roleIn(at pointer) role {
	switch {
	case s.next != absent && at.offset == s.next:
		return forward
	case s.isRing() && at.offset == s.previous:
		return backward
	}
	return unrelated
}

func (w *walk) allocate(s *state, alloc *ir.Alloc) {
	p := s.add(node{hold: owned, isNotNull: true, isFresh: true}, 0)
	if s.bind(w.depth(), alloc.Dst, p); alloc.Zeroed && w.next != absent {
		s.set(p.plus(w.next), pointer{symbol: null}, forward)
	}
}

// addressOf returns the operand through which an instruction makes an access.
func addressOf(a *access) ir.Operand {
	switch instr := a.Instr.(type) {
	case *ir.Load:
		return instr.Addr
	case *ir.Store:
		if a.Extent == ir.Whole {
			return instr.Value
		}
		return instr.Addr
	case *ir.Update:
		if a.Extent != ir.Whole {
			return instr.Addr
		}
	case *ir.Fill:
		return instr.Addr
	case *ir.Touch:
		if instr.Extent != ir.Reachable {
			return instr.Addr
		}
	case *ir.Copy:
		if a.Write {
			return instr.To
		}
		return instr.From
	}
	return nil
}

// note records the custody with which some accesses are made. One that garbles a link must be to a node that is owned.
func (w *walk) note(s *state, accesses []*access, skipped func(*access) bool) {
	for _, a := range accesses {
		p := w.known(s, addressOf(a))
		held := min(s.node(p).hold, owned)
		if what, _ := w.linkAt(s, p); held == none && (what != unrelated || p.symbol == null) {
			held = owned // on this path it is to no node
		}
		if earlier, isWalked := w.holds[a]; !isWalked || held < earlier {
			w.holds[a] = held
		}
		if w.places[a].role == unrelated || !changesLinks(a) || skipped != nil && skipped(a) {
			continue
		}
		switch {
		case s.owns(p):
			s.node(p).hold = owned
			s.forget(func(c cell) bool { return c.at.symbol == p.symbol })
			if fill, ok := a.Instr.(*ir.Fill); ok && isZero(fill.Byte) && p.offset == 0 && a.Size >= w.nodes.Size && a.Size == constantOf(fill.Size) && w.next != absent {
				s.set(p.plus(w.next), pointer{symbol: null}, forward)
			}
		case w.hasNode(a.Pointer.Addrs) || len(a.Stored.Addrs) > 0 || !isClearing(a) || !isUnshared(a):
			w.failed = true
		}
	}
}

func constantOf(value ir.Operand) int64 {
	if constant, ok := value.(*ir.Const); ok {
		return constant.Int
	}
	return -1
}

func isZero(value ir.Operand) bool { return constantOf(value) == 0 }

func isClearing(a *access) bool {
	switch instr := a.Instr.(type) {
	case *ir.Fill:
		return isZero(instr.Byte)
	case *ir.Store:
		return isZero(instr.Value)
	}
	return false
}

func isUnshared(a *access) bool { return a.isAlone || a.Private == 1<<len(a.Pointer.Addrs)-1 }

// access makes the accesses of an instruction.
func (w *walk) access(s *state, instr ir.Instr, accesses []*access) []*state {
	var address ir.Operand
	switch instr := instr.(type) {
	case *ir.Load:
		if instr.Dst.Typ.Kind == ir.Pointer {
			address = instr.Addr
		}
	case *ir.Store:
		if instr.Value.Type().Kind == ir.Pointer {
			address = instr.Addr
		}
	}
	if address == nil || w.top().Function.Approximate {
		w.noteStored(s, accesses)
		w.note(s, accesses, nil)
		return []*state{s}
	}
	if w.known(s, address) == (pointer{symbol: null}) {
		return nil
	}
	if base, _ := w.baseOf(s, address); base != nil && s.bound(w.depth(), base).symbol == null {
		return nil
	}
	own := slices.DeleteFunc(slices.Clone(accesses), func(a *access) bool { return a.Extent == ir.Whole })
	states := w.reach(s, address, own)
	for _, s := range states {
		at := w.known(s, address)
		what, held := w.linkAt(s, at)
		store, stores := instr.(*ir.Store)
		isReset := stores && what == unrelated && w.resets(s, store, own)
		if what == unrelated {
			w.noteStored(s, own)
		}
		w.note(s, accesses, func(*access) bool { return what != unrelated || isReset })
		switch {
		case what == unrelated:
		case !stores:
			s.bind(w.depth(), instr.Head().Dst, w.load(s, at, what, held))
		case held >= owned:
			s.node(at).hold = owned
			s.set(at, w.known(s, store.Value), what)
		case held == listed:
			w.store(s, at, what, w.known(s, store.Value))
		default:
			w.failed = true
		}
	}
	return states
}

// linkAt returns what a cell is, if the thread has custody of it.
func (w *walk) linkAt(s *state, at pointer) (role, hold) {
	if held := s.node(at).hold; held != none {
		return w.roleIn(at), held
	}
	for _, r := range s.roots {
		switch {
		case at == r.at:
			return forward, r.hold
		case w.isRing() && at == r.at.plus(w.previous-w.next):
			return backward, r.hold
		case w.tail != nil && at == w.tailOf(r.at):
			return tail, r.hold
		}
	}
	return unrelated, none
}

// beside returns the cell of one root that goes with the cell of another.
func beside(at pointer, from, to *root) pointer {
	if from.object == to.object {
		return at.plus(to.cells.Base - from.cells.Base)
	}
	return pointer{symbolOf(to.object), to.cells.Base}
}

func (w *walk) tailOf(head pointer) pointer { return beside(head, w.roots[0], w.tail) }

// reach takes custody of the list at an address, if the accesses there show that it is a root's and its lock is held.
func (w *walk) reach(s *state, address ir.Operand, accesses []*access) []*state {
	at := w.known(s, address)
	if what, _ := w.linkAt(s, at); what != unrelated || s.node(at).hold != none || len(accesses) == 0 {
		return []*state{s}
	}
	held, what, isAlone := listed, w.places[accesses[0]].role, false
	for _, a := range accesses {
		p := w.places[a]
		if p.role != what || what == unrelated || what == garbled {
			return []*state{s}
		}
		if !p.isRoot && (at.symbol >= null || !w.isNamedRoot(at)) {
			w.find(s, address, accesses)
			return []*state{s}
		}
		if own := w.holdAt(a, p); own == none && a.isAlone {
			isAlone = true
		} else {
			held = min(held, own)
		}
	}
	if at = w.name(s, address, accesses); held == none || at.symbol == unknown || at.offset == somewhere {
		return []*state{s}
	}
	switch what {
	case tail:
		at = beside(at, w.tail, w.roots[0])
	case backward:
		at = at.plus(w.next - w.previous)
	default:
	}
	s.roots, s.isAlone = append(s.roots, guardedRoot{at, held, w.tail != nil}), s.isAlone || isAlone
	if w.tail != nil {
		return w.openQueue(s, at, held)
	}
	return []*state{s}
}

// name gives a symbol to the object that an address is in, if it has none.
func (w *walk) name(s *state, address ir.Operand, accesses []*access) pointer {
	base, p := w.baseOf(s, address)
	if base != nil && s.bound(w.depth(), base).symbol == unknown && p.offset != somewhere {
		first := accesses[0].Pointer.Addrs
		to := s.add(node{isNotNull: true}, 0)
		if engine.IsExact(first) && w.Objects[first[0].Object].Scope.IsRoot() &&
			!slices.ContainsFunc(accesses, func(a *access) bool { return !a.Pointer.Addrs.Equal(first) }) {
			to = pointer{symbolOf(first[0].Object), first[0].Offset.Base - p.offset}
		}
		s.bind(w.depth(), base, to)
	}
	return w.known(s, address)
}

// resets reports whether a store empties a root, which needs no lock since it gives nobody a node.
func (w *walk) resets(s *state, store *ir.Store, accesses []*access) bool {
	if len(accesses) == 0 || slices.ContainsFunc(accesses, func(a *access) bool { return !w.places[a].isRoot || w.places[a].role == garbled }) {
		return false
	}
	from, at := w.baseOf(s, store.Addr)
	other, to := w.baseOf(s, store.Value)
	isOwn := w.isRing() && from == other && at.symbol == to.symbol && at.offset != somewhere &&
		w.holderOf(pointer{1, at.offset}, w.places[accesses[0]].role).offset == to.offset && (from != nil || at.symbol != unknown)
	if !isOwn && to.symbol != null {
		return false
	}
	w.cuts = w.cuts || slices.ContainsFunc(accesses, func(a *access) bool { return !isUnshared(a) })
	return true
}

// load returns what a link holds.
func (w *walk) load(s *state, at pointer, what role, held hold) pointer {
	value := s.contents(at)
	switch {
	case value.symbol != unknown:
	case held == ownsRest && what == forward:
		s.node(at).hold, value = owned, s.add(node{hold: ownsRest}, w.target)
	case held >= owned || what == tail || what == backward && len(s.edges) > 0:
	default:
		value = s.add(node{hold: held, isNotNull: w.isRing()}, w.target)
		if holder := w.holderOf(at, what); what == backward {
			s.set(w.nextOf(value), holder, forward)
		} else if w.isRing() && len(s.edges) == 0 {
			s.set(w.previousOf(value), holder, backward)
		}
	}
	s.set(at, value, what)
	return value
}

// store changes a link of a list whose lock is held.
func (w *walk) store(s *state, at pointer, what role, value pointer) {
	old, holder := s.contents(at), w.holderOf(at, what)
	if what == forward {
		w.relink(s, at, old, value)
	}
	// Another name may be of the same cell, unless that is known to hold something else.
	isRoot := func(at pointer) bool { return s.node(at).hold == none }
	s.forget(func(c cell) bool {
		isApart := s.owns(c.at) || c.role != what || c.holds == value || c.at.symbol == at.symbol || c.at.symbol < null && at.symbol < null ||
			!w.isRing() && (isRoot(c.at) != isRoot(at) || c.holds.symbol == null && s.node(old).isNotNull)
		return !isApart
	})
	if s.set(at, value, what); what == forward && s.owns(value) {
		*s.node(value) = node{hold: listed, isNotNull: true}
		if w.isRing() {
			s.edges = append(s.edges, edge{value, s.contents(w.nextOf(value))})
		}
	}
	if !w.isRing() {
		return
	}
	if w.failed = w.failed || value.symbol == unknown || value.symbol == null; what == forward {
		s.edges = append(s.edges, edge{holder, value})
	} else {
		s.edges = append(s.edges, edge{value, holder})
	}
	s.edges = slices.DeleteFunc(s.edges, func(e edge) bool {
		return !s.owns(e.from) && s.contents(w.nextOf(e.from)) == e.to && s.contents(w.previousOf(e.to)) == e.from
	})
}

// relink checks that a new value for a forward link leaves no node in two places, and gives the thread those that it takes out.
func (w *walk) relink(s *state, at, old, value pointer) {
	after := func(link pointer) pointer {
		if w.next == absent {
			return pointer{symbol: null}
		}
		return s.contents(w.nextOf(link))
	}
	isAdded := s.owns(value) && value.offset == w.target
	w.reinserts = w.reinserts || isAdded && !s.node(value).isFresh
	rest := value
	if isAdded {
		rest = after(value)
	}
	isListed := s.node(old).hold == listed && old.offset == w.target
	switch {
	case rest.symbol == unknown:
		w.failed = true
	case rest == old:
	case isListed && rest == after(old):
		w.take(s, at, old, rest, owned)
	case w.isRing() && !isAdded && s.holdOfRoot(at) != none && value == w.holderOf(at, forward):
		w.cuts = true
		s.unlist()
	case w.isRing() || rest.symbol != null:
		w.failed = true
	case isListed:
		w.take(s, at, old, rest, ownsRest)
	default:
		s.unlist(at)
	}
}

// take gives the thread a node that a link no longer leads to. Any other name may be of that node, but for its neighbours'.
func (w *walk) take(s *state, at, taken, next pointer, with hold) {
	kept := []pointer{at, taken, next}
	for _, c := range s.cells {
		if c.role == tail && with == owned && w.differ(s, taken, c.holds) {
			kept = append(kept, c.holds)
		}
	}
	if s.unlist(kept...); with == ownsRest {
		s.forget(func(c cell) bool { return c.at.symbol == taken.symbol })
	}
	if s.node(taken).isPresumed {
		s.hasFound = true
	} else {
		w.takes = true
	}
	s.node(taken).hold, s.node(taken).isPresumed = with, false
}

// openQueue splits a state by whether a queue has no node, one, or more.
func (w *walk) openQueue(empty *state, head pointer, held hold) []*state {
	one, more, nothing := empty.clone(), empty.clone(), pointer{symbol: null}
	if empty.set(head, nothing, forward); w.clearsTail {
		empty.set(w.tailOf(head), nothing, tail)
	}
	for _, s := range []*state{one, more} {
		some := func() pointer { return s.add(node{hold: held, isNotNull: true}, w.target) }
		last := some()
		s.set(w.nextOf(last), nothing, forward)
		s.set(w.tailOf(head), last, tail)
		if s.set(head, last, forward); s == more {
			first := some()
			s.set(head, first, forward)
			s.set(w.nextOf(first), some(), forward)
		}
	}
	return []*state{empty, one, more}
}

// letGo checks that the lists are whole, as their lock is released.
func (w *walk) letGo(s *state) {
	w.failed = w.failed || len(s.edges) > 0
	for _, r := range s.roots {
		if !r.isQueue {
			continue
		}
		first, last := s.contents(r.at), s.contents(w.tailOf(r.at))
		isEmpty := first.symbol == null && (last.symbol == null || !w.clearsTail)
		isWhole := s.node(first).isNotNull && s.node(last).hold == r.hold && last.offset == w.target && s.contents(w.nextOf(last)).symbol == null
		w.failed = w.failed || !isEmpty && !isWhole
	}
	s.unlist()
	s.forget(func(c cell) bool { return !s.owns(c.at) })
	s.roots, s.isAlone = nil, false
}
