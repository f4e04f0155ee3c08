package sharing

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A gate decides which threads are followed into a frame. Without it a server would be read
// once for each of its exported methods, and for each set of locks that they come to hold.
type gate struct {
	crowds map[crowdKey]*crowd
	tolls  []toll // by frame
	share  int    // of the visits, for each frame
}

// A crowd is the threads of one kind that have been followed into a frame under the same locks.
type crowd struct {
	depths []int // of their calls, the least first
	near   domain.Lockset
}

type crowdKey struct {
	frame           *frame
	locks           domain.Lockset
	kind            Kind
	dispatch        Dispatch
	isWithinRequest bool
}

// A toll is what has been spent on a frame.
type toll struct {
	visits      int
	fewestLocks int
	kinds       [Callback + 1]bool
}

func newGate(frames int) gate {
	return gate{map[crowdKey]*crowd{}, make([]toll, frames), budget.SharedVisits/max(frames, 1) + 1}
}

// admits reports whether a thread is to be followed into a frame.
func (g *gate) admits(t *Thread, v *visit) bool {
	if v.frame.function.Pos == ir.NoPos { // whose accesses are placed at each call
		return true
	}
	spent := &g.tolls[v.frame.id]
	if spent.visits >= g.share && spent.kinds[t.Kind] && v.held.Len() >= spent.fewestLocks || !g.joinsCrowd(t, v) {
		return false
	}
	if spent.visits == 0 || v.held.Len() < spent.fewestLocks {
		spent.fewestLocks = v.held.Len()
	}
	spent.visits++
	spent.kinds[t.Kind] = true
	return true
}

// joinsCrowd reports whether a thread can add anything to those like it, since an access keeps only its shortest ways.
func (g *gate) joinsCrowd(t *Thread, v *visit) bool {
	key, depth := crowdKey{v.frame, v.held, t.Kind, v.dispatch, t.isWithinRequest()}, v.calls.Depth()
	c := g.crowds[key]
	if c == nil {
		c = &crowd{}
		g.crowds[key] = c
	}
	at, _ := slices.BinarySearch(c.depths, depth+1)
	near := c.near.Union(v.near)
	if isShorter := at < budget.SharedWays && depth <= budget.SharedNearCalls; len(c.depths) == budget.SharedWays && !isShorter && near == c.near {
		return false
	}
	c.depths, c.near = slices.Insert(c.depths, at, depth)[:min(len(c.depths)+1, budget.SharedWays)], near
	return true
}
