package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// The machine's memory keeps the initial value of each cell. Its stores are only in the events.

const maxMarks = 64

// valueOf returns what a store wrote, or what a cell held before any.
func (x *execution) valueOf(t *thread, c *cell, store int) machine.Value {
	if store != initial {
		return x.events[store].value
	}
	v, _ := x.m.Untainted(x.m.Peek(t.thread, c.at, c.typ))
	return v
}

func (x *execution) newAccess(t *thread, kind memmodel.Kind, c *cell, v machine.Value) event {
	op := x.m.Op(t.thread)
	e := t.newEvent(kind, op.Order)
	e.Location, e.cell, e.address, e.control = c.number, c, op.AddressTaint, op.ControlTaint
	e.value, e.data = x.m.Untainted(v)
	return e
}

// appendLoad appends the events of a thread's load of a value: two, if it is an Update that writes.
func (x *execution) appendLoad(events []event, t *thread, c *cell, source int, v machine.Value) []event {
	load := x.newAccess(t, memmodel.Load, c, v)
	load.source = source
	if x.model.BuffersLoads() && len(x.marks) < maxMarks {
		load.mark = 1 << len(x.marks)
	}
	update, ok := x.m.Op(t.thread).Instr.(*ir.Update)
	if !ok {
		return append(events, load)
	}
	written, writes, _ := x.m.Swaps(t.thread, v)
	if !writes {
		load.Failed, load.Order = true, update.Failure.InModel()
		return append(events, load)
	}
	store := x.newAccess(t, memmodel.Store, c, written)
	if update.Op != ir.Exchange && update.Op != ir.CompareExchange {
		store.data |= load.mark
	}
	load.updates, store.updates, store.Barrier = true, true, update.Barrier
	return append(events, load, store)
}

// load gives a source to the next cell that a thread's step reads, and returns the load.
func (x *execution) load(t *thread, c *cell, source int, v machine.Value) int {
	x.readyForEvent(t)
	id := len(x.events)
	x.events = x.appendLoad(x.events, t, c, source, v)
	e := &x.events[id]
	if e.mark != 0 {
		x.marks = append(x.marks, id)
	} else if x.model.BuffersLoads() {
		x.unmarked = true
	}
	e.causes = x.withCauses(e.address)
	if source >= 0 {
		x.hear(t, e, &x.events[source])
	}
	if t.loads |= e.mark; e.Order.Acquires() {
		t.gate |= e.mark
	}
	c.accesses, t.loaded = append(c.accesses, id), append(t.loaded, id)
	if e.updates {
		x.stored(t, id+1)
	}
	return id
}

// hear gives a load, and its thread, what comes before the store that it reads.
func (x *execution) hear(t *thread, load, store *event) {
	if store.thread != t.thread {
		load.causes |= store.causes
		t.follow(&store.stamp, informed)
	}
	for i := 0; load.Order.Acquires() && i < len(store.releases); i++ {
		t.follow(&store.releases[i], ordered)
	}
	if load.Order == memmodel.Relaxed || load.Order == memmodel.Release {
		t.unacquired = append(t.unacquired, store.releases...)
	}
	load.stamp = t.stamp
	x.work += len(t.view) * (1 + len(store.releases))
}

// stored enters a store that is among the events as the newest of its cell.
func (x *execution) stored(t *thread, id int) {
	e := &x.events[id]
	e.stamp = t.stamp
	waits := e.address | e.data | e.control | t.gate
	for _, earlier := range e.cell.accesses {
		waits |= x.events[earlier].mark & t.loads
	}
	if e.updates && x.events[id-1].source >= 0 {
		e.releases = slices.Clip(x.events[x.events[id-1].source].releases)
	}
	if e.Order.Releases() {
		waits |= t.loads
		e.releases = append(e.releases, e.stamp)
	} else if e.Order != memmodel.Plain && t.released != nil {
		release := *t.released
		if release.time+1 == e.time { // whoever reads the store comes after the store too
			release.time++
		}
		e.releases = append(e.releases, release)
	}
	if x.heedsDependencies {
		e.causes = x.withCauses(waits)
	}
	e.cell.accesses, e.cell.newest = append(e.cell.accesses, id), id
}

func (x *execution) store(t *thread, e event) {
	x.events = append(x.events, e)
	x.stored(t, len(x.events)-1)
}

// received returns the value that a load puts in a register.
func (e *event) received() machine.Value {
	v := e.value
	v.Taint = e.mark | e.address
	return v
}

