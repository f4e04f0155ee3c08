package sharing

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// An Operation is what an instruction does to memory.
type Operation struct {
	Instr         ir.Instr
	Write, Atomic bool
	// Updates means that it changes what is there, as c.n++ does, and does not just set it.
	Updates bool
	// SetsFlag means that it stores a constant number or truth value.
	SetsFlag bool
	// Appends means that it fills a slice's spare capacity, where only another append looks.
	Appends bool
}

// A map's keys and values, and a channel's messages, are fields of it.
var (
	keyField     = &ir.Field{Name: "[key]"}
	valueField   = &ir.Field{Name: "[]"}
	messageField = &ir.Field{Name: "[message]"}
)

func (g *reading) stepMemory(instr ir.Instr) {
	switch i := instr.(type) {
	case *ir.Load:
		from := g.value(i.Addr)
		g.access(from, Operation{Instr: i}, i.Order)
		g.define(i.Dst, g.ifTaken(i, g.loadValue(from, i.Dst.Typ)))
		if i.Order.IsAtomic() {
			g.now.Tested = g.withFlags(g.now.Tested, i.Addr)
		}
	case *ir.Store:
		g.offerFunctions(i, i.Value)
		g.storeValue(g.value(i.Addr), i.Value.Type(), g.value(i.Value))
		to := g.value(i.Addr) // the store may have published it
		g.access(to, Operation{Instr: i, Write: true, Updates: slices.ContainsFunc(to, part.mayBeShared) && g.updates(i), SetsFlag: isFlagValue(i.Value)}, i.Order)
		if isFlagValue(i.Value) {
			g.now.Set = g.withFlags(g.now.Set, i.Addr)
		}
	case *ir.Update:
		at := g.value(i.Addr)
		g.define(i.Dst, g.loadValue(at, i.Value.Type()).mapped(private))
		g.storeValue(at, i.Value.Type(), g.value(i.Value))
		g.access(at, Operation{Instr: i, Write: true}, i.Order)
		if i.Op == ir.CompareExchange || i.Op == ir.Exchange { // the winner has some state to itself
			g.await(i.Addr, ir.Latch)
			for _, id := range g.primitives(i.Addr) {
				g.found.signals = g.found.signals.Add(id)
			}
		}
	case *ir.Copy:
		from, to := g.value(i.From), g.value(i.To)
		g.access(from, Operation{Instr: i}, ir.Plain)
		g.access(to, Operation{Instr: i, Write: true, Appends: isPastLength(i.To)}, ir.Plain)
		g.storeValue(to, i.Elem, g.loadValue(from, i.Elem))
	case *ir.Fill:
		g.access(g.value(i.Addr), Operation{Instr: i, Write: true}, ir.Plain)
	case *ir.Touch:
		// A verb marks what a lock or a channel does to itself.
		if !i.Guess && i.Extent != ir.Reachable && i.Verb == "" && !i.Order.IsAtomic() {
			g.access(g.value(i.Addr), Operation{Instr: i, Write: i.Write, Appends: i.Write && isPastLength(i.Addr)}, i.Order)
		} else if i.Extent == ir.Reachable && g.function.Approximate { // reflection at least reads a map that it is given
			g.access(g.value(i.Addr).mapped(onlyMaps), Operation{Instr: i}, ir.Plain)
		}
	case *ir.Table:
		g.stepTable(i)
	}
}

// isPastLength reports whether an address is that of the element after a slice's last.
func isPastLength(address ir.Operand) bool {
	if element := ir.Definition[*ir.IndexAddr](address); element != nil {
		length := ir.Definition[*ir.Extract](element.Index)
		return length != nil && length.Field.Owner.IsSlice()
	}
	return false
}

// updates reports whether a store builds on the old value, or fills in one that was found missing.
func (g *reading) updates(store *ir.Store) bool {
	for instr := range g.function.Instrs {
		if instr == ir.Instr(store) {
			return false
		}
		if load, ok := instr.(*ir.Load); ok && ir.IsSameName(load.Addr, store.Addr) {
			return true
		}
	}
	return false
}

// updatesEntry is the same for a map, as with counts[key]++.
func (g *reading) updatesEntry(set *ir.Table) bool {
	from := ir.Definition[*ir.Load](set.Map)
	return from != nil && ir.Contains(g.function, func(get *ir.Table) bool {
		other := ir.Definition[*ir.Load](get.Map)
		return get.Op == ir.TableGet && other != nil && ir.IsSameName(from.Addr, other.Addr)
	})
}

func onlyMaps(p pointer) pointer {
	if p.place == nil || p.tag == nil || p.place.Type == nil || p.place.Type.Kind != ir.Map {
		return pointer{}
	}
	return p
}

func private(p pointer) pointer {
	if p.place != nil && !isBuiltForSharing(p.place.Object.Type) {
		p.via = nil
	}
	return p
}

