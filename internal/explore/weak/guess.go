package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/memmodel"
)

// In load buffering a load reads a store that can only be made after the load's own thread has gone
// on. The load then guesses its value, and the execution counts once a store fulfils the guess. Only
// values are guessed that such a store had when the load read something else, so none comes out of thin air.

// A guess is a value that a load may read from a store that has yet to be made.
type guess struct {
	value machine.Value
	// grounds has, for each way in which the store came to have the value, the readings that it depended on.
	grounds [][]reading
}

// A name identifies an access in all executions.
type name struct {
	thread  machine.ThreadID
	at      machine.Address
	ordinal int // from 1, among the thread's accesses of that kind to that cell
}

// A reading says what a load read: a store, or else the initial value or a guess.
type reading struct {
	load, store name
	guess       *guess
}

func (x *execution) nameOf(id int) name {
	e := &x.events[id]
	n := name{thread: e.thread, at: e.cell.at}
	for _, other := range e.cell.accesses {
		if other <= id && x.events[other].thread == e.thread && x.events[other].Kind == e.Kind {
			n.ordinal++
		}
	}
	return n
}

func (x *execution) readingOf(load int) reading {
	e := &x.events[load]
	r := reading{load: x.nameOf(load), guess: e.guess}
	if e.guess == nil && e.source != initial {
		r.store = x.nameOf(e.source)
	}
	return r
}

// groundsOf returns the loads that the value and the making of a store depend on, through any
// threads. It leaves out one load, and reports whether that is among them.
func (x *execution) groundsOf(store, load int) (loads machine.Taint, circular bool) {
	own := &x.events[load]
	for work := []int{store}; len(work) > 0; x.work++ {
		id := work[len(work)-1]
		e := &x.events[id]
		work = work[:len(work)-1]
		marks := e.address | e.data | e.control
		if e.Kind == memmodel.Store && e.updates {
			marks |= x.events[id-1].mark
		}
		circular = circular || marks&own.mark != 0 || e.thread != own.thread && e.follows(&own.stamp, synchronised)
		if e.Kind == memmodel.Load && e.source >= 0 {
			work = append(work, e.source)
		}
		work = slices.AppendSeq(work, x.marked(marks&^loads&^own.mark))
		loads |= marks &^ own.mark
	}
	return loads, circular
}

// propose lets a load guess the value of a store that came after it, but need not have waited for it.
func (s *search) propose(load, store int) {
	first, value := s.events[load].choice.first, s.events[store].value
	loads, circular := s.groundsOf(store, load)
	// A store that the load waited for may be missing where it guesses, so no guess may rest on it.
	if s.events[load].guess != nil || circular && s.events[load].choice != first {
		return
	}
	if s.unmarked || value.HasInputs() {
		s.miss("a load may read a later store whose value cannot be guessed")
		return
	}
	i := slices.IndexFunc(first.guesses, func(g *guess) bool { return g.value == value })
	if i < 0 {
		i, first.guesses = len(first.guesses), append(first.guesses, &guess{value: value})
		first.options = append(first.options, option{guess: first.guesses[i], cost: departureCost})
	}
	var grounds []reading
	for other := range s.marked(loads) {
		grounds = append(grounds, s.readingOf(other))
	}
	g := first.guesses[i]
	if s.work += len(g.grounds); !slices.ContainsFunc(g.grounds, func(known []reading) bool { return slices.Equal(known, grounds) }) {
		g.grounds = append(g.grounds, grounds)
	}
}

// isGrounded reports whether a store would have had its value whatever a load had guessed: it
// does not depend on the load, or all else that it depends on is as when the load read another value.
func (x *execution) isGrounded(load, store int) bool {
	if _, circular := x.groundsOf(store, load); !circular {
		return true
	}
	readings, made := map[name]reading{}, map[name]bool{{}: true}
	for id := range x.events {
		switch x.events[id].Kind {
		case memmodel.Load:
			readings[x.nameOf(id)] = x.readingOf(id)
		case memmodel.Store:
			made[x.nameOf(id)] = true
		}
	}
	x.work += 8 * len(x.events)
	differs := func(then reading) bool {
		now, isRead := readings[then.load]
		if !isRead {
			return then.guess != nil || !made[then.store]
		}
		return now.store != then.store || (now.guess == nil) != (then.guess == nil) || now.guess != nil && now.guess.value != then.guess.value
	}
	return slices.ContainsFunc(x.events[load].guess.grounds, func(grounds []reading) bool { return !slices.ContainsFunc(grounds, differs) })
}

// fulfil lets each load that has guessed the value of a new store read it, or wait for another.
func (s *search) fulfil(store int) {
	e := &s.events[store]
	s.open = slices.DeleteFunc(s.open, func(id int) bool {
		load := &s.events[id]
		if load.cell != e.cell || load.value != e.value || load.thread == e.thread {
			return false
		}
		chosen := s.choose(machine.NoThread, func(c *choice) {
			if s.isGrounded(id, store) {
				load.source = store
				if whole := s.complete(s.events); whole != nil {
					c.options = []option{{source: store, stores: whole.Stores()}}
				}
			}
			c.options = append(c.options, option{source: future, cost: len(c.options) * departureCost})
		})
		load.source = chosen.option().source
		s.rank(chosen.option().stores)
		return load.source != future
	})
}
