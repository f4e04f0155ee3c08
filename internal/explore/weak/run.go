package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
)

// A schedule is what the search knows of a thread.
type schedule struct {
	stopped bool
	// choice is the last one of its next step. If that took the option of waiting, the thread
	// is asleep until a store to the awaited cell, or else a step that conflicts with its claims.
	choice  *choice
	asleep  bool
	awaited *cell
	from    int   // the first event that its load may read, if it has waited
	waker   stamp // the step that it waited for
	spin
}

// run follows the trail, and extends it to a whole execution.
func (s *search) run() {
	s.m.Undo(s.start)
	s.reset()
	clear(s.laps)
	s.failures, s.open, s.isMoot = s.failures[:0], s.open[:0], false
	for t := s.threads[0]; !s.isMoot && !s.isSpent(); s.advance(t) {
		if t = s.next(t); t == nil {
			s.noteBlocked()
			return
		}
	}
}

// next picks the thread that moves: the same one while it can, and then the first that can.
func (s *search) next(current *thread) *thread {
	canMove := func(t *thread) bool { return !t.stopped && !t.asleep && s.m.Ways(t.thread) > 0 }
	if canMove(current) {
		return current
	}
	current.pause()
	s.work += len(s.threads)
	if i := slices.IndexFunc(s.threads, canMove); i >= 0 {
		return s.threads[i]
	}
	return nil
}

// advance takes a thread's next step, unless it waits or stops.
func (s *search) advance(t *thread) {
	if s.isMoot = s.repeatsPhase(t); s.isMoot {
		return
	}
	p := &s.planned
	if t.stopped = !s.plan(t, p) || t.choice == nil && (s.spins(t) || !s.isWithinBounds(t, p)); t.stopped {
		return
	}
	first := len(s.events)
	for len(t.loaded) < len(p.reads) {
		if !s.read(t, p.reads[len(t.loaded)]) {
			return
		}
	}
	if way, goes := s.chooseWay(t, p); goes {
		s.step(t, p, way)
		s.announce(first)
	}
}

func (s *search) isWithinBounds(t *thread, p *plan) bool {
	kind := s.m.Op(t.thread).Kind
	if kind.IsAccess() && len(p.reads)+len(p.writes)+len(p.claims) == 0 && t.time < s.round.steps {
		return true
	}
	site := s.m.Site(t.thread)
	s.laps[site]++
	if s.laps[site] > s.round.laps && kind != machine.Yield || s.laps[site] > budget.WeakYields || len(s.events) > budget.WeakEvents || t.time >= s.round.steps {
		s.miss("a thread runs for too long")
		return false
	}
	return true
}

// chooseWay picks the way in which a step goes, unless the thread waits.
func (s *search) chooseWay(t *thread, p *plan) (way int, goes bool) {
	ways := s.m.Ways(t.thread)
	if ways == 1 && len(p.claims) == 0 {
		return 0, true
	}
	t.choice = s.choose(t.thread, func(c *choice) {
		c.mayWait = len(p.claims) > 0
		c.options = make([]option, ways)
		for way := 1; way < ways; way++ {
			if c.options[way] = (option{way: way, cost: departureCost}); !c.mayWait {
				c.options[way].cost = inputCost
			}
		}
	})
	t.asleep, t.awaited = t.choice.option().waits, nil
	return t.choice.option().way, !t.asleep
}

func (s *search) step(t *thread, p *plan, way int) {
	if s.m.Op(t.thread).Kind == machine.Refute {
		s.noteFailure(t)
	}
	before, memory := t.stamp, s.m.MemoryHash()
	e := s.perform(t, p, way)
	t.noteEffect(&e, s.m.MemoryHash()-memory, len(p.writes) > 0)
	if len(p.claims) > 0 && s.isNew() {
		for _, c := range p.claims {
			if !slices.Contains(t.choice.claims, c) {
				t.choice.claims = append(t.choice.claims, c)
			}
		}
		s.overtake(t, &before, p.claims)
	}
	if e.Kind == machine.Channel && len(e.Outcome.Others) > 0 {
		s.meet(t, s.threads[e.Outcome.Others[0]])
	}
	if t.choice = nil; len(p.claims) > 0 {
		s.wake(t, func(sleeper *thread) bool {
			return sleeper.awaited == nil && anyConflict(sleeper.choice.claims, p.claims)
		})
	}
}

// meet deals with the other side of a rendezvous, which has moved too. If it had other cases, it may take them first.
func (s *search) meet(t, partner *thread) {
	if !partner.asleep && partner.selected {
		t.choice.addWait(departureCost)
	}
	partner.schedule = schedule{}
}

func anyConflict(some, others []claim) bool {
	return slices.ContainsFunc(some, func(c claim) bool { return slices.ContainsFunc(others, c.conflicts) })
}

func (s *search) wake(waker *thread, waitsForIt func(*thread) bool) {
	for _, t := range s.threads {
		if t.asleep && waitsForIt(t) {
			t.asleep, t.waker = false, stamp{waker.thread, waker.time - 1, waker.view}
		}
	}
}

// couldPrecede reports whether a thread's step, as it stood before it heard of others, could have come before another.
func (t *thread) couldPrecede(before, other *stamp) bool {
	return !before.follows(other, informed) && !(t.choice != nil && t.waker.follows(other, informed))
}

// overtake lets the earlier steps wait that a thread's claims conflict with, and could have come before.
func (s *search) overtake(t *thread, before *stamp, claims []claim) {
	for _, c := range claims {
		turns := s.turns[c.resource]
		for i := len(turns) - 1; i >= 0; i-- {
			earlier := &turns[i]
			s.work++
			if t.couldPrecede(before, &earlier.stamp) {
				if c.conflicts(earlier.claim) && !(c.blocks && earlier.opens) {
					earlier.choice.addWait(departureCost)
				}
			} else if earlier.role == sole && earlier.time != before.time {
				break
			}
		}
	}
}

// noteBlocked does that for the threads which could not move in the end.
func (s *search) noteBlocked() {
	for _, t := range s.threads {
		if op := s.m.Op(t.thread); !t.asleep && synchronises(op.Kind) {
			s.overtake(t, &t.stamp, s.claims(t, op))
		}
	}
}
