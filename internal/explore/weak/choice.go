package weak

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
)

// What each kind of departure from the first option costs, in a search that bounds them.
const (
	inputCost     = 1
	departureCost = 2
)

// An option is one way on from a choice.
type option struct {
	waits bool // the thread lets a conflicting step of another go first
	way   int
	// source is the store that a load reads. If that is not the newest, stores is an order of
	// them all that the model allows.
	source    int
	stores    []int
	unchecked bool // the axioms may yet rule it out
	guess     *guess
	cost      int
}

// A choice is a point at which executions differ. The search keeps only those on the way to
// the present execution. It adds the options of waiting and guessing once they prove to be of use.
type choice struct {
	options []option
	taken   int
	thread  machine.ThreadID

	mayWait bool    // waiting could be an option, and is none yet
	claims  []claim // what a step used, in any of its ways
	first   *choice // for a load: the choice at which it could first have read
	guesses []*guess
	// discards marks a load whose value is not used, and spins counts the options that led only to a spin.
	discards bool
	spins    int
}

func (c *choice) option() *option { return &c.options[c.taken] }

// addWait makes waiting an option, which is tried before any guess.
func (c *choice) addWait(cost int) {
	if c == nil {
		return
	}
	if i := slices.IndexFunc(c.options, func(o option) bool { return o.waits }); i >= 0 {
		c.options[i].cost = min(c.options[i].cost, cost)
	} else if c.mayWait {
		at := c.taken + 1
		for at < len(c.options) && c.options[at].guess == nil {
			at++
		}
		c.options, c.mayWait = slices.Insert(c.options, at, option{waits: true, cost: cost}), false
	}
}

// A trail is the choices of one execution. Going through it again repeats the execution.
type trail struct {
	choices []*choice
	depth   int            // how many the present run has passed
	spent   int            // what the options that it took cost
	limit   int            // on that
	phases  map[phase]bool // those that have been begun
}

func newTrail(limit int) trail { return trail{limit: limit, phases: map[phase]bool{}} }

// isNew reports whether the present run has left the last one's path.
func (t *trail) isNew() bool { return t.depth == len(t.choices) }

// choose passes the next choice. If it is new, list gives its options, of which there must be one.
func (t *trail) choose(thread machine.ThreadID, list func(*choice)) *choice {
	if t.isNew() {
		c := &choice{thread: thread}
		list(c)
		t.choices = append(t.choices, c)
	}
	c := t.choices[t.depth]
	t.depth++
	t.spent += c.option().cost
	return c
}

// affords reports whether the present run may still take an option of some cost.
func (t *trail) affords(cost int) bool { return t.spent+cost <= t.limit }

// skip takes the next option of the last choice, and reports whether there is one.
func (t *trail) skip() bool {
	c := t.choices[len(t.choices)-1]
	for next := c.taken + 1; next < len(c.options); next++ {
		if more := c.options[next].cost - c.option().cost; t.affords(more) {
			c.taken, t.spent = next, t.spent+more
			return true
		}
	}
	return false
}

// backtrack moves to the next execution, and reports whether there is one.
func (t *trail) backtrack() bool {
	for t.choices = t.choices[:t.depth]; len(t.choices) > 0; t.choices = t.choices[:len(t.choices)-1] {
		if t.skip() {
			t.depth, t.spent = 0, 0
			return true
		}
		t.spent -= t.choices[len(t.choices)-1].option().cost
	}
	return false
}
