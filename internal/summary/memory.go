package summary

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// stepMemory handles the instructions that touch memory, and reports whether this is one.
func (r *run) stepMemory(instr ir.Instr) bool {
	switch i := instr.(type) {
	case *ir.Load:
		addr := r.eval(i.Addr).at(0)
		r.access(addr, action{size: i.Dst.Typ.Size, order: i.Order})
		r.define(i.Dst, r.loadValue(addr, i.Dst.Typ))
	case *ir.Store:
		r.stepStore(i.Addr, i.Value, i.Order)
	case *ir.Update:
		r.define(i.Dst, r.loadValue(r.eval(i.Addr).at(0), typeOf(i.Dst)))
		r.access(r.eval(i.Addr).at(0), action{size: i.Value.Type().Size, order: i.Order})
		r.stepStore(i.Addr, i.Value, i.Order)
	case *ir.Copy:
		elements := step{kind: indexTerm, number: i.Elem.Size}
		from, to := followed(r.eval(i.From), elements).at(0), followed(r.eval(i.To), elements).at(0)
		r.access(from, action{size: i.Elem.Size})
		r.access(to, action{size: i.Elem.Size, write: true})
		r.storeValue(to, argument{i.Elem, r.loadValue(from, i.Elem)})
	case *ir.Fill:
		r.access(r.eval(i.Addr).at(0), action{extent: ir.Rest, write: true, scramble: holdsPointers(r, i.Addr)})
	case *ir.Touch:
		r.stepTouch(i)
	case *ir.Table:
		r.stepTable(i)
	default:
		return false
	}
	return true
}

func holdsPointers(r *run, addr ir.Operand) bool {
	elem := addr.Type().Elem
	return elem == nil || len(r.leaves.of(elem)) > 0
}

func (r *run) stepStore(addr, stored ir.Operand, order ir.Order) {
	at, typ := r.eval(addr).at(0), stored.Type()
	if order != ir.Hidden || typ.Kind != ir.Pointer {
		r.access(at, action{size: typ.Size, order: order, write: true})
	}
	r.storeValue(at, argument{typ, r.eval(stored)})
}

func (r *run) stepTouch(i *ir.Touch) {
	if i.Verb != "" && i.Order == ir.Relaxed && !i.Write {
		return // a lock's use of its own word, which is too common to keep
	}
	a := action{extent: i.Extent, order: i.Order, write: i.Write, inert: i.Write && !i.Clobber, guess: i.Guess || i.Verb != ""}
	a.scramble = i.Clobber && !i.Numbers && holdsPointers(r, i.Addr)
	if size, ok := i.Size.(*ir.Const); ok {
		a.size = size.Int
	} else if i.Extent == ir.Bytes {
		a.extent = ir.Rest
	}
	for _, l := range r.leaves.of(i.Addr.Type()) {
		r.access(r.eval(i.Addr).at(l.offset), a)
	}
}

// stepTable does not follow what a map holds: what goes in escapes, and what comes
// out is anything that the map reaches.
func (r *run) stepTable(i *ir.Table) {
	table := r.eval(i.Map).at(0)
	r.access(table, action{extent: ir.Whole, order: i.Order, write: i.Op.Writes(), scramble: i.Op == ir.TableSet})
	if i.Op == ir.TableSet {
		r.escapeAll(r.eval(i.Key))
		r.escapeAll(r.eval(i.Value))
	}
	r.define(i.Dst, r.contentsOf(table, typeOf(i.Dst)))
}

// contentsOf returns a value taken from a map or a channel.
func (r *run) contentsOf(containers []*term, typ *ir.Type) value {
	terms := []*term{unknown}
	for _, t := range containers {
		if !t.isFresh() {
			terms = include(terms, t.beyond())
		}
	}
	return r.leaves.filled(typ, terms...)
}

func (r *run) loadValue(addrs []*term, typ *ir.Type) value {
	var v value
	for _, l := range r.leaves.of(typ) {
		var terms []*term
		for _, addr := range addrs {
			terms = r.load(terms, l.address(addr))
		}
		for _, t := range terms {
			v = append(v, part{l.offset, t})
		}
	}
	return v
}

// load adds to a set the pointers that a cell may hold.
func (r *run) load(set []*term, addr *term) []*term {
	if addr.kind == taggedTerm {
		addr = addr.base
	}
	switch {
	case addr == null:
		return set
	case addr == unknown || addr.root.exposure != Followed:
		return include(set, unknown)
	case addr.kind == beyondTerm:
		return include(set, addr)
	case !addr.isFresh():
		set = include(set, addr.follow(step{kind: loadTerm}))
	case addr.root.object.scrambled:
		set = include(set, unknown)
	case !addr.root.object.constant || len(addr.cell().held) == 0:
		set = include(set, null)
	}
	for _, t := range addr.cell().held {
		set = include(set, t)
	}
	return set
}

func (r *run) storeValue(addrs []*term, stored argument) {
	for _, l := range r.leaves.of(stored.typ) {
		terms := stored.value.at(l.offset)
		for _, addr := range addrs {
			r.store(l.address(addr), terms)
		}
	}
}