func (g *reading) access(at value, op Operation, order ir.Order) {
	op.Atomic = order.IsAtomic()
	for _, p := range at {
		if op.Write && p.isFresh() && isDeclared(p.place.Object.Type) {
			g.classOf(p.pointer).Initialised = true
		}
		if order != ir.Hidden && p.mayBeShared() {
			g.found.accesses = append(g.found.accesses, access{op, p.pointer, g.now})
		}
	}
}

func (g *reading) loadValue(from value, typ *ir.Type, within ...*ir.Field) value {
	v := value(g.loaded[:0])
	for _, l := range g.leaves.of(typ) {
		for _, p := range from {
			if p.place == nil {
				continue
			}
			cell := g.follow(g.follow(p.place, within), l.path)
			if pool := cell.pool(); pool != nil {
				v = v.adding(part{l.offset, pointer{place: g.targetOf(cell, nil), pool: pool}})
			} else {
				v = g.load(v, g.frame, p.pointer, cell, l)
			}
		}
	}
	return append(value(nil), v...)
}

// pool returns the pool that a cell is part of, or nil.
func (p *Place) pool() *Place {
	if p.Parent != nil && p.Parent.isPool() && p.Field.Name != "New" && p.Object.fresh == nil {
		return p.Parent
	}
	return nil
}

func (g *reading) storeValue(to value, typ *ir.Type, v value, within ...*ir.Field) {
	if len(v) == 0 {
		return
	}
	for _, p := range to {
		if p.place == nil || p.place.pool() != nil {
			continue
		}
		for _, l := range g.leaves.of(typ) {
			for _, stored := range v {
				if stored.offset == l.offset {
					g.store(g.follow(g.follow(p.place, within), l.path), stored.pointer)
				}
			}
		}
		if p.via != nil {
			g.publish(v, p.via)
		}
	}
}

func (g *reading) send(i *ir.Send) {
	channel := g.channels(g.value(i.Chan))
	g.publishMessage(g.value(i.Value), channel)
	g.storeValue(channel, i.Value.Type(), g.value(i.Value), messageField)
}

// publishMessage hands a value over to its receiver, but for the variables that it captures, which the sender keeps.
func (g *reading) publishMessage(message, channel value) {
	g.eachFresh(message, func(object *Place) {
		if len(channel) > 0 && object.Alloc.Name != "" && !isDeclared(object.Type) {
			g.publish(value{{pointer: pointer{place: object}}}, channel[0].place)
		}
	})
	g.publish(message, nil)
}

// channels returns the channels that a value leads to, as all threads name them.
func (g *reading) channels(v value) value {
	return v.mapped(func(p pointer) pointer { return pointer{place: g.classOf(p)} })
}

// received returns a message, which its receiver has to itself.
func (g *reading) received(i *ir.Receive) value {
	return g.loadValue(g.channels(g.raw(i.Chan)), i.Dst.Typ.Fields[0].Type, messageField).mapped(private)
}

func (g *reading) stepTable(i *ir.Table) {
	g.offerFunctions(i, i.Value)
	table := g.value(i.Map)
	g.access(table, Operation{Instr: i, Write: i.Op.Writes(), Updates: i.Op == ir.TableSet && slices.ContainsFunc(table, part.mayBeShared) && g.updatesEntry(i)}, i.Order)
	entry := func(index int, field *ir.Field) (v value) {
		result := i.Dst.Typ.Fields[index]
		for _, p := range g.ifTaken(i, g.loadValue(table, result.Type, field)) {
			v = v.adding(part{result.Offset + p.offset, p.pointer})
		}
		return v
	}
	switch {
	case i.Op == ir.TableSet:
		g.storeValue(table, i.Key.Type(), g.value(i.Key), keyField)
		g.storeValue(table, i.Value.Type(), g.value(i.Value), valueField)
	case i.Dst == nil:
	case i.Op == ir.TableGet:
		g.define(i.Dst, entry(0, valueField))
	case i.Op == ir.TableNext:
		g.define(i.Dst, entry(1, keyField).union(entry(2, valueField)))
	}
}

// notePooledResult takes the caller to use what a function returns of an item that it has put back.
//
//	buf := pool.Get().(*bytes.Buffer)
//	defer pool.Put(buf)
//	return buf.Bytes()
func (g *reading) notePooledResult(i *ir.Return) {
	for _, p := range g.value(i.Value) {
		if p.pool != nil && p.via == nil && p.tag == nil && p.place.Type != nil && !g.function.Approximate && g.now.Signalled.Has(p.pool.ID) {
			g.access(value{p}, Operation{Instr: &ir.Touch{Header: i.Header, Verb: "caller's use", Extent: ir.Reachable}}, ir.Plain)
		}
	}
}