// access runs a step that reads or writes cells.
func (x *execution) access(t *thread, p *plan) (outcome machine.Outcome) {
	x.readyForEvent(t)
	loaded := t.loaded
	t.loaded = t.loaded[:0]
	switch {
	case !p.whole:
		return x.accessParts(t, p, loaded)
	case len(loaded) == 0:
		e := x.newAccess(t, memmodel.Store, p.writes[0], x.m.Op(t.thread).Value)
		x.store(t, e)
		x.m.Complete(t.thread, machine.Value{})
		return machine.Outcome{Written: e.value}
	}
	load := &x.events[loaded[0]]
	if outcome.Read, outcome.Failed = load.value, load.Failed; load.updates {
		outcome.Written = x.events[loaded[0]+1].value
	}
	x.m.Complete(t.thread, load.received())
	return outcome
}

// accessParts lets the machine move an aggregate, with the values of the loads lent to its memory.
func (x *execution) accessParts(t *thread, p *plan, loaded []int) machine.Outcome {
	cells := slices.Concat(p.writes, p.reads)
	kept, stores := make([]machine.Value, len(cells)), make([]event, len(p.writes))
	for i, c := range cells {
		kept[i] = x.m.Peek(t.thread, c.at, c.typ)
	}
	for i, c := range p.writes {
		stores[i] = x.newAccess(t, memmodel.Store, c, x.m.Op(t.thread).Value)
		stores[i].data &= x.m.Op(t.thread).Value.Taint
	}
	for i, c := range p.reads {
		x.m.Poke(c.at, c.typ, x.events[loaded[i]].received())
	}
	outcome := x.m.Perform(t.thread, 0).Keep()
	exists := func(c *cell) bool { return x.m.Object(c.at.Object) == x.objects[c.at.Object].Object }
	for i, c := range p.writes {
		if exists(c) {
			v, data := x.m.Untainted(x.m.Peek(t.thread, c.at, c.typ))
			stores[i].value, stores[i].data = v, stores[i].data|data
			x.store(t, stores[i])
		}
	}
	for i, c := range cells {
		if exists(c) {
			x.m.Poke(c.at, c.typ, kept[i])
		}
	}
	return outcome
}

// candidates lists the stores, from an event on, that a thread's load of a cell might read, the
// latest first. It leaves out some that coherence rules out, so that the axioms need not.
func (x *execution) candidates(t *thread, c *cell, from int) []int {
	hidden := x.hidden(t, c)
	var stores []int
	for _, id := range slices.Backward(c.accesses) {
		if id >= from && x.events[id].Kind == memmodel.Store && !slices.Contains(hidden, id) {
			stores = append(stores, id)
		}
	}
	if from == initial && !slices.Contains(hidden, initial) {
		stores = append(stores, initial)
	}
	return stores
}

// hidden lists stores that are overwritten by one which a thread has seen.
func (x *execution) hidden(t *thread, c *cell) (hidden []int) {
	coherent := x.model.IsCoherent(x.m.Op(t.thread).Order.InModel())
	var seen []*event // the last access of each thread that is ordered before the load
	var stores []int  // what each of those made or read
	x.work += len(c.accesses)
	for _, id := range slices.Backward(c.accesses) {
		e, store := &x.events[id], id
		if e.Kind == memmodel.Load {
			store = e.source
			if !coherent || store == future || !x.model.IsCoherent(e.Order) || store >= 0 && !x.model.IsCoherent(x.events[store].Order) {
				continue
			}
		}
		for i, later := range seen {
			if stores[i] != store && later.follows(&e.stamp, ordered) {
				hidden = append(hidden, store)
				break
			}
		}
		if t.follows(&e.stamp, ordered) && !slices.ContainsFunc(seen, func(later *event) bool { return later.thread == e.thread }) {
			seen, stores = append(seen, e), append(stores, store)
		}
	}
	for _, store := range stores {
		if store != initial {
			hidden = append(hidden, initial)
		}
		for n := 0; coherent && store >= 0 && x.events[store].updates && n < len(c.accesses); n++ {
			store = x.events[store-1].source
			hidden = append(hidden, store)
		}
	}
	return hidden
}

// isReplaced reports whether a read-modify-write has read a store, so that no other can.
func (x *execution) isReplaced(c *cell, store int) bool {
	return slices.ContainsFunc(c.accesses, func(id int) bool {
		e := &x.events[id]
		return e.Kind == memmodel.Load && e.updates && e.source == store
	})
}
