package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/memmodel"
)

// read gives a source to a thread's load of a cell, and reports whether the thread goes on.
func (s *search) read(t *thread, c *cell) bool {
	s.readyForEvent(t)
	waited := t.choice != nil && t.awaited == c
	if !waited {
		t.from, t.choice = initial, nil
	}
	isUpdate := s.m.Op(t.thread).Kind == machine.Update
	if isUpdate && !s.canCompare(t, c) {
		return false
	}
	earlier := t.choice
	chosen := s.choose(t.thread, func(ch *choice) {
		if ch.first = ch; waited {
			ch.first = earlier.first
		}
		s.listSources(ch, t, c)
	})
	if isUpdate && s.isNew() {
		s.overtakeLoads(t, c)
	}
	for !s.isAllowed(chosen.option(), t, c) {
		if s.isMoot = !s.skip(); s.isMoot {
			return false
		}
	}
	o := chosen.option()
	if t.choice, t.asleep, t.awaited = chosen, o.waits, nil; o.waits {
		t.awaited, t.from = c, len(s.events)
		return false
	}
	s.take(t, c, chosen)
	return true
}

// canCompare reports whether a compare-and-swap knows enough of the inputs. If not, its thread asks for more.
func (s *search) canCompare(t *thread, c *cell) bool {
	for _, source := range s.candidates(t, c, t.from) {
		if _, _, ok := s.m.Swaps(t.thread, s.valueOf(t, c, source)); !ok {
			t.visits = nil
			return false
		}
	}
	return true
}

// overtakeLoads lets earlier loads wait for a read-modify-write, which may write if it goes first.
func (s *search) overtakeLoads(t *thread, c *cell) {
	for _, id := range c.accesses {
		if load := &s.events[id]; load.Kind == memmodel.Load && t.couldPrecede(&t.stamp, &load.stamp) {
			load.choice.addWait(departureCost)
		}
	}
}

// listSources lists the stores so far that a load may read. The model always allows the newest.
func (s *search) listSources(ch *choice, t *thread, c *cell) {
	ch.mayWait, ch.discards = true, s.m.Op(t.thread).Kind == machine.Load && s.m.Discards(t.thread)
	candidates, cost := s.candidates(t, c, t.from), 0
	if slices.Contains(candidates, c.newest) {
		ch.options, cost = append(ch.options, option{source: c.newest}), departureCost
	}
	for _, source := range candidates {
		if source != c.newest && !s.isTaken(t, c, source) {
			ch.options = append(ch.options, option{source: source, unchecked: true, cost: cost})
		}
	}
	if cost == 0 { // perhaps it can read none of them
		ch.options, ch.mayWait = append(ch.options, option{waits: true, cost: min(len(ch.options), 1) * inputCost}), false
	}
}

// isTaken reports whether a read-modify-write would replace a store that another has replaced.
func (s *search) isTaken(t *thread, c *cell, store int) bool {
	if s.m.Op(t.thread).Kind != machine.Update || !s.isReplaced(c, store) {
		return false
	}
	_, writes, _ := s.m.Swaps(t.thread, s.valueOf(t, c, store))
	return writes
}

// isAllowed puts an option to the axioms, when it is first taken.
func (s *search) isAllowed(o *option, t *thread, c *cell) bool {
	if o.unchecked {
		whole := s.complete(s.appendLoad(s.events, t, c, o.source, s.valueOf(t, c, o.source)))
		if whole == nil {
			return false
		}
		o.unchecked, o.stores = false, whole.Stores()
	}
	return true
}

func (s *search) take(t *thread, c *cell, chosen *choice) {
	var id int
	if o := chosen.option(); o.guess != nil {
		id = s.load(t, c, future, o.guess.value)
		s.events[id].guess, s.open = o.guess, append(s.open, id)
	} else {
		id = s.load(t, c, o.source, s.valueOf(t, c, o.source))
		s.rank(o.stores)
	}
	load := &s.events[id]
	if load.choice = chosen; load.updates && s.events[id+1].value != load.value {
		t.visits = t.visits[:0]
	}
}

// announce offers the stores among some new events to the loads that could read them.
func (s *search) announce(first int) {
	for id := first; id < len(s.events); id++ {
		if e := &s.events[id]; e.Kind == memmodel.Store {
			if s.isNew() {
				s.offer(id)
			}
			s.fulfil(id)
			s.wake(s.threads[e.thread], func(sleeper *thread) bool { return sleeper.awaited == e.cell })
		}
	}
}

// offer lets the earlier loads of a store's cell read it in another execution.
func (s *search) offer(id int) {
	store := &s.events[id]
	s.work += len(store.cell.accesses)
	for _, earlier := range store.cell.accesses {
		switch load := &s.events[earlier]; {
		case load.Kind != memmodel.Load || load.thread == store.thread:
		case !store.follows(&load.stamp, informed):
			if !store.updates { // a read-modify-write has done this as it read
				load.choice.addWait(departureCost)
			}
		case s.model.BuffersLoads() && store.causes&load.mark == 0 && !store.follows(&load.stamp, ordered):
			s.propose(earlier, id)
		}
	}
}
