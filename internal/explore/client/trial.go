package client

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
)

// A run is what a client did.
type run struct {
	*sc.Survey
	code *ir.ClientCode

	isAtFault bool // a line of the client itself has a race

	// If its set-up fails, these are the changes that have got furthest with it, and the steps spent in vain.
	furthest []ir.Change
	effort   int
}

// A trial is a client that has been run, as one search sees it.
type trial struct {
	*ir.Client
	*run
	made     []ir.Change
	distance [2]int    // from each access; 0 if it was made
	meets    bool      // two threads made them to the same memory
	shows    bool      // they raced, and nothing crashed
	fault    *sc.Fault // of a hang that it shows
	// deciders has the functions on whose results the way to the accesses depends.
	deciders map[*function]bool
}

// isFit reports whether a client shows the race, and may be a test.
func (t *trial) isFit() bool { return t.shows && t.exits() == 0 }

// within counts the instructions of some functions that were reached.
func (t *trial) within(functions map[*function]bool) (count int) {
	for f := range functions {
		for _, block := range f.Blocks {
			count += len(block.Instrs) * ir.Bit(t.ByMain[block] || t.ByOthers[block])
		}
	}
	return count
}

func (t *trial) patience() int {
	if t.isThere() && t.exits() == 0 {
		return budget.ClientPatienceThere
	}
	return budget.ClientPatience
}

// compare is negative if one trial came nearer to the race than another.
func (t *trial) compare(other *trial) int {
	return cmp.Or(
		prefer(t.Returned, other.Returned),
		cmp.Compare(t.distance[0]+t.distance[1], other.distance[0]+other.distance[1]),
		prefer(t.survived(), other.survived()),
		prefer(t.meets, other.meets),
		cmp.Compare(t.exits(), other.exits()),
		prefer(t.stop(isStuck) == nil, other.stop(isStuck) == nil),
	)
}

// compareSetUps is [trial.compare] for two whose set-ups fail. Any new call enters more blocks, so only those count
// that lie in functions which both have entered.
func (s *search) compareSetUps(t, best *trial) int {
	gained, lost := 0, 0
	for block := range t.ByMain {
		owner := s.index.owners[block]
		gained += ir.Bit(!best.ByMain[block] && owner != nil && owner.Pos != ir.NoPos && best.ByMain[owner.Blocks[0]])
	}
	for block := range best.ByMain {
		owner := s.index.owners[block]
		lost += ir.Bit(!t.ByMain[block] && owner != nil && owner.Pos != ir.NoPos && owner.Function != best.code.Body && t.ByMain[owner.Blocks[0]])
	}
	isMain := func(stop sc.Stop) bool { return stop.Thread == 0 }
	own, other := t.stop(isMain), best.stop(isMain)
	switch {
	case own != nil && other != nil && own.Pos == other.Pos:
		return 0
	case len(t.ByMain) > len(best.ByMain) && gained > 0, gained > lost && t.exits() < best.exits():
		return -1
	}
	return ir.Bit(len(t.ByMain) < len(best.ByMain))
}

func prefer(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// isThere reports whether both accesses were made.
func (t *trial) isThere() bool { return t.distance == [2]int{} }

func (t *trial) survived() bool { return t.Returned && !t.Crashed && !t.isAtFault }

func isStuck(stop sc.Stop) bool { return stop.Kind == machine.Stuck }

func (t *trial) stop(matches func(sc.Stop) bool) *sc.Stop {
	if i := slices.IndexFunc(t.Stops, matches); i >= 0 {
		return &t.Stops[i]
	}
	return nil
}

func (s *search) measure(t *trial) {
	a, b := t.Visits[s.Sides[0].Pos], t.Visits[s.Sides[1].Pos]
	for side, visits := range [2][]sc.Visit{a, b} {
		if len(visits) == 0 {
			_, t.distance[side] = s.frontier(t, side)
		}
	}
	isPair := false
	for _, first := range a {
		for _, second := range b {
			isPair = isPair || first.Thread != second.Thread
			t.meets = t.meets || first.Thread != second.Thread && first.Conflicts(second.Access)
		}
	}
	if t.meets = t.meets || t.Raced(s.Sides[0].Pos, s.Sides[1].Pos); t.meets {
		t.distance = [2]int{}
	} else if t.isThere() && !isPair {
		t.distance[1] = 1 // one thread made both
	}
}

// judge says what one trial shows.
func (s *search) judge(t *trial) Outcome {
	at := func(reason Reason, stop *sc.Stop) Outcome {
		if stop == nil {
			return Outcome{Reason: reason}
		}
		return Outcome{Reason: reason, Pos: stop.Pos, Detail: stop.Reason}
	}
	switch stuck, crash := t.stop(isStuck), t.stop(sc.Stop.Crashes); {
	case s.showsOutside:
		return Outcome{Reason: Outside}
	case stuck != nil:
		return at(Unseen, stuck)
	case !t.Returned:
		return at(SetUpFails, crash)
	case !t.survived():
		return at(Crashes, crash)
	case !t.isThere() && t.Overdue:
		return Outcome{Reason: Late}
	case !t.isThere():
		return Outcome{Reason: NotTaken, Pos: s.Sides[max(0, prefer(t.distance[0] > 0, true))].Pos}
	case t.shows || t.Raced(s.Sides[0].Pos, s.Sides[1].Pos):
		return Outcome{Reason: Unseen, Detail: "the race could not be replayed"}
	case t.meets && !s.isSearched:
		return Outcome{Reason: NoBudget}
	case t.meets:
		return Outcome{Reason: Ordered}
	}
	// Objects that the client made may be apart only because it did not know how to tie them together.
	isOld := func(visit sc.Visit) bool { return !visit.Fresh }
	if slices.ContainsFunc(t.Visits[s.Sides[0].Pos], isOld) || slices.ContainsFunc(t.Visits[s.Sides[1].Pos], isOld) {
		return Outcome{Reason: NotTaken}
	}
	return Outcome{Reason: Elsewhere}
}

// exits counts the functions by which the client leaves the process. It may also do so where the explorer cannot follow it.
func (t *trial) exits() int {
	return len(t.Exits) + ir.Bit((t.Cut || t.stop(isStuck) != nil) && t.MayLeave != nil && t.MayLeave())
}
