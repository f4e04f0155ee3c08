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
		r.define(i.Dst, r.loadValue(addr, i.Dst.Typ, i.Anytime))
	case *ir.Store:
		r.stepStore(i.Addr, i.Value, i.Order)
	case *ir.Update:
		r.define(i.Dst, r.loadValue(r.eval(i.Addr).at(0), typeOf(i.Dst), false))
		r.access(r.eval(i.Addr).at(0), action{size: i.Value.Type().Size, order: i.Order})
		r.stepStore(i.Addr, i.Value, i.Order)
	case *ir.Copy:
		elements := step{kind: indexTerm, number: i.Elem.Size}
		from, to := followed(r.eval(i.From), elements).at(0), followed(r.eval(i.To), elements).at(0)
		r.access(from, action{size: i.Elem.Size})
		r.access(to, action{size: i.Elem.Size, write: true})
		r.storeValue(to, argument{i.Elem, r.loadValue(from, i.Elem, false)})
	case *ir.Fill:
		r.access(r.eval(i.Addr).at(0), action{extent: ir.Rest, write: true, scramble: holdsPointers(i.Addr)})
	case *ir.Touch:
		r.stepTouch(i)
	case *ir.Table:
		r.stepTable(i)
	default:
		return false
	}
	return true
}

func holdsPointers(addr ir.Operand) bool {
	elem := addr.Type().Elem
	return elem == nil || elem.HasPointers()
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
	a.scramble = i.Clobber && !i.Numbers && holdsPointers(i.Addr)
	if size, ok := i.Size.(*ir.Const); ok {
		a.size = size.Int
	} else if i.Extent == ir.Bytes {
		a.extent = ir.Rest
	}
	if i.Entrusted {
		r.accessOne(entrusted, a)
		return
	}
	for _, l := range r.leaves.of(i.Addr.Type()) {
		r.access(r.eval(i.Addr).at(l.offset), a)
	}
}

// stepTable does not follow what a map holds: what goes in escapes, and what comes
// out is anything that the map reaches.
func (r *run) stepTable(i *ir.Table) {
	table := r.eval(i.Map).at(0)
	entry := slices.Concat(r.eval(i.Key), r.eval(i.Value))
	stores := i.Op == ir.TableSet && len(entry) > 0
	r.access(table, action{extent: ir.Whole, order: i.Order, write: i.Op.Writes(), scramble: stores})
	if stores {
		r.lose(table, entry.terms())
	}
	r.define(i.Dst, r.contentsOf(table, typeOf(i.Dst)))
}

// contentsOf returns a value taken from a map or a channel.
func (r *run) contentsOf(containers []*term, typ *ir.Type) value {
	terms := []*term{null}
	for _, t := range containers {
		switch {
		case t.isTrusted():
			terms = include(terms, guarded)
		case t.isFresh() && !t.root.object.lent:
			terms = include(terms, unknown)
		default:
			terms = include(terms, t.beyond())
		}
	}
	return r.leaves.filled(typ, terms...)
}

func (r *run) loadValue(addrs []*term, typ *ir.Type, late bool) value {
	var v value
	for _, l := range r.leaves.of(typ) {
		var terms []*term
		for _, addr := range addrs {
			terms = r.load(terms, l.address(addr), late)
		}
		for _, t := range terms {
			v = append(v, part{l.offset, t})
		}
	}
	return v
}

// load adds to a set the pointers that a cell may hold. A late load is one that a
// callee makes at some time that its summary does not tell.
func (r *run) load(set []*term, addr *term, late bool) []*term {
	if addr.kind == taggedTerm {
		addr = addr.base
	}
	r.loadsLate = r.loadsLate || late
	switch {
	case addr == null:
		return set
	case addr.root.exposure == Trusted:
		return include(set, guarded)
	case addr.isVague() || addr.kind == beyondTerm:
		return include(set, addr)
	case !addr.isFresh() || addr.root.object.lent && !addr.root.object.constant:
		loaded := addr.follow(step{kind: loadTerm})
		if loaded.kind == loadTerm && !loaded.late {
			loaded.late = late || addr.isFresh() || r.now.calledBack || slices.ContainsFunc(r.cells, addr.mayBeCell)
		}
		set = include(set, loaded)
	case addr.root.object.scrambled || addr.root.object.escapes && !addr.root.object.constant:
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
	case addr == unknown || addr.isTrusted():
		r.lose([]*term{addr}, terms)
	case addr.kind == beyondTerm:
		r.lose([]*term{addr}, terms)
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
		if object := addr.root.object; object != nil && t != null && !slices.Contains(object.contents, t) {
			object.contents = append(object.contents, t)
		}
	}
	if addr.isFresh() && addr.root.object.escapes {
		r.markEscaped(terms)
	}
	if !addr.stored {
		addr.stored, r.cells = true, append(r.cells, addr)
	}
	if !addr.isFresh() || r.isPublished(addr) {
		r.publish(terms, addr.root.object != nil && addr.root.object.lent)
	}
	if len(cell.held) > before {
		r.changed, r.overtaken = true, r.overtaken || r.loadsLate
	}
}
