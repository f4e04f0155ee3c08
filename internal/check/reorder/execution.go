package reorder

import (
	"github.com/heddle/heddle/memmodel"
)

// A partialExecution is the part of an execution that a cycle stands for.
type partialExecution struct {
	memmodel.Execution
	*Graph
	threads int
}

// executionOf lays out a cycle. A load that no store of the cycle feeds reads one that the next overwrites.
//
//	Wx ─po→ Ry ─fr→ Wy ─po→ Rx ─fr→ Wx  // each load reads a store from outside the cycle
func (g *Graph) executionOf(m *memmodel.Model, legs []*segment) *memmodel.Execution {
	d := &partialExecution{Graph: g}
	locations := 0
	for _, s := range legs {
		if !s.same {
			locations++
		}
	}
	froms, tos := make([]int, len(legs)), make([]int, len(legs))
	starts, location := make([]int, len(legs)), 0
	for i, s := range legs {
		if starts[i] = location; !s.same {
			location = (location + 1) % locations
		}
		froms[i], tos[i] = d.add(g.shapeOf(m, s), starts[i], location)
	}
	for i, s := range legs {
		next, previous := (i+1)%len(legs), (i+len(legs)-1)%len(legs)
		switch communication(s.to, legs[next].from) {
		case readsFrom:
			d.ReadFrom(froms[next], tos[i])
		case coherence:
			d.Overwrite(tos[i], froms[next])
		case fromRead:
			source := tos[previous]
			if !s.lone {
				source = d.Add(memmodel.Event{Kind: memmodel.Store, Thread: memmodel.Unknown, Location: starts[next], Order: memmodel.Relaxed})
				d.ReadFrom(tos[i], source)
			}
			d.Overwrite(source, froms[next])
		}
	}
	return &d.Execution
}

// add lays out a segment in threads of its own. Its barriers stand side by side, since their order is not known.
func (d *partialExecution) add(sh shape, here, there int) (from, to int) {
	thread := d.newThread()
	if sh.halves {
		sh.from.update, sh.to.update = false, false
	}
	from, _, after := d.addEnd(sh.from, thread, here)
	if sh.lone {
		return from, from
	}
	if sh.crosses {
		signal := d.addAfter(after, memmodel.Event{Kind: memmodel.Sync, Thread: thread})
		thread = d.newThread()
		after = d.Add(memmodel.Event{Kind: memmodel.Sync, Thread: thread})
		d.Synchronise(signal, after)
	}
	to, before, _ := d.addEnd(sh.to, thread, there)
	d.Sequence(after, before)
	for _, b := range d.flow.barriersIn(sh.passes) {
		_, first, last := d.addEnd(b, thread, memmodel.Unknown)
		if b.thenAcquires {
			last = d.addAfter(last, memmodel.Event{Kind: memmodel.Load, Thread: thread, Location: memmodel.Unknown, Order: memmodel.Acquire})
		}
		d.Sequence(after, first)
		d.Sequence(last, before)
	}
	how := sh.dependency
	if sh.to.Kind == memmodel.Load {
		how &^= memmodel.Data
	}
	if how != 0 {
		d.Depend(from, to, how)
	}
	return from, to
}

func (d *partialExecution) newThread() int {
	d.threads++
	return d.threads
}

func (d *partialExecution) addAfter(earlier int, e memmodel.Event) int {
	later := d.Add(e)
	d.Sequence(earlier, later)
	return later
}

// addEnd adds an event with its other half, if it has one, and also returns the first and last of the two.
func (d *partialExecution) addEnd(e operation, thread, location int) (own, first, last int) {
	half := e.Event
	if half.Thread, half.Location = thread, location; !e.update {
		own = d.Add(half)
		return own, own, own
	}
	half.Kind = memmodel.Load
	first = d.Add(half)
	half.Kind = memmodel.Store
	last = d.addAfter(first, half)
	if d.Update(first, last); e.Kind == memmodel.Load {
		return first, first, last
	}
	return last, first, last
}