func (r *run) store(addr *term, terms []*term) {
	if addr.kind == taggedTerm {
		addr = addr.base
	}
	switch {
	case addr == null || len(terms) == 0:
	case addr == unknown || addr.root.exposure != Followed:
		r.escape(terms...)
	case addr.kind == beyondTerm:
		r.escape(terms...)
		r.access([]*term{addr}, action{order: ir.Hidden, write: true, scramble: true})
	default:
		r.storeExactly(addr, terms)
	}
}

func (r *run) storeExactly(addr *term, terms []*term) {
	cell := addr.cell()
	before := len(cell.held)
	for _, t := range terms {
		cell.held = include(cell.held, t)
		if object := addr.root.object; object != nil && !t.isVague() && !slices.Contains(object.contents, t) {
			object.contents = append(object.contents, t)
		}
	}
	if !addr.stored {
		addr.stored, r.cells = true, append(r.cells, addr)
	}
	r.changed = r.changed || len(cell.held) > before
}

// reach calls visit on some pointers and, through fresh objects, on all that they hold.
func (r *run) reach(visit func(*term), from ...*term) {
	r.stamp++
	var found []*term
	add := func(t *term) {
		if t.isFresh() {
			t = t.root
		}
		if t.root != unknown && t != null && t.seen != r.stamp {
			t.seen, found = r.stamp, append(found, t)
		}
	}
	for _, t := range from {
		add(t)
	}
	for next := 0; next < len(found); {
		if object := found[next].object; object != nil {
			for _, inner := range object.contents {
				add(inner)
			}
		}
		next++
	}
	for _, t := range found {
		visit(t)
	}
}

func (r *run) escapeAll(v value) {
	for _, p := range v {
		r.escape(p.term)
	}
}

// escape notes pointers that are kept where no path leads.
func (r *run) escape(terms ...*term) {
	for _, t := range terms {
		if !t.isVague() && !t.escaped {
			t.escaped, r.escaped = true, append(r.escaped, t)
		}
	}
}

// recordEscapes comes last, when all that was stored in the escaped objects is known.
func (r *run) recordEscapes() {
	r.reach(func(t *term) {
		if t = t.pointee(); t.kind == beyondTerm {
			t = t.base
		}
		if t.root.exposure == Followed {
			r.main.record(effect{action: action{kind: escapes, at: t}}, site{})
		}
	}, r.escaped...)
}

// unseen records a call of unseen code that is given some pointers.
func (r *run) unseen(given value) {
	terms := make([]*term, len(given))
	for i, p := range given {
		terms[i] = p.term
	}
	r.access(terms, action{extent: ir.Reachable, write: true, scramble: true, guess: true})
	r.reach(r.obscure, terms...)
}

// access records an access through a pointer that is any of addrs.
func (r *run) access(addrs []*term, a action) {
	if a.order == ir.Hidden && !a.write {
		return
	}
	a.guess = a.guess || !oneOrigin(addrs)
	var wide []*term
	for _, addr := range addrs {
		if a.extent == ir.Reachable || addr.kind == beyondTerm {
			wide = append(wide, addr)
		} else {
			r.accessOne(addr, a)
		}
	}
	if len(wide) > 0 {
		a.extent, a.size, a.guess = ir.Reachable, 0, true
		r.reach(func(t *term) { r.accessOne(t.beyond(), a) }, wide...)
	}
}

// oneOrigin reports whether the alternatives all lead from one input. If not, the
// order of stores, which is not followed, may rule any of them out.
func oneOrigin(addrs []*term) bool {
	var root *term
	for _, addr := range addrs {
		if addr != null {
			if root != nil && root != addr.root {
				return false
			}
			root = addr.root
		}
	}
	return true
}

func (r *run) accessOne(addr *term, a action) {
	if addr.kind == taggedTerm {
		addr = addr.base
	}
	if addr.isVague() || addr.root.exposure == Trusted || addr.root.exposure == Shallow && a.guess && !a.write {
		return
	}
	if addr.isFresh() && !r.accessFresh(addr, &a) {
		return
	}
	if addr.kind == indexTerm && a.extent <= ir.Rest {
		addr, a.extent, a.size = addr.base, ir.Rest, 0
	}
	a.kind, a.at = accesses, addr
	if a.order == ir.Hidden {
		a.guess = true
		r.main.record(effect{action: a}, site{})
		return
	}
	r.record(effect{action: a})
	if a.order.Acquires() && !a.write {
		r.now.doubt |= addr.rootBit()
	}
}

// accessFresh reports whether an access to a fresh object can matter to the caller,
// who has it only once the function is done with it.
func (r *run) accessFresh(addr *term, a *action) bool {
	if object := addr.root.object; a.scramble && !object.scrambled {
		object.scrambled, r.changed = true, true
	}
	a.guess = true
	return r.now.into == &r.started && a.order != ir.Hidden
}
