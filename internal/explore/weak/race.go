package weak

import (
	"context"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// IsRaceFree reports whether no execution that C11 allows has a data race. It errs only towards false.
// Taking turns does not cover a program with weak atomics, whose loads may see older stores.
func IsRaceFree(ctx context.Context, program *ir.Program, budget int) bool {
	s := newSearch(ctx, program, Goals{Model: memmodel.C11, Budget: budget})
	s.seeksRaces, s.pending = true, 1 // no witness ends the search
	return s.explore(everything, budget) == ""
}

// A footprint is the last time that a thread made one access.
type footprint struct {
	stamp
	machine.Access
}

// checkRaces compares the accesses of a step with all before them. Under C11 no step happens before an earlier one.
func (x *execution) checkRaces(t *thread, e *machine.Event) {
	for access := range e.Accesses {
		o, own := x.objects[access.Object], -1
		x.work += len(o.footprints) / 2
		for i, earlier := range o.footprints {
			if earlier.thread == t.thread && earlier.Access == access {
				own = i
			} else if earlier.Conflicts(access) && !t.follows(&earlier.stamp, ordered) {
				x.miss("two accesses race")
			}
		}
		if own < 0 {
			o.footprints = append(o.footprints, footprint{t.stamp, access})
		} else {
			o.footprints[own].stamp = t.stamp
		}
	}
}
