package weak

import (
	"iter"
	"math/bits"
	"sort"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/memmodel"
)

// The sources of a load that are no event.
const (
	initial = memmodel.Initial
	future  = -2 // a store that has yet to be made
)

// An event is one that the memory model sees.
type event struct {
	memmodel.Event
	stamp
	cell    *cell // of an access
	value   machine.Value
	source  int  // of a load
	updates bool // it is half of a read-modify-write; the store is the next event

	// The loads that it depends on, by their marks.
	address, data, control machine.Taint
	mark                   machine.Taint // of a load, while the marks last
	// causes holds loads that a processor must have done before it.
	causes machine.Taint
	// releases lists the releases that an acquire of this store comes after.
	releases []stamp

	choice *choice // that gave a load its source
	guess  *guess  // for a load that went ahead of its source
}

// marked yields the loads that have some marks.
func (x *execution) marked(marks machine.Taint) iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; marks != 0; marks &= marks - 1 {
			if !yield(x.marks[bits.TrailingZeros64(uint64(marks))]) {
				return
			}
		}
	}
}

// withCauses adds to some marks the causes of their loads.
func (x *execution) withCauses(marks machine.Taint) machine.Taint {
	for load := range x.marked(marks) {
		marks |= x.events[load].causes
	}
	return marks
}

// graph gives some events to the memory model. They are those of x, and perhaps some more.
func (x *execution) graph(events []event) *memmodel.Execution {
	g, threads := &memmodel.Execution{}, make([][]int, len(x.threads))
	for i := range events {
		e := &events[i]
		g.Add(e.Event)
		before := &stamp{thread: e.thread}
		if own := threads[e.thread]; len(own) > 0 {
			before = &events[own[len(own)-1]].stamp
			g.Sequence(own[len(own)-1], i)
		}
		for other, list := range threads[:len(e.view)] {
			time := e.view[other][synchronised]
			if time <= before.latest(machine.ThreadID(other), synchronised) {
				continue
			}
			if n := sort.Search(len(list), func(n int) bool { return events[list[n]].time > time }); n > 0 {
				g.Synchronise(list[n-1], i)
			}
		}
		threads[e.thread] = append(threads[e.thread], i)
		if e.Kind == memmodel.Load && e.source != future {
			g.ReadFrom(i, e.source)
		} else if e.Kind == memmodel.Store && e.updates {
			g.Update(i-1, i)
		}
		if x.heedsDependencies {
			addDependencies(g, events, threads[e.thread])
		}
	}
	return g
}

// addDependencies adds those of the last of a thread's events.
func addDependencies(g *memmodel.Execution, events []event, own []int) {
	last := own[len(own)-1]
	e := &events[last]
	if e.address|e.data|e.control == 0 {
		return
	}
	for _, load := range own {
		var how memmodel.Dependency
		mark := events[load].mark
		if mark&e.address != 0 {
			how |= memmodel.Address
		}
		if mark&e.data != 0 {
			how |= memmodel.Data
		}
		if mark&e.control != 0 {
			how |= memmodel.Control
		}
		if how != 0 {
			g.Depend(load, last, how)
		}
	}
}

// complete returns the events with an order of their stores that the model allows, or nil.
// It may also give up, but only by using more steps than are left.
func (x *execution) complete(events []event) *memmodel.Execution {
	n := len(events)
	cost := 100 + 20*n + n*n/2*(1+n/64)
	whole, rounds := x.model.Complete(x.graph(events), max(x.deadline-x.used(), 0)/cost+1)
	x.work += cost * (1 + rounds)
	return whole
}

// rank takes an order of the stores as the one that later loads extend.
func (x *execution) rank(stores []int) {
	for _, store := range stores {
		x.events[store].cell.newest = store
	}
}
