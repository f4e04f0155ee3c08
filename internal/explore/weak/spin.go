package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
)

// A turn of a loop that changes nothing can be taken out of any execution, and what is left is an
// execution too. So no thread needs to complete one: it can wait instead for what would let it go on.

// A spin holds the states that a thread has been in since it last did what others could notice.
type spin struct {
	visits []visit
	effect uint64 // the sum of its changes to the hash of memory
}

type visit struct {
	state, effect uint64
	depth         int // of the trail
}

// spins notes the state of a thread, and reports whether it has been there before.
func (s *search) spins(t *thread) bool {
	now := visit{s.m.ThreadHashWithout(t.thread, s.idleRegisters), t.effect, s.depth}
	for _, v := range t.visits {
		if v.state == now.state && v.effect == now.effect {
			s.isMoot = s.isCovered(t, v.depth)
			return true
		}
	}
	if len(t.visits) == 2*budget.SpinSteps {
		t.visits = slices.Delete(t.visits, 0, budget.SpinSteps)
	}
	t.visits = append(t.visits, now)
	return false
}

// pause forgets the states from which other threads, which run now, could tell the present one apart.
func (s *spin) pause() {
	s.visits = slices.DeleteFunc(s.visits, func(v visit) bool { return v.effect != s.effect })
}

// noteEffect adds what a step changed. The hash of memory has neither the cells nor what depends on inputs.
func (s *spin) noteEffect(e *machine.Event, change uint64, storesToCell bool) {
	s.effect += change
	outcome := &e.Outcome
	if storesToCell || len(outcome.Others) > 0 || outcome.Repeat || outcome.Case != nil && !outcome.Closed ||
		outcome.Written.HasInputs() || e.Kind == machine.Bulk && e.Write && movesValues(e.Instr) || e.Kind == machine.Refute {
		s.visits = s.visits[:0]
	}
}

// isCovered reports whether other executions do all that could follow a thread's spin. They do
// if the last choice that it made in that turn has an option that does not lead there.
func (s *search) isCovered(t *thread, since int) bool {
	for depth := s.depth - 1; depth >= since && s.choices[depth].thread == t.thread; depth-- {
		switch c := s.choices[depth]; {
		case c.discards && c.first == c && depth > since:
			c.options = c.options[:c.taken+1]
		case c.first != nil || c.claims != nil:
			c.addWait(0)
			return true
		default:
			c.spins++
			return c.spins < len(c.options) && s.affords(inputCost)
		}
	}
	return false
}
