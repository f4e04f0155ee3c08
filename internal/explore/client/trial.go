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
	code       *ir.ClientCode
	isHopeless bool // its set-up fails, and a long search did not mend that
}

// A trial is a client that has been run, as one search sees it.
type trial struct {
	*ir.Client
	*run
	made     []ir.Change
	distance [2]int // from each access; 0 if it was made
	meets    bool   // two threads made them to the same memory
	shows    bool   // they raced, and the client is fit to be a test
}

func (t *trial) patience() int {
	if t.isThere() && t.exit() == "" {
		return budget.ClientPatienceThere
	}
	return budget.ClientPatience
}

// compare is negative if one trial came nearer to the race than another.
func (t *trial) compare(other *trial) int {
	if !t.Returned && !other.Returned {
		return cmp.Compare(len(other.ByMain), len(t.ByMain))
	}
	return cmp.Or(
		prefer(t.Returned, other.Returned),
		cmp.Compare(t.distance[0]+t.distance[1], other.distance[0]+other.distance[1]),
		prefer(t.survived(), other.survived()),
		prefer(t.meets, other.meets),
		prefer(t.exit() == "", other.exit() == ""),
		prefer(t.stop(isStuck) == nil, other.stop(isStuck) == nil),
	)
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

func (t *trial) survived() bool { return t.Returned && !t.Crashed }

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
	case t.survived() && t.Raced(s.Sides[0].Pos, s.Sides[1].Pos) && t.exit() != "":
		return Outcome{Reason: Outside, Detail: t.exit()}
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
	return Outcome{Reason: Elsewhere}
}

// exit names a function by which the client leaves the process, or may do so where the explorer cannot follow it.
func (t *trial) exit() string {
	if i := slices.IndexFunc(t.Functions, func(f *ir.Function) bool { return f.Pos == ir.NoPos && t.Leaves(f) }); i >= 0 {
		return t.Functions[i].Name
	}
	if t.stop(isStuck) != nil {
		return t.Outside
	}
	return ""
}
