package sharing

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

func (g *reading) step(instr ir.Instr) {
	g.noteStep(instr)
	switch i := instr.(type) {
	case *ir.Alloc:
		g.allocate(i)
	case *ir.Call:
		g.call(i)
	case *ir.Spawn:
		g.spawn(i)
	case *ir.Return:
		g.offerFunctions(i, i.Value)
		g.found.result, g.found.exit = g.found.result.union(g.withoutCrowd(g.function, g.value(i.Value))), g.found.exit.join(g.now)
		g.notePooledResult(i)
	case *ir.Load, *ir.Store, *ir.Update, *ir.Copy, *ir.Fill, *ir.Touch, *ir.Table:
		g.stepMemory(i)
	case *ir.Lock, *ir.Unlock, *ir.Signal, *ir.Wait, *ir.Send, *ir.Receive:
		g.stepSync(i)
	default:
		g.define(instr.Head().Dst, g.compute(instr))
	}
}

func (g *reading) define(reg *ir.Reg, v value) {
	if reg != nil && len(v) > 0 {
		before := len(g.regs[reg.ID])
		g.regs[reg.ID] = g.regs[reg.ID].union(v)
		g.grown = g.grown || len(g.regs[reg.ID]) > before
	}
}

// raw returns the pointers of an operand as they were when it was defined.
func (g *reading) raw(operand ir.Operand) value {
	switch o := operand.(type) {
	case *ir.Reg:
		return g.regs[o.ID]
	case *ir.Address:
		return g.address(o)
	case *ir.FuncValue:
		return value{{pointer: pointer{tag: o.Function.Tag()}}}
	}
	return nil
}

// value returns the pointers of an operand, of which some may have been published since.
func (g *reading) value(operand ir.Operand) value {
	v := g.raw(operand)
	isPublished := func(p part) bool { return p.isFresh() && g.now.published.Has(p.place.Object.ID) }
	if g.now.published.IsEmpty() || !slices.ContainsFunc(v, isPublished) {
		return v
	}
	return v.mapped(func(p pointer) pointer {
		if isPublished(part{pointer: p}) {
			p = g.published(p)
			p.made = true
		}
		return p
	})
}

func (g *reading) address(a *ir.Address) value {
	if a.Global.ReadOnly || a.Global.ThreadLocal {
		return nil
	}
	global := g.ofGlobal(a.Global)
	p, typ, offset := global, a.Global.Typ, a.Offset
	if isBuiltForSharing(typ) {
		p = g.ofType(typ)
	}
	for typ.IsAggregate() && (offset != 0 || typ != a.Typ.Elem) {
		if typ.Kind == ir.Array {
			typ, offset = typ.Elem, offset%max(typ.Elem.Size, 1)
			continue
		}
		field := typ.FieldAt(offset)
		if field == nil {
			break
		}
		p, typ, offset = g.field(p, field), field.Type, offset-field.Offset
	}
	return value{{pointer: pointer{place: p, via: global}}}
}

func (g *reading) compute(instr ir.Instr) (v value) {
	switch i := instr.(type) {
	case *ir.Convert: // as from the unsafe.Pointer in an atomic.Pointer
		return g.raw(i.X).mapped(func(p pointer) pointer {
			if p.place == nil || p.tag != nil {
				return p
			}
			return g.retyped(p, i.Dst.Typ.Elem)
		})
	case *ir.Phi:
		for _, edge := range i.Edges {
			v = v.union(g.raw(edge))
		}
	case *ir.Pack:
		for n, field := range i.Dst.Typ.Fields {
			for _, p := range g.raw(i.Parts[n]) {
				v = v.adding(part{field.Offset + p.offset, p.pointer})
			}
		}
	case *ir.Extract:
		return g.raw(i.X).extract(i.Field)
	case *ir.FieldAddr:
		return g.moved(i.X, func(p *pointer) { p.place = g.field(g.retyped(*p, i.Field.Owner).place, i.Field) })
	case *ir.IndexAddr:
		_, fixed := i.Index.(*ir.Const)
		return g.moved(i.X, func(p *pointer) { p.element = p.element || !fixed })
	case *ir.Tagged:
		return g.tagged(i)
	case *ir.Untag:
		return g.raw(i.X).mapped(func(p pointer) pointer {
			if p.place == nil || p.tag != nil && i.Tag != nil && !i.Tag.MayBe(p.tag) {
				return pointer{}
			}
			p.tag = nil
			return g.retyped(p, i.Dst.Typ.Elem)
		})
	}
	return v
}

