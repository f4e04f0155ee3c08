package sc

import (
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// A crowd is a state in which main has started a great many threads, and none of them has moved.
// It is costly to reach, so many short walks start from it, each with main and a few of the rest.
type crowd struct {
	mark     machine.Mark
	schedule []move
	groups   [][]machine.ThreadID // by where they were started
}

// gather runs main alone up to its last spawn. It returns nil unless that makes a crowd.
func (w *walker) gather(steps int) *crowd {
	w.strategy = strategy{stubborn: 1}
	w.rewind(machine.Options{})
	c, groupOf, moves, threads := &crowd{}, map[ir.Pos]int{}, 0, 0
	for quiet := 0; quiet < classes[1].moves && w.m.Ways(0) > 0; quiet++ {
		if threads == classes[len(classes)-1].threads || w.spent() > steps {
			return nil
		}
		op, pos := w.m.Op(0), w.m.Pos(0)
		spawns := op.Kind == machine.Spawn
		if outcome := w.perform(0, w.chooseWay(op, w.m.Ways(0))); spawns && !outcome.Repeat && len(outcome.Others) > 0 && w.m.Exclusive() == machine.NoThread {
			if _, known := groupOf[pos]; !known {
				groupOf[pos], c.groups = len(c.groups), append(c.groups, nil)
			}
			c.groups[groupOf[pos]] = append(c.groups[groupOf[pos]], outcome.Others[0])
			c.mark, moves, threads, quiet = w.m.Mark(), len(w.schedule), threads+1, 0
		}
	}
	if threads < budget.CrowdThreads {
		return nil
	}
	c.schedule = w.schedule[:moves]
	return c
}

// walkCrowd walks from a crowd, if the program has one, until the search has spent some steps.
func (w *walker) walkCrowd(steps int) {
	if w.Kinds&Race != 0 || w.classes <= 2 {
		return // each thread of a crowd would need a clock with room for all
	}
	for w.spent() < steps && !w.isOver() {
		if w.crowd = w.gather(steps); w.crowd == nil {
			return
		}
		for n := 0; n < budget.CrowdWalks && len(w.candidates) == 0 && w.spent() < steps; n++ {
			w.walk(classes[0], steps)
		}
		w.crowd = nil
		w.confirm()
	}
}

// rejoinCrowd goes back to the crowd, and picks the threads that are to move.
func (w *walker) rejoinCrowd(options machine.Options) {
	w.m.Undo(w.crowd.mark)
	w.m.Options, w.schedule = options, w.crowd.schedule
	for _, group := range w.crowd.groups {
		for range w.random.IntN(budget.CrowdSample + 1) {
			w.add(group[w.random.IntN(min(len(group), pickOne(w, budget.CrowdSample, budget.CrowdThreads)))])
		}
	}
}