func (g *reading) moved(base ir.Operand, move func(*pointer)) value {
	return g.raw(base).mapped(func(p pointer) pointer {
		if p.place == nil {
			return pointer{}
		}
		p.tag = nil
		move(&p)
		return p
	})
}

// retyped names by its type an object that was known only by the interface that holds it.
func (g *reading) retyped(p pointer, typ *ir.Type) pointer {
	if p.place.Holder == nil || p.place.Type != nil || !isDeclared(typ) || p.pool != nil {
		return p
	}
	return pointer{place: g.ofType(typ)}.loadedThrough(p)
}

func (g *reading) tagged(i *ir.Tagged) value {
	if i.Tag == ir.OwnType {
		return g.raw(i.X)
	}
	v := g.raw(i.X).mapped(func(p pointer) pointer {
		p.tag = i.Tag
		return p
	})
	if len(v) == 0 {
		v = value{{pointer: pointer{tag: i.Tag}}}
	}
	g.offerContracts(i, v)
	if i.Dst.Typ.Foreign && !g.function.Approximate {
		for _, p := range v {
			g.handed = withType(g.handed, p.pointer)
		}
	}
	return v
}

func (g *reading) allocate(i *ir.Alloc) {
	object := g.objects[i]
	if object == nil {
		object = g.add(&Place{Type: i.Elem, Alloc: i, fresh: &fresh{}})
		if g.objects == nil {
			g.objects = map[*ir.Alloc]*Place{}
		}
		g.objects[i] = object
	}
	g.now.published = g.now.published.Remove(object.ID)
	g.define(i.Dst, value{{pointer: pointer{place: object}}})
}

// eachFresh visits the fresh objects that a value leads to.
func (h *heap) eachFresh(v value, visit func(object *Place)) {
	h.searches++
	var objects []*Place
	var reach func(pointer)
	reach = func(p pointer) {
		if p.isFresh() && p.place.Object.fresh.seen != h.searches {
			p.place.Object.fresh.seen = h.searches
			objects = append(objects, p.place.Object)
			eachHeld(p.place.Object, func(_ *Place, held pointer) { reach(held) })
		}
	}
	for _, p := range v {
		reach(p.pointer)
	}
	for _, object := range objects {
		visit(object)
	}
}

// publish lets other threads have what a value leads to. They come to it through via, unless that is nil.
func (g *reading) publish(v value, via *Place) {
	g.eachFresh(v, func(object *Place) {
		if via != nil && object.fresh.via == nil {
			object.fresh.via = via
		}
		if isBuiltForSharing(object.Type) || via != nil && hasOwnName(object) && !object.Alloc.Constant {
			g.now.published = g.now.published.Add(object.ID)
		}
	})
}

// primitives returns the places of a lock, channel or counter, by ID.
func (g *reading) primitives(addr ir.Operand) (ids []uint32) {
	for _, p := range g.raw(addr) {
		if p.place != nil {
			ids = append(ids, g.primitive(p.pointer))
		}
	}
	return ids
}

// otherField marks the lock of a second object of the receiver's type, as in a.Merge(b).
var otherField = &ir.Field{Name: "[other]"}

func (g *reading) primitive(p pointer) uint32 {
	if p.other {
		return g.field(p.place, otherField).ID
	}
	return g.classOf(p).ID
}

// classOf is the place that a pointer leads to, as all threads name it.
func (h *heap) classOf(p pointer) *Place {
	if p.isFresh() {
		return h.within(h.ofAlloc(p.place.Object.Alloc), p.place)
	}
	return p.place
}

func (g *reading) stepSync(instr ir.Instr) {
	switch i := instr.(type) {
	case *ir.Lock:
		g.lock(i)
	case *ir.Unlock:
		g.unlock(i)
	case *ir.Signal:
		if amount, ok := i.Amount.(*ir.Const); i.Kind != ir.Counter || ok && amount.Int < 0 {
			g.signal(i.Addr, i.Kind)
		}
	case *ir.Wait:
		g.await(i.Addr, i.Kind)
		if i.Kind == ir.Counter {
			g.joinThreads(i.Addr)
		}
	case *ir.Send:
		g.send(i)
		g.signal(i.Chan, ir.Queue)
		g.await(i.Chan, ir.Queue) // a channel may serve as a semaphore
	case *ir.Receive:
		if i.Dst != nil {
			g.define(i.Dst, g.received(i))
		}
		g.now.Received = true
		g.await(i.Chan, ir.Queue)
	}
}

func (g *reading) lock(i *ir.Lock) {
	for _, p := range g.value(i.Addr) {
		if g.isLock(p.pointer) && !i.Internal {
			lock := g.primitive(p.pointer)
			if place := g.places[lock]; place.Taken == nil || place.Taken.Pos == ir.NoPos {
				place.Taken = i
			}
			if !g.function.Approximate {
				g.found.locks = g.found.locks.Add(lock)
			}
			g.now.held = g.now.held.Without(lock).With(domain.Hold{Lock: lock, Shared: i.Mode == ir.Shared})
			g.now.Awaited = g.now.Awaited.Add(lock)
		}
	}
}

func (g *reading) unlock(i *ir.Unlock) {
	var locks domain.Set // several pointers may lead to one
	for _, p := range g.value(i.Addr) {
		if g.isLock(p.pointer) {
			locks = locks.Add(g.primitive(p.pointer))
		}
	}
	for lock := range locks.All() {
		if i.Mode == ir.Once {
			g.now.held = g.now.held.Without(lock)
		} else {
			g.now = g.now.releasing(lock)
		}
	}
}

// isLock rules out the lock in a copy, such as a value receiver, and one that imported code has in a global of its own.
func (g *reading) isLock(p pointer) bool {
	if p.place == nil {
		return false
	}
	object, global := p.place.Object, p.place.Root().Global
	isCopy := p.isFresh() && object.Alloc.Name != "" && isDeclared(object.Type)
	return !isCopy && (!g.function.Approximate || global == nil || !global.External || global.Internal)
}

func (g *reading) signal(addr ir.Operand, kind ir.SyncKind) {
	for _, id := range g.primitives(addr) {
		if kind != ir.Handover || g.places[id].isPool() {
			g.now.Signalled, g.found.signals = g.now.Signalled.Add(id), g.found.signals.Add(id)
		}
	}
}

func (g *reading) await(addr ir.Operand, kind ir.SyncKind) {
	for _, id := range g.primitives(addr) {
		if kind != ir.Handover {
			g.now.Awaited, g.found.waits = g.now.Awaited.Add(id), append(g.found.waits, wait{id, g.now})
		} else if g.places[id].isPool() {
			g.now.Signalled, g.now.taken = g.now.Signalled.Remove(id), g.now.taken.Add(id)
		}
	}
}

// joinThreads takes the threads that count a group down to have ended once it has been waited for.
func (g *reading) joinThreads(counter ir.Operand) {
	for id := range g.now.Started.All() {
		if slices.ContainsFunc(g.primitives(counter), g.all[id].signals.Has) {
			g.now.Started = g.now.Started.Remove(id)
		}
	}
}

func (p *Place) isPool() bool { return p.Type != nil && p.Type.Pool }
